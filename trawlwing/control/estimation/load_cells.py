"""Warp tensions, smoothed over the waves, and what a sudden change in them means."""

from math import sqrt

from trawlwing.control.estimation.inputs import Inputs
from trawlwing.control.estimation.signals import blend
from trawlwing.control.readings import Quantity

_NO_LOAD_N = 20.0
_HEAVIEST_N = 5e6
_ZERO_FOR_S = 4.0  # a warp can go slack for a moment in a heavy sea
SAME_EVENT_S = 40.0
_BASELINE_LASTS_S = 600.0
_DRAG_EXPONENT = 1.5
_SETTLES_S, _BASELINE_S = 40.0, 120.0


class LoadCell:
    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity
        self.tension_n: float | None = None  # None also for the valid zero of a cell that is not there
        self.reads_zero = False
        self.has_carried = False
        self.quick_n = self.smooth_n = 0.0
        self.rise = 1.0  # the smoothed tension over the usual
        self.resistance = 1.0  # the same, with both scaled for speed
        self.surge_spread = 0.0
        self.alarmed = False  # while it is set, the usual tension is all but frozen
        self._loaded_t = 0.0
        self._usual = self._usual_n = self._usual_age_s = 0.0

    @property
    def surge(self) -> float:
        """Speed may excuse a change of tension, but never stand for one: so the lesser change, if both agree."""
        return sorted((1.0, self.resistance, self.rise))[1]

    def just_unloaded(self, t: float) -> bool:
        """It fell to zero so lately that a change in the other warp would belong to the same event."""
        return self.has_carried and 0 < t - self._loaded_t < SAME_EVENT_S

    def update(self, inputs: Inputs, dt: float, towing_m_s: float | None, upset: bool) -> None:
        """`towing_m_s` is the gear's speed, or None while it is not being towed and so has no usual tension."""
        value = inputs.get(self.quantity)
        if value is None or abs(value) > _HEAVIEST_N:
            self.tension_n, self.reads_zero, self.rise, self.resistance = None, False, 1.0, 1.0
            return
        if value > _NO_LOAD_N:
            if self.tension_n is None:
                self.quick_n = self.smooth_n = value
                if inputs.t - self._loaded_t >= _BASELINE_LASTS_S:
                    self._usual_age_s = 0.0
            self._loaded_t, self.has_carried = inputs.t, True
        self.reads_zero = not self.has_carried or inputs.t - self._loaded_t > _ZERO_FOR_S
        self.tension_n = None if self.reads_zero else max(value, 0.0)
        self.quick_n += blend(dt, 3.0) * (value - self.quick_n)
        self.smooth_n += blend(dt, 3.0) * (self.quick_n - self.smooth_n)
        if towing_m_s is None:
            self.rise, self.resistance, self._usual_age_s = 1.0, 1.0, 0.0
        else:
            self._compare(self.smooth_n / (0.5 + max(towing_m_s, 0.0) ** _DRAG_EXPONENT), dt, upset)

    def _compare(self, load: float, dt: float, upset: bool) -> None:
        """`load` is the tension scaled for speed."""
        known = self._usual_age_s and self._usual > 0 and self._usual_n > 0
        self.rise, self.resistance = (self.smooth_n / self._usual_n, load / self._usual) if known else (1.0, 1.0)
        if self.reads_zero:
            return
        surge = self.surge
        self._usual_age_s += dt
        if self._usual_age_s <= _SETTLES_S:
            self.rise, self.resistance, share = 1.0, 1.0, dt / self._usual_age_s if dt else 1.0
        else:
            # An upset must not become the new normal before anyone has seen it.
            upset = upset or abs(surge - 1) > 0.15 + 3 * self.surge_spread
            share = blend(dt, _BASELINE_S * (100 if self.alarmed else 10 if upset else 1))
        self._usual += share * (load - self._usual)
        self._usual_n += share * (self.smooth_n - self._usual_n)
        seen = min(abs(surge - 1), 0.05 + 2 * self.surge_spread)
        self.surge_spread = sqrt(self.surge_spread**2 + share * (seen**2 - self.surge_spread**2))


class LoadCells:
    def __init__(self) -> None:
        self.port = LoadCell(Quantity.WARP_TENSION_PORT_N)
        self.starboard = LoadCell(Quantity.WARP_TENSION_STARBOARD_N)

    def update(self, inputs: Inputs, dt: float, towing_m_s: float | None) -> None:
        for cell, other in ((self.port, self.starboard), (self.starboard, self.port)):
            cell.update(inputs, dt, towing_m_s, other.just_unloaded(inputs.t - dt))

    @property
    def mean_n(self) -> float | None:
        """Of both warps or neither: one alone changes with a turn or an unequal length, not just with the drag."""
        port_n, starboard_n = self.port.tension_n, self.starboard.tension_n
        return (port_n + starboard_n) / 2 if port_n and starboard_n else None
