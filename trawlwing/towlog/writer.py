"""The control loop's side of the log: it only queues."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Self

from trawlwing.control.alerts import Condition
from trawlwing.control.orders import Order
from trawlwing.core import Setup, Tick
from trawlwing.drivers.lines import RawLine
from trawlwing.towlog.backlog import Backlog
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.records import Recorder
from trawlwing.towlog.scribe import Scribe
from trawlwing.towlog.store import Run


class LogWriter:
    """Logs one life of one core. The caller sees to it that a folder has only one writer.

    No method but `close` waits for the disk, and none raises for its faults: they come out of `conditions`.
    """

    def __init__(
        self,
        data_dir: Path,
        config: LogConfig,
        setup: Setup,
        vessel: str | None = None,
        utc_clock: Callable[[], float] = time.time,
        after: "LogWriter | None" = None,
    ) -> None:
        """`after` is a writer that is closing. This one queues at once, and opens the file when that one has done."""
        self._data_dir, self._config, self._vessel, self._utc_clock = data_dir, config, vessel, utc_clock
        self._backlog = Backlog()
        self._recorder = Recorder()
        run = Run(utc_clock(), vessel, setup)
        self._scribe: Scribe = Scribe(data_dir, config, run, self._backlog, after._scribe if after else None)
        self._scribe.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def tow(self) -> int | None:
        """The number of the tow in progress, as of the last commit."""
        return self._scribe.tow

    @property
    def waiting_bytes(self) -> int:
        """Roughly the memory of what is not yet on disk."""
        return self._backlog.bytes

    def record(
        self,
        t: float,
        lines: Sequence[RawLine],
        orders: Sequence[tuple[Order, str]],
        conditions: Sequence[Condition],
        tick: Tick | None,
    ) -> None:
        """Call it after every tick, with what the core was given (orders with their origins) and what it gave.

        `tick` is None if the core raised.
        """
        self._backlog.add(*self._recorder.record(self._utc_clock(), t, lines, orders, conditions, tick))
        self._scribe.wake.set()

    def conditions(self) -> list[Condition]:
        """For the next tick. An event is handed out once."""
        return self._scribe.conditions()

    def start_tow(self, origin: str) -> Future[int]:
        """Gives the tow's number once that is on disk, or an InputError."""
        return self._scribe.request(lambda tracker: tracker.start_by_hand(origin))

    def end_tow(self, origin: str) -> Future[int]:
        return self._scribe.request(lambda tracker: tracker.end_by_hand(origin))

    def next_run(self, setup: Setup) -> "LogWriter":
        """Closes this writer, and gives one for a new core. A tow has one rig, so any in progress ends."""
        self._scribe.stop(end_tow=True)
        return LogWriter(self._data_dir, self._config, setup, self._vessel, self._utc_clock, self)

    def close(self, timeout_s: float = 10.0) -> None:
        """Writes what is waiting. A tow in progress stays open for the next run."""
        self._scribe.stop()
        self._scribe.join(timeout_s)
