"""Each kind of fault, on each input that it can befall."""

import math

import pytest

from tests.control.bridge import HOLD, SETTLED, Bridge, engaged
from tests.control.rigs import RIG, changed
from trawlwing.catalogue import entries, render
from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.health.status import Status
from trawlwing.control.messages import Message
from trawlwing.control.readings import DriveFault, DriveState, Quantity, Reading
from trawlwing.core import Core, Setup
from trawlwing.drivers.lines import RawLine
from trawlwing.monitors import door_watch, power_watch, stability_watch
from trawlwing.units import FOOT_M

FOOTROPE_M = SETTLED.net_depth_m + RIG.net.mouth_height_m / 2
SEABED_M = round(FOOTROPE_M) + 10.0
BOTTOM = {"mode": "bottom", "clearance_m": 10}
NOISE = {
    "seabed_depth_m": 0.3,
    "speed_through_water_m_s": 0.04,
    "speed_over_ground_m_s": 0.04,
    "warp_tension_port_n": 400,
    "warp_tension_starboard_n": 400,
    "heading_deg": 0.5,
    "roll_deg": 2.0,
}


def towing(order=BOTTOM, spares=(), **values):
    bridge = Bridge()
    bridge.noise, bridge.spares = dict(NOISE), dict(spares)
    bridge.values |= {"seabed_depth_m": SEABED_M, "heading_deg": 90.0, "roll_deg": 1.0} | values
    bridge.run(150)
    assert bridge.run(1, order).engaged
    return bridge


def deepest_target_m(bridge):
    return max(state.target_depth_m or 0 for state in bridge.states)


@pytest.mark.parametrize(
    ("name", "stray"),
    [
        *(("seabed_depth_m", depth_m) for depth_m in (20.0, 280.0, 4e7)),
        *(("warp_tension_port_n", share * SETTLED.tension_n) for share in (0.0, 2.0, 12.0, 1e6)),
        *(("warp_length_starboard_m", length_m) for length_m in (0.0, 340.0, 9999.0)),
        ("speed_through_water_m_s", 4.0),
        ("speed_over_ground_m_s", 0.0),
        ("heading_deg", 200.0),
        ("latitude_deg", 0.0),
        ("longitude_deg", 128.1),
        ("wing_angle_port_deg", 9.0),
        ("wing_angle_starboard_deg", -999.0),
    ],
)
@pytest.mark.parametrize("samples", [1, 2])
def test_stray_samples_change_nothing(name, stray, samples):
    bridge = towing()
    bridge.obeys, sound = lambda command, angle: angle, bridge.values[name]
    bridge.values[name] = stray
    during = bridge.run(samples)
    bridge.values[name] = sound
    state = bridge.run(5)
    assert (state.engaged, bridge.raised) == (True, [])
    assert during.net_latitude_deg == pytest.approx(state.net_latitude_deg, abs=1e-4)
    assert during.net_longitude_deg == pytest.approx(state.net_longitude_deg, abs=1e-4)
    assert state.target_depth_m == pytest.approx(SETTLED.net_depth_m, abs=1.5)


@pytest.mark.parametrize(
    ("name", "alert", "field"),
    [
        ("seabed_depth_m", "bottom_lost", "seabed_depth_m"),
        ("warp_tension_port_n", "load_cells", "warp_tension_port_n"),
        ("heading_deg", "heading", "heading_deg"),
        ("speed_through_water_m_s", "speed", None),
        ("roll_deg", "roll", None),
    ],
)
@pytest.mark.parametrize("kind", ["frozen", "code"])
def test_an_input_that_freezes_or_sends_a_code_is_unknown_and_named(name, alert, field, kind):
    bridge = towing(HOLD, seabed_depth_m=600.0)
    del bridge.noise[name]
    bridge.values[name] = 42949672.92 if kind == "code" else bridge.values[name]
    state = bridge.run(150)
    assert (state.engaged, bridge.raised) == (True, [alert])
    assert field is None or getattr(state, field) is None
    assert "?" not in render(bridge.alert(alert).message)


