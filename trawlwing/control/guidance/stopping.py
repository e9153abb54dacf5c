"""Two reserves against the seabed, beyond the plan: for a drive that stops, and for a ship that slows on a bank."""

import numpy as np

from trawlwing.control.estimation.fusion import Fit
from trawlwing.control.estimation.gear import Gear
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.guidance.forecast import Forecast, Leverage
from trawlwing.control.physics.inverse import Authority
from trawlwing.control.rig import Wing
from trawlwing.control.supervision.drive import slack_deg

SOUNDED_AHEAD_M = 20.0  # of the ship: the soundings are smoothed, and a plan stands for some seconds
_MARGIN_M = 0.5
_LEAST_RESPONSE = 0.15  # nearer than this, stopped wings would make little difference
_SLACK_M = 1.5  # or the wings would follow the noise in the limit up and down
_SLOWING_SHARE = 0.05  # of her speed, which a ship may lose to a tide or a sea with nobody meaning it


def needs_all_lift(ahead: Forecast, levers: Leverage, hard_up_m: float, aground_m: Array) -> bool:
    """Whether wings put hard up now would fail to clear the sounded seabed, should the ship slow."""
    slowed_m = -levers.per_speed_s * _SLOWING_SHARE * ahead.speed_m_s
    return bool((ahead.unsteered_m + (hard_up_m + slowed_m) * ahead.response > aground_m).any())


def deepest_move_m(gear: Gear, fit: Fit, wing: Wing, ahead: Forecast, reach: Authority, aground_m: Array) -> float:
    """A drive can fail at any moment, so the wings are kept where, if left, they would clear the sounded seabed.

    Gives the most that the settled depth may change by now. `aground_m` is where the net would touch, at each step.
    """
    now_deg = (gear.towing.port_deg + gear.towing.starboard_deg) / 2
    spare_m, answers = aground_m - _MARGIN_M - ahead.unsteered_m, ahead.response > _LEAST_RESPONSE
    most_m = float((spare_m[answers] / ahead.response[answers]).min(initial=np.inf))
    most_m -= reach.depth_at(now_deg - slack_deg(wing) / 2) - reach.depth_at(now_deg)
    if fit.sudden_drag:  # it is not counted on to hold the net up
        without = gear.settled(gear.towing._replace(payout_m_s=0.0), extra_drag=-fit.sudden_drag)
        most_m -= max(without.net_depth_m - ahead.settled_m, 0.0)
    if (fit.in_flux or fit.strange_rise) and most_m < 2 * (reach.depths_m[-1] - reach.depths_m[0]):
        most_m = min(most_m, 0.0)  # the forecast is in doubt, and the seabed is near enough to matter
    return most_m if most_m < 0 else max(most_m - _SLACK_M, 0.0)
