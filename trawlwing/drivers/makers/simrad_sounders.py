"""Simrad sonars and echo sounders."""

import re

from trawlwing.control.readings import Quantity, SchoolEcho
from trawlwing.drivers.layout import Fields, Layout, Sheet, Telegram
from trawlwing.drivers.nmea import Refusal, RefusedError, bearing, measure, number

_TRACKED_ECHO = "00"


def _sonar_target(fields: Fields, sheet: Sheet) -> None:
    target = fields[7]
    if len(target) < 2 and not sheet.checksummed:
        raise RefusedError(Refusal.CUT_SHORT)
    range_m, bearing_deg, depth_m = measure(fields[1], fields[2]), bearing(fields[3]), measure(fields[5], fields[6])
    is_echo = target.zfill(2) == _TRACKED_ECHO
    if not is_echo:
        sheet.source += f"/{target}"
    if not (is_echo or sheet.dialect.marks_are_schools):
        sheet.add(Quantity.MARK_DEPTH_M, depth_m)
    elif depth_m is None or depth_m <= 0:
        sheet.add(Quantity.SCHOOL_DEPTH_M, None)
    else:
        echo = None if range_m is None or bearing_deg is None else SchoolEcho(range_m, bearing_deg)
        sheet.add(Quantity.SCHOOL_DEPTH_M, depth_m, is_echo, None, echo)


def _tracked_school(fields: Fields, sheet: Sheet) -> None:
    """One of up to three. Here V means valid, a blank unit voids its value, and the bearing is from north."""
    sheet.source += f"/{fields[3].removeprefix('AT').strip()}"
    range_m, depth_m = (measure(fields[at], fields[at + 1]) if fields[at + 1] else None for at in (9, 13))
    bearing_deg = bearing(fields[11]) if fields[12] else None
    if fields[4] != "V" or depth_m is None or depth_m <= 0:
        sheet.add(Quantity.SCHOOL_DEPTH_M, None)
    else:
        echo = None if range_m is None or bearing_deg is None else SchoolEcho(range_m, bearing_deg, from_north=True)
        sheet.add(Quantity.SCHOOL_DEPTH_M, depth_m, True, None, echo)


def _depth_and_hardness(fields: Fields, sheet: Sheet) -> None:
    sheet.source += f"/{fields[2]}"
    sheet.add_seabed(measure(fields[5], fields[6]))
    sheet.add_known(Quantity.SEABED_BACKSCATTER_DB, number(fields[7]))


def _ek500_depth(fields: Fields, sheet: Sheet) -> None:
    _, channel, depth, backscatter = fields
    sheet.source += f"/{channel}"
    sheet.add_seabed(number(depth))
    sheet.add_known(Quantity.SEABED_BACKSCATTER_DB, number(backscatter))


LAYOUTS = {
    "SSTPP": Layout(_sonar_target, 7),
    "PSIMMDS": Layout(_tracked_school, 14, whole=15),
    "PSIMDHB": Layout(_depth_and_hardness, 8),
}
_FIELD = r"[ 0-9.+-]*"
_EK500 = re.compile(rf"^(D[1-3]), ?[0-9]{{8}},({_FIELD}),({_FIELD}),{_FIELD},{_FIELD},?\Z")
TELEGRAMS = (Telegram("EK500", _EK500, _ek500_depth),)
