"""Where the net should be along the track ahead of it, for the order that stands."""

from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.schools import CELL_M, SchoolTrack
from trawlwing.control.orders import MAX_DEPTH_M, Mode, ModeOrder
from trawlwing.control.settings import ControlSettings

_BETWEEN_SCHOOLS = 0.15  # how much depth matters where there are no fish
_SMOOTHING_M = 20.0
_SEABED_TREND_M = 60.0  # how far a rising seabed is taken to go on rising past the last sounding
_LAYBACK_DOUBT_SHARE = 0.02


class Course(NamedTuple):
    """At each of the places asked for."""

    depth_m: Array
    weight: Array
    floor_m: Array  # the deepest that the mouth's centre may go
    ceiling_m: float


class Target:
    def __init__(self, estimator: Estimator, settings: ControlSettings) -> None:
        self._estimator, self._settings = estimator, settings
        self._order = ModeOrder(mode=Mode.STANDBY)
        self.school: SchoolTrack | None = None
        self._held_m: float | None = None  # for when the school is lost
        self._last_sounding_m = np.inf  # a lost bottom is no licence to dive: only a new order forgets it

    def begin(self, order: ModeOrder | None) -> None:
        order = self._order = order or ModeOrder(mode=Mode.STANDBY)
        self.school, self._last_sounding_m = None, np.inf
        net = self._estimator.net
        self._held_m = order.depth_m if order.depth_m is not None else net.depth_m if net else None

    def course(self, places_m: Array) -> tuple[Array, Course | None]:
        """The floor, and the course if there is anything to aim for. `places_m` rises from the net's own place."""
        order, half_mouth_m = self._order, self._estimator.mouth_height_m / 2
        seabed_m = self._shallowest_seabed(places_m)
        floor_m = seabed_m - half_mouth_m - self._settings.seabed_clearance_m
        ceiling_m = half_mouth_m + self._settings.surface_clearance_m
        aim = None
        if order.mode is Mode.SCHOOL:
            aim = self._follow_school(places_m)
        elif order.mode is Mode.BOTTOM and order.clearance_m is not None and np.isfinite(seabed_m[0]):
            aim = seabed_m - half_mouth_m - order.clearance_m, np.ones(len(places_m))
        if aim is None:
            if self._held_m is None and self._estimator.net:
                self._held_m = self._estimator.net.depth_m
            if self._held_m is None or order.mode in (Mode.STANDBY, Mode.MANUAL):
                return floor_m, None
            aim = np.full(len(places_m), self._held_m), np.ones(len(places_m))
        else:
            self._held_m = float(aim[0][0])
        # Where the water is too shallow for both, the seabed is the one to keep off.
        depth_m = np.minimum(np.maximum(aim[0], ceiling_m), floor_m)
        return floor_m, Course(depth_m, aim[1], floor_m, ceiling_m)

    def _shallowest_seabed(self, places_m: Array) -> Array:
        """Between the neighbouring places, so that no bank slips between two of them."""
        estimator = self._estimator
        profile = estimator.seabed.profile(estimator.inputs.t)
        if profile is None:
            return np.full(len(places_m), self._last_sounding_m)
        self._last_sounding_m = float(profile[1, -1])
        along_m, depths_m = profile[:, max(int(profile[0].searchsorted(places_m[0] - 100)) - 1, 0) :]
        rise_m = max(0.0, float(np.interp(along_m[-1] - _SEABED_TREND_M, along_m, depths_m) - depths_m[-1]) - 1)
        along_m = np.append(along_m, along_m[-1] + _SEABED_TREND_M)
        depths_m = np.append(depths_m, depths_m[-1] - min(rise_m, 0.3 * _SEABED_TREND_M))
        doubt_m = _LAYBACK_DOUBT_SHARE * (estimator.layback_m or 0.0)
        shallowest_m = np.minimum(
            *(np.interp(places_m + shift_m, along_m, depths_m) for shift_m in (-doubt_m, doubt_m))
        )
        peaks = np.flatnonzero((depths_m[1:-1] <= depths_m[:-2]) & (depths_m[1:-1] <= depths_m[2:])) + 1
        peaks = peaks[(along_m[peaks] > places_m[0]) & (along_m[peaks] < places_m[-1])]
        after = places_m.searchsorted(along_m[peaks])
        for neighbour in (after - 1, after):
            np.minimum.at(shallowest_m, neighbour, depths_m[peaks])
        if estimator.clearance_m is not None and estimator.net:
            # A sensor on the net sees the ground that is really under it, which in a turn the ship did not cross.
            seen_m = estimator.net.depth_m + estimator.mouth_height_m / 2 + estimator.clearance_m
            shallowest_m -= max(0.0, shallowest_m[0] - seen_m - 1) * np.exp((places_m[0] - places_m) / 150)
        return np.asarray(shallowest_m)

    def _follow_school(self, places_m: Array) -> tuple[Array, Array] | None:
        net_m = float(places_m[0])
        low_m, high_m = self._order.min_depth_m or 0.0, self._order.max_depth_m or MAX_DEPTH_M
        ahead: dict[int, tuple[SchoolTrack, Array]] = {}
        for track in self._estimator.schools.confirmed:
            near = [cell for cell in track.outline() if cell.place_m > net_m - 3 * CELL_M]
            if any(cell.place_m > net_m - CELL_M and low_m <= cell.depth_m <= high_m for cell in near):
                ahead[track.id] = track, np.array(([cell.place_m for cell in near], [cell.depth_m for cell in near]))
        if not ahead:
            self.school = None
            return None
        if self.school is None or self.school.id not in ahead:
            self.school = self._choose(ahead, net_m)
        cells = ahead[self.school.id][1]
        later = [other for _, other in ahead.values() if other[0, 0] > cells[0, -1]]
        if later:
            cells = np.hstack((cells, min(later, key=lambda other: other[0, 0] + 5 * abs(other[1, 0] - cells[1, -1]))))

        along_m, depths_m = cells
        nearness = np.exp(-0.5 * ((along_m[:, None] - along_m) / _SMOOTHING_M) ** 2)
        depths_m = nearness @ depths_m / nearness.sum(axis=1)
        on_fish = np.abs(places_m[:, None] - along_m).min(axis=1) < 2 * CELL_M
        # A school that is still under the ship, or ahead of it, may go on for as far as we can plan.
        on_fish |= (places_m > along_m[-1]) & (along_m[-1] > self._estimator.motion.run_m - 3 * CELL_M)
        aim_m = depths_m[np.minimum(along_m.searchsorted(places_m), len(along_m) - 1)]
        aim_m = np.where(on_fish, np.interp(places_m, along_m, depths_m), aim_m)
        return np.minimum(np.maximum(aim_m, low_m), high_m), np.where(on_fish, 1.0, _BETWEEN_SCHOOLS)

    def _choose(self, ahead: dict[int, tuple[SchoolTrack, Array]], net_m: float) -> SchoolTrack:
        """The one that the skipper picked; else the one nearest in depth and along the track, and best seen."""
        if self._order.school in ahead:
            return ahead[self._order.school][0]

        def cost(entry: tuple[SchoolTrack, Array]) -> float:
            track, (along_m, depths_m) = entry
            dive_m = abs(depths_m[0] - (self._held_m or depths_m[0]))
            return float(dive_m + 0.05 * max(along_m[0] - net_m, 0.0) + 60 / track.detections)

        return min(ahead.values(), key=cost)[0]
