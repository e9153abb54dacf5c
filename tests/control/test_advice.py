"""Advice for the winch: what it says, and where the net goes when a person does as it says."""

from itertools import groupby

import numpy as np
import pytest

from tests.control.bridge import HOLD, SETTLED, Bridge
from tests.control.rigs import BARE_RIG, RIG, changed
from tests.control.voyage import Voyage, depths_m, hold
from trawlwing.catalogue import render
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.rig import Rig
from trawlwing.simulator.scenario import Change

LITTLE_KNOWN = Rig.model_validate(
    {
        "warp": {"diameter_mm": RIG.warp.diameter_mm, "material": "steel"},
        "door": {"weight_in_water_kg": RIG.door.weight_in_water_kg},
        "net": {"mouth_height_m": RIG.net.mouth_height_m},
    }
)


def follow(voyage, seconds, order=None):
    """The skipper runs the winch to each length that he is told. Gives the truths and the states."""
    truths, states, to_m = [], [], None
    for second in range(seconds):
        truths += voyage.run(1, order if second == 0 else None)
        states.append(state := voyage.state)
        if state.winch and state.winch.step == "start" and state.winch.to_m != to_m:
            voyage.boat.change(Change(warp_m=(to_m := state.winch.to_m)))
    return truths, states


def starts(states):
    return sum(step == "running" for step, _ in groupby(state.winch and state.winch.step for state in states))


@pytest.mark.parametrize("known", [BARE_RIG, LITTLE_KNOWN, None], ids=["measured", "little known", "no rig"])
@pytest.mark.parametrize("depth_m", [85, 155])
def test_a_change_of_depth_takes_few_runs_and_the_net_does_not_swing(known, depth_m):
    voyage = Voyage(BARE_RIG, known=known, truth={"drag": 1.15})
    truths, states = follow(voyage, 900, hold(depth_m))
    sonde_offset_m = 0 if known else RIG.sonde_to_centre_m
    assert abs(depths_m(truths)[500:] - sonde_offset_m - depth_m).max() < 6
    assert starts(states) <= 4
    assert (voyage.raised, {state.phase for state in states}) == ([], {"towing"})


def test_it_holds_to_one_length_counts_down_says_stop_waits_and_keeps_its_promise():
    voyage = Voyage(BARE_RIG, handling={"winch_speed_m_s": 0.6})
    voyage.run(60)
    truths, states = follow(voyage, 500, hold(150))
    steps = [step for step, _ in groupby(state.winch and state.winch.step for state in states)]
    assert steps[:4] == ["start", "running", "stop", "wait"]
    first = states[: next(index for index, state in enumerate(states) if state.winch.step == "stop")]
    left_m = [state.advice[0].change for state in first]
    assert ({state.winch.to_m for state in first}, left_m) == ({300 + left_m[0]}, sorted(left_m, reverse=True))
    assert left_m[-1] < 2.5
    assert render(first[0].winch.message) == f"Pay out to {300 + left_m[0]:.0f} m"
    promise = first[0].advice[0]
    assert [each.kind for each in first[0].advice][:2] == ["warp", "messenger"]
    assert truths[round(promise.in_s)].net_depth_m == pytest.approx(promise.expected_depth_m, abs=5)


def test_it_learns_the_speed_of_the_winch():
    voyage = Voyage(BARE_RIG, handling={"winch_speed_m_s": 0.3})
    voyage.boat.change(Change(warp_m=330))
    voyage.run(200)
    voyage.run(1, hold(160))
    assert voyage.state.winch.change_m / voyage.state.winch.in_s == pytest.approx(0.3, rel=0.15)


BANK = {"seabed_m": [[0, 200], [500, 200], [900, 105], [1300, 105]]}


def seabed_alerts(states):
    return [(state, alert) for state in states for alert in state.alerts if alert.id == "seabed"]


