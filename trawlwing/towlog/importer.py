"""Adding the tows in recordings to a logbook, each once.

Each period is played into a temporary log. Once a tow has ended and can no longer be revised, it is copied to the
logbook in one short transaction, as a run of its own. So a daemon may go on writing, and an import that is stopped
leaves only whole tows. A daemon numbers its ticks upward from 1 without asking, so imported ticks are below zero.
"""

import json
import sqlite3
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from trawlwing.core import Setup
from trawlwing.drivers.stretches import Period, Stretch, kind_of, periods
from trawlwing.errors import InputError
from trawlwing.towlog.blocks import Row, Table, packed, read_blocks, to_json
from trawlwing.towlog.database import is_database, utc_seconds, utc_text
from trawlwing.towlog.disproof import LONGEST_DISPROOF_S
from trawlwing.towlog.foreign import Transcript, files_text, play
from trawlwing.towlog.logbook import ALERTS_OF_SPAN, ORDERS_OF_SPAN, Logbook
from trawlwing.towlog.records import raw_line
from trawlwing.towlog.replay import setup_of
from trawlwing.towlog.tracker import SILENT_FOR_S

_FIRST_TICK = -(10**10)  # room for three centuries of towing
_LEAD_IN_TICKS = 600  # kept from before each tow, so that a replay of it has heard the gear being shot
_SEAM_S = 120.0  # the most that lies between two files of one tow
_LONGER_S = 60.0  # a tow's ends move by less than this with what was heard before it
_BLOCKS: tuple[Table, ...] = ("states", "lines")
_SAME_VESSEL = "(vessel IS NULL OR :vessel IS NULL OR vessel = :vessel COLLATE NOCASE)"

Outcome = Literal["added", "completed", "already there"]


class Imported(NamedTuple):
    number: int
    outcome: Outcome


def files_to_import(places: Iterable[Path]) -> list[Path]:
    """The files named and those in the folders named, each once. Hidden files and databases in a folder are skipped."""
    return list({file.resolve(): file for place in places for file in _files_in(place)}.values())


def _files_in(place: Path) -> Iterator[Path]:
    if not place.exists():
        raise InputError(f"cannot read {place}: no such file or directory")
    if not place.is_dir():
        yield place
        return
    for path in sorted(place.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(place).parts)
        if path.is_file() and not hidden and not is_database(path):
            yield path


def import_tows(
    book: Logbook, stretches: Sequence[Stretch], setup: Setup, vessel: str | None, advance: Callable[[float], None]
) -> Iterator[Imported]:
    """Each tow is on disk when it is given. `advance` is told how many of the recordings' lines have been played."""
    book.create()
    for own in periods(stretches, SILENT_FOR_S):
        period = Period([*own.stretches, *_adjoining(book, own, vessel)])
        own_share = own.line_count / period.line_count
        with closing(Transcript(None, period, setup, vessel)) as transcript:
            for tow in _final_tows(transcript, period, setup, advance, own_share):
                span_s = utc_seconds(tow["started_utc"]), utc_seconds(tow["last_utc"])
                if own.files(*span_s):
                    yield _adopt(book, transcript.store.db, tow, files_text(period.files(*span_s)))


def _final_tows(
    transcript: Transcript, period: Period, setup: Setup, advance: Callable[[float], None], own_share: float
) -> Iterator[Row]:
    db, done = transcript.store.db, 0
    query = "SELECT * FROM tows WHERE id > ? AND ended_by IS NOT NULL AND last_utc < ? ORDER BY id"
    for played in play(period, setup):
        advance(own_share * len(played.lines))
        if transcript.add(played):
            for tow in db.execute(query, (done, utc_text(played.utc_s - LONGEST_DISPROOF_S))).fetchall():
                done = tow["id"]
                yield dict(tow)
    transcript.finish()
    yield from map(dict, db.execute("SELECT * FROM tows WHERE id > ? ORDER BY id", (done,)).fetchall())


