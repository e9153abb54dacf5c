"""How the ship moves, and how fast that pulls the gear through the water."""

from math import cos, radians, sin, sqrt
from typing import Literal, NamedTuple

from trawlwing.control.estimation.current import Current
from trawlwing.control.health.instruments import Believed
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import blend, clamp, turn_deg

_TRACKS_S = 16.0  # the speed, through the waves
_GROUND_S, _COURSE_S, _SWING_S = 20.0, 30.0, 900.0
_LEAST_SWING_M_S = 0.01
_JUMP_M_S = 1.5  # from the smoothed speed: twice what a small boat surges in a heavy sea, or loses to a snag
# Memory in seconds, and the swing in standard deviations. Wings can undo a wrong guess at once, and a winch cannot.
_USUAL, _LASTING = (200.0, 2.0), (500.0, 3.0)
TURNING_RAD, _MOST_TRAIL_RAD = 0.05, 1.2
_STEERAGE_M_S = 0.8  # slower than this, the course over the ground is noise


class Ship(NamedTuple):
    speed_m_s: float | None = None  # through the water
    speed_source: Literal["water", "ground"] | None = None
    usual_m_s: float = 0.0  # what the speed swings about in a seaway; it outlasts the instruments
    swing_m_s: float = 0.0  # the standard deviation of that
    lasting_m_s: float = 0.0  # the same as the usual, but slower to change
    gaining_m_s2: float = 0.0
    ground_m_s: float = 0.0
    current_m_s: float = 0.0  # over the ground, less through the water
    run_m: float = 0.0
    heading_deg: float | None = None
    trail_rad: float = 0.0  # the ship's heading less the gear's: the gear follows a turn late
    course_deg: float | None = None  # smoothed
    made_good_m: tuple[float, float] | None = None  # north and east, by course and speed
    speed_jumped: bool = False  # at this tick, so either the old speed or the new one is wrong
    current_change_m_s: float = 0.0  # in the last quarter of an hour, outside turns; 0 without both speeds
    log_drifted: bool = False  # lately, away from a GPS that went on as before

    @property
    def gear_share(self) -> float:
        """Of the ship's speed: in a turn the gear cuts the corner, and so goes slower."""
        return cos(self.trail_rad)

    @property
    def gear_m_s(self) -> float:
        return (self.usual_m_s if self.speed_m_s is None else self.speed_m_s) * self.gear_share


class _Mean:
    """What a speed swings about. More than the usual swing is the skipper's doing, and will last."""

    def __init__(self, memory_s: float, sigmas: float) -> None:
        self._memory_s, self._sigmas = memory_s, sigmas
        self.m_s = self.swing_m_s = 0.0

    def hear(self, speed_m_s: float, dt: float, age_s: float) -> None:
        away, usual_swing = speed_m_s - self.m_s, self._sigmas * self.swing_m_s + _LEAST_SWING_M_S
        seen, variance = clamp(away, -usual_swing, usual_swing), self.swing_m_s**2
        self.swing_m_s = sqrt(variance + blend(dt, min(_SWING_S, age_s + 1)) * (seen**2 - variance))
        self.m_s += away - seen + blend(dt, min(self._memory_s, age_s + 1)) * away


