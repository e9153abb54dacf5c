"""Questions put to the learned gear: the path that another warp or speed would give, and what would give a depth."""

from collections.abc import Callable
from math import copysign, log
from typing import Literal, NamedTuple

import numpy as np

from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.estimation.gear import Gear
from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.guidance.winch_task import SHORTEST_WARP_M, longest_warp_m
from trawlwing.control.messages import Message
from trawlwing.control.physics.inverse import solve
from trawlwing.control.state import Advice
from trawlwing.units import KILOGRAM_N, KNOT_M_S

WARP_STEP_M = 5.0  # lengths are given as round numbers
CLOSE_ENOUGH_M = 2.0
_LONGEST_WARP_M = 6000.0
_MOST_SPEED_CHANGE, _SPEED_STEP_M_S = 0.3, 0.1 * KNOT_M_S
_HEAVIEST_MESSENGER, _MESSENGER_STEP_N = 1.5, 10 * KILOGRAM_N  # the first in door weights
_LEAST_SETTLING = 1.3


class Trial(NamedTuple):
    warp_m: float
    speed_m_s: float
    settled_m: float
    path: tuple[tuple[float, float], ...]  # (metres ahead of the ship, depth); empty while the gear is not towed
    least_clearance_m: float | None  # under the footrope, along that path


def warp_for_depth_m(estimate: Estimate, depth_m: float, speed_m_s: float | None = None) -> float | None:
    """With the wings level. None with no rig, or if the drum or the working load does not allow it."""
    gear = estimate.gear or estimate.unshot_gear
    if gear is None:
        return None
    towing = gear.towing._replace(
        speed_m_s=speed_m_s or gear.towing.speed_m_s, payout_m_s=0, port_deg=0, starboard_deg=0
    )
    longest_m = longest_warp_m(estimate, _LONGEST_WARP_M)
    warp_m = solve(lambda m: gear.settled(towing._replace(warp_m=m)).net_depth_m, depth_m, SHORTEST_WARP_M, longest_m)
    return warp_m and round_warp_m(warp_m)


def round_warp_m(warp_m: float) -> float:
    return WARP_STEP_M * round(warp_m / WARP_STEP_M)


def try_out(
    estimate: Estimate, guidance: Guidance, warp_m: float | None, speed_m_s: float | None, clearance_m: float
) -> Trial | None:
    """What is not given stays as it is. `clearance_m` is the one that the floor was made with."""
    gear, ahead = estimate.gear or estimate.unshot_gear, guidance.ahead
    if gear is None or not (warp_m or estimate.gear):
        return None
    now = gear.towing._replace(payout_m_s=0.0, speed_m_s=ahead.speed_m_s if ahead else gear.towing.speed_m_s)
    tried = now._replace(warp_m=warp_m or now.warp_m, speed_m_s=speed_m_s or now.speed_m_s)
    settled_m, change_m = max(gear.settled(tried).net_depth_m, 0.0), tried.warp_m - now.warp_m
    effect = guidance.winch[change_m > 0] if guidance.winch else None
    if ahead is None or effect is None or estimate.gear is None:
        return Trial(tried.warp_m, tried.speed_m_s, settled_m, (), None)
    path_m = ahead.coasting_m + effect.run_m(ahead.lags, ahead.times_s, change_m / effect.payout_m_s)
    path_m = np.maximum(
        path_m + (settled_m - ahead.settled_m - ahead.surge_m - effect.per_warp * change_m) * ahead.response, 0.0
    )
    places_m = guidance.places_m[0] + (guidance.speed_m_s + tried.speed_m_s - now.speed_m_s) * ahead.times_s
    places_m -= effect.run_astern_m(ahead.times_s, change_m / effect.payout_m_s)
    least_m = float((np.interp(places_m, guidance.places_m, guidance.floor_m) - path_m).min()) + clearance_m
    path = tuple(zip((places_m - estimate.ship.run_m).tolist(), path_m.tolist(), strict=True))
    return Trial(tried.warp_m, tried.speed_m_s, settled_m, path, least_m if np.isfinite(least_m) else None)


def other_remedies(gear: Gear, depth_m: float, lag_s: float) -> tuple[Advice, ...]:
    """What would do in place of the winch: a weight, and last of all a change of speed, which belongs to the fish."""
    towing, door_n = gear.towing._replace(payout_m_s=0.0), gear.model.rig.door.weight_in_water_kg * KILOGRAM_N

    def remedy(
        kind: Literal["messenger", "speed"], settled_m: Callable[[float], float], low: float, high: float, step: float
    ) -> Advice | None:
        change = solve(settled_m, depth_m, low, high)
        if change is None:
            return None
        change = copysign(max(round(abs(change) / step), 1) * step, change)
        expected_m = settled_m(change)
        in_s = lag_s * log(max(abs(expected_m - gear.depth_m) / CLOSE_ENOUGH_M, _LEAST_SETTLING))
        values = {"change_n" if kind == "messenger" else "change_m_s": abs(change), "depth_m": expected_m, "in_s": in_s}
        message = Message(f"advice.{kind}.{'more' if change > 0 else 'less'}", values)
        return Advice(kind, change, expected_m, in_s, message)

    def with_weight_m(weight_n: float) -> float:
        return gear.settled(towing, weight_n / door_n).net_depth_m

    def with_speed_m(change_m_s: float) -> float:
        return gear.settled(towing._replace(speed_m_s=towing.speed_m_s + change_m_s)).net_depth_m

    room_m_s = _MOST_SPEED_CHANGE * towing.speed_m_s
    remedies = (
        remedy("messenger", with_weight_m, 0.0, _HEAVIEST_MESSENGER * door_n, _MESSENGER_STEP_N),
        remedy("speed", with_speed_m, -room_m_s, room_m_s, _SPEED_STEP_M_S),
    )
    return tuple(each for each in remedies if each)
