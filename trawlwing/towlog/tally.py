"""A tow's summary, kept as running sums so that it is always up to date and outlives the rows that made it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from trawlwing.towlog.blocks import Row
from trawlwing.towlog.database import utc_text

ON_TARGET_M = 5.0
MAX_TICK_S = 10.0  # a longer step is a hole in the log, and nothing is assumed about it
NEARLY_ALL = 0.9  # of a tow's time: a total whose input was known for less of it is only a part
_NOT_TOWING = ("shooting", "hauling", "on_deck")
_MOST_TRACK_POINTS = 40  # enough for the season's chart, which loads every tow's
_FINEST_TRACK_S = 15.0
# The sums and marks that `add_depths` makes.
_OF_DEPTHS = ("net_depth_m", "on_target", "square_error", "max_net_depth_m", "min_clearance_m")


def seen_for_s(step_s: float, *, restarted: bool) -> float:
    """The time that a state row counts for in the sums: none across a restart or a hole in the log."""
    return 0.0 if restarted or step_s > MAX_TICK_S else step_s


@dataclass
class Tally:
    sums: dict[str, float] = field(default_factory=dict)
    marks: dict[str, float] = field(default_factory=dict)  # extremes, and first and last values
    track: list[list[float]] = field(default_factory=list)  # the ship's: [seconds into the tow, latitude, longitude]

    def copy(self) -> "Tally":
        return Tally(dict(self.sums), dict(self.marks), list(self.track))

    def add(self, row: Row, step_s: float, *, restarted: bool) -> None:
        """Takes in a state row that came `step_s` after the one before."""
        self._sum("duration_s", step_s)
        self._sum("restarts", restarted)
        self._sum("alerts", row["alerts_raised"])
        seen_s = seen_for_s(step_s, restarted=restarted)
        self._sum("logged_s", seen_s)
        self._mark(row, _MARKS)
        self._extend_track(row)
        self.add_depths(row, seen_s)
        self._sum("engaged_s", seen_s if row.get("engaged") else 0.0)
        self._integrate("distance_m", _either(row, "speed_over_ground_m_s", "speed_m_s"), seen_s)
        self._integrate("fuel_l", _times(row.get("power_fuel_l_h"), 1 / 3600), seen_s)
        if row.get("phase") not in _NOT_TOWING:
            self._add_towing(row, seen_s)
        if row.get("phase") == "towing":
            self._mark(row, _TOWING_MARKS)
            self._mark(row, _TOWING_TIMES)

    def add_depths(self, row: Row, seen_s: float) -> None:
        """All that follows from the net's depth, and so may have to be taken back."""
        self._mark(row, _DEPTH_MARKS)
        depth_m, target_m = row.get("net_depth_m"), row.get("target_depth_m")
        if depth_m is not None and row.get("phase") not in _NOT_TOWING:
            self._integrate("net_depth_m", depth_m, seen_s)
            if target_m is not None:
                self._integrate("on_target", abs(depth_m - target_m) <= ON_TARGET_M, seen_s)
                self._integrate("square_error", (depth_m - target_m) ** 2, seen_s)

    def reset_depths(self, settled: "Tally", disproved_s: float) -> None:
        """Goes back to the depth figures of `settled`."""
        for own, other in ((self.sums, settled.sums), (self.marks, settled.marks)):
            for name in (name + ending for name in _OF_DEPTHS for ending in ("", ".s")):
                own.pop(name, None)
                if name in other:
                    own[name] = other[name]
        self._sum("disproved_s", disproved_s)

    def outline(self) -> list[list[float]]:
        """The track as [latitude, longitude], up to the last position."""
        if not self.track:
            return []
        last = [self.marks["end_latitude_deg"], self.marks["end_longitude_deg"]]
        return [[round(degrees, 5) for degrees in point[-2:]] for point in (*self.track, last)]

    def summary(self) -> Row:
        """None is unknown: a total stands only for the time in which its input was known."""
        sums, marks = self.sums, self.marks
        square_m2 = self._mean("square_error")
        figures: Row = {name: sums.get(name, 0.0) for name in ("duration_s", "logged_s", "towing_s", "engaged_s")}
        figures |= {name: sums.get(name) for name in ("distance_m", "swept_volume_m3", "fuel_l")}
        figures |= {
            "fuel_logged_s": sums.get("fuel_l.s"),
            "fuel_l_per_million_m3": self._fuel_per_volume(),
            "targeted_s": sums.get("on_target.s"),
            "on_target_share": self._mean("on_target"),
            "rms_error_m": None if square_m2 is None else math.sqrt(square_m2),
        }
        figures |= {f"mean_{name}": self._mean(name) for name in ("net_depth_m", *_MEANS)}
        figures |= {name: marks.get(name) for name in _DEPTH_MARKS | _MARKS | _TOWING_MARKS}
        figures |= {name: int(sums.get(name, 0)) for name in ("alerts", "restarts")}
        figures |= {name: utc_text(marks[name]) if name in marks else None for name in _TOWING_TIMES}
        figures["disproved_s"] = sums.get("disproved_s", 0.0)
        return {name: float(f"{value:.9g}") if isinstance(value, float) else value for name, value in figures.items()}

    def _add_towing(self, row: Row, seen_s: float) -> None:
        self._sum("towing_s", seen_s)
        self._integrate("swept_volume_m3", _times(row.get("mouth_area_m2"), row.get("speed_m_s")), seen_s)
        for name, column in _MEANS.items():
            self._integrate(name, row.get(column), seen_s)

    def _extend_track(self, row: Row) -> None:
        """The points lie further apart as the tow grows longer."""
        place, into_s = [row.get("latitude_deg"), row.get("longitude_deg")], self.sums["duration_s"]
        every_s = max(_FINEST_TRACK_S, into_s / _MOST_TRACK_POINTS)
        if None not in place and (not self.track or into_s - self.track[-1][0] >= every_s):
            if len(self.track) >= _MOST_TRACK_POINTS:
                crowded = min(range(1, len(self.track) - 1), key=lambda i: self.track[i + 1][0] - self.track[i - 1][0])
                del self.track[crowded]
            self.track.append([round(into_s), row["latitude_deg"], row["longitude_deg"]])

    def _fuel_per_volume(self) -> float | None:
        """Unknown unless both were known nearly throughout: part of the one over all of the other would mislead."""
        shares = self._ratio("fuel_l.s", "logged_s"), self._ratio("swept_volume_m3.s", "towing_s")
        if any(share is None or share < NEARLY_ALL for share in shares):
            return None
        return _times(self._ratio("fuel_l", "swept_volume_m3"), 1e6)

    def _mark(self, row: Row, marks: "_Marks") -> None:
        for name, (choose, columns) in marks.items():
            for column in columns:
                value: float | None = row.get(column)
                if value is not None:
                    self.marks[name] = choose(self.marks.get(name, value), value)

    def _sum(self, name: str, amount: float) -> None:
        self.sums[name] = self.sums.get(name, 0.0) + amount

    def _integrate(self, name: str, value: float | None, seen_s: float) -> None:
        if value is not None:
            self._sum(name, value * seen_s)
            self._sum(f"{name}.s", seen_s)

    def _mean(self, name: str) -> float | None:
        return self._ratio(name, f"{name}.s")

    def _ratio(self, above: str, below: str) -> float | None:
        return self.sums[above] / self.sums[below] if above in self.sums and self.sums.get(below) else None