class Motion:
    """When the log fails, the speed is that over the ground, less the current last seen."""

    def __init__(self) -> None:
        self._speed_m_s: float | None = None
        self._heading_deg: float | None = None
        self._course_deg: float | None = None
        self._usual, self._lasting = _Mean(*_USUAL), _Mean(*_LASTING)
        self._run_m = self._ground_m_s = self._gaining_m_s2 = self._trail_rad = 0.0
        self._north_m = self._east_m = self._age_s = 0.0
        self._current = Current()
        self._had_heading = False

    def update(self, believed: Believed, dt: float, layback_m: float | None, tension_n: float | None) -> Ship:
        """The layback and the tension are those of the last tick."""
        values = believed.values
        water, ground = values.get(Quantity.SPEED_THROUGH_WATER_M_S), values.get(Quantity.SPEED_OVER_GROUND_M_S)
        course_deg = values.get(Quantity.COURSE_OVER_GROUND_DEG)
        self._follow_heading(believed, values.get(Quantity.HEADING_DEG, course_deg), dt, layback_m)
        heading_deg = self._heading_deg or 0.0
        self._current.hear_tension(dt, tension_n)
        if water is not None and ground is not None:
            self._current.hear(believed.t, dt, water, ground, heading_deg, abs(self._trail_rad) >= TURNING_RAD)
        current_m_s = self._current.along_m_s(heading_deg)
        source: Literal["water", "ground"] | None = None
        jumped = False
        if water is not None:
            source, jumped = "water", self._smooth(water, dt)
        elif ground is not None:
            source, jumped = "ground", self._smooth(ground - current_m_s, dt)
        else:
            self._speed_m_s, self._gaining_m_s2 = None, 0.0
        made_good_m_s = max(ground if ground is not None else water if water is not None else self._usual.m_s, 0.0)
        self._run_m += dt * made_good_m_s
        self._ground_m_s += (blend(dt, _GROUND_S) if self._ground_m_s else 1.0) * (made_good_m_s - self._ground_m_s)
        self._follow_course(course_deg if (ground or 0.0) > _STEERAGE_M_S else None, dt * made_good_m_s, dt)
        return Ship(
            self._speed_m_s,
            source,
            self._usual.m_s,
            self._usual.swing_m_s,
            self._lasting.m_s,
            self._gaining_m_s2,
            self._ground_m_s,
            current_m_s,
            self._run_m,
            self._heading_deg,
            self._trail_rad,
            self._course_deg,
            None if self._course_deg is None else (self._north_m, self._east_m),
            jumped,
            0.0 if water is None or ground is None else self._current.change_m_s,
            self._current.log_drifted(believed.t),
        )

    def _smooth(self, speed_m_s: float, dt: float) -> bool:
        """True if the speed has jumped. The smoothing then starts again."""
        jumped = self._speed_m_s is not None and abs(speed_m_s - self._speed_m_s) > _JUMP_M_S
        if jumped or self._speed_m_s is None:
            self._speed_m_s = self._usual.m_s = self._lasting.m_s = speed_m_s
            self._age_s = self._gaining_m_s2 = 0.0
        if dt <= 0:
            return jumped
        self._age_s += dt
        # A critically damped tracker, which follows a steady change of speed with no lag.
        memory = 1 - blend(dt, min(_TRACKS_S, self._age_s))
        innovation_m_s = speed_m_s - self._speed_m_s - self._gaining_m_s2 * dt
        self._speed_m_s = speed_m_s - memory**2 * innovation_m_s
        if self._age_s > _TRACKS_S:
            self._gaining_m_s2 += (1 - memory) ** 2 * innovation_m_s / dt
        self._usual.hear(self._speed_m_s, dt, self._age_s)
        self._lasting.hear(self._speed_m_s, dt, self._age_s)
        return jumped

    def _follow_heading(
        self, believed: Believed, heading_deg: float | None, dt: float, layback_m: float | None
    ) -> None:
        # A heading that jumps, or gives way to the course, is no turn.
        same_source = (Quantity.HEADING_DEG in believed.values) == self._had_heading
        smooth = same_source and believed.jumped.isdisjoint((Quantity.HEADING_DEG, Quantity.COURSE_OVER_GROUND_DEG))
        if heading_deg is not None and self._heading_deg is not None and smooth:
            self._trail_rad += radians(turn_deg(self._heading_deg, heading_deg))
        self._heading_deg, self._had_heading = heading_deg, Quantity.HEADING_DEG in believed.values
        if layback_m:
            self._trail_rad -= min(1.0, dt * max(self._usual.m_s, 0.0) / layback_m) * sin(self._trail_rad)
        self._trail_rad = clamp(self._trail_rad, -_MOST_TRAIL_RAD, _MOST_TRAIL_RAD) if layback_m else 0.0

    def _follow_course(self, course_deg: float | None, run_m: float, dt: float) -> None:
        if course_deg is None or self._course_deg is None:
            self._course_deg = course_deg
            return
        self._course_deg += blend(dt, _COURSE_S) * turn_deg(self._course_deg, course_deg)
        self._north_m += run_m * cos(radians(course_deg))
        self._east_m += run_m * sin(radians(course_deg))
