"""The log's file: its tables, its format version, and the way from each version to the next."""

import errno
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from trawlwing.system.disk import SQLITE_WITHOUT_LOCKS

FILE_NAME = "towlog.sqlite"
APPLICATION_ID = 0x5457_4C47  # "TWLG"
_BUSY_S = 5.0


def _block_table(name: str) -> str:
    return f"""
        CREATE TABLE {name} (
            first_tick INTEGER PRIMARY KEY, last_tick INTEGER NOT NULL, size INTEGER NOT NULL, data BLOB NOT NULL);
        INSERT INTO usage VALUES ('{name}', 0);
        CREATE TRIGGER {name}_grow AFTER INSERT ON {name}
            BEGIN UPDATE usage SET bytes = bytes + length(new.data) WHERE name = '{name}'; END;
        CREATE TRIGGER {name}_shrink AFTER DELETE ON {name}
            BEGIN UPDATE usage SET bytes = bytes - length(old.data) WHERE name = '{name}'; END;"""


# Script n takes a file from format n to n + 1. A released script is never edited: add another.
MIGRATIONS = [
    f"""
    PRAGMA application_id = {APPLICATION_ID};
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY, uid TEXT NOT NULL UNIQUE, first_tick INTEGER NOT NULL, last_tick INTEGER NOT NULL,
        started_utc TEXT NOT NULL, release TEXT NOT NULL, vessel TEXT, setup TEXT NOT NULL);
    CREATE TABLE tows (
        id INTEGER PRIMARY KEY, uid TEXT NOT NULL UNIQUE, first_tick INTEGER NOT NULL, last_tick INTEGER NOT NULL,
        started_utc TEXT NOT NULL, last_utc TEXT NOT NULL, started_by TEXT NOT NULL, ended_by TEXT,
        vessel TEXT, rig TEXT, summary TEXT NOT NULL,
        revision INTEGER NOT NULL DEFAULT 1, delivered_revision INTEGER NOT NULL DEFAULT 0);
    CREATE INDEX tows_undelivered ON tows (id) WHERE revision > delivered_revision;
    CREATE TABLE notes (tow INTEGER NOT NULL, utc TEXT NOT NULL, origin TEXT NOT NULL, text TEXT NOT NULL);
    CREATE INDEX notes_by_tow ON notes (tow);
    CREATE TABLE catches (
        tow INTEGER NOT NULL, species TEXT NOT NULL COLLATE NOCASE, weight_kg REAL NOT NULL, UNIQUE (tow, species));
    CREATE TABLE orders (
        tick INTEGER NOT NULL, utc TEXT NOT NULL, origin TEXT NOT NULL, request TEXT NOT NULL,
        accepted INTEGER NOT NULL, text TEXT, message TEXT);
    CREATE INDEX orders_by_tick ON orders (tick);
    CREATE TABLE alerts (
        tick INTEGER NOT NULL, utc TEXT NOT NULL, alert TEXT NOT NULL, priority TEXT NOT NULL, event TEXT NOT NULL,
        text TEXT NOT NULL, message TEXT NOT NULL);
    CREATE INDEX alerts_by_tick ON alerts (tick);
    CREATE TABLE tracker (id INTEGER PRIMARY KEY CHECK (id = 1), memory TEXT NOT NULL);
    CREATE TABLE usage (name TEXT PRIMARY KEY, bytes INTEGER NOT NULL);
    {_block_table("states")}
    {_block_table("lines")}
    """,
]


class NewerFormatError(sqlite3.DatabaseError):
    """A later release wrote the file."""


class NotALogError(sqlite3.DatabaseError):
    """A sound database, of some other program."""


def open_to_write(path: Path, *, create: bool) -> sqlite3.Connection:
    """Every commit is synced. A file that is not ours to change is refused before anything can touch it."""
    if path.exists():
        if not _writable(path):
            raise PermissionError(errno.EACCES, "it is read-only")
        with closing(_connect(path, "mode=ro")) as probe:
            _format_of(probe)
    db = _connect(path, "mode=rwc" if create else "mode=rw")
    with _closed_on_error(db):
        if _format_of(db) == 0:
            db.execute("PRAGMA auto_vacuum = INCREMENTAL")
        db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = OFF;"
            "PRAGMA wal_autocheckpoint = 250; PRAGMA journal_size_limit = 2000000"
        )
        _migrate(db)
    return db


def open_to_read(path: Path) -> sqlite3.Connection:
    """Never changes the file: one of an older format is migrated in a temporary copy."""
    db = _connect_to_read(path)
    with _closed_on_error(db):
        version = _format_of(db)
    if version == len(MIGRATIONS):
        return db
    copy = _temporary()
    with closing(db):
        db.backup(copy)
    _migrate(copy)
    return copy


def open_scratch() -> sqlite3.Connection:
    """An empty log in a temporary file, which goes when it is closed or the process dies."""
    db = _temporary()
    _migrate(db)
    return db


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


def is_database(path: Path) -> bool:
    """Any SQLite file, or the journal of a log."""
    if path.name.startswith(FILE_NAME):
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(16) == b"SQLite format 3\0"
    return False


def is_log(path: Path) -> bool:
    """A data folder or a backup, and not a table or another program's recording."""
    return path.is_dir() or is_database(path)


def code_of(error: BaseException) -> int:
    """SQLite's primary result code, or 0 for an error that is not SQLite's."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def utc_text(utc_s: float) -> str:
    moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=utc_s)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def utc_seconds(text: str) -> float:
    return datetime.fromisoformat(text).timestamp()


def _writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def _connect(path: Path, option: str) -> sqlite3.Connection:
    uri = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())  # SQLite takes a share's host only in the path
    db = sqlite3.connect(f"{uri}?{option}", timeout=_BUSY_S, isolation_level=None, uri=True)
    db.row_factory = sqlite3.Row
    return db


def _connect_to_read(path: Path) -> sqlite3.Connection:
    """SQLite would make a journal and its index to read by. That fails in a read-only folder, and beside a read-only
    file they would be read-only too, and block the writer even after the file was mended."""
    if _writable(path) or all(Path(f"{path}{suffix}").exists() for suffix in ("-wal", "-shm")):
        return _connect(path, "mode=ro")
    if not Path(f"{path}-wal").exists():
        return _connect(path, "immutable=1")
    # A journal without its index has no writer. In exclusive mode, SQLite builds the index in memory.
    db = _connect(path, f"mode=ro&vfs={SQLITE_WITHOUT_LOCKS}")
    db.execute("PRAGMA locking_mode = EXCLUSIVE")
    return db


def _temporary() -> sqlite3.Connection:
    db = sqlite3.connect("", isolation_level=None)
    db.row_factory = sqlite3.Row
    return db


@contextmanager
def _closed_on_error(db: sqlite3.Connection) -> Iterator[None]:
    try:
        yield
    except BaseException:
        db.close()
        raise


def _format_of(db: sqlite3.Connection) -> int:
    """0 for an empty file."""
    owner, version, tables = db.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner != APPLICATION_ID and (owner or version or tables):
        raise NotALogError("it is not a tow log")
    if version > len(MIGRATIONS):
        raise NewerFormatError(f"it has format {version}, and this release reads up to {len(MIGRATIONS)}")
    return int(version)


def _migrate(db: sqlite3.Connection) -> None:
    for version in range(_format_of(db), len(MIGRATIONS)):
        db.executescript(f"BEGIN IMMEDIATE; {MIGRATIONS[version]}; PRAGMA user_version = {version + 1}; COMMIT")
