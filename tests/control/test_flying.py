"""The controller in closed loop with the simulator, judged against the simulator's truth."""

import numpy as np
import pytest

from tests.control.rigs import BARE_RIG
from tests.control.voyage import Voyage, depths_m, hold
from trawlwing.control.guidance import planner
from trawlwing.control.physics.wing import look_up
from trawlwing.simulator.scenario import Change


def test_it_learns_a_poor_wing_and_a_late_sonde_and_the_next_tow_starts_from_that():
    poor = (-0.9, -0.35, -0.2, -0.1, 0, 0.1, 0.2, 0.35, 1.0)
    world = {"truth": {"lift_coefficient": poor}, "devices": {"sonde": {"delay_s": 28}}}
    first = Voyage(**world)
    for depth_m in (95, 125, 100):
        assert abs(depths_m(first.run(500, hold(depth_m)))[-150:] - depth_m).mean() < 1.5
    learned = first.core.learned()
    # With no run of the winch to tell them apart, a few seconds of the delay pass for the stretch of the gear.
    assert learned.sonde_delay_s == pytest.approx(28, abs=7)
    corrected = [look_up(angle, np.linspace(-28, 28, 7), learned.lift_corrections) for angle in (-14, 14)]
    assert 2 * 0.66 + corrected[1] - corrected[0] == pytest.approx(2 * 0.2, abs=0.25)

    def miss_in_a_climb_m(start):
        voyage = Voyage(learned=start, **world)
        return abs(voyage.run(70, hold(95))[-1].net_depth_m - voyage.state.net_depth_m)

    assert miss_in_a_climb_m(learned) < miss_in_a_climb_m(None) / 2


def test_it_climbs_before_a_bank_and_goes_down_after_it():
    voyage = Voyage(seabed_m=[[0, 300], [700, 300], [900, 112], [1200, 112], [1400, 300]])
    truths = voyage.run(1300, hold(115))
    assert 5 <= min(truth.clearance_m for truth in truths) < 9
    assert truths[-1].net_depth_m == pytest.approx(115, abs=1)
    assert voyage.raised == ["held_high", "order_limited"]


def test_the_skipper_can_give_up_the_allowance_for_a_stopped_drive_to_fish_closer_up_a_slope():
    def fished(**control):
        voyage = Voyage(control=control, start={"warp_m": 600}, seabed_m=[[0, 290], [600, 290], [2400, 190]])
        voyage.run(700, {"mode": "bottom", "clearance_m": 7})
        foretold = voyage.state.outlook.path[6]
        truths = voyage.run(200)
        then = next(truth for truth in truths if truth.net_run_m >= truths[0].run_m + foretold[0])
        assert then.net_depth_m == pytest.approx(foretold[1], abs=3)
        return truths[-1].clearance_m, "held_high" in voyage.raised

    (cautious_m, told), (bold_m, also_told) = fished(), fished(clear_if_drive_stops=False)
    # Up a slope the floor binds before the order does. It is 5 m of clearance, up to 3 m for the forecast's doubt on
    # this warp, and 0.7 m for the doubt in the layback. Speed and soundings then move the net by up to 2 m about that.
    assert bold_m == pytest.approx(5 + 3 + 0.7, abs=2)
    assert cautious_m > bold_m + 5
    assert (told, also_told) == (True, False)


def test_a_second_tow_begins_with_no_alert():
    voyage = Voyage(BARE_RIG, start={"warp_m": 80}, handling={"winch_speed_m_s": 1})
    voyage.run(100, hold(30))
    voyage.boat.change(Change(warp_m=0))
    voyage.run(300)
    assert voyage.state.phase == "on_deck"
    voyage.boat.change(Change(warp_m=150))
    voyage.run(250)
    assert (voyage.state.net_depth_source, voyage.raised) == ("sonde", [])


@pytest.mark.parametrize("fault", ["overload", "warp_parted"])
def test_a_damaged_or_overfull_net_teaches_nothing_to_the_next_tow(fault):
    voyage = Voyage()
    voyage.run(700, hold(105))
    before = voyage.core.learned()
    voyage.boat.change(Change(fault=fault))
    voyage.run(500)
    assert voyage.core.learned().net_drag_factor == pytest.approx(before.net_drag_factor, rel=0.06)


def test_a_drive_that_fails_leaves_the_wings_where_they_clear_a_bank_already_sounded():
    voyage = Voyage(seabed_m=[[0, 300], [700, 300], [900, 112], [1200, 112], [1400, 300]])
    voyage.run(1, hold(115))
    while voyage.boat.truth.run_m < 940:
        voyage.run(1)
    voyage.boat.change(Change(fault="drive_silent"))
    truths = voyage.run(500)
    assert not voyage.state.engaged
    assert min(truth.clearance_m for truth in truths) > 0


def test_a_net_that_sinks_back_after_a_snag_is_not_being_shot():
    voyage = Voyage(start={"warp_m": 400})
    voyage.run(100)
    voyage.boat.change(Change(fault="snag", for_s=500))
    voyage.run(500)
    while voyage.state.cannot_engage and voyage.boat.t < 900:
        voyage.run(1)
    assert voyage.run(400, hold(160))[-1].net_depth_m == pytest.approx(160, abs=5)
    assert "disengaged" not in voyage.raised


