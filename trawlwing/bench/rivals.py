"""The controllers to compare ours with. They read the same bytes, and both that steer get the same look ahead."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.control.physics import catenary
from trawlwing.control.readings import Quantity, Reading
from trawlwing.control.rig import Rig, Wing
from trawlwing.control.settings import ControlSettings
from trawlwing.simulator.gear import interpolate
from trawlwing.simulator.winches import SHORTEST_TOWING_WARP_M
from trawlwing.units import KILOGRAM_N, SEAWATER_KG_M3

SETTINGS = ControlSettings()
_BIN_M = 20.0
_SONDE_LOST_S = 60.0
# The rule of thumb's figures. Times are shares of the gear's time, which is its warp length over its speed.
_RULE_LEAD, _RULE_SETTLES = 0.6, 0.15
_RULE_GAIN = 0.8  # depth grows a little faster than warp length
_RULE_OFF_MOUTHS, _RULE_OFF_M = 0.2, 3.0
_RULE_DONE_M = 3.0


class Gains(NamedTuple):
    """Without units, so that one set serves every rig. The gear's time is its warp length over its speed."""

    proportional: float  # metres of settled depth asked of the wing for a metre of error
    integral_time: float  # in the gear's time
    derivative_time: float
    lead_time: float  # how far ahead of the net it aims
    deadband_deg: float
    feedforward: float  # the share of the catenary's angle that is added


TUNED = Gains(4.2, 1.29, 0.054, 0.247, 1.34, 0.312)  # good, but not the end of `trawlwing bench tune`


class Lookout:
    """Smooths the sensors, drops wild depths, and lays schools and seabed along the track."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.depth_m: float | None = None
        self.sink_m_s = self.speed_m_s = self.warp_m = 0.0
        self.heard_t = -math.inf
        self._run_m = self._ground_m_s = 0.0
        self.mouth_m = rig.net.mouth_height_m
        self._doubts = 0
        self._schools: dict[int, deque[float]] = {}
        self._seabed: dict[int, float] = {}

    def hear(self, t: float, readings: Sequence[Reading]) -> None:
        """Once a second."""
        self._run_m += self._ground_m_s
        for quantity, value, *_, echo in readings:
            if value is None:
                continue
            if quantity is Quantity.SPEED_THROUGH_WATER_M_S:
                self.speed_m_s += (value - self.speed_m_s) / min(t, 20)
            elif quantity is Quantity.SPEED_OVER_GROUND_M_S:
                self._ground_m_s = value
            elif quantity is Quantity.WARP_LENGTH_PORT_M:
                self.warp_m = value
            elif quantity is Quantity.NET_OPENING_M:
                self.mouth_m += (value - self.mouth_m) / 5
            elif quantity is Quantity.SONDE_DEPTH_M:
                self._track(t, value + self._rig.sonde_to_centre_m * self.mouth_m / self._rig.net.mouth_height_m)
            elif quantity is Quantity.SEABED_DEPTH_M:
                self._seabed[round(self._run_m / _BIN_M)] = value
            elif quantity is Quantity.SCHOOL_DEPTH_M:
                place_m = self._run_m + (echo.range_m if echo else 0)
                self._schools.setdefault(round(place_m / _BIN_M), deque(maxlen=20)).append(value)

    def target_m(self, order: ModeOrder, lead_s: float) -> float | None:
        layback_m = math.sqrt(max(self.warp_m**2 - (self.depth_m or 0) ** 2, 0)) + self._rig.bridle.length_m
        net, ship = round((self._run_m - layback_m) / _BIN_M), round(self._run_m / _BIN_M)
        aim = min(net + round(lead_s * self._ground_m_s / _BIN_M), ship)
        target = order.depth_m if order.mode is Mode.HOLD else None
        if order.mode is Mode.SCHOOL:
            first = next((place for place in range(aim, ship + 200) if place in self._schools), None)
            if first is not None:
                near = [self._schools[at] for at in range(first - 2, first + 3) if at in self._schools]
                target = sum(map(sum, near)) / sum(map(len, near))
        elif order.mode is Mode.BOTTOM and aim in self._seabed:
            seabed_m = fmean(self._seabed[at] for at in range(aim - 2, aim + 3) if at in self._seabed)
            target = seabed_m - (order.clearance_m or 0) - self.mouth_m / 2
        if target is None:
            return None
        shoalest = min(self._seabed.get(place, math.inf) for place in range(net, ship + 1))
        return min(target, shoalest - self.mouth_m / 2 - SETTINGS.seabed_clearance_m)

    def _track(self, t: float, depth_m: float) -> None:
        """An alpha-beta filter behind a gate, which gives way after four refusals."""
        gap_s = t - self.heard_t
        if self.depth_m is None or self._doubts >= 4:
            self.depth_m, self.sink_m_s = depth_m, 0.0
        else:
            expected_m = self.depth_m + self.sink_m_s * gap_s
            if abs(depth_m - expected_m) > 3 + 0.2 * gap_s:
                self._doubts += 1
                return
            share = 1 - math.exp(-gap_s / 7)
            self.depth_m = expected_m + share * (depth_m - expected_m)
            self.sink_m_s += 0.7 * share**2 / (2 - share) * (depth_m - expected_m) / max(gap_s, 1)
        self.heard_t, self._doubts = t, 0


class Catenary:
    """Chang (8) turned round, on the rig file's word and with no feedback."""

    def __init__(self, rig: Rig, wing: Wing, gains: Gains = TUNED) -> None:
        self.lookout = Lookout(rig)
        self._rig, self._wing, self._gains = rig, wing, gains
        self._angle_deg = 0.0
        self._target_m: float | None = None

    def steer(self, t: float, order: ModeOrder) -> float:
        lookout, wing = self.lookout, self._wing
        if order.mode is Mode.MANUAL:
            return order.angle_deg or 0.0
        if lookout.speed_m_s < 0.3 or lookout.warp_m < 20:
            return self._angle_deg
        gear_s = lookout.warp_m / lookout.speed_m_s
        self._target_m = lookout.target_m(order, self._gains.lead_time * gear_s) or self._target_m
        if self._target_m is not None:
            depths_m = list(map(self._settled_m, wing.lift_coefficient, wing.drag_coefficient))
            wanted_deg = self._angle(t, self._target_m, depths_m, gear_s)
            if abs(wanted_deg - self._angle_deg) > self._gains.deadband_deg:
                self._angle_deg = wanted_deg
        return min(max(self._angle_deg, wing.angle_deg[0]), wing.angle_deg[-1])

    def _angle(self, t: float, target_m: float, depths_m: list[float], gear_s: float) -> float:
        return interpolate(target_m, depths_m[::-1], self._wing.angle_deg[::-1])

    def _settled_m(self, lift: float, drag: float) -> float:
        rig, area_m2, pressure = self._rig, self._wing.area_m2, SEAWATER_KG_M3 / 2 * self.lookout.speed_m_s**2
        drag_n = pressure * (rig.net.drag_area_m2 / 2 + rig.door.drag_area_m2 + area_m2 * drag)
        weight_n = (rig.door.weight_in_water_kg + rig.net.weight_in_water_kg / 2) * KILOGRAM_N
        return catenary.depth_m(
            drag_n, weight_n - pressure * area_m2 * lift, rig.warp.weight_n_per_m, self.lookout.warp_m
        )


