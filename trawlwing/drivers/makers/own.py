"""Trawlwing's own sentences, in which Modbus devices and echograms reach the core and the log."""

from trawlwing.control.readings import Quantity, SchoolEcho
from trawlwing.drivers.layout import NEVER, Fields, Layout, Sheet
from trawlwing.drivers.nmea import Refusal, RefusedError, number

_QUANTITIES = {str(quantity): quantity for quantity in Quantity}
_LARGEST = 1e15


def any_number(text: str) -> float | None:
    """It may have an exponent, unlike any maker's number."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < _LARGEST else None


def _measurement(fields: Fields, sheet: Sheet) -> None:
    """$PTWGM,<quantity>,<value in its unit, or blank>,<source>,<raw registers>"""
    if fields[1] not in _QUANTITIES:
        raise RefusedError(Refusal.BAD_FIELD)
    known = any_number(fields[2])
    sheet.source += f"/{fields[3]}" if fields[3] else ""
    if fields[1] == Quantity.SEABED_DEPTH_M:
        sheet.add_seabed(known)
    else:
        sheet.add(_QUANTITIES[fields[1]], known)


def _school(fields: Fields, sheet: Sheet) -> None:
    """$PTWGE,<depth m>,<thickness m>,<Sv dB>,<metres ahead of the ship>"""
    depth_m, thickness_m, strength_db, ahead_m = map(number, fields[1:5])
    ahead_m = ahead_m or 0.0
    echo = SchoolEcho(abs(ahead_m), 180.0 if ahead_m < 0 else 0.0, thickness_m, strength_db)
    sheet.add(Quantity.SCHOOL_DEPTH_M, depth_m, True, None, None if depth_m is None else echo)


LAYOUTS = {"PTWGM": Layout(_measurement, 3, NEVER), "PTWGE": Layout(_school, 4, NEVER)}
