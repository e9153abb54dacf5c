"""Reading the log, and adding what people enter. Any thread or process may do so while the daemon writes."""

import json
import sqlite3
import time
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

from trawlwing.errors import InputError
from trawlwing.towlog.blocks import Columns, Row, Table, read_blocks, read_rows
from trawlwing.towlog.database import FILE_NAME, NewerFormatError, open_to_read, open_to_write, transaction, utc_text
from trawlwing.towlog.disproof import without_false_depths
from trawlwing.towlog.tally import Tally
from trawlwing.towlog.tracker import END_OF_RECORDING, step_between

MAX_NOTE_CHARACTERS = 2000
MAX_SPECIES_CHARACTERS = 80
MAX_ENTRIES = 200  # notes, or species, in one tow
MAX_CATCH_KG = 5e6
_LARGEST = 2**63 - 1
_TOWS_AT_ONCE = 20
_UNKNOWN_SUMMARY = dict.fromkeys([*Tally().summary(), "imported_from"])  # for what an earlier release did not keep
ORDERS_OF_SPAN = "SELECT * FROM orders WHERE tick BETWEEN :first_tick AND :last_tick ORDER BY tick, rowid"
ALERTS_OF_SPAN = """
    SELECT * FROM alerts WHERE tick BETWEEN :first_tick AND :last_tick OR event != 'cleared' AND rowid IN (
        SELECT max(rowid) FROM alerts WHERE tick < :first_tick
        AND tick >= (SELECT max(first_tick) FROM runs WHERE first_tick <= :first_tick) GROUP BY alert)
    ORDER BY tick, rowid"""


