"""The verdict on a source, and the evidence from other instruments that goes into it."""

from enum import StrEnum, auto
from math import inf
from typing import NamedTuple


class Status(StrEnum):
    GOOD = auto()
    UNCONFIRMED = auto()  # too few samples so far
    SILENT = auto()
    BLANK = auto()  # the device says that it does not know
    ZERO = auto()  # the zero of a device that is not connected, or has no echo
    SELF_DOUBTED = auto()  # the device calls its own value worthless
    OUT_OF_RANGE = auto()
    JUMPED = auto()
    FROZEN = auto()
    CONTRADICTED = auto()  # by instruments of other kinds
    DISPUTED = auto()  # by another source of the same quantity


WITHHELD = Status.JUMPED, Status.CONTRADICTED, Status.DISPUTED  # it gives a value, which a person could vouch for


class Expectation(NamedTuple):
    """What the other instruments say of a quantity. None stands for it when they have nothing to say."""

    low: float = -inf
    high: float = inf
    likely: float | None = None
    within: float = 0.0  # of the likely value
    witness: float | None = None  # something that cannot change unless the quantity does
    proven: bool = False  # the likely value comes from a model, or an instrument, that has earned trust
    shooting: bool = False  # the ship moves as she does when the net goes out

    def rules_out(self, value: float) -> bool:
        return not self.low <= value <= self.high

    def agrees(self, value: float, noise: float = 0.0) -> bool:
        return self.likely is not None and abs(value - self.likely) <= self.within + noise and not self.rules_out(value)


NO_OPINION = Expectation()
