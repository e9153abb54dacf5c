"""Runs under Wine: what happens to files that are open. Prints nothing but "passed", or a traceback."""

import sqlite3
import sys
import threading
from pathlib import Path

from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.tail import Tail
from trawlwing.files.atomic import write_atomically
from trawlwing.system.disk import move_open_database, open_shared
from trawlwing.towlog.database import open_to_write
from trawlwing.towlog.trouble import cause_of, set_aside

folder, share = map(Path, sys.argv[1:])


def a_log_is_set_aside_unchanged_with_its_journal():
    path = folder / "towlog.sqlite"
    log = open_to_write(path, create=True)
    before = {file.name: file.read_bytes() for file in (path, Path(f"{path}-wal"))}
    assert len(before["towlog.sqlite-wal"]) > len(before["towlog.sqlite"])

    with path.open("rb"):  # as a viewer might
        try:
            move_open_database(path, lambda: set_aside(path), log.close)
        except OSError as error:
            cause = cause_of(error, folder)
    assert cause == "in_use"
    assert not (folder / "damaged-1").exists()
    assert {name: (folder / name).read_bytes() for name in before} == before

    log = sqlite3.connect(path)
    log.execute("SELECT * FROM tows").fetchall()
    aside = move_open_database(path, lambda: set_aside(path), log.close)
    assert {name: (aside / name).read_bytes() for name in before} == before


def a_file_that_a_scanner_holds_for_a_moment_is_replaced():
    path = folder / "learned.json"
    path.write_bytes(b"old")
    threading.Timer(0.02, path.open("rb").close).start()
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def the_sounder_keeps_its_file_open_and_may_delete_it():
    (path,) = share.glob("*.raw")
    with path.open("ab"):
        assert Tail(path.parent, EchoSettings()).read()
    with open_shared(path):
        path.unlink()


a_log_is_set_aside_unchanged_with_its_journal()
a_file_that_a_scanner_holds_for_a_moment_is_replaced()
the_sounder_keeps_its_file_open_and_may_delete_it()
print("passed")
