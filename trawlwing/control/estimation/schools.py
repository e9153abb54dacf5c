"""Schools along the track, built up from single detections under the ship or ahead on the sonar."""

from dataclasses import dataclass, field
from math import cos, floor, radians, sin
from typing import NamedTuple

from trawlwing.control.estimation.signals import turn_deg
from trawlwing.control.orders import MAX_DEPTH_M
from trawlwing.control.readings import Reading, SchoolEcho

CELL_M = 15.0
_MOST_SCHOOLS = 40
_GAP_CELLS = 8  # a longer gap than this is another school
_ABEAM_M = 150.0
_TURNED_DEG = 30.0
_CONFIRMED_AFTER = 2


class Cell(NamedTuple):
    place_m: float
    depth_m: float
    thickness_m: float | None
    detections: int = 1


@dataclass(slots=True)
class SchoolTrack:
    id: int
    seen_t: float
    detections: int = 0
    cells: dict[int, Cell] = field(default_factory=dict)  # in the order that the net will meet them

    def outline(self) -> list[Cell]:
        return list(self.cells.values())

    def miss(self, index: int, depth_m: float, thickness_m: float | None) -> float:
        """How badly a detection fits: over 1, it is of another school."""
        for away in range(_GAP_CELLS + 1):
            cell = self.cells.get(index - away) or self.cells.get(index + away)
            if cell:
                thickest_m = max(cell.thickness_m or 0.0, thickness_m or 0.0)
                return abs(depth_m - cell.depth_m) / (7 + thickest_m / 2 + 0.15 * away * CELL_M)
        return float("inf")

    def add(self, t: float, index: int, place_m: float, depth_m: float, thickness_m: float | None) -> None:
        self.seen_t, self.detections = t, self.detections + 1
        cell = self.cells.get(index)
        if cell is None:
            in_order = index > next(reversed(self.cells), index - 1)
            self.cells[index] = Cell(place_m, depth_m, thickness_m)
            if not in_order:
                self.cells = dict(sorted(self.cells.items()))
            return
        # A sonar sees one place for minutes, while the fish move: old detections must fade.
        share = max(1 / (cell.detections + 1), 0.08)
        self.cells[index] = Cell(
            cell.place_m + share * (place_m - cell.place_m),
            cell.depth_m + share * (depth_m - cell.depth_m),
            thickness_m or cell.thickness_m,
            cell.detections + 1,
        )


class Schools:
    def __init__(self) -> None:
        self._tracks: list[SchoolTrack] = []
        self._next_id = 1
        self._heading_deg: float | None = None

    @property
    def confirmed(self) -> list[SchoolTrack]:
        return [track for track in self._tracks if track.detections >= _CONFIRMED_AFTER]

    def hear(self, t: float, run_m: float, reading: Reading) -> None:
        echo, depth_m = reading.echo or SchoolEcho(), reading.value
        if depth_m is None or not 0 < depth_m <= MAX_DEPTH_M or not 0 <= echo.range_m <= 10_000:
            return
        ahead_m, abeam_m = (echo.range_m * part(radians(echo.bearing_deg)) for part in (cos, sin))
        if abs(abeam_m) > max(_ABEAM_M, 0.5 * ahead_m):
            return
        place_m = run_m + ahead_m
        index = floor(place_m / CELL_M)
        # Among tracks that fit about as well, the established one wins, so that a stray echo does not split a school.
        fitting = [
            (miss + 1 / track.detections, -track.id, track)
            for track in self._tracks
            if (miss := track.miss(index, depth_m, echo.thickness_m)) <= 1
        ]
        if fitting:
            track = min(fitting)[2]
        else:
            if len(self._tracks) >= _MOST_SCHOOLS:
                self._tracks.remove(min(self._tracks, key=lambda track: (track.detections, track.seen_t)))
            track = SchoolTrack(self._next_id, t)
            self._tracks.append(track)
            self._next_id += 1
        track.add(t, index, place_m, depth_m, echo.thickness_m)

    def follow_heading(self, run_m: float, heading_deg: float | None) -> None:
        """After a turn, what the sonar saw far ahead is no longer on the track."""
        if heading_deg is None or self._heading_deg is None:
            self._heading_deg = heading_deg
        elif abs(turn_deg(self._heading_deg, heading_deg)) > _TURNED_DEG:
            self._heading_deg = heading_deg
            for track in self._tracks:
                track.cells = {index: cell for index, cell in track.cells.items() if cell.place_m < run_m + _ABEAM_M}
            self._tracks = [track for track in self._tracks if track.cells]

    def forget(self, t: float, astern_of_m: float) -> None:
        """Drops what the net has passed, and what has not been seen for an hour."""
        first = floor(astern_of_m / CELL_M)
        for track in self._tracks:
            while (index := next(iter(track.cells), first)) < first:
                del track.cells[index]
        self._tracks = [track for track in self._tracks if track.cells and t - track.seen_t < 3600]
