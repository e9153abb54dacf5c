from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.control.bridge import HOLD, SETTLED, Bridge, engaged
from tests.control.rigs import BARE_RIG, RIG
from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import DriveState, Quantity, Reading
from trawlwing.control.supervision.engagement import Engagement, Event, after
from trawlwing.snapshot import scalars

STANDBY, RAISE = {"mode": "standby"}, {"mode": "manual", "angle_deg": 25}


def test_standby_is_reached_from_everywhere_and_left_only_by_an_order():
    assert {after(each, Event.STANDBY_ORDERED) for each in Engagement} == {Engagement.STANDBY}
    leaving = {event for event in Event if after(Engagement.STANDBY, event) is not Engagement.STANDBY}
    assert leaving
    assert all("ORDERED" in event.name for event in leaving)


def test_it_starts_in_standby_and_stays_there_quietly():
    bridge = Bridge()
    state = bridge.run(200)
    assert (state.mode, state.phase, state.cannot_engage, bridge.commands, bridge.raised) == (
        "standby",
        "towing",
        None,
        [],
        [],
    )
    assert state.net_depth_m == pytest.approx(SETTLED.net_depth_m, abs=0.5)


@pytest.mark.parametrize(
    ("missing", "reason"),
    [
        ("sonde", "unready.no_depth"),
        ("speed", "unready.no_speed"),
        ("warp_length", "unready.no_warp"),
        ("wing", "drive.silent"),
    ],
)
def test_it_refuses_without_an_input_says_why_and_does_not_engage_when_that_returns(missing, reason):
    bridge = Bridge()
    whole = dict(bridge.values)
    bridge.drop(missing)
    bridge.run(60)
    bridge.run(1, HOLD)
    assert (bridge.answer.accepted, bridge.answer.reason.key) == (False, reason)
    assert bridge.alert("order_refused").message.values["reason_key"] == reason
    bridge.values = whole
    assert bridge.run(60).cannot_engage is None
    assert not bridge.commands


@pytest.mark.parametrize(("rate", "phase"), [(0.7, "shooting"), (-0.7, "hauling")])
@pytest.mark.parametrize("warp_is_typed", [False, True])
def test_it_refuses_while_shooting_and_hauling(rate, phase, warp_is_typed):
    bridge = Bridge()
    warps = {} if warp_is_typed else {"warp_length_port_m": 1.5 * rate, "warp_length_starboard_m": 1.5 * rate}
    bridge.run(60, sonde_depth_m=rate * 0.8, **warps)
    assert bridge.run(1, HOLD).phase == phase
    assert bridge.answer.reason.key == f"unready.{phase}"


def test_a_change_of_warp_keeps_it_engaged_and_hauling_does_not():
    bridge = engaged()
    haul = {"warp_length_port_m": -0.8, "warp_length_starboard_m": -0.8, "sonde_depth_m": -0.2}
    assert bridge.run(50, **haul).engaged
    assert not bridge.run(70, **haul).engaged
    assert bridge.alert("disengaged").message.values["reason_key"] == "unready.hauling"


def test_an_order_given_while_the_sonde_is_being_confirmed_waits_for_it():
    bridge = Bridge()
    bridge.run(6)
    assert bridge.run(1, HOLD).mode == "standby"
    assert bridge.answer.accepted
    assert bridge.run(15).mode == "hold"


def test_standby_wins_within_the_tick():
    bridge = engaged(RAISE)
    bridge.run(1, STANDBY)
    assert (bridge.command, bridge.state.mode, bridge.raised) == (None, "standby", [])


def test_local_takeover_wins_within_the_tick_and_control_does_not_return_by_itself():
    bridge = engaged()
    bridge.values["wing_drive_state"] = float(DriveState.LOCAL)
    bridge.run()
    assert (bridge.command, bridge.state.mode) == (None, "standby")
    bridge.values["wing_drive_state"] = float(DriveState.REMOTE)
    assert not bridge.run(60).engaged
    assert bridge.raised == ["wing_drive"]


