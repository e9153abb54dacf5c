"""What each PGN means to us. The nmea2000 package knows the fields, and gives None for one that is not available."""

from collections.abc import Callable
from functools import cache
from math import degrees, isclose, tau
from typing import Any, NamedTuple

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import Sheet
from trawlwing.drivers.nmea import Refusal, RefusedError
from trawlwing.drivers.nmea2000.fast_packets import FastPackets
from trawlwing.drivers.nmea2000.gateways import FRAME_BYTES, Packet

Values = dict[str, Any]  # by canboat's names, in SI units; a choice is its code

_TRUE, _MAGNETIC = 0, 1
_APPARENT, _OFF_THE_BOW = 2, (3, 4)
_REAL_FIXES = range(1, 7)  # from GNSS to dead reckoning; 0 is none
_MADE_UP_FIXES = (7, 8)  # typed in; from a simulator
_LITRE_AN_HOUR_M3_S = 1e-3 / 3600


def _is_fill(value: float | None, step: float) -> bool:
    """Some devices say "unknown" by all ones, which in a signed field is one step under zero."""
    return value is not None and isclose(value, -step, rel_tol=1e-3)


def _bearing(angle_rad: float | None, *corrections_rad: float | None) -> float | None:
    if angle_rad is None or angle_rad > tau + 1e-4:
        return None
    return degrees(angle_rad + sum(filter(None, corrections_rad))) % 360


def _fix_key(sheet: Sheet) -> str:
    return f"made up by {sheet.source.split('/')[1]}"


def _position(values: Values, sheet: Sheet, valid: bool = True) -> None:
    latitude, longitude = values["latitude"], values["longitude"]
    valid = valid and not sheet.memory.get(_fix_key(sheet)) and latitude is not None and longitude is not None
    valid = valid and abs(latitude) <= 90 and abs(longitude) <= 180
    valid = valid and not (-2e-7 < latitude < 0 and -2e-7 < longitude < 0)  # all ones
    sheet.add(Quantity.LATITUDE_DEG, latitude if valid else None)
    sheet.add(Quantity.LONGITUDE_DEG, longitude if valid else None)


def _fix(values: Values, sheet: Sheet) -> None:
    # The same device's rapid position and its course have no status of their own.
    sheet.memory[_fix_key(sheet)] = "yes" if values["method"] in _MADE_UP_FIXES else ""
    _position(values, sheet, valid=values["method"] in _REAL_FIXES)


def _track(values: Values, sheet: Sheet) -> None:
    valid = not sheet.memory.get(_fix_key(sheet))
    sheet.add(Quantity.SPEED_OVER_GROUND_M_S, values["sog"] if valid else None)
    sheet.add(
        Quantity.COURSE_OVER_GROUND_DEG, _bearing(values["cog"]) if valid and values["cogReference"] == _TRUE else None
    )


def _heading(values: Values, sheet: Sheet) -> None:
    if values["reference"] != _MAGNETIC:
        sheet.add(Quantity.HEADING_DEG, _bearing(values["heading"]) if values["reference"] == _TRUE else None)
        return
    sheet.source += "/magnetic"
    deviation, variation = (None if _is_fill(values[key], 1e-4) else values[key] for key in ("deviation", "variation"))
    sheet.add(Quantity.HEADING_MAGNETIC_DEG, _bearing(values["heading"], deviation))
    if variation is not None:
        sheet.add(Quantity.HEADING_DEG, _bearing(values["heading"], deviation, variation))


def _attitude(values: Values, sheet: Sheet) -> None:
    # One angle just under zero is a ship that is level; only all three together are a fill.
    filled = all(_is_fill(values[key], 1e-4) for key in ("yaw", "pitch", "roll"))
    for quantity, key in ((Quantity.ROLL_DEG, "roll"), (Quantity.PITCH_DEG, "pitch")):
        sheet.add(quantity, None if filled or values[key] is None else degrees(values[key]))


def _heave(values: Values, sheet: Sheet) -> None:
    sheet.add(Quantity.HEAVE_M, values["heave"])


