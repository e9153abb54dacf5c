"""UDP links. udp:// hears anyone; udp-send:// sends to one address, and hears only its replies."""

import asyncio
import errno
import ipaddress
import re
import socket
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from typing import Any

from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.base import LinkStatus
from trawlwing.drivers.links.lookup import look_up
from trawlwing.drivers.links.senders import MAX_SENDERS, Origin, Senders
from trawlwing.drivers.links.streams import LimitedLink, encode
from trawlwing.drivers.nmea import RefusedError
from trawlwing.drivers.nmea2000.actisense import AnyFramer
from trawlwing.drivers.nmea2000.gateways import read_packet
from trawlwing.system.sockets import claim_name, host_to_bind

_BUFFER_BYTES = 1 << 22
_DATAGRAM_BYTES = 65535
_DATAGRAMS_AT_ONCE = 1000
_SWITCHED_OFF = (ConnectionRefusedError, ConnectionResetError)  # a plotter that is, which is no fault
_CHECKSUM_AT_END = re.compile(rb"\*[0-9A-Fa-f]{2}\Z")


class _Stream:
    """Some send a sentence in each datagram with no line end; serial gateways cut their stream anywhere."""

    def __init__(self) -> None:
        self._framer = AnyFramer()
        self._ends_lines = False

    def whole_lines(self, datagram: bytes) -> list[bytes]:
        self._ends_lines = self._ends_lines or b"\n" in datagram or b"\r" in datagram
        whole = _CHECKSUM_AT_END.search(datagram[-3:]) or (not self._ends_lines and _is_bare_line(datagram))
        return self._framer.feed(datagram) + (self._framer.flush() if whole else [])


def _is_bare_line(datagram: bytes) -> bool:
    with suppress(RefusedError):
        return datagram[:1] in b"$@#:\\" or read_packet(datagram) is not None
    return False


class DatagramLink(LimitedLink):
    """UDP cannot hold a sender back, so a burst waits in a bounded buffer of our own."""

    _socket: socket.socket | None = None
    _overflowed = 0

    @property
    def status(self) -> LinkStatus:
        status = super().status
        return replace(status, shed=status.shed + self._overflowed)

    async def _serve(self) -> None:
        address = self.config.address
        family, place = (await look_up(address.place, address.number))[0]
        with socket.socket(family, socket.SOCK_DGRAM) as port, _only_trawlwing_on(address.kind, place):
            port.setblocking(False)
            prepare = _prepare_to_send if address.kind is Kind.UDP_SEND else _prepare_to_listen
            prepare(port, place, socket.inet_aton(self.config.interface or "0.0.0.0"))
            self._socket, self._waiting, self._streams = port, bytearray(), dict[Origin, _Stream]()
            self._senders = Senders(self.config.source_names)
            self._opened()
            try:
                await self._inlet.pump(lambda most: self._read(port, most))
            finally:
                self._socket = None

    async def _read(self, port: socket.socket, most: int) -> bytes:
        with suppress(BlockingIOError, *_SWITCHED_OFF):
            for _ in range(_DATAGRAMS_AT_ONCE):
                self._store(*port.recvfrom(_DATAGRAM_BYTES))
        while not self._waiting:
            await asyncio.sleep(0.005)
            with suppress(*_SWITCHED_OFF):
                self._store(*await asyncio.get_running_loop().sock_recvfrom(port, _DATAGRAM_BYTES))
        chunk = bytes(self._waiting[:most])
        del self._waiting[:most]
        return chunk

    def _store(self, datagram: bytes, place: tuple[Any, ...]) -> None:
        origin = place[0], place[1]
        if len(self._waiting) > _BUFFER_BYTES:
            self._overflowed += max(1, datagram.count(b"\n"))
            self._streams.pop(origin, None)
            return
        if origin not in self._streams:
            if len(self._streams) >= MAX_SENDERS:
                del self._streams[next(iter(self._streams))]
            self._streams[origin] = _Stream()
        for line in self._senders.label(self._streams[origin].whole_lines(datagram), origin):
            self._waiting += line + b"\n"

    def _write(self, line: str) -> bool:
        if self._socket is None:
            return False
        try:
            self._socket.send(encode(line))
        except OSError:
            return False
        return True


def _prepare_to_send(port: socket.socket, place: tuple[Any, ...], interface: bytes) -> None:
    port.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    if _is_group(place):
        port.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
    port.connect(place)


def _prepare_to_listen(port: socket.socket, place: tuple[Any, ...], interface: bytes) -> None:
    port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
    # A plotter on this PC hears the same broadcasts. Both must ask in the same way, and programs ask in either.
    for option in ("SO_REUSEADDR", "SO_REUSEPORT"):
        if hasattr(socket, option):
            port.setsockopt(socket.SOL_SOCKET, getattr(socket, option), 1)
    port.bind((host_to_bind(place[0]), place[1]) if _is_group(place) else place)
    if _is_group(place):
        try:
            port.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(place[0]) + interface)
        except OSError as error:
            raise OSError(errno.ENODEV, str(error)) from error


def _is_group(place: tuple[Any, ...]) -> bool:
    host = ipaddress.ip_address(place[0])
    return host.is_multicast and host.version == 4


def _only_trawlwing_on(kind: Kind, place: tuple[Any, ...]) -> AbstractContextManager[None]:
    """A datagram sent to this PC alone reaches one listener, so doctor must not take the port from a running daemon."""
    if kind is Kind.UDP_SEND or _is_group(place):
        return nullcontext()
    return claim_name(f"trawlwing udp {place[0]} {place[1]}")