def _adjoining(book: Logbook, period: Period, vessel: str | None) -> Iterator[Stretch]:
    """The lines of imported tows that end where this period starts, or start where it ends: they may be its rest."""
    query = f"""
        SELECT runs.*, summary, last_utc FROM (
            SELECT last_tick, last_utc, summary FROM tows WHERE last_tick < 0 AND {_SAME_VESSEL}
                AND last_utc >= :start_low AND started_utc <= :reach) JOIN runs USING (last_tick)
        WHERE last_utc <= :start_high OR started_utc BETWEEN :end_low AND :end_high"""
    start_s, end_s = period.start_utc_s, period.end_utc_s
    limits_s = {"start_low": start_s - _SEAM_S, "start_high": start_s + _SEAM_S}
    limits_s |= {"end_low": end_s - _SEAM_S, "end_high": end_s + _SEAM_S, "reach": end_s + SILENT_FOR_S}
    with book.reading() as db:
        runs = db.execute(query, {name: utc_text(when) for name, when in limits_s.items()} | {"vessel": vessel})
        found = list(map(dict, runs))
    for run in found:
        if first := next(book.states(run, ()), None):
            yield from _stored_stretches(book, run, first["utc_s"] - first["t"])


def _stored_stretches(book: Logbook, run: Row, zero_utc_s: float) -> Iterator[Stretch]:
    def read(link: str, from_t: float) -> Iterator[tuple[float, bytes]]:
        return ((line.t - from_t, line.data) for line in map(raw_line, book.lines(run)) if line.link == link)

    spans_t: dict[str, tuple[float, float]] = {}
    kinds: dict[str, Counter[bytes]] = {}
    for t, link, data in map(raw_line, book.lines(run)):
        spans_t[link] = spans_t.get(link, (t, t))[0], t
        kinds.setdefault(link, Counter())[kind_of(data)] += 1
    files, dialects = json.loads(run["summary"])["imported_from"], setup_of(run).links
    for link, (from_t, to_t) in spans_t.items():
        commonest = tuple(kind for kind, _ in kinds[link].most_common())
        timing = (zero_utc_s + from_t, to_t - from_t, kinds[link].total())
        yield Stretch(files, link, dialects.get(link), *timing, partial(read, link, from_t), commonest)


def _adopt(book: Logbook, source: sqlite3.Connection, tow: Row, files: str) -> Imported:
    span = max(tow["first_tick"] - _LEAD_IN_TICKS, 1), tow["last_tick"]
    while True:
        with book.reading() as db:
            if known := _already_there(db, tow):
                return Imported(known, "already there")
            free_tick = _free_tick(db)
        # The slow part is done before the write lock is taken.
        shift = free_tick - span[0]
        blocks = {
            table: [
                packed(block | {"tick": [tick + shift for tick in block["tick"]]})
                for block in read_blocks(source, table, *span)
            ]
            for table in _BLOCKS
        }
        with book.writing() as db:
            if _free_tick(db) == free_tick and not _already_there(db, tow):  # or another import came between
                for table, rows in blocks.items():
                    db.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", rows)
                _copy_run(db, source, span, shift)
                return _put_tow(db, tow, files, shift)


def _free_tick(db: sqlite3.Connection) -> int:
    query = "SELECT max(last_tick) FROM (SELECT last_tick FROM runs UNION ALL SELECT last_tick FROM tows)"
    (last,) = db.execute(f"{query} WHERE last_tick < 0").fetchone()
    return _FIRST_TICK if last is None else int(last) + 1


def _overlapping(db: sqlite3.Connection, tow: Row) -> list[Row]:
    """One ship cannot make two tows at once."""
    query = f"SELECT * FROM tows WHERE started_utc <= :last_utc AND last_utc >= :started_utc AND {_SAME_VESSEL}"
    return list(map(dict, db.execute(f"{query} ORDER BY id", tow)))