def _speed(values: Values, sheet: Sheet) -> None:
    sheet.add(Quantity.SPEED_THROUGH_WATER_M_S, values["speedWaterReferenced"])
    sheet.add_known(Quantity.SPEED_OVER_GROUND_M_S, values["speedGroundReferenced"])


def _depth(values: Values, sheet: Sheet) -> None:
    sheet.add_seabed_with_offset(values["depth"], values["offset"])


def _wind(values: Values, sheet: Sheet) -> None:
    reference, angle_deg, speed_m_s = values["reference"], _bearing(values["windAngle"]), values["windSpeed"]
    sheet.source += f"/{reference}"
    if reference == _APPARENT:
        sheet.add(Quantity.WIND_ANGLE_RELATIVE_DEG, angle_deg)
        sheet.add(Quantity.WIND_SPEED_RELATIVE_M_S, speed_m_s)
    elif reference in (_TRUE, _MAGNETIC, *_OFF_THE_BOW):
        if reference != _MAGNETIC:
            sheet.add(
                Quantity.WIND_DIRECTION_TRUE_DEG if reference == _TRUE else Quantity.WIND_ANGLE_TRUE_DEG, angle_deg
            )
        sheet.add(Quantity.WIND_SPEED_TRUE_M_S, speed_m_s)


def _engine_speed(values: Values, sheet: Sheet) -> None:
    sheet.source += f"/{values['instance'] or 0}"
    sheet.add(Quantity.ENGINE_SPEED_RPM, None if values["speed"] is None else 60 * values["speed"])


def _engine(values: Values, sheet: Sheet) -> None:
    sheet.source += f"/{values['instance'] or 0}"
    fuel_m3_s, load = values["fuelRate"], values["engineLoad"]
    sheet.add(Quantity.FUEL_RATE_M3_S, None if _is_fill(fuel_m3_s, 0.1 * _LITRE_AN_HOUR_M3_S) else fuel_m3_s)
    sheet.add(Quantity.ENGINE_LOAD_SHARE, None if _is_fill(load, 0.01) else load)


class _Meaning(NamedTuple):
    read: Callable[[Values, Sheet], None]
    least_bytes: int  # to the end of the last field that is read


PGNS = {
    127250: _Meaning(_heading, 8),
    127252: _Meaning(_heave, 3),
    127257: _Meaning(_attitude, 7),
    127488: _Meaning(_engine_speed, 3),
    127489: _Meaning(_engine, 25),
    128259: _Meaning(_speed, 5),
    128267: _Meaning(_depth, 7),
    129025: _Meaning(_position, 8),
    129026: _Meaning(_track, 6),
    129029: _Meaning(_fix, 32),
    130306: _Meaning(_wind, 6),
}


class Bus:
    """What one gateway hears."""

    def __init__(self) -> None:
        self._fast_packets = FastPackets()

    def read(self, packet: Packet, sheet: Sheet) -> bool:
        """For a PGN in PGNS. False for a frame that leaves its message unfinished. It may raise RefusedError."""
        meaning, data = PGNS[packet.pgn], packet.data
        is_long = meaning.least_bytes > FRAME_BYTES
        if is_long and len(data) <= FRAME_BYTES:
            if (joined := self._fast_packets.join(packet)) is None:
                return False
            data = joined
        if len(data) < meaning.least_bytes:
            raise RefusedError(Refusal.CUT_SHORT)
        if len(data) > FRAME_BYTES and not is_long:
            raise RefusedError(Refusal.SPLICED)
        if packet.address > 0xFF or (message := _decoder()(packet.pgn, data, units="si")) is None:
            raise RefusedError(Refusal.BAD_FIELD)
        sheet.source = f"N2K/{packet.address}/{packet.pgn}"
        meaning.read({field.id: field.raw_value for field in message.fields}, sheet)
        return True


@cache
def _decoder() -> Any:
    from nmea2000.backend import decode  # 0.1 s and 12 MB, which a boat with no such bus is spared

    return decode
