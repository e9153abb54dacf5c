"""Where the net should be along the track ahead of it, for the order that stands.

The order gives an aim: a depth, a height over the seabed, or a school's outline. The seabed and the surface then bound
it. Where the water is too shallow for both, the seabed is the one to keep off.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.schools import CELL_M, School
from trawlwing.control.estimation.seabed import Profile
from trawlwing.control.orders import MAX_DEPTH_M, Mode, ModeOrder
from trawlwing.control.settings import ControlSettings

_BETWEEN_SCHOOLS = 0.15  # how much depth matters where there are no fish
_SMOOTHING_M = 20.0
_NEAR_M, _ON_FISH_M = 3 * CELL_M, 2 * CELL_M
# What makes one school the better choice, in metres of diving.
_PER_M_AHEAD, _POORLY_SEEN_M, _NEXT_PER_M_DEEPER = 0.05, 60.0, 5.0

_SEABED_TREND_M, _STEEPEST_TREND = 60.0, 0.3  # a rising seabed is taken to go on rising past the last sounding
_SOUNDING_NOISE_M = 1.0
_LAYBACK_DOUBT_SHARE, _SEABED_ASTERN_M = 0.02, 100.0
_NOTICEABLE_M = 1.0


class Bound(Enum):
    """What keeps the target from what was ordered. The values are the catalogue's keys."""

    SEABED = "order.limited.seabed"
    SURFACE = "order.limited.surface"


class DepthReference(NamedTuple):
    """At each of the places asked for."""

    depth_m: Array
    weight: Array
    floor_m: Array  # the deepest that the mouth's centre may go
    ceiling_m: float
    bound: Bound | None = None  # at the net's own place


class Target:
    def __init__(self, settings: ControlSettings) -> None:
        self._settings = settings
        self._order = ModeOrder(mode=Mode.STANDBY)
        self.school: School | None = None
        self._held_m: float | None = None  # for when the school is lost

    def begin(self, order: ModeOrder | None) -> None:
        self._order = order or ModeOrder(mode=Mode.STANDBY)
        self.school, self._held_m = None, self._order.depth_m

    def reference(self, estimate: Estimate, places_m: Array) -> tuple[Array, DepthReference | None]:
        """The floor, and the reference if there is anything to aim for. `places_m` rises from the net's own place."""
        order, half_mouth_m = self._order, estimate.mouth_height_m / 2
        seabed_m = _shallowest_seabed(estimate, places_m)
        floor_m = seabed_m - half_mouth_m - self._settings.seabed_clearance_m
        ceiling_m = half_mouth_m + self._settings.surface_clearance_m
        if self._held_m is None and estimate.net:
            self._held_m = estimate.net.depth_m
        aim = None
        if order.mode is Mode.SCHOOL:
            aim = self._follow_school(estimate, places_m)
        elif order.mode is Mode.BOTTOM and order.clearance_m is not None and np.isfinite(seabed_m[0]):
            aim = seabed_m - half_mouth_m - order.clearance_m, np.ones(len(places_m))
        if aim is not None:
            self._held_m = float(aim[0][0])
        elif self._held_m is None or order.mode in (Mode.STANDBY, Mode.MANUAL):
            return floor_m, None
        else:
            aim = np.full(len(places_m), self._held_m), np.ones(len(places_m))
        depth_m = np.minimum(np.maximum(aim[0], ceiling_m), floor_m)
        moved_m = depth_m[0] - aim[0][0]
        bound = None if abs(moved_m) < _NOTICEABLE_M else Bound.SURFACE if moved_m > 0 else Bound.SEABED
        return floor_m, DepthReference(depth_m, aim[1], floor_m, ceiling_m, bound)

    def _follow_school(self, estimate: Estimate, places_m: Array) -> tuple[Array, Array] | None:
        net_m, order = float(places_m[0]), self._order
        ahead = {
            school.id: (school, np.array([cell[:2] for cell in school.cells if cell.place_m > net_m - _NEAR_M]).T)
            for school in schools_ahead(estimate, order)
        }
        if not ahead:
            self.school = None
            return None
        chosen = self.school.id if self.school and self.school.id in ahead else self._choose(ahead, net_m)
        self.school, cells = ahead[chosen]
        if later := [other for _, other in ahead.values() if other[0, 0] > cells[0, -1]]:
            last_m = cells[1, -1]
            cells = np.hstack(
                (cells, min(later, key=lambda at: at[0, 0] + _NEXT_PER_M_DEEPER * abs(at[1, 0] - last_m)))
            )

        along_m, depths_m = cells
        nearness = np.exp(-0.5 * ((along_m[:, None] - along_m) / _SMOOTHING_M) ** 2)
        depths_m = nearness @ depths_m / nearness.sum(axis=1)
        on_fish = np.abs(places_m[:, None] - along_m).min(axis=1) < _ON_FISH_M
        # A school that is still under the ship, or ahead of it, may go on for as far as we can plan.
        on_fish |= (places_m > along_m[-1]) & (along_m[-1] > estimate.ship.run_m - _NEAR_M)
        aim_m = depths_m[np.minimum(along_m.searchsorted(places_m), len(along_m) - 1)]
        aim_m = np.where(on_fish, np.interp(places_m, along_m, depths_m), aim_m)
        low_m, high_m = _window_m(order)
        return np.minimum(np.maximum(aim_m, low_m), high_m), np.where(on_fish, 1.0, _BETWEEN_SCHOOLS)

    def _choose(self, ahead: dict[int, tuple[School, Array]], net_m: float) -> int:
        """The one that the skipper picked; else the one nearest in depth and along the track, and best seen."""

        def cost(school_id: int) -> float:
            school, (along_m, depths_m) = ahead[school_id]
            dive_m = abs(depths_m[0] - (self._held_m or depths_m[0]))
            return float(dive_m + _PER_M_AHEAD * max(along_m[0] - net_m, 0.0) + _POORLY_SEEN_M / school.detections)

        picked = self._order.school
        return picked if picked is not None and picked in ahead else min(ahead, key=cost)