@pytest.mark.parametrize("factor", [2, 3, 1 / FOOT_M])
@pytest.mark.parametrize("lost_s", [0, 60])
def test_a_later_echo_or_a_wrong_unit_is_not_dived_to_until_the_skipper_accepts_it(factor, lost_s):
    bridge = towing()
    bridge.values["seabed_depth_m"] = None
    bridge.run(lost_s)
    bridge.values["seabed_depth_m"] = factor * SEABED_M
    state = bridge.run(240)
    assert (bridge.alert("bottom_lost").priority, state.seabed_depth_m) == ("warning", None)
    assert state.doubted_seabed_m == pytest.approx(factor * SEABED_M, abs=2)
    assert deepest_target_m(bridge) < SETTLED.net_depth_m + 2
    bridge.run(1, {"action": "accept", "alert": "bottom_lost"})
    assert bridge.answer.accepted
    assert bridge.run(5).seabed_depth_m == pytest.approx(factor * SEABED_M, abs=2)


def sound(bridge, *pings):
    """Each is a depth, or a depth and for how many seconds."""
    for ping in pings:
        bridge.values["seabed_depth_m"], seconds = ping if isinstance(ping, tuple) else (ping, 1)
        bridge.run(seconds)


@pytest.mark.parametrize(
    "pings",
    [
        [(60.0, 3), (2 * SEABED_M, 150)],
        [(103.0, 30), (SEABED_M + 28, 60)],
        [4 / 3 * SEABED_M, 5 / 3 * SEABED_M, (2 * SEABED_M, 150)],
        [*(SEABED_M * (2 - 0.67**ping) for ping in range(1, 12)), (2 * SEABED_M, 150)],
        [(None, 300), SEABED_M + 28, (None, 30)],
    ],
    ids=["after fish", "after a school", "averaged", "smoothed", "one ping after a long loss"],
)
def test_no_way_into_a_false_deep_leads_the_net_down(pings):
    bridge = towing()
    sound(bridge, *pings)
    assert deepest_target_m(bridge) < SETTLED.net_depth_m + 2
    assert bridge.state.outlook.seabed[-1][1] < SEABED_M + 2
    assert bridge.alert("bottom_lost").state == "active"


@pytest.mark.parametrize("slope", [-0.6, 0.6])
def test_a_second_echo_over_sloping_ground_is_still_known_after_a_stray(slope):
    bridge = towing(HOLD, seabed_depth_m=300.0)
    sound(bridge, (600.0, 20))
    bridge.run(200, seabed_depth_m=slope)
    sound(bridge, 900.0, (600 + 200 * slope, 150))
    assert bridge.state.seabed_depth_m is None


def test_what_was_found_of_two_sondes_and_two_sounders_is_found_again_in_the_next_tow():
    sonde_m = SETTLED.net_depth_m - RIG.sonde_to_centre_m
    spares = {"sonde_depth_m": sonde_m + 15, "seabed_depth_m": 300.0}
    bridge = towing(HOLD, spares, seabed_depth_m=300 / FOOT_M)
    bridge.run(100, {"mode": "standby"})
    out = dict(bridge.values)
    bridge.drop("sonde")
    del bridge.spares["sonde_depth_m"]
    assert bridge.run(200, warp_length_port_m=-1.49, warp_length_starboard_m=-1.49).phase == "on_deck"
    bridge.run(200, warp_length_port_m=1.49, warp_length_starboard_m=1.49)
    bridge.values, bridge.spares = out, spares
    state = bridge.run(300)
    assert (state.seabed_depth_m, state.net_depth_m) == pytest.approx((300, SETTLED.net_depth_m), abs=2)
    assert bridge.alert("sonde") is None or bridge.alert("sonde").state == "rectified"


def test_with_no_sounder_the_floor_of_a_lost_height_sensor_stands_with_a_warning_until_it_is_accepted():
    bridge = Bridge()
    bridge.drop("seabed")
    bridge.values["footrope_to_seabed_m"] = 8.0
    bridge.run(120)
    floor_m = bridge.run(10, {"mode": "hold", "depth_m": 150}).target_depth_m
    bridge.drop("footrope")
    assert bridge.run(400).target_depth_m == pytest.approx(floor_m, abs=2)
    assert bridge.alert("bottom_lost").priority == "warning"
    assert bridge.run(10, {"action": "accept", "alert": "bottom_lost"}).target_depth_m == 150


