"""Small pieces for signals that arrive at uneven times."""

from math import exp


def blend(elapsed_s: float, time_constant_s: float) -> float:
    """How far a first-order filter moves toward its input in this time."""
    return 1 - exp(-elapsed_s / time_constant_s)


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def turn_deg(from_deg: float, to_deg: float) -> float:
    """The shorter way round, positive to starboard."""
    return (to_deg - from_deg + 180) % 360 - 180


class Latch:
    """Follows a condition once it has held, or failed to hold, for long enough. Keeps alerts from chattering."""

    def __init__(self, on_after_s: float, off_after_s: float = 0.0) -> None:
        self.on = False
        self._delay_s = {True: on_after_s, False: off_after_s}
        self._since: float | None = None

    def update(self, t: float, holds: bool) -> bool:
        if holds == self.on:
            self._since = None
        else:
            self._since = t if self._since is None else self._since
            if t - self._since >= self._delay_s[holds]:
                self.on, self._since = holds, None
        return self.on