def test_a_skipper_who_works_by_the_advice_is_told_of_a_bank_ahead_of_time_and_needs_no_warning():
    truths, states = follow(Voyage(BARE_RIG, **BANK), 750, hold(115))
    assert min(truth.clearance_m for truth in truths) > 4
    assert "coming" in {state.winch.step for state in states if state.winch}
    assert seabed_alerts(states) == []


@pytest.mark.parametrize("order", [hold(115), None], ids=["advice ignored", "standby"])
def test_a_seabed_warning_comes_with_a_haul_for_now_which_clears_the_bank(order):
    voyage = Voyage(BARE_RIG, **BANK)
    voyage.run(1, order)
    while not seabed_alerts([voyage.state]):
        assert voyage.run(1)[0].clearance_m > 15
    ((state, alert),) = seabed_alerts([voyage.state])
    assert (alert.priority, state.winch.step) == ("warning", "start")
    assert f"haul in to {state.winch.to_m:.0f} m" in render(alert.message)
    voyage.run(10)
    assert min(truth.clearance_m for truth in follow(voyage, 400)[0]) > 2


def test_a_haul_that_would_end_inside_the_clearance_goes_on_with_no_stop():
    voyage = Voyage(BARE_RIG, seabed_m=[[0, 230], [300, 230], [330, 135], [560, 135], [580, 112]])
    voyage.run(1, hold(135))
    to_m, lengths_m, clearances_m = None, [], []
    for _ in range(700):
        clearances_m.append(voyage.run(1)[0].clearance_m)
        if (said := voyage.state.winch) and said.step in ("start", "running") and said.to_m != to_m:
            voyage.boat.change(Change(warp_m=(to_m := said.to_m)))
        if said and said.step == "running" and said.change_m < 0:
            lengths_m.append(said.to_m)
        elif lengths_m and said and said.step == "stop":
            break
    assert lengths_m[-1] < lengths_m[0]
    assert lengths_m == sorted(lengths_m, reverse=True)
    assert min(clearances_m) > 5


def test_ground_that_no_haul_can_clear_is_warned_of_even_while_the_advice_is_followed():
    truths, states = follow(Voyage(BARE_RIG, seabed_m=[[0, 230], [300, 230], [330, 45]]), 260, hold(115))
    warned = next(second for second, state in enumerate(states) if seabed_alerts([state]))
    assert truths[warned].net_run_m < 300 - 200


@pytest.mark.parametrize("short_m", [0, 3])
def test_a_run_that_is_stopped_a_little_short_has_arrived(short_m):
    voyage = Voyage(BARE_RIG)
    voyage.run(1, hold(135))
    voyage.boat.change(Change(warp_m=voyage.state.winch.to_m - short_m))
    steps = [voyage.run(1) and voyage.state.winch for _ in range(200)]
    assert [step for step, _ in groupby(each and each.step for each in steps)][:4] == [
        "start",
        "running",
        "stop",
        "wait",
    ]


def test_wings_at_their_limit_and_the_winch_together_reach_the_depth():
    voyage = Voyage()
    truths, states = follow(voyage, 800, hold(175))
    assert abs(depths_m(truths)[-100:] - 175).max() < 2
    assert (starts(states) <= 2, voyage.state.engaged, abs(voyage.state.wing_port_deg) < 25) == (True, True, True)


def test_a_pay_out_that_new_ground_makes_unsafe_is_stopped_and_warned_of_if_it_goes_on():
    voyage = Voyage(BARE_RIG, seabed_m=[[0, 230], [230, 230], [260, 135]])
    voyage.run(1, hold(190))
    voyage.boat.change(Change(warp_m=voyage.state.winch.to_m))
    said = [voyage.run(1) and voyage.state.winch for _ in range(110)]
    after = next(each for each in said[10:] if each is None or each.step != "running")
    assert after.step == "stop" or after.change_m < 0
    assert voyage.raised.count("seabed") == 1