def test_accepting_a_silent_sonde_does_not_let_a_later_wild_depth_in():
    bridge = engaged()
    sonde_m = bridge.values.pop("sonde_depth_m")
    bridge.run(60)
    bridge.run(1, {"action": "accept", "alert": "sonde"})
    bridge.values["sonde_depth_m"] = sonde_m
    bridge.run(60)
    bridge.values["sonde_depth_m"] = 30.0
    assert bridge.run(5).net_depth_m == pytest.approx(SETTLED.net_depth_m, abs=5)


@pytest.mark.parametrize(("length_m", "believed_m"), [(1000.0, 1000.0), (300 / FOOT_M, None)])
def test_counters_changed_to_feet_are_told_from_a_length_that_is_typed_in(length_m, believed_m):
    bridge = engaged()
    bridge.values |= {"warp_length_port_m": length_m, "warp_length_starboard_m": length_m}
    assert bridge.run(30).warp_length_port_m == believed_m


def test_a_second_echo_still_shows_a_bank():
    bridge = towing()
    bridge.values["seabed_depth_m"] *= 2
    bridge.run(30)
    state = bridge.run(100, seabed_depth_m=-0.6)
    assert state.seabed_depth_m is None
    assert state.outlook.seabed[-1][1] == pytest.approx(SEABED_M - 30, abs=3)


@pytest.mark.parametrize(("drop_m", "over_s", "within_s"), [(22, 10, 12), (SEABED_M, 10, 40), (35, 1, 100)])
def test_a_real_drop_off_is_followed(drop_m, over_s, within_s):
    bridge = towing()
    bridge.run(over_s, seabed_depth_m=drop_m / over_s)
    assert bridge.run(within_s - over_s).seabed_depth_m == pytest.approx(SEABED_M + drop_m, abs=2)


def test_shallower_ground_is_believed_at_once_and_so_is_the_return_from_a_school():
    bridge = towing(HOLD, seabed_depth_m=400.0)
    bridge.values["seabed_depth_m"] = 200.0
    assert bridge.run(3).seabed_depth_m == pytest.approx(200, abs=2)
    bridge.run(30)
    bridge.values["seabed_depth_m"] = 400.0
    assert bridge.run(4).seabed_depth_m == pytest.approx(400, abs=2)


def test_of_two_sounders_that_disagree_the_shallower_is_used_and_both_are_named():
    bridge = Bridge()
    bridge.noise, bridge.spares = dict(NOISE), {"seabed_depth_m": 300.0}
    assert bridge.run(60).seabed_depth_m == pytest.approx(300, abs=2)
    assert "test and spare disagree" in render(bridge.alert("bottom_lost").message)


@pytest.mark.parametrize("spare", [{}, {"seabed_depth_m": None}], ids=["switched off", "blank"])
def test_a_sounder_that_finds_the_bottom_after_the_other_has_failed_answers_to_the_last_good_seabed(spare):
    bridge = towing(spares=spare)
    bridge.drop("seabed")
    bridge.run(30)
    bridge.spares["seabed_depth_m"] = 2 * SEABED_M
    assert bridge.run(200).seabed_depth_m is None


@pytest.mark.parametrize("fault", [lambda m: 0.0, lambda m: None, lambda m: m + 60, lambda m: 9999.0])
@pytest.mark.parametrize("lower_m", [0, 18])
def test_a_spare_sonde_takes_over_with_no_step_in_the_depth(fault, lower_m):
    sonde_m = SETTLED.net_depth_m - RIG.sonde_to_centre_m
    bridge = towing(HOLD, {"sonde_depth_m": sonde_m + lower_m}, seabed_depth_m=600.0)
    bridge.run(60)
    bridge.values["sonde_depth_m"] = fault(sonde_m)
    state = bridge.run(200)
    assert (state.net_depth_source, bridge.raised) == ("sonde", ["spare.sonde"])
    assert all(abs(state.net_depth_m - SETTLED.net_depth_m) < 1.5 for state in bridge.states[150:])


