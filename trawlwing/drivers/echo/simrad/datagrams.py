"""The records of a .raw file, which are framed alike in both formats: a length, a head, a body, the length again."""

import re
import struct
from typing import NamedTuple

from trawlwing.drivers.echo.simrad import ek80_format

LENGTH = struct.Struct("<I")
HEAD = struct.Struct("<4sQ")  # kind, time
MAX_DATAGRAM_BYTES = 1_000_000
MAX_CONFIGURATION_BYTES = 4_000_000  # an EK80's holds a calibration for each frequency of each band
MAX_SAMPLES_BYTES = 32_000_000  # complex samples from four sectors, 6 mm apart, to 6,000 m

_TICKS_PER_S = 10_000_000
_TICKS_AT_1970 = 11_644_473_600 * _TICKS_PER_S
_KIND = re.compile(rb"[A-Z]{3}[0-9]")
_BODY_AT = LENGTH.size + HEAD.size
_TELLING_BYTES = 200  # of a body: enough to hold the head of its samples, or the root of its XML
_MOST_PADDING_BYTES = 4


class Datagram(NamedTuple):
    kind: bytes
    t: float  # seconds since 1970
    body: bytes


def datagram(kind: bytes, t: float, body: bytes) -> bytes:
    content = HEAD.pack(kind, _TICKS_AT_1970 + round(t * _TICKS_PER_S)) + body
    length = LENGTH.pack(len(content))
    return length + content + length


class Datagrams:
    """Cuts a stream into datagrams. After damage it finds the next whole one, and it never holds more than one."""

    def __init__(self) -> None:
        self.damaged = 0  # stretches of the stream, each of which spoils at least one record
        self.skipped_bytes = 0
        self.began_damaged = False
        self.pending = bytearray()
        self._begun = self._in_damage = self._seeking = False

    def feed(self, chunk: bytes) -> list[Datagram]:
        self.pending += chunk
        return self._cut(ended=False)

    def finish(self) -> list[Datagram]:
        """Those that a damaged length was holding back. An unfinished last record stays pending."""
        return self._cut(ended=True)

    def jump(self) -> None:
        """The next chunk starts anywhere, so the bytes before its first whole record are no damage."""
        self.pending.clear()
        self._seeking = True

    def _cut(self, ended: bool) -> list[Datagram]:
        data, found = self.pending, []
        start = done = 0
        unfinished: int | None = None  # where the first record that runs past the end starts
        while len(data) - start >= _BODY_AT:
            (length,) = LENGTH.unpack_from(data, start)
            kind, ticks = HEAD.unpack_from(data, start + LENGTH.size)
            end = start + LENGTH.size + length
            body_at = start + _BODY_AT
            if _KIND.fullmatch(kind) and _is_possible(kind, length, data[body_at : body_at + _TELLING_BYTES]):
                if end + LENGTH.size > len(data):
                    unfinished = start if unfinished is None else unfinished
                    if not ended:
                        break
                elif LENGTH.unpack_from(data, end) == (length,):
                    self._skip(start - done)
                    body = bytes(memoryview(data)[body_at:end])
                    found.append(Datagram(kind, (ticks - _TICKS_AT_1970) / _TICKS_PER_S, body))
                    start = done = end + LENGTH.size
                    unfinished, self._in_damage, self._seeking = None, False, False
                    self._begun = True
                    continue
            following = _KIND.search(data, start + LENGTH.size + 1)
            start = (following.start() if following else len(data) - 3) - LENGTH.size
        keep = start if unfinished is None else unfinished
        if ended and unfinished is None and (self._in_damage or keep > done):
            keep = len(data)  # the end of the damage, and not the start of a record
        self._skip(keep - done)
        del data[:keep]
        return found

    def _skip(self, size: int) -> None:
        if size and not self._seeking:
            self.damaged += not self._in_damage
            self.skipped_bytes += size
            self.began_damaged |= not self._begun
            self._in_damage = True


def _is_possible(kind: bytes, length: int, start: bytearray) -> bool:
    """A damaged length makes us wait for that many bytes, so a long one is believed only if its body agrees."""
    if length <= MAX_DATAGRAM_BYTES:
        return length >= HEAD.size
    if kind == b"XML0" and length <= MAX_CONFIGURATION_BYTES:
        return len(start) < _TELLING_BYTES or b"<Configuration" in start
    if kind == b"RAW3" and length <= MAX_SAMPLES_BYTES:
        if len(start) < _TELLING_BYTES:
            return True
        return 0 <= length - HEAD.size - ek80_format.SampleHead.of(bytes(start)).body_bytes <= _MOST_PADDING_BYTES
    return False