class Pid(Catenary):
    """Its gains are scheduled on the catenary, which also feeds target, speed and warp forward. It does not wind up."""

    _integral_deg: float | None = None

    def _angle(self, t: float, target_m: float, depths_m: list[float], gear_s: float) -> float:
        lookout, gains, (low_deg, *_, high_deg) = self.lookout, self._gains, self._wing.angle_deg
        if lookout.depth_m is None:
            return self._angle_deg
        deg_per_m = (high_deg - low_deg) / max(depths_m[0] - depths_m[-1], 1.0)
        level_m = interpolate(0, self._wing.angle_deg, depths_m)
        forward_deg = gains.feedforward * deg_per_m * (level_m - target_m)
        if self._integral_deg is None:  # start from the angle that holds the present depth
            self._integral_deg = self._angle_deg - gains.feedforward * deg_per_m * (level_m - lookout.depth_m)
        if t - lookout.heard_t > _SONDE_LOST_S:
            return forward_deg + self._integral_deg
        gain, error_m = gains.proportional * deg_per_m, lookout.depth_m - target_m
        coming_m = lookout.sink_m_s * gains.derivative_time * gear_s
        wanted_deg = forward_deg + self._integral_deg + gain * (error_m + coming_m)
        if low_deg < wanted_deg < high_deg or (wanted_deg >= high_deg) != (error_m > 0):
            self._integral_deg += gain * error_m / (gains.integral_time * gear_s)
        return wanted_deg


class RuleOfThumb:
    """A skipper who keeps his ratio of warp to depth: he works out a length, runs to it, and lets the gear settle."""

    def __init__(self, rig: Rig) -> None:
        self.lookout = Lookout(rig)
        self._length_m: float | None = None
        self._direction = self._settled_t = 0.0

    def change_m(self, t: float, order: ModeOrder) -> float:
        """Still to pay out, or to haul if negative."""
        lookout = self.lookout
        if not lookout.depth_m or lookout.speed_m_s < 0.3 or t - lookout.heard_t > _SONDE_LOST_S:
            return 0.0
        gear_s = lookout.warp_m / lookout.speed_m_s
        if self._length_m is not None:
            to_run_m = self._length_m - lookout.warp_m
            if to_run_m * self._direction > _RULE_DONE_M:
                return to_run_m
            self._length_m, self._settled_t = None, t + _RULE_SETTLES * gear_s
        target_m = lookout.target_m(order, _RULE_LEAD * gear_s)
        if target_m is None or t < self._settled_t:
            return 0.0
        miss_m = target_m - lookout.depth_m - lookout.sink_m_s * _RULE_SETTLES * gear_s
        if abs(miss_m) <= max(_RULE_OFF_M, _RULE_OFF_MOUTHS * lookout.mouth_m):
            return 0.0
        self._length_m = max(lookout.warp_m * (1 + _RULE_GAIN * miss_m / lookout.depth_m), SHORTEST_TOWING_WARP_M)
        self._direction = math.copysign(1, miss_m)
        return self._length_m - lookout.warp_m
