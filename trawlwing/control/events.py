"""What can keep the wings from being flown. Logic goes by these types; their values are only the catalogue's keys."""

from enum import Enum
from typing import NamedTuple

from trawlwing.control.messages import Message


class Side(Enum):
    PORT = "side.port"
    STARBOARD = "side.starboard"


class Cause(Enum):
    ON_DECK = "unready.on_deck"
    SHOOTING = "unready.shooting"
    HAULING = "unready.hauling"
    WINCHES_RUNNING = "unready.winches"
    NO_DEPTH = "unready.no_depth"
    SONDE_UNCONFIRMED = "unready.sonde_unconfirmed"
    BLIND = "unready.blind"
    NO_SPEED = "unready.no_speed"
    NO_WARP = "unready.no_warp"
    NO_SEABED = "unready.no_seabed"
    TOO_SLOW = "unready.too_slow"
    NO_MODEL = "unready.no_model"
    NO_WING = "unready.no_wing"
    NO_SUCH_SCHOOL = "order.no_such_school"

    SNAG = "alert.snag"
    PARTED = "alert.parted"
    UNLOADED = "alert.unloaded"

    DRIVE_SILENT = "drive.silent"
    DRIVE_DEAF = "drive.deaf"
    TAKEN_OVER = "drive.local"
    DRIVE_FAULT = "drive.fault"
    OVERCURRENT = "drive.overcurrent"
    OVERTEMPERATURE = "drive.overtemperature"
    ANGLE_SENSOR = "drive.angle_sensor"
    STUCK = "drive.stuck"
    REVERSED = "drive.reversed"
    RUNAWAY = "drive.runaway"

    @property
    def is_deliberate(self) -> bool:
        """Somebody aboard did it on purpose."""
        return self in (Cause.TAKEN_OVER, Cause.HAULING, Cause.SHOOTING, Cause.ON_DECK)

    @property
    def is_damage(self) -> bool:
        return self in (Cause.SNAG, Cause.PARTED, Cause.UNLOADED)


class Trouble(NamedTuple):
    cause: Cause
    side: Side | None = None

    @property
    def message(self) -> Message:
        return Message(self.cause.value, {"side_key": self.side.value} if self.side else {})
