import csv
from itertools import groupby, pairwise
from math import ceil, cos, hypot, radians

import numpy as np
import pytest

from tests.control.bridge import Bridge
from tests.control.rigs import RIG
from tests.decoders.recorded import read_recording
from trawlwing import load_rig
from trawlwing.control.controller import Controller
from trawlwing.control.readings import Quantity, Reading
from trawlwing.control.settings import ControlSettings
from trawlwing.drivers.intake import Intake

with_and_without_a_rig = pytest.mark.parametrize("rig", [RIG, None], ids=["rig", "no rig"])


def settled(rig):
    bridge = Bridge(rig)
    return bridge, bridge.run(300).net_depth_m


@with_and_without_a_rig
@pytest.mark.parametrize("lie_m", [45, -20, 400])
def test_a_false_depth_that_lasts_minutes_is_named_and_never_shown(rig, lie_m):
    bridge, depth_m = settled(rig)
    bridge.values["sonde_depth_m"] += lie_m
    bridge.run(240)
    assert bridge.alert("sonde").message.values["cause_key"] == "alert.sonde.false"
    bridge.values["sonde_depth_m"] -= lie_m
    assert bridge.run(30).net_depth_source == "sonde"
    assert all(abs(state.net_depth_m - depth_m) < 3 for state in bridge.states[300:] if state.net_depth_m is not None)


def test_a_false_depth_is_not_taken_for_the_sequel_to_a_wild_one():
    bridge, depth_m = settled(RIG)
    true_m = bridge.values.pop("sonde_depth_m")
    bridge.run(15)
    bridge.values["sonde_depth_m"] = true_m + 11
    bridge.run(5)
    bridge.drop("sonde")
    bridge.run(25)
    bridge.values["sonde_depth_m"] = true_m + 42
    bridge.run(300)
    assert max(abs(state.net_depth_m - depth_m) for state in bridge.states[300:]) < 3


@with_and_without_a_rig
def test_a_rejected_sonde_is_believed_again_once_it_has_been_consistent_for_long(rig):
    bridge, depth_m = settled(rig)
    bridge.values["sonde_depth_m"] += 45
    assert bridge.run(450).net_depth_m == pytest.approx(depth_m + 45, abs=2)


def test_a_sonde_wins_against_a_rig_file_that_is_far_out():
    bridge = Bridge()
    bridge.values["sonde_depth_m"] = 30.0
    assert bridge.run(200).net_depth_m == pytest.approx(30 + RIG.sonde_to_centre_m, abs=1)


@with_and_without_a_rig
def test_a_noisy_sonde_that_stops_changing_is_frozen(rig):
    bridge, _ = settled(rig)
    bridge.noise_m = 0
    state = bridge.run(50)
    assert bridge.alert("sonde").message.values["cause_key"] == "alert.sonde.frozen"
    assert state.net_depth_source == ("model" if rig else None)


def test_a_noisy_sonde_is_found_frozen_although_its_last_depths_were_quiet_by_chance():
    bridge, _ = settled(RIG)
    bridge.noise_m = 0
    for _ in range(6):
        bridge.values["sonde_depth_m"] += 0.01
        bridge.run(5)
    bridge.run(90)
    assert bridge.alert("sonde").message.values["cause_key"] == "alert.sonde.frozen"


def test_a_coarse_sonde_on_a_steady_net_is_not_frozen_until_the_net_must_have_moved():
    bridge = Bridge()
    bridge.noise_m = 0
    assert (bridge.run(400).net_depth_source, bridge.raised) == ("sonde", [])
    bridge.run(120, {"mode": "manual", "angle_deg": 28})
    assert bridge.alert("sonde").message.values["cause_key"] == "alert.sonde.frozen"


@with_and_without_a_rig
def test_a_first_depth_below_the_seabed_is_not_believed(rig):
    bridge = Bridge(rig)
    bridge.values.update(sonde_depth_m=250.0, seabed_depth_m=150.0)
    bridge.run(200)
    assert {state.net_depth_m for state in bridge.states} == {None}


