import json

import pytest

from tests.echo.scenes import ping, raw_bytes, read_pings
from trawlwing.drivers.echo.recording import open_recording
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.survey import Survey
from trawlwing.errors import InputError


def summary(path, frequency_khz=38, **settings):
    return Survey(read_pings(path, frequency_khz * 1000), EchoSettings(**settings)).summary()


@pytest.mark.parametrize("frequency_khz", [38, 120])
def test_the_one_school_in_the_gulf_of_california(shared, frequency_khz):
    found = summary(shared / f"data/echo/D20150510-T202500_sv{frequency_khz}.csv")
    (school,) = found["schools"]
    assert 10 <= school["top_m"] < school["depth_m"] < school["bottom_m"] <= 14
    assert 168 <= school["first_ping"] < school["last_ping"] <= 178
    assert found["seabed_difference"]["pings"] == found["pings"]
    assert found["seabed_difference"]["max_m"] < 1


@pytest.mark.parametrize("frequency_khz", [18, 38, 70, 120, 200])
def test_no_school_in_empty_water_even_at_a_low_threshold(shared, frequency_khz):
    found = summary(shared / "data/echo/DY1201_EK60-D20120214-T231011.raw", frequency_khz, threshold_db=-70)
    assert (found["frequency_khz"], found["schools"]) == (frequency_khz, [])
    assert found["seabed_difference"]["pings"] == 136
    assert found["seabed_difference"]["max_m"] < 1


def test_a_scattering_layer_is_a_school_only_when_asked_for(shared):
    path = shared / "data/echo/DY1702_haul24_sv38.csv"
    assert summary(path)["schools"] == []
    (layer,) = summary(path, threshold_db=-60)["schools"]
    assert 320 < layer["depth_m"] < 480


def test_a_sounder_that_only_listened_is_named(shared):
    recording = open_recording(shared / "data/logs/ek60_2018-02-11.raw", EchoSettings())
    assert Survey(recording, EchoSettings()).summary()["seabed"] is None
    assert "in 34 pings the sounder only listened" in "".join(recording.warnings())


def test_echoviews_own_headings_and_marks_for_no_data_across_midnight(tmp_path):
    rows = ["Interval; Time_M; Layer_depth_min; Layer_depth_max; Sv_mean"]
    for interval, time in enumerate(["23:50:00", "23:55:00", "00:00:00", "00:05:00"]):
        levels = {20: "-40,5", 25: "-40,5", 40: "9999", 45: "-9,9E+37"}
        rows += [f"{interval};{time};{top};{top + 5};{levels.get(top, '-999')}" for top in range(10, 60, 5)]
    (tmp_path / "cells.csv").write_text("\n".join(rows))
    found = summary(tmp_path / "cells.csv")
    assert found["duration_s"] == 900
    assert [(school["depth_m"], school["strength_db"]) for school in found["schools"]] == [(25, -40.5)]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("a,b\n1,2", "needs a header row with t_s or sv_db"),
        ("t_s,near,far\n0,1,2", "give their range"),
        ("t_s,1,2,9\n0,-70,-70,-70", "even steps"),
        ("t_s,1,2,3\n0,-70,loud,-70", "line 2: 'loud' in column 2"),
        ("sv_db,interval\n-70,1", "also needs depth_top_m"),
        ("interval,time,depth_top_m,depth_bottom_m,sv_db\n1,10:00:00,0,9e9,-70", "line 2: a layer cannot"),
    ],
)
def test_a_bad_table_names_its_fault(tmp_path, text, problem):
    (tmp_path / "sv.csv").write_text(text)
    with pytest.raises(InputError, match=problem):
        summary(tmp_path / "sv.csv")


def test_the_command_reads_a_file_that_is_still_being_written(cli, tmp_path):
    path = tmp_path / "a.raw"
    path.write_bytes(raw_bytes([ping(t, schools=[(100, 120, -40)]) for t in range(20)])[:-100])
    done = cli("echo", path, "--json", "--plot", tmp_path / "a.png")
    assert json.loads(done.stdout)["schools"][0]["depth_m"] == pytest.approx(110, abs=1)
    assert "unfinished record" in done.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "0-18" in cli("echo", path).stdout
    refused = cli("echo", path, "--threshold-db", "50")
    assert (refused.returncode, "threshold_db should be" in refused.stderr) == (2, True)