def _either(row: Row, best: str, fallback: str) -> float | None:
    value: float | None = row.get(fallback if row.get(best) is None else best)
    return value


def _times(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first * second


def _first(old: float, _new: float) -> float:
    return old


def _last(_old: float, new: float) -> float:
    return new


_MEANS = {
    "speed_m_s": "speed_m_s",
    "door_spread_m": "door_spread_m",
    "shaft_power_w": "power_shaft_w",
    "wing_spread_m": "wing_spread_m",
    "mouth_height_m": "mouth_height_m",
    "seabed_depth_m": "seabed_depth_m",
}
_Marks = dict[str, tuple[Callable[[float, float], float], tuple[str, ...]]]  # how to choose, and among which columns
_DEPTH_MARKS: _Marks = {"max_net_depth_m": (max, ("net_depth_m",)), "min_clearance_m": (min, ("clearance_m",))}
_MARKS: _Marks = {
    "max_warp_length_m": (max, ("warp_length_port_m", "warp_length_starboard_m")),
    "max_tension_n": (max, ("warp_tension_port_n", "warp_tension_starboard_n")),
    "min_gm_m": (min, ("stability_gm_m",)),
    "start_latitude_deg": (_first, ("latitude_deg",)),
    "start_longitude_deg": (_first, ("longitude_deg",)),
    "end_latitude_deg": (_last, ("latitude_deg",)),
    "end_longitude_deg": (_last, ("longitude_deg",)),
    "start_seabed_depth_m": (_first, ("seabed_depth_m",)),
    "end_seabed_depth_m": (_last, ("seabed_depth_m",)),
}
_TOWING_MARKS: _Marks = {
    f"towing_{end}_{column}": (choose, (column,))
    for end, choose in (("start", _first), ("end", _last))
    for column in ("latitude_deg", "longitude_deg", "seabed_depth_m")
}
_TOWING_TIMES: _Marks = {"towing_started_utc": (_first, ("utc_s",)), "towing_ended_utc": (_last, ("utc_s",))}