def _already_there(db: sqlite3.Connection, tow: Row) -> int | None:
    """The number of a logged tow that overlaps this one and is to be kept in its place.

    A tow that was logged live is always kept. An imported one is replaced if this one covers the same time, and either
    lasts longer or has figures that it lacked.
    """
    for old in _overlapping(db, tow):
        was, now = json.loads(old["summary"]), json.loads(tow["summary"])
        earlier_s = utc_seconds(old["started_utc"]) - utc_seconds(tow["started_utc"])
        later_s = utc_seconds(tow["last_utc"]) - utc_seconds(old["last_utc"])
        known_was, known_now = ({name for name, value in each.items() if value is not None} for each in (was, now))
        fuller = earlier_s + later_s > _LONGER_S or known_now > known_was
        if old["last_tick"] > 0 or min(earlier_s, later_s) < -_LONGER_S or not fuller:
            return int(old["id"])
    return None


def _copy_run(db: sqlite3.Connection, source: sqlite3.Connection, span: tuple[int, int], shift: int) -> None:
    ticks = {"first_tick": span[0], "last_tick": span[1]}
    started_utc = utc_text(next(read_blocks(source, "states", *span))["utc_s"][0])
    about = source.execute("SELECT release, vessel, setup FROM runs").fetchone()
    db.execute(
        "INSERT INTO runs (uid, first_tick, last_tick, started_utc, release, vessel, setup) VALUES (?,?,?,?,?,?,?)",
        (str(uuid.uuid4()), span[0] + shift, span[1] + shift, started_utc, *about),
    )
    for table, query in (("orders", ORDERS_OF_SPAN), ("alerts", ALERTS_OF_SPAN)):
        events = [(max(tick, span[0]) + shift, *rest) for tick, *rest in source.execute(query, ticks)]
        db.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?, ?, ?)", events)


def _put_tow(db: sqlite3.Connection, tow: Row, files: str, shift: int) -> Imported:
    """It replaces the tows that it overlaps, and takes their number, notes and catch. A new one is not sent by MQTT."""
    parts, summary = _overlapping(db, tow), json.loads(tow["summary"])
    summary["imported_from"] = files
    summary["disproved_ticks"] = [[tick + shift for tick in span] for span in summary["disproved_ticks"]]
    row = tow | {"id": None, "revision": 1, "delivered_revision": 1, "summary": to_json(summary)}
    row |= {name: tow[name] + shift for name in ("first_tick", "last_tick")}
    if parts:
        row |= {name: parts[0][name] for name in ("id", "uid", "revision", "delivered_revision")}
        row["vessel"] = tow["vessel"] or parts[0]["vessel"]
    for part in parts:
        _remove(db, part, heir=parts[0]["id"])
    added = db.execute(f"INSERT INTO tows ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()])
    return Imported(added.lastrowid or 0, "completed" if parts else "added")


def _remove(db: sqlite3.Connection, tow: Row, heir: int) -> None:
    for run in db.execute("SELECT * FROM runs WHERE last_tick = :last_tick", tow).fetchall():
        for table in ("runs", *_BLOCKS, "orders", "alerts"):
            tick = "tick" if table in ("orders", "alerts") else "first_tick"
            db.execute(f"DELETE FROM {table} WHERE {tick} BETWEEN :first_tick AND :last_tick", dict(run))
    db.execute("DELETE FROM tows WHERE id = :id", tow)
    if tow["id"] != heir:
        db.execute("UPDATE notes SET tow = ? WHERE tow = ?", (heir, tow["id"]))
        db.execute(
            """INSERT INTO catches SELECT ?, species, weight_kg FROM catches WHERE tow = ?
            ON CONFLICT (tow, species) DO UPDATE SET weight_kg = weight_kg + excluded.weight_kg""",
            (heir, tow["id"]),
        )
        db.execute("DELETE FROM catches WHERE tow = :id", tow)
