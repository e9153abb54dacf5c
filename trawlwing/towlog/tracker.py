"""Decides where tows start and end. It does no I/O, and its memory is saved with every commit."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from trawlwing.errors import InputError
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.disproof import RecentDepths, Shown, with_ticks
from trawlwing.towlog.tally import Tally, seen_for_s

_IN_WATER_M = 5.0
_STILL_M_S = 0.25
_START_AFTER_S = 10.0  # on the phase alone; a believed sonde starts a tow at once
_ON_DECK_FOR_S = 60.0
_JUST_SHOT_S = 300.0  # a sonde often gives a false track as it goes in, which is no sign of a net back on deck
SILENT_FOR_S = 1800.0
_LONGEST_BREAK_S = 7200.0
_STILL_LASTS_S = 60.0  # after the speed is lost
_YEAR_S = 365 * 86400.0
_MOST_REVISABLE = 5  # ended tows that a disproof may still reach; more in half an hour are slips of the hand
END_OF_RECORDING = "end of recording"

Gear = Literal["in water", "on deck", "unknown"]


@dataclass
class Draft:
    """A tow up to some tick."""

    first_tick: int
    started_utc_s: float
    last_tick: int
    last_utc_s: float
    started_by: str | None = None  # None until the gear has been in the water for long enough
    ended_by: str | None = None
    in_water_s: float = 0.0
    shot: bool = False  # the gear has surely been in the water
    uid: str = field(default_factory=lambda: str(uuid.uuid4()))
    tally: Tally = field(default_factory=Tally)
    settled: Tally = field(default_factory=Tally)  # of the depths that are too old to be disproved
    disproved: list[list[int]] = field(default_factory=list)  # spans of ticks

    def copy(self) -> "Draft":
        return replace(self, tally=self.tally.copy(), settled=self.settled.copy())

    def stored(self) -> Row:
        """For JSON. `asdict` would copy every number, with each commit."""
        return vars(self) | {"tally": vars(self.tally), "settled": vars(self.settled)}

    def settle(self, shown: Shown) -> None:
        self._add_depths(self.settled, shown)

    def withdraw(self, false: list[Shown], recent: Iterable[Shown]) -> bool:
        """Leaves the false depths out of its figures. True if any was its own."""
        own = [shown for shown in false if self.first_tick <= shown.tick <= self.last_tick]
        if own:
            self.disproved = with_ticks(self.disproved, [shown.tick for shown in own])
            self.tally.reset_depths(self.settled, sum(map(self._seen_s, own)))
            for shown in recent:
                self._add_depths(self.tally, shown)
        return bool(own)

    def _add_depths(self, tally: Tally, shown: Shown) -> None:
        if self.first_tick <= shown.tick <= self.last_tick:
            tally.add_depths(shown.row, self._seen_s(shown))

    def _seen_s(self, shown: Shown) -> float:
        return 0.0 if shown.tick == self.first_tick else shown.seen_s


def _sonde_is_down(row: Row) -> bool:
    return row.get("net_depth_source") == "sonde" and (row.get("net_depth_m") or 0.0) >= _IN_WATER_M


def _sonde_is_doubted(row: Row) -> bool:
    return row.get("net_depth_m") is None and (row.get("sonde_depth_m") or 0.0) >= _IN_WATER_M


def _gear_of(row: Row) -> Gear:
    """The sonde outranks the phase, and a depth from the model counts for nothing: the warp length may be typed in."""
    if _sonde_is_down(row):
        return "in water"
    if row.get("phase") == "on_deck":
        return "on deck"
    # The phase lingers for minutes after the gear was last heard, which would make every such tow too long.
    heard = any(row.get(name) is not None for name in ("net_depth_m", "warp_length_port_m", "warp_length_starboard_m"))
    return "in water" if heard and row.get("phase") in ("shooting", "towing", "hauling") else "unknown"


def step_between(before: Row | None, row: Row, *, restarted: bool) -> float:
    """Seconds between two state rows. Only the PC's clock spans a restart, and an absurd span counts as none."""
    if before is None:
        return 0.0
    step_s: float = row["utc_s"] - before["utc_s"] if restarted else row["t"] - before["t"]
    return step_s if 0 <= step_s < _YEAR_S else 0.0


