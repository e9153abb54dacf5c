"""The binary stream of an Actisense NGT-1, or of a YDNU-02 in its N2K mode, as lines.

A frame runs from DLE STX to DLE ETX, and a DLE inside it is doubled. Its bytes sum to zero.
"""

import re
import struct
from collections.abc import Iterable, Iterator

from trawlwing.drivers.framing import Framer
from trawlwing.drivers.nmea2000.gateways import Packet, wrap
from trawlwing.drivers.prefixes import Stamp

_START = b"\x10\x02"
_LONGEST_FRAME = 520  # with every byte doubled
_FRAME = re.compile(rb"\x10\x02((?:[^\x10]|\x10\x10){0,260})(\x10\x03)?")
_RECEIVED = 0x93  # the others are the gateway's own talk
_HEAD = struct.Struct("<3x3sxBIB")  # PGN, source address, the gateway's timer in ms, and the data's length
_DAMAGED = b"$PCDIN,"  # with no checksum, so the decoder refuses and counts it

# An .ebl log has its own records among the frames, and doubles the ESC that marks them.
_EBL_RECORD = re.compile(rb"\x1b\x1b|\x1b\x01((?:[^\x1b]|\x1b\x1b){0,64})\x1b\x0a")
_EBL_START = b"\x1b\x01"
_EBL_TIME = struct.Struct("<BQ")
_EBL_TIME_KIND = 3
_FROM_1601_TO_1970_S = 11_644_473_600


class Frames:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, chunk: bytes) -> list[tuple[int | None, bytes]]:
        """The gateway's timer and a line for each message. A damaged frame has no timer."""
        data, done = self._unfinished + chunk, 0
        lines = []
        for match in _FRAME.finditer(data):
            if not match[2] and match.end() >= len(data) - 1:  # the rest is still to come
                break
            done = match.end()
            if line := _line(match[1].replace(b"\x10\x10", b"\x10"), ended=bool(match[2])):
                lines.append(line)
        self._unfinished = data[max(done, len(data) - _LONGEST_FRAME - len(_START) - 1) :]
        return lines


def _line(frame: bytes, ended: bool) -> tuple[int | None, bytes] | None:
    sound = ended and len(frame) >= 3 and frame[1] == len(frame) - 3 and sum(frame) % 256 == 0
    if sound and frame[0] != _RECEIVED:
        return None
    if sound and len(frame) > _HEAD.size:
        pgn, address, timer_ms, length = _HEAD.unpack_from(frame)
        if length == len(frame) - _HEAD.size - 1:
            return timer_ms, wrap(Packet(int.from_bytes(pgn, "little"), address, frame[_HEAD.size : -1]), timer_ms)
    return None, _DAMAGED + frame.hex().upper().encode()


class AnyFramer(Framer):
    """Cuts text into lines until a sound binary frame shows that the sender is a gateway of this kind."""

    def __init__(self) -> None:
        super().__init__()
        self._frames = Frames()
        self.binary = False

    def feed(self, chunk: bytes) -> list[bytes]:
        timed = self._frames.feed(chunk)
        self.binary = self.binary or any(timer_ms is not None for timer_ms, _ in timed)
        return [line for _, line in timed] if self.binary else super().feed(chunk)

    def flush(self) -> list[bytes]:
        return [] if self.binary else super().flush()


def is_binary_log(head: bytes) -> bool:
    return any(stamp for stamp, _ in read_binary_log([head]))


def read_binary_log(chunks: Iterable[bytes]) -> Iterator[tuple[Stamp | None, bytes]]:
    """A capture of the stream is timed by the gateway's timer. In an .ebl log, the first record dates that timer."""
    frames, is_ebl, held = Frames(), None, b""
    first_utc_s = first_ms = None

    def without_record(match: re.Match[bytes]) -> bytes:
        nonlocal first_utc_s
        record = (match[1] or b"").replace(b"\x1b\x1b", b"\x1b")
        if first_utc_s is None and len(record) == _EBL_TIME.size and record[0] == _EBL_TIME_KIND:
            first_utc_s = _EBL_TIME.unpack(record)[1] / 1e7 - _FROM_1601_TO_1970_S
        return b"\x1b" if match[1] is None else b""

    for chunk in chunks:
        is_ebl = chunk.startswith(_EBL_START) if is_ebl is None else is_ebl
        if is_ebl:
            chunk, held = _up_to_last_frame(held + chunk)
            chunk = _EBL_RECORD.sub(without_record, chunk)
        for timer_ms, line in frames.feed(chunk):
            first_ms = timer_ms if first_ms is None else first_ms
            if timer_ms is None or first_ms is None:
                yield None, line
            else:
                yield Stamp((first_utc_s or 0.0) + (timer_ms - first_ms) / 1000, first_utc_s is not None), line


def _up_to_last_frame(data: bytes) -> tuple[bytes, bytes]:
    """So that no record is cut in two."""
    end = data.rfind(b"\x10\x03", -2 * _LONGEST_FRAME)
    return (data, b"") if end < 0 else (data[: end + 2], data[end + 2 :])
