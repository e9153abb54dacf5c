"""What a boat can do with the inputs that it has."""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import Literal

from trawlwing.control.readings import DriveState, Quantity

# Any one of an input's quantities will do.
INPUTS = {
    "net sonde": {Quantity.SONDE_DEPTH_M},
    "speed": {Quantity.SPEED_THROUGH_WATER_M_S, Quantity.SPEED_OVER_GROUND_M_S},
    "warp length": {Quantity.WARP_LENGTH_PORT_M, Quantity.WARP_LENGTH_STARBOARD_M},
    "warp tension": {Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N},
    "seabed depth": {Quantity.SEABED_DEPTH_M},
    "school depth": {Quantity.SCHOOL_DEPTH_M},
    "wing drive": {Quantity.WING_DRIVE_STATE},
    "position": {Quantity.LATITUDE_DEG, Quantity.LONGITUDE_DEG},
    "door spread": {Quantity.DOOR_SPREAD_M},
    "roll": {Quantity.ROLL_DEG, Quantity.ROLL_PERIOD_S},
}
LENGTHS = INPUTS["warp length"] | {Quantity.WINCH_LENGTH_M}
_FLYING = ("net sonde", "speed", "warp length")
_MODES = {
    "manual": ("wing drive",),
    "hold": (*_FLYING, "wing drive"),
    "bottom": (*_FLYING, "seabed depth", "wing drive"),
    "school": (*_FLYING, "school depth", "wing drive"),
}
_MONITORS = {
    "net depth": ("net sonde",),
    "track": ("position",),
    "door angle": ("speed", "warp length", "warp tension", "door spread"),
    "towing power": ("speed", "warp tension"),
    "stability": ("roll",),
}


# What a configuration can lack.
WINGS_IN_RIG, VESSEL_FILE, DRIVE_LINK = "rig file with a wing", "vessel file", "wing_drive = true"
_NEEDS_VESSEL = ("door angle", "towing power", "stability")


@dataclass(frozen=True, slots=True)
class Ability:
    name: str
    support: Literal["yes", "advice only", "not checked", "no"]
    missing: tuple[str, ...]
    unchecked: tuple[str, ...] = ()  # inputs that are there, but gave no usable value


def is_usable(quantity: Quantity, value: float | None) -> bool:
    """Whether a value shows its device at work. An idle winch counts under zero, and one with no load cell sends 0."""
    if value is None:
        return False
    if quantity is Quantity.WING_DRIVE_STATE:
        return value == DriveState.REMOTE
    if quantity in INPUTS["warp tension"]:
        return value > 0
    return value >= 0 or quantity not in LENGTHS


def missing_inputs(carried: Set[Quantity]) -> list[str]:
    return list(_lacking(INPUTS, carried))


def modes(carried: Set[Quantity], working: Set[Quantity] | None = None, unset: Set[str] = frozenset()) -> list[Ability]:
    """Without wings an automatic mode still sets a target, and advises on warp, weight and speed."""
    abilities = [Ability("standby", "yes", ())]
    for name, needs in _MODES.items():
        missing = _lacking(needs, carried)
        if "wing drive" not in missing:
            missing += tuple(key for key in (DRIVE_LINK, WINGS_IN_RIG) if key in unset)
        unchecked = _unchecked(needs, carried, working)
        if missing and name != "manual" and {*missing} <= {"wing drive", DRIVE_LINK, WINGS_IN_RIG}:
            advises = {*unchecked} <= {"wing drive"}
            abilities.append(Ability(name, "advice only" if advises else "not checked", missing, unchecked))
        else:
            abilities.append(_ability(name, missing, unchecked))
    return abilities


def monitors(
    carried: Set[Quantity], working: Set[Quantity] | None = None, unset: Set[str] = frozenset()
) -> list[Ability]:
    abilities = []
    for name, needs in _MONITORS.items():
        file = (VESSEL_FILE,) if VESSEL_FILE in unset and name in _NEEDS_VESSEL else ()
        abilities.append(_ability(name, _lacking(needs, carried) + file, _unchecked(needs, carried, working)))
    return abilities


def _ability(name: str, missing: tuple[str, ...], unchecked: tuple[str, ...]) -> Ability:
    return Ability(name, "no" if missing else "not checked" if unchecked else "yes", missing, unchecked)


def _lacking(needs: Iterable[str], carried: Set[Quantity]) -> tuple[str, ...]:
    return tuple(need for need in needs if not INPUTS[need] & carried)


def _unchecked(needs: Iterable[str], carried: Set[Quantity], working: Set[Quantity] | None) -> tuple[str, ...]:
    return () if working is None else tuple(need for need in _lacking(needs, working) if INPUTS[need] & carried)
