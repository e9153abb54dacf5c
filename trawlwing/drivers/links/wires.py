"""Open byte streams, serial and TCP, that never block and never store up what they cannot send."""

import asyncio
import errno
import fcntl
import os
import socket
import struct
import termios
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from typing import Any

import serial
from serial_asyncio_fast import connection_for_serial

from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.lookup import Place, in_own_thread, look_up
from trawlwing.drivers.wing_protocol import COMMAND_TIMEOUT_S

_CONNECT_S = 5.0
_TCP_BACKLOG_BYTES = 8192
_PTY_MAJORS = range(136, 144)


class Wire:
    def __init__(self, reader: asyncio.StreamReader, transport: asyncio.WriteTransport, fd: int, backlog: int) -> None:
        self._reader = reader
        self._transport = transport
        self._fd = fd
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
            (waiting,) = struct.unpack("i", fcntl.ioctl(self._fd, termios.TIOCOUTQ, bytes(4)))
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
        super().__init__(reader, transport, port.fileno(), backlog=port.baudrate // 10)  # one second's worth
        self._port = port

    def retune(self, baud: int) -> None:
        """Changes the speed without closing the port. A failure shows at the next read."""
        with suppress(termios.error, OSError, ValueError):
            self._port.baudrate = baud
            self._port.reset_input_buffer()


def open_wire(config: LinkConfig) -> AbstractAsyncContextManager[Wire]:
    return open_serial(config) if config.address.kind is Kind.SERIAL else _connect(config)


def socket_wire(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, config: LinkConfig) -> Wire:
    """Keep-alive finds a peer that has lost power, even on a connection where neither side has anything to say."""
    connection = writer.get_extra_info("socket")
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in ((socket.TCP_KEEPIDLE, 5), (socket.TCP_KEEPINTVL, 2), (socket.TCP_KEEPCNT, 3)):
        connection.setsockopt(socket.IPPROTO_TCP, option, value)
    if config.wing_drive:
        # Else the kernel would deliver old commands when a cable is plugged in again, even after we have closed.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, round(1000 * COMMAND_TIMEOUT_S))
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    return Wire(reader, writer.transport, connection.fileno(), _TCP_BACKLOG_BYTES)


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


class _Serial(serial.Serial):
    def _reconfigure_port(self, force_update: bool = False) -> None:
        """pyserial turns the parity check off. With it on, a bad byte arrives as NUL, which condemns its line."""
        super()._reconfigure_port(force_update)  # type: ignore[misc]
        if self.parity != serial.PARITY_NONE:
            fd: int = self.fd  # type: ignore[assignment]  # fileno() refuses while the port is being opened
            settings = termios.tcgetattr(fd)
            settings[0] = (settings[0] | termios.INPCK) & ~(termios.IGNPAR | termios.PARMRK)
            termios.tcsetattr(fd, termios.TCSANOW, settings)

    def write(self, data: Any) -> int:
        """pyserial's own spins for as long as the port is full."""
        try:
            return os.write(self.fileno(), data)
        except BlockingIOError:
            raise
        except OSError:
            return len(data)  # the port has gone, and reading will say so


class _SerialProtocol(asyncio.StreamReaderProtocol):
    def connection_lost(self, exc: Exception | None) -> None:
        """As an end and not an error, which would discard what had already arrived."""
        super().connection_lost(None)


def _claim(config: LinkConfig) -> _Serial:
    bits, parity, stop_bits = config.serial_format[0], config.serial_format[1], config.serial_format[2]
    path = config.address.place
    try:
        port = _Serial(path, config.baud, int(bits), parity, int(stop_bits), timeout=0, exclusive=True)
    except serial.SerialException as error:
        cause = error.__context__
        raise OSError(cause.args[0] if isinstance(cause, termios.error) else error.errno, str(error)) from error
    # pyserial's lock binds only programs that ask for it. A pty would keep this stronger one after our death.
    if os.major(os.fstat(port.fileno()).st_rdev) not in _PTY_MAJORS:
        fcntl.ioctl(port.fileno(), termios.TIOCEXCL)
    return port


@asynccontextmanager
async def open_serial(config: LinkConfig) -> AsyncIterator[SerialWire]:
    loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
    protocol = _SerialProtocol(reader)
    try:
        port = await in_own_thread(lambda: _claim(config))
        transport, _ = await connection_for_serial(loop, lambda: protocol, port)
    except (termios.error, ValueError) as error:
        raise OSError(errno.EINVAL, str(error)) from error
    writer = asyncio.StreamWriter(transport, protocol, reader, loop)
    try:
        yield SerialWire(reader, transport, port)
    finally:
        if not transport.is_closing() or transport.get_write_buffer_size():
            transport.abort()
        with suppress(OSError):
            await writer.wait_closed()
