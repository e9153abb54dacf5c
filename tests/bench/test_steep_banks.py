import pytest

from trawlwing.bench.random_tows import faulty_tow
from trawlwing.bench.towing import tow_on_watch


@pytest.mark.parametrize("seed", [50908, 50916, 50986])
def test_a_haul_that_lifts_less_than_was_forecast_still_clears_the_bank(seed):
    tow = tow_on_watch(faulty_tow(seed, False, ()))
    clearances_m = [second.truth.clearance_m for second in tow.seconds if second.truth.clearance_m is not None]
    assert 5 < min(clearances_m) < 25
