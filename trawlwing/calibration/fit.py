"""Moves the least-known figures of a rig until its balance matches what was seen, and no further than they ask."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from trawlwing.calibration.evidence import Observation
from trawlwing.control.physics.balance import Balance, steady_state
from trawlwing.control.rig import Rig
from trawlwing.units import KNOT_M_S

Vector = NDArray[np.float64]

_LEAST_DEPTH_NOISE_M = 1.0
_LEAST_TENSION_NOISE = 0.03
_MOST_DOUBTS = 5.0
_MOST_ROUNDS = 3
_NOISE_SETTLED = 0.05  # a noise that changes by less than this share asks for no further round
_COST_SETTLED = 0.01  # a step that gains less moves no figure by a tenth of its standard error
_NUDGE = 1e-6
_FIRST_SAMPLE = 100  # observations that bring the fit of a long table near its end at little cost
_NORMAL_MEDIAN = 0.6745  # the median miss, in standard deviations


class _Knob(NamedTuple):
    """A figure of the rig, and how wrong it may well be: as a factor, or as an amount to add."""

    key: str
    start: float
    doubt: float
    is_factor: bool
    low: float
    high: float

    def turned(self, doubts: float) -> float:
        value = self.start * self.doubt**doubts if self.is_factor else self.start + self.doubt * doubts
        return min(max(value, self.low), self.high)

    def is_strained(self, doubts: float) -> bool:
        at_limit = not self.low < self.turned(1.1 * doubts) < self.high
        return abs(doubts) > (1 if at_limit else 3)


class Change(NamedTuple):
    key: str
    before: float
    after: float
    low: float  # of the 95 % interval
    high: float


class Fit(NamedTuple):
    rig: Rig
    changes: list[Change]
    strained: list[str]  # the keys that went to a limit, or very far from where they were
    tension_ratio: float | None  # the median of measured over predicted
    doubts: dict[str, float]  # how far each figure moved, in its prior's standard deviations


def predict_depth_m(rig: Rig, seen: Observation) -> float:
    """As the sonde would read it."""
    return max(0.0, _balance(rig, seen).net_depth_m - rig.sonde_to_centre_m)


def fit_rig(rig: Rig, observations: Sequence[Observation], near: Fit | None = None) -> Fit:
    """Robust least squares, with the rig file as the prior. How noisy the observations are is found by iteration.

    `near` is a fit to much the same data. The search starts there, and the prior is still the rig file.
    """
    if rig.net.rated_speed_kn is None:
        rated_kn = median(seen.speed_m_s for seen in observations) / KNOT_M_S
        rig = rig.model_copy(
            update={"net": rig.net.model_copy(update={"rated_speed_kn": min(max(round(rated_kn, 1), 0.1), 10)})}
        )
    knobs = _knobs(rig, observations)

    doubts = np.array([near.doubts.get(knob.key, 0.0) if near else 0.0 for knob in knobs])
    if near is None and len(observations) > 2 * _FIRST_SAMPLE:
        doubts = _solve(rig, knobs, observations[:: len(observations) // _FIRST_SAMPLE], doubts).doubts
    doubts, jacobian, tensions = _solve(rig, knobs, observations, doubts)
    slopes = jacobian[: -len(knobs)]
    margins = 2 * np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes + np.eye(len(knobs)))))
    changes = [
        Change(knob.key, knob.start, *(_rounded(knob.turned(by + side * margin)) for side in (0, -1, 1)))
        for knob, by, margin in zip(knobs, doubts.tolist(), margins.tolist(), strict=True)
    ]
    ratio = math.exp(-np.median(tensions)) if len(tensions) else None
    moved = {knob.key: by for knob, by in zip(knobs, doubts.tolist(), strict=True)}
    strained = [knob.key for knob in knobs if knob.is_strained(moved[knob.key])]
    fitted = _with(rig, {change.key: change.after for change in changes})
    known = {"estimated": rig.estimated - {change.key for change in changes}, "usual_tow": None}
    return Fit(fitted.model_copy(update=known), changes, strained, ratio, moved)


class _Solution(NamedTuple):
    doubts: Vector
    jacobian: Vector
    tension_misses: Vector


def _solve(rig: Rig, knobs: Sequence[_Knob], observations: Sequence[Observation], doubts: Vector) -> _Solution:
    @lru_cache(maxsize=2 * len(knobs) + 2)  # each round starts where the last one ended
    def misses(*turns: float) -> tuple[Vector, Vector]:
        return _misses(
            _with(rig, {knob.key: knob.turned(by) for knob, by in zip(knobs, turns, strict=True)}), observations
        )

    def residuals(doubts: Vector, depth_noise_m: float, tension_noise: float) -> Vector:
        depths_m, tensions = misses(*doubts.tolist())
        return np.concatenate((depths_m / depth_noise_m, tensions / tension_noise, doubts))

    def jacobian(doubts: Vector, *noises: float) -> Vector:
        """SciPy's own differences cost more than the physics of a short table."""
        moved = np.array([residuals(each, *noises) for each in doubts + _NUDGE * np.eye(len(doubts))])
        return np.asarray((moved - residuals(doubts, *noises)).T / _NUDGE)

    def noises_at(doubts: Vector) -> tuple[float, float]:
        depths_m, tensions = misses(*doubts.tolist())
        return _noise(depths_m, _LEAST_DEPTH_NOISE_M), _noise(tensions, _LEAST_TENSION_NOISE)

    for _ in range(_MOST_ROUNDS):
        noises = noises_at(doubts)
        solved = least_squares(
            residuals,
            doubts,
            jacobian,
            args=noises,
            bounds=(-_MOST_DOUBTS, _MOST_DOUBTS),
            loss="huber",
            f_scale=2.0,
            ftol=_COST_SETTLED / len(observations),
        )
        doubts = solved.x
        if all(abs(new / old - 1) < _NOISE_SETTLED for new, old in zip(noises_at(doubts), noises, strict=True)):
            break
    return _Solution(doubts, np.asarray(solved.jac), misses(*doubts.tolist())[1])