def test_a_flood_of_depths_earns_belief_by_count():
    flood = [Reading(Quantity.SONDE_DEPTH_M, 100 + index % 3 * 0.2, "test", 1.0) for index in range(60)]
    assert Controller(None, ControlSettings()).step(1.0, flood).state.net_depth_m == pytest.approx(100.2, abs=0.5)


def track_recording(path, rig):
    """Each measured depth with the depth shown just after it, and every state."""
    controller, intake, pairs, states = Controller(rig, ControlSettings()), Intake({}), [], []
    for t, lines in groupby(read_recording(path), lambda line: ceil(line.t)):
        readings = intake.read(t, list(lines))
        states.append(state := controller.step(t, readings).state)
        offset_m = state.mouth_height_m / 2 if rig else 0
        shown_m = np.nan if state.net_depth_m is None else state.net_depth_m - offset_m
        depths = [one.value for one in readings if one.quantity == "sonde_depth_m" and one.measured and one.value]
        pairs += [(depth_m, shown_m) for depth_m in depths]
    return np.array(pairs).T, states


@with_and_without_a_rig
@pytest.mark.parametrize(
    ("pattern", "deepest_m"),
    [("scanmar_*_set039.nmea", 335), ("scanmar_*_set008_part?.nmea", 830), ("scanmar_2017-04-27_b.nmea", 280)],
)
def test_scanmar_tows_are_followed_and_their_false_depths_are_not(shared, tmp_path, pattern, deepest_m, rig):
    joined = tmp_path / "tow.nmea"
    joined.write_bytes(b"".join(path.read_bytes() for path in sorted((shared / "data/logs").glob(pattern))))
    (said_m, shown_m), states = track_recording(joined, rig)
    true = said_m < deepest_m
    assert np.mean(np.abs(shown_m - said_m)[true] < 10) >= 0.95
    assert max(state.net_depth_m or 0 for state in states) < deepest_m + (10 if rig else 0)
    assert {"shooting", "towing", "hauling"} <= {state.phase for state in states}
    assert {"warp_typed", "load_cells"} <= {alert.id for state in states for alert in state.alerts}


def test_a_log_of_nothing_but_noise_gives_no_depth(shared):
    (said_m, _), states = track_recording(shared / "data/logs/marport_commandview_2022-08-11.nmea", None)
    assert len(said_m) > 20
    assert {state.net_depth_m for state in states} == {None}


def test_the_tracked_depth_is_closer_to_an_independent_logger_than_the_raw_sensor(shared):
    from benchmarks.logger_comparison import compare

    with (shared / "data/trawl/afsc_2026_series.csv").open() as file:
        raw, tracked = compare(row for row in csv.DictReader(file) if row["haul"] in ("504", "506", "512"))
    assert tracked.rms_m < 4 < 20 < raw.rms_m
    assert tracked.shown_share > 0.6


def test_a_sonde_that_falls_to_zero_is_lost_and_never_believed():
    bridge = Bridge()
    bridge.noise_m = 0
    depth_m = bridge.run(100).net_depth_m
    bridge.values["sonde_depth_m"] = 0.0
    state = bridge.run(450)
    assert (state.net_depth_source, state.net_depth_m) == ("model", pytest.approx(depth_m, abs=1))


@pytest.mark.parametrize("factor", [0.5, 0.6, 1.7, 2.0])
def test_load_cells_that_are_far_out_do_not_teach_a_wrong_drag(factor):
    bridge = Bridge()
    sonde_m = bridge.values.pop("sonde_depth_m")
    bridge.values["warp_tension_port_n"] *= factor
    bridge.values["warp_tension_starboard_n"] *= factor
    bridge.run(40)
    bridge.values["sonde_depth_m"] = sonde_m
    state = bridge.run(800)
    assert bridge.controller.learned().net_drag_factor == pytest.approx(1, abs=0.12)
    assert state.catch_drag_share == pytest.approx(0, abs=0.1)


