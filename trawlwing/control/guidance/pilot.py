"""Chooses the wing angles, and keeps the picture of the minutes ahead that they were chosen from."""

from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.estimator import Z_95, Estimator
from trawlwing.control.estimation.gear_filter import GearFilter
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.signals import blend, clamp
from trawlwing.control.guidance.forecast import STEPS, Forecast, Leverage, forecast, leverage
from trawlwing.control.guidance.levelling import Levelling
from trawlwing.control.guidance.planner import Plan, Prices, Room, plain_inversion, plan
from trawlwing.control.guidance.stopping import SOUNDED_AHEAD_M, deepest_move_m
from trawlwing.control.guidance.target import Course, Target
from trawlwing.control.physics.inverse import Authority
from trawlwing.control.rig import Wing
from trawlwing.control.settings import ControlSettings

_TRAVEL_PRICE = 0.0035  # m² of mean square error that a degree of travel is worth, on a calm day
_TRAVEL_PRICE_PER_ERROR = 0.04  # and more when the net is being pushed about anyway
_ROUGHEST_M2 = 4.0
_HASTE_PRICE = 0.0001
_SMALLEST_MOVE_DEG = 0.1
_LEVERAGE_LASTS_S = 14.0
_SEABED_MARGIN_M, _SEABED_MARGIN_SIGMAS = 0.4, 2.0
_SEABED_MARGIN_SURGES = 0.2
_NEARBY_SHARE = 0.15  # of the wing's range


class Picture(NamedTuple):
    """The arrays run from the net's place forward. Without a gear model there is only the course."""

    places_m: Array
    speed_m_s: float
    floor_m: Array
    course: Course | None
    ahead: Forecast | None = None
    path_m: Array | None = None
    interval_m: Array | None = None
    reach: Authority | None = None
    held_high: bool = False  # above the plan, in case the drive should stop


