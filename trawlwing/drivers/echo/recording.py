"""The pings of a finished echogram file, of whichever kind."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from trawlwing.drivers.echo.ping import DEEPEST_M, Ping
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.choice import allowed, listed, rank
from trawlwing.drivers.echo.simrad.datagrams import Datagrams
from trawlwing.drivers.echo.simrad.reader import RawReader, is_raw
from trawlwing.drivers.echo.simrad.trace import Channel, Trace
from trawlwing.drivers.echo.sv_table import read_sv_table
from trawlwing.errors import InputError
from trawlwing.files.text import unreadable
from trawlwing.system.disk import open_shared

_CHUNK_BYTES = 1 << 18


class Recording(ABC):
    """Its pings can be gone through more than once. The rest is known once they have been."""

    @abstractmethod
    def __iter__(self) -> Iterator[Ping]: ...

    def details(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {"format": "CSV", "channel": None, "channels": [], "skipped": None}

    def warnings(self) -> Iterator[str]:
        yield from ()


def open_recording(path: Path, settings: EchoSettings, transducer_depth_m: float = 0.0) -> Recording:
    """The settings choose the channel of a .raw file. The transducer's depth is added to a table of ranges."""
    if path.suffix.lower() in (".bot", ".idx"):
        holds = "seabed picks" if path.suffix.lower() == ".bot" else "index"
        raise InputError(f"{path} holds only the sounder's {holds}. Give the .raw file beside it")
    if path.suffix.lower() == ".raw" or (path.is_file() and is_raw(next(_chunks(path), b""))):
        return _RawFile(path, settings)
    return _Table(list(read_sv_table(path, transducer_depth_m)))


class _Table(Recording):
    def __init__(self, pings: list[Ping]) -> None:
        self._pings = pings

    def __iter__(self) -> Iterator[Ping]:
        return iter(self._pings)


class _RawFile(Recording):
    def __init__(self, path: Path, settings: EchoSettings) -> None:
        if path.is_fifo():
            raise InputError(f"{path} is a pipe, and a .raw file is read more than once. Save it as a file")
        self._path, self._settings = path, settings
        self._reader = RawReader(str(path))
        self._channel = self._best_channel()
        self._passive_pings = 0
        self._heard: set[Channel] = set()

    def __iter__(self) -> Iterator[Ping]:
        picks = self._path.with_suffix(".BOT" if self._path.suffix.isupper() else ".bot")
        picks_m, self._passive_pings = _sounder_picks_m(picks, self._channel.number), 0
        for trace in self._traces():
            self._heard.add(trace.channel)
            if trace.channel == self._channel:
                self._passive_pings += trace.passive
                yield replace(trace.calibrate(), seabed_m=picks_m.get(trace.t))

    def details(self) -> dict[str, Any]:
        assert self._reader.format
        return {
            "format": self._reader.format.name,
            "channel": _channel_json(self._channel),
            "channels": [_channel_json(channel) for channel in self._reader.channels],
            "skipped": self._reader.skipped(),
        }

    def warnings(self) -> Iterator[str]:
        yield from self._reader.complaints()
        channel, settings = self._channel, self._settings
        distance_hz = rank(channel, False, settings)[0]
        nearer = [each for each in self._reader.channels if rank(each, False, settings)[0] < distance_hz]
        if nearer and not settings.channel:
            yield f"{self._path} has no usable ping on channel {listed(nearer)}, so the next nearest was used."
        if not self._heard <= set(self._reader.channels):
            yield f"{self._path} joins recordings with different channels. Only the pings of {channel.name} were used."
        if not channel.looks_down:
            yield f"{self._path}: this transducer does not look down, so its ranges are not depths."
        if self._passive_pings:
            yield f"{self._path}: in {self._passive_pings} pings the sounder only listened, so they hold no echoes."
        if pending := self._reader.datagrams.pending:
            yield f"{self._path} ends in an unfinished record of {len(pending)} bytes."

    def _best_channel(self) -> Channel:
        """Of those that ping. It reads only until no channel could be better, which is usually one ping."""
        settings, best, channels = self._settings, None, None
        for trace in self._traces():
            if channels is not self._reader.channels:
                channels = self._reader.channels
                choices = allowed(channels, settings, str(self._path))
            if trace.channel in choices:
                heard = rank(trace.channel, trace.passive, settings), trace.channel
                best = min(best or heard, heard)
                if all(best[0] < rank(other, False, settings) for other in choices if other != best[1]):
                    break
        if best is None:
            where = f" on channel {settings.channel!r}" if settings.channel else ""
            raise InputError(f"{self._path} holds no whole ping{where}: {self._why_no_ping()}")
        return best[1]

    def _why_no_ping(self) -> str:
        if self._reader.why_unusable:
            return f"one was left out because {self._reader.why_unusable}"
        if not self._reader.channels:
            return "it ends before its configuration does"
        return "it is cut short" if self._reader.datagrams.pending else "none was recorded"

    def _traces(self) -> Iterator[Trace]:
        reader = self._reader = RawReader(str(self._path))
        for chunk in _chunks(self._path):
            yield from reader.feed(chunk)
        yield from reader.finish()


def _channel_json(channel: Channel) -> dict[str, float | str]:
    return {"number": channel.number, "name": channel.name, "frequency_khz": channel.frequency_hz / 1000}


def _sounder_picks_m(path: Path, channel: int) -> dict[float, float]:
    """By time. A BOT0 datagram is a count, then a depth for each channel."""
    datagrams, depth = Datagrams(), struct.Struct(f"<4x{8 * (channel - 1)}xd")
    picks_m = {
        t: depth.unpack_from(body)[0]
        for chunk in (_chunks(path) if path.is_file() else ())
        for kind, t, body in datagrams.feed(chunk)
        if kind == b"BOT0" and len(body) >= depth.size
    }
    return {t: depth_m for t, depth_m in picks_m.items() if 0 < depth_m <= DEEPEST_M}


def _chunks(path: Path) -> Iterator[bytes]:
    try:
        with open_shared(path) as file:
            yield from iter(lambda: file.read(_CHUNK_BYTES), b"")
    except OSError as error:
        raise unreadable(path, error) from None
