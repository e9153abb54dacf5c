"""Any kind of fault on any input. Every value that a device sends passes through one `Spoiler`.

Such a fault is named INPUT.KIND, as in `seabed.frozen`. A new input needs one row in `INPUTS`, and a device that
passes its value through the spoiler.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum, auto
from typing import NamedTuple


class Input(StrEnum):
    SEABED = auto()
    SPARE_SEABED = auto()
    SONDE = auto()
    SPARE_SONDE = auto()
    NET_HEIGHT = auto()
    NET_OPENING = auto()
    DOOR_SPREAD = auto()
    WATER_SPEED = auto()
    GROUND_SPEED = auto()
    HEADING = auto()
    POSITION = auto()
    WARP_LENGTH = auto()
    TENSION = auto()
    ROLL = auto()
    SCHOOL = auto()
    DRIVE = auto()


class Kind(StrEnum):
    STRAY = auto()
    JUMP = auto()
    SCALE = auto()
    DRIFT = auto()
    SWING = auto()
    FROZEN = auto()
    CODE = auto()
    SILENT = auto()
    TAKEOVER = auto()
    TRIP = auto()


SUMMARIES = {
    Kind.STRAY: "One sample is `size` too high.",
    Kind.JUMP: "It reads `size` too high.",
    Kind.SCALE: "It reads `size` times the truth: 2 is a second echo, and 3.28 is feet.",
    Kind.DRIFT: "Its error grows by `size` each minute.",
    Kind.SWING: "It swings by `size` each way, at the swell's period.",
    Kind.FROZEN: "It repeats its last value.",
    Kind.CODE: "It sends the value `size`, as devices do for 'no data'.",
    Kind.SILENT: "Its field is blank, or its sentence stops.",
    Kind.TAKEOVER: "The drive alone: one status between two ticks says local.",
    Kind.TRIP: "The drive alone: one status between two ticks says fault.",
}
BRIEF = (Kind.TAKEOVER, Kind.TRIP)
LARGEST_SIZE = 1e9
_LARGEST_SENT = 1e12  # whatever faults are stacked, the field stays a plain number


def _not_negative(value: float) -> float:
    return max(value, 0.0)


class Wire(NamedTuple):
    """An input as its device sends it. The figures are default sizes, in `unit`."""

    unit: str
    step: float  # of a stray sample or a jump; a drift takes five minutes to reach it
    ripple: float  # of a swing
    code: float
    sided: bool = False
    fold: Callable[[float], float] = _not_negative  # into what the device can say, as opposed to a code


_SOUNDER = Wire("m", 100, 1, 42949672.92)  # all bits set, in centimetres
_SONDE = Wire("m", 60, 0.5, 9999)
_SPEED = Wire("kn", 3, 0.2, 102.3)  # AIS's "not available", as are 511 degrees of heading
INPUTS = {
    Input.SEABED: _SOUNDER,
    Input.SPARE_SEABED: _SOUNDER,
    Input.SONDE: _SONDE,
    Input.SPARE_SONDE: _SONDE,
    Input.NET_HEIGHT: Wire("m", 40, 0.5, 0),
    Input.NET_OPENING: Wire("m", 20, 0.5, 999),
    Input.DOOR_SPREAD: Wire("m", 50, 1, 9999),
    Input.WATER_SPEED: _SPEED,
    Input.GROUND_SPEED: _SPEED,
    Input.HEADING: Wire("degrees", 90, 3, 511, fold=lambda degrees: round(degrees, 1) % 360),
    Input.POSITION: Wire("m north and east", 2000, 3, 0, fold=float),
    Input.WARP_LENGTH: Wire("m", 100, 1, 65535, sided=True),
    Input.TENSION: Wire("t", 20, 0.1, 999.9, sided=True),
    Input.ROLL: Wire("degrees", 25, 1, 999.9, fold=float),
    Input.SCHOOL: Wire("m", 50, 1, 9999),
    Input.DRIVE: Wire("degrees", 15, 0.2, 999.9, sided=True, fold=float),
}


class InputFault(NamedTuple):
    input: Input
    kind: Kind

    @property
    def name(self) -> str:
        return f"{self.input}.{self.kind}"

    @property
    def size(self) -> float | None:
        """The default, or None for a kind that has no size."""
        wire = INPUTS[self.input]
        sizes = {Kind.STRAY: wire.step, Kind.JUMP: wire.step, Kind.DRIFT: wire.step / 5, Kind.SWING: wire.ripple}
        return (sizes | {Kind.SCALE: 2, Kind.CODE: wire.code}).get(self.kind)


def _every_fault() -> Iterator[InputFault]:
    for name in Input:
        yield from (InputFault(name, kind) for kind in Kind if kind not in BRIEF or name is Input.DRIVE)


INPUT_FAULTS = {fault.name: fault for fault in _every_fault()}


class Spoiling(NamedTuple):
    """A fault as it acts on an input."""

    fault: InputFault
    size: float
    sides: tuple[int, ...]  # 0 port, 1 starboard
    from_t: float


class Error(NamedTuple):
    """How wrong an input's last sample was. It is infinite for a code or a silence."""

    by: float
    honest: float


class Spoiler:
    def __init__(self) -> None:
        self.errors: dict[str, dict[int, Error]] = {}  # by fault and channel, once a sample has been spoiled
        self._last: dict[tuple[Input, int], float] = {}
        self._acting: Mapping[str, Spoiling] = {}
        self._t = self._swell = 0.0

    def begin_second(self, t: float, acting: Mapping[str, Spoiling], swell_period_s: float) -> None:
        self._t, self._acting, self._swell = t, acting, math.sin(2 * math.pi * t / swell_period_s)
        self.errors = {name: errors for name, errors in self.errors.items() if name in acting}

    def __call__(self, name: Input, honest: float, channel: int = 0) -> float | None:
        """What the device sends in place of an honest value. The channel is the side, if the input has sides."""
        wire = INPUTS[name]
        value: float | None = wire.fold(honest)
        for fault_name, spoiling in self._acting.items():
            kind = spoiling.fault.kind
            other_side = wire.sided and channel not in spoiling.sides and kind not in BRIEF
            if value is None or spoiling.fault.input is not name or other_side:
                continue
            errors = self.errors.setdefault(fault_name, {})
            if kind is Kind.STRAY and channel in errors:
                continue
            if kind in (Kind.CODE, Kind.SILENT):
                value, errors[channel] = spoiling.size if kind is Kind.CODE else None, Error(math.inf, honest)
            else:
                spoiled = self._spoil(value, spoiling, self._last.get((name, channel), value))
                before, value = value, wire.fold(min(max(spoiled, -_LARGEST_SENT), _LARGEST_SENT))
                by = (value - before + 180) % 360 - 180 if name is Input.HEADING else value - before
                errors[channel] = Error(by, honest)
        if value is not None:
            self._last[name, channel] = value
        return value

    def _spoil(self, value: float, spoiling: Spoiling, last: float) -> float:
        match spoiling.fault.kind:
            case Kind.STRAY | Kind.JUMP:
                return value + spoiling.size
            case Kind.SCALE:
                return value * spoiling.size
            case Kind.DRIFT:
                return value + spoiling.size * (self._t - spoiling.from_t) / 60
            case Kind.SWING:
                return value + spoiling.size * self._swell
            case Kind.FROZEN:
                return last
        return value
