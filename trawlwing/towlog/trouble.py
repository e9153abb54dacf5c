"""Naming what is wrong with the log's disk or file, and setting a damaged file aside."""

import errno
import itertools
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from trawlwing.system.disk import is_in_use
from trawlwing.towlog.database import NewerFormatError, NotALogError, code_of, open_to_read, open_to_write, transaction

MIN_FREE_BYTES = 2_000_000  # more than closing the log frees, so that a full disk is not mistaken for a mended one


def is_damage(error: Exception) -> bool:
    """SQLITE_ERROR is here because our statements are fixed: it means that a table or a column has gone."""
    damage = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
    return isinstance(error, NotALogError) or code_of(error) in damage


def cause_of(error: Exception, folder: Path) -> str:
    """The end of the catalogue's key."""
    code, number = code_of(error), getattr(error, "errno", None)
    if isinstance(error, NewerFormatError):
        return "newer"
    if code == sqlite3.SQLITE_BUSY or is_in_use(error):
        return "in_use"
    if number in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "read_only"
    if code == sqlite3.SQLITE_FULL or number in (errno.ENOSPC, errno.EDQUOT):
        return "full"
    try:
        if not folder.is_dir():
            return "missing"
        if shutil.disk_usage(folder).free < MIN_FREE_BYTES:
            return "full"
    except OSError:
        return "failed"
    return "read_only" if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN) else "failed"


def set_aside(path: Path) -> Path:
    """Moves the file and its journal, unchanged, to the first unused folder named damaged-N beside it."""
    folders = (path.with_name(f"damaged-{number}") for number in itertools.count(1))
    folder = next(folder for folder in folders if not folder.exists())
    folder.mkdir()
    with ExitStack() as undo:  # on Windows another program can hold one of them, and they must not be parted
        undo.callback(folder.rmdir)
        for file in (Path(f"{path}{suffix}") for suffix in ("-wal", "-shm", "")):
            with suppress(FileNotFoundError):
                undo.callback(file.rename(folder / file.name).rename, file)
        undo.pop_all()
    return folder


def rescue_tows(damaged: Path, path: Path) -> None:
    """Copies what can still be read of the logbook into the new log, so that its tows keep their numbers."""
    with (
        closing(open_to_write(path, create=True)) as new,
        transaction(new),
        suppress(sqlite3.Error),
        closing(open_to_read(damaged)) as old,
    ):
        for table in ("tows", "notes", "catches"):
            with suppress(sqlite3.Error):
                for row in old.execute(f"SELECT * FROM {table}"):
                    new.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", tuple(row))
        for table in ("notes", "catches"):  # or a new tow would inherit those of the lost one with its number
            new.execute(f"DELETE FROM {table} WHERE tow NOT IN (SELECT id FROM tows)")
