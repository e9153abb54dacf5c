"""Socket options, and the other things that the two network stacks do each in its own way."""

import ctypes
import errno
import math
import os
import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_KEEP_ALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}

if sys.platform == "win32":
    from trawlwing.system.windows import kernel

    _TCP_MAXRT = 5
    _FIRST_SOCKET_ERROR = 10_000

    def watch_peer(connection: socket.socket, backlog_bytes: int) -> None:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        # Windows does not say how much is unsent. With a small buffer, the excess shows in the transport's.
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, backlog_bytes)
        with suppress(AttributeError, OSError):  # before Windows 10 version 1709
            for name, value in _KEEP_ALIVE.items():
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def discard_when_late(connection: socket.socket, late_s: float) -> None:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("HH", 1, 0))
        with suppress(OSError):  # Wine lacks it
            connection.setsockopt(socket.IPPROTO_TCP, _TCP_MAXRT, math.ceil(late_s))

    def unsent_bytes(connection: socket.socket) -> int:
        return 0

    def host_to_bind(group: str) -> str:
        return "0.0.0.0"

    @contextmanager
    def claim_name(name: str) -> Iterator[None]:
        with kernel.closing_handle(kernel.create_event(None, True, False, f"Global\\{name}")):
            if ctypes.get_last_error() in (kernel.ALREADY_EXISTS, kernel.ACCESS_DENIED):  # the second: another user's
                raise OSError(errno.EADDRINUSE, "in use")
            yield

    def send_local_datagram(address: str, data: bytes) -> None:
        raise OSError(errno.EAFNOSUPPORT, "Windows has no such socket")

    def reason(number: int) -> str:
        return ctypes.FormatError(number).rstrip(".") if number >= _FIRST_SOCKET_ERROR else os.strerror(number)

else:
    import fcntl
    import termios

    def watch_peer(connection: socket.socket, backlog_bytes: int) -> None:
        """Keep-alive finds a peer that has lost power, even where neither side has anything to say."""
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEP_ALIVE.items():
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def discard_when_late(connection: socket.socket, late_s: float) -> None:
        """Else the kernel would deliver old data when a cable is plugged in again, even after we have closed."""
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, round(1000 * late_s))
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def unsent_bytes(connection: socket.socket) -> int:
        return int(struct.unpack("i", fcntl.ioctl(connection.fileno(), termios.TIOCOUTQ, bytes(4)))[0])

    def host_to_bind(group: str) -> str:
        """In order to hear this multicast group and no other."""
        return group

    @contextmanager
    def claim_name(name: str) -> Iterator[None]:
        """A name that one process of this PC has at a time, and that goes with it. EADDRINUSE if it is taken."""
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as claim:
            if sys.platform == "linux":
                claim.bind(f"\0{name}")
            yield

    def send_local_datagram(address: str, data: bytes) -> None:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.sendto(data, socket.MSG_DONTWAIT, address)

    def reason(number: int) -> str:
        """The words for an errno."""
        return os.strerror(number)
