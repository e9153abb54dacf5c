"""What the technician reads on standard error: each order and each change of an alert, in English."""

import logging
import os
import queue
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from trawlwing.catalogue import render
from trawlwing.control.alerts import AlertState, Priority
from trawlwing.core import Tick
from trawlwing.daemon.hub import Request

_MOST_WAITING_LINES = 1000
_LEVELS = {Priority.ALARM: logging.ERROR, Priority.WARNING: logging.WARNING, Priority.CAUTION: logging.INFO}
_SYSLOG_LEVELS = {logging.INFO: 6, logging.WARNING: 4}
_log = logging.getLogger(__name__)


class Journal:
    def __init__(self) -> None:
        self._standing: set[str] = set()

    def note(self, tick: Tick, requests: Sequence[Request]) -> None:
        for request, answer in zip(requests, tick.answers, strict=True):
            verdict = "accepted" if answer.accepted else "refused"
            reason = f": {render(answer.reason)}" if answer.reason else ""
            order = request.order.model_dump_json(exclude_none=True)
            _log.info("Order %s from %s %s%s", order, request.origin, verdict, reason)
        standing = {alert.id: alert for alert in tick.state.alerts if alert.state is not AlertState.RECTIFIED}
        for alert in standing.values():
            if alert.id not in self._standing:
                text = render(alert.message)
                _log.log(_LEVELS[alert.priority], "%s %s: %s", alert.priority.capitalize(), alert.id, text)
        for alert_id in sorted(self._standing - standing.keys()):
            _log.info("Cleared %s", alert_id)
        self._standing = set(standing)


class _Unblocking(logging.Handler):
    """A terminal that is paused, or a pipe that nobody reads, loses lines and holds up nobody."""

    def __init__(self) -> None:
        super().__init__()
        self._to_systemd = "JOURNAL_STREAM" in os.environ and "INVOCATION_ID" in os.environ and not os.isatty(2)
        self.setFormatter(logging.Formatter(None if self._to_systemd else "%(asctime)s %(message)s", "%H:%M:%S"))
        self._lines: queue.Queue[str | None] = queue.Queue(_MOST_WAITING_LINES)
        self._thread = threading.Thread(target=self._write, name="journal", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        level = f"<{_SYSLOG_LEVELS.get(record.levelno, 3)}>" if self._to_systemd else ""
        with suppress(queue.Full):
            self._lines.put_nowait(f"{level}{self.format(record)}\n")

    def finish(self) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(None)
        self._thread.join(2)

    def _write(self) -> None:
        while line := self._lines.get():
            # Not through sys.stderr, whose lock a blocked thread would keep at exit. Nor by os.write, whose bytes
            # a Windows console would read in its own code page.
            with suppress(OSError), open(2, "wb", buffering=0, closefd=False) as stream:
                stream.write(line.encode(sys.stderr.encoding, "backslashreplace"))


def announce(line: str) -> None:
    """On standard output, in one write, so that the journal's thread cannot land in the middle of it."""
    print(f"{line}\n", end="", flush=True)


@contextmanager
def journal_on_stderr() -> Iterator[None]:
    handler = _Unblocking()
    logging.getLogger().addHandler(handler)
    logging.getLogger("trawlwing").setLevel(logging.INFO)
    try:
        yield
    finally:
        handler.finish()
