"""Warp length and how fast it changes, from counters that may be typed in, or may swing to and fro in a swell."""

from collections import deque
from math import exp, inf
from typing import NamedTuple

from trawlwing.control.health.instruments import Believed
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import blend, clamp

ON_DECK_WARP_M = 20.0
_COUNTERS = Quantity.WARP_LENGTH_PORT_M, Quantity.WARP_LENGTH_STARBOARD_M
_RUNNING_M_S = 0.05
_STOPPED_S = 20.0  # a shorter pause is part of the same run
_TYPING_S = 8.0  # after a jump, further changes are more digits of the same number

# The rate is taken over a window that is short for a fine, steady counter, and a wave long for one that swings.
_WINDOW_S, _WINDOW_S_PER_M = (3.0, 14.0), 8.0
_LONGEST_HALF_WAVE_S = 15.0  # a counter that turns back so soon is swinging
_SWING_MARGIN, _SWING_FADES_S, _CENTRES_S = 1.2, 300.0, 30.0
_LARGEST_SWING_M = 5.0

_USUAL_WINCH_M_S = 0.6
_WINCH_M_S = (0.15, 2.5)
_TELLING_RUN_M, _WINCH_GAIN = 8.0, 0.5  # a shorter run does not show the winch's speed


class Warps(NamedTuple):
    port_m: float | None = None
    starboard_m: float | None = None
    length_m: float | None = None  # the last known, kept through an outage
    payout_m_s: float = 0.0
    run_from_m: float = 0.0  # the length at which the winches last stood still
    moved_t: float = -inf
    jumped_t: float = -inf  # a change that no winch could make: somebody typed it
    winch_m_s: tuple[float, float] = (_USUAL_WINCH_M_S, _USUAL_WINCH_M_S)  # as learned: hauling, and paying out

    @property
    def heard(self) -> bool:
        return self.port_m is not None or self.starboard_m is not None

    @property
    def running(self) -> bool:
        return abs(self.payout_m_s) > _RUNNING_M_S


class _Swing:
    """Learns how far the counters swing about the true length, from the turning points of each wave."""

    def __init__(self) -> None:
        self.size_m = 0.0
        self._last_m = self._turned_m = self._way = 0.0
        self._t = self._turned_t = -inf

    def hear(self, t: float, length_m: float) -> None:
        self.size_m *= exp((self._t - t) / _SWING_FADES_S)
        change_m = length_m - self._last_m
        if change_m * self._way < 0:
            half_range_m = abs(self._last_m - self._turned_m) / 2
            if t - self._turned_t < _LONGEST_HALF_WAVE_S and half_range_m < _LARGEST_SWING_M:
                self.size_m = max(self.size_m, _SWING_MARGIN * half_range_m)
            self._turned_t, self._turned_m = t, self._last_m
        self._t, self._last_m, self._way = t, length_m, change_m or self._way


class Winches:
    def __init__(self) -> None:
        self._warps = Warps()
        self._swing = _Swing()
        self._half_difference_m = self._resolution_m = self._steady_m = 0.0
        self._recent: deque[tuple[float, float]] = deque()
        self._began_t = self._t = -inf

    def update(self, believed: Believed) -> Warps:
        port_m, starboard_m = (None if (m := believed.values.get(side)) is None else max(m, 0.0) for side in _COUNTERS)
        warps = self._warps
        if (port_m, starboard_m) != warps[:2]:
            warps = warps._replace(port_m=port_m, starboard_m=starboard_m)
        if port_m is not None and starboard_m is not None:
            self._half_difference_m = (port_m - starboard_m) / 2
        counted_m, side = (starboard_m, 1) if port_m is None else (port_m, 0)
        if counted_m is None:
            self._recent.clear()
            warps = warps._replace(payout_m_s=0.0)
        elif _COUNTERS[side] in [reading.quantity for reading in believed.news]:
            length_m = counted_m + (self._half_difference_m if side else -self._half_difference_m)
            jumped = not believed.jumped.isdisjoint(_COUNTERS) and abs(length_m - self._steady_m) > _LARGEST_SWING_M
            warps = self._measure(believed.t, length_m, warps._replace(jumped_t=believed.t) if jumped else warps)
        self._warps = warps
        return warps

    def _measure(self, t: float, counted_m: float, warps: Warps) -> Warps:
        recent, run_from_m, moved_t = self._recent, warps.run_from_m, warps.moved_t
        if t - warps.jumped_t < _TYPING_S or not recent:
            recent.clear()
            self._steady_m = run_from_m = counted_m
        elif change_m := abs(counted_m - self._steady_m):
            self._resolution_m = min(self._resolution_m or change_m, change_m)
        self._swing.hear(t, counted_m)
        # Like a gear with backlash, the length moves only when the counter leaves the band in which it swings.
        swing_m = self._swing.size_m
        length_m = clamp(self._steady_m, counted_m - swing_m, counted_m + swing_m)
        self._steady_m = length_m + blend(t - self._t, _CENTRES_S) * (counted_m - length_m)
        self._t = t

        window_s = clamp(_WINDOW_S_PER_M * max(swing_m, self._resolution_m), *_WINDOW_S)
        recent.append((t, length_m))
        while len(recent) > 2 and t - recent[1][0] >= window_s:
            recent.popleft()
        span_s = t - recent[0][0]
        payout_m_s = (length_m - recent[0][1]) / max(span_s, _WINDOW_S[0])
        winch_m_s = warps.winch_m_s
        if abs(payout_m_s) > _RUNNING_M_S and (len(recent) > 2 or span_s >= window_s):
            self._began_t, moved_t = self._began_t if t - moved_t < _STOPPED_S else t, t
        elif t - moved_t > _STOPPED_S:
            if abs(length_m - run_from_m) > _TELLING_RUN_M and moved_t - self._began_t > window_s:
                winch_m_s = _learn_speed(winch_m_s, (length_m - run_from_m) / (moved_t - self._began_t - window_s + 2))
            run_from_m = length_m
        return Warps(*warps[:2], length_m, payout_m_s, run_from_m, moved_t, warps.jumped_t, winch_m_s)


def _learn_speed(winch_m_s: tuple[float, float], seen_m_s: float) -> tuple[float, float]:
    """A way that has not been run yet is taken to be as fast as the other."""
    speeds, way = list(winch_m_s), seen_m_s > 0
    seen_m_s = clamp(abs(seen_m_s), *_WINCH_M_S)
    speeds[way] += _WINCH_GAIN * (seen_m_s - speeds[way])
    if winch_m_s[not way] == _USUAL_WINCH_M_S == winch_m_s[way]:
        speeds = [seen_m_s, seen_m_s]
    return speeds[0], speeds[1]