def test_a_sonde_that_drifts_shallow_gives_way_to_a_spare_that_does_not():
    bridge = towing(HOLD, {"sonde_depth_m": SETTLED.net_depth_m - RIG.sonde_to_centre_m}, seabed_depth_m=600.0)
    bridge.run(60, {"mode": "standby"})
    state = bridge.run(400, sonde_depth_m=-0.05)
    assert "disagree" in render(bridge.alert("sonde").message)
    assert state.net_depth_m == pytest.approx(SETTLED.net_depth_m, abs=2)


@pytest.mark.parametrize("idle_m", [-34.0, 0.0, 3.0])
def test_an_idle_winch_does_not_displace_a_working_counter(idle_m):
    bridge = Bridge()
    bridge.spares = {"warp_length_port_m": 300.0}
    bridge.values["warp_length_port_m"] = idle_m
    state = bridge.run(120)
    assert (state.warp_length_port_m, state.phase) == (300, "towing")


def test_a_counter_that_stands_while_the_other_runs_and_the_warps_pull_alike_is_frozen():
    bridge = towing(HOLD, seabed_depth_m=600.0)
    state = bridge.run(100, warp_length_port_m=0.2)
    assert (state.warp_length_starboard_m, bridge.alert("warp_length").message.values["why_key"]) == (
        None,
        "status.frozen",
    )


def test_a_position_that_stands_while_the_ship_makes_way_is_frozen():
    bridge = Bridge()
    bridge.values["course_over_ground_deg"] = 0.0
    assert (bridge.run(100).latitude_deg, bridge.raised) == (None, ["position"])


@pytest.mark.parametrize("height_m", [0.0, 2.0])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_height_that_sonde_and_sounder_both_contradict_is_no_floor(height_m, from_the_start):
    height = {"footrope_to_seabed_m": height_m}
    bridge = towing(HOLD, seabed_depth_m=SEABED_M + 25, **(height if from_the_start else {}))
    bridge.values |= height
    state = bridge.run(100)
    assert (state.clearance_m, state.target_depth_m) == (pytest.approx(35, abs=2), HOLD["depth_m"])
    assert from_the_start or "seabed" not in bridge.raised  # at the start, the net is over ground that nobody sounded


def test_a_height_that_comes_down_smoothly_is_a_floor_whatever_the_sounder_says():
    bridge = towing(HOLD, seabed_depth_m=SEABED_M + 30, footrope_to_seabed_m=40.0)
    state = bridge.run(190, footrope_to_seabed_m=-0.2)
    assert bridge.alert("seabed").priority == "alarm"
    assert state.target_depth_m < HOLD["depth_m"]
    assert bridge.alert("net_height").message.key == "alert.ground_shallower"


@pytest.mark.parametrize("name", ["speed_through_water_m_s", "speed_over_ground_m_s"])
@pytest.mark.parametrize(("rate_m_s2", "raised"), [(0.003, True), (-0.003, True), (0.0003, False)])
def test_speeds_that_drift_apart_faster_than_a_tide_turns_raise_a_caution(name, rate_m_s2, raised):
    bridge = towing(HOLD)
    bridge.drop("warp_tension")  # which would tell that it is the log
    bridge.run(100)
    bridge.run(330, **{name: rate_m_s2})
    alert = bridge.alert("speed")
    assert (alert and alert.message.key) == ("alert.speeds_apart" if raised else None)


@pytest.mark.parametrize("rate_m_s2", [0.002, 0.005, -0.002])
@pytest.mark.parametrize(("current_m_s", "load_cells"), [(0.0, False), (0.6, True)])
def test_a_log_that_drifts_from_a_steady_gps_is_set_aside_until_it_is_true(rate_m_s2, current_m_s, load_cells):
    bridge = towing(HOLD, speed_over_ground_m_s=1.8 + current_m_s)
    if not load_cells:
        bridge.drop("warp_tension")
    bridge.run(300)
    state = bridge.run(round((0.9 if load_cells else 1.5) / abs(rate_m_s2)), speed_through_water_m_s=rate_m_s2)
    assert (bridge.alert("speed").priority, state.speed_source) == ("warning", "ground")
    assert state.speed_m_s == pytest.approx(1.8, abs=0.35)
    bridge.values["speed_through_water_m_s"] = 1.8
    state = bridge.run(60)
    assert (state.speed_source, state.speed_m_s) == ("water", pytest.approx(1.8, abs=0.1))


