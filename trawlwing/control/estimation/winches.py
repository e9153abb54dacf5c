"""Warp length and how fast it changes, from counters that may be absent or typed in."""

from collections import deque

from trawlwing.control.estimation.inputs import Inputs
from trawlwing.control.readings import Quantity

ON_DECK_WARP_M = 20.0
_WELL_OUT_M = 60.0
_LONGEST_WARP_M = 10_000.0
_FASTEST_WINCH_M_S = 4.0
_RATE_WINDOW_S = 8.0
_RUNNING_M_S = 0.05


class _Counter:
    def __init__(self) -> None:
        self.reset = False  # it fell to about zero with the gear still out
        self._last_m = 0.0
        self._connected = False

    def read(self, length_m: float | None, gear_is_out: bool, winches_count: bool) -> float | None:
        """A zero from a counter that has never been seen to count is a counter that is not connected."""
        if length_m is None or length_m > _LONGEST_WARP_M:
            return None
        self._connected = self._connected or length_m != 0
        # It counts on from its false zero, so it is of no use until it is set again or the gear is in.
        fell = length_m < ON_DECK_WARP_M and self._last_m > _WELL_OUT_M
        set_again = length_m - self._last_m > _WELL_OUT_M - ON_DECK_WARP_M
        self.reset, self._last_m = gear_is_out and (fell or (self.reset and not set_again)), length_m
        if self.reset or (length_m == 0 and not (self._connected and winches_count)):
            return None
        return max(length_m, 0.0)


class Winches:
    def __init__(self) -> None:
        self.port_m: float | None = None
        self.starboard_m: float | None = None
        self.length_m: float | None = None  # the last known, kept through an outage
        self.payout_m_s = 0.0
        self.run_from_m = 0.0  # the length at which the winches last stood still
        self.moved_t: float | None = None
        self.jumped_t: float | None = None  # a change that no winch could make: somebody typed it
        self._port, self._starboard = _Counter(), _Counter()
        self._half_difference_m = 0.0
        self._doubted_m: float | None = None
        self._recent: deque[tuple[float, float]] = deque()

    @property
    def heard(self) -> bool:
        return self.port_m is not None or self.starboard_m is not None

    @property
    def running(self) -> bool:
        return abs(self.payout_m_s) > _RUNNING_M_S

    @property
    def counter_reset(self) -> bool:
        return self._port.reset or self._starboard.reset

    def update(self, inputs: Inputs, net_depth_m: float | None) -> None:
        t, counting = inputs.t, self.moved_t is not None
        port_m, starboard_m = inputs.get(Quantity.WARP_LENGTH_PORT_M), inputs.get(Quantity.WARP_LENGTH_STARBOARD_M)
        net_is_down = (net_depth_m or 0.0) > ON_DECK_WARP_M
        self.port_m = self._port.read(port_m, net_is_down or (starboard_m or 0.0) > _WELL_OUT_M, counting)
        self.starboard_m = self._starboard.read(starboard_m, net_is_down or (port_m or 0.0) > _WELL_OUT_M, counting)
        if self.port_m is not None and self.starboard_m is not None:
            self._half_difference_m = (self.port_m - self.starboard_m) / 2
        if self.port_m is not None:
            if inputs.is_renewed(Quantity.WARP_LENGTH_PORT_M):
                self._measure(t, self.port_m - self._half_difference_m)
        elif self.starboard_m is not None:
            if inputs.is_renewed(Quantity.WARP_LENGTH_STARBOARD_M):
                self._measure(t, self.starboard_m + self._half_difference_m)
        else:
            self._recent.clear()
            self.payout_m_s = 0.0

    def _measure(self, t: float, length_m: float) -> None:
        recent = self._recent
        if recent and abs(length_m - recent[-1][1]) > 2 + _FASTEST_WINCH_M_S * (t - recent[-1][0]):
            doubted_m, self._doubted_m = self._doubted_m, length_m
            if doubted_m is None:
                return  # one wild reading is not a new length
            self.jumped_t = t
        self._doubted_m = None
        if self.jumped_t is not None and t - self.jumped_t < _RATE_WINDOW_S:
            recent.clear()
            self.run_from_m = length_m
        recent.append((t, length_m))
        while len(recent) > 2 and t - recent[1][0] >= _RATE_WINDOW_S:
            recent.popleft()
        span_s = t - recent[0][0]
        self.payout_m_s = (length_m - recent[0][1]) / max(span_s, 2.0)
        self.length_m = length_m
        if self.running and (len(recent) > 2 or span_s >= _RATE_WINDOW_S):
            self.moved_t = t
        if self.moved_t is None or t - self.moved_t > 20 or not self.run_from_m:
            self.run_from_m = length_m
