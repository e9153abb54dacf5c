"""Reads what a sounder has added to its files since the last look."""

import logging
import os
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.choice import LiveChoice
from trawlwing.drivers.echo.simrad.datagrams import MAX_CONFIGURATION_BYTES, MAX_SAMPLES_BYTES
from trawlwing.drivers.echo.simrad.reader import RawReader
from trawlwing.drivers.echo.simrad.trace import Trace
from trawlwing.system.disk import open_shared

_FIRST_IDLE_POLLS = 10  # with no new ping, after which the sounder may have begun another file
_IDLE_POLLS_PER_SEARCH = 50  # from then on
_ASKED_AGAIN = 4  # of the files that are listed as newest
_CHUNK_BYTES = 1 << 18
_MOST_BYTES = 2 * MAX_SAMPLES_BYTES  # in one look, and enough to hold any ping whole. A longer backlog is jumped over
_MOST_PINGS = 200  # in one look, so that no file can hold up the control loop
_log = logging.getLogger(__name__)


class Tail:
    """One channel's pings, from a file or from whichever .raw file in a folder was written last."""

    def __init__(self, path: Path, settings: EchoSettings) -> None:
        self.unusable_pings = 0  # since the last good one
        self._path, self._choice = path, LiveChoice(settings)
        self._file: Path | None = None
        self._start = b""  # of the file, to notice another under the same name
        self._offset = 0
        self._reader = RawReader(str(path))
        self._complained = ""
        self._folder_changed_ns = self._idle_polls = 0

    @property
    def why_unusable(self) -> str:
        return self._reader.why_unusable

    def read(self) -> list[Trace]:
        if not self._path.is_dir():
            return self._read(self._path)
        newest = self._newest() if self._search_is_due() else None
        pings = self._read_if_there(self._file)
        if newest != self._file:
            pings += self._read_if_there(newest)
        self._idle_polls = 0 if pings else self._idle_polls + 1
        return pings

    def _search_is_due(self) -> bool:
        """A season's folder is too long to list at every poll, and a share may not say that it changed."""
        before, self._folder_changed_ns = self._folder_changed_ns, self._path.stat().st_mtime_ns
        return before != self._folder_changed_ns or self._idle_polls % _IDLE_POLLS_PER_SEARCH == _FIRST_IDLE_POLLS

    def _newest(self) -> Path | None:
        files = []
        with os.scandir(self._path) as entries:
            for entry in entries:
                try:
                    if entry.name.lower().endswith(".raw") and not entry.name.startswith(".") and entry.is_file():
                        files.append((entry.stat().st_mtime_ns, entry.path))
                except FileNotFoundError:
                    continue
        # Windows lists a file that is held open with the time that it had when opened. The file itself knows better.
        latest = []
        for _, name in sorted(files)[-_ASKED_AGAIN:]:
            with suppress(FileNotFoundError):
                latest.append((Path(name).stat().st_mtime_ns, name))
        return Path(max(latest)[1]) if latest else None

    def _read_if_there(self, path: Path | None) -> list[Trace]:
        try:
            return self._read(path) if path else []
        except FileNotFoundError:
            return []

    def _read(self, path: Path) -> list[Trace]:
        with open_shared(path) as file:
            start, size = file.read(16), os.fstat(file.fileno()).st_size
            if path != self._file or size < self._offset or not start.startswith(self._start):
                self._begin(path)
            self._start = start
            if size - self._offset > _MOST_BYTES:
                self._read_settings(file)
                self._offset = max(self._offset, size - _MOST_BYTES)
                self._reader.datagrams.jump()
            traces: deque[Trace] = deque(maxlen=_MOST_PINGS)
            while self._offset < size and (chunk := self._next_chunk(file)):
                traces += self._feed(chunk)
        if not self._complained and (complaint := next(self._reader.complaints(), None)):
            self._complained = complaint
            _log.warning("%s", complaint)
        return list(traces)

    def _begin(self, path: Path) -> None:
        """A file's first trouble is logged at once, and its totals when it is left."""
        for complaint in self._reader.complaints():
            if complaint != self._complained:
                _log.warning("%s", complaint)
        self._file, self._offset, self._reader, self._complained = path, 0, RawReader(str(path)), ""

    def _read_settings(self, file: BinaryIO) -> None:
        """The configuration, the filters and the water come once, before the first ping."""
        while self._offset < 2 * MAX_CONFIGURATION_BYTES and (chunk := self._next_chunk(file)):
            if self._reader.feed(chunk):
                return

    def _next_chunk(self, file: BinaryIO) -> bytes:
        file.seek(self._offset)
        chunk = file.read(_CHUNK_BYTES)
        self._offset += len(chunk)
        return chunk

    def _feed(self, chunk: bytes) -> list[Trace]:
        reader, before = self._reader, self._reader.unusable_pings
        traces = self._choice.keep(reader.feed(chunk), reader.channels, reader.name)
        self.unusable_pings = 0 if traces else self.unusable_pings + reader.unusable_pings - before
        return traces
