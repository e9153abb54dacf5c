"""Standard NMEA 0183 navigation, depth, wind and engine sentences.

pynmea2 says which field is which. Its own conversions are not used, since they let `nan` and `abc` through.
"""

from collections.abc import Callable
from math import hypot
from operator import itemgetter
from typing import Any

import pynmea2

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import Fields, Layout, Sheet
from trawlwing.drivers.nmea import bearing, measure, number, position
from trawlwing.units import FATHOM_M, FOOT_M, KNOT_M_S

_KM_H_M_S = 1 / 3.6
_WIND_UNITS_M_S = {"N": KNOT_M_S, "M": 1.0, "K": _KM_H_M_S, "S": 0.44704}
_NO_FIX_MODES = ("N", "M", "S")  # not valid; typed in; from a simulator
_NO_FIX_QUALITIES = ("", "0", "7", "8")  # the same in GGA
_PLACE = "lat lat_dir lon lon_dir"

LAYOUTS: dict[str, Layout] = {}
_NamedReader = Callable[..., None]


def _reads(kind: Any, names: str, fields: int, whole: int = 0) -> Callable[[_NamedReader], _NamedReader]:
    """Registers a reader that takes the sheet, then the named fields of a pynmea2 sentence, blank where left off."""
    indices = {name.replace(" ", ""): index + 1 for name, index in kind.name_to_idx.items()}  # DBS has a stray blank
    pick = itemgetter(*(indices[name] for name in names.split()))
    last, blanks = max(indices[name] for name in names.split()), [""] * len(kind.fields)

    def register(read: _NamedReader) -> _NamedReader:
        def read_named(values: Fields, sheet: Sheet) -> None:
            read(sheet, *pick(values if len(values) > last else values + blanks))

        LAYOUTS[f"--{kind.__name__}"] = Layout(read_named, fields, whole)
        return read

    return register


def _add_position(sheet: Sheet, valid: bool, place: tuple[str, ...]) -> None:
    latitude_deg, longitude_deg = position(*place) if valid else (None, None)
    sheet.add(Quantity.LATITUDE_DEG, latitude_deg)
    sheet.add(Quantity.LONGITUDE_DEG, longitude_deg)


def _either(first: float | None, text: str, scale: float) -> float | None:
    return number(text, scale) if first is None else first


@_reads(pynmea2.RMC, f"status mode_indicator spd_over_grnd true_course {_PLACE}", 9)
def _fix(sheet: Sheet, status: str, mode: str, knots: str, course: str, *place: str) -> None:
    valid = status == "A" and mode not in _NO_FIX_MODES
    _add_position(sheet, valid, place)
    sheet.add(Quantity.SPEED_OVER_GROUND_M_S, number(knots, KNOT_M_S) if valid else None)
    sheet.add(Quantity.COURSE_OVER_GROUND_DEG, bearing(course) if valid else None)


@_reads(pynmea2.GGA, f"gps_qual {_PLACE}", 6, whole=7)
def _fix_with_quality(sheet: Sheet, quality: str, *place: str) -> None:
    _add_position(sheet, quality not in _NO_FIX_QUALITIES, place)


@_reads(pynmea2.GNS, f"mode_indicator {_PLACE}", 6, whole=7)
def _fix_by_system(sheet: Sheet, modes: str, *place: str) -> None:
    _add_position(sheet, bool(modes.strip("".join(_NO_FIX_MODES))), place)


@_reads(pynmea2.GLL, f"status faa_mode {_PLACE}", 4)
def _position(sheet: Sheet, status: str, mode: str, *place: str) -> None:
    _add_position(sheet, status != "V" and mode not in _NO_FIX_MODES, place)


@_reads(pynmea2.VTG, "true_track spd_over_grnd_kts spd_over_grnd_kmph faa_mode", 6, whole=8)
def _track(sheet: Sheet, course: str, knots: str, km_h: str, mode: str) -> None:
    valid = mode not in _NO_FIX_MODES
    sheet.add(Quantity.SPEED_OVER_GROUND_M_S, _either(number(knots, KNOT_M_S), km_h, _KM_H_M_S) if valid else None)
    sheet.add(Quantity.COURSE_OVER_GROUND_DEG, bearing(course) if valid else None)


@_reads(pynmea2.HDT, "heading hdg_true", 2)
def _true_heading(sheet: Sheet, heading: str, _: str) -> None:
    sheet.add(Quantity.HEADING_DEG, bearing(heading))


def _true_heading_and_mode(fields: Fields, sheet: Sheet) -> None:
    """THS, which has replaced HDT. pynmea2 has no layout for it."""
    sheet.add(Quantity.HEADING_DEG, bearing(fields[1]) if fields[2] in ("A", "E") else None)


LAYOUTS["--THS"] = Layout(_true_heading_and_mode, 2)


@_reads(pynmea2.HDM, "heading magnetic", 2)
def _magnetic_heading(sheet: Sheet, heading: str, _: str) -> None:
    sheet.add(Quantity.HEADING_MAGNETIC_DEG, bearing(heading))