@pytest.mark.parametrize(
    ("order", "obeys", "reason"),
    [
        (RAISE, lambda command, angle: angle, "drive.stuck"),
        (RAISE, lambda command, angle: angle - max(min(command - angle, 1.2), -1.2), "drive.reversed"),
        ({"mode": "manual", "angle_deg": 0}, lambda command, angle: angle + 1.2, "drive.runaway"),
        (RAISE, lambda command, angle: angle + 3, "drive.runaway"),
    ],
)
def test_a_wing_that_does_not_obey_disengages_with_one_alarm(order, obeys, reason):
    bridge = Bridge()
    bridge.run(60)
    bridge.obeys = obeys
    assert not bridge.run(15, order).engaged
    alert = bridge.alert("wing_drive")
    assert (alert.priority, alert.message.values["reason_key"], bridge.raised) == ("alarm", reason, ["wing_drive"])


def test_a_slow_wing_with_backlash_is_no_fault():
    bridge = engaged(RAISE)
    bridge.obeys = lambda command, angle: angle + max(min(command - angle, 0.4), -0.4) * (abs(command - angle) > 1)
    bridge.run(40)
    bridge.run(150, {"mode": "manual", "angle_deg": -25})
    assert bridge.state.wing_port_deg < -23
    assert "wing_drive" not in bridge.raised


@pytest.mark.parametrize(
    ("change", "within_s", "reason"),
    [
        ({"wing_drive_state": float(DriveState.FAULT)}, 1, "drive.fault"),
        ({"wing_drive_faults": 1.0}, 1, "drive.overcurrent"),
        ({"wing_angle_port_deg": None}, 1, "drive.angle_sensor"),
        ({"wing_drive_faults": 16.0}, 8, "drive.deaf"),
        (None, 4, "drive.silent"),
    ],
)
def test_a_failed_drive_disengages(change, within_s, reason):
    bridge = engaged()
    bridge.drop("wing") if change is None else bridge.values.update(change)
    assert not bridge.run(within_s).engaged
    assert bridge.alert("wing_drive").message.values["reason_key"] == reason


def test_old_lines_after_a_stall_command_nothing():
    bridge = engaged()
    stale = [Reading(Quantity(name), value, "test", bridge.t) for name, value in bridge.values.items()]
    assert bridge.controller.step(bridge.t + 20, stale).command is None


def test_it_flies_on_the_model_for_ten_minutes_and_no_longer():
    bridge = engaged()
    bridge.drop("sonde")
    state = bridge.run(590)
    assert (state.mode, state.net_depth_source, bridge.raised) == ("hold", "model", ["sonde"])
    assert state.net_depth_interval_m > 2 * bridge.states[120].net_depth_interval_m
    state = bridge.run(15)
    assert (state.mode, state.net_depth_m, bridge.alert("disengaged").priority) == ("standby", None, "alarm")


def test_with_neither_sonde_nor_speed_it_lets_go_within_a_minute_or_so():
    bridge = engaged()
    bridge.drop("sonde", "speed")
    assert not bridge.run(70).engaged


@pytest.mark.parametrize(
    ("missing", "alert", "field"),
    [
        ("speed", "speed", "speed_m_s"),
        ("warp_length", "warp_length", "warp_length_port_m"),
        ("warp_tension", "load_cells", "warp_tension_port_n"),
        ("seabed", "bottom_lost", "seabed_depth_m"),
        ("heading", "heading", "heading_deg"),
        ("latitude", "position", "net_latitude_deg"),
    ],
)
def test_any_other_lost_input_is_unknown_named_once_and_ridden_through(missing, alert, field):
    bridge = engaged()
    assert getattr(bridge.state, field) is not None
    bridge.drop(missing)
    state = bridge.run(60)
    assert (state.engaged, getattr(state, field), bridge.raised) == (True, None, [alert])


