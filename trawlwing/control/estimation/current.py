"""The current along the ship's heading: the speed over the ground, less that through the water.

A towing ship keeps her speed through the water, so a tide that changes shows in the GPS. When the two speeds part and
it is the log that has moved, the log has drifted. The current then goes back to what it was before.
"""

from math import cos, inf, radians

from trawlwing.control.signals import blend

_SMOOTHING_S, _CHANGE_FADES_S = 60.0, 900.0
_KNOWN_AFTER_S = 3 * _SMOOTHING_S
_DRIFTED_M_S = 0.8  # a knot and a half: more than a trawler's engine has in hand to stem a tide
_DOUBTED_S = 1800.0  # after this, a log that still differs may be right after all


class Current:
    def __init__(self) -> None:
        self.change_m_s = 0.0  # in the last quarter of an hour, outside turns
        self._m_s = self._heading_deg = self._age_s = 0.0
        self._last_log_m_s = self._log_m_s = self._log_change_m_s = 0.0
        self._drifted_t = -inf

    def along_m_s(self, heading_deg: float) -> float:
        return self._m_s * cos(radians(heading_deg - self._heading_deg))

    def log_drifted(self, t: float) -> bool:
        return t - self._drifted_t < _DOUBTED_S

    def hear(self, t: float, dt: float, log_m_s: float, ground_m_s: float, heading_deg: float, turning: bool) -> None:
        # A log that repeats itself may be about to be found frozen, and must not spoil the current first.
        if log_m_s == self._last_log_m_s:
            return
        share, fade = blend(dt, _SMOOTHING_S), blend(dt, _CHANGE_FADES_S)
        step_m_s, log_step_m_s = share * (ground_m_s - log_m_s - self._m_s), share * (log_m_s - self._log_m_s)
        self._m_s += step_m_s
        self._log_m_s += log_step_m_s
        self._heading_deg, self._last_log_m_s, self._age_s = heading_deg, log_m_s, self._age_s + dt
        if self._age_s <= _KNOWN_AFTER_S or turning:
            return
        self.change_m_s += step_m_s - fade * self.change_m_s
        self._log_change_m_s += log_step_m_s - fade * self._log_change_m_s
        ground_change_m_s = self.change_m_s + self._log_change_m_s
        if abs(self.change_m_s) > _DRIFTED_M_S and abs(ground_change_m_s) < abs(self._log_change_m_s) / 2:
            self._m_s -= self.change_m_s
            self._log_m_s += self.change_m_s
            self.change_m_s = self._log_change_m_s = 0.0
            self._drifted_t = t