@_reads(pynmea2.HDG, "heading deviation dev_dir variation var_dir", 5)
def _compass(sheet: Sheet, heading: str, deviation: str, deviation_to: str, variation: str, variation_to: str) -> None:
    east = {"E": 1.0, "W": -1.0}
    magnetic_deg, variation_deg = bearing(heading), measure(variation, variation_to, east)
    if magnetic_deg is not None:
        magnetic_deg = (magnetic_deg + (measure(deviation, deviation_to, east) or 0.0)) % 360
    sheet.add(Quantity.HEADING_MAGNETIC_DEG, magnetic_deg)
    if variation_deg is not None:
        sheet.add(Quantity.HEADING_DEG, None if magnetic_deg is None else (magnetic_deg + variation_deg) % 360)


@_reads(pynmea2.VBW, "lon_water_spd data_validity_water_spd lon_grnd_spd trans_grnd_spd data_validity_grnd_spd", 3, 6)
def _speeds(sheet: Sheet, water: str, water_status: str, ahead: str, sideways: str, ground_status: str) -> None:
    sheet.add(Quantity.SPEED_THROUGH_WATER_M_S, number(water, KNOT_M_S) if water_status == "A" else None)
    ahead_kn = number(ahead) if ground_status == "A" else None
    ground_m_s = None if ahead_kn is None else hypot(ahead_kn, number(sideways) or 0.0) * KNOT_M_S
    sheet.add(Quantity.SPEED_OVER_GROUND_M_S, ground_m_s)


@_reads(pynmea2.VHW, "heading_true water_speed_knots water_speed_km", 6, whole=8)
def _water_speed(sheet: Sheet, heading: str, knots: str, km_h: str) -> None:
    sheet.add(Quantity.SPEED_THROUGH_WATER_M_S, _either(number(knots, KNOT_M_S), km_h, _KM_H_M_S))
    sheet.add_known(Quantity.HEADING_DEG, bearing(heading))


@_reads(pynmea2.DPT, "depth offset", 2)
def _depth(sheet: Sheet, depth: str, offset: str) -> None:
    sheet.add_seabed_with_offset(number(depth), number(offset))


def _in_metres(feet: str, metres: str, fathoms: str) -> float | None:
    return number(metres) if metres else _either(number(feet, FOOT_M), fathoms, FATHOM_M)


@_reads(pynmea2.DBT, "depth_feet depth_meters depth_fathoms", 4, whole=6)
def _below_transducer(sheet: Sheet, *depths: str) -> None:
    sheet.add_seabed(_in_metres(*depths), sheet.dialect.transducer_depth_m)


# The keel is no shallower than the transducer, so the same correction errs on the safe side.
LAYOUTS["--DBK"] = LAYOUTS["--DBT"]


@_reads(pynmea2.DBS, "depth_feet depth_meter depth_fathoms", 4, whole=6)
def _below_surface(sheet: Sheet, *depths: str) -> None:
    sheet.add_seabed(_in_metres(*depths))


@_reads(pynmea2.MWV, "wind_angle reference wind_speed wind_speed_units status", 4, whole=5)
def _wind(sheet: Sheet, angle: str, reference: str, speed: str, unit: str, status: str) -> None:
    if status == "V" or not (status or sheet.checksummed):
        angle = speed = ""
    if reference == "R":
        sheet.add(Quantity.WIND_ANGLE_RELATIVE_DEG, bearing(angle))
        sheet.add(Quantity.WIND_SPEED_RELATIVE_M_S, measure(speed, unit, _WIND_UNITS_M_S))
    elif reference == "T":
        sheet.add(Quantity.WIND_ANGLE_TRUE_DEG, bearing(angle))
        sheet.add(Quantity.WIND_SPEED_TRUE_M_S, measure(speed, unit, _WIND_UNITS_M_S))


@_reads(pynmea2.MWD, "direction_true wind_speed_knots wind_speed_meters", 6, whole=8)
def _true_wind(sheet: Sheet, direction: str, knots: str, m_s: str) -> None:
    sheet.add(Quantity.WIND_DIRECTION_TRUE_DEG, bearing(direction))
    sheet.add(Quantity.WIND_SPEED_TRUE_M_S, _either(number(knots, KNOT_M_S), m_s, 1.0))


@_reads(pynmea2.MTW, "temperature units", 2)
def _water_temperature(sheet: Sheet, temperature: str, unit: str) -> None:
    sheet.add(Quantity.WATER_TEMPERATURE_C, measure(temperature, unit, {"C": 1.0}))


@_reads(pynmea2.RPM, "source engine_no speed pitch status", 5)
def _revolutions(sheet: Sheet, of: str, engine: str, rpm: str, pitch_percent: str, status: str) -> None:
    if of in ("E", "S"):
        sheet.source += f"/{of}/{engine}"
        sheet.add(
            Quantity.ENGINE_SPEED_RPM if of == "E" else Quantity.SHAFT_SPEED_RPM, number(rpm) if status == "A" else None
        )
        sheet.add_known(Quantity.PROPELLER_PITCH_SHARE, number(pitch_percent, 0.01) if status == "A" else None)


@_reads(pynmea2.TLL, f"target_number {_PLACE}", 5)
def _mark(sheet: Sheet, target: str, *place: str) -> None:
    sheet.source += f"/{target}"
    latitude_deg, longitude_deg = position(*place)
    sheet.add(Quantity.MARK_LATITUDE_DEG, latitude_deg)
    sheet.add(Quantity.MARK_LONGITUDE_DEG, longitude_deg)
