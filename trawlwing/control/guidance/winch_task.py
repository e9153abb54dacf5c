"""Sets the winch planner its task: what to aim for, what the winch does to the net, and how far it may run."""

from math import sqrt

import numpy as np

from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.estimation.gear import Gear
from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.guidance.winch_planner import WinchTask
from trawlwing.control.physics.inverse import solve

SHORTEST_WARP_M = 50.0  # the doors must stay in the water, clear of the wake
_LONGEST_RUN_SHARE = (0.5, 1.0)  # of the warp that is out: to haul, and to pay out
_WORKING_LOAD_SHARE = 0.95
_TOLERANCE_M, _TOLERANCE_MOUTH_M = 2.5, 25.0  # it grows as the root of a higher mouth
_TOO_DEEP_TOLERANCES, _ON_MARK_TOLERANCES, _ON_MARK_S = 1.5, 0.8, 90.0
_WINCH_MARGIN_M = 1.0  # a winch is coarser than a wing
_ROUGH_MARGIN_SHARE = 0.03  # of the depth, with no gear model
_WING_IN_HAND = 0.25  # of its reach, so that it can take up what the model gets wrong


def tolerance_m(estimate: Estimate) -> float:
    return _TOLERANCE_M * sqrt(max(estimate.mouth_height_m / _TOLERANCE_MOUTH_M, 1.0))


def winch_task(
    estimate: Estimate, guidance: Guidance, steering: bool, unsafe: bool, start_s: tuple[float, float]
) -> WinchTask | None:
    """With no reference, the only aim is to keep off the seabed. `steering` says that the wings are at work too."""
    ahead, net, warp_m, reference = guidance.ahead, estimate.net, estimate.warps.length_m, guidance.reference
    if ahead is None or net is None or not warp_m or guidance.winch is None:
        return None
    if min(effect.per_warp for effect in guidance.winch) <= 0:
        return None  # at the surface, more warp does not give more depth

    margin_m = _ROUGH_MARGIN_SHARE * net.depth_m if guidance.margin_m is None else guidance.margin_m
    floor_m = guidance.floor_m - margin_m - _WINCH_MARGIN_M
    aim_m = np.minimum(reference.depth_m if reference else ahead.coasting_m, floor_m)
    # The model may have lost the net that the sonde still has.
    shift_m = net.depth_m - float(ahead.coasting_m[0])
    path_m, settled_m = ahead.coasting_m + shift_m, ahead.settled_m + ahead.surge_m + shift_m
    if steering and guidance.reach:
        shallow_m, deep_m = guidance.reach.depths_m[0], guidance.reach.depths_m[-1]
        in_hand_m = _WING_IN_HAND * (deep_m - shallow_m)
        wing_m = np.clip(aim_m.mean(), shallow_m + in_hand_m, deep_m - in_hand_m) - ahead.settled_m
        path_m, settled_m = path_m + wing_m * ahead.response, settled_m + wing_m

    most_m = min(
        _LONGEST_RUN_SHARE[1] * warp_m, longest_warp_m(estimate, warp_m * (1 + _LONGEST_RUN_SHARE[1])) - warp_m
    )
    least_m = max(-_LONGEST_RUN_SHARE[0] * warp_m, SHORTEST_WARP_M - warp_m)
    tolerance = tolerance_m(estimate)
    # A net that is on its mark is left alone until it is seen to leave it: a forecast of drift is too often noise.
    on_mark = np.abs(aim_m[ahead.times_s <= _ON_MARK_S] - net.depth_m).max() < _ON_MARK_TOLERANCES * tolerance
    if on_mark and not (unsafe or steering) and (path_m < floor_m).all():
        start_s = max(start_s[0], _ON_MARK_S), start_s[1]
    too_deep = net.depth_m > min(aim_m[0] + _TOO_DEEP_TOLERANCES * tolerance, guidance.floor_m[0])
    return WinchTask(
        guidance.places_m,
        path_m,
        settled_m,
        aim_m,
        reference.weight if reference else np.ones(len(aim_m)),
        floor_m,
        tolerance,
        guidance.winch,
        (min(least_m, 0.0), max(most_m, 0.0) if reference and not unsafe else 0.0),
        not too_deep,
        start_s,
    )


def longest_warp_m(estimate: Estimate, wanted_m: float) -> float:
    """So much of the wanted length as the drum holds and the warp's working load allows."""
    rig, gear = estimate.rig, estimate.gear or estimate.unshot_gear
    if rig is None or gear is None:
        return wanted_m
    wanted_m, limit_n = min(wanted_m, rig.warp.length_m or wanted_m), _WORKING_LOAD_SHARE * rig.warp.working_load_n

    def load_n(warp_m: float) -> float:
        return _tension_n(gear, warp_m, 0.0)

    if load_n(wanted_m) <= limit_n:
        return wanted_m
    return solve(load_n, limit_n, SHORTEST_WARP_M, wanted_m) or (estimate.warps.length_m or wanted_m)


def must_haul_slowly(estimate: Estimate) -> bool:
    """Hauling speeds the gear through the water, and at the winch's usual speed that would overload the warp."""
    gear = estimate.gear
    if gear is None:
        return False
    return _tension_n(gear, gear.towing.warp_m, -estimate.warps.winch_m_s[0]) > gear.model.rig.warp.working_load_n


def _tension_n(gear: Gear, warp_m: float, payout_m_s: float) -> float:
    return gear.settled(gear.towing._replace(warp_m=warp_m, payout_m_s=payout_m_s)).tension_n
