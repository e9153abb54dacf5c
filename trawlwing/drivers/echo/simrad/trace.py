"""What both formats give: channels, and pings that are calibrated only if they are wanted."""

from collections.abc import Callable
from typing import NamedTuple

from trawlwing.drivers.echo.ping import DEEPEST_M, Ping


class BadRecordError(ValueError):
    """A whole record whose contents are cut short or impossible. The message says how."""


class UnknownRecordError(ValueError):
    """The message is its kind."""


class Channel(NamedTuple):
    number: int  # from 1, in the order of the configuration
    name: str
    frequency_hz: float  # nominal
    looks_down: bool = True


class Trace(NamedTuple):
    """One channel's record of one ping."""

    t: float
    channel: Channel
    passive: bool  # the sounder only listened
    calibrate: Callable[[], Ping]


def name_in(field: bytes) -> str:
    return printable(field.partition(b"\0")[0].decode("utf-8", "replace"))


def printable(name: str) -> str:
    """A name from a file goes to terminals and logs."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name[:128]).split())


def within(name: str, value: float, least: float, most: float) -> float:
    if not least <= value <= most:  # also for NaN
        raise BadRecordError(f"its {name} is {value:g}, outside {least:g} to {most:g}")
    return value


def check_extent(transducer_depth_m: float, step_m: float, first_sample: int, samples: int) -> None:
    within("transducer depth", transducer_depth_m, -10, 1000)
    within("sample spacing", step_m, 1e-3, 20)
    if first_sample < 0 or samples <= 0:
        raise BadRecordError("it has no samples")
    within("range", (first_sample + samples) * step_m, 0, DEEPEST_M)
