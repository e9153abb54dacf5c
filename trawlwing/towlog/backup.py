"""A copy of the log as it stood at one moment, made while the daemon goes on writing."""

import sqlite3
from contextlib import closing
from pathlib import Path

from trawlwing.errors import InputError
from trawlwing.files.atomic import draft_beside
from trawlwing.system.disk import replace, sync
from trawlwing.towlog.logbook import Logbook


def back_up(book: Logbook, target: Path) -> None:
    """The copy gets its name only once it is whole, checked and on disk. An existing file is never replaced."""
    if target.exists():
        raise InputError(f"{target} already exists. Choose another name, or remove it first")
    draft = draft_beside(target)
    with book.reading() as source:
        try:
            draft.touch()
            with closing(sqlite3.connect(draft)) as copy:
                source.backup(copy)  # in one step, so in one snapshot, which does not hold up the writer
                copy.execute("PRAGMA journal_mode = DELETE")  # one file, which also opens from a read-only disk
                (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(f"the log is damaged ({' '.join(verdict.split())})")
            sync(draft)
            replace(draft, target)
            sync(target.parent)
        except (sqlite3.Error, OSError) as error:
            raise InputError(f"cannot back up to {target}: {getattr(error, 'strerror', None) or error}") from error
        finally:
            for leftover in draft.parent.glob(f"{draft.name}*"):
                leftover.unlink()
