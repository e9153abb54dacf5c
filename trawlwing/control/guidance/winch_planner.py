"""Finds the next run of the winch: when to start it, and how far to go.

A person runs a winch at one speed, and every start is work. So the choice is among a few hundred runs, each a start
time and a length, and each is tried together with the best second run to follow it. The cost is the squared depth
error over the forecast and for a while after it, the work, and a steep penalty for going below the floor. The gear is
nearly linear over one run, so the net's path for a run is the forecast plus a row of one table. A run also moves the
net along the track: hauling 200 m brings a bank 200 m nearer.
"""

from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.guidance.forecast import STEPS, Forecast, WinchEffect

REST_S = 45.0  # after a run, for the person and for the sonde to show what it did
_START_M = 40.0  # starting the winch is as much work as running so far
_WORK_S_M = 8.0  # a metre of running is worth the tolerated error, squared, for so many seconds
_DISCOUNT_S = 220.0  # further ahead, runs that are not planned here will have their say
_FLOOR_DISCOUNT_S = 500.0
_AFTERWARD_S = 25.0  # for which the settled error counts
_FLOOR_WEIGHT, _FLOOR_WEIGHT_M = 30.0, 200.0  # of the square of a breach, and of the breach itself
# Against the floor, a dive counts for this share more: a gear that slows sinks further than the linear answer says.
_SINKING_DOUBT, _MOST_SINKING_DOUBT_M = 0.2, 5.0
_ANSWERS_AFTER_S = 3.0
_SHORTEST_RUN_M = 9.5

# Times are counted in eighths of a step of the forecast.
_FINE = 8
_STARTS = _FINE * np.array([0, 1, 2, 4, 6, 9, 12, 16, 20])
_FIRST_STARTS = 6  # the later ones are for second runs only
_LENGTHS = np.unique(np.geomspace(4, 230, 19).round().astype(int))
_START, _LENGTH = (grid.ravel() for grid in np.meshgrid(_STARTS, _LENGTHS, indexing="ij"))
_STEP_TIMES = np.append(np.arange(STEPS + 1), STEPS)
_SINCE_START = np.maximum(_FINE * _STEP_TIMES - _START[:, None], 0)
_SINCE_STOP = np.maximum(_SINCE_START - _LENGTH[:, None], 0)
_FINE_TIMES = np.arange(_FINE * STEPS + 1) / _FINE
_BEGIN, _END = np.tile(_START, 2), np.tile(_START + _LENGTH, 2)  # hauls, then pay-outs
_FIRSTS = np.flatnonzero(_STARTS[_FIRST_STARTS - 1] >= _BEGIN)
_PAUSE = _BEGIN - _END[_FIRSTS, None]
_REFINEMENTS = np.geomspace(0.8, 1.25, 11)


class WinchTask(NamedTuple):
    """The arrays are on the forecast's steps."""

    places_m: Array
    path_m: Array  # if the winch is left alone
    settled_m: float
    aim_m: Array
    weight: Array
    floor_m: Array
    tolerance_m: float  # an error that is barely worth a run
    effects: tuple[WinchEffect, WinchEffect]  # hauling, and paying out
    room_m: tuple[float, float]  # the most that may be hauled (negative) and paid out
    may_pay_out_now: bool
    start_s: tuple[float, float]  # the soonest and the latest that the run may start


class WinchRun(NamedTuple):
    in_s: float
    change_m: float