def test_the_length_to_shoot_is_shortened_when_the_ground_rises_as_the_warp_runs_out():
    bridge = Bridge(BARE_RIG)
    bridge.drop("sonde", "warp_tension")
    bridge.values |= {"warp_length_port_m": 3.0, "warp_length_starboard_m": 3.0, "seabed_depth_m": 250.0}
    paying = {"warp_length_port_m": 1.0, "warp_length_starboard_m": 1.0}
    bridge.run(20, hold(180))
    first_m = bridge.run(60, **paying).winch.to_m
    bridge.values["seabed_depth_m"] = 130.0
    to_m = bridge.run(20, **paying).winch.to_m
    assert steady_state(BARE_RIG, 1.8, first_m).net_depth_m == pytest.approx(180, abs=6)
    assert steady_state(BARE_RIG, 1.6, to_m).net_depth_m + RIG.net.mouth_height_m / 2 < 130


def advised(rig, order, **values):
    bridge = Bridge(rig)
    bridge.values |= values
    bridge.run(150)
    return bridge.run(6, order)


def test_it_keeps_within_the_warp_on_the_drum_and_the_working_load():
    assert advised(changed(BARE_RIG, "warp", length_m=342), hold(200)).winch.to_m == 340
    limit_kg = steady_state(BARE_RIG, 1.8, 380).tension_n / 9.81 / 0.95
    assert (
        310
        < advised(changed(BARE_RIG, "warp", working_load_kg=limit_kg), hold(220)).winch.to_m
        < 460
        < advised(BARE_RIG, hold(220)).winch.to_m
    )
    assert "slowly" in render(advised(changed(BARE_RIG, "warp", working_load_kg=limit_kg), hold(70)).winch.message)


@pytest.mark.parametrize("sonde_m", [180.0, 280.0])
@pytest.mark.parametrize("speed_m_s", [1.8, 3.2])
def test_a_net_that_is_too_deep_is_never_sent_deeper_whatever_the_model_expects(sonde_m, speed_m_s):
    speeds = {"speed_through_water_m_s": speed_m_s, "speed_over_ground_m_s": speed_m_s}
    bridge = Bridge(BARE_RIG)
    bridge.values |= speeds | {"sonde_depth_m": sonde_m}
    bridge.run(200, hold(150))
    changes_m = [advice.change for state in bridge.states for advice in state.advice if advice.kind == "warp"]
    assert changes_m
    assert max(changes_m) < 0


def test_advice_is_marked_cautious_until_the_model_has_been_proved():
    bridge = Bridge(BARE_RIG)
    bridge.run(30)
    assert bridge.run(1, hold(150)).winch.cautious
    assert not advised(BARE_RIG, hold(150)).winch.cautious
    assert advised(BARE_RIG, HOLD).winch is None


@pytest.mark.parametrize("counter_m", [0.0, 3.0])
def test_on_deck_it_gives_the_warp_to_shoot_and_nothing_to_do_now(counter_m):
    bridge = Bridge(BARE_RIG)
    bridge.drop("sonde", "warp_tension")
    bridge.values |= {"warp_length_port_m": counter_m, "warp_length_starboard_m": counter_m}
    state = bridge.run(10, HOLD)
    assert (state.winch.step, state.advice) == ("shoot", ())
    assert state.winch.to_m == pytest.approx(300, abs=15)


def test_another_warp_or_speed_can_be_tried_and_changes_nothing():
    bridge, untried = Bridge(BARE_RIG), Bridge(BARE_RIG)
    bridge.run(150), untried.run(150)
    longer, faster = bridge.controller.try_out(400, None, None), bridge.controller.try_out(None, 2.1, None)
    assert longer.settled_m == pytest.approx(steady_state(BARE_RIG, 1.8, 400).net_depth_m, abs=3)
    assert np.array(longer.path)[[0, -1], 1] == pytest.approx([SETTLED.net_depth_m, longer.settled_m], abs=4)
    assert faster.settled_m < SETTLED.net_depth_m - 10
    assert bridge.controller.try_out(None, None, longer.settled_m).warp_m == 400
    assert bridge.run(10) == untried.run(10)
