"""One warp's tension, smoothed over the waves and set against what is usual at this speed."""

from math import sqrt

from trawlwing.control.signals import blend

SAME_EVENT_S = 40.0  # the load of a large net takes half a minute to shift
_NO_LOAD_N, _TOWING_N = 20.0, 1000.0  # an idle winch's cell wanders between the two
_ZERO_FOR_S = 2.0  # after the zero is believed: a warp can go slack for a moment in a heavy sea
_SMOOTHING_S = 3.0  # twice over

# The usual tension.
_DRAG_EXPONENT, _WEIGHT_PART = 1.5, 0.5  # tension goes as the weight's part plus the speed to this power
_SETTLES_S, _USUAL_S, _USUAL_LASTS_S = 40.0, 120.0, 600.0
_UPSET_RATIO, _UPSET_SIGMAS = 0.15, 3.0
_UPSET_SLOWER, _ALARMED_SLOWER = 10, 100  # an upset must not become the new normal before anyone has seen it
_LEAST_SWING = 0.05


class LoadCell:
    def __init__(self) -> None:
        self.tension_n: float | None = None  # None also for the zero of a cell that has failed
        self.reads_zero = False
        self.has_carried = self._towed = False
        self.quick_n = self.smooth_n = 0.0
        self.rise = 1.0  # the smoothed tension over the usual
        self.resistance = 1.0  # the same, with both scaled for speed
        self.ratio_sigma = 0.0  # the usual swing of `tension_ratio`
        self._loaded_t = 0.0
        self._usual = self._usual_n = self._usual_age_s = 0.0

    @property
    def tension_ratio(self) -> float:
        """A change of speed can explain a change of tension. It cannot raise an alarm by itself."""
        rise, resistance = self.rise, self.resistance
        return max(min(rise, resistance), 1.0) if rise > 1 else min(max(rise, resistance), 1.0)

    def just_unloaded(self, t: float) -> bool:
        """It fell to zero so lately that a change in the other warp would belong to the same event."""
        return self._towed and 0 < t - self._loaded_t < SAME_EVENT_S

    def hear(self, t: float, dt: float, tension_n: float | None) -> None:
        if tension_n is None:
            self.tension_n, self.reads_zero, self.rise, self.resistance = None, False, 1.0, 1.0
            return
        if tension_n > _NO_LOAD_N:
            if self.tension_n is None:
                self.quick_n = self.smooth_n = tension_n
                if t - self._loaded_t >= _USUAL_LASTS_S:
                    self._usual_age_s = 0.0
            self._loaded_t, self.has_carried, self._towed = t, True, self._towed or tension_n > _TOWING_N
        self.reads_zero = not self.has_carried or t - self._loaded_t > _ZERO_FOR_S
        self.tension_n = None if self.reads_zero else max(tension_n, 0.0)
        share = blend(dt, _SMOOTHING_S)
        self.quick_n += share * (tension_n - self.quick_n)
        self.smooth_n += share * (self.quick_n - self.smooth_n)

    def compare(self, dt: float, towing_m_s: float | None, upset: bool, alarmed: bool) -> None:
        """`towing_m_s` is the gear's speed, or None while it is not being towed and so has no usual tension."""
        if self.tension_n is None and not self.reads_zero:
            return
        if towing_m_s is None:
            self.rise, self.resistance, self._usual_age_s = 1.0, 1.0, 0.0
            return
        load = self.smooth_n / (_WEIGHT_PART + max(towing_m_s, 0.0) ** _DRAG_EXPONENT)
        known = self._usual_age_s and self._usual > 0 and self._usual_n > 0
        self.rise, self.resistance = (self.smooth_n / self._usual_n, load / self._usual) if known else (1.0, 1.0)
        if self.reads_zero:
            return
        change = abs(self.tension_ratio - 1)
        self._usual_age_s += dt
        if self._usual_age_s <= _SETTLES_S:
            self.rise, self.resistance, share = 1.0, 1.0, dt / self._usual_age_s if dt else 1.0
        else:
            upset = upset or change > _UPSET_RATIO + _UPSET_SIGMAS * self.ratio_sigma
            share = blend(dt, _USUAL_S * (_ALARMED_SLOWER if alarmed else _UPSET_SLOWER if upset else 1))
        self._usual += share * (load - self._usual)
        self._usual_n += share * (self.smooth_n - self._usual_n)
        seen = min(change, _LEAST_SWING + 2 * self.ratio_sigma)
        self.ratio_sigma = sqrt(self.ratio_sigma**2 + share * (seen**2 - self.ratio_sigma**2))
