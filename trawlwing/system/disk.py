"""Files and folders. Windows does not move, replace or delete a file that a program has open."""

import ctypes
import errno
import os
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

Result = TypeVar("Result")

if sys.platform == "win32":
    import msvcrt

    from trawlwing.system.windows import kernel

    SQLITE_WITHOUT_LOCKS = "win32-none"
    _READ, _SHARE_ALL, _EXISTING = 0x8000_0000, 7, 3
    _SQLITE_READERS_AT, _SQLITE_READERS_BYTES = 0x4000_0002, 510  # the range that SQLite's readers lock
    _WITHOUT_WAITING = 1
    _PAUSES_S = (0.01, 0.03, 0.1, 0.3, 1.0)  # a virus scanner or an indexer holds a new file for a moment

    def user_data_folder() -> Path:
        from platformdirs import user_data_path

        return user_data_path("trawlwing", appauthor=False)

    @contextmanager
    def folder_lock(folder: Path) -> Iterator[None]:
        from filelock import FileLock, Timeout

        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(folder / "daemon.lock", blocking=False))
            except Timeout:
                raise BlockingIOError(errno.EAGAIN, "it is locked") from None
            yield

    def open_shared(path: Path) -> BinaryIO:
        handle = kernel.create_file(str(path), _READ, _SHARE_ALL, None, _EXISTING, 0, None)
        if handle == kernel.INVALID_HANDLE:
            error = ctypes.WinError(ctypes.get_last_error())
            error.filename = str(path)
            raise error
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT), "rb")

    def sync(path: Path) -> None:
        if not path.is_dir():  # NTFS journals a folder's names by itself
            with path.open("r+b") as file:
                os.fsync(file.fileno())

    def replace(source: Path, target: Path) -> None:
        for pause_s in _PAUSES_S:
            with suppress(PermissionError):
                source.replace(target)
                return
            time.sleep(pause_s)
        source.replace(target)

    def is_in_use(error: BaseException) -> bool:
        return isinstance(error, OSError) and error.winerror == kernel.SHARING_VIOLATION

    def move_open_database(path: Path, move: Callable[[], Result], close: Callable[[], None]) -> Result:
        with open_shared(path) as file:  # SQLite leaves the file alone at closing if it sees another reader
            place = ctypes.create_string_buffer(struct.pack("PPIIP", 0, 0, _SQLITE_READERS_AT, 0, 0))
            kernel.lock_file(msvcrt.get_osfhandle(file.fileno()), _WITHOUT_WAITING, 0, _SQLITE_READERS_BYTES, 0, place)
            close()
        return move()

else:
    import fcntl

    SQLITE_WITHOUT_LOCKS = "unix-none"

    def user_data_folder() -> Path:
        return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "trawlwing"

    @contextmanager
    def folder_lock(folder: Path) -> Iterator[None]:
        """Needs no free space, and ends with the process. BlockingIOError if another has it."""
        with ExitStack() as stack:
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield

    def open_shared(path: Path) -> BinaryIO:
        """To read, while its owner stays free to write, rename or delete it."""
        return path.open("rb")

    def sync(path: Path) -> None:
        """Waits until a file, or a folder's list of names, is on the disk."""
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

    def replace(source: Path, target: Path) -> None:
        source.replace(target)

    def is_in_use(error: BaseException) -> bool:
        """Whether it failed only because another program has the file open."""
        return False

    def move_open_database(path: Path, move: Callable[[], Result], close: Callable[[], None]) -> Result:
        """Moves and closes an SQLite file without changing it: closing it in place would write its journal into it."""
        moved = move()
        close()
        return moved
