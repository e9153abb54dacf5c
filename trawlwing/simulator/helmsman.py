"""A person at the winch, who acts on what the display tells him: late, and not to the metre."""

import math
from random import Random
from typing import NamedTuple

from trawlwing.simulator.winches import LONGEST_WARP_M, SHORTEST_TOWING_WARP_M, Winches

NOTICES_S = (10, 30)  # from an instruction or a warning to the winch turning
_STOPS_S = (1, 3)  # from "stop" to his hand moving
_MISSES_BY_M = 1.5  # standard deviation of where he stops
_NOT_WORTH_A_START_M = 3.0
_OVERRUN = 1.5  # he stops at this multiple of what he was first told, even if the count has not run out
_HAULS_SHARE, _HAULS_AT_LEAST_M = 0.1, 20.0  # on a seabed warning that comes with no figure


class Told(NamedTuple):
    change_m: float = 0.0  # of warp, still to pay out, or to haul if negative
    seabed: bool = False  # a seabed warning or alarm stands


class _Run(NamedTuple):
    direction: float
    miss_m: float
    furthest_m: float  # the length at which he stops, whatever he is told
    by_advice: bool


class Helmsman:
    """He keeps his hands off while somebody else runs the winch, and never pays out under a seabed warning."""

    def __init__(self, winches: Winches, seed: int, takes_advice: bool = True) -> None:
        self._winches, self._takes_advice = winches, takes_advice
        self._rng = Random(f"{seed} helmsman")
        self._run: _Run | None = None
        self._acts_t = math.inf  # when he starts, or stops if he is running
        self._set_m = winches.wanted_m

    def step(self, t: float, told: Told) -> bool:
        """True in the second in which he starts the winch."""
        winches = self._winches
        change_m = told.change_m if self._takes_advice and not (told.seabed and told.change_m > 0) else 0.0
        if self._run and (winches.wanted_m != self._set_m or not winches.running):
            self._run, self._acts_t = None, math.inf
        if self._run:
            self._follow(t, self._run, change_m)
            return False
        by_advice = abs(change_m) >= _NOT_WORTH_A_START_M
        if not by_advice:
            change_m = -max(_HAULS_SHARE * winches.out_m, _HAULS_AT_LEAST_M) * told.seabed
        possible_m = min(max(winches.out_m + change_m, SHORTEST_TOWING_WARP_M), LONGEST_WARP_M) - winches.out_m
        busy = winches.running or winches.out_m < SHORTEST_TOWING_WARP_M
        if busy or abs(possible_m) < _NOT_WORTH_A_START_M:
            self._acts_t = math.inf
        elif self._acts_t == math.inf:
            self._acts_t = t + self._rng.uniform(*NOTICES_S)
        elif t >= self._acts_t:
            miss_m, furthest_m = self._rng.gauss(0, _MISSES_BY_M), winches.out_m + _OVERRUN * change_m
            self._run, self._acts_t = _Run(math.copysign(1, change_m), miss_m, furthest_m, by_advice), math.inf
            self._aim(self._run, change_m)
            return True
        return False

    def _follow(self, t: float, run: _Run, change_m: float) -> None:
        if not run.by_advice:
            return
        if change_m * run.direction > 0:
            self._acts_t = math.inf
            self._aim(run, change_m)
        elif self._acts_t == math.inf:
            self._acts_t = t + self._rng.uniform(*_STOPS_S)
        elif t >= self._acts_t:
            self._winches.stop()
            self._run, self._acts_t = None, math.inf

    def _aim(self, run: _Run, change_m: float) -> None:
        out_m = self._winches.out_m
        to_run_m = min((change_m + run.miss_m) * run.direction, (run.furthest_m - out_m) * run.direction)
        length_m = out_m + max(to_run_m, 0.0) * run.direction
        self._set_m = self._winches.wanted_m = min(max(length_m, SHORTEST_TOWING_WARP_M), LONGEST_WARP_M)
