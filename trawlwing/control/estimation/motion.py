"""How the ship moves, and how fast that pulls the gear through the water."""

from math import cos, radians, sin, sqrt
from typing import Literal

from trawlwing.control.estimation.inputs import Inputs
from trawlwing.control.estimation.signals import Latch, blend, clamp, turn_deg
from trawlwing.control.readings import Quantity

_FASTEST_SHIP_M_S = 15.0
_STRONGEST_CURRENT_M_S = 1.5
_STOPPED_LOG_M_S = 0.15
_MAKING_WAY_M_S = 0.8
_HARDEST_BRAKING_M_S2 = 0.1
_FASTEST_TURN_DEG_S = 3.0
_TRACKS_S = 16.0


class _Dropout:
    """A speed that fell to zero faster than a ship can stop, and has stayed there."""

    def __init__(self) -> None:
        self.on = False
        self._last_m_s = 0.0

    def update(self, speed_m_s: float | None, dt: float) -> bool:
        if speed_m_s is not None:
            sudden = self._last_m_s > _MAKING_WAY_M_S + _HARDEST_BRAKING_M_S2 * dt
            self.on = abs(speed_m_s) < _STOPPED_LOG_M_S and (self.on or sudden)
        self._last_m_s = speed_m_s or 0.0
        return self.on


class Motion:
    """Speed is through the water. When the log fails it is that over the ground, less the current last seen."""

    def __init__(self) -> None:
        self.speed_m_s: float | None = None
        self.source: Literal["water", "ground"] | None = None
        self.usual_m_s = 0.0  # what the speed swings about, in a seaway
        self.run_m = self.ground_m_s = self.gaining_m_s2 = 0.0
        self.heading_deg: float | None = None
        self.trail_rad = 0.0  # the ship's heading less the gear's: the gear follows a turn late
        self._log_wrong = Latch(0.0, 5.0)
        self._log_dropout, self._gps_dropout = _Dropout(), _Dropout()
        self._log_value: float | None = None
        self._ground_at_log_change = self._log_changed_t = 0.0
        self._log_changes, self._log_hung = 0, False
        self._current_m_s = self._current_heading_deg = 0.0
        self._swing_m2_s2 = 0.0
        self._age_s = 0.0

    @property
    def log_disbelieved(self) -> bool:
        return self._log_wrong.on

    @property
    def swing_m_s(self) -> float:
        """The standard deviation of the speed about the usual."""
        return sqrt(self._swing_m2_s2)

    @property
    def gear_share(self) -> float:
        """Of the ship's speed: in a turn the gear cuts the corner, and so goes slower."""
        return cos(self.trail_rad)

    def update(self, inputs: Inputs, dt: float, layback_m: float | None) -> None:
        water, ground = (
            speed if speed is not None and abs(speed) < _FASTEST_SHIP_M_S else None
            for speed in map(inputs.get, (Quantity.SPEED_THROUGH_WATER_M_S, Quantity.SPEED_OVER_GROUND_M_S))
        )
        self._follow_heading(inputs, dt, layback_m)
        log_dropped, gps_dropped = self._log_dropout.update(water, dt), self._gps_dropout.update(ground, dt)
        if log_dropped and gps_dropped:  # two instruments do not fail together: she has stopped
            log_dropped = gps_dropped = self._log_dropout.on = self._gps_dropout.on = False
        ground = None if gps_dropped else ground
        if self._log_wrong.update(
            inputs.t, self._log_is_wrong(inputs.t, water, ground) or (log_dropped and ground is None)
        ):
            water = None
        heading_deg = self.heading_deg or 0.0
        if water is not None:
            self.source = "water"
            if ground is not None and self._log_changed_t == inputs.t:
                self._current_m_s += blend(dt, 60) * (ground - water - self._current_m_s)
                self._current_heading_deg = heading_deg
            self._smooth(water, dt)
        elif ground is not None:
            self.source = "ground"
            self._smooth(ground - self._current_m_s * cos(radians(heading_deg - self._current_heading_deg)), dt)
        else:
            self.source, self.speed_m_s, self.gaining_m_s2 = None, None, 0.0
        made_good_m_s = max(0.0, next(speed for speed in (ground, water, self.usual_m_s) if speed is not None))
        self.run_m += dt * made_good_m_s
        self.ground_m_s += (blend(dt, 20) if self.ground_m_s else 1.0) * (made_good_m_s - self.ground_m_s)

    def _log_is_wrong(self, t: float, water: float | None, ground: float | None) -> bool:
        """A fouled log reads zero, and a hung one repeats itself while the GPS shows the speed changing."""
        if water != self._log_value:
            self._log_value, self._log_changed_t, self._ground_at_log_change = water, t, self.ground_m_s
            self._log_changes, self._log_hung = self._log_changes + 1, False
        if water is None or ground is None:
            return water is not None and self._log_wrong.on and abs(water) < _STOPPED_LOG_M_S
        self._log_hung = self._log_hung or (
            self._log_changes > 10
            and t - self._log_changed_t > 30
            and abs(self.ground_m_s - self._ground_at_log_change) > 0.12
        )
        stopped = abs(water) < _STOPPED_LOG_M_S and ground - self._current_m_s > _MAKING_WAY_M_S
        return self._log_hung or stopped or abs(water - ground) > _STRONGEST_CURRENT_M_S

    def _smooth(self, speed_m_s: float, dt: float) -> None:
        if self.speed_m_s is None:
            self.speed_m_s = self.usual_m_s = speed_m_s
            self._age_s = self.gaining_m_s2 = 0.0
        self._age_s += dt
        # A critically damped tracker, which follows a steady change of speed with no lag.
        memory = 1 - blend(dt, min(_TRACKS_S, self._age_s + 0.1))
        miss_m_s = speed_m_s - self.speed_m_s - self.gaining_m_s2 * dt
        self.speed_m_s = speed_m_s - memory**2 * miss_m_s
        if dt > 0 and self._age_s > _TRACKS_S:
            self.gaining_m_s2 += (1 - memory) ** 2 * miss_m_s / dt
        away = self.speed_m_s - self.usual_m_s
        usual_swing = 2 * self.swing_m_s + 0.01
        self._swing_m2_s2 += blend(dt, min(900.0, self._age_s + 1)) * (
            min(abs(away), usual_swing) ** 2 - self._swing_m2_s2
        )
        # More than the usual swing is the skipper's doing, and will last.
        self.usual_m_s += away - clamp(away, -usual_swing, usual_swing) + blend(dt, min(200.0, self._age_s + 1)) * away

    def _follow_heading(self, inputs: Inputs, dt: float, layback_m: float | None) -> None:
        heading_deg = inputs.get(Quantity.HEADING_DEG)
        if heading_deg is None:
            heading_deg = inputs.get(Quantity.COURSE_OVER_GROUND_DEG)
        if heading_deg is not None and self.heading_deg is not None:
            turned_deg = turn_deg(self.heading_deg, heading_deg)
            if abs(turned_deg) < 10 + _FASTEST_TURN_DEG_S * dt:
                self.trail_rad += radians(turned_deg)
        self.heading_deg = heading_deg
        if layback_m:
            self.trail_rad -= min(1.0, dt * max(self.usual_m_s, 0.0) / layback_m) * sin(self.trail_rad)
        self.trail_rad = clamp(self.trail_rad, -1.2, 1.2) if layback_m else 0.0