def _knobs(rig: Rig, observations: Sequence[Observation]) -> list[_Knob]:
    """Wire and doors can be weighed. The net's weight also stands for its floats and for the lift of heeled doors."""
    knobs = [
        _Knob("net.drag_area_m2", rig.net.drag_area_m2, 2.0, True, 0.01, 2000),
        _Knob(
            "net.weight_in_water_kg", rig.net.weight_in_water_kg, rig.door.weight_in_water_kg, False, -20_000, 50_000
        ),
        _Knob("net.drag_exponent", rig.net.drag_exponent, 0.2, False, 1, 2.2),
        _Knob("warp.drag_coefficient", rig.warp.drag_coefficient, 1.3, True, 0, 5),
    ]
    angles_deg = [seen.angle_deg for seen in observations]
    if rig.wing and max(angles_deg) - min(angles_deg) >= 5:
        knobs.append(_Knob("wing.lift_factor", 1.0, 1.5, True, 0.1, 10))
    return knobs


def _with(rig: Rig, values: dict[str, float]) -> Rig:
    for key, value in values.items():
        name, field = key.split(".")
        part = getattr(rig, name)
        update = (
            {"lift_coefficient": tuple(value * lift for lift in part.lift_coefficient)}
            if name == "wing"
            else {field: value}
        )
        rig = rig.model_copy(update={name: part.model_copy(update=update)})
    return rig


def _balance(rig: Rig, seen: Observation) -> Balance:
    return steady_state(rig, seen.speed_m_s, seen.warp_m, seen.angle_deg)


def _misses(rig: Rig, observations: Sequence[Observation]) -> tuple[Vector, Vector]:
    """In metres of depth, and in the logarithm of tension."""
    pairs = [(_balance(rig, seen), seen) for seen in observations]
    return (
        np.array([balance.net_depth_m - seen.sonde_depth_m for balance, seen in pairs]) - rig.sonde_to_centre_m,
        np.array([math.log(balance.tension_n / seen.tension_n) for balance, seen in pairs if seen.tension_n]),
    )


def _noise(misses: Vector, least: float) -> float:
    return max(least, median(np.abs(misses).tolist()) / _NORMAL_MEDIAN) if len(misses) else least


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