def test_a_dead_link_explains_its_inputs():
    bridge = engaged()
    bridge.drop("seabed")
    down = Condition("link.sounder", Priority.WARNING, Message("down"), frozenset({Quantity.SEABED_DEPTH_M}))
    bridge.run(60, conditions=[down])
    assert bridge.raised == ["link.sounder"]


def test_a_dead_log_gives_way_to_the_gps_less_the_current():
    bridge = Bridge()
    bridge.values["speed_over_ground_m_s"] = 2.2
    for _ in range(100):
        bridge.run(speed_through_water_m_s=0.01)
        bridge.run(speed_through_water_m_s=-0.01)
    bridge.values["speed_through_water_m_s"] = 0.0
    state = bridge.run(30)
    assert (state.speed_source, bridge.raised) == ("ground", ["speed"])
    assert state.speed_m_s == pytest.approx(1.8, abs=0.05)


@pytest.mark.parametrize(
    ("port", "starboard", "alert", "stays_engaged"),
    [(0.0, 0.0, "load_cells", True), (0.4, 0.4, "load_cells", True), (0.05, 1.6, "parted_warp", False),
     (0.0, 1.6, "parted_warp", False), (2.2, 2.2, "snag", False), (0.7, 1.3, "unequal_warps", True)],
)  # fmt: skip
def test_a_change_in_tension_is_given_its_one_right_name(port, starboard, alert, stays_engaged):
    bridge = engaged()
    bridge.values["warp_tension_port_n"] *= port
    bridge.values["warp_tension_starboard_n"] *= starboard
    assert bridge.run(60).engaged == stays_engaged
    assert set(bridge.raised) == {alert}


def test_a_light_load_is_told_until_the_tension_returns():
    bridge = engaged()
    loads = {name: bridge.values[name] for name in ("warp_tension_port_n", "warp_tension_starboard_n")}
    bridge.values.update({name: load_n / 2 for name, load_n in loads.items()})
    bridge.run(120)
    assert bridge.alert("load_cells").message.key == "alert.light_load"
    bridge.values.update(loads)
    assert bridge.run(60).engaged
    assert (bridge.raised, bridge.alert("load_cells")) == (["load_cells"], None)


def test_one_warp_at_zero_is_a_warning_at_once_and_a_failed_cell_if_the_other_never_shifts():
    bridge = engaged()
    loaded_n, bridge.values["warp_tension_port_n"] = bridge.values["warp_tension_port_n"], 0.0
    bridge.run(6)
    assert bridge.alert("parted_warp").priority == "warning"
    assert bridge.run(54).engaged
    assert (bridge.raised, bridge.alert("parted_warp").state) == (["parted_warp", "load_cells"], "rectified")

    bridge.values["warp_tension_port_n"] = loaded_n
    bridge.run(60)
    bridge.values["warp_tension_port_n"] = 0.0
    bridge.run(60)
    assert bridge.raised.count("parted_warp") == 1


def test_the_ship_leaping_ahead_does_not_hide_a_parted_warp():
    bridge = engaged()
    bridge.values["warp_tension_port_n"] = 0.0
    rise_n = 0.025 * bridge.values["warp_tension_starboard_n"]
    state = bridge.run(15, warp_tension_starboard_n=rise_n, speed_through_water_m_s=0.06, speed_over_ground_m_s=0.06)
    assert (bridge.alert("parted_warp").priority, state.engaged) == ("alarm", False)


@pytest.mark.parametrize(("slowing_m_s2", "raised"), [(0.025, ["snag"]), (0.0, [])])
def test_a_modest_rise_on_both_warps_is_a_snag_if_it_stops_the_ship(slowing_m_s2, raised):
    bridge = engaged()
    rise_n = 0.016 * bridge.values["warp_tension_port_n"]
    speeds = {"speed_through_water_m_s": -slowing_m_s2, "speed_over_ground_m_s": -slowing_m_s2}
    bridge.run(30, warp_tension_port_n=rise_n, warp_tension_starboard_n=rise_n, **speeds)
    assert bridge.raised == raised


