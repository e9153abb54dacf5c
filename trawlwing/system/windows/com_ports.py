"""COM ports, each with a thread that sleeps in the driver. pyserial-asyncio-fast would poll 2000 times a second."""

import asyncio
import ctypes
import errno
import itertools
import queue
import re
import sys
import threading
import time
from contextlib import suppress

import serial

assert sys.platform == "win32"

import winreg

from serial import win32

from trawlwing.system.windows.loop import ThreadedReading

_LOOK_S = 0.5  # at a silent port, to see that it is still plugged in
_GATHER_S = 0.005  # between reads, or a plain UART would wake the loop for each byte
_STUCK_S = 2.0  # a write is given up: twice the backlog that a link allows
_TIMED_OUT = 1460  # how Wine ends a read in which nothing came
# By Windows' error number. It denies access to a COM port only when another program has it.
_ERRORS = {5: errno.EBUSY, 32: errno.EBUSY, 50: errno.ENOTTY, 87: errno.EINVAL}


def _number_of(error: serial.SerialException) -> int:
    """pyserial keeps only the text of Windows' error."""
    found = re.search(r"None, (\d+)\)", str(error))
    return int(found[1]) if found else 0


class _Serial(serial.Serial):
    _port_handle: int

    def _reconfigure_port(self) -> None:
        """pyserial passes on a byte with bad parity. We have it arrive as NUL, which condemns its line."""
        super()._reconfigure_port()  # type: ignore[misc]
        settings = win32.DCB()
        if self.parity != serial.PARITY_NONE and win32.GetCommState(self._port_handle, ctypes.byref(settings)):
            settings.fParity, settings.fErrorChar, settings.ErrorChar = 1, 1, b"\0"
            win32.SetCommState(self._port_handle, ctypes.byref(settings))

    def read(self, size: int = 1) -> bytes:
        try:
            return super().read(size)
        except serial.SerialException as error:
            if _number_of(error) != _TIMED_OUT:
                raise
            return b""


def claim(name: str, baud: int, bits: int, parity: str, stop_bits: int) -> serial.Serial:
    try:
        return _Serial(name, baud, bits, parity, stop_bits, timeout=_LOOK_S, write_timeout=_STUCK_S)
    except serial.SerialException as error:
        raise OSError(_ERRORS.get(_number_of(error), errno.ENODEV), str(error)) from error
    except ValueError as error:
        raise OSError(errno.EINVAL, str(error)) from error


def listed() -> dict[str, str]:
    """The registry also has the virtual ports that plotters and splitters make, which pyserial misses."""
    ports = {}
    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"HARDWARE\DEVICEMAP\SERIALCOMM") as key:
        for index in itertools.count():
            ports[str(winreg.EnumValue(key, index)[1])] = ""
    with suppress(AttributeError):  # Wine lacks a function that this import looks for
        from serial.tools.list_ports import comports

        ports |= {port.device: port.description.removesuffix(f" ({port.device})") for port in comports()}
    return {name: ports[name] for name in sorted(ports, key=lambda name: (len(name), name))}


class ComTransport(ThreadedReading, asyncio.Transport):
    def __init__(self, port: serial.Serial, protocol: asyncio.Protocol) -> None:
        super().__init__()
        self._port, self._protocol = port, protocol
        self._outgoing = queue.SimpleQueue[bytes]()
        self._given_bytes = self._sent_bytes = 0  # each is written by one thread
        self._closing, self._handle_lock = False, threading.Lock()
        protocol.connection_made(self)
        self._writer = threading.Thread(target=self._write, name="port writer", daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, name="port reader", daemon=True).start()

    @property
    def unsent_bytes(self) -> int:
        return self._given_bytes - self._sent_bytes

    def get_write_buffer_size(self) -> int:
        """Our queue stands for the kernel's, and so counts in `unsent_bytes`."""
        return 0

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if data:
            self._given_bytes += len(data)
            self._outgoing.put(bytes(data))

    def is_closing(self) -> bool:
        return self._closing

    def abort(self) -> None:
        """What was written just before still goes out, as on Linux: it may be the order to stop."""
        self._closing = True
        self._wanted.set()
        with self._handle_lock:
            if self._port.is_open:
                self._port.cancel_read()

    close = abort

    def _read(self) -> None:
        """Closes at once when the adapter is pulled: Windows keeps the name from it for as long as we hold on."""
        with suppress(OSError):
            while self._wanted.wait() and not self._closing:
                if chunk := self._port.read(self._port.in_waiting or 1):
                    self._tell(self._protocol.data_received, chunk)
                time.sleep(_GATHER_S)
        self._closing = True
        self._outgoing.put(b"")
        self._writer.join()
        with self._handle_lock, suppress(OSError):
            self._port.close()
        self._tell(self._protocol.connection_lost, None)

    def _write(self) -> None:
        while data := self._outgoing.get():
            try:
                self._port.write(data)
            except OSError:  # stuck or gone. What waited behind this write is stale by now
                while not self._outgoing.empty():
                    if not (stale := self._outgoing.get()):
                        return
                    self._sent_bytes += len(stale)
            self._sent_bytes += len(data)