@pytest.mark.parametrize(("log_m_s2", "gps_m_s2"), [(0, 0.003), (0, -0.003), (0.002, 0.002), (0.001, -0.002)])
def test_a_tide_or_a_change_of_speed_is_not_blamed_on_the_log(log_m_s2, gps_m_s2):
    bridge = towing(HOLD)
    bridge.run(100)
    bridge.run(400, speed_through_water_m_s=log_m_s2, speed_over_ground_m_s=gps_m_s2)
    assert {state.speed_source for state in bridge.states[-400:]} == {"water"}


def test_a_log_that_rises_as_the_ship_stems_a_tide_is_borne_out_by_the_warps():
    bridge = towing(HOLD)
    bridge.run(300)
    pull = dict.fromkeys(("warp_tension_port_n", "warp_tension_starboard_n"), 0.0015 * SETTLED.tension_n)
    bridge.run(330, speed_through_water_m_s=0.002, **pull)
    assert {state.speed_source for state in bridge.states[-330:]} == {"water"}


def test_a_slow_sonde_that_is_heard_to_be_false_warns_sooner_than_a_silent_one_would():
    bridge = Bridge()
    depth_m = bridge.values.pop("sonde_depth_m")
    for pulse, false_m in enumerate([0] * 20 + [-45] * 4):
        bridge.run(1, also=[Reading(Quantity.SONDE_DEPTH_M, depth_m + false_m + pulse % 3 / 5, "test", bridge.t + 1)])
        bridge.run(19)
    assert 19 <= bridge.t - bridge.alert("sonde").raised_t <= 40


@pytest.mark.parametrize(("share", "told"), [(FOOT_M, True), (0.547, True), (0.9, False)])
def test_a_sounder_that_jumps_far_shallower_is_believed_and_the_skipper_is_told_why(share, told):
    bridge = towing(HOLD, seabed_depth_m=600.0)
    bridge.values["seabed_depth_m"] *= share
    state = bridge.run(20)
    assert state.seabed_depth_m == pytest.approx(600 * share, abs=2)
    alert = bridge.alert("bottom_lost")
    assert bool(alert) == told
    assert not told or f"jumped from 600 m to {600 * share:.0f} m" in render(alert.message)
    bridge.values["seabed_depth_m"] = 600.0
    bridge.run(30)
    assert bridge.alert("bottom_lost") is None


def test_no_first_command_starts_from_an_angle_that_the_drive_has_just_taken_back():
    bridge = Bridge()
    bridge.values["wing_angle_port_deg"] = -20.0
    bridge.run(120)
    bridge.values["wing_angle_port_deg"] = -6.0
    bridge.run(5, HOLD)
    assert (bridge.commands, bridge.raised) == ([], ["wing_drive"])


@pytest.mark.parametrize(("sensor", "height_m"), [("footrope", 10.0), ("headrope", 10.0 + RIG.net.mouth_height_m)])
def test_a_height_that_drifts_upward_does_not_show_room_that_the_sounder_denies(sensor, height_m):
    name = f"{sensor}_to_seabed_m"
    bridge = towing(HOLD, **{name: height_m})
    bridge.run(100)
    state = bridge.run(250, **{name: 0.12})
    assert (state.clearance_m, bridge.raised) == (pytest.approx(10, abs=2), ["net_height"])
    assert max(state.clearance_m or 0 for state in bridge.states[-250:]) < 21


@pytest.mark.parametrize(
    ("quantity", "value", "reason"),
    [
        (Quantity.WING_DRIVE_STATE, DriveState.LOCAL, "drive.local"),
        (Quantity.WING_DRIVE_STATE, DriveState.FAULT, "drive.fault"),
        (Quantity.WING_DRIVE_FAULTS, DriveFault.OVERCURRENT, "drive.overcurrent"),
    ],
)
def test_a_takeover_or_fault_that_is_shorter_than_a_tick_counts(quantity, value, reason):
    bridge = engaged()
    brief = [Reading(quantity, float(each), "test", bridge.t + 1) for each in (value, 0)]
    assert not bridge.run(1, also=brief).engaged
    assert bridge.alert("wing_drive").message.values["reason_key"] == reason


