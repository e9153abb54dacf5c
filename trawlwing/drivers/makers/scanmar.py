"""Scanmar: trawl sensors, and the winch and navigation data that its receiver relays."""

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import ECHO_RANGES, NEVER, Fields, Layout, Sheet, ranged
from trawlwing.drivers.makers import standard, winches
from trawlwing.drivers.nmea import measure, number
from trawlwing.units import KNOT_M_S

_TRAWL_SOUNDER = {
    "H": Quantity.HEADROPE_TO_SEABED_M,
    "O": Quantity.NET_OPENING_M,
    "C": Quantity.FOOTROPE_TO_SEABED_M,
    "F": Quantity.FISH_DENSITY,
}
_TILT = {"P": Quantity.SENSOR_PITCH_DEG, "R": Quantity.SENSOR_ROLL_DEG}
_DOOR = {"S": Quantity.DOOR_SPREAD_M, "D": Quantity.SENSOR_DEPTH_M, "T": Quantity.NET_TEMPERATURE_C, **_TILT}
# By sensor type, then measurement letter; "*" is any letter.
_SENSORS = {
    "DP": {"*": Quantity.SONDE_DEPTH_M},
    "DPTM": {"D": Quantity.SONDE_DEPTH_M, "T": Quantity.NET_TEMPERATURE_C},
    "TS": _TRAWL_SOUNDER,
    "TEY": _TRAWL_SOUNDER,
    "DST": {"": Quantity.SENSOR_SPREAD_M},
    "DVTLAM": _DOOR,
    "DVTLAS": _DOOR,
    "CVTLAM": {"S": Quantity.WING_SPREAD_M, "": Quantity.WING_SPREAD_M},
    "TLT": _TILT,
    "TSP": {"X": Quantity.NET_FLOW_ACROSS_M_S, "Y": Quantity.NET_FLOW_ALONG_M_S},
}
_QUALITY = {f"{level:{width}}": level / 15 for level in range(16) for width in ("d", "02d")}
_FLOW_UNITS_M_S = {"kn": KNOT_M_S, "m/s": 1.0}


def _add_sensor(fields: Fields, sheet: Sheet, measured: bool) -> None:
    kind, sensor, letter, text, quality = fields
    letters = _SENSORS.get(kind, {})
    quantity = letters.get(letter) or letters.get("*")
    # No unit is established for flow, so it is read only once the link states one.
    scale = _FLOW_UNITS_M_S.get(sheet.dialect.flow_unit or "") if kind == "TSP" else 1.0
    if quantity and scale:
        sheet.source = f"{sheet.source}/{kind}/{sensor.lstrip('0') or '0'}"
        value = number(text, scale)
        sheet.add(quantity, ranged(value) if quantity in ECHO_RANGES else value, measured, _QUALITY.get(quality))


def _sensor(fields: Fields, sheet: Sheet) -> None:
    # V is not "void": it marks the receiver's own filter output between measurements.
    _add_sensor(fields[3:8], sheet, measured=fields[2] == "A")


def _older_sensor(fields: Fields, sheet: Sheet) -> None:
    _add_sensor(fields[2:7], sheet, measured=True)


def _water_temperature(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.WATER_TEMPERATURE_C, measure(fields[2], fields[3], {"C": 1.0}))


LAYOUTS = {
    "PSCMSM2": Layout(_sensor, 7, NEVER),
    "PSCMSM": Layout(_older_sensor, 6, NEVER),
    "PSCMWST": Layout(_water_temperature, 3),
    **{f"PSCM{kind}": standard.LAYOUTS[f"--{kind}"] for kind in ("DBS", "GLL", "VTG")},
    **{f"PSCMWL{side}": winches.length_layout(side, first=2) for side in "PSCD"},
    **{f"PSCMWT{side}": winches.tension_layout(side, first=2) for side in "PSCD"},
}
