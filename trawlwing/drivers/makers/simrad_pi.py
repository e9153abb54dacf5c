"""Simrad PI and TV80 catch monitoring."""

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import NEVER, Fields, Layout, Sheet
from trawlwing.drivers.nmea import Refusal, RefusedError, bearing, measure, number, position
from trawlwing.units import KNOT_M_S

_PI_KINDS = {
    "D": Quantity.SONDE_DEPTH_M,
    "T": Quantity.NET_TEMPERATURE_C,
    "C": Quantity.CATCH_SHARE,
    "B": Quantity.BOTTOM_CONTACT,
}
_PI_VALUE_FIELD = {"D1": 9, "D": 8}  # the obsolete form has no measurement number
_PREDICTED, _RELIABLE = "1", "2"
_TV80_KINDS = {
    "01": Quantity.SENSOR_SPREAD_M,
    "02": Quantity.SENSOR_TO_SEABED_M,
    "03": Quantity.SONDE_DEPTH_M,
    "04": Quantity.SENSOR_ROLL_DEG,
    "05": Quantity.SENSOR_PITCH_DEG,
    "19": Quantity.NET_TEMPERATURE_C,
    "20": Quantity.CATCH_SHARE,
    "21": Quantity.BOTTOM_CONTACT,
}


def _pi_value(kind: str, text: str, unit: str) -> float | None:
    if kind == "D":
        return measure(text, unit)
    value = number(text)
    return (value - 32) / 1.8 if value is not None and (kind, unit) == ("T", "F") else value


def _pi(fields: Fields, sheet: Sheet) -> None:
    at = _PI_VALUE_FIELD.get(fields[1])
    if at is None:
        return
    if len(fields) <= at + 8:
        raise RefusedError(Refusal.CUT_SHORT)
    kind, contact, interference, error = fields[4], fields[at + 2], fields[at + 3], fields[at + 8]
    if kind in _PI_KINDS:
        sheet.source += f"/{fields[6]}"
        value = _pi_value(kind, fields[at], fields[5]) if contact in (_PREDICTED, _RELIABLE) else None
        clean = contact == _RELIABLE and interference != "1" and not number(error)
        sheet.add(_PI_KINDS[kind], value, contact != _PREDICTED, 0.0 if value is None else 1.0 if clean else 0.5)


def _tv80(fields: Fields, sheet: Sheet) -> None:
    latitude_deg, longitude_deg = position(*fields[3:7])
    sheet.add_known(Quantity.LATITUDE_DEG, latitude_deg)
    sheet.add_known(Quantity.LONGITUDE_DEG, longitude_deg)
    sheet.add_known(Quantity.SPEED_OVER_GROUND_M_S, number(fields[11], KNOT_M_S))
    sheet.add_known(Quantity.COURSE_OVER_GROUND_DEG, bearing(fields[12]))
    sheet.add_known(Quantity.HEADING_DEG, bearing(fields[13]))
    sheet.add_seabed(number(fields[14]))
    sheet.source += f"/{fields[20]}"
    latitude_deg, longitude_deg = position(*fields[7:11])
    sheet.add_known(Quantity.NET_LATITUDE_DEG, latitude_deg)
    sheet.add_known(Quantity.NET_LONGITUDE_DEG, longitude_deg)
    if fields[15] in _TV80_KINDS:
        quality = number(fields[19], 0.1)
        value = None if quality == 0 else number(fields[18])
        sheet.add(_TV80_KINDS[fields[15]], value, True, quality if quality is not None and 0 <= quality <= 1 else None)


def _placed(quantity: Quantity) -> Layout:
    """Where a sensor is, and then what it measures."""

    def read(fields: Fields, sheet: Sheet) -> None:
        sheet.add(Quantity.SENSOR_SLANT_RANGE_M, measure(fields[1], fields[2]))
        sheet.add(Quantity.SENSOR_RANGE_M, measure(fields[3], fields[4]))
        sheet.add(Quantity.SENSOR_BEARING_TRUE_DEG, bearing(fields[5]))
        sheet.add(quantity, measure(fields[7], fields[8]))

    return Layout(read, 8)


LAYOUTS = {
    "PSIMP": Layout(_pi, 1),
    "PSIMTV80": Layout(_tv80, 20, NEVER),
    "PSIMDE": _placed(Quantity.SONDE_DEPTH_M),
    **dict.fromkeys(("PSIMS1", "PSIMS2"), _placed(Quantity.DOOR_SPREAD_M)),
}
