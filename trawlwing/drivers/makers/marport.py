"""Marport: Scala's sensor values and door positions, and CommandView."""

from trawlwing.control.readings import Quantity
from trawlwing.drivers.assignment import TO_PORT, TO_STARBOARD
from trawlwing.drivers.layout import ECHO_RANGES, NEVER, Fields, Layout, Sheet, ranged
from trawlwing.drivers.nmea import LENGTH_UNITS_M, Refusal, RefusedError, bearing, measure, number

_DEGREES, _PERCENT, _CELSIUS = {"d": 1.0}, {"": 0.01, "%": 0.01}, {"c": 1.0, "C": 1.0}
_MEASUREMENTS = {
    "DPT": (Quantity.SENSOR_DEPTH_M, LENGTH_UNITS_M),
    "DTB": (Quantity.SENSOR_TO_SEABED_M, LENGTH_UNITS_M),
    "OPN": (Quantity.SENSOR_OPENING_M, LENGTH_UNITS_M),
    "CLR": (Quantity.FOOTROPE_TO_SEABED_M, LENGTH_UNITS_M),
    "XST": (Quantity.SENSOR_SPREAD_M, LENGTH_UNITS_M),
    "SLD": (Quantity.SENSOR_SLANT_RANGE_M, LENGTH_UNITS_M),
    "PIT": (Quantity.SENSOR_PITCH_DEG, _DEGREES),
    "ROL": (Quantity.SENSOR_ROLL_DEG, _DEGREES),
    "RBR": (Quantity.SENSOR_BEARING_RELATIVE_DEG, _DEGREES),
    "TBR": (Quantity.SENSOR_BEARING_TRUE_DEG, _DEGREES),
    "TMP": (Quantity.NET_TEMPERATURE_C, _CELSIUS),
    "BAT": (Quantity.SENSOR_BATTERY_SHARE, _PERCENT),
    "CAT": (Quantity.CATCH_SHARE, _PERCENT),
}
# What a measurement becomes once the sensor's place on the gear is known.
_PLACES = {
    "HR": {
        Quantity.SENSOR_DEPTH_M: Quantity.SONDE_DEPTH_M,
        Quantity.SENSOR_TO_SEABED_M: Quantity.HEADROPE_TO_SEABED_M,
        Quantity.SENSOR_OPENING_M: Quantity.NET_OPENING_M,
    },
    "FR": {Quantity.SENSOR_TO_SEABED_M: Quantity.FOOTROPE_TO_SEABED_M},
    "PD": {**TO_PORT, Quantity.SENSOR_SPREAD_M: Quantity.DOOR_SPREAD_M},
    "SD": {**TO_STARBOARD, Quantity.SENSOR_SPREAD_M: Quantity.DOOR_SPREAD_M},
    "PW": {Quantity.SENSOR_SPREAD_M: Quantity.WING_SPREAD_M},
    "SW": {Quantity.SENSOR_SPREAD_M: Quantity.WING_SPREAD_M},
}
_SINGLE_TRAWL = ("T", "")
_OUTER_TRAWL = {"PD": ("PT", "P"), "SD": ("ST", "S")}  # the one that has each real door


def _at(place: str, quantity: Quantity) -> Quantity:
    return _PLACES.get(place, {}).get(quantity, quantity)


def _sensor(fields: Fields, sheet: Sheet) -> None:
    gear, place, node, kind, unit, text = fields[1:7]
    if kind in _MEASUREMENTS:
        quantity, units = _MEASUREMENTS[kind]
        sheet.source = f"MPMSD/{gear}/{place}/{node}"
        quantity, value = _at(_true_place(gear, place, kind, sheet), quantity), measure(text, unit, units)
        sheet.add(quantity, ranged(value) if quantity in ECHO_RANGES else value)


def _true_place(gear: str, place: str, kind: str, sheet: Sheet) -> str:
    """With several trawls, a clump between two is coded as a door, and a door's spread may end at a clump."""
    if gear in _SINGLE_TRAWL or place not in _OUTER_TRAWL:
        return place
    if gear not in _OUTER_TRAWL["PD"] + _OUTER_TRAWL["SD"]:
        sheet.memory["marport_middle_trawl"] = gear
    is_door = gear in _OUTER_TRAWL[place]
    reaches_other_door = "marport_middle_trawl" not in sheet.memory
    return place if is_door and (kind != "XST" or reaches_other_door) else ""


def _door_position(fields: Fields, sheet: Sheet) -> None:
    if fields[1] != "POS":
        return
    if len(fields) < 11:
        raise RefusedError(Refusal.CUT_SHORT)
    sheet.source += f"/{fields[2]}"
    sheet.add(Quantity.SENSOR_RANGE_M, measure(fields[3], fields[4]))
    sheet.add(Quantity.SENSOR_BEARING_TRUE_DEG, bearing(fields[5]))
    sheet.add(_at(fields[2], Quantity.SENSOR_DEPTH_M), measure(fields[7], fields[8]))
    sheet.add(Quantity.SENSOR_TO_SEABED_M, measure(fields[9], fields[10]))


def _two_doors(fields: Fields, sheet: Sheet) -> None:
    for sensor in (1, 2):
        sheet.source = f"PTSAL/{sensor}"
        sheet.add(Quantity.SENSOR_RANGE_M, number(fields[sensor]))
        sheet.add(Quantity.SENSOR_BEARING_FROM_STERN_DEG, number(fields[sensor + 2]))
        sheet.add(Quantity.SENSOR_DEPTH_M, number(fields[sensor + 4]))


def _single(quantity: Quantity, units: dict[str, float]) -> Layout:
    return Layout(lambda fields, sheet: sheet.add(quantity, measure(fields[1], fields[2], units)), 2)


def _height(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.HEADROPE_TO_SEABED_M, ranged(measure(fields[1], fields[2])))


def _spread(fields: Fields, sheet: Sheet) -> None:
    if fields[1] == "PULSE":  # a diagnostic under the same address
        return
    if len(fields) < 5:
        raise RefusedError(Refusal.CUT_SHORT)
    sheet.add(Quantity.SENSOR_SPREAD_M, measure(fields[3], fields[4]))


LAYOUTS = {
    "MPMSD": Layout(_sensor, 6, NEVER),
    "PMPT": Layout(_door_position, 1),
    "PTSAL": Layout(_two_doors, 6, NEVER),
    "01TED": _single(Quantity.SONDE_DEPTH_M, LENGTH_UNITS_M),
    "01TEH": Layout(_height, 2),
    "01TET": _single(Quantity.NET_TEMPERATURE_C, _CELSIUS),
    "01DST": Layout(_spread, 1),
}
