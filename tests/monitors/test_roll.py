import numpy as np
import pytest

from tests.monitors.seas import Waves, motions, random_sea
from trawlwing.calculators.tables import read_motions
from trawlwing.monitors.roll import Series, seaway_period, spectrum
from trawlwing.monitors.roll_test import decay_period
from trawlwing.monitors.roll_trend import follow

T = np.arange(0, 600, 0.5)


@pytest.mark.parametrize("run", ["21337", "21340"])
def test_the_tanker_models_decay_gives_its_period(shared, run):
    roll, _ = read_motions(shared / f"data/roll/kvlcc2_decay_{run}.csv")
    assert decay_period(roll).period_s == pytest.approx(2.54, rel=0.01)


@pytest.mark.parametrize("day", ["20140801_a", "20140801_b", "20140807"])
def test_the_icebreaker_under_way_gives_no_period_and_seldom_one_if_magnified(shared, day):
    roll, heave = read_motions(shared / f"data/roll/palmer_{day}.csv")
    assert decay_period(roll) is None
    assert {found for _, found in follow(roll, heave)} == {"small"}
    magnified = [found for _, found in follow(Series(roll.t, 5 * roll.values), heave)]
    assert magnified.count("forced") >= 0.75 * len(magnified)


@pytest.mark.parametrize(("damping", "list_deg", "rate_hz"), [(0.02, 0, 25), (0.07, 2, 10), (0.04, -3, 3)])
def test_a_noisy_roll_test_with_a_list(damping, list_deg, rate_hz):
    t = np.arange(0, 60, 1 / rate_hz)
    envelope = np.where(t < 15, (t / 15) ** 3, np.exp(-damping * 2 * np.pi / 3.6 * (t - 15)))
    heel = (
        list_deg + 8 * envelope * np.cos(2 * np.pi * (t - 15) / 3.6) + np.random.default_rng(1).normal(0, 0.05, len(t))
    )
    found = decay_period(Series(t, heel))
    assert found.period_s == pytest.approx(3.6, rel=0.01)
    assert found.damping == pytest.approx(damping, rel=0.2)


def test_her_own_period_is_found_under_a_swell_that_rolls_her_more():
    t, roll, heave = motions(3, 6.0, [Waves(0.5, 5.5, 60)], seconds=600)
    roll, heave = roll + 3 * np.sin(2 * np.pi * t / 14), heave + 2 * np.cos(2 * np.pi * t / 14)
    periods_s, strength = spectrum(Series(t, roll))
    assert periods_s[strength.argmax()] > 11
    assert seaway_period(Series(t, roll), Series(t, heave)).period_s == pytest.approx(6, rel=0.04)


def test_intervals_hold_the_truth_in_random_seas_and_none_is_taken_for_a_roll_test():
    rng, held = np.random.default_rng(77), []
    for _ in range(120):
        period_s = rng.uniform(3, 13)
        t, roll, heave = motions(rng, period_s, random_sea(rng), rng.uniform(0.03, 0.13), seconds=600)
        assert decay_period(Series(t, roll)) is None
        if not isinstance(found := seaway_period(Series(t, roll), Series(t, heave)), str):
            held.append(abs(found.period_s / period_s - 1) <= found.error)
    assert len(held) > 45
    assert np.mean(held) > 0.88


@pytest.mark.parametrize(
    ("t", "amplitude", "doubt"),
    [
        (T, 5, "forced"),
        (T, 0.5, "small"),
        (T[:400], 5, "short"),
        (T[::8], 5, "slow"),
        (np.delete(T, range(300, 400)), 5, "short"),
    ],
)
def test_regular_waves_and_poor_records_give_a_reason(t, amplitude, doubt):
    roll = Series(t, amplitude * np.sin(2 * np.pi * t / 11.3) + np.random.default_rng(0).normal(0, 0.2, len(t)))
    assert seaway_period(roll, None) == doubt
    assert decay_period(roll) is None


def test_noise_has_no_period():
    for noise in np.random.default_rng(0).normal(0, 3, (30, 2, len(T))):
        assert seaway_period(Series(T, noise[0]), Series(T, noise[1])) == "forced"
