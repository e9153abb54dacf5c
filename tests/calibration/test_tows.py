import json

import pytest

from tests.calibration.rigs import RIG, TRUTH
from tests.towlog.bridge import NOON_S, ON_DECK, Bridge, simulate
from trawlwing.calibration.outcome import calibrate
from trawlwing.calibration.stretches import read_tows, steady_stretches
from trawlwing.control.physics.balance import steady_state
from trawlwing.core import Setup
from trawlwing.towlog.logbook import Logbook


def state(warp_m=400.0, speed_m_s=1.7, angle_deg=0.0, **changes):
    balance = steady_state(TRUTH, speed_m_s, warp_m, angle_deg)
    return {
        "phase": "towing",
        "net_depth_source": "sonde",
        "net_depth_m": balance.net_depth_m,
        "sonde_depth_m": balance.net_depth_m - TRUTH.sonde_to_centre_m,
        "speed_m_s": speed_m_s,
        "speed_source": "water",
        "warp_length_port_m": warp_m,
        "warp_tension_port_n": balance.tension_n,
        "wing_port_deg": angle_deg,
    } | changes


def stretches(at):
    return list(steady_stretches((at(t) | {"elapsed_s": t} for t in range(0, 900, 5)), has_wing=True))


def test_steady_towing_gives_a_stretch_every_five_minutes():
    assert [seen.warp_m for seen in stretches(lambda t: state())] == [400] * 3


@pytest.mark.parametrize(
    "at",
    [
        pytest.param(lambda t: state(phase="shooting"), id="shooting"),
        pytest.param(lambda t: state(net_depth_source="model"), id="a sonde that is not believed"),
        pytest.param(lambda t: state(clearance_m=0.5), id="on the seabed"),
        pytest.param(lambda t: state(sonde_depth_m=100 + t / 20), id="still sinking"),
        pytest.param(lambda t: state(warp_length_port_m=400 + t / 10), id="paying out"),
        pytest.param(lambda t: state() | {"speed_m_s": None}, id="no speed"),
        pytest.param(lambda t: state(wing_port_deg=None), id="a wing at an unknown angle"),
    ],
)
def test_gear_out_of_balance_gives_none(at):
    assert stretches(at) == []


def test_logged_tows_calibrate_their_own_rig_with_whole_tows_left_out(tmp_path, cli):
    with Bridge(tmp_path, setup=Setup(rig=RIG)) as bridge:
        for warp_m, speed_m_s in ((250, 1.5), (350, 2.0), (450, 1.4), (550, 1.9), (650, 1.7)):
            for angle_deg in (-15, 15):
                bridge.run(72, step_s=5, **state(warp_m, speed_m_s, angle_deg))
            bridge.run(61, **ON_DECK)
        bridge.whole_tow()
    (report,) = json.loads(cli("calibrate", tmp_path, "--json").stdout)
    assert (report["name"], report["used"], report["unit"], report["rig"]) == ("Test trawl", 5, "tows", "logged")
    assert sum(report["unused"].values()) == 1
    errors_m = report["result"]["rms_error_m"]
    assert errors_m["calibrated"] < 2 < 10 < errors_m["warp_ratio"]
    (few,) = read_tows(bridge.book, [1, 2])
    assert (few.unit, len(few.sets), len(few.notes)) == ("steady stretches", 4, 1)


def test_the_newest_tows_are_the_newest_by_date_although_older_ones_were_added_after_them(tmp_path, monkeypatch):
    monkeypatch.setattr("trawlwing.calibration.stretches.NEWEST_TOWS", 1)
    for utc_s, warp_m in ((NOON_S, 400), (NOON_S - 365 * 86_400, 250)):
        with Bridge(tmp_path, utc_s, Setup(rig=RIG)) as bridge:
            bridge.run(72, step_s=5, **state(warp_m)).run(61, **ON_DECK)
    (evidence,) = read_tows(bridge.book)
    assert [seen.warp_m for seen in evidence.observations] == [400]


def test_the_simulators_extra_drag_is_found_from_its_log(tmp_path):
    simulate(tmp_path, "steady", 1500)
    (evidence,) = read_tows(Logbook(tmp_path))
    outcome = calibrate(evidence, evidence.logged_rig)
    assert outcome.trial.rms_error_m["calibrated"] < 1.5 < outcome.trial.rms_error_m["uncalibrated"]
    assert outcome.fit.rig.net.drag_area_m2 / evidence.logged_rig.net.drag_area_m2 == pytest.approx(1.1, abs=0.05)
