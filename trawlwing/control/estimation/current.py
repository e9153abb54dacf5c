"""The current along the ship's heading: the speed over the ground, less that through the water.

A towing ship keeps her speed through the water, so a tide that changes shows in the GPS. When the two speeds part and
it is the log that has moved, the log has drifted. That is known sooner if the warps pull as before, since their tension
follows the true speed. The current then goes back to what it was.
"""

from math import cos, inf, log, radians

from trawlwing.control.signals import blend

_SMOOTHING_S, _CHANGE_FADES_S = 60.0, 900.0
_KNOWN_AFTER_S = 3 * _SMOOTHING_S
_DRIFTED_M_S = 0.8  # a knot and a half: more than a trawler's engine has in hand to stem a tide
_UNFELT_M_S = 0.35  # a true change of so much moves the tension by a quarter or more,
_AS_BEFORE = 0.1  # and waves and a growing catch move it by less than this share
_DOUBTED_S = 1800.0  # after this, a log that still differs may be right after all


class _Trend:
    """A smoothed value, and its change in the last quarter of an hour."""

    def __init__(self) -> None:
        self.value = self.change = self.age_s = 0.0

    def hear(self, value: float, dt: float, counts: bool) -> None:
        self.age_s += dt
        step = blend(dt, _SMOOTHING_S) * (value - self.value)
        self.value += step
        if counts and self.age_s > _KNOWN_AFTER_S:
            self.change += step - blend(dt, _CHANGE_FADES_S) * self.change

    def take_back(self, change: float) -> None:
        self.value, self.change = self.value - change, 0.0


class Current:
    def __init__(self) -> None:
        self._current, self._log, self._tension = _Trend(), _Trend(), _Trend()
        self._heading_deg = self._last_log_m_s = 0.0
        self._drifted_t = -inf

    @property
    def change_m_s(self) -> float:
        """Outside turns."""
        return self._current.change

    def along_m_s(self, heading_deg: float) -> float:
        return self._current.value * cos(radians(heading_deg - self._heading_deg))

    def log_drifted(self, t: float) -> bool:
        return t - self._drifted_t < _DOUBTED_S

    def hear_tension(self, dt: float, tension_n: float | None) -> None:
        """None when the warps say nothing of the speed."""
        if tension_n is None or tension_n <= 0:
            self._tension.age_s = self._tension.change = 0.0
            return
        if not self._tension.age_s:
            self._tension.value = log(tension_n)
        self._tension.hear(log(tension_n), dt, counts=True)

    def hear(self, t: float, dt: float, log_m_s: float, ground_m_s: float, heading_deg: float, turning: bool) -> None:
        # A log that repeats itself may be about to be found frozen, and must not spoil the current first.
        if log_m_s == self._last_log_m_s:
            return
        self._heading_deg, self._last_log_m_s = heading_deg, log_m_s
        current, water, tension = self._current, self._log, self._tension
        current.hear(ground_m_s - log_m_s, dt, not turning)
        water.hear(log_m_s, dt, not turning)
        log_moved = abs(current.change + water.change) < abs(water.change) / 2
        unfelt = tension.age_s > 2 * _KNOWN_AFTER_S and abs(tension.change) < _AS_BEFORE
        if log_moved and abs(current.change) > (_UNFELT_M_S if unfelt else _DRIFTED_M_S):
            water.take_back(-current.change)
            current.take_back(current.change)
            self._drifted_t = t
