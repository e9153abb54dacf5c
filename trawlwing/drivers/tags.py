"""TAG blocks, which go before a sentence and can name the device that sent it."""

import re

from trawlwing.drivers.nmea import checksum

_HEADER = b"UdPbC\x00"  # of an IEC 61162-450 datagram
_BLOCKS = re.compile(rb"(?:UdPbC\x00|\\[^\\]*\\)+")
_SOURCE = re.compile(rb"[\\,]s:([^,*\\]+)")
_NOT_IN_A_NAME = re.compile(rb"[^\w.:#+-]")
_LONGEST_NAME = 48  # an IPv6 address and a port


def split_tags(line: bytes) -> tuple[str, bytes]:
    """The name of the line's device, which may be empty, and what follows the blocks."""
    if not line.startswith((b"\\", _HEADER)) or not (blocks := _BLOCKS.match(line)):
        return "", line
    source = _SOURCE.search(blocks[0])
    name = _NOT_IN_A_NAME.sub(b"_", source[1].strip()[:_LONGEST_NAME]).decode() if source else ""
    return name, line[blocks.end() :]


def tagged(line: bytes, device: str) -> bytes:
    body = f"s:{device}".encode()
    return b"\\%s*%02X\\%s" % (body, checksum(body), line)
