"""The scores of a boat with no wings."""

import pytest

from tests.simulator.boats import calm_boat, scenario
from trawlwing.bench.promises import promise_figures, promises
from trawlwing.bench.scores import score
from trawlwing.bench.towing import Who, tow, tow_with
from trawlwing.control.messages import Message
from trawlwing.control.state import Advice, State
from trawlwing.simulator.helmsman import Helmsman

PLAIN = scenario("no-wings").rig
FEW = {name: {"fitted": False} for name in ("motion", "wind", "engine")}


def test_the_rule_of_thumb_reaches_a_depth_and_each_start_counts_as_work():
    events = [{"t_s": 1, "order": {"mode": "standby"}}, {"t_s": 2, "order": {"mode": "manual", "angle_deg": 0}}]
    events.append({"t_s": 310, "order": {"mode": "hold", "depth_m": 130}})
    record = tow_with(scenario(rig=PLAIN, duration_s=900, devices=FEW, events=events), Who.RULE)
    first, last, flown = record.seconds[0].truth, record.seconds[-1].truth, score(record)
    assert abs(first.net_depth_m - 130) > 20
    assert last.net_depth_m == pytest.approx(130, abs=5)
    work_m = flown.winch_work_m_min * 10 - 20 * flown.starts_h / 6
    assert flown.starts_h > 0
    assert abs(last.warp_length_m[0] - 300) - 2 < work_m < 2 * abs(last.warp_length_m[0] - 300)
    assert flown.promises == ()


def test_a_promise_is_held_to_its_depth_and_time():
    def promised(depth_m, in_s):
        boat = calm_boat(rig=PLAIN, duration_s=260, devices=FEW)

        def pilot(lines, order):
            change_m = 330 - boat.winches.out_m
            return None, State(
                boat.t, advice=(Advice("warp", change_m, depth_m, in_s, Message("any")),) * (change_m > 1)
            )

        record = tow(boat, pilot, Helmsman(boat.winches, 1))
        (promise,) = promises(record)
        return promise, record.seconds[int(promise.t) + 199].truth.net_depth_m

    wrong, true_m = promised(60, 200)
    assert (wrong.miss_m, wrong.arrived_s) == (true_m - 60, None)
    right, _ = promised(true_m, 200)
    assert right.miss_m == 0
    assert 50 < right.arrived_s < 200
    figures = promise_figures([wrong, right, right._replace(miss_m=None, arrived_s=None)])
    assert (figures["made"], figures["fell_due"], figures["never_arrived"]) == (3, 2, 1)
    assert figures["median_late_s"] == right.arrived_s - 200
