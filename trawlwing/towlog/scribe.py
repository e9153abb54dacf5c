"""The thread that writes the log. It turns each fault into a condition, and keeps trying until the fault has gone."""

import errno
import logging
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from math import inf
from pathlib import Path

from trawlwing.catalogue import render
from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.errors import InputError
from trawlwing.system.disk import move_open_database
from trawlwing.towlog.backlog import Backlog, Batch
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.database import FILE_NAME
from trawlwing.towlog.store import Run, Store
from trawlwing.towlog.tracker import Tracker
from trawlwing.towlog.trouble import MIN_FREE_BYTES, cause_of, is_damage, rescue_tows, set_aside

BATCH_S = 0.1
RETRY_S = 1.0
STALLED_S = 20.0
MENDED_S = 3.0  # of writing without an error, so that a fault that comes and goes is one alert
_SET_ASIDE_EVERY_S = 600.0  # at most, or a dying disk would fill with damaged logs
_MOST_REQUESTS = 10
_log = logging.getLogger(__name__)

Change = Callable[[Tracker], None]


class _ReplacedError(Exception):
    """The open file has been deleted or moved, and SQLite would go on writing to it."""


class Scribe(threading.Thread):
    def __init__(self, folder: Path, config: LogConfig, run: Run, backlog: Backlog, after: "Scribe | None") -> None:
        super().__init__(name="towlog", daemon=True)
        self._path, self._config, self._run, self._backlog = folder / FILE_NAME, config, run, backlog
        self.wake, self.closing = threading.Event(), threading.Event()
        self.tow: int | None = None
        self._requests: deque[tuple[Change, Future[int]]] = deque()
        self._store: Store | None = None
        self._inode: int | None = None
        self._fault: Condition | None = None
        self._notices: deque[Condition] = deque(maxlen=2)
        self._failed_at = self._set_aside_at = -inf
        self._busy_since = inf
        self._after, self._ends_tow = after, False

    def conditions(self) -> list[Condition]:
        stalled = time.monotonic() - self._busy_since > STALLED_S
        fault = self._fault or (self._condition("stalled") if stalled else None)
        notices = [self._notices.popleft()] if self._notices else []
        return [fault, *notices] if fault else notices

    def request(self, change: Change) -> Future[int]:
        future: Future[int] = Future()
        if self.closing.is_set() or len(self._requests) >= _MOST_REQUESTS:
            future.set_exception(InputError("the log cannot be written now"))
        else:
            self._requests.append((change, future))
            self.wake.set()
        return future

    def stop(self, end_tow: bool = False) -> None:
        """It writes what is waiting, and then ends."""
        self._ends_tow |= end_tow
        self.closing.set()
        self.wake.set()

    def run(self) -> None:
        if self._after:
            self._busy_since = time.monotonic()
            self._after.join()
            self._inode, self._after = self._after._inode, None
        last_round = False
        while not last_round:
            self.wake.clear()
            last_round = self.closing.is_set()
            try:
                self._write_waiting(last_round)
            except Exception as error:  # whatever it is, it must become an alert and not end the thread
                self._fail(error)
            self._busy_since = inf
            if not self.closing.wait(BATCH_S if self._store else RETRY_S) and self._store:
                self.wake.wait()
        self._release()

    def _write_waiting(self, last_round: bool) -> None:
        self._busy_since = time.monotonic()
        store = self._store or self._open()
        asked, newest = len(self._requests), self._backlog.newest  # a request follows the ticks recorded before it
        while (batch := self._backlog.oldest())[0] and batch[0][0].count_in_run <= newest:
            self._write(store, batch)
            self._busy_since = time.monotonic()
            if self._fault and self._busy_since - self._failed_at >= MENDED_S:
                self._fault = None
                _log.warning("The tow log is being written again")
        for _ in range(asked):
            self._serve(store, *self._requests.popleft())
        if last_round:
            if self._ends_tow:
                store.finish_tow("gear on deck")
            store.pack()

    def _write(self, store: Store, batch: Batch) -> None:
        self._check_still_there()
        last = batch[0][-1].count_in_run
        try:
            store.write(*batch)
        except (ValueError, TypeError, LookupError, ArithmeticError):
            self._backlog.remove_through(last)  # it would fail again, and hold up all that comes after it
            raise
        self.tow = store.tow
        self._backlog.remove_through(last)

    def _serve(self, store: Store, change: Change, future: Future[int]) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            self._check_still_there()
            number = store.by_hand(change)
        except InputError as refusal:
            future.set_exception(refusal)
        except Exception as error:
            future.set_exception(InputError(f"the log cannot be written: {error}"))
            raise
        else:
            self.tow = store.tow
            future.set_result(number)

    def _open(self) -> Store:
        folder = self._path.parent
        if self._inode is None:  # later, a missing folder is a disk that was pulled, and is waited for
            folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(folder).free < MIN_FREE_BYTES:
            raise OSError(errno.ENOSPC, "no space left on the disk")
        self._store = Store(self._path, self._config, self._run)
        self._inode = self._path.stat().st_ino
        return self._store

    def _check_still_there(self) -> None:
        self._path.parent.stat()
        if not self._path.exists() or self._path.stat().st_ino != self._inode:
            raise _ReplacedError("the file has gone")

    def _fail(self, error: Exception) -> None:
        self._failed_at = time.monotonic()
        try:
            if isinstance(error, _ReplacedError):
                self._notify("replaced", self._path.parent, error)
            elif is_damage(error) and self._failed_at - self._set_aside_at > _SET_ASIDE_EVERY_S:
                self._start_afresh(error)
            else:
                self._stand(error)
        except Exception as second_error:
            self._stand(second_error)
        self._release()

    def _start_afresh(self, error: Exception) -> None:
        folder = move_open_database(self._path, lambda: set_aside(self._path), self._release)
        self._set_aside_at = self._failed_at
        self._notify("set_aside", folder, error)
        rescue_tows(folder / FILE_NAME, self._path)

    def _notify(self, what: str, folder: Path, error: Exception) -> None:
        message = Message(f"log.{what}", {"folder": str(folder)})
        _log.warning("%s (%s)", render(message), error)
        self._notices.append(Condition(message.key, Priority.WARNING, message, once=True))

    def _stand(self, error: Exception) -> None:
        fault = self._condition(cause_of(error, self._path.parent), str(error))
        if self._fault is None or self._fault.message.key != fault.message.key:
            _log.warning("%s (%r)", render(fault.message), error)
        self._fault = fault
        while self._requests:
            future = self._requests.popleft()[1]
            if future.set_running_or_notify_cancel():
                future.set_exception(InputError(render(fault.message)))

    def _release(self) -> None:
        store, self._store = self._store, None
        if store:
            store.close()

    def _condition(self, cause: str, reason: str = "") -> Condition:
        values = {"folder": str(self._path.parent)} | ({"reason": reason} if cause == "failed" else {})
        return Condition("log", Priority.WARNING, Message(f"log.{cause}", values))
