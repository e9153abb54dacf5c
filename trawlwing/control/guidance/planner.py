"""Predictive control: the cheapest few wing moves that keep the net on its reference and inside its limits.

The unknowns are changes of settled depth, which the inverted model then turns into angles. That keeps the problem a
small convex one, however crooked the lift curve is. Each move is split into a deeper and a shallower part, so that
motor travel is counted in full and a move that does not pay is not made at all.
"""

from math import isfinite
from typing import NamedTuple

import daqp
import numpy as np

from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.guidance.forecast import HORIZON_LAGS, STEPS, Forecast
from trawlwing.control.guidance.reference import DepthReference

REPLAN_S = 5.0
_FIRST_MOVE_GAIN = 1.1  # a little more than is due before the next plan, for the drive's own lag
_HARD_UP = 0.98
_DISCOUNT_LAGS = 0.4
_FLOOR_WEIGHT, _CEILING_SHARE = 60.0, 0.1
_TRUSTED_LIFT = 0.85  # of a climb, against the seabed: starting early leaves something in hand for a weak wing
_MOST_ITERATIONS = 250

# The unknowns are the deeper parts of the moves, their shallower parts, and a slack for each stretch of the horizon.
# Limits are soft, a stretch at a time: a breach that cannot be helped now must not excuse a later one.
_MOVE_SPANS = np.diff([0, 1, 2, 4, 6, 9, 12, 16, 21, 27, STEPS])
_MOVES, _STRETCHES = len(_MOVE_SPANS), 9
_UNKNOWNS = 2 * _MOVES + _STRETCHES
_AS_MOVES = np.hstack((np.eye(_MOVES), -np.eye(_MOVES), np.zeros((_MOVES, _STRETCHES))))
_SO_FAR = np.tri(_MOVES) @ _AS_MOVES
_SHARE_IN_STEP = np.repeat(_AS_MOVES / _MOVE_SPANS[:, None], _MOVE_SPANS, axis=0)  # a move is spread over its steps
_SLACK_OF_STEP = np.repeat(np.eye(_UNKNOWNS)[2 * _MOVES :], STEPS // _STRETCHES, axis=0)
_IS_SLACK = _SLACK_OF_STEP.any(axis=0)
_PER_RATE_PENALTY = 2 / _MOVE_SPANS @ np.abs(_AS_MOVES)
_MOST_STEPS = np.where(_IS_SLACK, 1e9, _MOVE_SPANS @ np.abs(_AS_MOVES))
_DOWNWARD = np.where(_AS_MOVES.sum(axis=0) < 0, _TRUSTED_LIFT, 1.0)
_LOWER = np.repeat((0.0, -1e30), (_UNKNOWNS, _MOVES + 2 * STEPS))
_MID_STEP = (np.eye(STEPS + 1) + np.eye(STEPS + 1, k=-1)) / 2
_SINCE_STEP = np.maximum(np.arange(1, STEPS + 1)[:, None] - np.arange(STEPS), 0)
# The far part of the plan will be made again, with better knowledge, before it is flown.
_DISCOUNT = np.exp(-np.arange(STEPS) * HORIZON_LAGS / STEPS / _DISCOUNT_LAGS)
_DISCOUNT *= 2 / _DISCOUNT.sum()  # twice, since the solver halves its quadratic term


class WingLimits(NamedTuple):
    """What the wings can do, in metres of settled depth from where they are now."""

    shallower_m: float
    deeper_m: float
    rate_m_s: float


class Weights(NamedTuple):
    """Against the mean square error over the horizon, in m²."""

    travel_m: float  # of each metre of settled depth moved
    rate_penalty: float  # of its square, which spreads a large move out


class Plan(NamedTuple):
    move_m: float  # to make now
    path_m: Array


def plan(ahead: Forecast, reference: DepthReference, limits: WingLimits, weights: Weights) -> Plan | None:
    """None if the solver has not finished within its bound."""
    step_s = float(ahead.times_s[1])
    effect = (_MID_STEP @ ahead.response).take(_SINCE_STEP) @ _SHARE_IN_STEP  # of each unknown, at each step
    unsteered_m = ahead.unsteered_m[1:]
    weighted = effect.T * (reference.weight[1:] * _DISCOUNT)
    hessian = weighted @ effect
    hessian.ravel()[:: _UNKNOWNS + 1] += weights.rate_penalty * _PER_RATE_PENALTY + _FLOOR_WEIGHT * _IS_SLACK
    cost = weighted @ (unsteered_m - reference.depth_m[1:]) + np.where(_IS_SLACK, _FLOOR_WEIGHT / 4, weights.travel_m)

    rows, uppers = [_SO_FAR], [limits.rate_m_s * step_s * _MOST_STEPS, np.full(_MOVES, max(limits.deeper_m, 0.0))]
    # Only the limits that the wings could reach are worth a row.
    for way, spare_m, reach_m, give in (
        (_DOWNWARD, reference.floor_m[1:] - unsteered_m, limits.deeper_m, 1.0),
        (
            -1.0,
            unsteered_m - np.minimum(reference.ceiling_m, reference.floor_m[1:]),
            limits.shallower_m,
            _CEILING_SHARE**-0.5,
        ),
    ):
        near = (spare_m < reach_m * ahead.response[1:]).nonzero()[0]
        if len(near):
            rows.append((way * effect - give * _SLACK_OF_STEP)[near])
            uppers.append(spare_m[near])
    upper = np.concatenate(uppers)
    lower = _LOWER[: len(upper)].copy()
    lower[_UNKNOWNS : _UNKNOWNS + _MOVES] = -max(limits.shallower_m, 0.0)
    kinds = np.zeros(len(upper), dtype=np.intc)
    solution, _, status, _ = daqp.solve(
        hessian, cost, np.concatenate(rows), upper, lower, kinds, iter_limit=_MOST_ITERATIONS
    )
    if status != 1 or not isfinite(solution.sum()):
        return None
    path_m = ahead.unsteered_m.copy()
    path_m[1:] += effect @ solution
    # Only the part of the first move that falls before the next plan, unless the seabed wants the wings hard up.
    move_m = float(solution[0] - solution[_MOVES])
    hard_up = -move_m > _HARD_UP * limits.shallower_m and bool((unsteered_m > reference.floor_m[1:]).any())
    return Plan(move_m * (1.0 if hard_up else min(1.0, _FIRST_MOVE_GAIN * REPLAN_S / step_s)), path_m)


def plain_inversion(ahead: Forecast, reference: DepthReference) -> Plan:
    """The fallback: ask for the shallowest depth wanted within one lag from now, and let the net settle to it."""
    move_m = float(reference.depth_m[ahead.times_s <= ahead.lag_s].min()) - ahead.settled_m
    return Plan(move_m, ahead.unsteered_m + move_m * ahead.response)