class Logbook:
    """Holds no connection between calls. Results are ready for JSON, and every failure is an InputError."""

    def __init__(self, place: Path) -> None:
        """`place` is the data folder, or a log file such as a backup."""
        self.path = place if place.is_file() else place / FILE_NAME

    def create(self) -> None:
        """Makes an empty log, unless there is one."""
        with self._explained("write", must_exist=False):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            open_to_write(self.path, create=True).close()

    def tows(self, limit: int = _LARGEST, before: int = _LARGEST) -> list[Row]:
        """Newest first, from the one numbered just under `before`."""
        return self._tows("id < ? ORDER BY id DESC LIMIT ?", _clamp(before), _clamp(limit))

    def tow(self, number: int | None = None) -> Row:
        """Without a number, the last that was logged live, or else the last imported."""
        last = "id = (SELECT id FROM tows ORDER BY last_tick DESC, id DESC LIMIT 1)"
        found = self._tows(last) if number is None else self._tows("id = ?", _clamp(number))
        if not found:
            raise InputError(f"{self.path} has no tow{' yet' if number is None else f' {number}'}")
        return found[0]

    def dates(self) -> dict[int, str]:
        """The day on which each tow started, by number, in rising order."""
        with self.reading() as db:
            return dict(map(tuple, db.execute("SELECT id, substr(started_utc, 1, 10) FROM tows ORDER BY id")))

    def each_tow(self, numbers: Iterable[int]) -> Iterator[Row]:
        """In the order given, with only a few in memory."""
        waiting = iter(numbers)
        while some := list(islice(waiting, _TOWS_AT_ONCE)):
            found = {tow["id"]: tow for tow in self._tows(f"id IN ({', '.join('?' * len(some))})", *some)}
            yield from (found[number] for number in some if number in found)

    def orders(self, span: Row) -> list[Row]:
        """`span` is a tow or a run, here and below."""
        rows = self._events(ORDERS_OF_SPAN, span)
        return [row | {"request": json.loads(row["request"]), "accepted": bool(row["accepted"])} for row in rows]

    def alerts(self, span: Row) -> list[Row]:
        """The last event of each alert that already stood at the start, and then each change."""
        return self._events(ALERTS_OF_SPAN, span)

    def states(self, span: Row, only: Collection[str] | None = None) -> Iterator[Row]:
        """As they were shown. Each gains `elapsed_s` since the first, which a step of the clock does not disturb,
        and `disproved`, which is true where a tow's net depth was later found to be false."""
        starts = [run["first_tick"] for run in self.runs(span)]
        false = self._disproved_ticks(span)
        before, elapsed_s = None, 0.0
        for row in self._rows("states", span, None if only is None else {"tick", "t", "utc_s", *only}):
            restarted = before is not None and any(before["tick"] < start <= row["tick"] for start in starts)
            elapsed_s += step_between(before, row, restarted=restarted)
            before = row
            place = bisect_left(false, row["tick"], key=lambda ticks: ticks[1])
            disproved = place < len(false) and false[place][0] <= row["tick"]
            yield row | {"elapsed_s": round(elapsed_s, 3), "disproved": disproved}

    def believed_states(self, tow: Row, only: Collection[str] | None = None) -> Iterator[Row]:
        """With what was later disproved made unknown."""
        return map(without_false_depths, self.states(tow, only))

    def lines(self, span: Row) -> Iterator[Row]:
        return self._rows("lines", span)

    def blocks(self, table: Table, span: Row) -> Iterator[Columns]:
        with self.reading() as db:
            yield from read_blocks(db, table, span["first_tick"], span["last_tick"])

    def runs(self, span: Row | None = None) -> list[Row]:
        """Those that logged a tick, oldest first; `setup` is JSON text."""
        ticks = (span["first_tick"], span["last_tick"]) if span else (-_LARGEST, _LARGEST)
        query = "SELECT * FROM runs WHERE last_tick >= max(?, first_tick) AND first_tick <= ? ORDER BY id"
        with self.reading() as db:
            return [dict(row) for row in db.execute(query, ticks)]

    def stored_bytes(self) -> dict[str, int]:
        """What the caps of the `[log]` table are compared with."""
        with self.reading() as db:
            return dict(map(tuple, db.execute("SELECT name, bytes FROM usage")))

    def add_note(self, number: int, text: str, origin: str) -> None:
        """It is on disk when this returns."""
        text = _checked_text("a note", text, MAX_NOTE_CHARACTERS)
        with self._revising(number, "notes") as db:
            db.execute("INSERT INTO notes VALUES (?, ?, ?, ?)", (number, utc_text(time.time()), origin, text))

    def set_catch(self, number: int, species: str, weight_kg: float) -> None:
        """Replaces that species' weight; 0 takes it off the list. It is on disk when this returns."""
        species = " ".join(_checked_text("a species", species, MAX_SPECIES_CHARACTERS).split())
        if not 0 <= weight_kg <= MAX_CATCH_KG:
            raise InputError(f"a catch must weigh from 0 to {MAX_CATCH_KG:,.0f} kg")
        with self._revising(number, "catches") as db:
            db.execute("DELETE FROM catches WHERE tow = ? AND species = ?", (number, species))
            if weight_kg:
                db.execute("INSERT INTO catches VALUES (?, ?, ?)", (number, species, weight_kg))

    def undelivered(self, limit: int = 20) -> list[Row]:
        """Finished tows, oldest first, that were never delivered or have had a note or catch entered since."""
        return self._tows("revision > delivered_revision AND ended_by IS NOT NULL ORDER BY id LIMIT ?", limit)

    def mark_delivered(self, tow: Row) -> None:
        with self.writing() as db:
            db.execute("UPDATE tows SET delivered_revision = ? WHERE uid = ?", (tow["revision"], tow["uid"]))

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._explained("read"), closing(open_to_read(self.path)) as db:
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self._explained("write"), closing(open_to_write(self.path, create=False)) as db, transaction(db):
            yield db

    @contextmanager
    def _explained(self, verb: str, must_exist: bool = True) -> Iterator[None]:
        try:
            if must_exist and not self.path.is_file():
                raise InputError(f"there is no tow log at {self.path}")
            yield
        except NewerFormatError as error:
            raise InputError(f"cannot {verb} {self.path}: {error}. Install a newer Trawlwing") from error
        except (sqlite3.Error, OSError, json.JSONDecodeError) as error:
            raise InputError(f"cannot {verb} {self.path}: {error}") from error

    @contextmanager
    def _revising(self, number: int, table: str) -> Iterator[sqlite3.Connection]:
        with self.writing() as db:
            if not db.execute("UPDATE tows SET revision = revision + 1 WHERE id = ?", (_clamp(number),)).rowcount:
                raise InputError(f"{self.path} has no tow {number}")
            yield db
            if db.execute(f"SELECT count(*) FROM {table} WHERE tow = ?", (number,)).fetchone()[0] > MAX_ENTRIES:
                raise InputError(f"a tow takes at most {MAX_ENTRIES} {table}")

    def _tows(self, which: str, *values: int) -> list[Row]:
        with self.reading() as db:
            db.execute("BEGIN")  # one moment's view, so that a revision goes with its own notes
            entered: dict[tuple[str, int], list[Row]] = defaultdict(list)
            for table in ("notes", "catches"):
                query = f"SELECT * FROM {table} WHERE tow IN (SELECT id FROM tows WHERE {which}) ORDER BY rowid"
                for row in map(dict, db.execute(query, values)):
                    entered[table, row.pop("tow")].append(row)
            rows = map(dict, db.execute(f"SELECT * FROM tows WHERE {which}", values))
            return [_tow(row, entered["notes", row["id"]], entered["catches", row["id"]]) for row in rows]

    def _events(self, query: str, span: Row) -> list[Row]:
        with self.reading() as db:
            rows = db.execute(query, span)
            return [dict(row) | {"message": row["message"] and json.loads(row["message"])} for row in rows]

    def _rows(self, table: Table, span: Row, only: Collection[str] | None = None) -> Iterator[Row]:
        with self.reading() as db:
            yield from read_rows(db, table, span["first_tick"], span["last_tick"], only)

    def _disproved_ticks(self, span: Row) -> list[list[int]]:
        with self.reading() as db:
            found = db.execute("SELECT summary FROM tows WHERE uid = ?", (span.get("uid"),)).fetchone()
            return list(json.loads(found["summary"]).get("disproved_ticks", [])) if found else []


def _tow(row: Row, notes: list[Row], catch: list[Row]) -> Row:
    last_utc, summary = row.pop("last_utc"), _UNKNOWN_SUMMARY | json.loads(row.pop("summary"))
    del row["delivered_revision"]
    for bulky in ("track", "disproved_ticks"):
        summary.pop(bulky, None)
    if row["ended_by"] == "hand: end of the recording":  # as release 0.2.0 saved a replay
        row["ended_by"] = END_OF_RECORDING
    imported = summary["imported_from"] is not None or row["ended_by"] == END_OF_RECORDING
    ended = {"ended_utc": last_utc if row["ended_by"] else None}
    weight_kg = sum(entry["weight_kg"] for entry in catch) if catch else None
    return {**row, **ended, **summary, "imported": imported, "catch_kg": weight_kg, "catch": catch, "notes": notes}


def _clamp(number: int) -> int:
    return min(max(number, 0), _LARGEST)


def _checked_text(what: str, text: str, most: int) -> str:
    """Control characters are dropped, since they would act on a terminal and are illegal in XML."""
    if len(text) > most:
        raise InputError(f"{what} takes at most {most} characters, and this has {len(text)}")
    kept = "".join(each for each in text if each in "\n\t" or unicodedata.category(each) not in ("Cc", "Cs")).strip()
    if not kept:
        raise InputError(f"{what} cannot be empty")
    return kept