class Tracker:
    def __init__(self, memory: Row | None = None) -> None:
        memory = memory or {}
        self._tow = _draft(memory.get("tow"))
        self._when_last_wet = _draft(memory.get("when_last_wet"))  # the tow as it will end, unless the gear shows again
        self._before: Row | None = memory.get("before")
        self._ended_by_hand: bool = memory.get("ended_by_hand", False)  # so the same haul does not start another
        self._unseen_s: float = memory.get("unseen_s", 0.0)
        self._on_deck_s: float = memory.get("on_deck_s", 0.0)
        self._still_s = 0.0  # how much longer the ship is taken to lie still
        self._ended: list[Draft] = []
        self._revisable = [draft for stored in memory.get("revisable", ()) if (draft := _draft(stored))]
        self._recent = RecentDepths()
        self.recent_from: int = memory.get("recent_from", self.last_tick + 1)  # the first tick that may be disproved

    def recall(self, rows: Iterable[tuple[Row, bool]]) -> None:
        """The recent depths are too many to save with each commit, so they are read back from the log.

        It takes the states from the one before `recent_from`, each with whether a restart came before it.
        """
        before = None
        for row, restarted in rows:
            step_s, before = step_between(before, row, restarted=restarted), row
            if row["tick"] >= self.recent_from:
                self._recent.add(row, step_s, seen_for_s(step_s, restarted=restarted))

    @property
    def last_tick(self) -> int:
        return 0 if self._before is None else int(self._before["tick"])

    def memory(self) -> Row:
        return {
            "tow": self._tow and self._tow.stored(),
            "when_last_wet": self._when_last_wet and self._when_last_wet.stored(),
            "before": self._before,
            "ended_by_hand": self._ended_by_hand,
            "unseen_s": self._unseen_s,
            "on_deck_s": self._on_deck_s,
            "revisable": [draft.stored() for draft in self._revisable],
            "recent_from": self.recent_from,
        }

    def tows(self) -> list[Draft]:
        """Those that have ended or been revised and are not yet forgotten, then the one in progress."""
        return [*self._ended, self._tow] if self._tow and self._tow.started_by else [*self._ended]

    def forget_ended(self) -> None:
        self._ended.clear()

    def step(self, row: Row, *, restarted: bool) -> int:
        """Gives the count of earlier ticks whose net depth this one disproves."""
        step_s = step_between(self._before, row, restarted=restarted)
        self._before = {name: row[name] for name in ("tick", "t", "utc_s")}
        disproved = self._review_depths(row, step_s, restarted)
        if step_s > _LONGEST_BREAK_S:
            self._end("break")
        gear = _gear_of(row)
        if gear == "on deck" and self._tow and self._tow.in_water_s < _JUST_SHOT_S and _sonde_is_doubted(row):
            gear = "unknown"
        watched_s = 0.0 if restarted else step_s
        self._unseen_s = 0.0 if gear == "in water" else self._unseen_s + watched_s
        self._on_deck_s = self._on_deck_s + watched_s if gear == "on deck" else 0.0
        self._note_speed(row, watched_s)
        if self._tow is not None:
            self._extend(self._tow, row, gear, step_s, restarted)
        elif gear == "in water" and not self._ended_by_hand and self._still_s <= 0:
            self._tow = _begin(row)
            self._extend(self._tow, row, gear, 0.0, restarted=False)
        self._end_if_over()
        return disproved

    def start_by_hand(self, origin: str) -> None:
        if self._before is None:
            raise InputError("nothing has been logged yet: try again in a moment")
        if self._tow is not None and self._tow.started_by:
            raise InputError("a tow is already in progress: end it first")
        self._tow = self._tow or _begin(self._before)
        self._tow.started_by, self._when_last_wet = f"hand: {origin}", None

    def end_by_hand(self, origin: str) -> None:
        if self._tow is None or not self._tow.started_by:
            raise InputError("no tow is in progress")
        self._when_last_wet = None
        self._end(f"hand: {origin}")
        self._ended_by_hand = True

    def finish_tow(self, why: str) -> None:
        self._end(why)

    def _review_depths(self, row: Row, step_s: float, restarted: bool) -> int:
        false = self._recent.add(row, step_s, seen_for_s(step_s, restarted=restarted))
        drafts = [*self._revisable, *filter(None, (self._tow, self._when_last_wet))]
        for draft in drafts:
            if draft.withdraw(false, self._recent.ticks) and draft.ended_by and draft not in self._ended:
                self._ended.append(draft)
        for shown in self._recent.settle():
            for draft in drafts:
                draft.settle(shown)
        self.recent_from = self._recent.ticks[0].tick
        self._revisable = [draft for draft in self._revisable[-_MOST_REVISABLE:] if draft.last_tick >= self.recent_from]
        return len(false)

    def _note_speed(self, row: Row, watched_s: float) -> None:
        """In harbour, sensors are tried and receivers show their demonstration."""
        speeds = [abs(row[name]) for name in ("speed_m_s", "speed_over_ground_m_s") if row.get(name) is not None]
        if speeds:
            self._still_s = _STILL_LASTS_S if max(speeds) < _STILL_M_S else 0.0
        elif self._still_s > 0:
            self._still_s -= watched_s

    def _extend(self, tow: Draft, row: Row, gear: Gear, step_s: float, restarted: bool) -> None:
        if gear == "in water":
            self._when_last_wet = None
            tow.in_water_s += 0.0 if restarted else step_s
            if tow.in_water_s >= _START_AFTER_S or _sonde_is_down(row):
                tow.shot, tow.started_by = True, tow.started_by or "gear in water"
        elif self._when_last_wet is None:
            self._when_last_wet = tow.copy()
        tow.last_tick, tow.last_utc_s = row["tick"], row["utc_s"]
        tow.tally.add(row, step_s, restarted=restarted)

    def _end_if_over(self) -> None:
        """A tow begun by hand waits on deck for its shot, and may be on a boat with nothing to hear the gear by."""
        tow = self._tow
        by_hand = tow is not None and (tow.started_by or "").startswith("hand")
        if tow is not None and tow.started_by is None and self._unseen_s >= _ON_DECK_FOR_S:
            self._end("false start")
        elif self._on_deck_s >= _ON_DECK_FOR_S and (tow is None or tow.shot):
            self._end("gear on deck")
        elif self._unseen_s >= SILENT_FOR_S and not by_hand:
            self._end("gear silent")

    def _end(self, why: str) -> None:
        tow = self._tow
        if tow is not None and tow.started_by:
            seen = tow.shot and self._when_last_wet
            self._ended.append(replace(seen or tow, ended_by=why))
            self._revisable.append(self._ended[-1])
        self._tow = self._when_last_wet = None
        self._ended_by_hand = False


def _begin(row: Row) -> Draft:
    return Draft(row["tick"], row["utc_s"], row["tick"], row["utc_s"])


def _draft(stored: Row | None) -> Draft | None:
    """A tow begun by release 0.2.0 has no settled tally: all its depths so far stand."""
    if stored is None:
        return None
    tally = Tally(**stored["tally"])
    settled = Tally(**stored["settled"]) if "settled" in stored else tally.copy()
    return replace(Draft(**stored), tally=tally, settled=settled)
