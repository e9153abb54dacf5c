"""Dates as people and loggers write them. 03/04/26 has three readings, and the caller must choose among them."""

import re
from datetime import UTC, datetime
from enum import StrEnum, auto
from functools import lru_cache

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIRST_SHORT_YEAR = 80  # two digits mean 1980 to 2079, since GPS is no older
_PARTS = re.compile(r"[0-9]+|[a-z]{3,}")
_ORDINAL = re.compile(r"([0-9]{2})\+([0-9]{3})")  # the year, and the day of the year


class DateOrder(StrEnum):
    DMY = auto()
    MDY = auto()
    YMD = auto()


Midnights = dict[DateOrder, float]  # the start of a day in seconds since 1970, by each order that makes it a date


@lru_cache(maxsize=64)
def midnights_of(text: str) -> Midnights:
    """Empty if it is no date. A month may be named in English, and a weekday is passed over."""
    if ordinal := _ORDINAL.fullmatch(text):
        return {DateOrder.YMD: (_midnight_s(ordinal[1], "1", "1") or 0) + (int(ordinal[2]) - 1) * DAY_S}
    parts = [part for part in _PARTS.findall(text.lower()) if part.isdigit() or part[:3] in _MONTHS]
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    found: Midnights = {}
    for order in DateOrder if len(parts) == 3 else ():
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        never_written = order is DateOrder.MDY and "." in text and month.isdigit()
        if not never_written and (midnight_s := _midnight_s(year, month, day)) is not None:
            found[order] = midnight_s
    return found


def _midnight_s(year: str, month: str, day: str) -> float | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= _FIRST_SHORT_YEAR else 2000
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return datetime(century + int(year), number, int(day), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        return None
