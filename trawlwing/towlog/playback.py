"""What the replay of our own log and that of a recording have in common."""

import time
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from trawlwing.control.orders import Order
from trawlwing.core import Core, Setup, Tick
from trawlwing.drivers.lines import RawLine
from trawlwing.snapshot import snapshot
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.tally import MAX_TICK_S


class Played(NamedTuple):
    utc_s: float
    lines: list[RawLine]
    orders: list[Order]
    tick: Tick
    core: Core


class Playback(Protocol):
    name: str | None
    setup: Setup

    @property
    def faithful(self) -> bool:
        """False once a command has differed, or could not be checked."""

    def play(self) -> Iterator[Played | None]:
        """None for a tick that is not to be shown."""

    def result(self) -> Row: ...

    def explain(self) -> str: ...


class Pace:
    """A clock for showing. It always rises: a restart or a hole in the log takes a second."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._before_t: float | None = None
        self._due_s = 0.0
        self.shown_t = 0.0

    def wait_s(self, played: Played) -> float:
        """How long from now until this tick is due."""
        t, now_s = played.tick.state.t, time.monotonic()
        if self._before_t is None:
            self.shown_t, self._due_s = t, now_s
        else:
            step_s = t - self._before_t if 0 < t - self._before_t <= MAX_TICK_S else 1.0
            self.shown_t += step_s
            self._due_s = max(self._due_s + step_s / self._speed, now_s - 1)  # a long stall is not made up
        self._before_t = t
        return max(self._due_s - now_s, 0.0)


def snapshot_of(played: Played) -> Row:
    return snapshot(played.tick.state, played.tick.report) | {"utc": played.utc_s, "tow": None}
