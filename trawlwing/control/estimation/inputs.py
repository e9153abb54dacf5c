"""The newest value of each quantity, which ages into unknown."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from trawlwing.control.readings import Quantity, Reading

_SHORTEST_LIFE_S, _LONGEST_LIFE_S = 8.0, 60.0
_MISSED_REPORTS = 4


@dataclass(slots=True)
class _Heard:
    value: float | None
    t: float
    tick: int
    period_s: float = 0.0


class Inputs:
    def __init__(self) -> None:
        self.t = 0.0
        self._tick = 0
        self._heard: dict[Quantity, _Heard] = {}

    def update(self, t: float, readings: Iterable[Reading]) -> None:
        self.t = t
        self._tick += 1
        for reading in readings:
            value, heard = reading.value, self._heard.get(reading.quantity)
            if value is None or not isfinite(value):
                if heard:
                    heard.value = None
            elif reading.quality == 0:
                pass
            elif heard is None:
                self._heard[reading.quantity] = _Heard(value, reading.t, self._tick)
            else:
                gap_s, period_s = reading.t - heard.t, heard.period_s
                if 0 < gap_s <= 3 * period_s:
                    heard.period_s += 0.2 * (gap_s - period_s)
                elif gap_s > 0:  # the first gap, or an outage, which says little of the usual rate
                    heard.period_s = min(1.4 * period_s or gap_s, _LONGEST_LIFE_S)
                heard.value, heard.t, heard.tick = value, reading.t, self._tick

    def is_renewed(self, quantity: Quantity) -> bool:
        """At this tick."""
        heard = self._heard.get(quantity)
        return heard is not None and heard.tick == self._tick

    def get(self, quantity: Quantity) -> float | None:
        """None once the device has said "unknown", or has missed several of its usual reports."""
        heard = self._heard.get(quantity)
        if heard is None:
            return None
        age_s = self.t - heard.t
        if age_s > _SHORTEST_LIFE_S and age_s > min(_MISSED_REPORTS * (heard.period_s or 5.0), _LONGEST_LIFE_S):
            return None
        return heard.value

    def age_s(self, quantity: Quantity) -> float | None:
        """Since the last known value; None if there has never been one."""
        heard = self._heard.get(quantity)
        return None if heard is None else self.t - heard.t
