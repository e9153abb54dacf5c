"""The net against the seabed, the surface and its target. These are looked at whenever the guidance is renewed."""

import numpy as np

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimate import STEADY, Z_95, Estimate
from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.messages import Message
from trawlwing.control.settings import ControlSettings
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_LEEWAY_M = 1.5  # the controller flies close to its limits, and a ripple over them is no news
_TIME_STEP_S = 10
_RUN_M, _RUN_AHEAD_S = 5.0, 90.0  # a swell moves the counters by less
# Seconds for which each must hold, and then fail to hold.
_TOUCHING_S, _GROUNDING_S, _SURFACING_S = (0.0, 20.0), (8.0, 20.0), (8.0, 20.0)
_AT_LIMIT_S, _OFF_DEPTH_S, _HELD_HIGH_S, _NO_SCHOOL_S = (45.0, 20.0), (30.0, 20.0), (15.0, 30.0), (20.0, 0.0)


class DepthAlerts:
    def __init__(self, settings: ControlSettings) -> None:
        self._settings = settings
        self._touching, self._grounding = Latch(*_TOUCHING_S), Latch(*_GROUNDING_S)
        self._surfacing, self._at_limit = Latch(*_SURFACING_S), Latch(*_AT_LIMIT_S)
        self._off_depth, self._held_high = Latch(*_OFF_DEPTH_S), Latch(*_HELD_HIGH_S)
        self._no_school = Latch(*_NO_SCHOOL_S)
        self._grounding_in_s = self._on_depth_t = 0.0

    def seabed(self, estimate: Estimate, guidance: Guidance, haul_to_m: float | None, in_hand: bool) -> list[Condition]:
        """`haul_to_m` is the remedy, if one is being advised. While that is `in_hand`, ground ahead is no warning."""
        t, net, wanted_m = estimate.t, estimate.net, self._settings.seabed_clearance_m
        if wanted_m == 0 or estimate.rig is None:
            return []
        least_m, clearance_m = max(wanted_m - _LEEWAY_M, wanted_m / 2), estimate.ground.clearance_m
        if clearance_m is None and net:
            # The ground under the net was not sounded, so go by the nearest that was.
            clearance_m = float(guidance.floor_m[0]) + wanted_m - net.depth_m
        in_water = estimate.phase is not Phase.ON_DECK
        self._touching.update(t, in_water and clearance_m is not None and clearance_m < least_m)
        grounding = False
        if net and estimate.phase in (Phase.TOWING, Phase.SHOOTING) and not in_hand:
            path_m, places_m = np.full(len(guidance.places_m), net.depth_m), guidance.places_m
            # The forecast is given one standard deviation of grace.
            if (
                estimate.fit.foresees
                and estimate.phase is Phase.TOWING
                and guidance.path_m is not None
                and guidance.interval_m is not None
            ):
                path_m = guidance.path_m - (guidance.interval_m - guidance.interval_m[0]) / Z_95
            breaches = path_m > guidance.floor_m + wanted_m - least_m / 2
            # A winch may run for longer than the forecast has it. A haul is then the remedy, and a pay-out the danger.
            run_m, soon = _run_m(estimate), places_m < places_m[0] + _RUN_AHEAD_S * guidance.speed_m_s
            if run_m < -_RUN_M:
                breaches &= soon
            elif run_m > _RUN_M and estimate.phase is Phase.TOWING and guidance.path_m is not None:
                breaches |= soon & (guidance.path_m > guidance.floor_m)
            breaches &= places_m < estimate.ship.run_m
            if grounding := bool(breaches.any()):
                in_s = float(places_m[breaches.argmax()] - places_m[0]) / guidance.speed_m_s
                self._grounding_in_s = _TIME_STEP_S * round(in_s / _TIME_STEP_S)
        self._grounding.update(t, grounding)
        if self._touching.on:
            priority, message = Priority.ALARM, Message("alert.seabed", {"limit_m": wanted_m})
        elif self._grounding.on:
            priority, message = Priority.WARNING, Message("alert.seabed_ahead", {"in_s": self._grounding_in_s})
        else:
            return []
        if haul_to_m is not None:
            message = Message(f"{message.key}.haul_to", {**message.values, "to_m": haul_to_m})
        return [Condition("seabed", priority, message)]

    def target(
        self, estimate: Estimate, guidance: Guidance, steering: bool, out_of_reach: bool, graver: bool
    ) -> list[Condition]:
        """One at most, and none about the target while the seabed or the surface is the `graver` matter."""
        t, net, reference, settings = estimate.t, estimate.net, guidance.reference, self._settings
        highest_m = estimate.mouth_height_m / 2 + settings.surface_clearance_m - _LEEWAY_M
        watched = estimate.phase is Phase.TOWING and settings.surface_clearance_m > 0
        surfacing = self._surfacing.update(t, watched and net is not None and net.depth_m < highest_m)
        short_m = float(reference.depth_m[0]) - net.depth_m if reference and net else 0.0
        held = self._held_high.update(t, guidance.held_high and short_m > 2 * _LEEWAY_M)
        if not steering or held:
            self._on_depth_t = t
        off_depth = self._off_depth.update(t, steering and not held and self._is_off_depth(estimate, guidance))
        at_limit = self._at_limit.update(t, out_of_reach)
        if surfacing:
            return [Condition("surface", Priority.WARNING, Message("alert.surface"))]
        if graver:
            return []
        if at_limit:
            priority = Priority.WARNING if off_depth else Priority.CAUTION
            return [Condition("wing_limit", priority, Message("alert.wing_limit"))]
        if off_depth and not out_of_reach:
            message = Message("alert.off_depth", {"limit_m": settings.off_depth_m})
            return [Condition("off_depth", Priority.WARNING, message)]
        return [Condition("held_high", Priority.CAUTION, Message("alert.held_high"))] if held else []

    def school(self, estimate: Estimate, lost: bool) -> list[Condition]:
        if self._no_school.update(estimate.t, lost and estimate.phase in STEADY):
            return [Condition("school_lost", Priority.CAUTION, Message("alert.school_lost"))]
        return []

    def _is_off_depth(self, estimate: Estimate, guidance: Guidance) -> bool:
        """On its way to a new order, or over a bank, the net is off depth by design. Only a lasting error is news."""
        net, reference, ahead, limit_m = estimate.net, guidance.reference, guidance.ahead, self._settings.off_depth_m
        if net is None or reference is None or ahead is None or guidance.path_m is None:
            return False
        if reference.weight[0] < 1 or abs(net.depth_m - reference.depth_m[0]) <= limit_m:
            self._on_depth_t = estimate.t
            return False
        never_closes = np.abs(guidance.path_m - reference.depth_m).min() > limit_m
        return bool(never_closes) or estimate.t - self._on_depth_t > ahead.times_s[-1]


def _run_m(estimate: Estimate) -> float:
    """How far a winch that is still running that way has paid out. Hauling is negative."""
    warps = estimate.warps
    run_m = (warps.length_m or 0.0) - warps.run_from_m
    return run_m if warps.running and run_m * warps.payout_m_s > 0 else 0.0
