"""Applies a link's own choices to what its sentences say: which sensor is which, corrections, and what to ignore."""

from collections.abc import Iterable, Iterator

from trawlwing.control.readings import Quantity, Reading
from trawlwing.drivers.dialect import Dialect

# Each row is one measurement: of no known side, to port, to starboard.
_ROWS = (
    (Quantity.WINCH_LENGTH_M, Quantity.WARP_LENGTH_PORT_M, Quantity.WARP_LENGTH_STARBOARD_M),
    (Quantity.WINCH_TENSION_N, Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N),
    (Quantity.WINCH_SPEED_M_S, Quantity.WARP_SPEED_PORT_M_S, Quantity.WARP_SPEED_STARBOARD_M_S),
    (Quantity.SENSOR_DEPTH_M, Quantity.DOOR_DEPTH_PORT_M, Quantity.DOOR_DEPTH_STARBOARD_M),
    (Quantity.SENSOR_ROLL_DEG, Quantity.DOOR_ROLL_PORT_DEG, Quantity.DOOR_ROLL_STARBOARD_DEG),
    (Quantity.SENSOR_PITCH_DEG, Quantity.DOOR_PITCH_PORT_DEG, Quantity.DOOR_PITCH_STARBOARD_DEG),
)
TO_PORT = {quantity: row[1] for row in _ROWS for quantity in row}
TO_STARBOARD = {quantity: row[2] for row in _ROWS for quantity in row}
_DEPTHS = {Quantity.SONDE_DEPTH_M, Quantity.SENSOR_DEPTH_M, Quantity.DOOR_DEPTH_PORT_M, Quantity.DOOR_DEPTH_STARBOARD_M}
_SPREADS = {Quantity.DOOR_SPREAD_M, Quantity.SENSOR_SPREAD_M, Quantity.WING_SPREAD_M}


def assigns_anything(dialect: Dialect) -> bool:
    return bool(dialect.source_names or dialect.scale or dialect.offset)


def assign(readings: Iterable[Reading], dialect: Dialect) -> Iterator[Reading]:
    for reading in readings:
        quantity, value = _meaning(reading.quantity, reading.source, dialect), reading.value
        if quantity in dialect.ignore or _named(reading.source, *dialect.ignore):
            continue
        if value is not None:
            value = value * dialect.scale.get(quantity, 1.0) + dialect.offset.get(quantity, 0.0)
        yield Reading(quantity, value, *reading[2:])


def _meaning(quantity: Quantity, source: str, dialect: Dialect) -> Quantity:
    if dialect.sonde and quantity in _DEPTHS:
        if _named(source, dialect.sonde):
            return Quantity.SONDE_DEPTH_M
        if quantity is Quantity.SONDE_DEPTH_M:
            quantity = Quantity.SENSOR_DEPTH_M
    if dialect.door_spread and quantity in _SPREADS:
        if _named(source, dialect.door_spread):
            return Quantity.DOOR_SPREAD_M
        if quantity is Quantity.DOOR_SPREAD_M:
            return Quantity.SENSOR_SPREAD_M
    for names, sided in ((dialect.port_side, TO_PORT), (dialect.starboard_side, TO_STARBOARD)):
        if _named(source, *names):
            return sided.get(Quantity.SENSOR_DEPTH_M if quantity is Quantity.SONDE_DEPTH_M else quantity, quantity)
    return quantity


def _named(source: str, *names: str) -> bool:
    path, _, device = source.upper().partition("@")
    for name in names:
        named_path, _, named_device = name.upper().lstrip("$@").partition("@")
        if f"{path}/".startswith(f"{named_path}/") and named_device in ("", device):
            return True
        if device and device == named_path:
            return True
    return False
