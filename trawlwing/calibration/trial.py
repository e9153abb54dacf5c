"""Judges the fitted rig, and its simple rivals, on observations that they were not fitted to."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from trawlwing.calibration.evidence import Observation
from trawlwing.calibration.fit import Fit, fit_rig, predict_depth_m
from trawlwing.control.rig import Rig

FEWEST_SETS = 4
_MOST_FOLDS = 10
_MANY_OBSERVATIONS = 500
_LEAST_WARP_RATIO = 1.1  # of the longest warp to the shortest, for a slope to be fitted

Predictor = Callable[[Observation], float]


class Trial(NamedTuple):
    rms_error_m: dict[str, float]  # by method
    rival: str  # the better of the two straight lines
    clear: bool  # whether it and the calibrated rig differ by more than chance, at 95 %


def warp_ratio(observations: Sequence[Observation]) -> float:
    """Depth over warp, by least squares."""
    return sum(seen.warp_m * seen.sonde_depth_m for seen in observations) / sum(seen.warp_m**2 for seen in observations)


def warp_line(observations: Sequence[Observation]) -> tuple[float, float]:
    """Slope and offset. Warps of nearly one length give no slope, and the ratio's is taken."""
    warps_m, depths_m = [seen.warp_m for seen in observations], [seen.sonde_depth_m for seen in observations]
    if max(warps_m) < _LEAST_WARP_RATIO * min(warps_m):
        return warp_ratio(observations), 0.0
    slope, offset_m = np.polyfit(warps_m, depths_m, 1)
    return float(slope), float(offset_m)


def folds_of(sets: Sequence[Sequence[Observation]]) -> int:
    """With many observations, a fit to four fifths is as good as one to nine tenths."""
    return min(len(sets), _MOST_FOLDS if sum(map(len, sets)) <= _MANY_OBSERVATIONS else _MOST_FOLDS // 2)


def cross_validate(
    rig: Rig, sets: Sequence[Sequence[Observation]], whole: Fit, after_fold: Callable[[], None]
) -> Trial:
    """Each set is predicted once, by a fit to the other folds. Sorting makes the order of a table's rows immaterial."""
    ordered = sorted(sets, key=lambda members: (members[0][:4], members[0].tension_n or 0))
    folds = folds_of(ordered)
    squares: dict[str, list[float]] = {}  # the mean over each set
    for fold in range(folds):
        kept = [seen for index, members in enumerate(ordered) if index % folds != fold for seen in members]
        for method, predict in _methods(rig, kept, whole).items():
            for members in ordered[fold::folds]:
                residuals_m = [predict(seen) - seen.sonde_depth_m for seen in members]
                squares.setdefault(method, []).append(float(np.square(residuals_m).mean()))
        after_fold()
    errors_m = {method: float(np.sqrt(np.mean(values))) for method, values in squares.items()}
    rival = min("warp_ratio", "warp_line", key=errors_m.__getitem__)
    gains = np.subtract(squares[rival], squares["calibrated"])
    chance = stdtrit(len(gains) - 1, 0.975) * gains.std(ddof=1) / np.sqrt(len(gains))
    return Trial(errors_m, rival, bool(abs(gains.mean()) > chance))


def _methods(rig: Rig, observations: Sequence[Observation], whole: Fit) -> dict[str, Predictor]:
    ratio, (slope, offset_m) = warp_ratio(observations), warp_line(observations)
    return {
        "uncalibrated": partial(predict_depth_m, rig),
        "calibrated": partial(predict_depth_m, fit_rig(rig, observations, near=whole).rig),
        "warp_ratio": lambda seen: ratio * seen.warp_m,
        "warp_line": lambda seen: max(0.0, slope * seen.warp_m + offset_m),
    }