def test_a_lost_bottom_stands_until_the_net_has_passed_the_ground_that_was_missed():
    bridge = engaged()
    bridge.values["seabed_depth_m"] = None
    bridge.run(120)
    bridge.values["seabed_depth_m"] = 600.0
    state = bridge.run(60)
    assert (bridge.alert("bottom_lost").message.key, bridge.alert("bottom_lost").state) == ("alert.unsounded", "active")
    bridge.run(round(state.layback_m / 1.8) - 50)
    assert (bridge.raised, bridge.alert("bottom_lost").state) == (["bottom_lost"], "rectified")


def test_an_acknowledged_drive_failure_does_not_sound_again_while_it_lasts():
    bridge = engaged()
    bridge.values["wing_drive_state"] = float(DriveState.FAULT)
    bridge.run(2)
    bridge.run(60, {"action": "acknowledge"})
    assert (bridge.raised, bridge.alert("wing_drive").state) == (["wing_drive"], "acknowledged")
    bridge.values["wing_drive_state"] = float(DriveState.REMOTE)
    assert bridge.run(10).alerts == ()


def test_a_lost_wing_link_is_one_alert_which_becomes_an_alarm_and_outlasts_the_fault():
    bridge = engaged()
    values = dict(bridge.values)
    bridge.drop("wing")
    link = Condition("link.wing", Priority.WARNING, Message("link.closed"), frozenset({Quantity.WING_DRIVE_STATE}))
    bridge.run(2, conditions=[link])
    assert (bridge.state.engaged, bridge.alert("link.wing").priority) == (True, "warning")
    bridge.run(20, conditions=[link])
    bridge.values = values
    (alert,) = bridge.run(20).alerts
    assert (alert.id, alert.priority, alert.state, bridge.state.engaged) == ("link.wing", "alarm", "active", False)
    assert set(bridge.raised) == {"link.wing"}
    assert bridge.run(1, {"action": "acknowledge"}).alerts == ()


def test_a_load_over_the_working_load_is_an_alarm():
    bridge = Bridge()
    bridge.values["warp_tension_port_n"] = bridge.values["warp_tension_starboard_n"] = 1.1 * RIG.warp.working_load_n
    bridge.run(10)
    assert bridge.alert("overload").priority == "alarm"


def test_a_typed_warp_length_is_named():
    bridge = engaged()
    bridge.values["warp_length_port_m"] = bridge.values["warp_length_starboard_m"] = 400.0
    assert bridge.run(20).engaged
    assert bridge.raised == ["warp_typed"]


def test_changes_of_mode_are_bumpless_and_inside_the_limits():
    bridge = Bridge()
    bridge.values["wing_angle_port_deg"] = bridge.values["wing_angle_starboard_deg"] = 9.0
    bridge.run(60)
    for order in ({"mode": "manual", "angle_deg": 80}, HOLD, {"mode": "bottom", "clearance_m": 20}, {"mode": "school"}):
        bridge.run(40, order)
    angles_deg = [9.0, *(command.port_deg for command in bridge.commands)]
    assert len(angles_deg) == 161
    assert max(angles_deg) == RIG.wing.angle_deg[-1]
    assert max(abs(second - first) for first, second in pairwise(angles_deg)) <= RIG.wing.max_rate_deg_s + 1e-9


@pytest.mark.parametrize("rig", [BARE_RIG, None])
def test_a_boat_with_no_wing_gets_advice_and_no_command(rig):
    bridge = Bridge(rig)
    bridge.run(120)
    state = bridge.run(10, {"mode": "hold", "depth_m": 150})
    assert (state.mode, state.engaged, bridge.commands) == ("hold", False, [])
    assert (state.advice[0].kind, state.advice[0].change > 50) == ("warp", True)
    bridge.run(1, RAISE)
    assert bridge.answer.reason.key == "unready.no_wing"


