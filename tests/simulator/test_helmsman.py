import pytest

from trawlwing.simulator.helmsman import Helmsman, Told
from trawlwing.simulator.winches import Winches


def work(told, seconds=300, seed=1, **options):
    """The length at the end, and when he started the winch. `told` is given the time and the length."""
    winches = Winches(300.0, 0.6)
    helmsman, starts = Helmsman(winches, seed, **options), []
    for t in range(seconds):
        winches.step({})
        starts += [t] * helmsman.step(t, told(t, winches.out_m))
    return winches.out_m, starts


def countdown(length_m):
    return lambda t, out_m: Told(length_m - out_m if abs(length_m - out_m) > 1 else 0)


@pytest.mark.parametrize("length_m", [385, 240])
def test_he_follows_the_count_late_and_not_to_the_metre(length_m):
    runs = [work(countdown(length_m), seed=seed) for seed in range(20)]
    misses = [abs(out_m - length_m) for out_m, _ in runs]
    assert 0.5 < max(misses) < 4
    assert all(10 <= starts[0] <= 31 for _, starts in runs)
    assert sum(len(starts) for _, starts in runs) <= 22


def test_he_stops_when_the_advice_goes_and_misses_advice_that_flickers():
    out_m, (start_t,) = work(lambda t, out_m: Told(500 - out_m if t < 100 else 0))
    assert out_m - 300 == pytest.approx(0.6 * (102 - start_t), abs=3)
    assert work(lambda t, out_m: Told(50 * (t % 9 > 0))) == (300, [])


def test_he_does_not_run_for_ever_on_a_count_that_stands_still():
    assert work(lambda t, out_m: Told(20), seconds=400)[1][2:]


def test_on_a_seabed_warning_he_hauls_whatever_the_advice_says():
    for options in ({}, {"takes_advice": False}):
        out_m, starts = work(lambda t, out_m: Told(40 * (t < 40), seabed=t < 40), **options)
        assert (out_m, len(starts)) == (pytest.approx(270, abs=4), 1)
    assert work(lambda t, out_m: Told(seabed=True), seconds=2000)[0] == pytest.approx(50, abs=3)


def test_he_leaves_the_winch_to_whoever_is_hauling_the_gear_aboard():
    winches = Winches(300.0, 0.6)
    helmsman = Helmsman(winches, 1)
    for t in range(900):
        winches.wanted_m = 0.0 if t == 60 else winches.wanted_m
        winches.step({})
        helmsman.step(t, Told(100))
    assert winches.out_m == 0
