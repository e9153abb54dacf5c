"""Playing another program's recordings through the core, and keeping them as a log of ours."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from math import ceil, inf
from pathlib import Path

from trawlwing.control.alerts import AlertState
from trawlwing.control.orders import AlertOrder, Order
from trawlwing.core import Core, Setup
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.stretches import Period, Stretch, periods
from trawlwing.errors import InputError
from trawlwing.system.console import quoted
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.database import FILE_NAME, utc_text
from trawlwing.towlog.output.figures import Wording, clock
from trawlwing.towlog.playback import Played
from trawlwing.towlog.records import AlertEvent, Entry, OrderEvent, Recorder, state_row
from trawlwing.towlog.store import Run, Store
from trawlwing.towlog.tally import MAX_TICK_S
from trawlwing.towlog.tracker import END_OF_RECORDING, SILENT_FOR_S, Tracker

_MOST_LINES_A_TICK = 5000
_SHORT_SILENCE_S = 60.0  # after this, ticks are as far apart as they can be without leaving a hole in the log
_LONGEST_SILENCE_S = 2 * SILENT_FOR_S  # by then every input has aged and any tow has ended, so the rest is skipped
_BATCH_TICKS = 60
_MOST_FILES_NAMED = 8
_KEEP_ALL = LogConfig(max_raw_mb=1e6, max_states_mb=1e6)


def play(period: Period, setup: Setup, from_t: float = 0.0) -> Iterator[Played]:
    """In standby, on a new core. Nobody is there to acknowledge an alert whose cause has gone, so this does."""
    core = Core(_with_links(setup, period))
    orders: list[Order] = []
    for into_s, heard in _ticks(period.lines()):
        lines = [line._replace(t=from_t + line.t) for line in heard] if from_t else heard
        tick = core.tick(from_t + into_s, lines, orders)
        yield Played(period.start_utc_s + into_s, lines, orders, tick, core)
        gone = (alert.id for alert in tick.state.alerts if alert.state is AlertState.RECTIFIED)
        orders = [AlertOrder(action="acknowledge", alert=alert_id) for alert_id in gone]


def files_text(names: Sequence[str]) -> str:
    shown = [*names[:_MOST_FILES_NAMED], "…"] if len(names) > _MOST_FILES_NAMED else names
    return ", ".join(shown).encode(errors="replace").decode()


class Transcript:
    """One period as a run of a log. Unlike the control loop, it waits for the disk, and stops at any fault."""

    def __init__(self, path: Path | None, period: Period, setup: Setup, vessel: str | None) -> None:
        """Without a path, the log is a temporary one."""
        self._path, self._period = path, period
        self._recorder, self._entries = Recorder(), list[Entry]()
        self._events: list[OrderEvent | AlertEvent] = []
        run = Run(period.start_utc_s, vessel, _with_links(setup, period), files_text(period.files(-inf, inf)))
        with self._explained():
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self.store = Store(path, _KEEP_ALL, run)

    def add(self, played: Played) -> bool:
        """True when it has written what was waiting."""
        entry, events = _record(self._recorder, played)
        self._entries.append(entry)
        self._events += events
        if full := len(self._entries) >= _BATCH_TICKS:
            self._write()
        return full

    def finish(self) -> None:
        self._write()
        with self._explained():
            self.store.finish_tow(_why_it_ends(self._period))
            self.store.pack()

    def close(self) -> None:
        self.store.close()

    def _write(self) -> None:
        with self._explained():
            self.store.write(self._entries, self._events)
        self._entries, self._events = [], []

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot write {self._path or 'a temporary file'}: {reason}") from error


class Recordings:
    """A playback of each period in turn. There are no commands to compare."""

    faithful = True

    def __init__(self, stretches: Sequence[Stretch], setup: Setup, name: str | None, save: Path | None) -> None:
        if save and (save.is_file() or (save / FILE_NAME).exists()):
            raise InputError(f"{save} already holds a log, or is a file. Save to a new folder, or use tows import")
        self._periods, self._save = periods(stretches, SILENT_FOR_S), save
        self.name, self.setup = name, setup
        self._tows: list[Row] = []
        self._counts = Counter[str](ticks=0, lines=0, ticks_with_net_depth=0)
        self._duration_s = 0.0

    def play(self) -> Iterator[Played]:
        for period in self._periods:
            with ExitStack() as stack:
                path = self._save and self._save / FILE_NAME
                saved = path and stack.enter_context(closing(Transcript(path, period, self.setup, self.name)))
                for played in self._tracked(period):
                    if saved:
                        saved.add(played)
                    yield played
                if saved:
                    saved.finish()

    def result(self) -> Row:
        return {**self._counts, "duration_s": round(self._duration_s, 3), "tows": self._tows}

    def explain(self) -> str:
        share = self._counts["ticks_with_net_depth"] / self._counts["ticks"]
        lines = [
            f"{self._counts['lines']} lines over {clock(self._duration_s)}, with a net depth for {share:.0%} of it."
        ]
        lines += [f"Tow {number}: {Wording().brief(tow)}" for number, tow in enumerate(self._tows, 1)]
        saved = [f"See them with: trawlwing tows list --data-dir {quoted(str(self._save))}"] if self._save else []
        no_tow = "No tow. To see which lines were understood: trawlwing decode FILE"
        return "\n".join([*lines, *saved] if self._tows else [*lines, no_tow])

    def _tracked(self, period: Period) -> Iterator[Played]:
        tracker, recorder, utc_s = Tracker(), Recorder(), period.start_utc_s
        for played in play(period, self.setup, float(ceil(period.start_utc_s - self._periods[0].start_utc_s))):
            known, utc_s = played.tick.state.net_depth_m is not None, played.utc_s
            self._counts.update(ticks=1, lines=len(played.lines), ticks_with_net_depth=known)
            row = state_row(_record(recorder, played)[0], self._counts["ticks"], self.setup.rig)
            self._counts["ticks_with_net_depth"] -= tracker.step(row, restarted=False)
            yield played
        tracker.finish_tow(_why_it_ends(period))
        self._duration_s += utc_s - period.start_utc_s
        for tow in tracker.tows():
            self._tows.append(
                {"started_utc": utc_text(tow.started_utc_s), "ended_by": tow.ended_by} | tow.tally.summary()
            )


def _with_links(setup: Setup, period: Period) -> Setup:
    return setup.model_copy(update={"links": period.dialects()})


def _record(recorder: Recorder, played: Played) -> tuple[Entry, list[OrderEvent | AlertEvent]]:
    orders = [(order, "replay") for order in played.orders]
    return recorder.record(played.utc_s, played.tick.state.t, played.lines, orders, (), played.tick)


def _why_it_ends(period: Period) -> str:
    last = max(period.stretches, key=lambda stretch: stretch.span_s[1])
    return END_OF_RECORDING if last.ends_file else "gear silent"


def _ticks(lines: Iterable[RawLine]) -> Iterator[tuple[float, list[RawLine]]]:
    """A tick each second, and fewer in a long silence."""
    t, last_t = 1.0, 0.0
    heard: list[RawLine] = []
    for line in lines:
        while line.t > t:
            yield t, heard
            stride_s = 1.0 if t - last_t < _SHORT_SILENCE_S else MAX_TICK_S if t - last_t < _LONGEST_SILENCE_S else inf
            t, heard = min(t + stride_s, float(ceil(line.t))), []
        if len(heard) >= _MOST_LINES_A_TICK:  # a recording whose clock stands still
            yield t, heard
            t, heard = t + 0.001, []
        heard.append(line)
        last_t = line.t
    if heard:
        yield t, heard
