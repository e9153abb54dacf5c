"""Finds a serial port's speed and parity by listening alone: at a wrong speed, text arrives as noise."""

import asyncio
from contextlib import suppress
from itertools import cycle

from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.framing import Framer
from trawlwing.drivers.links.streams import LimitedLink
from trawlwing.drivers.links.wires import SerialWire, open_serial
from trawlwing.drivers.nmea2000.actisense import is_binary_log

BAUDS = (4800, 9600, 38400, 19200, 115200, 57600, 230400, 2400, 1200)  # the commonest first

_SILENCE_S = 8.0  # a wrong speed nearly always gives noise, so silence is more likely a slow talker
_SAMPLE_TIMEOUT_S = 15.0  # once something is known to be there
_ENOUGH_TO_REJECT = 24
_GATEWAY_BAUDS = (115200, 230400)  # those of binary NMEA 2000 gateways, whose frames look like noise until one is whole
_ENOUGH_FOR_A_FRAME = 600
_MOST_BYTES = 2000
_TEXT_SHARE = 0.85
_TEXT = bytes(range(32, 127)) + b"\r\n\t"


def _seven_bits(parity: int) -> bytes:
    return bytes(byte & 0x7F if byte.bit_count() % 2 == parity else 0 for byte in range(256))


# Seven bits and parity fill the same frame as 8N1, so all three are heard at one setting of the port.
_FORMATS = {"8N1": bytes(range(256)), "7E1": _seven_bits(0), "7O1": _seven_bits(1)}


class HuntingLink(LimitedLink):
    """A serial link that tries each speed until it hears lines, and has no means to send."""

    found: tuple[int, str] | None = None  # baud and serial_format
    trying: int | None = None
    noise_bytes = 0

    async def _serve(self) -> None:
        async with open_serial(self.config) as wire:
            self._opened()
            serial_format, first = await self._hunt(wire)

            async def read(most: int) -> bytes:
                nonlocal first
                chunk, first = first or await wire.read(most), b""
                return chunk.translate(_FORMATS[serial_format])

            await self._inlet.pump(read)

    async def _hunt(self, wire: SerialWire) -> tuple[str, bytes]:
        bauds = cycle(BAUDS)
        self.found, self.trying = None, next(bauds)
        while True:
            serial_format, heard = await self._sample(wire)
            if serial_format:
                self.found = self.trying, serial_format
                return serial_format, heard
            self.noise_bytes += len(heard)
            self.trying = next(bauds)
            wire.retune(self.trying)

    async def _sample(self, wire: SerialWire) -> tuple[str | None, bytes]:
        heard, now = b"", asyncio.get_running_loop().time
        with suppress(TimeoutError):
            async with asyncio.timeout(_SAMPLE_TIMEOUT_S if self.noise_bytes else _SILENCE_S) as deadline:
                while len(heard) < _MOST_BYTES:
                    chunk = await wire.read(_MOST_BYTES)
                    if not heard:
                        deadline.reschedule(now() + _SAMPLE_TIMEOUT_S)
                    heard += chunk
                    if is_binary_log(heard):
                        return "8N1", heard
                    serial_format = max(_FORMATS, key=lambda name: _text_share(heard.translate(_FORMATS[name])))
                    text = heard.translate(_FORMATS[serial_format])
                    if _holds_lines(text):
                        return serial_format, heard
                    enough = _ENOUGH_TO_REJECT if self.trying not in _GATEWAY_BAUDS else _ENOUGH_FOR_A_FRAME
                    if len(heard) >= enough and _text_share(text) < _TEXT_SHARE:
                        break
        return None, heard


def _text_share(data: bytes) -> float:
    return 1 - len(data.translate(None, _TEXT)) / len(data)


def _holds_lines(text: bytes) -> bool:
    """One sound sentence, or several lines of clean text in a layout that we do not know."""
    decoder, lines = Decoder(), Framer().feed(text)
    for line in lines:
        decoder.decode(line)
    return bool(decoder.sentences) or sum(len(line) >= 5 and _text_share(line) == 1 for line in lines) >= 4