def test_with_no_sonde_there_is_only_a_rough_depth_with_a_wide_interval():
    bridge = Bridge(BARE_RIG)
    bridge.drop("sonde")
    state = bridge.run(120)
    assert state.net_depth_m is None
    assert state.rough_depth_interval_m > 0.1 * state.rough_depth_m > 5


absurd = st.sampled_from([None, 0.0, -0.0, -5.0, 1e-9, 0.3, 7.0, 90.0, 2999.0, 1e7, -1e7, 1e300, float("nan")])


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.sampled_from(sorted(Quantity)[::-1]), absurd, st.integers(1, 12)), min_size=4, max_size=10)
)
def test_no_reading_however_absurd_gives_a_crash_or_a_command_out_of_limits(upsets):
    bridge = Bridge()
    bridge.run(20)
    bridge.run(1, HOLD)
    for quantity, value, seconds in upsets:
        if quantity is not Quantity.SONDE_DEPTH_M or (value is not None and value == value):
            bridge.values[quantity] = value
        bridge.run(seconds)
    assert all(abs(angle) <= 28 for command in bridge.commands for angle in command[1:])
    assert all(value == value for state in bridge.states for value in scalars(state).values())


def test_a_lost_bottom_is_no_licence_to_dive():
    bridge = Bridge()
    bridge.values["seabed_depth_m"] = SETTLED.net_depth_m + 16
    bridge.run(120)
    target_m = bridge.run(10, {"mode": "hold", "depth_m": 200}).target_depth_m
    bridge.drop("seabed")
    assert bridge.run(650).target_depth_m == pytest.approx(target_m)


@pytest.mark.parametrize(
    "glitch",
    [
        {"heading_deg": 170.0},
        {"speed_over_ground_m_s": 0.0},
        {"warp_length_port_m": 3.0, "warp_length_starboard_m": 3.0},
    ],
)
def test_one_wild_reading_changes_nothing(glitch):
    bridge = engaged()
    sound = dict(bridge.values)
    bridge.values |= glitch
    bridge.run()
    bridge.values |= sound
    state = bridge.run(60)
    assert (state.engaged, state.speed_source) == (True, "water")
    assert [alert.id for alert in state.alerts if alert.state == "active"] == []


def test_a_log_that_reads_low_is_no_snag():
    bridge = engaged()
    bridge.values["speed_through_water_m_s"] = 1.0
    assert bridge.run(40).engaged
    assert "snag" not in bridge.raised


def test_a_runaway_in_standby_is_an_alarm_even_over_an_older_warning():
    bridge = engaged()
    bridge.values["wing_drive_state"] = float(DriveState.LOCAL)
    bridge.run(10)
    bridge.values["wing_drive_state"] = float(DriveState.REMOTE)
    bridge.run(10, wing_angle_port_deg=1.0)
    assert (bridge.alert("wing_drive").priority, bridge.alert("wing_drive").message.key) == ("alarm", "drive.runaway")


def test_ticks_ten_seconds_apart_are_no_runaway_and_still_show_hauling():
    bridge = Bridge()
    bridge.step_s = 10
    bridge.run(12)
    assert bridge.run(8, RAISE).wing_port_deg > 20
    assert bridge.run(1, HOLD).engaged
    assert bridge.run(12, warp_length_port_m=-8, warp_length_starboard_m=-8).phase == "hauling"


def test_the_seabed_alarm_needs_no_warp_length():
    bridge = Bridge()
    bridge.drop("warp")
    bridge.values["seabed_depth_m"] = SETTLED.net_depth_m + 10
    bridge.run(40)
    assert bridge.alert("seabed").priority == "alarm"
