"""The numbered lines of another program's log, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple

from trawlwing.drivers.framing import MAX_LINE_BYTES
from trawlwing.drivers.nmea2000.actisense import is_binary_log, read_binary_log
from trawlwing.drivers.nmea2000.gateways import read_stamp
from trawlwing.drivers.prefixes import Stamp, split_prefix
from trawlwing.errors import InputError
from trawlwing.files.text import unreadable

_log = logging.getLogger(__name__)

_HEAD_BYTES = 4096
_LONGEST_READ = MAX_LINE_BYTES + 200  # room for a logger's prefix
_ENDLESS_BYTES = 100_000_000
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_OTHER_KINDS = {
    b"SQLite format 3": "a tow log. Use trawlwing replay, or trawlwing tows export for its raw lines",
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save it as plain text",
}


class LogLine(NamedTuple):
    number: int  # from 1, as an editor counts
    stamp: Stamp | None  # the logger's
    data: bytes  # as it was on the wire


def read_log(path: Path, descriptor: int | None = None) -> Iterator[LogLine]:
    """Streams the file, which may be a pipe. Blank lines are left out, and an overlong line is cut.

    With the descriptor of an open file, the path only names it in messages.
    """
    number = 0
    try:
        if stat.S_ISCHR((path.stat() if descriptor is None else os.fstat(descriptor)).st_mode):
            raise InputError(f"{path} is a device, not a log. To listen to a port, use trawlwing doctor")
        with ExitStack() as stack:
            raw = io.FileIO(path) if descriptor is None else io.FileIO(descriptor, closefd=False)
            file = stack.enter_context(io.BufferedReader(raw, _HEAD_BYTES))
            for magic, unpack in _COMPRESSIONS.items():
                if file.peek(_HEAD_BYTES).startswith(magic):
                    file = stack.enter_context(unpack(file))
            for line in _lines(file, file.peek(_HEAD_BYTES), path):
                number = line.number
                yield line
    except EOFError:  # a logger that lost power leaves its archive open
        _log.warning("%s is cut short after line %d.", path, number)
    except (OSError, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.errno:
            raise unreadable(path, error) from None
        raise InputError(f"{path} is a damaged archive, unreadable after line {number}: {error}") from None


def _lines(file: IO[bytes], head: bytes, path: Path) -> Iterator[LogLine]:
    for magic, kind in _OTHER_KINDS.items():
        if head.startswith(magic):
            raise InputError(f"{path} is {kind}")
    if head[4:8] in (b"CON0", b"XML0"):
        return _sounder_lines(file)
    return _gateway_lines(file) if is_binary_log(head) else _text_lines(file, head, path)


def _gateway_lines(file: IO[bytes]) -> Iterator[LogLine]:
    """A binary NMEA 2000 log, numbered by message."""
    stamped = read_binary_log(iter(lambda: file.read(1 << 16), b""))
    return (LogLine(number, stamp, line) for number, (stamp, line) in enumerate(stamped, 1))


def _text_lines(file: IO[bytes], head: bytes, path: Path) -> Iterator[LogLine]:
    encoding = _wide_encoding(head) or "latin-1"
    line_end = "\r" if head.count(b"\r") > 10 * head.count(b"\n") else "\n"
    with io.TextIOWrapper(file, encoding, errors="replace", newline=line_end) as text:
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_READ), ""), 1):
            rest, length = line, 0
            while rest and not rest.endswith(line_end):
                rest = text.readline(1 << 20)
                if (length := length + len(rest)) > _ENDLESS_BYTES:
                    raise InputError(f"{path} is not a log: line {number} runs on for over {length // 10**6} MB")
            data = line.removeprefix("\ufeff").encode("latin-1", "replace").removeprefix(codecs.BOM_UTF8)
            for part in data.rstrip(b"\x1a").splitlines():  # DOS ends a file with Ctrl-Z
                stamp, wire = split_prefix(part.strip())
                if wire:
                    yield LogLine(number, stamp or read_stamp(wire), wire[: MAX_LINE_BYTES + 1])


def _wide_encoding(head: bytes) -> str | None:
    """Sentences are ASCII, so every other encoding reads the same, and bytes from the wire stay as they were."""
    head = head[: len(head) // 4 * 4]
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")
        if text.startswith("\ufeff") or sum(" " <= letter <= "~" for letter in text) > len(text) / 2:
            return encoding
    return None


def _sounder_lines(file: IO[bytes]) -> Iterator[LogLine]:
    """The NMEA that a Simrad sounder stores among its pings, numbered by datagram."""
    from trawlwing.drivers.echo.simrad.datagrams import Datagrams  # it brings numpy, which text logs do without

    def whole() -> Iterator[tuple[bytes, float, bytes]]:
        datagrams = Datagrams()
        while chunk := file.read(1 << 18):
            yield from datagrams.feed(chunk)
        yield from datagrams.finish()

    for number, (kind, utc_s, body) in enumerate(whole(), 1):
        if kind == b"NME0":
            for data in filter(None, body.partition(b"\0")[0].splitlines()):
                yield LogLine(number, Stamp(utc_s, dated=True), data[: MAX_LINE_BYTES + 1])
