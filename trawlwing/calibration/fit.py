"""Fits the least-known figures of a rig, so that its steady depths and tensions match the observations.

Each figure has a prior centred on the rig file's value. The solver works in `sigmas`: how far each figure has moved, in
standard deviations of its prior. Those are residuals too, so a figure moves only as far as the observations need.
"""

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

# Floors on the estimated noise, so that a few observations which happen to agree cannot outweigh the prior.
_LEAST_DEPTH_NOISE_M = 1.0
_LEAST_TENSION_NOISE = 0.03  # as a share
_MOST_SIGMAS = 5.0
_UNLIKELY_SIGMAS = 3.0  # a figure that moves further is reported
_OUTLIER_SIGMAS = 2.0  # beyond this, a residual's cost grows linearly
_LEAST_ANGLE_SPAN_DEG = 5.0  # with less, the wings' lift cannot be told from the net's weight
_MOST_ROUNDS = 3
_NOISE_SETTLED = 0.05  # a noise that changes by less than this share asks for no further round
_COST_SETTLED = 0.01  # a step that gains less moves no figure by a tenth of its standard error
_NUDGE = 1e-6  # in sigmas, for finite differences
_FIRST_SAMPLE = 100  # observations that bring the fit of a long table near its end at little cost
_NORMAL_MEDIAN = 0.6745  # the median absolute error, in standard deviations


class _Parameter(NamedTuple):
    """A figure of the rig, with one standard deviation of its prior: as a factor, or as an amount to add."""

    key: str
    start: float
    sigma: float
    is_factor: bool
    low: float
    high: float

    def value_at(self, sigmas: float) -> float:
        value = self.start * self.sigma**sigmas if self.is_factor else self.start + self.sigma * sigmas
        return min(max(value, self.low), self.high)

    def is_unlikely(self, sigmas: float) -> bool:
        """It has moved very far, or has moved by over one sigma and stopped at or near a limit."""
        at_limit = not self.low < self.value_at(1.1 * sigmas) < self.high
        return abs(sigmas) > (1 if at_limit else _UNLIKELY_SIGMAS)


class Change(NamedTuple):
    key: str
    before: float
    after: float
    low: float  # of the 95 % interval
    high: float


