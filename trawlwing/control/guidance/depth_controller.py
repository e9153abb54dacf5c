"""Looks minutes ahead, and chooses the wing angles.

Every few seconds it forecasts the net, lays the reference along the same places, has `planner` find the cheapest wing
moves, cuts the first move back if a stopped drive would then ground the net, and shares it out between the two wings.
"""

from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.estimate import Z_95, Estimate
from trawlwing.control.estimation.gear import Gear
from trawlwing.control.estimation.gear_model import SLOWEST_M_S, GearModel
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.schools import School
from trawlwing.control.guidance.forecast import (
    STEPS,
    Forecast,
    Leverage,
    WinchEffect,
    forecast,
    leverage,
    rough_forecast,
    rough_winch_effect,
)
from trawlwing.control.guidance.levelling import Levelling
from trawlwing.control.guidance.planner import REPLAN_S, Plan, Weights, WingLimits, plain_inversion, plan
from trawlwing.control.guidance.reference import DepthReference, Target
from trawlwing.control.guidance.stopping import SOUNDED_AHEAD_M, deepest_move_m, needs_all_lift
from trawlwing.control.orders import ModeOrder
from trawlwing.control.physics.inverse import Authority
from trawlwing.control.rig import Wing
from trawlwing.control.settings import ControlSettings
from trawlwing.control.signals import blend, clamp

_TRAVEL_WEIGHT = 0.0035  # m² of mean square error that a degree of travel is worth, on a calm day
_TRAVEL_WEIGHT_PER_ERROR = 0.04  # and more when the net is being pushed about anyway
_ROUGHEST_M2, _ERROR_GROWTH, _ERROR_MEMORY_LAGS = 4.0, 4.0, 3.0
_RATE_PENALTY = 0.0001
_SMALLEST_MOVE_DEG, _LEAST_M_PER_DEG = 0.1, 0.01
_LEVERAGE_LASTS_S, _WINCH_LASTS_S = 14.0, 60.0
_SEABED_MARGIN_M, _SEABED_MARGIN_SIGMAS, _SEABED_MARGIN_SURGES = 0.4, 2.0, 0.2
_NEARBY_SHARE = 0.15  # of the wing's range
_USUAL_LAYBACK_M = 300.0
_SHALLOWEST_FOR_RATIO_M = 10.0


class Guidance(NamedTuple):
    """The arrays run from the net's place forward."""

    places_m: Array
    speed_m_s: float
    floor_m: Array
    reference: DepthReference | None = None
    school: School | None = None
    ahead: Forecast | None = None  # rough, if there is no gear model
    path_m: Array | None = None
    interval_m: Array | None = None
    margin_m: Array | None = None  # to keep above the floor, for the forecast's own doubt
    reach: Authority | None = None
    goal_deg: tuple[float, float] | None = None
    winch: tuple[WinchEffect, WinchEffect] | None = None  # hauling, and paying out
    held_high: bool = False  # above the plan, in case the drive should stop


