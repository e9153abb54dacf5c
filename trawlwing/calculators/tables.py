"""The calculators' CSV files: a door's curves, a ship's cross curves, and a record of her rolling."""

import re
from array import array
from itertools import islice
from math import nan
from pathlib import Path

import numpy as np

from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.files.tables import Row, Table, read_table
from trawlwing.files.times import Times
from trawlwing.monitors.roll import Floats, Series
from trawlwing.monitors.vessel import CrossCurves, DoorCurves

_ROLL_HEADINGS = {
    "t": "t_s",
    "time_s": "t_s",
    "time": "t_s",
    "timestamp": "time_utc",
    "date_time": "time_utc",
    "utc": "time_utc",
    "roll": "roll_deg",
    "heave": "heave_m",
    "pitch": "pitch_deg",
}
_DOOR_HEADINGS = {"angle": "angle_deg", "cl": "lift_coefficient", "cd": "drag_coefficient", "cm": "moment_coefficient"}
_CROSS_HEADINGS = {"displacement": "displacement_t", "heel": "heel_deg", "kn": "kn_m"}
_HEEL_HEADING = re.compile(r"(?:kn[ _]?)?(\+?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)[ _]?(?:°|deg)?", re.IGNORECASE)
_LONGEST_RECORD_S = 7 * 86_400


def read_door_curves(path: Path) -> DoorCurves:
    table = read_table(path, list(DoorCurves.model_fields), _DOOR_HEADINGS, max_bytes=1_000_000)
    return check({column: table.numbers(column) for column in DoorCurves.model_fields}, DoorCurves, str(path))


def read_cross_curves(path: Path) -> CrossCurves:
    """As in a stability book, with a column for each heel; or with a row for each value."""
    table = read_table(path, ["displacement_t"], _CROSS_HEADINGS, max_bytes=1_000_000)
    if "kn_m" in table and "heel_deg" in table:
        curves: dict[float, list[Row]] = {}
        for row in table.rows:
            curves.setdefault(table.number(row, "displacement_t"), []).append(row)
        heel_deg, *others = ([table.number(row, "heel_deg") for row in rows] for rows in curves.values())
        if any(other != heel_deg for other in others):
            raise InputError(f"{path}: every displacement needs the same values of heel_deg, in the same order")
        tonnes, kn_m = list(curves), [[table.number(row, "kn_m") for row in rows] for rows in curves.values()]
    else:
        angles = _heel_columns(table)
        heel_deg, tonnes = list(angles.values()), table.numbers("displacement_t")
        kn_m = [[table.number(row, column) for column in angles] for row in table.rows]
    return check({"heel_deg": heel_deg, "displacement_t": tonnes, "kn_m": kn_m}, CrossCurves, str(path))


def _heel_columns(table: Table) -> dict[str, float]:
    angles = {}
    for index, (column, heading) in enumerate(zip(table.columns, table.header.cells, strict=True)):
        if angle := _HEEL_HEADING.fullmatch(heading.strip()):
            angles[column] = float(angle[1].replace(",", "."))
        elif not column.startswith(("displacement", "draft", "draught")) and table.rows[0].cells[index].strip():
            raise table.error(table.header, f"{heading[:30]!r} is not a heel. Head each column like 10, 20, 30")
    return angles


def read_motions(path: Path) -> tuple[Series, Series | None]:
    """Roll, and heave or else pitch if the record has either. Seconds count from the first row."""
    t, motions = _read_columns(path)

    def series(column: str) -> Series | None:
        values = motions.get(column, np.empty(0))
        known = ~np.isnan(values)
        return None if not known.any() else Series(t, values) if known.all() else Series(t[known], values[known])

    roll = series("roll_deg")
    if roll is None:
        raise InputError(f"{path} has no value of roll_deg")
    return roll, series("heave_m") or series("pitch_deg")


def _read_columns(path: Path) -> tuple[Floats, dict[str, Floats]]:
    """Row by row into arrays, since a day's record has millions of cells. Unknown is NaN."""
    table = read_table(path, [("t_s", "time_utc"), "roll_deg"], _ROLL_HEADINGS)
    times = Times(table, "t_s" if "t_s" in table else "time_utc")
    motions = {column: array("d") for column in ("roll_deg", "heave_m", "pitch_deg") if column in table}
    for row in table.each_row():
        times.add(row)
        for column, values in motions.items():
            value = table.optional_number(row, column)
            if value is not None and abs(value) > 90:
                raise table.error(row, f"{column} must lie between -90 and 90")
            values.append(nan if value is None else value)
    t = np.frombuffer(times.seconds())
    t -= t[0]
    if (back := np.flatnonzero(t[1:] < t[:-1])).size:
        raise table.error(next(islice(table.each_row(), back[0] + 1, None)), "the time goes backward")
    if t[-1] > _LONGEST_RECORD_S:
        raise InputError(f"{path} spans more than a week. Times must be in seconds")
    return t, {column: np.frombuffer(values) for column, values in motions.items()}
