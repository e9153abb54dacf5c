"""Sv exported as CSV: a row for each ping and a column for each range, or a row for each integration cell."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from trawlwing.drivers.echo.ping import DEEPEST_M, LOUDEST_DB, SILENCE_DB, Ping, Samples
from trawlwing.files.tables import Row, Table, read_table

MAX_TABLE_BYTES = 50_000_000
_ECHOVIEW_HEADINGS = {
    "sv_mean": "sv_db",
    "layer_depth_min": "depth_top_m",
    "layer_depth_max": "depth_bottom_m",
    "time_m": "time",
    "exclude_below_line_depth_mean": "seabed_line_m",
}
_CLOCK_TIME = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)")
_THINNEST_LAYER_M = 0.5


def read_sv_table(path: Path, transducer_depth_m: float = 0.0) -> Iterator[Ping]:
    table = read_table(
        path, [("t_s", "sv_db")], _ECHOVIEW_HEADINGS, MAX_TABLE_BYTES, optional=["bottom_range_m", "interval"]
    )
    return _from_cells(table) if "sv_db" in table else _from_rows(table, transducer_depth_m)


def _from_rows(table: Table, transducer_depth_m: float) -> Iterator[Ping]:
    header = table.header
    indexes = [index for index, heading in enumerate(header.cells) if re.match(r"\s*[.,]?\d", heading)]
    ranges_m = np.array([table.number_at(header, index) for index in indexes])
    if len(ranges_m) < 3:
        raise table.error(header, "the Sv columns need headings that give their range in metres, such as 0.0, 0.2, 0.4")
    step_m = float(ranges_m[-1] - ranges_m[0]) / (len(ranges_m) - 1)
    if np.abs(ranges_m - np.linspace(ranges_m[0], ranges_m[-1], len(ranges_m))).max() >= step_m / 2:
        raise table.error(header, "the ranges must rise in even steps")
    if step_m < 1e-3 or ranges_m[-1] > DEEPEST_M:
        raise table.error(header, f"the ranges must be in metres, up to {DEEPEST_M:.0f}")
    for row in table.rows:
        bottom_m = _seabed_m(table, row, "bottom_range_m")
        yield Ping(
            table.number(row, "t_s"),
            top_m=transducer_depth_m + float(ranges_m[0]),
            step_m=step_m,
            sv_db=_audible([table.number_at(row, index) for index in indexes]),
            transducer_depth_m=transducer_depth_m,
            seabed_m=bottom_m and bottom_m + transducer_depth_m,
        )


def _from_cells(table: Table) -> Iterator[Ping]:
    """Each interval becomes a ping."""
    table.require("interval", "depth_top_m", "depth_bottom_m", "time")
    intervals: dict[float, list[Row]] = {}
    for row in table.rows:
        intervals.setdefault(table.number(row, "interval"), []).append(row)
    t = 0.0
    for _, rows in sorted(intervals.items()):
        t += (_time_of_day_s(table, rows[0]) - t) % 86_400  # runs on past midnight
        layers = [_layer_m(table, row) for row in rows]
        top_m, bottom_m = min(top for top, _ in layers), max(bottom for _, bottom in layers)
        step_m = max(min(bottom - top for top, bottom in layers), _THINNEST_LAYER_M)
        sv_db = np.full(max(1, round((bottom_m - top_m) / step_m)), SILENCE_DB)
        levels_db = _audible([table.optional_number(row, "sv_db") for row in rows])
        for (top, bottom), level_db in zip(layers, levels_db, strict=True):
            sv_db[round((top - top_m) / step_m) : round((bottom - top_m) / step_m)] = level_db
        line_m = _seabed_m(table, rows[0], "seabed_line_m")
        yield Ping(t, top_m + step_m / 2, step_m, sv_db, seabed_m=line_m, seabed_removed=line_m is not None)


def _layer_m(table: Table, row: Row) -> tuple[float, float]:
    top_m, bottom_m = table.number(row, "depth_top_m"), table.number(row, "depth_bottom_m")
    if not 0 <= top_m < bottom_m <= DEEPEST_M:
        raise table.error(row, f"a layer cannot run from {top_m:g} m to {bottom_m:g} m")
    return top_m, bottom_m


def _time_of_day_s(table: Table, row: Row) -> float:
    text = table.text(row, "time")
    found = _CLOCK_TIME.search(text)
    if not found:
        raise table.error(row, f"the time {text[:40]!r} should give hours, minutes and seconds, as in 15:01:22.9")
    hours = int(found[1])
    if half := re.search(r"([ap])m$", text, re.IGNORECASE):
        hours = hours % 12 + 12 * (half[1] in "pP")
    return 3600 * hours + 60 * int(found[2]) + float(found[3].replace(",", "."))


def _seabed_m(table: Table, row: Row, column: str) -> float | None:
    """Exports write zero or a large negative number where there was no pick."""
    depth_m = table.optional_number(row, column)
    return depth_m if depth_m and 0 < depth_m <= DEEPEST_M else None


def _audible(levels_db: list[float | None]) -> Samples:
    """An empty cell, and a mark for no data such as -999 or 9999, are silence."""
    sv_db = np.array(levels_db, dtype=float)
    return np.where((sv_db > SILENCE_DB) & (sv_db <= LOUDEST_DB), sv_db, SILENCE_DB)