def shown_m(depths_m, speed_m_s=2.6, period_s=4):
    """The depth shown at each second, with no rig, and every disproof."""
    controller, states = Controller(None, ControlSettings()), []
    for t in range(period_s * len(depths_m)):
        readings = [Reading(Quantity.SPEED_OVER_GROUND_M_S, speed_m_s, "gps", t)]
        if t % period_s == 0 and (depth_m := depths_m[t // period_s]) is not None:
            readings.append(Reading(Quantity.SONDE_DEPTH_M, depth_m and depth_m + t % 3 / 10, "sonde", t))
        states.append(controller.step(t, readings).state)
    return [state.net_depth_m for state in states], [
        (state.t, state.disproved_s) for state in states if state.disproved_s
    ]


def sinking(from_m, samples, per_sample_m=1.8):
    return [from_m + per_sample_m * index for index in range(samples)]


@pytest.mark.parametrize("start", [[2.0, 2.5, 3.0, 4.0, 5.0] + [None] * 6, [3.0, 3.4] + [None] * 9, [0.0] * 11])
@pytest.mark.parametrize(("false_m", "samples"), [(450, 50), (700, 110)])
def test_a_track_deeper_than_a_net_could_have_sunk_is_not_shown_and_does_not_delay_the_true_one(
    start, false_m, samples
):
    depths_m, _ = shown_m([*start, *sinking(false_m, samples), *sinking(110, 15)])
    true_from = 4 * (len(start) + samples)
    assert set(depths_m[4 * len(start) : true_from]) == {None}
    assert depths_m[true_from + 30] == pytest.approx(110 + 30 * 0.45, abs=3)


def test_a_restart_in_mid_tow_finds_the_net_at_once():
    assert shown_m([0.0] * 10 + [620.0] * 8, speed_m_s=1.7)[0][-1] == pytest.approx(620, abs=1)


def test_a_first_track_that_a_sinking_net_displaces_is_disproved_from_its_start():
    depths_m, ((t, disproved_s),) = shown_m([*sinking(650, 60, 0.4), *sinking(90, 15)], speed_m_s=1.7)
    assert t < 240 + 30
    assert t - disproved_s == next(second for second, depth_m in enumerate(depths_m) if depth_m)
    assert depths_m[-1] == pytest.approx(116, abs=3)


def test_a_depth_that_has_only_ever_repeated_itself_is_not_believed():
    bridge = Bridge(None)
    bridge.noise_m = 0
    bridge.run(500)
    assert ({state.net_depth_m for state in bridge.states}, bridge.raised) == ({None}, ["sonde"])


@pytest.mark.parametrize("spike_m", [300, -70])
def test_the_decay_of_a_receivers_smoothing_after_a_spike_is_not_followed(spike_m):
    tail_m = [80 + spike_m * 0.55**index for index in range(12)]
    depths_m, _ = shown_m([*sinking(80, 20, 0), *tail_m, *sinking(80, 5, 0)], period_s=10)
    assert max(abs(depth_m - 80) for depth_m in depths_m if depth_m) < 4
    assert depths_m[-1] == pytest.approx(80, abs=1)


def test_a_recorded_net_moves_smoothly_over_the_chart_and_meets_no_seabed_in_mid_water(shared):
    _, states = track_recording(
        shared / "data/logs/scanmar_2017-12-13_set039.nmea", load_rig(shared / "cases/rig.toml")
    )
    placed = [state for state in states if state.net_latitude_deg]
    for first, second in pairwise(placed):
        north_deg, east_deg = (
            second.net_latitude_deg - first.net_latitude_deg,
            second.net_longitude_deg - first.net_longitude_deg,
        )
        moved_m = 111_120 * hypot(north_deg, east_deg * cos(radians(first.net_latitude_deg)))
        assert moved_m < 10 + 6 * (second.t - first.t)  # a fix comes every 2.3 s, at up to 7 kn
    alarmed_m = [
        state.net_depth_m for state in states if any(a.id == "seabed" and a.raised_t == state.t for a in state.alerts)
    ]
    assert len(placed) > 1000
    assert min(alarmed_m) > 300
