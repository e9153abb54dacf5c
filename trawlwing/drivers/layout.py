"""What a maker's module is made of: layouts, each with a function that reads fields into a sheet."""

import re
from collections.abc import Callable
from typing import NamedTuple

from trawlwing.control.readings import Quantity, Reading, SchoolEcho
from trawlwing.drivers.dialect import Dialect

Fields = list[str]  # the address, then the fields, which so count from 1 as in the manuals
NEVER = 10_000  # for `Layout.whole`: it ends in a bare number, so only a checksum can show that nothing was cut off
ECHO_RANGES = (Quantity.HEADROPE_TO_SEABED_M, Quantity.NET_OPENING_M)


class Sheet:
    """Collects the readings of the line in hand, and holds what a reader may know of its link and its device."""

    __slots__ = ("checksummed", "dialect", "memory", "met", "readings", "source", "t")

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.memory: dict[str, str] = {}  # for a sentence that qualifies later ones
        self.met: set[str] = set()  # the addresses that the device has sent, with their start character
        self.readings: list[Reading] = []
        self.t = 0.0
        self.source = ""  # the address; a reader adds the sensor where there are several
        self.checksummed = False

    def add(
        self,
        quantity: Quantity,
        value: float | None,
        measured: bool = True,
        quality: float | None = None,
        echo: SchoolEcho | None = None,
    ) -> None:
        # Twice as quick as calling Reading, on the hottest line of the decoders.
        self.readings.append(tuple.__new__(Reading, (quantity, value, self.source, self.t, measured, quality, echo)))

    def add_known(self, quantity: Quantity, value: float | None) -> None:
        """For a field that many senders never fill."""
        if value is not None:
            self.add(quantity, value)

    def add_seabed(self, depth_m: float | None, from_depth_m: float = 0.0) -> None:
        """A sounder that has lost the bottom sends a blank, a zero or its least range."""
        if depth_m is None or depth_m <= self.dialect.min_seabed_m:
            self.add(Quantity.SEABED_DEPTH_M, None)
        else:
            self.add(Quantity.SEABED_DEPTH_M, depth_m + from_depth_m)

    def add_seabed_with_offset(self, depth_m: float | None, offset_m: float | None) -> None:
        """From the transducer. Only a positive offset reaches the waterline; a negative one reaches the keel."""
        self.add_seabed(depth_m, offset_m if offset_m and offset_m > 0 else self.dialect.transducer_depth_m)


def ranged(distance_m: float | None) -> float | None:
    """For one of ECHO_RANGES: a sensor that hears no echo sends zero."""
    return distance_m or None


Reader = Callable[[Fields, Sheet], None]


class Layout(NamedTuple):
    """A sentence of comma-separated fields. Its reader may raise RefusedError, which drops all that it added."""

    read: Reader
    fields: int  # the least that the reader needs
    whole: int = 0  # the least that show a sentence without a checksum to be whole, where that is more


class Telegram(NamedTuple):
    """A line that is not NMEA. Its reader gets the name, then the pattern's groups."""

    name: str
    pattern: re.Pattern[str]
    read: Reader


def optional(fields: Fields, index: int) -> str:
    return fields[index] if index < len(fields) else ""
