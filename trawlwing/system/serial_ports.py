"""Opening a serial port for ourselves alone, and joining it to the event loop."""

import asyncio
import errno
import os
import sys
from contextlib import suppress
from typing import Any

import serial

if sys.platform == "win32":
    from trawlwing.system.windows import com_ports

    _REFUSALS = (OSError, ValueError)
    claim = com_ports.claim

    async def connect(port: serial.Serial, protocol: asyncio.Protocol) -> asyncio.Transport:
        return com_ports.ComTransport(port, protocol)

    def unsent_bytes(port: serial.Serial, transport: asyncio.WriteTransport) -> int:
        assert isinstance(transport, com_ports.ComTransport)
        return transport.unsent_bytes

else:
    import fcntl
    import termios

    from serial_asyncio_fast import connection_for_serial

    _REFUSALS = (termios.error, OSError, ValueError)
    _PTY_MAJORS = range(136, 144)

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

    def claim(name: str, baud: int, bits: int, parity: str, stop_bits: int) -> serial.Serial:
        """May block. Every failure is an OSError with its errno."""
        try:
            port = _Serial(name, baud, bits, parity, stop_bits, timeout=0, exclusive=True)
        except serial.SerialException as error:
            cause = error.__context__
            raise OSError(cause.args[0] if isinstance(cause, termios.error) else error.errno, str(error)) from error
        except (termios.error, ValueError) as error:
            raise OSError(errno.EINVAL, str(error)) from error
        # pyserial's lock binds only programs that ask for it. A pty would keep this stronger one after our death.
        if os.major(os.fstat(port.fileno()).st_rdev) not in _PTY_MAJORS:
            fcntl.ioctl(port.fileno(), termios.TIOCEXCL)
        return port

    async def connect(port: serial.Serial, protocol: asyncio.Protocol) -> asyncio.Transport:
        try:
            transport, _ = await connection_for_serial(asyncio.get_running_loop(), lambda: protocol, port)
        except (termios.error, ValueError) as error:
            raise OSError(errno.EINVAL, str(error)) from error
        return transport

    def unsent_bytes(port: serial.Serial, transport: asyncio.WriteTransport) -> int:
        """Those that were written and are not yet on the wire."""
        return port.out_waiting


def retune(port: serial.Serial, baud: int) -> None:
    """Changes the speed without closing the port. A failure shows at the next read."""
    with suppress(*_REFUSALS):
        port.baudrate = baud
        port.reset_input_buffer()