def schools_ahead(estimate: Estimate, order: ModeOrder) -> list[School]:
    """Those that the net has yet to pass, inside the order's window."""
    passed_m, (low_m, high_m) = estimate.net_place_m - CELL_M, _window_m(order)
    return [
        school
        for school in estimate.schools
        if any(cell.place_m > passed_m and low_m <= cell.depth_m <= high_m for cell in reversed(school.cells))
    ]


def _window_m(order: ModeOrder) -> tuple[float, float]:
    return order.min_depth_m or 0.0, order.max_depth_m or MAX_DEPTH_M


def _shallowest_seabed(estimate: Estimate, places_m: Array) -> Array:
    profile, seen_m = estimate.ground.profile, estimate.ground.seen_m
    if profile is None:
        return np.full(len(places_m), np.inf if seen_m is None else seen_m)
    shallowest_m = _shallowest_sounded(profile, places_m, _LAYBACK_DOUBT_SHARE * (estimate.layback_m or 0.0))
    if seen_m is not None:
        # A sensor on the net sees the ground that is really under it, which in a turn the ship did not cross.
        shallowest_m -= max(0.0, shallowest_m[0] - seen_m - _SOUNDING_NOISE_M)
    return shallowest_m


def _shallowest_sounded(profile: Profile, places_m: Array, doubt_m: float) -> Array:
    """Between the neighbouring places, so that no bank slips between two of them."""
    first = max(int(profile.places_m.searchsorted(places_m[0] - _SEABED_ASTERN_M)) - 1, 0)
    along_m, depths_m = profile.places_m[first:], profile.depths_m[first:]
    rise_m = float(np.interp(along_m[-1] - _SEABED_TREND_M, along_m, depths_m) - depths_m[-1]) - _SOUNDING_NOISE_M
    along_m = np.concatenate((along_m, (along_m[-1] + _SEABED_TREND_M,)))
    depths_m = np.concatenate((depths_m, (depths_m[-1] - min(max(rise_m, 0.0), _STEEPEST_TREND * _SEABED_TREND_M),)))
    shallowest_m = np.minimum(*(np.interp(places_m + shift_m, along_m, depths_m) for shift_m in (-doubt_m, doubt_m)))
    peaks = np.flatnonzero((depths_m[1:-1] <= depths_m[:-2]) & (depths_m[1:-1] <= depths_m[2:])) + 1
    peaks = peaks[(along_m[peaks] > places_m[0]) & (along_m[peaks] < places_m[-1])]
    after = places_m.searchsorted(along_m[peaks])
    for neighbour in (after - 1, after):
        np.minimum.at(shallowest_m, neighbour, depths_m[peaks])
    return np.asarray(shallowest_m)
