"""What the skipper can do when the wing cannot reach, or there is none: warp first, then a weight, and speed last."""

from collections.abc import Callable
from math import copysign, log
from statistics import median
from typing import Literal

from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.gear_filter import GearFilter, Towing
from trawlwing.control.guidance.pilot import Picture
from trawlwing.control.messages import Message
from trawlwing.control.physics.inverse import Authority, solve
from trawlwing.control.state import Advice, Phase
from trawlwing.units import KILOGRAM_N, KNOT_M_S

_WINCH_M_S = 0.6
_CLOSE_ENOUGH_M = 2.0
_SHORTEST_WARP_M = 30.0
_MOST_SPEED_CHANGE = 0.3
# Depth goes as the length of a weightless warp, and as its square for a heavy warp with weightless doors.
_DEPTH_EXPONENT = 1.2
_HEAVIEST_MESSENGER = 1.5  # door weights


class Adviser:
    """Advice stands still for a while, so that a skipper can read it and act on it."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self.out_of_reach = False
        self._advice: tuple[Advice, ...] = ()
        self._advised_t = self._advised_for_m = 0.0

    def update(self, t: float, picture: Picture) -> tuple[Advice, ...]:
        estimator, course, reach = self._estimator, picture.course, picture.reach
        fusion, net, warp_m = estimator.fusion, estimator.net, estimator.winches.length_m
        band_m = (reach.depths_m[0], reach.depths_m[-1]) if reach else (net.depth_m, net.depth_m) if net else None
        towing = estimator.stage.phase in (Phase.TOWING, Phase.UNKNOWN) and estimator.winches.heard
        if course is None or band_m is None or not towing or not estimator.motion.speed_m_s:
            self.out_of_reach, self._advice = False, ()
            return ()
        # The skipper's remedies take minutes, so aim at what the net will meet by then, and never under a bank.
        soon = len(course.depth_m) // 2
        target_m = min(median(course.depth_m[:soon].tolist()), *course.floor_m[:soon].tolist())
        tolerance_m = max(3.0, estimator.mouth_height_m / 5) * (0.5 if self.out_of_reach else 1.0)
        self.out_of_reach = not band_m[0] - tolerance_m < target_m < band_m[1] + tolerance_m
        if not self.out_of_reach:
            self._advice = ()
        elif t - self._advised_t > (5 if estimator.winches.running else 20) or abs(target_m - self._advised_for_m) > 3:
            self._advised_t, self._advised_for_m, self._advice = t, target_m, ()
            if fusion and reach and picture.ahead:
                self._advice = advise(fusion.filter, reach, target_m, picture.ahead.lag_s)
            elif net and warp_m and net.depth_m > 10 and not estimator.stage.warp_typed:
                self._advice = advise_by_ratio(warp_m, net.depth_m, target_m, picture.speed_m_s)
        return self._advice


def advise(gear: GearFilter, reach: Authority, target_m: float, lag_s: float) -> tuple[Advice, ...]:
    """Each is sized to leave the wing half of its reach in hand, so that it can take up what the model gets wrong."""
    too_deep = target_m < reach.depths_m[0]
    shallowest_m, deepest_m = reach.depths_m[0], reach.depths_m[-1]
    angle_deg = reach.angle_for(shallowest_m + (deepest_m - shallowest_m) * (0.25 if too_deep else 0.75))
    base = gear.towing._replace(payout_m_s=0.0, port_deg=angle_deg, starboard_deg=angle_deg)
    limit_deg = reach.angles_deg[0 if too_deep else -1]
    door_n = gear.model.rig.door.weight_in_water_kg * KILOGRAM_N

    def with_warp(towing: Towing, change_m: float) -> float:
        return gear.settled(towing._replace(warp_m=towing.warp_m + change_m)).net_depth_m

    def with_messenger(towing: Towing, weight_n: float) -> float:
        return gear.settled(towing, weight_n / door_n).net_depth_m

    def with_speed(towing: Towing, change_m_s: float) -> float:
        return gear.settled(towing._replace(speed_m_s=towing.speed_m_s + change_m_s)).net_depth_m

    def option(
        kind: Literal["warp", "messenger", "speed"],
        settled_m: Callable[[Towing, float], float],
        low: float,
        high: float,
        step: float,
    ) -> Advice | None:
        at_limit = base._replace(port_deg=limit_deg, starboard_deg=limit_deg)
        for towing in dict.fromkeys((base, at_limit)):
            change = solve(lambda change, towing=towing: settled_m(towing, change), target_m, low, high)  # type: ignore[misc]
            if change is not None:
                change = copysign(max(round(abs(change) / step), 1) * step, change)
                wing_trims = towing is base and deepest_m > shallowest_m
                expected_m = target_m if wing_trims else settled_m(towing, change)
                return _advice(kind, change, expected_m, gear.depth_m, lag_s)
        return None

    speed_room_m_s = _MOST_SPEED_CHANGE * base.speed_m_s
    options = (
        option("warp", with_warp, min(_SHORTEST_WARP_M - base.warp_m, 0.0), 3 * base.warp_m, 5.0),
        None if too_deep else option("messenger", with_messenger, 0.0, _HEAVIEST_MESSENGER * door_n, 10 * KILOGRAM_N),
        option("speed", with_speed, -speed_room_m_s, speed_room_m_s, 0.1 * KNOT_M_S),
    )
    return tuple(advice for advice in options if advice)


def advise_by_ratio(warp_m: float, depth_m: float, target_m: float, speed_m_s: float) -> tuple[Advice, ...]:
    """With no gear model: scale the warp that is out now."""
    change_m = 5.0 * round(warp_m * ((max(target_m, 0.0) / depth_m) ** (1 / _DEPTH_EXPONENT) - 1) / 5)
    expected_m = depth_m * max(1 + change_m / warp_m, 0.0) ** _DEPTH_EXPONENT
    return (_advice("warp", change_m, expected_m, depth_m, warp_m / speed_m_s),) if change_m else ()


def _advice(
    kind: Literal["warp", "messenger", "speed"], change: float, expected_m: float, depth_m: float, lag_s: float
) -> Advice:
    # Paying out slows the gear and hauling speeds it up, so the net makes most of its way while the winch runs.
    winch_s, left_share = (abs(change) / _WINCH_M_S, 0.1) if kind == "warp" else (0.0, 1.0)
    in_s = winch_s + lag_s * log(max(left_share * abs(expected_m - depth_m) / _CLOSE_ENOUGH_M, 1.3))
    name = {"warp": "change_m", "messenger": "change_n", "speed": "change_m_s"}[kind]
    values = {name: abs(change), "depth_m": expected_m, "in_s": in_s}
    return Advice(kind, change, expected_m, in_s, Message(f"advice.{kind}.{'more' if change > 0 else 'less'}", values))
