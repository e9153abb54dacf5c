"""Units as people write them in a table: after a number, or in a row of their own under the headings."""

import re

_SPELLINGS = {
    "": ("-", "utc", "hh:mm:ss", "hh:mm"),  # in a row of units, these say that a column has none
    "m": ("metres", "meters"),
    "fm": ("fath", "fathoms"),
    "ft": ("feet",),
    "s": ("sec", "seconds"),
    "deg": ("°", "degrees"),
    "kn": ("kt", "kts", "knots"),  # and kN
    "m_s": ("m/s",),
    "km_h": ("km/h",),
    "t": ("tonnes",),
    "lb": ("lbs", "lbf"),
    "kg": ("kgf",),
    **dict.fromkeys(("n", "dan", "kip", "db", "rad", "ms", "cm", "min"), ()),
}
_UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others)}
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*(\D{1,10})")


def unit_of(text: str) -> str | None:
    """As it ends a column's name; None if the text is no unit."""
    return _UNITS.get(text.strip().strip("()[]").casefold())


def is_in(column: str, unit: str) -> bool:
    return column.endswith(f"_{unit}") and not (unit == "s" and column.endswith("_m_s"))


def without_unit(cell: str, column: str) -> str:
    """Only the column's own unit is taken off."""
    found = _NUMBER_AND_UNIT.fullmatch(cell.strip()[:100])
    return found[1] if found and (unit := unit_of(found[2])) and is_in(column, unit) else cell