class Pilot:
    def __init__(self, estimator: Estimator, target: Target, settings: ControlSettings) -> None:
        self._estimator, self._target, self._clearance_m = estimator, target, settings.seabed_clearance_m
        self._allows_for_stop = settings.clear_if_drive_stops and settings.seabed_clearance_m > 0
        self._levelling = Levelling(estimator)
        self.goal_deg: tuple[float, float] | None = None
        self.picture = Picture(np.zeros(1), 1.0, np.full(1, np.inf), None)
        self._error_m2 = self._planned_t = self._levers_t = 0.0
        self._levers: Leverage | None = None
        self._levers_of: GearFilter | None = None

    def look_ahead(self, t: float, wing: Wing | None) -> None:
        """Renews the picture and, when given a wing to steer with, the goal."""
        estimator = self._estimator
        elapsed_s, self._planned_t = t - self._planned_t, t
        net_place_m = estimator.motion.run_m - (estimator.layback_m or 0.0)
        speed_m_s = max(estimator.motion.ground_m_s, 0.5)
        self.goal_deg = None
        if estimator.fusion is None:
            places_m = net_place_m + np.linspace(0.0, 2 * (estimator.layback_m or 300.0), STEPS + 1)
            self.picture = Picture(places_m, speed_m_s, *self._target.course(places_m))
            return

        gear = estimator.fusion.filter
        levers = self._leverage(t, gear)
        ahead = forecast(gear, levers, estimator.motion)
        places_m = net_place_m + speed_m_s * ahead.times_s
        (floor_m, course), reach = self._target.course(places_m), levers.reach
        now_deg = (gear.towing.port_deg + gear.towing.starboard_deg) / 2
        sigma_m = np.hypot(
            estimator.net.sigma_m if estimator.net else gear.sigma_m, ahead.response * gear.settled_sigma_m(now_deg)
        )
        path_m, held = ahead.unsteered_m, False
        if wing and course:
            error_m2 = min(float(gear.depth_m - course.depth_m[0]) ** 2, 4 * self._error_m2 + 1)
            self._error_m2 += blend(min(elapsed_s, 10.0), 3 * ahead.lag_s) * (error_m2 - self._error_m2)
            # Feedback will have corrected most of the far uncertainty by the time that the net gets there.
            margin_m = _SEABED_MARGIN_M + _SEABED_MARGIN_SIGMAS * np.minimum(sigma_m, 2 * sigma_m[0])
            margin_m += _SEABED_MARGIN_SURGES * abs(levers.per_speed_s) * estimator.motion.swing_m_s
            move_m, path_m = self._plan(wing, ahead, course._replace(floor_m=floor_m - margin_m), reach, now_deg)
            most_m = deepest_move_m(estimator.fusion, wing, ahead, reach, self._aground_m(places_m, floor_m) - sigma_m)
            if held := self._allows_for_stop and move_m > most_m:
                move_m = max(most_m, reach.depths_m[0] - reach.depth_at(now_deg))
                path_m = np.minimum(path_m, ahead.unsteered_m + move_m * ahead.response)
            tilt_m = self._levelling.port_deeper_m(ahead, levers, elapsed_s)
            self._steer(gear, reach, reach.depth_at(now_deg) + move_m, tilt_m)
        path_m, interval_m = np.maximum(path_m, 0.0), Z_95 * sigma_m
        self.picture = Picture(places_m, speed_m_s, floor_m, course, ahead, path_m, interval_m, reach, held)

    def _aground_m(self, places_m: Array, floor_m: Array) -> Array:
        """The depth at which the net would touch, with the seabed taken as level beyond the ship."""
        sounded_places_m = np.minimum(places_m, self._estimator.motion.run_m + SOUNDED_AHEAD_M)
        return np.asarray(np.interp(sounded_places_m, places_m, floor_m) + self._clearance_m)

    def _leverage(self, t: float, gear: GearFilter) -> Leverage:
        if self._levers is None or gear is not self._levers_of or t - self._levers_t >= _LEVERAGE_LASTS_S:
            self._levers, self._levers_of, self._levers_t = leverage(gear), gear, t
        return self._levers

    def _plan(self, wing: Wing, ahead: Forecast, course: Course, reach: Authority, now_deg: float) -> Plan:
        now_m = reach.depth_at(now_deg)
        # The price of travel is that of the angles nearby: where the lift curve is flat, a metre costs many degrees.
        highest_deg, lowest_deg = reach.angles_deg[0], reach.angles_deg[-1]
        nearby_deg = max(_NEARBY_SHARE * (highest_deg - lowest_deg), 1.0)
        middle_deg = clamp(now_deg, lowest_deg + nearby_deg, highest_deg - nearby_deg)
        across_m = reach.depth_at(middle_deg - nearby_deg) - reach.depth_at(middle_deg + nearby_deg)
        usual_per_deg = (reach.depths_m[-1] - reach.depths_m[0]) / max(highest_deg - lowest_deg, 1.0)
        depth_per_deg = max(across_m / (2 * nearby_deg), usual_per_deg / 2, 0.01)
        room = Room(now_m - reach.depths_m[0], reach.depths_m[-1] - now_m, wing.max_rate_deg_s * usual_per_deg)
        travel_price = _TRAVEL_PRICE + _TRAVEL_PRICE_PER_ERROR * min(self._error_m2, _ROUGHEST_M2)
        prices = Prices(travel_price / depth_per_deg, _HASTE_PRICE)
        return plan(ahead, course, room, prices) or plain_inversion(ahead, course)

    def _steer(self, gear: GearFilter, reach: Authority, wanted_m: float, tilt_m: float) -> None:
        # Depth comes first: the doors are levelled with whatever authority it leaves.
        spare_m = max(0.0, min(wanted_m - reach.depths_m[0], reach.depths_m[-1] - wanted_m))
        tilt_m = clamp(tilt_m, -spare_m, spare_m)
        now_deg = gear.towing.port_deg, gear.towing.starboard_deg
        goal_deg = reach.angle_for(wanted_m - tilt_m), reach.angle_for(wanted_m + tilt_m)
        if max(abs(goal - now) for goal, now in zip(goal_deg, now_deg, strict=True)) >= _SMALLEST_MOVE_DEG:
            self.goal_deg = goal_deg
