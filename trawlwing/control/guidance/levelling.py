"""Brings the two doors toward one depth when the warps are unequal or the ship turns."""

from math import copysign, sin

from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.guidance.forecast import Forecast, Leverage
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import blend, clamp

_SPREAD_PER_LAYBACK = 0.2  # where no sensor measures it
_TOLERATED_M, _LEVEL_M, _MOST_SEEN_M = 0.75, 0.05, 5.0
_SEEN_S, _WANTED_S = 30.0, 15.0  # smoothing
# The shorter warp takes more than its share of the net, and the bridles tie the doors together, so it takes several
# times what each side alone would need. Levelling the simulator's doors fully would double the difference in load, so
# these go about half way.
_WARP_GAIN, _TURN_GAIN = 6.0, 2.5
_MOST_SHARE = 0.2  # of the wing's band


class Levelling:
    def __init__(self) -> None:
        self._seen_m = self._trim_m = self._smooth_m = self._asked_m = 0.0

    def port_deeper_m(self, estimate: Estimate, ahead: Forecast, levers: Leverage, elapsed_s: float) -> float:
        """How much shallower a settled depth to ask of the port wing, and deeper of the starboard one."""
        warps, deeper_m = estimate.warps, 0.0
        if warps.port_m is not None and warps.starboard_m is not None:
            deeper_m += _WARP_GAIN * levers.winch[1].per_warp * (warps.port_m - warps.starboard_m) / 2
        if layback_m := estimate.layback_m:
            # Turning to starboard, the port door is on the outside: it goes faster, and rises.
            spread_m = estimate.values.get(Quantity.DOOR_SPREAD_M) or _SPREAD_PER_LAYBACK * layback_m
            turn_rad_s = ahead.speed_m_s * sin(estimate.ship.trail_rad) / layback_m
            deeper_m += _TURN_GAIN * levers.per_speed_s * turn_rad_s * min(spread_m, layback_m) / 2
        port_m, starboard_m = map(estimate.values.get, (Quantity.DOOR_DEPTH_PORT_M, Quantity.DOOR_DEPTH_STARBOARD_M))
        if port_m is None or starboard_m is None:
            self._trim_m *= 1 - blend(elapsed_s, ahead.lag_s)
        else:
            seen_m = clamp((port_m - starboard_m) / 2, -_MOST_SEEN_M, _MOST_SEEN_M)
            self._seen_m += blend(elapsed_s, _SEEN_S) * (seen_m - self._seen_m)
            self._trim_m += 2 * _beyond(self._seen_m) * elapsed_s / ahead.lag_s
        most_m = _MOST_SHARE * (levers.reach.depths_m[-1] - levers.reach.depths_m[0])
        self._trim_m = clamp(self._trim_m, -most_m, most_m)
        wanted_m = clamp(_beyond(deeper_m) + self._trim_m, -most_m, most_m)
        self._smooth_m += blend(elapsed_s, _WANTED_S) * (wanted_m - self._smooth_m)
        # In steps, so that a yawing ship does not keep the motors running.
        if abs(self._smooth_m - self._asked_m) > _TOLERATED_M or abs(self._smooth_m) < _LEVEL_M:
            self._asked_m = self._smooth_m
        return self._asked_m


def _beyond(tilt_m: float) -> float:
    return copysign(max(abs(tilt_m) - _TOLERATED_M, 0.0), tilt_m)
