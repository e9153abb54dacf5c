"""Ships' instruments that fail by sending a valid number, and boats that have only some of them."""

import pytest

from tests.control.bridge import HOLD, SETTLED, Bridge, engaged
from tests.control.rigs import RIG
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.readings import DriveState, Quantity, Reading, SchoolEcho


def engaged_without(*prefixes, **values):
    bridge = Bridge()
    bridge.drop(*prefixes)
    bridge.values.update(values)
    bridge.run(120)
    assert bridge.run(1, HOLD).engaged
    return bridge


def test_a_log_that_drops_to_zero_with_no_gps_is_named_and_ridden_through():
    bridge = engaged_without("speed_over_ground")
    bridge.values["speed_through_water_m_s"] = 0.0
    state = bridge.run(120)
    assert (state.engaged, state.speed_m_s, bridge.raised) == (True, None, ["speed"])
    assert abs(state.command_port_deg) < 3


def test_a_gps_that_drops_to_zero_is_not_blamed_on_the_log():
    bridge = engaged()
    bridge.values["speed_over_ground_m_s"] = 0.0
    state = bridge.run(120)
    assert (state.engaged, state.speed_source, bridge.raised) == (True, "water", ["position"])
    assert state.run_m == pytest.approx(1.8 * state.t, rel=0.02)


def test_a_counter_that_is_not_connected_stays_unknown_when_the_other_counts():
    bridge = engaged_without(warp_length_starboard_m=0.0)
    bridge.run(40, warp_length_port_m=0.25)
    state = bridge.run(30)
    assert (state.warp_length_port_m, state.warp_length_starboard_m) == (310, None)
    # Half the warp would be 150 m short. This gear shows no sign of the run, so the filter adds some stretch.
    assert SETTLED.layback_m + 10 < state.layback_m < SETTLED.layback_m + 50


@pytest.mark.parametrize("sides", [["port"], ["port", "starboard"]])
def test_a_counter_that_is_reset_with_the_net_down_is_named_and_ridden_through(sides):
    bridge = engaged()
    bridge.run(20, warp_length_port_m=0.1, warp_length_starboard_m=0.1)
    bridge.values.update({f"warp_length_{side}_m": 0.0 for side in sides})
    state = bridge.run(120)
    assert (state.engaged, state.phase, state.warp_length_port_m) == (True, "towing", None)
    assert [alert.message.key for alert in state.alerts] == ["alert.counter_reset"]
    assert bridge.run(60, warp_length_port_m=0.5, warp_length_starboard_m=0.5).warp_length_port_m is None
    bridge.values.update(warp_length_port_m=332.0, warp_length_starboard_m=332.0)
    assert bridge.run(5).warp_length_port_m == 332


def test_a_cell_that_fails_as_the_ship_speeds_up_does_not_bar_engaging_for_ever():
    bridge = engaged()
    bridge.values["warp_tension_port_n"] = 0.0
    rise_n = 0.01 * SETTLED.tension_n
    bridge.run(20, warp_tension_starboard_n=rise_n, speed_through_water_m_s=0.012, speed_over_ground_m_s=0.012)
    assert not bridge.run(20).engaged
    assert bridge.run(200).cannot_engage is None
    assert bridge.alert("load_cells")


@pytest.mark.parametrize(("port", "starboard", "alert"), [(1.7, 1.7, "snag"), (0.0, 1.4, "parted_warp")])
def test_damage_that_lasts_does_not_become_the_usual(port, starboard, alert):
    bridge = engaged()
    bridge.values["warp_tension_port_n"] *= port
    bridge.values["warp_tension_starboard_n"] *= starboard
    bridge.run(1500)
    assert bridge.alert(alert).state == "active"


@pytest.mark.parametrize(
    ("unfitted", "share", "priority"),
    [(("warp_tension_starboard",), 0.05, "alarm"), (("warp_tension_starboard",), 0.0, "warning"), ((), 0.05, "alarm")],
)
def test_a_loss_of_load_is_named_with_no_other_warp_to_compare(unfitted, share, priority):
    bridge = engaged_without(*unfitted)
    bridge.values.update({name: share * value for name, value in bridge.values.items() if "tension" in name})
    bridge.run(15)
    assert bridge.alert("parted_warp").priority == priority


def test_an_overload_that_turns_out_to_be_a_snag_is_not_shown_as_rectified():
    bridge = engaged_without(
        **{f"warp_tension_{side}_n": 0.9 * RIG.warp.working_load_n for side in ("port", "starboard")}
    )
    bridge.values.update({name: 2 * value for name, value in bridge.values.items() if "tension" in name})
    assert [alert.id for alert in bridge.run(30).alerts if alert.priority == "alarm"] == ["snag"]
    assert "overload" in bridge.raised


@pytest.mark.parametrize(("height_m", "opening_m", "sounds"), [(1.0, 20.0, True), (0.0, 20.0, True), (0.0, 0.0, False)])
def test_a_height_sensor_raises_the_seabed_alarm_with_no_sonde_unless_it_has_no_echo(height_m, opening_m, sounds):
    bridge = Bridge()
    bridge.drop("sonde")
    bridge.run(20, warp_length_port_m=0.1, warp_length_starboard_m=0.1)
    bridge.values.update(footrope_to_seabed_m=height_m, net_opening_m=opening_m)
    bridge.run(60)
    assert ("seabed" in bridge.raised) is sounds


def test_a_first_depth_that_the_rig_cannot_account_for_is_a_caution():
    bridge = Bridge()
    bridge.values["sonde_depth_m"] = 290.0
    bridge.run(120)
    assert bridge.raised == ["model"]


def test_a_net_on_deck_in_shallow_water_is_not_aground():
    bridge = Bridge()
    bridge.values.update(sonde_depth_m=0.8, seabed_depth_m=12.0, warp_length_port_m=2.0, warp_length_starboard_m=2.0)
    assert (bridge.run(120).phase, bridge.raised) == ("on_deck", [])


def test_a_drive_fault_sounds_although_a_takeover_before_it_was_never_acknowledged():
    bridge = engaged()
    bridge.values["wing_drive_state"] = float(DriveState.LOCAL)
    bridge.run(20)
    bridge.values["wing_drive_state"] = float(DriveState.FAULT)
    bridge.run(2)
    assert (bridge.alert("wing_drive").message.key, bridge.raised) == ("drive.fault", ["wing_drive"] * 2)


def test_a_school_seen_far_ahead_is_dropped_when_the_ship_turns_away():
    bridge = engaged({"mode": "school"})
    bridge.run(3, also=[Reading(Quantity.SCHOOL_DEPTH_M, 100.0, "sonar", bridge.t, echo=SchoolEcho(1500.0))])
    assert bridge.run(20).school_depth_m == 100
    assert bridge.run(60, heading_deg=1.0).school_depth_m is None


def test_advice_with_no_rig_file_comes_near_to_what_the_physics_gives():
    bridge = Bridge(None)
    bridge.values["sonde_depth_m"] = SETTLED.net_depth_m
    bridge.run(100)
    (advice,) = bridge.run(30, {"mode": "hold", "depth_m": 160}).advice
    # With no model a pay-out is cautious: it stops short, and never goes too deep.
    assert advice.message.key == "advice.cautious"
    assert 143 < steady_state(RIG, 1.8, 300 + advice.change).net_depth_m < 160
