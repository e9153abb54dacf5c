"""A table of hauls, from a survey's database or a skipper's notebook."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from trawlwing.calibration.evidence import Evidence, Observation
from trawlwing.errors import InputError
from trawlwing.files.tables import Row, Table, read_table
from trawlwing.units import FATHOM_M, FOOT_M, KILOGRAM_N, KNOT_M_S, POUND_N, TONNE_N

MAX_HAULS = 2000
SLOWEST_KN, FASTEST_KN = 0.5, 8.0
_LONGEST_WARP_M = 10_000

Spellings = tuple[str, ...]

# A heading is one of a quantity's names, one of its units, which is never assumed, and perhaps a side.
_LENGTHS: dict[float, Spellings] = {
    1.0: ("m", "metres", "meters"),
    FATHOM_M: ("fm", "fms", "fath", "fathom", "fathoms"),
    FOOT_M: ("ft", "feet"),
}
_SPEEDS: dict[float, Spellings] = {KNOT_M_S: ("kn", "kt", "kts", "knots"), 1.0: ("m_s",), 1 / 3.6: ("km_h",)}
_FORCES: dict[float, Spellings] = {
    TONNE_N: ("t", "tf", "te", "mt", "tonne", "tonnes", "tonnes_force", "metric_tons"),
    KILOGRAM_N: ("kg", "kgf", "kp"),
    1000.0: ("kn", "kilonewtons"),
    10.0: ("dan",),
    1.0: ("n", "newtons"),
    POUND_N: ("lb", "lbs", "lbf", "pounds"),
    1000 * POUND_N: ("kip", "kips", "klbf"),
}
_SIDES = {"port": ("port", "ps", "p", "bb", "left"), "starboard": ("starboard", "stbd", "stb", "sb", "s", "right")}
_BOTH_WARPS = "total"


class _Quantity(NamedTuple):
    names: Spellings
    units: dict[float, Spellings]
    sides: dict[str, Spellings]


_QUANTITIES = {
    "warp": _Quantity(("warp", "warp_length", "warp_out", "wire", "wire_length", "wire_out"), _LENGTHS, _SIDES),
    "depth": _Quantity(("depth", "net_depth", "sonde_depth", "headrope_depth", "headline_depth"), _LENGTHS, {}),
    "speed": _Quantity(("speed", "tow_speed", "towing_speed"), _SPEEDS, {}),
    "angle": _Quantity(("angle", "wing", "wing_angle"), {1.0: ("deg", "degrees")}, {}),
    "tension": _Quantity(
        ("tension", "warp_tension", "wire_tension", "warp_load", "winch_tension"),
        _FORCES,
        _SIDES | {_BOTH_WARPS: (_BOTH_WARPS, "sum")},
    ),
}


class _Column(NamedTuple):
    quantity: str
    factor: float  # to SI, and to one warp


def _known_columns() -> Iterator[tuple[str, _Column, Iterator[str]]]:
    """Our name for each column, what it holds, and its headings."""
    for quantity, (names, units, sides) in _QUANTITIES.items():
        for factor, spellings in units.items():
            yield f"{quantity}_{spellings[0]}", _Column(quantity, factor), map("_".join, product(names, spellings))
            for side, words in sides.items():
                orders = ((words, names, spellings), (names, words, spellings), (names, spellings, words))
                headings = ("_".join(parts) for order in orders for parts in product(*order))
                share = 0.5 if side == _BOTH_WARPS else 1.0
                yield f"{quantity}_{side}_{spellings[0]}", _Column(quantity, factor * share), headings


_COLUMNS = {name: column for name, column, _ in _known_columns()}
_ALIASES = {"ship": "vessel", "boat": "vessel"}
_ALIASES |= {heading: name for name, _, headings in _known_columns() for heading in headings}


def read_hauls(path: Path, speed_kn: float | None = None) -> list[Evidence]:
    """One for each vessel. `speed_kn` takes the place of the table's speeds."""
    if speed_kn is not None and not SLOWEST_KN <= speed_kn <= FASTEST_KN:
        raise InputError(f"--speed-kn must be from {SLOWEST_KN:g} to {FASTEST_KN:g} (it is {speed_kn:g})")
    table = read_table(
        path, [("warp_m", "warp_fm"), ("depth_m", "depth_fm")], _ALIASES, 5_000_000, ["flag"], _stands_for
    )
    if len(table.rows) > MAX_HAULS:
        raise InputError(f"{path} has {len(table.rows)} hauls, and the most is {MAX_HAULS}. Keep the newest")
    columns = {name: _COLUMNS[name] for name in table.columns if name in _COLUMNS}
    if speed_kn is not None:
        columns = {name: column for name, column in columns.items() if column.quantity != "speed"}
    elif not any(column.quantity == "speed" for column in columns.values()):
        raise InputError(f"{path} has no column speed_kn. Add one, or give the usual towing speed with --speed-kn")
    unused = _unused_headings(table, {*columns, "vessel", "flag"})
    vessels: dict[str, Evidence] = {}
    for row in table.rows:
        name = " ".join(table.text(row, "vessel").split())
        evidence = vessels.setdefault(name.casefold(), Evidence(name, "hauls", unused_columns=unused))
        haul = _haul(table, row, columns, speed_kn)
        if isinstance(haul, str):
            evidence.unused[haul] += 1
        else:
            evidence.sets.append([haul])
    return [evidence for _, evidence in sorted(vessels.items())]


def _stands_for(column: str) -> str:
    """A warp or a depth in any unit, or by side, does for the one in metres."""
    return f"{_COLUMNS[column].quantity}_m" if column in _COLUMNS else column


def _unused_headings(table: Table, used: set[str]) -> list[str]:
    return [
        " ".join(heading.split())[:40] or f"column {index + 1}"
        for index, (column, heading) in enumerate(zip(table.columns, table.header.cells, strict=True))
        if column not in used and (heading.strip() or any(row.cells[index].strip() for row in table.rows))
    ]


def _haul(table: Table, row: Row, columns: dict[str, _Column], usual_speed_kn: float | None) -> Observation | str:
    """Or the reason why the row is of no use."""
    if (flag := table.text(row, "flag").casefold().rstrip(".")) not in ("", "ok"):
        return f"flagged {flag[:30]}"
    warp_m, depth_m, speed_m_s, angle_deg, tension_n = (
        _value(table, row, columns, quantity) for quantity in _QUANTITIES
    )
    if usual_speed_kn is not None:
        speed_m_s = usual_speed_kn * KNOT_M_S
    if warp_m is None or depth_m is None or speed_m_s is None:
        return "lacking warp, depth or speed"
    if not 0 < depth_m < warp_m <= _LONGEST_WARP_M:
        return "with an impossible depth or warp"
    if not SLOWEST_KN <= speed_m_s / KNOT_M_S <= FASTEST_KN:
        return f"with a speed outside {SLOWEST_KN:g} to {FASTEST_KN:g} kn"
    return Observation(warp_m, speed_m_s, depth_m, angle_deg or 0.0, tension_n if tension_n and tension_n > 0 else None)


def _value(table: Table, row: Row, columns: dict[str, _Column], quantity: str) -> float | None:
    """The mean of its columns. A counter or a load cell that reads zero is not working."""
    cells = (
        (table.optional_number(row, name), each.factor) for name, each in columns.items() if each.quantity == quantity
    )
    values = [value * factor for value, factor in cells if value is not None]
    working = [value for value in values if value > 0] if _QUANTITIES[quantity].sides else values
    return fmean(working or values) if values else None
