"""Reads the bytes of a .raw file of either format, in pieces of any size, and counts what it has to skip."""

from collections.abc import Iterator
from typing import Any

from trawlwing.drivers.echo.simrad.datagrams import LENGTH, MAX_CONFIGURATION_BYTES, Datagram, Datagrams
from trawlwing.drivers.echo.simrad.ek60 import Ek60
from trawlwing.drivers.echo.simrad.ek80 import Ek80
from trawlwing.drivers.echo.simrad.trace import BadRecordError, Channel, Trace, UnknownRecordError
from trawlwing.errors import InputError

START_BYTES = 8
_FORMATS: dict[bytes, type[Ek60 | Ek80]] = {b"CON0": Ek60, b"XML0": Ek80}
_PINGS = (b"RAW0", b"RAW3")
# Navigation, motion, notes, depths, sound speeds, the index, beam settings and the pulse as measured.
_UNUSED = (b"NME0", b"MRU0", b"MRU1", b"TAG0", b"BOT0", b"DEP0", b"SVP0", b"IDX0", b"CON1", b"RAW4")
_MOST_KINDS_NAMED = 5


def is_raw(start: bytes) -> bool:
    return start[LENGTH.size : START_BYTES] in _FORMATS


class RawReader:
    """One for each file. A file that does not begin with a configuration is refused; later damage is counted."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.datagrams = Datagrams()
        self.format: Ek60 | Ek80 | None = None
        self.unusable_pings = self.unusable_settings = self.unknown = 0
        self.why_unusable = ""  # the first ping that was
        self._unknown_kinds: set[str] = set()

    @property
    def channels(self) -> list[Channel]:
        return self.format.channels if self.format else []

    def feed(self, chunk: bytes) -> list[Trace]:
        if self.format is None:
            self._recognise(bytes(self.datagrams.pending[:START_BYTES]) + chunk[:START_BYTES])
        return self._read(self.datagrams.feed(chunk))

    def finish(self) -> list[Trace]:
        """At the end of the file."""
        return self._read(self.datagrams.finish())

    def skipped(self) -> dict[str, Any]:
        """Counts of records, ready for JSON."""
        return {
            "damaged": self.datagrams.damaged + self.unusable_settings,
            "damaged_bytes": self.datagrams.skipped_bytes,
            "unusable_pings": self.unusable_pings,
            "unknown": self.unknown,
            "unfinished": int(bool(self.datagrams.pending)),
        }

    def complaints(self) -> Iterator[str]:
        if self.datagrams.damaged:
            places = _count(self.datagrams.damaged, "place")
            yield f"{self.name} is damaged in {places}: {self.datagrams.skipped_bytes} bytes were skipped."
        if self.unusable_settings:
            yield f"{self.name}: skipped {_count(self.unusable_settings, 'damaged record')} of settings."
        if self.unusable_pings:
            yield f"{self.name}: skipped {_count(self.unusable_pings, 'ping')}, the first because {self.why_unusable}."
        if self.unknown:
            kinds = ", ".join(sorted(self._unknown_kinds))
            yield f"{self.name}: skipped {_count(self.unknown, 'record')} of unknown kind ({kinds})."
        for assumption in sorted(self.format.assumed if self.format else ()):
            yield f"{self.name}: {assumption}."

    def _recognise(self, start: bytes) -> None:
        if len(start) < START_BYTES:
            return
        if not is_raw(start):
            raise self._refusal("it does not begin with a configuration")
        if (length := LENGTH.unpack_from(start)[0]) > MAX_CONFIGURATION_BYTES:
            most = MAX_CONFIGURATION_BYTES
            raise self._refusal(f"its first length field says {length} bytes, and the most is {most}")
        self.format = _FORMATS[start[LENGTH.size : START_BYTES]]()

    def _read(self, records: list[Datagram]) -> list[Trace]:
        if self.datagrams.began_damaged:
            raise self._refusal("its configuration is damaged")
        return [trace for record in records if (trace := self._read_one(record))]

    def _read_one(self, record: Datagram) -> Trace | None:
        assert self.format
        try:
            if record.kind in self.format.kinds:
                return self.format.read(record)
            if record.kind not in _UNUSED:
                raise UnknownRecordError(record.kind.decode())
        except UnknownRecordError as error:
            self.unknown += 1
            if len(self._unknown_kinds) < _MOST_KINDS_NAMED:
                self._unknown_kinds.add(str(error))
        except BadRecordError as error:
            if not self.channels:
                raise self._refusal(f"its first record is no usable configuration: {error}") from None
            if record.kind in _PINGS:
                self.unusable_pings += 1
                self.why_unusable = self.why_unusable or str(error)
            else:
                self.unusable_settings += 1
        return None

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.name} cannot be read as a Simrad EK60 or EK80 .raw file: {reason}")


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"
