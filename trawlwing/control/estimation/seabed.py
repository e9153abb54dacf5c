"""The seabed along the track: the ship sounds it minutes before the net gets there."""

from collections import deque
from math import inf
from statistics import median

import numpy as np

from trawlwing.control.estimation.gear_state import Array

_CELL_M = 8.0
_KEPT_CELLS = 750
_WIDEST_GAP_M = 80.0  # between soundings, for the ground between them to count as known
_PINGS_SPAN_S = 15.0
_DEEPEST_OCEAN_M = 11_000.0
_REMEMBERED_S = 600.0


class Seabed:
    def __init__(self) -> None:
        self.heard_t: float | None = None
        self.gap_ends_m = -inf  # where the sounder last found the bottom again
        self._pings: deque[tuple[float, float, float]] = deque(maxlen=5)
        self._cells = np.empty((2, 2 * _KEPT_CELLS))  # with room to grow, so that it is seldom copied
        self._count = self._in_cell = 0
        self._cell_start_m = self._place_m = self._depth_m = 0.0

    def hear(self, t: float, run_m: float, depth_m: float) -> None:
        if not 1 <= depth_m <= _DEEPEST_OCEAN_M:
            return
        if self.heard_t is not None and t - self.heard_t > _REMEMBERED_S:
            self._count, self.gap_ends_m = 0, run_m
        self.heard_t = t
        # A sounder picks a school, or a second echo, for a ping or two.
        self._pings.append((t, run_m, depth_m))
        while t - self._pings[0][0] > _PINGS_SPAN_S:
            self._pings.popleft()
        _, places_m, depths_m = zip(*self._pings, strict=True)
        place_m, depth_m = median(places_m), median(depths_m)
        if not self._count or place_m - self._cell_start_m >= _CELL_M:
            self._begin_cell(place_m)
        self._in_cell += 1
        share = max(1 / self._in_cell, 0.1)
        self._place_m += share * (place_m - self._place_m)
        self._depth_m += share * (depth_m - self._depth_m)
        self._cells[0, self._count - 1], self._cells[1, self._count - 1] = self._place_m, self._depth_m

    def _begin_cell(self, place_m: float) -> None:
        if self._count and place_m - self._place_m > _WIDEST_GAP_M:
            self.gap_ends_m = place_m
        if self._count == 2 * _KEPT_CELLS:
            self._cells[:, :_KEPT_CELLS], self._count = self._cells[:, _KEPT_CELLS:], _KEPT_CELLS
        self._count, self._cell_start_m, self._in_cell = self._count + 1, place_m, 0

    def profile(self, t: float) -> Array | None:
        """Rows of place and of depth, or None when the bottom has been lost for too long to go by."""
        if self.heard_t is None or t - self.heard_t > _REMEMBERED_S:
            return None
        return self._cells[:, : self._count]

    def sounded_at(self, t: float, place_m: float) -> float | None:
        """The depth at a place that the sounder really saw."""
        profile = self.profile(t)
        if profile is None:
            return None
        after = int(profile[0].searchsorted(place_m))
        if not 0 < after < profile.shape[1]:
            return None
        (from_m, to_m), (first_m, second_m) = profile[:, after - 1 : after + 1].tolist()
        if to_m - from_m > _WIDEST_GAP_M:
            return None
        return float(first_m + (second_m - first_m) * (place_m - from_m) / (to_m - from_m))

    def deepest_m(self, t: float, since_place_m: float) -> float | None:
        profile = self.profile(t)
        if profile is None:
            return None
        return float(profile[1, min(int(profile[0].searchsorted(since_place_m)), profile.shape[1] - 1) :].max())
