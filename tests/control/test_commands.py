"""`lockstep`, `depth` and `learned`, the Python API, and the referee."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import trawlwing
from tests.control.bridge import Bridge
from tests.control.rigs import RIG, changed
from trawlwing.daemon.data_folder import exclusive
from trawlwing.towlog.learned import learned_path, load_learned, save_learned

RIG_FILE = Path(trawlwing.__file__).parent / "simulator/data/rigs/pelagic.toml"


@pytest.fixture(scope="module")
def learned():
    bridge = Bridge()
    bridge.run(300)
    assert bridge.controller.learned() is None
    bridge.run(400)
    return bridge.controller.learned()


def test_lockstep_answers_each_line_and_tracks_a_sonde_with_no_rig(cli):
    ticks = [
        {"t": 2.5 * step, "lines": [f"@IIDBS,,,{100 + step % 2 / 10},M,,\r\n", "junk \u00e9"]} for step in range(9)
    ]
    done = cli("lockstep", input="".join(json.dumps(tick) + "\r\n" for tick in ticks))
    replies = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, len(replies), replies[0]["net_depth_m"]) == (0, 9, None)
    assert replies[-1]["net_depth_m"] == pytest.approx(100, abs=0.3)
    assert [replies[-1][key] for key in ("lines", "mode", "target_depth_m", "alerts")] == [[], "standby", None, []]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("nonsense", "not JSON"),
        ('{"lines": []}', '"t"'),
        ('{"t": NaN}', '"t"'),
        ('{"t": 4}', "time must not go back"),
        ('{"t": 6, "lines": "x"}', '"lines"'),
        ('{"t": 6, "order": {"mode": "hold"}}', "depth_m"),
        ('{"t": 6, "order": {"mode": "dive"}}', "standby"),
    ],
)
def test_lockstep_names_the_line_and_the_cause_of_bad_input(cli, line, named):
    done = cli("lockstep", input=f'{{"t": 5}}\n{line}\n')
    assert (done.returncode, len(done.stdout.splitlines())) == (2, 1)
    assert "line 2" in done.stderr
    assert named in done.stderr


def test_the_public_api_is_small_and_works():
    rig = trawlwing.load_rig(str(RIG_FILE))
    shallow_m, deep_m = trawlwing.reachable_band_m(rig, 1.8, 300)
    angle_deg = trawlwing.angle_for_depth_deg(rig, 1.8, 300, 95)
    assert shallow_m < trawlwing.settled_depth_m(rig, 1.8, 300, angle_deg) == pytest.approx(95, abs=0.02)
    assert (isinstance(rig, trawlwing.Rig), deep_m > 95) == (True, True)
    assert trawlwing.Lockstep(rig).tick(0, order={"mode": "school"})["answer"]["accepted"] is False
    with pytest.raises(trawlwing.InputError, match="warp_m"):
        trawlwing.settled_depth_m(rig, 1.8, -3)


def test_depth_gives_the_angle_for_a_target_and_a_plot(cli, tmp_path):
    tow = ("depth", "--rig", RIG_FILE, "--speed", 3.5, "--warp", 300, "--json")
    answer = json.loads(cli(*tow, "--target", 95, "--messenger", 100, "--plot", tmp_path / "gear.png").stdout)
    assert answer["messenger_drop_m"] == pytest.approx(answer["depth_per_100_kg_m"], rel=0.05)
    assert json.loads(cli(*tow, "--angle", answer["angle_for_target_deg"]).stdout)["net_depth_m"] == pytest.approx(
        95, abs=0.1
    )
    assert (tmp_path / "gear.png").read_bytes().startswith(b"\x89PNG")
    assert "angle_deg must be from -28 to 28" in cli(*tow, "--angle", 50).stderr


def test_what_was_learned_is_kept_per_rig_shown_and_reset(cli, tmp_path, learned):
    save_learned(tmp_path, RIG, learned)
    assert load_learned(tmp_path, RIG.model_copy(update={"name": "Renamed"})) == learned
    assert load_learned(tmp_path, changed(RIG, "door", weight_in_water_kg=900)) is None
    where = ("--rig", RIG_FILE, "--data-dir", tmp_path)
    filed, found, _ = json.loads(cli("learned", "show", *where, "--json").stdout)["gear"]
    assert found["net_drag_area_m2"] == pytest.approx(filed["net_drag_area_m2"], rel=0.05)
    with exclusive(tmp_path):
        assert "Stop it" in cli("learned", "reset", *where).stderr
    assert cli("learned", "reset", *where).returncode == 0
    assert load_learned(tmp_path, RIG) is None
    assert len(list(tmp_path.glob("learned/*.old"))) == 1


@pytest.mark.parametrize("content", ['{"format": 1, "towed', '{"format": 2}', "[]"])
def test_a_learned_file_that_cannot_be_read_is_named_and_set_aside(tmp_path, learned, content):
    path = learned_path(tmp_path, RIG)
    path.parent.mkdir()
    path.write_text(content)
    with pytest.raises(trawlwing.InputError, match=path.name):
        load_learned(tmp_path, RIG)
    save_learned(tmp_path, RIG, learned)
    assert (load_learned(tmp_path, RIG), path.with_suffix(".1.old").read_text()) == (learned, content)


def test_the_referee_is_satisfied_on_an_independent_gear(shared):
    scenarios = ("--only", "lying-sensors", "--only", "rising-seabed", "--travel", "0.8")
    referee = [sys.executable, "-B", shared / "referee/referee.py", *scenarios]
    done = subprocess.run(
        [*referee, "--", sys.executable, "-m", "trawlwing", "lockstep"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_subcommand_gives_its_own_help_without_the_slow_imports():
    command = [sys.executable, "-X", "importtime", "-m", "trawlwing", "learned", "show", "-h"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("Usage: trawlwing learned show")
    assert "typer" in done.stderr
    assert "numpy" not in done.stderr
    assert "pydantic" not in done.stderr
