import pytest

from tests.monitors.trials import in_short_crested_seas, on_the_simulator
from trawlwing.core import Core, Setup
from trawlwing.simulator.scenario import Change, load_scenario
from trawlwing.simulator.trawler import Trawler


class Tow:
    def __init__(self, name):
        self.boat = boat = Trawler(load_scenario(name, seed=2))
        self.core = Core(Setup(rig=boat.scenario.rig, vessel=boat.vessel, links=boat.links))
        self.raised_t = {}

    def until(self, end_t):
        while self.boat.t < end_t:
            lines = self.boat.step()
            tick = self.core.tick(self.boat.t, lines)
            for condition in tick.report.conditions:
                self.raised_t.setdefault(condition.id, self.boat.t)
        return tick


def test_through_the_wires_a_swell_is_not_flagged_and_a_quarter_of_gm_is():
    tow = Tow("stability")
    report = tow.until(2699).report
    assert not tow.raised_t
    assert (report.doors.missing, report.power.missing, report.stability.missing) == (None, None, None)
    assert report.stability.gm_low_m < tow.boat.truth.gm_m < report.stability.gm_high_m
    tick = tow.until(2700 + 15 * 60)
    assert list(tow.raised_t) == ["gm"]
    assert "gm" in [alert.id for alert in tick.state.alerts]
    assert tick.report.stability.gm_change_share == pytest.approx(-0.25, abs=0.05)


def test_a_collapsed_door_is_flagged_within_two_minutes():
    tow = Tow("steady")
    tow.until(300)
    tow.boat.change(Change(fault="door_collapsed"))
    tow.until(420)
    assert tow.raised_t["door_spread"] > 300


@pytest.mark.parametrize(("trial", "least_flagged"), [(on_the_simulator, 0.85), (in_short_crested_seas, 0.6)])
def test_over_many_ships_and_seas(trial, least_flagged):
    outcomes = [trial(seed) for seed in range(12)]
    assert not any(outcome.false_alert for outcome in outcomes)
    flagged = [outcome.flagged_after_s is not None for outcome in outcomes if outcome.known_before]
    assert len(flagged) >= 4
    assert sum(flagged) >= least_flagged * len(flagged)
