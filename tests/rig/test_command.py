import json
import os
import subprocess
import sys

import pytest

from trawlwing import InputError, load_rig
from trawlwing.cli.rig_setup.questions import QUESTIONS

NEEDED = ["--warp-diameter", "24", "--material", "steel", "--door-weight-in-air", "1400", "--mouth-height", "30"]


def at_a_terminal(folder, typed):
    pty = pytest.importorskip("pty")
    keyboard, terminal = pty.openpty()
    try:
        os.write(keyboard, typed.encode())
        command = [sys.executable, "-m", "trawlwing", "rig"]
        return subprocess.run(command, stdin=terminal, capture_output=True, text=True, cwd=folder, timeout=200)
    finally:
        os.close(keyboard)
        os.close(terminal)


def test_flags_write_a_rig_whose_table_gives_the_remembered_tow(cli, tmp_path):
    path = tmp_path / "gear.toml"
    tow = ["--speed", "3.8", "--warp", "650", "--depth", "180", "--drum", "1500", "--name", 'The "big" 트롤']
    done = cli("rig", *NEEDED, *tow, "--write", path, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    record, rig = json.loads(done.stdout), load_rig(path)
    assert (record["rig"], rig.name) == (rig.model_dump(mode="json"), 'The "big" 트롤')
    depths_m = {(row["warp_m"], row["speed_kn"]): row["sonde_depth_m"] for row in record["table"]}
    assert depths_m[650, 3.8] == pytest.approx(180, abs=2)
    assert depths_m[650, 4.3] < depths_m[650, 3.8] < depths_m[750, 3.8]
    assert max(depths_m)[0] == 1500
    in_fathoms = next(line for line in cli("rig", path, "--fathoms").stdout.splitlines() if "355 fm" in line)
    assert in_fathoms.split()[4] == "98"


def test_an_estimate_in_the_file_becomes_stated_when_its_hash_is_removed(cli, tmp_path):
    path = tmp_path / "gear.toml"
    cli("rig", *NEEDED, "--write", path)
    before = load_rig(path)
    path.write_text(path.read_text().replace("# drag_area_m2", "drag_area_m2"))
    after = load_rig(path)
    assert before.estimated - after.estimated == {"door.drag_area_m2", "net.drag_area_m2"}
    assert after.net.drag_area_m2 == before.net.drag_area_m2


def test_a_file_is_replaced_only_when_asked(cli, tmp_path):
    path = tmp_path / "gear.toml"
    path.write_text("mine")
    refused = cli("rig", *NEEDED, "--write", path)
    assert (refused.returncode, "--overwrite" in refused.stderr, path.read_text()) == (2, True, "mine")
    assert cli("rig", *NEEDED, "--write", path, "--overwrite").returncode == 0
    assert load_rig(path).door.weight_in_air_kg == 1400


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (NEEDED[:4], "give --mouth-height; --door-weight-in-air or"),
        ([*NEEDED, "--door-weight-in-air", "1.4"], "--door-weight-in-air is 1.4, and no door"),
        ([*NEEDED, "--depth", "100"], "add --warp"),
    ],
)
def test_bad_flags_are_named_and_nothing_is_written(cli, tmp_path, flags, said):
    done = cli("rig", *flags, "--write", tmp_path / "gear.toml", stdin=subprocess.DEVNULL)
    assert (done.returncode, said in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_at_a_terminal_a_wrong_answer_is_asked_again_and_the_old_file_is_kept(tmp_path):
    (tmp_path / "rig.toml").write_text("mine")
    gear = ["", "thick", "24", "dyn", "", "1.4", "", "", "15 fm", "", ""]
    typed = ["", "new.toml", *gear, "3,5", "600", "120", "", "1.4 t", "y", ""]
    done = at_a_terminal(tmp_path, "\n".join(typed))
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(said in " ".join(done.stdout.split()) for said in ("is needed", "not a number", "Were tonnes meant?"))
    rig = load_rig(tmp_path / "new.toml")
    assert (rig.warp.material, rig.door.weight_in_air_kg, rig.net.mouth_height_m) == ("fibre", 1400, 27.432)
    assert (tmp_path / "rig.toml").read_text() == "mine"


def test_leaving_the_questions_writes_nothing(tmp_path):
    done = at_a_terminal(tmp_path, "24\n\x04")
    assert (done.returncode, "Traceback" in done.stderr, list(tmp_path.iterdir())) == (1, False, [])


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        *[("door.weight_in_air_kg", typed, 1200) for typed in ("1200", "1,200", "1 200 KG", "1,2t", "1.2 tonnes")],
        ("door.weight_in_air_kg", "1000 lbs", 453.59),
        ("door.area_m2", "4,5 m²", 4.5),
        ("warp.diameter_mm", "1 inch", 25.4),
        ("warp.length_m", "１００ fathoms", 182.88),
        ("usual_tow.tension_t", "98.0665 kN", 10),
        ("usual_tow.tension_t", "0,750", 0.75),
        ("usual_tow.speed_kn", "3.2 knots", 3.2),
        ("warp.material", " Fiber", "fibre"),
        ("net.sonde", "head", "headrope"),
    ],
)
def test_answers_are_read_as_people_type_them(key, typed, meant):
    assert QUESTIONS[key].read(typed) == meant


@pytest.mark.parametrize("typed", ["nan", "1e9", "-5", "0", "24 kg", "1 1/8 in", "22-24", ""])
def test_what_is_no_diameter_is_refused(typed):
    with pytest.raises(InputError, match="is not a"):
        QUESTIONS["warp.diameter_mm"].read(typed)
