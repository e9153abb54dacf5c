"""Finds the next run of the winch: when to start it, and how far to go.

A person runs a winch at one speed, and every start is work. So the choice is among a few hundred runs, each a start
time and a length, and each is tried together with the best second run to follow it. The cost is the squared depth
error over the forecast and for a while after it, the work, and a steep penalty for going below the floor. The gear is
nearly linear over one run, so the net's path for a run is the forecast plus a row of one table.
"""

from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.guidance.forecast import HORIZON_LAGS, STEPS, Forecast, WinchEffect

REST_S = 45.0  # after a run, for the person and for the sonde to show what it did
_START_M = 20.0  # starting the winch is as much work as running so far
_WORK_S_M = 14.0  # a metre of running is worth the tolerated error, squared, for so many seconds
_DISCOUNT_LAGS = 1.5
_AFTERWARD_S = 200.0  # for which the settled error counts
_FLOOR_WEIGHT, _FLOOR_WEIGHT_M = 30.0, 200.0  # of the square of a breach, and of the breach itself
_ANSWERS_AFTER_S = 3.0

# Times are counted in eighths of a step of the forecast.
_FINE = 8
_STARTS = _FINE * np.array([0, 1, 2, 4, 6, 9, 12, 16, 20])
_FIRST_STARTS = 6  # the later ones are for second runs only
_LENGTHS = np.unique(np.geomspace(4, 230, 19).round().astype(int))
_START, _LENGTH = (grid.ravel() for grid in np.meshgrid(_STARTS, _LENGTHS, indexing="ij"))
_SINCE_START = np.maximum(_FINE * np.arange(STEPS + 1) - _START[:, None], 0)
_SINCE_STOP = np.maximum(_SINCE_START - _LENGTH[:, None], 0)
_FINE_TIMES = np.arange(_FINE * STEPS + 1) / _FINE
_BEGIN, _END = np.tile(_START, 2), np.tile(_START + _LENGTH, 2)  # hauls, then pay-outs
_FIRSTS = np.flatnonzero(_STARTS[_FIRST_STARTS - 1] >= _BEGIN)
_PAUSE = _BEGIN - _END[_FIRSTS, None]
_DISCOUNT = np.exp(-np.arange(STEPS + 1) * HORIZON_LAGS / STEPS / _DISCOUNT_LAGS)
_REFINEMENTS = np.geomspace(0.8, 1.25, 11)
_FORBIDDEN = 1e18


class WinchTask(NamedTuple):
    """The arrays are on the forecast's steps."""

    path_m: Array  # if the winch is left alone
    settled_m: float
    aim_m: Array
    weight: Array
    floor_m: Array
    tolerance_m: float  # an error that is barely worth a run
    effects: tuple[WinchEffect, WinchEffect]  # hauling, and paying out
    room_m: tuple[float, float]  # the most that may be hauled (negative) and paid out
    may_pay_out_now: bool
    earliest_s: float


class WinchRun(NamedTuple):
    in_s: float
    change_m: float


def plan_winch(ahead: Forecast, task: WinchTask) -> WinchRun | None:
    """None if the winch is best left alone."""
    step_s = float(ahead.times_s[1])
    fine_s = step_s / _FINE
    # The last column of each row is where the net settles.
    rows, changes_m = [], []
    for effect in task.effects:
        table = effect.deepening_m(ahead.lags, step_s * _FINE_TIMES - _ANSWERS_AFTER_S)
        changes_m.append(effect.payout_m_s * fine_s * _LENGTH)
        rows.append(
            np.column_stack((table.take(_SINCE_START) - table.take(_SINCE_STOP), effect.per_warp * changes_m[-1]))
        )
    moves_m, change_m = np.concatenate(rows), np.concatenate(changes_m)

    cost = _Cost(task, step_s)
    work = cost.work(change_m)
    weighted = moves_m * cost.weight
    alone = work + (weighted * moves_m).sum(axis=1) + 2 * weighted @ cost.error_m
    together = alone + 2 * weighted[_FIRSTS] @ moves_m.T
    together[_PAUSE * fine_s < REST_S] = _FORBIDDEN
    seconds = together.argmin(axis=1)
    second_m = change_m[_FIRSTS] + change_m[seconds]
    has_second = (together.min(axis=1) < _FORBIDDEN) & (second_m >= task.room_m[0]) & (second_m <= task.room_m[1])

    single = cost.of(moves_m[_FIRSTS])
    paired = np.where(has_second, cost.of(moves_m[_FIRSTS] + moves_m[seconds]) + work[seconds], np.inf)
    total = np.minimum(single, paired) + work[_FIRSTS]
    first_m, starts_s = change_m[_FIRSTS], _BEGIN[_FIRSTS] * fine_s
    total[(first_m < task.room_m[0]) | (first_m > task.room_m[1]) | (starts_s < task.earliest_s - step_s / 2)] = np.inf
    if not task.may_pay_out_now:
        total[(first_m > 0) & (starts_s == 0)] = np.inf
    best = int(total.argmin())
    if not total[best] < cost.of(np.zeros((1, STEPS + 2)))[0]:
        return None

    # The lengths tried are a quarter apart, so look between them.
    sizes_m = np.clip(first_m[best] * _REFINEMENTS, *task.room_m)
    effect, since_s = task.effects[bool(first_m[best] > 0)], ahead.times_s - starts_s[best] - _ANSWERS_AFTER_S
    stopped = effect.deepening_m(ahead.lags, since_s - sizes_m[:, None] / effect.payout_m_s)
    finer_m = np.column_stack((effect.deepening_m(ahead.lags, since_s) - stopped, effect.per_warp * sizes_m))
    finer_m += moves_m[seconds[best]] * (paired[best] < single[best])
    size_m = sizes_m[(cost.of(finer_m) + cost.work(sizes_m)).argmin()]
    return WinchRun(max(float(starts_s[best]), task.earliest_s), float(size_m))


class _Cost:
    """In m² of depth error times seconds."""

    def __init__(self, task: WinchTask, step_s: float) -> None:
        path_m = np.append(task.path_m, task.settled_m)
        self.error_m = path_m - np.append(task.aim_m, task.aim_m[-1])
        self.weight = np.append(step_s * task.weight * _DISCOUNT, _AFTERWARD_S * task.weight[-1] * _DISCOUNT[-1])
        self._spare_m = np.append(task.floor_m, task.floor_m[-1]) - path_m
        self._floor_weight = step_s * np.append(_DISCOUNT, _DISCOUNT[-1])
        self._per_m = _WORK_S_M * task.tolerance_m**2

    def work(self, change_m: Array) -> Array:
        return self._per_m * (_START_M + np.abs(change_m))

    def of(self, moves_m: Array) -> Array:
        """For each row of changes to the path."""
        cost = (moves_m + self.error_m) ** 2 @ self.weight
        if moves_m.max() > self._spare_m.min():
            breach_m = np.maximum(moves_m - self._spare_m, 0.0)
            cost += (breach_m * (_FLOOR_WEIGHT * breach_m + _FLOOR_WEIGHT_M)) @ self._floor_weight
        return np.asarray(cost)
