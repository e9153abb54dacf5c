"""The net against the seabed, the surface and its target."""

import numpy as np

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.guidance.pilot import Picture
from trawlwing.control.messages import Message
from trawlwing.control.settings import ControlSettings
from trawlwing.control.state import Phase

_LEEWAY_M = 1.5  # the controller flies close to its limits, and a ripple over them is no news


class DepthAlerts:
    """Updated whenever the picture ahead is renewed."""

    def __init__(self, estimator: Estimator, settings: ControlSettings) -> None:
        self._estimator, self._settings = estimator, settings
        self._touching, self._grounding, self._surfacing = Latch(0, 20), Latch(8, 20), Latch(8, 20)
        self._at_limit, self._off_depth, self._no_school = Latch(45, 20), Latch(30, 20), Latch(20, 0)
        self._held_high = Latch(15, 30)
        self._grounding_in_s = self._on_depth_t = 0.0

    def update(
        self, t: float, picture: Picture, automatic: bool, out_of_reach: bool, school_lost: bool
    ) -> list[Condition]:
        estimator, settings = self._estimator, self._settings
        net, towing = estimator.net, estimator.stage.phase is Phase.TOWING
        conditions = self._seabed(t, picture)
        highest_m = estimator.mouth_height_m / 2 + settings.surface_clearance_m - _LEEWAY_M
        if self._surfacing.update(
            t, towing and net is not None and settings.surface_clearance_m > 0 and net.depth_m < highest_m
        ):
            conditions.append(Condition("surface", Priority.WARNING, Message("alert.surface")))

        short_m = float(picture.course.depth_m[0]) - net.depth_m if picture.course and net else 0.0
        held = self._held_high.update(t, picture.held_high and short_m > 2 * _LEEWAY_M)
        if not automatic or held:
            self._on_depth_t = t
        self._off_depth.update(t, automatic and not held and self._is_off_depth(t, picture))
        if self._at_limit.update(t, automatic and out_of_reach) and not conditions:
            priority = Priority.WARNING if self._off_depth.on else Priority.CAUTION
            conditions.append(Condition("wing_limit", priority, Message("alert.wing_limit")))
        elif self._off_depth.on and not conditions and not out_of_reach:
            message = Message("alert.off_depth", {"limit_m": settings.off_depth_m})
            conditions.append(Condition("off_depth", Priority.WARNING, message))
        if held and not conditions:
            conditions.append(Condition("held_high", Priority.CAUTION, Message("alert.held_high")))
        if self._no_school.update(t, school_lost and estimator.stage.phase in (Phase.TOWING, Phase.UNKNOWN)):
            conditions.append(Condition("school_lost", Priority.CAUTION, Message("alert.school_lost")))
        return conditions

    def _is_off_depth(self, t: float, picture: Picture) -> bool:
        """On its way to a new order, or over a bank, the net is off depth by design: only a miss that lasts is news."""
        net, course, ahead, limit_m = self._estimator.net, picture.course, picture.ahead, self._settings.off_depth_m
        if net is None or course is None or ahead is None or picture.path_m is None:
            return False
        if course.weight[0] < 1 or abs(net.depth_m - course.depth_m[0]) <= limit_m:
            self._on_depth_t = t
            return False
        never_closes = np.abs(picture.path_m - course.depth_m).min() > limit_m
        return bool(never_closes) or t - self._on_depth_t > ahead.times_s[-1]

    def _seabed(self, t: float, picture: Picture) -> list[Condition]:
        estimator, wanted_m = self._estimator, self._settings.seabed_clearance_m
        if wanted_m == 0 or estimator.rig is None:
            return []
        least_m = max(wanted_m - _LEEWAY_M, wanted_m / 2)
        clearance_m = estimator.clearance_m
        if clearance_m is None and estimator.net:
            # The ground under the net was not sounded, so go by the nearest that was.
            clearance_m = float(picture.floor_m[0]) + wanted_m - estimator.net.depth_m
        in_water = estimator.stage.phase is not Phase.ON_DECK
        self._touching.update(t, in_water and clearance_m is not None and clearance_m < least_m)
        grounding = False
        hauling_in = estimator.winches.running and estimator.winches.payout_m_s < 0  # the remedy that it would name
        if estimator.net and estimator.stage.phase is Phase.TOWING and not hauling_in:
            path_m = estimator.net.depth_m if picture.path_m is None else picture.path_m
            breaches = (path_m > picture.floor_m + wanted_m - least_m / 2) & (picture.places_m < estimator.motion.run_m)
            if grounding := bool(breaches.any()):
                ahead_m = float(picture.places_m[breaches.argmax()] - picture.places_m[0])
                self._grounding_in_s = 10 * round(ahead_m / picture.speed_m_s / 10)
        self._grounding.update(t, grounding)
        if self._touching.on:
            return [Condition("seabed", Priority.ALARM, Message("alert.seabed", {"limit_m": wanted_m}))]
        if self._grounding.on:
            return [
                Condition("seabed", Priority.WARNING, Message("alert.seabed_ahead", {"in_s": self._grounding_in_s}))
            ]
        return []
