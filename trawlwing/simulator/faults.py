"""The faults that can be injected: those with a name of their own here, and each kind on each input."""

from enum import StrEnum, auto
from typing import NamedTuple

from trawlwing.simulator.inputs import INPUT_FAULTS, LARGEST_SIZE, SUMMARIES, Input, InputFault, Kind, Spoiling


class Fault(StrEnum):
    SONDE_FALSE = auto()
    SONDE_FROZEN = auto()
    SONDE_SILENT = auto()
    LOAD_CELLS_ZERO = auto()
    WARP_TYPED = auto()
    BOTTOM_LOST = auto()
    LOG_DEAD = auto()
    LOG_SILENT = auto()
    GPS_SILENT = auto()
    SOUNDER_SILENT = auto()
    WINCHES_SILENT = auto()
    MOTION_SILENT = auto()
    LINE_NOISE = auto()
    WING_STUCK = auto()
    WING_REVERSED = auto()
    WING_RUNAWAY = auto()
    DRIVE_SILENT = auto()
    DRIVE_LOCAL = auto()
    DRIVE_FAULT = auto()
    SNAG = auto()
    OVERLOAD = auto()
    WARP_PARTED = auto()
    WARPS_UNEQUAL = auto()
    DOOR_COLLAPSED = auto()


class Description(NamedTuple):
    summary: str
    size: float = 0.0  # unless the injection gives one
    sizes: tuple[float, float] = (0.0, 0.0)


_ANY_SIZE = (-LARGEST_SIZE, LARGEST_SIZE)
KINDS: dict[str, Description] = {
    Fault.SONDE_FALSE: Description("The sonde reads `size` metres too deep.", 60, (-2000, 2000)),
    Fault.SONDE_FROZEN: Description("The sonde repeats its last depth."),
    Fault.SONDE_SILENT: Description("The sonde sends nothing."),
    Fault.LOAD_CELLS_ZERO: Description("Both load cells send a valid zero."),
    Fault.WARP_TYPED: Description("Warp length stays at a round figure, `size` metres too long.", 0, (-2000, 2000)),
    Fault.BOTTOM_LOST: Description("The sounder sends 0.13 m, and the echogram has no seabed."),
    Fault.LOG_DEAD: Description("The speed log sends a valid zero."),
    Fault.LOG_SILENT: Description("The speed log sends nothing."),
    Fault.GPS_SILENT: Description("Position and heading stop."),
    Fault.SOUNDER_SILENT: Description("The sounder and its echogram stop."),
    Fault.WINCHES_SILENT: Description("Warp lengths and tensions stop."),
    Fault.MOTION_SILENT: Description("The motion sensor stops."),
    Fault.LINE_NOISE: Description("A share `size` of all lines is cut short or garbled.", 0.1, (0, 1)),
    Fault.WING_STUCK: Description("One wing does not move, and the drive reports no fault."),
    Fault.WING_REVERSED: Description("One wing goes to the opposite of its command."),
    Fault.WING_RUNAWAY: Description("One wing runs to a stop: down, or up if `size` is positive.", -1, (-1, 1)),
    Fault.DRIVE_SILENT: Description("The drive's cable is cut: it hears and says nothing."),
    Fault.DRIVE_LOCAL: Description("Someone takes over at the drive and sets `size` degrees.", 0, (-90, 90)),
    Fault.DRIVE_FAULT: Description("The drive stops with an overcurrent."),
    Fault.SNAG: Description("The net fouls: within seconds its drag grows by `size` times its own.", 12, (0, 50)),
    Fault.OVERLOAD: Description("The net fills: over minutes its drag grows by `size` times its own.", 2, (0, 50)),
    Fault.WARP_PARTED: Description("One warp breaks at the block. Clearing it streams new gear."),
    Fault.WARPS_UNEQUAL: Description("One winch slips by a share `size` of the length.", 0.08, (0, 0.5)),
    Fault.DOOR_COLLAPSED: Description("The doors lose a share `size` of their spreading force.", 0.75, (0, 0.9)),
}
KINDS |= {
    name: Description(SUMMARIES[fault.kind], fault.size or 0, (0, 0) if fault.size is None else _ANY_SIZE)
    for name, fault in INPUT_FAULTS.items()
}
DRIVE_FAULTS = frozenset(name for name in KINDS if name.startswith(("wing_", "drive_", "drive.")))

# The named faults that are one kind on one input, with the value that they send if it is a code.
_SAME_AS: dict[str, tuple[InputFault, float | None]] = {
    Fault.SONDE_FALSE: (InputFault(Input.SONDE, Kind.JUMP), None),
    Fault.SONDE_FROZEN: (InputFault(Input.SONDE, Kind.FROZEN), None),
    Fault.LOAD_CELLS_ZERO: (InputFault(Input.TENSION, Kind.CODE), 0),
    Fault.BOTTOM_LOST: (InputFault(Input.SEABED, Kind.CODE), 0.13),
    Fault.LOG_DEAD: (InputFault(Input.WATER_SPEED, Kind.CODE), 0),
}


class Injected(NamedTuple):
    size: float
    sides: tuple[int, ...]  # 0 port, 1 starboard
    from_t: float
    until_t: float

    @property
    def side(self) -> int:
        return self.sides[0]


Faults = dict[str, Injected]


def spoilings(faults: Faults) -> dict[str, Spoiling]:
    """Those of the faults that act on an input's value."""
    acting = {}
    for name, (size, sides, from_t, _) in faults.items():
        if name in INPUT_FAULTS:
            acting[name] = Spoiling(INPUT_FAULTS[name], size, sides, from_t)
        elif name in _SAME_AS:
            fault, code = _SAME_AS[name]
            acting[name] = Spoiling(fault, size if code is None else code, (0, 1), from_t)
    return acting


def fault_named(name: str) -> str:
    """Raises ValueError for one that does not exist."""
    name = name.strip().lower()
    if name not in KINDS:
        raise ValueError(
            f"there is no fault {name[:60]!r}. Give one of {', '.join(Fault)}; or INPUT.KIND, where INPUT is one of "
            f"{', '.join(Input)}, and KIND is one of {', '.join(Kind)} (the last two on the drive alone)"
        )
    return name if name in INPUT_FAULTS else Fault(name)
