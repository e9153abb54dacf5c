"""The ways to name a port."""

from contextlib import suppress
from enum import StrEnum
from ipaddress import IPv4Address
from pathlib import PurePath
from typing import NamedTuple
from urllib.parse import urlsplit

from trawlwing.errors import InputError
from trawlwing.system.port_names import EXAMPLE_PORT, com_port

_FORMS = (
    f"{EXAMPLE_PORT}, tcp://HOST:PORT, tcp-listen://HOST:PORT, udp://HOST:PORT, udp-send://HOST:PORT, ek80:PATH"
    " or, for Signal K, ws://HOST:PORT"
)


class Kind(StrEnum):
    SERIAL = "serial"
    TCP = "tcp"
    TCP_LISTEN = "tcp-listen"
    UDP = "udp"
    UDP_SEND = "udp-send"
    EK60 = "ek60"
    SIGNAL_K = "ws"


_SOUNDERS = ("ek60", "ek80", "es80")  # all mean the same: a file tells its own format
_NETWORK = (Kind.TCP, Kind.TCP_LISTEN, Kind.UDP, Kind.UDP_SEND)


class Address(NamedTuple):
    kind: Kind
    place: str  # a path, a COM port or a host
    number: int = 0

    @property
    def is_group(self) -> bool:
        """Whether it is an IPv4 multicast group."""
        with suppress(ValueError):
            return self.kind in (Kind.UDP, Kind.UDP_SEND) and IPv4Address(self.place).is_multicast
        return False


def parse_address(port: str) -> Address:
    scheme, colon, rest = port.strip().partition(":")
    if not port.isprintable() or not scheme:
        raise InputError(f"{port!r} is not a port: write {_FORMS}")
    if name := com_port(port.strip()):
        return Address(Kind.SERIAL, name)
    if scheme.lower() in _SOUNDERS and rest:
        return Address(Kind.EK60, rest)
    if scheme.lower() in _NETWORK and rest.startswith("//"):
        return _network_address(Kind(scheme.lower()), port.strip())
    if scheme.lower() in ("ws", "wss") and rest.startswith("//"):
        return _server_address(port.strip())
    if scheme.upper().removeprefix("COM").isdigit() or (colon and "/" not in scheme and not PurePath(port).drive):
        raise InputError(f"{port!r} is not a port: write {_FORMS}")
    return Address(Kind.SERIAL, port.strip())


def _server_address(port: str) -> Address:
    if "@" in port or "?" in port:  # a port is shown on the display and in the log, so it must hold no secret
        raise InputError("leave the user and the query out of a Signal K address: token and token_file are keys")
    return _network_address(Kind.SIGNAL_K, port.rstrip("/").removesuffix("/signalk/v1/stream"))


def _network_address(kind: Kind, port: str) -> Address:
    try:
        parts = urlsplit(port)
        host, number = parts.hostname, parts.port
        (host or "").encode("idna")
    except ValueError:
        host = number = None
    if not host or not number or parts.path.strip("/"):
        example = "0.0.0.0" if kind in (Kind.TCP_LISTEN, Kind.UDP) else "192.168.1.20"
        example += ":3000" if kind is Kind.SIGNAL_K else ":10110"
        raise InputError(f"{port!r} needs a host and a port number from 1 to 65535, such as {kind}://{example}")
    return Address(kind, host, number)