class Fit(NamedTuple):
    rig: Rig
    changes: list[Change]
    unlikely: list[str]  # the keys that went to a limit, or very far from where they were
    tension_ratio: float | None  # the median of measured over predicted
    sigmas: dict[str, float]  # how far each figure moved, in its prior's standard deviations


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
    parameters = _parameters(rig, observations)

    sigmas = np.array([near.sigmas.get(parameter.key, 0.0) if near else 0.0 for parameter in parameters])
    if near is None and len(observations) > 2 * _FIRST_SAMPLE:
        sigmas = _solve(rig, parameters, observations[:: len(observations) // _FIRST_SAMPLE], sigmas).sigmas
    sigmas, jacobian, tensions = _solve(rig, parameters, observations, sigmas)
    data_rows = jacobian[: -len(parameters)]
    margins = 2 * np.sqrt(np.diag(np.linalg.inv(data_rows.T @ data_rows + np.eye(len(parameters)))))
    changes = [
        Change(
            parameter.key, parameter.start, *(_rounded(parameter.value_at(by + side * margin)) for side in (0, -1, 1))
        )
        for parameter, by, margin in zip(parameters, sigmas.tolist(), margins.tolist(), strict=True)
    ]
    ratio = math.exp(-np.median(tensions)) if len(tensions) else None
    moved = {parameter.key: by for parameter, by in zip(parameters, sigmas.tolist(), strict=True)}
    unlikely = [parameter.key for parameter in parameters if parameter.is_unlikely(moved[parameter.key])]
    fitted = _with(rig, {change.key: change.after for change in changes})
    known = {"estimated": rig.estimated - {change.key for change in changes}, "usual_tow": None}
    return Fit(fitted.model_copy(update=known), changes, unlikely, ratio, moved)


class _Solution(NamedTuple):
    sigmas: Vector
    jacobian: Vector
    tension_errors: Vector


def _solve(
    rig: Rig, parameters: Sequence[_Parameter], observations: Sequence[Observation], sigmas: Vector
) -> _Solution:
    @lru_cache(maxsize=2 * len(parameters) + 2)  # each round starts where the last one ended
    def errors(*moves: float) -> tuple[Vector, Vector]:
        values = {parameter.key: parameter.value_at(by) for parameter, by in zip(parameters, moves, strict=True)}
        return _errors(_with(rig, values), observations)

    def residuals(sigmas: Vector, depth_noise_m: float, tension_noise: float) -> Vector:
        depths_m, tensions = errors(*sigmas.tolist())
        return np.concatenate((depths_m / depth_noise_m, tensions / tension_noise, sigmas))

    def jacobian(sigmas: Vector, *noises: float) -> Vector:
        """SciPy's own differences cost more than the physics of a short table."""
        moved = np.array([residuals(each, *noises) for each in sigmas + _NUDGE * np.eye(len(sigmas))])
        return np.asarray((moved - residuals(sigmas, *noises)).T / _NUDGE)

    def noises_at(sigmas: Vector) -> tuple[float, float]:
        depths_m, tensions = errors(*sigmas.tolist())
        return _noise(depths_m, _LEAST_DEPTH_NOISE_M), _noise(tensions, _LEAST_TENSION_NOISE)

    for _ in range(_MOST_ROUNDS):
        noises = noises_at(sigmas)
        solved = least_squares(
            residuals,
            sigmas,
            jacobian,
            args=noises,
            bounds=(-_MOST_SIGMAS, _MOST_SIGMAS),
            loss="huber",
            f_scale=_OUTLIER_SIGMAS,
            ftol=_COST_SETTLED / len(observations),
        )
        sigmas = solved.x
        if all(abs(new / old - 1) < _NOISE_SETTLED for new, old in zip(noises_at(sigmas), noises, strict=True)):
            break
    return _Solution(sigmas, np.asarray(solved.jac), errors(*sigmas.tolist())[1])


def _parameters(rig: Rig, observations: Sequence[Observation]) -> list[_Parameter]:
    """Wire and doors can be weighed. The net's weight also stands for its floats and for the lift of heeled doors."""
    parameters = [
        _Parameter("net.drag_area_m2", rig.net.drag_area_m2, 2.0, True, 0.01, 2000),
        _Parameter(
            "net.weight_in_water_kg", rig.net.weight_in_water_kg, rig.door.weight_in_water_kg, False, -20_000, 50_000
        ),
        _Parameter("net.drag_exponent", rig.net.drag_exponent, 0.2, False, 1, 2.2),
        _Parameter("warp.drag_coefficient", rig.warp.drag_coefficient, 1.3, True, 0, 5),
    ]
    angles_deg = [seen.angle_deg for seen in observations]
    if rig.wing and max(angles_deg) - min(angles_deg) >= _LEAST_ANGLE_SPAN_DEG:
        parameters.append(_Parameter("wing.lift_factor", 1.0, 1.5, True, 0.1, 10))
    return parameters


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


def _errors(rig: Rig, observations: Sequence[Observation]) -> tuple[Vector, Vector]:
    """In metres of depth, and in the logarithm of tension."""
    pairs = [(_balance(rig, seen), seen) for seen in observations]
    return (
        np.array([balance.net_depth_m - seen.sonde_depth_m for balance, seen in pairs]) - rig.sonde_to_centre_m,
        np.array([math.log(balance.tension_n / seen.tension_n) for balance, seen in pairs if seen.tension_n]),
    )


def _noise(errors: Vector, least: float) -> float:
    return max(least, median(np.abs(errors).tolist()) / _NORMAL_MEDIAN) if len(errors) else least


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
