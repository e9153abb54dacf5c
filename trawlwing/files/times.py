"""A table's column of times, of which only the steps matter: seconds, times of day, or dates written in any order."""

import re
from array import array
from itertools import pairwise
from math import inf
from typing import NamedTuple

from trawlwing.files.dates import DAY_S, DateOrder, Midnights, midnights_of
from trawlwing.files.tables import Row, Table

_MOMENT = re.compile(
    r"""(?P<date>.*?)[\sT,_]*(?P<korean>오전|오후)?\s*
    (?P<hours>[01]?\d|2[0-4]):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-6]\d(?:[.,]\d+)?))?
    \s*(?:(?P<half>[ap])\.?m\.?)?
    \s*(?:z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_min>\d\d)?)?""",
    re.IGNORECASE | re.VERBOSE,
)
_DATE_ALONE = re.compile(r"\d{1,4}([./-])\w{1,9}\1(?:\d\d|\d{4}|\d)")
_MOST_DATES = 10_000


class _Day(NamedTuple):
    first: int  # the index of its first row
    midnights: Midnights
    midnights_passed: int = 0  # before that row, and so already counted in its seconds


class Times:
    """Takes the rows one by one. The date may stand with the time, or in a column named `date`."""

    def __init__(self, table: Table, column: str) -> None:
        self._table, self._column = table, column
        self._seconds = array("d")  # as given, or into the day
        self._days: list[_Day] = []
        self._date = ""
        self._midnights_passed = 0  # by times of day that have no date
        self._last_into_day_s = -inf  # in UTC, so a zone can put it under 0 or over a day

    def add(self, row: Row) -> None:
        table = self._table
        text = table.text(row, self._column)
        if ":" not in text and _DATE_ALONE.fullmatch(text):  # as a spreadsheet writes midnight
            text += " 0:00"
        if ":" not in text and not self._days:
            self._seconds.append(table.number(row, self._column))
            return
        found = _MOMENT.fullmatch(text)
        if found is None or (found["date"][-1:].isdigit() and found.end("date") == found.start("hours")):
            raise table.error(row, f"{text[:40]!r} is not a time. Give seconds, or a time like 2024-03-01 12:00:00")
        seconds = _into_day_s(found)
        if date := found["date"] or table.text(row, "date"):
            self._note_date(row, date)
        elif self._last_into_day_s - seconds > DAY_S / 2:
            self._midnights_passed += 1
        self._last_into_day_s = seconds
        self._seconds.append(seconds + self._midnights_passed * DAY_S)

    def seconds(self) -> "array[float]":
        """Call it once, at the end. Of the orders that read every date, the one with the shortest steps is taken."""
        days = self._days
        orders = [order for order in DateOrder if all(order in day.midnights for day in days)]
        if not orders:
            raise self._table.error(self._table.header, "the dates mix the orders of day and month. Write them alike")
        order = min(orders, key=lambda each: sum(abs(b.midnights[each] - a.midnights[each]) for a, b in pairwise(days)))
        for day, following in pairwise([*days, _Day(len(self._seconds), {})]):
            counted_s = (day.midnights_passed - days[0].midnights_passed) * DAY_S
            if later_s := day.midnights[order] - days[0].midnights[order] - counted_s:
                for index in range(day.first, following.first):
                    self._seconds[index] += later_s
        return self._seconds

    def _note_date(self, row: Row, date: str) -> None:
        if date != self._date:
            self._date, midnights = date, midnights_of(date)
            if not midnights or len(self._days) >= _MOST_DATES:
                problem = f"is one of over {_MOST_DATES:,} dates" if midnights else "is not a date"
                raise self._table.error(row, f"{date[:40]!r} {problem}")
            self._days.append(_Day(len(self._seconds), midnights, self._midnights_passed))


def _into_day_s(found: re.Match[str]) -> float:
    hours = int(found["hours"])
    if half := found["half"] or found["korean"]:
        hours = hours % 12 + 12 * (half in ("p", "P", "오후"))
    seconds = 3600 * hours + 60 * int(found["minutes"]) + float((found["seconds"] or "0").replace(",", "."))
    zone_s = 3600 * int(found["zone_h"] or 0) + 60 * int(found["zone_min"] or 0)
    return seconds + (zone_s if found["sign"] == "-" else -zone_s)
