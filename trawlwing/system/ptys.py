"""Pseudo-terminals, which Windows does not have."""

import asyncio
import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

HAS_PTYS = sys.platform != "win32"

if sys.platform == "win32":

    class Pty:
        send: Callable[[bytes], None]
        close: Callable[[], None]

        def __init__(self, path: Path, on_bytes: Callable[[bytes], None]) -> None:
            raise OSError(errno.ENOSYS, "Windows has none")

else:
    import termios
    import tty

    class Pty:
        """Under a name that is the same in every run, so that a daemon finds it again."""

        def __init__(self, path: Path, on_bytes: Callable[[bytes], None]) -> None:
            self._path, self._on_bytes = path, on_bytes
            self._ours, self._theirs = os.openpty()  # holding their end keeps ours from failing while nobody is there
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            path.parent.mkdir(exist_ok=True)
            if path.is_symlink():
                path.unlink()
            path.symlink_to(os.ttyname(self._theirs))
            asyncio.get_running_loop().add_reader(self._ours, self._read)

        def send(self, data: bytes) -> None:
            """When the buffer is full, what nobody has read is dropped, as on a wire."""
            with suppress(BlockingIOError):
                if os.write(self._ours, data) == len(data):
                    return
            termios.tcflush(self._theirs, termios.TCIFLUSH)

        def close(self) -> None:
            asyncio.get_running_loop().remove_reader(self._ours)
            self._path.unlink(missing_ok=True)  # its number will be given to somebody else's terminal
            os.close(self._ours)
            os.close(self._theirs)

        def _read(self) -> None:
            with suppress(BlockingIOError):
                self._on_bytes(os.read(self._ours, 4096))