def test_counters_that_swing_in_a_swell_are_no_running_winch():
    bridge = Bridge()
    for t in range(150):
        for side in ("port", "starboard"):
            bridge.values[f"warp_length_{side}_m"] = round(300 + 1.5 * math.sin(t / 1.8), 1)
        bridge.run()
    assert {state.cannot_engage for state in bridge.states[60:]} == {None}
    assert bridge.raised == []


def test_a_dead_spare_link_does_not_hide_the_loss_of_the_main_sounder():
    core = Core(Setup())
    for t in range(120):
        links = ["main", "spare"] if t < 30 else ["main"] if t < 60 else []
        down = Condition("link.spare", Priority.WARNING, Message("down"), core.intake.in_use("spare"))
        state = core.tick(t, [RawLine(t, link, b"$SDDPT,150.0,0.0*53") for link in links], (), [down] * (t >= 30)).state
    assert {alert.id for alert in state.alerts} == {"link.spare", "bottom_lost"}


@pytest.mark.parametrize(
    ("order", "key"),
    [
        ({"mode": "manual", "angle_deg": 80}, "order.limited.angle"),
        ({"mode": "hold", "depth_m": 400}, "order.limited.seabed"),
        ({"mode": "bottom", "clearance_m": 1}, "order.limited.seabed"),
        ({"mode": "hold", "depth_m": 1}, "order.limited.surface"),
    ],
)
def test_an_order_that_had_to_be_limited_is_said_to_be(order, key):
    bridge = towing(order)
    assert (bridge.answer.reason.key, bridge.alert("order_limited").message.key) == (key, key)
    bridge.run(1, HOLD)
    assert (bridge.answer.reason, bridge.alert("order_limited")) == (None, None)


def test_an_order_for_an_unknown_school_is_refused_and_the_old_order_stands():
    bridge = engaged()
    assert bridge.run(1, {"mode": "school", "school": 7}).mode == "hold"
    assert (bridge.answer.accepted, bridge.answer.reason.key) == (False, "order.no_such_school")


@pytest.mark.parametrize("delay_s", [0, 58, 60])
def test_every_delay_that_a_rig_file_allows_can_be_flown_with(delay_s):
    bridge = Bridge(changed(RIG, "net", sonde_delay_s=delay_s))
    bridge.run(120)
    assert bridge.run(60, HOLD).engaged


@pytest.mark.parametrize(
    ("monitor", "name"),
    [(door_watch.DoorWatch, "doors"), (power_watch.PowerWatch, "power"), (stability_watch.StabilityWatch, "stability")],
)
def test_a_monitor_that_raises_costs_only_itself_and_is_tried_again(monkeypatch, monitor, name):
    core = Core(Setup(rig=RIG))
    with monkeypatch.context() as patch:
        patch.setattr(monitor, "update", lambda *_: 1 / 0)
        (alert,) = [core.tick(t, []) for t in range(10)][-1].state.alerts
    assert (alert.id, "ZeroDivisionError" in render(alert.message)) == (f"failed.{name}", True)
    assert [core.tick(t, []) for t in range(10, 700, 5)][-1].state.alerts[0].state == "rectified"


def test_every_quantity_and_status_has_words():
    assert {*(f"quantity.{each}" for each in Quantity), *(f"status.{each}" for each in Status)} <= entries().keys()


@pytest.mark.parametrize(("jump_m", "believed"), [(-60, False), (60, True)])
def test_a_sonde_that_jumps_shallower_than_a_long_proven_track_is_doubted_for_longer(jump_m, believed):
    bridge = Bridge()
    bridge.run(900)
    bridge.values["sonde_depth_m"] += jump_m
    assert (bridge.run(450).net_depth_source == "sonde") == believed
    state = bridge.run(550)
    assert state.net_depth_m == pytest.approx(SETTLED.net_depth_m + jump_m, abs=3)
