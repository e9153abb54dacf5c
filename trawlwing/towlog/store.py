"""One open log, written a batch at a time. After any error it is closed, and a new one starts from what is on disk."""

import json
import sqlite3
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from trawlwing import __version__
from trawlwing.core import Setup
from trawlwing.towlog.blocks import BlockWriter, Row, read_rows, to_json
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.database import open_scratch, open_to_write, transaction, utc_text
from trawlwing.towlog.gear import GearColumns
from trawlwing.towlog.records import AlertEvent, Entry, OrderEvent, line_rows, message_columns, state_row
from trawlwing.towlog.tracker import Draft, Tracker

_SPARE_PAGES = 2000  # free pages beyond these go back to the disk, as after the cap was lowered


@dataclass(frozen=True)
class Run:
    """One life of the core. A replay needs it whole, from its first tick."""

    started_utc_s: float
    vessel: str | None
    setup: Setup
    recording: str | None = None  # the names of the files that it plays, if it is not live
    uid: str = field(default_factory=lambda: str(uuid.uuid4()))


class Store:
    """Ticks are numbered on from the last one in the file, so their order never depends on a clock."""

    def __init__(self, path: Path | None, config: LogConfig, run: Run) -> None:
        """Without a path, the log is a temporary one."""
        self._db, self._run = open_to_write(path, create=True) if path else open_scratch(), run
        self._gear = GearColumns(run.setup.links)
        try:
            with transaction(self._db):
                self._run_id, self._first_tick = self._find_or_add_run()
                self._tracker = self._recall_tracker()
        except BaseException:
            self._db.close()
            raise
        self._states = BlockWriter(self._db, "states", config.max_states_mb * 1e6)
        self._lines = BlockWriter(self._db, "lines", config.max_raw_mb * 1e6)
        self.tow: int | None = None  # the one in progress

    @property
    def db(self) -> sqlite3.Connection:
        return self._db

    def write(self, entries: Sequence[Entry], events: Sequence[OrderEvent | AlertEvent]) -> None:
        """All of it, or none."""
        first_tick = self._first_tick
        with transaction(self._db):
            (written,) = self._db.execute("SELECT last_tick FROM runs WHERE id = ?", (self._run_id,)).fetchone()
            # A commit that was reported as failed may have reached the disk after all.
            entries = [entry for entry in entries if first_tick + entry.count_in_run > written]
            rig = self._run.setup.rig
            rows = [state_row(one, first_tick + one.count_in_run, rig) | self._gear.of(one.lines) for one in entries]
            for row in rows:
                self._tracker.step(row, restarted=self._tracker.last_tick < first_tick)
            self._states.append(rows)
            self._lines.append([row for each in entries for row in line_rows(each, first_tick + each.count_in_run)])
            for event in events:
                if first_tick + event.count_in_run > written:
                    self._add_event(event)
            if rows:
                self._db.execute("UPDATE runs SET last_tick = ? WHERE id = ?", (rows[-1]["tick"], self._run_id))
            self._save_tows()
        if self._db.execute("PRAGMA freelist_count").fetchone()[0] > _SPARE_PAGES:
            self._db.executescript("PRAGMA incremental_vacuum(500)")

    def by_hand(self, change: Callable[[Tracker], None]) -> int:
        """The number of the tow that was started or ended."""
        with transaction(self._db):
            change(self._tracker)
            return self._save_tows()[-1]

    def finish_tow(self, why: str) -> None:
        with transaction(self._db):
            self._tracker.finish_tow(why)
            self._save_tows()

    def pack(self) -> None:
        with transaction(self._db):
            self._states.pack()
            self._lines.pack()

    def close(self) -> None:
        self._db.close()

    def _find_or_add_run(self) -> tuple[int, int]:
        run = self._run
        self._db.execute(
            """INSERT OR IGNORE INTO runs (uid, first_tick, last_tick, started_utc, release, vessel, setup)
            SELECT ?, coalesce(max(last_tick), 0) + 1, coalesce(max(last_tick), 0), ?, ?, ?, ?
            FROM (SELECT last_tick FROM runs UNION ALL SELECT last_tick FROM tows) WHERE last_tick >= 0""",
            (run.uid, utc_text(run.started_utc_s), __version__, run.vessel, run.setup.model_dump_json()),
        )
        found = self._db.execute("SELECT id, first_tick FROM runs WHERE uid = ?", (run.uid,)).fetchone()
        return found["id"], found["first_tick"]

    def _recall_tracker(self) -> Tracker:
        found = self._db.execute("SELECT memory FROM tracker").fetchone()
        try:
            if found:
                tracker = Tracker(json.loads(found["memory"]))
                tracker.recall(self._states_since(max(tracker.recent_from - 1, 1), tracker.last_tick))
                return tracker
        except (ValueError, TypeError, KeyError):
            pass  # unreadable, so the tow in progress ends where it was last saved
        self._db.execute("UPDATE tows SET ended_by = 'break' WHERE ended_by IS NULL")
        return Tracker()

    def _states_since(self, first_tick: int, last_tick: int) -> Iterator[tuple[Row, bool]]:
        """Each with whether it opens a run."""
        starts = {
            tick for (tick,) in self._db.execute("SELECT first_tick FROM runs WHERE first_tick > ?", (first_tick,))
        }
        return ((row, row["tick"] in starts) for row in read_rows(self._db, "states", first_tick, last_tick))

    def _add_event(self, event: OrderEvent | AlertEvent) -> None:
        when = (self._first_tick + event.count_in_run, utc_text(event.utc_s))
        if isinstance(event, OrderEvent):
            order = (event.origin, event.order.model_dump_json(exclude_none=True), event.answer.accepted)
            values = (*when, *order, *message_columns(event.answer.reason))
            self._db.execute("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?, ?)", values)
        else:
            alert = (event.alert.id, event.alert.priority.value, event.event, *message_columns(event.alert.message))
            self._db.execute("INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?)", (*when, *alert))

    def _save_tows(self) -> list[int]:
        drafts = self._tracker.tows()
        self._tracker.forget_ended()
        numbers = [self._save_tow(draft) for draft in drafts]
        self._db.execute("INSERT OR REPLACE INTO tracker VALUES (1, ?)", (to_json(self._tracker.memory()),))
        self.tow = numbers[-1] if drafts and drafts[-1].ended_by is None else None
        return numbers

    def _save_tow(self, draft: Draft) -> int:
        start = (draft.uid, draft.first_tick, utc_text(draft.started_utc_s), draft.started_by)
        run, tally = self._run, draft.tally
        summary = {"imported_from": run.recording, "track": tally.outline(), "disproved_ticks": draft.disproved}
        end = (draft.last_tick, utc_text(draft.last_utc_s), draft.ended_by, to_json(tally.summary() | summary))
        self._db.execute(
            """INSERT INTO tows (uid, first_tick, started_utc, started_by, vessel, rig,
                last_tick, last_utc, ended_by, summary) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (uid) DO UPDATE SET last_tick = excluded.last_tick, last_utc = excluded.last_utc,
                ended_by = excluded.ended_by, summary = excluded.summary,
                revision = revision + (ended_by IS NOT NULL AND summary != excluded.summary)""",
            (*start, run.vessel, run.setup.rig and run.setup.rig.name, *end),
        )
        return int(self._db.execute("SELECT id FROM tows WHERE uid = ?", (draft.uid,)).fetchone()[0])
