from math import hypot

import pytest

from tests.control.rigs import RIG
from trawlwing.control.estimation import gear_state
from trawlwing.control.estimation.gear import Towing
from trawlwing.control.estimation.gear_filter import GearFilter


def test_doubt_about_what_no_tow_shows_stays_bounded_over_a_season():
    towing, learned = Towing(1.8, 300, 0, 0, 0), None
    first = GearFilter(RIG, None, 0, towing, 0.05).covariance.diagonal()[gear_state.KEPT]
    for _ in range(200):
        gear = GearFilter(RIG, learned, 0, towing, 0.05)
        for _ in range(20):
            gear.inflate_learned_variance(0.04)
        learned = gear_state.to_learned(gear.mean, gear.covariance, 1.8, 3600)
    last = gear.covariance.diagonal()[gear_state.KEPT]
    assert (first < last).all()
    assert (last < 5 * first).all()


@pytest.mark.parametrize("deeper_m", [60, -60])
def test_a_net_that_is_not_at_the_depth_of_its_model_keeps_its_distance_from_the_ship(deeper_m):
    gear_filter = GearFilter(RIG, None, 0, Towing(1.8, 300, 0, 0, 0), 0.05)
    hung = gear_filter.frozen()
    gear_filter.mean[gear_state.NET] += deeper_m
    moved = gear_filter.frozen()
    assert hypot(moved.depth_m, moved.layback_m) == pytest.approx(hypot(hung.depth_m, hung.layback_m))