def plan_winch(ahead: Forecast, task: WinchTask) -> WinchRun | None:
    """None if the winch is best left alone."""
    step_s = float(ahead.times_s[1])
    fine_s, cost = step_s / _FINE, _Cost(task, step_s)
    tables = [_answer(ahead, effect, step_s * _FINE_TIMES) for effect in task.effects]
    moves_m = np.concatenate([table.take(_SINCE_START, 1) - table.take(_SINCE_STOP, 1) for table in tables], axis=1)
    change_m = np.concatenate([effect.payout_m_s * fine_s * _LENGTH for effect in task.effects])
    moves_m[0, :, -1] = change_m * np.repeat([effect.per_warp for effect in task.effects], len(_LENGTH))

    # The best second run for each first, by the squared error alone, which is quick.
    work, linear_m = cost.work(change_m), cost.linear_m(moves_m)
    weighted = linear_m * cost.weight
    later_work = work * np.exp(_BEGIN * fine_s / -_DISCOUNT_S)
    together = later_work + (weighted * (linear_m + 2 * cost.error_m)).sum(axis=1) + 2 * weighted[_FIRSTS] @ linear_m.T
    together[_PAUSE * fine_s < REST_S] = np.inf
    seconds = together.argmin(axis=1)
    first_m, starts_s = change_m[_FIRSTS], _BEGIN[_FIRSTS] * fine_s
    both_m, (least_m, most_m) = first_m + change_m[seconds], task.room_m
    has_second = (_PAUSE.max(axis=1) * fine_s >= REST_S) & (both_m >= least_m) & (both_m <= most_m)

    allowed = (
        (np.abs(first_m) >= _SHORTEST_RUN_M)
        & (first_m >= least_m)
        & (first_m <= most_m)
        & (starts_s >= task.start_s[0] - step_s / 2)
    )
    allowed &= starts_s <= task.start_s[1]
    tried = np.flatnonzero(allowed & (task.may_pay_out_now | (first_m < 0) | (starts_s > 0)))
    if not len(tried):
        return None
    firsts_m, seconds = moves_m[:, _FIRSTS[tried]], seconds[tried]
    single = cost.of(firsts_m)
    paired = np.where(has_second[tried], cost.of(firsts_m + moves_m[:, seconds]) + later_work[seconds], np.inf)
    total = np.minimum(single, paired) + work[_FIRSTS[tried]]
    best = int(total.argmin())
    if not total[best] < cost.of(np.zeros((2, 1, STEPS + 2)))[0]:
        return None

    # The lengths tried are a quarter apart, so look between them.
    start_s, sizes_m = float(starts_s[tried[best]]), np.clip(first_m[tried[best]] * _REFINEMENTS, least_m, most_m)
    effect, since_s = task.effects[bool(sizes_m[0] > 0)], step_s * _STEP_TIMES - start_s
    finer_m = _answer(ahead, effect, since_s[None]) - _answer(
        ahead, effect, since_s - sizes_m[:, None] / effect.payout_m_s
    )
    finer_m[0, :, -1] = effect.per_warp * sizes_m
    finer_m += moves_m[:, seconds[best], None] * (paired[best] < single[best])
    size_m = sizes_m[(cost.of(finer_m) + cost.work(sizes_m)).argmin()]
    return WinchRun(max(start_s, task.start_s[0]), float(size_m))


def _answer(ahead: Forecast, effect: WinchEffect, times_s: Array) -> Array:
    """How much deeper the net is, and how much further astern, so long after being told to start the winch."""
    times_s = times_s - _ANSWERS_AFTER_S
    return np.array((effect.deepening_m(ahead.lags, times_s), effect.astern_m(times_s)))


class _Cost:
    """In m² of depth error times seconds. The last column of each row is where the net settles."""

    def __init__(self, task: WinchTask, step_s: float) -> None:
        self._task, self._per_m = task, _WORK_S_M * task.tolerance_m**2
        self._path_m, self._places_m = np.append(task.path_m, task.settled_m), task.places_m[_STEP_TIMES]
        self.error_m = self._path_m - task.aim_m[_STEP_TIMES]
        self.weight = step_s * task.weight[_STEP_TIMES] * np.exp(_STEP_TIMES * step_s / -_DISCOUNT_S)
        self.weight[-1] = _AFTERWARD_S * task.weight[-1]
        self._floor_weight = step_s * np.exp(_STEP_TIMES * step_s / -_FLOOR_DISCOUNT_S)

    def work(self, change_m: Array) -> Array:
        return self._per_m * (_START_M + np.abs(change_m))

    def linear_m(self, moves_m: Array) -> Array:
        """The change in the error, to first order: a net that falls astern meets each part of the aim later."""
        slope = np.append(np.gradient(self._task.aim_m, self._task.places_m[1] - self._task.places_m[0]), 0.0)
        return np.asarray(moves_m[0] + slope * moves_m[1])

    def of(self, moves_m: Array) -> Array:
        """For each row of changes to the net's depth and place."""
        task, depths_m, places_m = self._task, self._path_m + moves_m[0], self._places_m - moves_m[1]
        places_m[:, -1] = np.inf
        cost = (depths_m - np.interp(places_m, task.places_m, task.aim_m)) ** 2 @ self.weight
        depths_m += np.clip(_SINKING_DOUBT * moves_m[0], 0.0, _MOST_SINKING_DOUBT_M)
        if depths_m.max() > task.floor_m.min():
            breach_m = np.maximum(depths_m - np.interp(places_m, task.places_m, task.floor_m), 0.0)
            cost += (breach_m * (_FLOOR_WEIGHT * breach_m + _FLOOR_WEIGHT_M)) @ self._floor_weight
        return np.asarray(cost)
