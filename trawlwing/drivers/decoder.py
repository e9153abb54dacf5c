"""From one link's lines to readings: the envelope and its checks here, their meaning in makers/ and nmea2000/."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from trawlwing.control.readings import Reading
from trawlwing.drivers.assignment import assign, assigns_anything
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.framing import MAX_LINE_BYTES
from trawlwing.drivers.layout import NEVER, Fields, Layout, Reader, Sheet
from trawlwing.drivers.makers.registry import TELEGRAMS, find_layout
from trawlwing.drivers.nmea import ENVELOPE, Refusal, RefusedError, checksum
from trawlwing.drivers.nmea2000 import gateways
from trawlwing.drivers.nmea2000.messages import PGNS, Bus
from trawlwing.drivers.tags import split_tags

_MAX_UNREAD_KINDS = 100
_MAX_DEVICES = 64
_ENCAPSULATED = re.compile(rb"!([A-Z]{5}),[ -~]*\*[0-9A-F]{2}")  # AIS
_UNPRINTABLE = re.compile(rb"[^ -~]")


@dataclass(slots=True)
class Heard:
    """The tally of one kind of sentence on a link."""

    name: str
    used: bool  # False for a sound sentence that nothing reads
    first_t: float
    last_t: float
    count: int = 0
    checksummed: bool = False


@dataclass(slots=True)
class _Kind:
    """One address of one device."""

    heard: Heard
    layout: Layout | None
    checksummed: bool = False


@dataclass(slots=True)
class _Device:
    """What is remembered of one sender on a link. Lines that name none share the device with no name."""

    name: str
    sheet: Sheet
    kinds: dict[bytes, _Kind] = field(default_factory=dict)
    bus: Bus = field(default_factory=Bus)


class Decoder:
    """Never raises. A line counts in `refusals` at most once, and an intact sentence in it is still read."""

    def __init__(self, dialect: Dialect | None = None) -> None:
        self.dialect = dialect or Dialect()
        self.lines = 0
        self.refusals: Counter[Refusal] = Counter()
        self.heard: dict[str, Heard] = {}
        self._unnamed = self._device = _Device("", Sheet(self.dialect))
        self._named: dict[str, _Device] = {}
        self._assigns = assigns_anything(self.dialect)

    @property
    def sentences(self) -> Counter[str]:
        return Counter({name: heard.count for name, heard in self.heard.items() if heard.count})

    def decode(self, data: bytes, t: float = 0.0) -> list[Reading]:
        self.lines += 1
        if len(data) > MAX_LINE_BYTES:
            self.refusals[Refusal.TOO_LONG] += 1
            return []
        device = self._unnamed
        if not (match := ENVELOPE.fullmatch(data)):
            name, data = split_tags(data.strip())
            device = self._device_named(name) if name else device
            match = ENVELOPE.fullmatch(data)
        readings: list[Reading] = []
        self._device = device
        device.sheet.t, device.sheet.readings = t, readings
        if refusal := self._sentence(match) if match else self._irregular(data):
            self.refusals[refusal] += 1
        if device.name:
            readings = [reading._replace(source=f"{reading.source}@{device.name}") for reading in readings]
        return list(assign(readings, self.dialect)) if self._assigns else readings

    def _device_named(self, name: str) -> _Device:
        """The one that has been silent longest makes room."""
        device = self._named.pop(name, None) or _Device(name, Sheet(self.dialect))
        if len(self._named) >= _MAX_DEVICES:
            del self._named[next(iter(self._named))]
        self._named[name] = device
        return device

    def _sentence(self, match: re.Match[bytes]) -> Refusal | None:
        address, rest, stated = match.groups()
        body = address[1:] + rest
        if stated and checksum(body) != int(stated, 16):
            return Refusal.BAD_CHECKSUM
        kind = self._device.kinds.get(address)
        if kind is None:
            if address in gateways.SENTENCES:
                return self._nmea2000(gateways.unwrap, match[0]) if stated else Refusal.NO_CHECKSUM
            kind = self._meet(address)
        layout = kind.layout
        if stated:
            kind.checksummed = kind.heard.checksummed = True
        elif kind.checksummed or (layout and layout.whole == NEVER):
            return Refusal.NO_CHECKSUM
        if layout is None:
            return self._read(kind.heard, None, [])
        fields = body.decode().split(",")
        if len(fields) <= layout.fields or (not stated and len(fields) <= layout.whole):
            return Refusal.CUT_SHORT
        return self._read(kind.heard, layout.read, fields, kind.checksummed)

    def _read(self, heard: Heard, read: Reader | None, fields: Fields, checksummed: bool = False) -> Refusal | None:
        sheet = self._device.sheet
        if read:
            sheet.source, sheet.checksummed, kept = heard.name, checksummed, len(sheet.readings)
            try:
                read(fields, sheet)
            except RefusedError as error:
                del sheet.readings[kept:]
                return error.reason
        heard.count += 1
        heard.last_t = sheet.t
        return None

    def _nmea2000(self, read_packet: Callable[[bytes], gateways.Packet | None], line: bytes) -> Refusal | None:
        """NOT_A_SENTENCE for a line of another kind."""
        try:
            if (packet := read_packet(line)) is None:
                return Refusal.NOT_A_SENTENCE
            used = packet.pgn in PGNS
            if used and not self._device.bus.read(packet, self._device.sheet):
                return None
        except RefusedError as error:
            return error.reason
        return self._read(self._tally(f"PGN{packet.pgn}", used), None, [])

    def _meet(self, address: bytes) -> _Kind:
        layout = find_layout(address.decode(), self.dialect)
        # A ship's $IIDBS and a net's @IIDBS can share a link, and only one of them may have checksums.
        kind = _Kind(self._tally(address.decode().removeprefix("$"), used=layout is not None), layout)
        if kind.heard.name != "other":
            self._device.kinds[address] = kind
            self._device.sheet.met.add(address.decode())
        return kind

    def _tally(self, key: str, used: bool) -> Heard:
        if not used and key not in self.heard and len(self.heard) >= _MAX_UNREAD_KINDS:
            key = "other"
        if key not in self.heard:
            t = self._device.sheet.t
            self.heard[key] = Heard(key.removeprefix("@"), used, t, t)
        return self.heard[key]

    def _irregular(self, data: bytes) -> Refusal | None:
        if not data:
            return None
        if match := _ENCAPSULATED.fullmatch(data):
            return self._read(self._tally(match[1].decode(), used=False), None, [])
        if (refusal := self._nmea2000(gateways.read_packet, data)) is not Refusal.NOT_A_SENTENCE:
            return refusal
        text = data.decode("latin-1")
        for name, pattern, read in TELEGRAMS:
            if telegram := pattern.search(text):
                refusal = self._read(self._tally(name, used=True), read, [name, *telegram.groups("")])
                return refusal or (Refusal.STRAY_BYTES if telegram.start() else None)
        return self._salvage(data)

    def _salvage(self, data: bytes) -> Refusal:
        """Reads each sentence in a damaged line that its checksum, or the line's end, shows to be intact."""
        matches = list(ENVELOPE.finditer(data))
        for match in matches:
            if match[3] or match.end() == len(data):
                self._sentence(match)
        if matches and data.count(b"$") + data.count(b"@") > 1:
            return Refusal.SPLICED
        if _UNPRINTABLE.search(data) or (matches and (matches[0][3] or matches[0].start())):
            return Refusal.STRAY_BYTES
        return Refusal.CUT_SHORT if data.startswith((b"$", b"@")) else Refusal.NOT_A_SENTENCE
