"""A roll record's times, however they are written, and the warps' figures when it gives no GM."""

import json
from datetime import datetime, timedelta

import pytest
from typer.testing import CliRunner

from trawlwing.calculators.tables import read_motions
from trawlwing.cli import stability
from trawlwing.errors import InputError

STEPS_S = [0, 1, 2, 3, 43_203]


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("time_utc", "%Y-%m-%dT%H:%M:%S+09:00"),
        ("time_utc", "%d.%m.%Y %H:%M:%S"),
        ("Timestamp", "%d/%m/%y %H:%M:%S.000"),
        ("Date/Time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%d-%b-%Y %H:%M:%S"),
        ("time", "%H:%M:%S"),
        ("time", "%H:%M:%S+09:00"),
        ("time", "%H:%M:%S-05:00"),
        ("Date,Time", "%d/%m/%Y,%H:%M:%S"),
    ],
)
def test_only_the_steps_of_the_times_matter(tmp_path, heading, form):
    moments = (datetime(2026, 3, 4, 23, 59, 58) + timedelta(seconds=step_s) for step_s in STEPS_S)
    (tmp_path / "roll.csv").write_text("\n".join([f"{heading},roll", *(f"{each:{form}},1.5" for each in moments)]))
    assert read_motions(tmp_path / "roll.csv")[0].t.tolist() == STEPS_S


def test_a_midnight_between_two_rows_with_dates_is_counted_once(tmp_path):
    rows = ["2026-03-04,23:59:58,1", ",23:59:59,1", ",00:00:00,1", "2026-03-05,00:00:01,1", ",00:00:02,1"]
    (tmp_path / "roll.csv").write_text("\n".join(["date,time,roll", *rows]))
    assert read_motions(tmp_path / "roll.csv")[0].t.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("second", "complaint"),
    [("31.02.2026 10:00:01", "line 3: '31.02.2026' is not a date"), ("01.02.2026 25:00:01", "line 3.*not a time")],
)
def test_a_time_that_is_none_is_named(tmp_path, second, complaint):
    (tmp_path / "roll.csv").write_text(f"time,roll\n01.02.2026 10:00:00,1\n{second},2")
    with pytest.raises(InputError, match=complaint):
        read_motions(tmp_path / "roll.csv")


def test_the_warps_figures_that_need_no_gm_are_given_without_one(pytestconfig, tmp_path):
    (tmp_path / "roll.csv").write_text("t_s,roll_deg\n0,1\n1,2\n")
    vessel = pytestconfig.rootpath / "tests/fixtures/format-1/vessel.toml"
    with_gm, without = (
        json.loads(
            CliRunner().invoke(stability.app, ["--vessel", vessel, "--tensions", "2", "9", "--json", *more]).stdout
        )
        for more in (["--gm", "0.7"], ["--roll-record", tmp_path / "roll.csv"])
    )
    assert without["warp_moment_n_m"] == with_gm["warp_moment_n_m"] > 0
    assert (without["abeam_lever_m"], without["warp_heel_deg"]) == (with_gm["abeam_lever_m"], None)
    assert any("Without a GM" in note for note in without["notes"])
