"""The search for the PID's gains."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import repeat
from statistics import geometric_mean

from trawlwing.bench.random_tows import fishing_tow
from trawlwing.bench.rivals import Gains
from trawlwing.bench.scores import score
from trawlwing.bench.towing import Who, tow_with
from trawlwing.simulator.scenario import Scenario

FIRST_SEED = 1_000_000  # far from those that campaigns use
_TRAVEL_WEIGHT = 0.1  # twice the travel has to buy 7 % less error
_FACTORS = (1.6, 1.25)


def _cost(scenario: Scenario, gains: Gains) -> float:
    flown = score(tow_with(scenario, Who.PID, gains))
    assert flown
    return float(flown.rms_m * flown.travel_deg_min**_TRAVEL_WEIGHT)


def tune(start: Gains, tows: int, pool: Executor) -> Iterator[tuple[Gains, float]]:
    scenarios = list(pool.map(fishing_tow, range(FIRST_SEED, FIRST_SEED + tows)))
    return search(start, lambda gains: geometric_mean(pool.map(_cost, scenarios, repeat(gains))))


def search(start: Gains, cost: Callable[[Gains], float]) -> Iterator[tuple[Gains, float]]:
    """A compass search, one gain at a time. Gives the gains and their cost at the start and at each improvement."""
    best, costs = start, {start: cost(start)}
    yield best, costs[best]
    for factor in _FACTORS:
        before = None
        while best != before:
            before = best
            for name in Gains._fields:
                for step in (factor, 1 / factor):
                    trial = best._replace(**{name: float(f"{getattr(best, name) * step:.3g}")})
                    if trial not in costs:
                        costs[trial] = cost(trial)
                    if costs[trial] < 0.997 * costs[best]:
                        best = trial
                        yield best, costs[best]
                        break
