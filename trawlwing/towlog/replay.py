"""Playing our own log through the core again, and checking that it does what it did."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Literal

from pydantic import ValidationError

from trawlwing.control.orders import Order, parse_order
from trawlwing.core import Core, Setup, Tick
from trawlwing.drivers.lines import RawLine
from trawlwing.errors import InputError
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.playback import Played
from trawlwing.towlog.records import conditions_of, raw_line, state_columns


@dataclass
class Verdict:
    """`checked_ticks` runs from the run's first tick up to the first difference or the first hole."""

    run: int
    release: str
    ticks: int
    outcome: Literal["exact", "different", "incomplete"] = "exact"
    checked_ticks: int = 0
    commands: int = 0
    difference: Row | None = None  # the first in a command
    state_difference: Row | None = None  # the first in any other value: often the cause, and earlier
    hole: Row | None = None


class OwnLog:
    """A playback of every run, of one, or of those that hold a tow."""

    def __init__(self, book: Logbook, tow: int | None = None, run: int | None = None) -> None:
        self._book, self._tow = book, book.tow(tow) if tow else None
        self._runs = [each for each in book.runs(self._tow) if run in (None, each["id"])]
        if not self._runs:
            wanted = f"run {run}" if run else "run"
            raise InputError(f"{book.path} holds no {wanted}{f' of tow {tow}' if tow else ''} to play")
        self._verdicts: list[Verdict] = []
        self.name: str | None = self._runs[0]["vessel"]
        self.setup = setup_of(self._runs[0])

    @property
    def faithful(self) -> bool:
        return all(verdict.outcome == "exact" for verdict in self._verdicts)

    def play(self) -> Iterator[Played | None]:
        for run in self._runs:
            replay = _RunReplay(self._book, run, self._tow or run)
            self._verdicts.append(replay.verdict)
            yield from replay

    def result(self) -> Row:
        return {"exact": self.faithful, "runs": [asdict(verdict) for verdict in self._verdicts]}

    def explain(self) -> str:
        return "\n".join(map(_explain, self._verdicts))


def setup_of(run: Row) -> Setup:
    try:
        return Setup.model_validate_json(run["setup"])
    except ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, problem["loc"]))
        cause = f"run {run['id']}, logged by release {run['release']}, has a setup that this release cannot read"
        raise InputError(f"{cause} ({place}: {problem['msg']})") from None


class _RunReplay:
    """The core remembers all that it has heard, so a run is played from its start whatever part is wanted."""

    def __init__(self, book: Logbook, run: Row, wanted: Row) -> None:
        self._core = Core(setup_of(run))
        self._book, self._shown_from = book, wanted["first_tick"]
        self._span = {"first_tick": run["first_tick"], "last_tick": min(run["last_tick"], wanted["last_tick"])}
        # An imported run is cut from a longer recording, which the core had heard and this replay has not.
        self._compares_states = run["first_tick"] > 0
        self.verdict = Verdict(run["id"], run["release"], self._span["last_tick"] - run["first_tick"] + 1)

    def __iter__(self) -> Iterator[Played | None]:
        """None for a tick that is only played to reach the wanted part, or in which the core fails."""
        for row, lines, orders in self._inputs():
            tick, failure = None, None
            try:
                tick = self._core.tick(row["t"], lines, orders, conditions_of(row))
            except Exception as error:  # the daemon outlives these, and logs them, so they are compared too
                failure = repr(error)
            if self.verdict.outcome == "exact":
                self._compare(row, tick, failure)
            yield (
                Played(row["utc_s"], lines, orders, tick, self._core)
                if tick and row["tick"] >= self._shown_from
                else None
            )

    def _inputs(self) -> Iterator[tuple[Row, list[RawLine], list[Order]]]:
        orders: dict[int, list[Order]] = defaultdict(list)
        for order in self._book.orders(self._span):
            orders[order["tick"]].append(parse_order(order["request"]))
        groups = ((tick, list(rows)) for tick, rows in groupby(self._book.lines(self._span), lambda row: row["tick"]))
        group, expected = next(groups, None), self._span["first_tick"]
        for row in self._book.states(self._span):
            number = row["tick"]
            while group and group[0] < number:
                group = next(groups, None)
            lines = [raw_line(line) for line in group[1]] if group and group[0] == number else []
            given = orders.pop(number, [])
            if number != expected:
                self._note_hole(expected, "state")
            elif len(lines) != row["lines"] or len(given) != row["orders"]:
                self._note_hole(number, "raw lines" if len(lines) != row["lines"] else "orders")
            expected = number + 1
            yield row, lines, given
        if expected <= self._span["last_tick"]:
            self._note_hole(expected, "state")

    def _note_hole(self, tick_number: int, missing: str) -> None:
        if self.verdict.outcome == "exact":
            self.verdict.outcome, self.verdict.hole = "incomplete", {"tick": tick_number, "missing": missing}

    def _compare(self, row: Row, tick: Tick | None, failure: str | None) -> None:
        verdict, where = self.verdict, {"tick": row["tick"], "t": row["t"]}
        if tick and self._compares_states and not row.get("failed") and verdict.state_difference is None:
            for name, value in state_columns(tick).items():
                if name in row and row[name] != value:
                    verdict.state_difference = where | {"name": name, "logged": row[name], "replayed": value}
                    break
        command = list(tick.command) if tick and tick.command else None
        if command != row["command"] or bool(row.get("failed")) != (tick is None):
            logged = "a failure" if row.get("failed") else row["command"]
            verdict.outcome, verdict.difference = (
                "different",
                where | {"logged": logged, "replayed": failure or command},
            )
        else:
            verdict.checked_ticks += 1
            verdict.commands += command is not None


def _explain(verdict: Verdict) -> str:
    same = f"{verdict.commands} commands in {verdict.checked_ticks} ticks"
    if found := verdict.difference:
        text = (
            f"DIFFERENT at tick {found['tick']} (t = {found['t']:.3f} s), after {same} that were the same.\n"
            f"  Logged by release {verdict.release}: {_command(found['logged'])}\n"
            f"  Replayed: {_command(found['replayed'])}"
        )
    elif found := verdict.hole:
        before = f"The {same} before it were the same" if verdict.checked_ticks else "That is the run's first tick"
        text = (
            f"NOT CHECKED from tick {found['tick']}: the log lacks its {found['missing']} "
            f"(pruned, damaged, or never written).\n  {before}. What follows depends on what is missing."
        )
    else:
        text = f"reproduced exactly: {same}."
    if found := verdict.state_difference:
        text += (
            f"\n  The state first differs at tick {found['tick']}: "
            f"{found['name']} was {found['logged']}, and is now {found['replayed']}."
        )
    return f"Run {verdict.run}: {text}"


def _command(command: list[float] | str | None) -> str:
    if isinstance(command, list):
        return "sequence {}, port {!r}°, starboard {!r}°".format(*command)
    return command or "no command"
