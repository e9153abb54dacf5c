"""Open byte streams, serial and TCP, that never block and never store up what they cannot send."""

import asyncio
import errno
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from functools import partial

import serial

from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.lookup import Place, in_own_thread, look_up
from trawlwing.drivers.wing_protocol import COMMAND_TIMEOUT_S
from trawlwing.system import serial_ports, sockets

_CONNECT_S = 5.0
_TCP_BACKLOG_BYTES = 8192


class Wire:
    def __init__(
        self, reader: asyncio.StreamReader, transport: asyncio.WriteTransport, unsent: Callable[[], int], backlog: int
    ) -> None:
        self._reader = reader
        self._transport = transport
        self._unsent_bytes = unsent
        self._backlog_bytes = backlog

    async def read(self, most: int) -> bytes:
        """At least one byte; the end of the stream is an OSError like any other."""
        chunk = await self._reader.read(most)
        if not chunk:
            raise ConnectionResetError(errno.ECONNRESET, "closed by the other end")
        return chunk

    def write(self, data: bytes) -> bool:
        """False, with nothing written, when the other end is not keeping up."""
        if self._transport.is_closing() or self._transport.get_write_buffer_size():
            return False
        try:
            waiting = self._unsent_bytes()
        except OSError:
            return False
        if waiting > self._backlog_bytes:
            return False
        self._transport.write(data)
        return True

    def abort(self) -> None:
        self._transport.abort()


class SerialWire(Wire):
    def __init__(self, reader: asyncio.StreamReader, transport: asyncio.WriteTransport, port: serial.Serial) -> None:
        unsent = partial(serial_ports.unsent_bytes, port, transport)
        super().__init__(reader, transport, unsent, backlog=port.baudrate // 10)  # one second's worth
        self._port = port

    def retune(self, baud: int) -> None:
        serial_ports.retune(self._port, baud)


def open_wire(config: LinkConfig) -> AbstractAsyncContextManager[Wire]:
    return open_serial(config) if config.address.kind is Kind.SERIAL else _connect(config)


def socket_wire(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, config: LinkConfig) -> Wire:
    connection = writer.get_extra_info("socket")
    sockets.watch_peer(connection, _TCP_BACKLOG_BYTES)
    if config.wing_drive:
        sockets.discard_when_late(connection, COMMAND_TIMEOUT_S)
    return Wire(reader, writer.transport, partial(sockets.unsent_bytes, connection), _TCP_BACKLOG_BYTES)


@asynccontextmanager
async def _connect(config: LinkConfig) -> AsyncIterator[Wire]:
    async with asyncio.timeout(_CONNECT_S):
        reader, writer = await _connect_to_any(await look_up(config.address.place, config.address.number))
    try:
        yield socket_wire(reader, writer, config)
    finally:
        writer.transport.abort()
        with suppress(OSError):
            await writer.wait_closed()


async def _connect_to_any(places: list[Place]) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    for _, place in places[:-1]:
        with suppress(OSError):
            return await asyncio.open_connection(*place[:2])
    return await asyncio.open_connection(*places[-1][1][:2])


class _SerialProtocol(asyncio.StreamReaderProtocol):
    def connection_lost(self, exc: Exception | None) -> None:
        """As an end and not an error, which would discard what had already arrived."""
        super().connection_lost(None)


def _claim(config: LinkConfig) -> serial.Serial:
    bits, parity, stop_bits = config.serial_format[0], config.serial_format[1], config.serial_format[2]
    return serial_ports.claim(config.address.place, config.baud, int(bits), parity, int(stop_bits))


@asynccontextmanager
async def open_serial(config: LinkConfig) -> AsyncIterator[SerialWire]:
    loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
    protocol = _SerialProtocol(reader)
    port = await in_own_thread(lambda: _claim(config))
    transport = await serial_ports.connect(port, protocol)
    writer = asyncio.StreamWriter(transport, protocol, reader, loop)
    try:
        yield SerialWire(reader, transport, port)
    finally:
        if not transport.is_closing() or transport.get_write_buffer_size():
            transport.abort()
        with suppress(OSError):
            await writer.wait_closed()
