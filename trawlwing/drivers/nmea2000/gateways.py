"""The lines in which gateways and loggers write NMEA 2000. A logger's time may have been taken off the front."""

import binascii
import re
from collections.abc import Callable
from typing import NamedTuple

from trawlwing.drivers.nmea import Refusal, RefusedError, sentence
from trawlwing.drivers.prefixes import Stamp, time_of_day_s

FRAME_BYTES = 8
_FIRST_BROADCAST_FORMAT = 240  # under it, the PGN's low byte is a destination


class Packet(NamedTuple):
    """One CAN frame, or a whole message that the gateway has put together."""

    pgn: int
    address: int  # of the device that sent it
    data: bytes


def _frame(identifier: bytes, digits: bytes) -> Packet:
    bits, data = int(identifier, 16), bytes.fromhex(digits.decode())
    if len(data) > FRAME_BYTES:
        raise RefusedError(Refusal.SPLICED)
    pgn = bits >> 8 & 0x3FFFF
    return Packet(pgn if pgn >> 8 & 0xFF >= _FIRST_BROADCAST_FORMAT else pgn & 0x3FF00, bits & 0xFF, data)


def _counted(pgn: bytes, address: bytes, length: bytes, digits: bytes) -> Packet:
    data = bytes.fromhex(digits.replace(b",", b" ").decode())
    if len(data) != int(length):
        raise RefusedError(Refusal.CUT_SHORT if len(data) < int(length) else Refusal.SPLICED)
    return Packet(int(pgn), int(address), data)


def _in_base64(pgn: bytes, address: bytes, text: bytes) -> Packet:
    return Packet(int(pgn), int(address), binascii.a2b_base64(text, strict_mode=True))


def _in_hex(address: bytes, pgn: bytes, digits: bytes) -> Packet:
    return Packet(int(pgn, 16), int(address, 16), bytes.fromhex(digits.decode()))


_HEX = rb"[0-9A-Fa-f]"
_FORMS: tuple[tuple[bytes, Callable[..., Packet]], ...] = (
    (rb"(?:\d\d:\d\d:\d\d\.\d{3} )?[RT] (%b{8}) (.*)" % _HEX, _frame),  # Yacht Devices RAW
    (rb"(?:[\dTZ:.+-]+,)?[0-7],(\d{5,6}),(\d{1,3}),\d{1,3},(\d{1,3}),(.*)", _counted),  # canboat
    (rb"!PDGY,(\d{5,6}),[0-7],(\d{1,3}),\d{1,3},[\d.]+,(.*)", _in_base64),  # Digital Yacht iKonvert
    (rb"A\d{6}(?:\.\d+)? (%b{2})%b{3} (%b{5}) (.*)" % (_HEX, _HEX, _HEX), _in_hex),  # Actisense N2K ASCII
    (rb"(?:\([\d.]+\) +)?[a-z]+\d+ +(%b{8})(?:#| +\[[0-8]\] )(.*)" % _HEX, _frame),  # candump
)
_READERS = [(re.compile(pattern).fullmatch, read) for pattern, read in _FORMS]
_SEASMART = re.compile(rb"\$PCDIN,(%b{6}),%b{8},(%b{2}),([^*]*)\*.." % (_HEX, _HEX, _HEX)).fullmatch
_MINIPLEX = re.compile(rb"\$MXPGN,(%b{6}),[0-7]%b(%b{2}),([^*]*)\*.." % (_HEX, _HEX, _HEX)).fullmatch
SENTENCES = (b"$PCDIN", b"$MXPGN")

_SINCE_1970 = re.compile(rb"\((\d{1,10}\.\d{1,9})\) ").match
_SINCE_POWER_ON = re.compile(rb"!PDGY,\d+,\d,\d+,\d+,(\d{1,9}\.\d{1,3}),").match
_TIME_OF_DAY = re.compile(rb"A(\d\d)(\d\d)(\d\d(?:\.\d{1,3})?) ").match


def read_packet(line: bytes) -> Packet | None:
    """None for a line of another kind. A damaged one raises RefusedError."""
    try:
        for match_form, read in _READERS:
            if match := match_form(line):
                return read(*match.groups())
    except ValueError:
        raise RefusedError(Refusal.CUT_SHORT) from None
    return None


def unwrap(line: bytes) -> Packet:
    """From one of SENTENCES, whose checksum the caller has checked."""
    try:
        if match := _SEASMART(line):
            return _in_hex(match[2], match[1], match[3])
        if match := _MINIPLEX(line):
            packet = _in_hex(match[2], match[1], match[3])
            return packet._replace(data=packet.data[::-1])
    except ValueError:
        raise RefusedError(Refusal.BAD_FIELD) from None
    raise RefusedError(Refusal.CUT_SHORT)


def wrap(packet: Packet, timer_ms: int) -> bytes:
    """As SeaSmart's sentence, which has a checksum and which other programs read."""
    return sentence(f"PCDIN,{packet.pgn:06X},{timer_ms:08X},{packet.address:02X},{packet.data.hex().upper()}").encode()


def read_stamp(line: bytes) -> Stamp | None:
    """The gateway's own time, in the forms that are no logger's usual prefix."""
    if match := _SINCE_1970(line):
        return Stamp(float(match[1]), dated=float(match[1]) > 1e9)  # candump can also count from its own start
    if match := _SINCE_POWER_ON(line):
        return Stamp(float(match[1]))
    if match := _TIME_OF_DAY(line):
        return Stamp(time_of_day_s(*match.groups()))
    return None