class DepthController:
    def __init__(self, settings: ControlSettings) -> None:
        self._target, self._levelling, self._clearance_m = Target(settings), Levelling(), settings.seabed_clearance_m
        self._allows_for_stop = settings.clear_if_drive_stops
        self._error_m2 = self._planned_t = self._levers_t = self._winch_t = 0.0
        self._levers: Leverage | None = None
        self._levers_of: GearModel | None = None

    def begin(self, order: ModeOrder | None) -> None:
        self._target.begin(order)

    def look_ahead(self, estimate: Estimate, wing: Wing | None, to_run_m: float | None) -> Guidance:
        """It steers only when it is given a wing. `to_run_m` is what is left of an advised run of the winch."""
        elapsed_s, self._planned_t = min(estimate.t - self._planned_t, 2 * REPLAN_S), estimate.t
        gear, speed_m_s = estimate.gear, max(estimate.ship.ground_m_s, SLOWEST_M_S)
        if gear is None:
            return self._without_model(estimate, speed_m_s)

        levers = self._leverage(estimate, gear)
        ahead = forecast(gear, levers, estimate.ship, wing is not None, to_run_m)
        places_m = estimate.net_place_m + np.maximum(
            speed_m_s * ahead.times_s - ahead.astern_m, SLOWEST_M_S * ahead.times_s
        )
        (floor_m, reference), reach = self._target.reference(estimate, places_m), levers.reach
        now_deg = (gear.towing.port_deg + gear.towing.starboard_deg) / 2
        now_sigma_m = estimate.net.sigma_m if estimate.net else gear.sigma_m
        sigma_m = np.hypot(now_sigma_m, ahead.response * gear.settled_sigma_m(now_deg))
        # Feedback will have corrected most of the far uncertainty by the time that the net gets there.
        margin_m = _SEABED_MARGIN_M + _SEABED_MARGIN_SIGMAS * np.minimum(sigma_m, 2 * now_sigma_m)
        margin_m += _SEABED_MARGIN_SURGES * abs(levers.per_speed_s) * estimate.ship.swing_m_s
        path_m, held, goal_deg = ahead.unsteered_m, False, None
        if wing and reference:
            error_m2 = min(float(gear.depth_m - reference.depth_m[0]) ** 2, _ERROR_GROWTH * self._error_m2 + 1)
            self._error_m2 += blend(elapsed_s, _ERROR_MEMORY_LAGS * ahead.lag_s) * (error_m2 - self._error_m2)
            move_m, path_m = self._plan(wing, ahead, reference._replace(floor_m=floor_m - margin_m), reach, now_deg)
            most_m, hard_up_m = np.inf, reach.depths_m[0] - reach.depth_at(now_deg)
            if self._clearance_m and np.isfinite(floor_m[0]):
                aground_m = self._aground_m(estimate, places_m, floor_m)
                if needs_all_lift(ahead, levers, hard_up_m, aground_m):
                    most_m = hard_up_m
                elif self._allows_for_stop:
                    most_m = deepest_move_m(gear, estimate.fit, wing, ahead, reach, aground_m - sigma_m)
            if held := move_m > most_m:
                move_m = max(most_m, hard_up_m)
                path_m = np.minimum(path_m, ahead.unsteered_m + move_m * ahead.response)
            tilt_m = self._levelling.port_deeper_m(estimate, ahead, levers, elapsed_s)
            goal_deg = _goal_deg(gear, reach, reach.depth_at(now_deg) + move_m, tilt_m)
        return Guidance(
            places_m,
            speed_m_s,
            floor_m,
            reference,
            self._target.school,
            ahead,
            np.maximum(path_m, 0.0),
            Z_95 * sigma_m,
            margin_m,
            reach,
            goal_deg,
            levers.winch if estimate.fit.fits and not estimate.fit.far_out else _rough_winch(estimate),
            held,
        )

    def _without_model(self, estimate: Estimate, speed_m_s: float) -> Guidance:
        net, layback_m = estimate.net, estimate.layback_m
        ahead = rough_forecast(net, layback_m, speed_m_s) if net and layback_m else None
        ahead_m = speed_m_s * ahead.times_s if ahead else np.linspace(0.0, 2 * _USUAL_LAYBACK_M, STEPS + 1)
        places_m = estimate.net_place_m + ahead_m
        return Guidance(
            places_m,
            speed_m_s,
            *self._target.reference(estimate, places_m),
            self._target.school,
            ahead,
            winch=_rough_winch(estimate),
        )

    def _aground_m(self, estimate: Estimate, places_m: Array, floor_m: Array) -> Array:
        """The depth at which the net would touch, with the seabed taken as level beyond the ship."""
        sounded_places_m = np.minimum(places_m, estimate.ship.run_m + SOUNDED_AHEAD_M)
        return np.asarray(np.interp(sounded_places_m, places_m, floor_m) + self._clearance_m)

    def _leverage(self, estimate: Estimate, gear: Gear) -> Leverage:
        t, old = estimate.t, self._levers if gear.model is self._levers_of else None
        if old is None or t - self._levers_t >= _LEVERAGE_LASTS_S:
            kept = old.winch if old and max(estimate.warps.moved_t, t - _WINCH_LASTS_S) < self._winch_t else None
            old = self._levers = leverage(gear, estimate.warps.winch_m_s, kept)
            self._levers_of, self._levers_t, self._winch_t = gear.model, t, self._winch_t if kept else t
        return old

    def _plan(self, wing: Wing, ahead: Forecast, reference: DepthReference, reach: Authority, now_deg: float) -> Plan:
        now_m, shallow_m, deep_m = reach.depth_at(now_deg), reach.depths_m[0], reach.depths_m[-1]
        # The cost of travel is that of the angles nearby: where the lift curve is flat, a metre costs many degrees.
        highest_deg, lowest_deg = reach.angles_deg[0], reach.angles_deg[-1]
        nearby_deg = max(_NEARBY_SHARE * (highest_deg - lowest_deg), 1.0)
        middle_deg = clamp(now_deg, lowest_deg + nearby_deg, highest_deg - nearby_deg)
        across_m = reach.depth_at(middle_deg - nearby_deg) - reach.depth_at(middle_deg + nearby_deg)
        usual_per_deg = (deep_m - shallow_m) / max(highest_deg - lowest_deg, 1.0)
        depth_per_deg = max(across_m / (2 * nearby_deg), usual_per_deg / 2, _LEAST_M_PER_DEG)
        limits = WingLimits(now_m - shallow_m, deep_m - now_m, wing.max_rate_deg_s * usual_per_deg)
        per_deg = _TRAVEL_WEIGHT + _TRAVEL_WEIGHT_PER_ERROR * min(self._error_m2, _ROUGHEST_M2)
        weights = Weights(per_deg / depth_per_deg, _RATE_PENALTY)
        return plan(ahead, reference, limits, weights) or plain_inversion(ahead, reference)


def _rough_winch(estimate: Estimate) -> tuple[WinchEffect, WinchEffect] | None:
    """By the ratio of the depth to the warp that is out."""
    net, warp_m, (hauling_m_s, paying_m_s) = estimate.net, estimate.warps.length_m, estimate.warps.winch_m_s
    if net is None or not warp_m or not _SHALLOWEST_FOR_RATIO_M < net.depth_m < warp_m or estimate.warp_typed:
        return None
    return rough_winch_effect(net.depth_m, warp_m, -hauling_m_s), rough_winch_effect(net.depth_m, warp_m, paying_m_s)


def _goal_deg(gear: Gear, reach: Authority, wanted_m: float, tilt_m: float) -> tuple[float, float] | None:
    """None for a move too small to start the motors for."""
    # Depth comes first: the doors are levelled with whatever authority it leaves.
    spare_m = max(0.0, min(wanted_m - reach.depths_m[0], reach.depths_m[-1] - wanted_m))
    tilt_m = clamp(tilt_m, -spare_m, spare_m)
    port_deg, starboard_deg = reach.angle_for(wanted_m - tilt_m), reach.angle_for(wanted_m + tilt_m)
    move_deg = max(abs(port_deg - gear.towing.port_deg), abs(starboard_deg - gear.towing.starboard_deg))
    return (port_deg, starboard_deg) if move_deg >= _SMALLEST_MOVE_DEG else None
