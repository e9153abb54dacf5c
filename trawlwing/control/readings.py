"""What the drivers hand to the core: one measured value at a time, in SI units and degrees."""

from enum import IntEnum, IntFlag, StrEnum, auto
from typing import NamedTuple


class Quantity(StrEnum):
    """Each name carries its unit. Depths are positive down from the surface."""

    SONDE_DEPTH_M = auto()
    NET_OPENING_M = auto()
    HEADROPE_TO_SEABED_M = auto()
    FOOTROPE_TO_SEABED_M = auto()
    DOOR_SPREAD_M = auto()
    DOOR_DEPTH_PORT_M = auto()
    DOOR_DEPTH_STARBOARD_M = auto()

    SEABED_DEPTH_M = auto()
    SCHOOL_DEPTH_M = auto()

    WARP_LENGTH_PORT_M = auto()
    WARP_LENGTH_STARBOARD_M = auto()
    WARP_TENSION_PORT_N = auto()
    WARP_TENSION_STARBOARD_N = auto()
    WARP_SPEED_PORT_M_S = auto()  # positive paying out
    WARP_SPEED_STARBOARD_M_S = auto()

    WING_ANGLE_PORT_DEG = auto()  # positive lifts the gear
    WING_ANGLE_STARBOARD_DEG = auto()
    WING_DRIVE_STATE = auto()  # a DriveState
    WING_DRIVE_FAULTS = auto()  # DriveFault bits
    WING_DRIVE_SEQUENCE = auto()  # of the last command that the drive heard

    SPEED_THROUGH_WATER_M_S = auto()
    SPEED_OVER_GROUND_M_S = auto()
    COURSE_OVER_GROUND_DEG = auto()
    HEADING_DEG = auto()  # true
    LATITUDE_DEG = auto()
    LONGITUDE_DEG = auto()
    ROLL_DEG = auto()  # positive with the starboard side down
    PITCH_DEG = auto()  # positive bow up
    HEAVE_M = auto()  # positive up
    ROLL_PERIOD_S = auto()

    WIND_ANGLE_RELATIVE_DEG = auto()  # where it comes from, clockwise from the bow
    WIND_SPEED_RELATIVE_M_S = auto()
    WIND_DIRECTION_TRUE_DEG = auto()  # where it comes from, clockwise from north
    WIND_SPEED_TRUE_M_S = auto()

    SHAFT_POWER_W = auto()
    ENGINE_SPEED_RPM = auto()
    FUEL_RATE_M3_S = auto()
    ENGINE_LOAD_SHARE = auto()  # of the most that it can give at this speed
    SHAFT_SPEED_RPM = auto()
    PROPELLER_PITCH_SHARE = auto()  # of full pitch, negative astern

    # The rest is decoded for people, and steers nothing.
    WING_SPREAD_M = auto()  # between the net's wing ends
    DOOR_ROLL_PORT_DEG = auto()
    DOOR_ROLL_STARBOARD_DEG = auto()
    DOOR_PITCH_PORT_DEG = auto()
    DOOR_PITCH_STARBOARD_DEG = auto()
    NET_SINK_RATE_M_S = auto()
    NET_TEMPERATURE_C = auto()
    NET_LATITUDE_DEG = auto()
    NET_LONGITUDE_DEG = auto()
    NET_FLOW_ALONG_M_S = auto()
    NET_FLOW_ACROSS_M_S = auto()
    NET_TO_SCHOOL_ACROSS_M = auto()
    NET_TO_SCHOOL_ALONG_M = auto()
    NET_TO_SCHOOL_VERTICAL_M = auto()  # with the device's own sign
    CATCH_SHARE = auto()  # 0 or 1 from a sensor that only trips
    FISH_DENSITY = auto()  # the device's own index
    BOTTOM_CONTACT = auto()  # 0 or 1

    # Of a sensor on the gear that only the reading's source identifies.
    SENSOR_DEPTH_M = auto()
    SENSOR_TO_SEABED_M = auto()
    SENSOR_OPENING_M = auto()
    SENSOR_SPREAD_M = auto()
    SENSOR_ROLL_DEG = auto()
    SENSOR_PITCH_DEG = auto()
    SENSOR_RANGE_M = auto()  # horizontal, from the ship
    SENSOR_SLANT_RANGE_M = auto()
    SENSOR_ASTERN_M = auto()
    SENSOR_ACROSS_M = auto()
    SENSOR_BEARING_TRUE_DEG = auto()
    SENSOR_BEARING_RELATIVE_DEG = auto()  # from the bow
    SENSOR_BEARING_FROM_STERN_DEG = auto()
    SENSOR_BATTERY_SHARE = auto()

    # Of a centre winch, or of one whose side is not known.
    WINCH_LENGTH_M = auto()
    WINCH_TENSION_N = auto()
    WINCH_SPEED_M_S = auto()

    SEABED_BACKSCATTER_DB = auto()
    MARK_DEPTH_M = auto()  # a mark that an operator placed
    MARK_LATITUDE_DEG = auto()
    MARK_LONGITUDE_DEG = auto()
    HEADING_MAGNETIC_DEG = auto()
    WIND_ANGLE_TRUE_DEG = auto()  # where the true wind comes from, clockwise from the bow
    WATER_TEMPERATURE_C = auto()


class DriveState(IntEnum):
    REMOTE = 0
    LOCAL = 1
    FAULT = 2


class DriveFault(IntFlag):
    OVERCURRENT = 0x01
    OVERTEMPERATURE = 0x02
    END_STOP = 0x04
    ANGLE_SENSOR = 0x08
    COMMAND_TIMEOUT = 0x10


class SchoolEcho(NamedTuple):
    """Where a school was seen from the ship, and what is known of its size."""

    range_m: float = 0.0
    bearing_deg: float = 0.0  # clockwise from the bow
    thickness_m: float | None = None
    strength_db: float | None = None
    from_north: bool = False  # the bearing is true, so the heading must be taken from it


class Origin(NamedTuple):
    """The link that a reading came by, and what the configuration says of it."""

    link: str = ""
    priority: int = 0
    sentence_rank: int = 0  # less for a sentence that only stands in for a better one
    timeout_s: float | None = None


class Reading(NamedTuple):
    """A value of None says that the device reports the quantity as unknown."""

    quantity: Quantity
    value: float | None
    source: str
    t: float = 0.0  # arrival, on the core's clock
    measured: bool = True  # False for a value that the device computed between its measurements
    quality: float | None = None  # the device's own opinion, from 0 to 1
    echo: SchoolEcho | None = None