def test_drag_that_comes_and_goes_while_the_sonde_is_silent_does_not_ground_the_net():
    voyage = Voyage(seabed_m=[[0, 132]])
    voyage.run(500, {"mode": "bottom", "clearance_m": 10})
    voyage.boat.change(Change(fault="overload", for_s=420))
    voyage.run(330)
    voyage.boat.change(Change(fault="sonde_silent"))
    truths = voyage.run(560)
    assert voyage.state.engaged
    assert min(truth.clearance_m for truth in truths) > 3


@pytest.mark.parametrize(
    ("wrong", "other"), [("ground_speed", None), ("ground_speed", "log"), ("water_speed", "gps")], ids=str
)
def test_a_speed_that_jumps_and_stays_wrong_does_not_ground_the_net(wrong, other):
    devices = {"sonde": {"delay_s": 25}} | ({other: {"fitted": False}} if other else {})
    voyage = Voyage(seabed_m=[[0, 132]], devices=devices)
    voyage.run(400, {"mode": "bottom", "clearance_m": 10})
    voyage.boat.change(Change(fault=f"{wrong}.scale", size=3.28))
    assert min(truth.clearance_m for truth in voyage.run(700)) > 3
    assert other or (voyage.state.speed_source, voyage.raised) == ("water", ["position"])


def test_two_sondes_with_unlike_delays_are_in_no_dispute_while_the_net_is_hauled_up():
    voyage = Voyage(BARE_RIG, start={"warp_m": 450}, devices={"sonde": {"delay_s": 30}, "spare_sonde": {"delay_s": 0}})
    voyage.run(300)
    voyage.boat.change(Change(warp_m=345))
    voyage.run(500)
    assert voyage.raised == []


def test_bottom_mode_follows_a_slope():
    truths = Voyage(seabed_m=[[0, 140], [2000, 115]]).run(900, {"mode": "bottom", "clearance_m": 15})
    assert max(abs(truth.clearance_m - 15) for truth in truths[450:]) < 1.5


def test_a_bank_that_the_wings_cannot_clear_is_called_in_time_with_advice():
    voyage = Voyage(seabed_m=[[0, 300], [500, 300], [560, 45]])
    truths = voyage.run(290, hold(110))
    assert truths[-1].clearance_m > 50
    assert "seabed" in voyage.raised
    assert voyage.state.advice[0].change < 0


def test_it_keeps_to_the_school_in_the_window_foretells_the_meeting_and_holds_depth_after_it():
    schools = [{"at_m": 500, "length_m": 700, "depth_m": depths} for depths in ([92, 98, 90], [125])]
    voyage = Voyage(schools=schools, devices={"sonar": {"range_m": 300}})
    voyage.run(60, {"mode": "school", "max_depth_m": 110})
    foretold = voyage.state
    assert abs(foretold.expected_miss_m) < 3
    truths = voyage.run(950)
    among_fish = [truth for truth in truths if 500 < truth.net_run_m < 1200]
    assert among_fish[0].t - foretold.t == pytest.approx(foretold.intercept_s, abs=25)
    assert (
        max(abs(truth.net_depth_m - np.interp(truth.net_run_m, (500, 850, 1200), (92, 98, 90))) for truth in among_fish)
        < 3
    )
    assert truths[-1].net_depth_m == pytest.approx(90, abs=2.5)
    assert set(voyage.raised) == {"school_lost"}


@pytest.mark.parametrize(
    ("upset", "depth_m"),
    [(Change(fault="warps_unequal", size=0.03), 115), (Change(heading_deg=150), 133)],
    ids=["warps", "turn"],
)
def test_the_wings_differ_to_level_the_doors(upset, depth_m):
    def tilt_m(order):
        voyage = Voyage(handling={"turn_deg_per_min": 12})
        voyage.boat.change(upset)
        return abs(np.mean([np.diff(truth.door_depth_m) for truth in voyage.run(600, order)[-150:]]))

    assert tilt_m(hold(depth_m)) < 0.8 * tilt_m(None)


def test_when_the_solver_gives_up_plain_inversion_still_brings_the_net_to_its_depth(monkeypatch):
    monkeypatch.setattr(planner, "_MOST_ITERATIONS", 1)
    assert Voyage().run(900, hold(95))[-1].net_depth_m == pytest.approx(95, abs=2)


def test_wings_do_not_dive_after_a_lone_sonde_that_drifts_shallow_near_the_seabed():
    voyage = Voyage(seabed_m=[[0, 135]])
    voyage.run(500, {"mode": "bottom", "clearance_m": 10})
    voyage.boat.change(Change(fault="sonde.drift", size=-8))
    truths = voyage.run(300)
    assert voyage.state.net_depth_m < truths[-1].net_depth_m - 25
    assert min(truth.clearance_m for truth in truths) > 3


def test_a_pay_out_close_over_the_seabed_is_warned_of_while_there_is_still_room():
    voyage = Voyage(seabed_m=[[0, 135]])
    voyage.run(500, {"mode": "bottom", "clearance_m": 7})
    voyage.boat.change(Change(warp_m=420))
    warned = next(truth for _ in range(200) for truth in voyage.run(1) if "seabed" in voyage.raised)
    assert 4 < warned.clearance_m < 6.5
