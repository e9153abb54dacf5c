"""Signal K values. Each is logged as a sentence of our own, and read from that, so that the log replays exactly.

$PTWGK,<path>,<Signal K source>,<value>[,<second value>]*hh
"""

import re
from collections.abc import Callable
from math import degrees

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import NEVER, Fields, Layout, Sheet, optional
from trawlwing.drivers.makers.own import any_number
from trawlwing.drivers.nmea import sentence

_Convert = Callable[[float], float]


def _bearing(angle_rad: float) -> float:
    return degrees(angle_rad) % 360


_PLAIN: dict[str, tuple[Quantity, _Convert]] = {
    "navigation.speedOverGround": (Quantity.SPEED_OVER_GROUND_M_S, float),
    "navigation.speedThroughWater": (Quantity.SPEED_THROUGH_WATER_M_S, float),
    "navigation.courseOverGroundTrue": (Quantity.COURSE_OVER_GROUND_DEG, _bearing),
    "navigation.headingTrue": (Quantity.HEADING_DEG, _bearing),
    "navigation.headingMagnetic": (Quantity.HEADING_MAGNETIC_DEG, _bearing),
    "environment.heave": (Quantity.HEAVE_M, float),
    "environment.wind.speedApparent": (Quantity.WIND_SPEED_RELATIVE_M_S, float),
    "environment.wind.angleApparent": (Quantity.WIND_ANGLE_RELATIVE_DEG, _bearing),
    "environment.wind.speedTrue": (Quantity.WIND_SPEED_TRUE_M_S, float),
    "environment.wind.directionTrue": (Quantity.WIND_DIRECTION_TRUE_DEG, _bearing),
    "environment.wind.angleTrueWater": (Quantity.WIND_ANGLE_TRUE_DEG, _bearing),
}
_OF_AN_ENGINE: dict[str, tuple[Quantity, _Convert]] = {
    "revolutions": (Quantity.ENGINE_SPEED_RPM, lambda hertz: 60 * hertz),
    "engineLoad": (Quantity.ENGINE_LOAD_SHARE, float),
    "fuel.rate": (Quantity.FUEL_RATE_M3_S, float),
}
_ENGINE_PATH = re.compile(r"propulsion\.[^.]{1,40}\.(revolutions|engineLoad|fuel\.rate)").fullmatch
_POSITION, _ATTITUDE, _FIX = "navigation.position", "navigation.attitude", "navigation.gnss.methodQuality"
_PARTS = {_POSITION: ("latitude", "longitude"), _ATTITUDE: ("roll", "pitch")}
_FROM_SURFACE, _DRAUGHT = "environment.depth.belowSurface", "environment.depth.surfaceToTransducer"
_FROM_UNDER_WATER = ("environment.depth.belowTransducer", "environment.depth.belowKeel")
_PATHS = {*_PLAIN, *_PARTS, _FIX, _FROM_SURFACE, _DRAUGHT, *_FROM_UNDER_WATER}
_NEEDS_A_FIX = (_POSITION, "navigation.speedOverGround", "navigation.courseOverGroundTrue")
_NO_FIX = ("no_gps", "manual_input", "simulator_mode", "error")
_NOT_IN_A_FIELD = re.compile(r"[^A-Za-z0-9_.:-]")
_LONGEST_TEXT = 80
_MOST_REMEMBERED = 200


def value_sentence(path: str, source: str, value: object) -> str | None:
    """None for a path that is not read. A value of the wrong type is unknown."""
    if path not in _PATHS and not _ENGINE_PATH(path):
        return None
    if path == _FIX:
        fields = [_text(value) if isinstance(value, str) else ""]
    elif path in _PARTS:
        fields = [_number(value.get(part) if isinstance(value, dict) else None) for part in _PARTS[path]]
    else:
        fields = [_number(value)]
    return sentence(",".join(["PTWGK", _text(path), _text(source), *fields]))


def _text(text: str) -> str:
    return _NOT_IN_A_FIELD.sub("_", text[:_LONGEST_TEXT])


def _number(value: object) -> str:
    return repr(value)[:_LONGEST_TEXT] if type(value) in (int, float) else ""


def _value(fields: Fields, sheet: Sheet) -> None:
    _, path, source, text = fields[:4]
    sheet.source = f"SIGNALK/{source}/{path}"
    if path in (_FIX, _DRAUGHT):
        if len(sheet.memory) < _MOST_REMEMBERED or f"{source} {path}" in sheet.memory:
            sheet.memory[f"{source} {path}"] = text.lower()
        return
    has_no_fix = path in _NEEDS_A_FIX and sheet.memory.get(f"{source} {_FIX}") in _NO_FIX
    value, second = (None, None) if has_no_fix else (any_number(text), any_number(optional(fields, 4)))
    engine = _ENGINE_PATH(path)
    if meaning := _OF_AN_ENGINE[engine[1]] if engine else _PLAIN.get(path):
        _add(sheet, *meaning, value)
    elif path == _POSITION:
        known = value is not None and second is not None and abs(value) <= 90 and abs(second) <= 180
        sheet.add(Quantity.LATITUDE_DEG, value if known else None)
        sheet.add(Quantity.LONGITUDE_DEG, second if known else None)
    elif path == _ATTITUDE:
        _add(sheet, Quantity.ROLL_DEG, degrees, value)
        _add(sheet, Quantity.PITCH_DEG, degrees, second)
    elif path == _FROM_SURFACE:
        sheet.add_seabed(value)
    elif path in _FROM_UNDER_WATER:
        sheet.add_seabed_with_offset(value, any_number(sheet.memory.get(f"{source} {_DRAUGHT}", "")))


def _add(sheet: Sheet, quantity: Quantity, convert: _Convert, value: float | None) -> None:
    # The server passes on the all-ones fill of an NMEA 2000 engine as a small negative figure.
    is_fill = quantity in (Quantity.FUEL_RATE_M3_S, Quantity.ENGINE_LOAD_SHARE) and value is not None and value < 0
    sheet.add(quantity, None if value is None or is_fill else convert(value))


LAYOUTS = {"PTWGK": Layout(_value, 3, NEVER)}
