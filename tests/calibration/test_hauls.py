import json
import random

import pytest

from tests.calibration.rigs import RIG, TRUTH
from trawlwing.calibration.fit import fit_rig
from trawlwing.calibration.hauls import read_hauls
from trawlwing.calibration.outcome import TYPICAL_RIG, calibrate
from trawlwing.cli import calibrate as command
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.toml import load_toml
from trawlwing.files.toml_writer import format_toml
from trawlwing.units import FATHOM_M, KNOT_M_S, TONNE_N


def hauls(count=16, seed=1):
    """Rows of warp, speed, sonde depth, wing angle and tension."""
    rng = random.Random(seed)
    for _ in range(count):
        warp_m, speed_kn, angle_deg = rng.uniform(200, 700), rng.uniform(2.5, 4), rng.uniform(-20, 20)
        balance = steady_state(TRUTH, speed_kn * KNOT_M_S, warp_m, angle_deg)
        depth_m = balance.net_depth_m - TRUTH.sonde_to_centre_m + rng.gauss(0, 2)
        yield warp_m, speed_kn, depth_m, angle_deg, balance.tension_n / TONNE_N * rng.gauss(1, 0.02)


@pytest.fixture
def table(tmp_path):
    def write(rows, header="warp_m,speed_kn,depth_m,wing_angle_deg,tension_t"):
        (tmp_path / "hauls.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return tmp_path / "hauls.csv"

    return write


def test_the_stated_intervals_are_narrow_and_hold_the_true_gear(table):
    held = []
    for seed in range(8):
        (evidence,) = read_hauls(table(hauls(seed=seed)))
        drag_area, _, exponent, _, lift = fit_rig(RIG, evidence.observations).changes
        held += [
            fit.low < true < fit.high < 1.3 * fit.low for fit, true in ((drag_area, 39), (exponent, 1.4), (lift, 0.6))
        ]
    assert sum(held) >= 0.85 * len(held)


def test_on_good_data_the_fit_comes_down_to_the_noise(table):
    outcome = calibrate(*read_hauls(table(hauls())), RIG)
    assert outcome.warnings == []
    errors_m = outcome.trial.rms_error_m
    assert errors_m["calibrated"] < 3 < 10 < min(errors_m["warp_line"], errors_m["uncalibrated"])
    assert outcome.trial.clear
    assert outcome.verdict.startswith("The calibrated rig does better")


def test_one_mistyped_depth_hardly_moves_the_fit_and_still_counts_as_an_error(table):
    rows = [list(row) for row in hauls()]
    clean = calibrate(*read_hauls(table(rows)), RIG)
    rows[3][2] += 100
    dirty = calibrate(*read_hauls(table(rows)), RIG)
    assert dirty.fit.rig.net.drag_area_m2 == pytest.approx(clean.fit.rig.net.drag_area_m2, rel=0.03)
    assert dirty.trial.rms_error_m["calibrated"] == pytest.approx(100 / 16**0.5, rel=0.1)


def test_the_ratio_is_said_to_win_when_it_does(table):
    rows = [(warp_m, speed_kn, warp_m / 4) for warp_m, speed_kn, *_ in hauls()]
    outcome = calibrate(*read_hauls(table(rows, "warp_m,speed_kn,depth_m")), RIG)
    assert outcome.summary()["warp_per_depth"] == 4
    assert outcome.verdict.endswith("does better than the calibrated rig.")
    assert outcome.verdict in outcome.rig_file()


def test_tensions_in_the_wrong_unit_draw_a_warning(table):
    outcome = calibrate(*read_hauls(table((*row[:4], 9.8 * row[4]) for row in hauls())), RIG)
    assert "Check the speeds, the units" in outcome.rig_file()


def test_the_error_is_that_of_hauls_left_out_in_any_order(table):
    rows = [(400, 100), (400, 100), (400, 100), (400, 140)]
    for ordered in (rows, rows[::-1]):
        outcome = calibrate(*read_hauls(table(ordered, "warp_m,depth_m"), speed_kn=3), RIG)
        assert outcome.trial.rms_error_m["warp_ratio"] == pytest.approx(((3 * (40 / 3) ** 2 + 40**2) / 4) ** 0.5)


def test_a_skippers_table_in_fathoms_with_unusable_rows(table):
    rows = [("Ann", 200, 50, 3.5), ("ANN ", 200, "", 3), ("Ann", 100, 300, 3), ("Ann", 200, 50, 35), ("Bo", 90, 20, 3)]
    ann, bo = read_hauls(table(rows, "Boat,Wire out (fathoms),Headline depth (fm),Speed (kts)"))
    assert ann.observations[0][:3] == pytest.approx((200 * FATHOM_M, 3.5 * KNOT_M_S, 50 * FATHOM_M))
    assert (len(ann.sets), len(ann.unused), bo.name) == (1, 3, "Bo")
    assert calibrate(bo, RIG) is None


@pytest.mark.parametrize(("header", "told"), [("warp,depth", "warp_m or warp_fm"), ("warp_m,depth_m", "--speed-kn")])
def test_no_unit_or_speed_is_assumed(table, header, told):
    with pytest.raises(InputError, match=told):
        read_hauls(table([(300, 80)], header))


def test_wing_angles_need_a_wing(table):
    with pytest.raises(InputError, match=r"\[wing\]"):
        calibrate(*read_hauls(table(hauls())), TYPICAL_RIG)


def test_the_command_writes_a_new_rig_and_never_over_a_file(cli, table, tmp_path):
    old, new, source = tmp_path / "rig.toml", tmp_path / "new.toml", table(hauls())
    old.write_text(format_toml(RIG.model_dump()))
    done = cli("calibrate", source, "--rig", old, "--out", new)
    assert "a plain warp ratio" in done.stdout
    assert steady_state(load_toml(new, Rig), 1.7, 450, 10)[:3] == pytest.approx(
        steady_state(TRUTH, 1.7, 450, 10)[:3], rel=0.03
    )
    refused = cli("calibrate", source, "--rig", old, "--out", old)
    assert (refused.returncode, "already exists" in refused.stderr, load_toml(old, Rig)) == (2, True, RIG)


def test_the_survey_hauls_by_vessel(cli, shared):
    reports = json.loads(cli("calibrate", shared / "data/trawl/pelagic_hauls.csv", "--json").stdout)
    assert [report["used"] for report in reports] == [23, 26, 18, 31, 9]
    assert sum(sum(report["unused"].values()) for report in reports) == 163 - 107
    for errors_m in (report["result"]["rms_error_m"] for report in reports):
        assert errors_m["calibrated"] < min(errors_m["uncalibrated"], 1.25 * errors_m["warp_ratio"])


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Tension (kN)", ["49.03"]),
        ("Warp tension [lbf]", ["11023"]),
        ("TensionDaN", ["4903"]),
        ("Port tension (t),Tension stbd (kg)", ["4", "6000"]),
        ("Tension kN P,Tension kN S", ["0", "49.03"]),  # one load cell is dead
        ("Total tension (tonnes)", ["10"]),
    ],
)
def test_tension_in_any_usual_unit_and_by_side(table, headings, cells):
    (gear,) = read_hauls(
        table([(990, 1010, 300, 3, *cells)], f"Warp port (ft),Warp sb (ft),Depth ft,speed_kn,{headings}")
    )
    (haul,) = gear.observations
    assert (haul.warp_m, haul.tension_n) == pytest.approx((304.8, 5 * TONNE_N), rel=1e-3)
    assert gear.unused_columns == []


def test_each_column_that_is_not_used_is_named(table, capsys):
    source = table([(*row, "x") for row in hauls(4)], "warp_m,speed_kn,depth_m,Wind,Tension (tons),")
    command.calibrate(source, speed_kn=3.0)
    assert "Columns not used: speed_kn, Wind, Tension (tons), column 6. A tension needs" in capsys.readouterr().out


def test_units_in_a_row_of_their_own_or_after_the_numbers(table):
    (plain,) = read_hauls(table([(200, 50, 3, 40)], "warp_fm,depth_m,speed_kn,tension_kn"))
    rows = [("[fathoms]", "m", "kts", "kN"), ("200 fm", "50m", 3, "40 kN")]
    assert read_hauls(table(rows, "Warp,Depth (m),Speed,Tension"))[0].observations == plain.observations
    with pytest.raises(InputError, match="line 2: column tension_t cannot be read in kN"):
        read_hauls(table(rows, "Warp,Depth (m),Speed,tension_t"))
    with pytest.raises(InputError, match="'200 fm' in column warp_m is not a number"):
        read_hauls(table(rows[1:], "warp_m,depth_m,speed_kn,tension_kn"))
