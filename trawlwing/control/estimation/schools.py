"""Schools along the track, built up from single detections under the ship or ahead on the sonar."""

from dataclasses import dataclass, field
from math import cos, floor, inf, radians, sin
from typing import NamedTuple

from trawlwing.control.readings import Reading, SchoolEcho
from trawlwing.control.signals import turn_deg

CELL_M = 15.0
_MOST_SCHOOLS = 40
_LONGEST_RANGE_M = 10_000.0
_ABEAM_M, _ABEAM_SHARE = 150.0, 0.5  # further off the track than both, the net will not meet it
_TURNED_DEG = 30.0
_CONFIRMED_AFTER = 2
_FORGOTTEN_S = 3600.0
_LEAST_DETECTION_SHARE = 0.08  # a sonar sees one place for minutes, while the fish move: old detections must fade

# A detection joins a school that is within so many cells and metres of depth, and more of the latter with distance.
_GAP_CELLS, _SAME_DEPTH_M, _SCHOOL_SLOPE = 8, 7.0, 0.15


class Cell(NamedTuple):
    place_m: float
    depth_m: float
    thickness_m: float | None
    detections: int = 1


class School(NamedTuple):
    id: int
    detections: int
    cells: tuple[Cell, ...]  # in the order that the net will meet them


@dataclass(slots=True)
class _Track:
    id: int
    seen_t: float
    detections: int = 0
    cells: dict[int, Cell] = field(default_factory=dict)

    def gate_ratio(self, index: int, depth_m: float, thickness_m: float | None) -> float:
        """Over 1, a detection is of another school."""
        for away in range(_GAP_CELLS + 1):
            if cell := self.cells.get(index - away) or self.cells.get(index + away):
                thickest_m = max(cell.thickness_m or 0.0, thickness_m or 0.0)
                return abs(depth_m - cell.depth_m) / (_SAME_DEPTH_M + thickest_m / 2 + _SCHOOL_SLOPE * away * CELL_M)
        return inf

    def add(self, t: float, index: int, place_m: float, depth_m: float, thickness_m: float | None) -> None:
        self.seen_t, self.detections = t, self.detections + 1
        cell = self.cells.get(index)
        if cell is None:
            in_order = index > next(reversed(self.cells), index - 1)
            self.cells[index] = Cell(place_m, depth_m, thickness_m)
            if not in_order:
                self.cells = dict(sorted(self.cells.items()))
            return
        share = max(1 / (cell.detections + 1), _LEAST_DETECTION_SHARE)
        self.cells[index] = Cell(
            cell.place_m + share * (place_m - cell.place_m),
            cell.depth_m + share * (depth_m - cell.depth_m),
            thickness_m or cell.thickness_m,
            cell.detections + 1,
        )


class Schools:
    def __init__(self) -> None:
        self._tracks: list[_Track] = []
        self._next_id, self._first_cell = 1, 0
        self._heading_deg: float | None = None  # at the last turn
        self._heading_now_deg: float | None = None

    def confirmed(self) -> tuple[School, ...]:
        tracks = (track for track in self._tracks if track.detections >= _CONFIRMED_AFTER)
        return tuple([School(track.id, track.detections, tuple(track.cells.values())) for track in tracks])

    def hear(self, t: float, run_m: float, reading: Reading) -> None:
        echo, depth_m = reading.echo or SchoolEcho(), reading.value
        if depth_m is None or not 0 <= echo.range_m <= _LONGEST_RANGE_M:
            return
        bearing_deg = echo.bearing_deg
        if echo.from_north:  # with no heading, the best guess is that the skipper is steering for it
            bearing_deg -= bearing_deg if self._heading_now_deg is None else self._heading_now_deg
        ahead_m, abeam_m = echo.range_m * cos(radians(bearing_deg)), echo.range_m * sin(radians(bearing_deg))
        if abs(abeam_m) > max(_ABEAM_M, _ABEAM_SHARE * ahead_m):
            return
        place_m = run_m + ahead_m
        index = floor(place_m / CELL_M)
        # Among tracks that fit about as well, the established one wins, so that a stray echo does not split a school.
        fitting = [
            (gate_ratio + 1 / track.detections, -track.id, track)
            for track in self._tracks
            if (gate_ratio := track.gate_ratio(index, depth_m, echo.thickness_m)) <= 1
        ]
        if fitting:
            track = min(fitting)[2]
        else:
            if len(self._tracks) >= _MOST_SCHOOLS:
                self._tracks.remove(min(self._tracks, key=lambda track: (track.detections, track.seen_t)))
            track = _Track(self._next_id, t)
            self._tracks.append(track)
            self._next_id += 1
        track.add(t, index, place_m, depth_m, echo.thickness_m)

    def follow_heading(self, run_m: float, heading_deg: float | None) -> None:
        """After a turn, what the sonar saw far ahead is no longer on the track."""
        self._heading_now_deg = heading_deg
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
        if first == self._first_cell:
            return
        self._first_cell = first
        for track in self._tracks:
            while (index := next(iter(track.cells), first)) < first:
                del track.cells[index]
        self._tracks = [track for track in self._tracks if track.cells and t - track.seen_t < _FORGOTTEN_S]
