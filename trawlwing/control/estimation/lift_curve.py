"""The correction that is learned on top of the rig file's lift table."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from trawlwing.control.physics.wing import look_up
from trawlwing.control.rig import Wing
from trawlwing.control.signals import clamp

KNOTS = 7
_SCALE_SIGMA = 0.2  # the whole curve may be this much stronger or weaker
_SEGMENT_SIGMA = 0.3  # and each part of it this much again: Chang's wing did little below 20 degrees
_LEVEL_VAR_SHARE = 0.3  # of a part's variance, for the curve's level
_LEAST_RISE = 0.12  # of the table's


class LiftCurve:
    """Corrections stand at evenly spaced angles, and are linear between them."""

    def __init__(self, wing: Wing | None) -> None:
        angles, lifts = (wing.angle_deg, wing.lift_coefficient) if wing else ((-1.0, 1.0), (0.0, 0.0))
        self.knots_deg: list[float] = np.linspace(angles[0], angles[-1], KNOTS).tolist()
        self.nominal = np.array([look_up(knot, angles, lifts) for knot in self.knots_deg])
        rises = np.diff(self.nominal)
        self._least_steps = np.where(rises > 0, (_LEAST_RISE - 1) * rises, -np.inf)
        self._neutral = int(np.argmin(np.abs(self.knots_deg)))

    def weights(self, *angles_deg: float) -> NDArray[np.float64]:
        """The share of each knot in the mean correction at these angles."""
        knots, weights = self.knots_deg, [0.0] * KNOTS
        for angle_deg in angles_deg:
            right = bisect_right(knots, angle_deg, 1, KNOTS - 1)
            share = clamp((angle_deg - knots[right - 1]) / (knots[right] - knots[right - 1]), 0.0, 1.0)
            weights[right - 1] += (1 - share) / len(angles_deg)
            weights[right] += share / len(angles_deg)
        return np.array(weights)

    def prior(self) -> NDArray[np.float64]:
        rise = self.nominal - self.nominal[self._neutral]
        segment_var = (_SEGMENT_SIGMA * float(np.ptp(self.nominal)) / (KNOTS - 1)) ** 2
        away = np.arange(KNOTS) - self._neutral
        shared_segments = np.minimum.outer(abs(away), abs(away)) * (np.outer(away, away) > 0)
        return np.asarray(_SCALE_SIGMA**2 * np.outer(rise, rise) + segment_var * (shared_segments + _LEVEL_VAR_SHARE))

    def keep_rising(self, corrections: NDArray[np.float64]) -> None:
        """In place. A part of the curve learned as flat would never be tried again, and so never be relearned."""
        shortfall = self._least_steps - (corrections[1:] - corrections[:-1])
        if max(shortfall.tolist()) > 0:
            added = np.concatenate(([0.0], np.cumsum(np.maximum(shortfall, 0.0))))
            corrections += added - added[self._neutral]
