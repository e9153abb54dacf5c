"""A logbook from Python. Nothing here writes to it."""

from collections.abc import Iterable
from datetime import date
from difflib import get_close_matches
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from trawlwing.errors import InputError
from trawlwing.snapshot import SCALARS
from trawlwing.towlog import logbook
from trawlwing.towlog.output import tables
from trawlwing.towlog.selection import select

Tows = int | Iterable[int] | None
Day = date | str | None


class Logbook:
    """The tows of one log, as lists and dictionaries that `pandas.DataFrame` takes as they are.

    Each method takes `tows`, a number or several, and `since` and `until`, the first and last day in UTC on which a
    tow may have started. With none of them, it gives every tow. None is unknown. Each call reads the log afresh, and no
    file is held open between calls, so a daemon may go on writing.
    """

    def __init__(self, place: str | PathLike[str]) -> None:
        self._book = logbook.Logbook(Path(place).expanduser())
        self._book.tows(1)  # so that a wrong path fails here

    def __repr__(self) -> str:
        return f"trawlwing.open_logbook({str(self._book.path)!r})"

    def tows(self, tows: Tows = None, *, since: Day = None, until: Day = None) -> list[dict[str, Any]]:
        """A summary for each tow, keyed as `tow` is in `trawlwing tows show --json`. `id` is its number."""
        return self._rows("summaries", tows, since, until)

    def catch(self, tows: Tows = None, *, since: Day = None, until: Day = None) -> list[dict[str, Any]]:
        """A row for each species of each tow: tow, species, weight_kg, started_utc, towing_s and kg_per_hour."""
        return self._rows("catch", tows, since, until)

    def alerts(self, tows: Tows = None, *, since: Day = None, until: Day = None) -> list[dict[str, Any]]:
        """A row for each change of an alert: tow, tick, utc, alert, priority, event, text and message."""
        return self._rows("alerts", tows, since, until)

    def orders(self, tows: Tows = None, *, since: Day = None, until: Day = None) -> list[dict[str, Any]]:
        """A row for each order: tow, tick, utc, origin, request, accepted, text and message."""
        return self._rows("orders", tows, since, until)

    def columns(self, tows: Tows = None, *, since: Day = None, until: Day = None) -> list[str]:
        """The names of the columns that `states` has for these tows."""
        return self._columns(self._select(tows, since, until))

    def states(
        self,
        tows: Tows = None,
        columns: str | Iterable[str] | None = None,
        *,
        since: Day = None,
        until: Day = None,
        as_shown: bool = False,
    ) -> dict[str, list[Any]]:
        """Columns of equal length, with a value for each tick: `tow`, and those asked for, or else all.

        Net depths that were later disproved, and what was worked out from them, are None unless `as_shown`.
        """
        numbers = self._select(tows, since, until)
        asked = self._columns(numbers) if columns is None else [columns] if isinstance(columns, str) else columns
        found: dict[str, list[Any]] = {name: [] for name in ("tow", *asked)}
        names, unseen = list(found), set(found) - set(tables.state_names(SCALARS))
        for tow in self._book.each_tow(numbers):
            for row in tables.state_rows(self._book, tow, names, as_shown):
                if unseen:
                    unseen -= row.keys()
                for name, column in found.items():
                    column.append(row.get(name))
        if unseen and found["tow"]:
            name = min(unseen)
            hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, self._columns(numbers), 1))
            raise InputError(f"these tows have no column {name!r}.{hint}")
        return found

    def _select(self, tows: Tows, since: Day, until: Day) -> list[int]:
        numbers = [tows] if isinstance(tows, int | Integral | str) else tows
        return select(self._book, numbers, since, until)

    def _rows(self, table: str, tows: Tows, since: Day, until: Day) -> list[dict[str, Any]]:
        return list(tables.table_rows(self._book, self._select(tows, since, until), table))

    def _columns(self, numbers: list[int]) -> list[str]:
        blocks = (block for tow in self._book.each_tow(numbers) for block in self._book.blocks("states", tow))
        return tables.state_names(dict.fromkeys(name for block in blocks for name in block))


def open_logbook(place: str | PathLike[str]) -> Logbook:
    """`place` is a data folder, or a backup of its log."""
    return Logbook(place)
