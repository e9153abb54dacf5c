"""The seabed along the track: the ship sounds it minutes before the net gets there."""

from collections import deque
from math import inf
from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.gear_state import Array

_CELL_M, _LEAST_PING_SHARE = 8.0, 0.1
_KEPT_CELLS = 750
_WIDEST_GAP_M = 80.0  # between soundings, for the ground between them to count as known
_MEDIAN_PINGS, _MEDIAN_SPAN_S = 3, 15.0  # for strays too small for the gate
_STEP_SHARE, _STEP_M = 0.25, 20.0  # from one ping to the next, more than both is likelier fish or a wrong unit


class Step(NamedTuple):
    """Where the soundings became much shallower at a stroke, and have stayed so."""

    place_m: float
    from_m: float
    to_m: float


class Profile(NamedTuple):
    """Places are distances run, and rise. The arrays are read-only."""

    places_m: Array
    depths_m: Array
    gap_ends_m: float  # where the sounder last found the bottom again
    step: Step | None = None

    def sounded_at(self, place_m: float) -> float | None:
        """The depth at a place that the sounder really saw."""
        depth_m, unsounded_m = self.near(place_m)
        return None if unsounded_m else depth_m

    def near(self, place_m: float) -> tuple[float, float]:
        """The likeliest depth, and how far away the nearest sounding is if this place has none."""
        after = int(self.places_m.searchsorted(place_m))
        if not 0 < after < len(self.places_m):
            end = min(after, len(self.places_m) - 1)
            return float(self.depths_m[end]), abs(float(self.places_m[end]) - place_m)
        from_m, to_m = self.places_m[after - 1 : after + 1].tolist()
        first_m, second_m = self.depths_m[after - 1 : after + 1].tolist()
        depth_m = first_m + (second_m - first_m) * (place_m - from_m) / (to_m - from_m)
        return depth_m, min(place_m - from_m, to_m - place_m) if to_m - from_m > _WIDEST_GAP_M else 0.0

    def deepest_m(self, since_place_m: float) -> float:
        first = min(int(self.places_m.searchsorted(since_place_m)), len(self.places_m) - 1)
        return float(self.depths_m[first:].max())


class Seabed:
    """The last good sounding stands for all the ground beyond it, until `forget`."""

    def __init__(self) -> None:
        self.profile: Profile | None = None
        self._pings: deque[tuple[float, float, float]] = deque(maxlen=_MEDIAN_PINGS)
        self._cells = np.empty((2, _KEPT_CELLS + 2))
        self._count = self._in_cell = 0
        self._cell_start_m = self._place_m = self._depth_m = 0.0
        self._gap_ends_m = -inf
        self._step: Step | None = None

    def forget(self) -> None:
        self.profile, self._count, self._gap_ends_m, self._step = None, 0, -inf, None
        self._pings.clear()

    def hear(self, t: float, run_m: float, depth_m: float) -> None:
        self._pings.append((t, run_m, depth_m))
        while t - self._pings[0][0] > _MEDIAN_SPAN_S:
            self._pings.popleft()
        middle = (len(self._pings) - 1) // 2  # of two, the shallower
        place_m, depth_m = self._pings[middle][1], sorted([ping[2] for ping in self._pings])[middle]
        self._note_step(place_m, depth_m)
        if self._count and place_m - self._place_m > _WIDEST_GAP_M:
            self._gap_ends_m = place_m
            if depth_m > self._depth_m:  # nobody knows where in the gap the ground fell away
                self._begin_cell(place_m - _CELL_M)
                self._cells[:, self._count - 1] = place_m - _CELL_M, self._depth_m
        if not self._count or place_m - self._cell_start_m >= _CELL_M:
            self._begin_cell(place_m)
        self._in_cell += 1
        share = max(1 / self._in_cell, _LEAST_PING_SHARE)
        self._place_m += share * (place_m - self._place_m)
        self._depth_m += share * (depth_m - self._depth_m)
        self._cells[:, self._count - 1] = self._place_m, self._depth_m
        cells = self._cells[:, : self._count].copy()
        cells.flags.writeable = False
        self.profile = Profile(cells[0], cells[1], self._gap_ends_m, self._step)

    def hear_doubted(self, t: float, run_m: float, depth_m: float) -> None:
        """A sounding that is in doubt may still show that the ground is rising."""
        if self._count and depth_m < self._depth_m - _CELL_M / 4:
            self._pings.clear()
            self.hear(t, run_m, depth_m)

    def _note_step(self, place_m: float, depth_m: float) -> None:
        step, last_m = self._step, self._depth_m
        if step and depth_m > (step.from_m + step.to_m) / 2:
            self._step = None
        follows_on = self._count and place_m - self._place_m <= _WIDEST_GAP_M
        still_in_it = step and place_m - step.place_m < _WIDEST_GAP_M  # a cell's mean takes a few pings to follow
        if follows_on and not still_in_it and last_m - depth_m > max(_STEP_SHARE * last_m, _STEP_M):
            self._step = Step(place_m, last_m, depth_m)

    def _begin_cell(self, place_m: float) -> None:
        if self._count >= _KEPT_CELLS:
            self._cells[:, :-1], self._count = self._cells[:, 1:], self._count - 1
        self._count, self._cell_start_m, self._in_cell = self._count + 1, place_m, 0
