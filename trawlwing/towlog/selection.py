"""Choosing tows by number and by date, for the command line and for Python alike."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime

from trawlwing.errors import InputError
from trawlwing.towlog.logbook import Logbook

_NUMBERS = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")


def numbers_named(book: Logbook, words: Iterable[str]) -> list[int]:
    """Each word is a number, a range such as 3-9, a list of those with commas, `last` or `all`."""
    known, numbers = book.dates(), list[int]()
    for word in (part.strip() for each in words for part in each.lower().strip(",").split(",")):
        named = _NUMBERS.fullmatch(word)
        if word in ("all", "last"):
            numbers += known if word == "all" else [book.tow()["id"]]
        elif named is None:
            raise InputError(f"{word!r} is not a tow: give its number from trawlwing tows list, a range, last or all")
        elif named[2] is None:
            numbers.append(int(named[1]))
        elif within := [number for number in known if int(named[1]) <= number <= int(named[2])]:
            numbers += within
        else:
            raise InputError(f"{book.path} has no tow from {named[1]} to {named[2]}")
    return numbers


def select(
    book: Logbook, numbers: Iterable[int] | None, since: date | str | None = None, until: date | str | None = None
) -> list[int]:
    """Those of `numbers`, or of all, that started from `since` to `until`. Both are whole days in UTC, and count."""
    known, first, last = book.dates(), _day(since or date.min), _day(until or date.max)
    if first > last:
        raise InputError(f"the first date, {first}, is after the last, {last}")
    chosen = list(known if numbers is None else dict.fromkeys(numbers))
    for number in chosen:
        if number not in known:
            raise InputError(f"{book.path} has no tow {number!r}")
    return [int(number) for number in chosen if first <= known[number] <= last]


def _day(day: date | str) -> str:
    if isinstance(day, datetime):
        day = (day.astimezone(UTC) if day.tzinfo else day).date()
    try:
        return date.fromisoformat(str(day).strip()).isoformat()
    except ValueError:
        raise InputError(f"{day!r} is not a date. Write it like 2026-03-19") from None
