"""The time that a logger wrote before each line."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from trawlwing.files.dates import Midnights, midnights_of


class Stamp(NamedTuple):
    seconds: float  # since 1970 if dated, else since some midnight
    dated: bool = False
    midnights: Midnights | None = None  # of a date such as 03/04/2026, which only the whole file can settle


def time_of_day_s(hours: bytes, minutes: bytes, seconds: bytes) -> float:
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(b",", b"."))


def _dated(match: re.Match[bytes]) -> Stamp:
    year, month, day, hours, minutes, seconds, zone = match.groups(b"")
    try:
        midnight = datetime.fromisoformat(
            f"{int(year):04d}-{int(month):02d}-{int(day):02d}T00:00{zone.decode() or 'Z'}"
        )
        return Stamp(midnight.astimezone(UTC).timestamp() + time_of_day_s(hours, minutes, seconds), dated=True)
    except (ValueError, OverflowError):
        return Stamp(time_of_day_s(hours, minutes, seconds))


def _undated(match: re.Match[bytes]) -> Stamp:
    date, hours, minutes, seconds, half, year = match.groups(b"")
    shift_h = (12 * (half.upper() == b"PM") - 12 * (int(hours) == 12)) if half else 0
    return Stamp(
        time_of_day_s(hours, minutes, seconds) + 3600 * shift_h, midnights=midnights_of((date + year).decode())
    )


def _unix(match: re.Match[bytes]) -> Stamp:
    return Stamp(float(match[1] + b"." + (match[2] or b"0")), dated=True)


_TIME = rb"(\d\d?):(\d\d):(\d\d(?:\.\d{1,9}|,\d{3}(?!\d))?)"
_END = rb"(?:\]|\"?[ \t,;|>:])[ \t,;|>]*"
_OTHER_DATE = (
    rb"\d\d?[./-]\d\d?[./-]\d{2,4}|\d{4}\.\d\d\.\d\d|\d\d?[ -][A-Za-z]{3}[ -]\d{2,4}"
    rb"|[A-Za-z]{3} [A-Za-z]{3} +\d\d?|\d\d\+\d{3}"
)
_FORMS: tuple[tuple[bytes, Callable[[re.Match[bytes]], Stamp]], ...] = (
    (
        rb"(?:[A-Za-z]\w{0,30}[ \t])?[\[\"]?(\d{4})[-/](\d\d)[-/](\d\d)[T \t,;_]" + _TIME + rb"(Z|[+-]\d\d:?\d\d)?",
        _dated,
    ),
    (rb"[\[\"]?(?:(" + _OTHER_DATE + rb")[ \t,;:]+)?" + _TIME + rb"(?: ?([AaPp][Mm]))?( \d{4}(?=\]))?", _undated),
    (rb"\[?(\d{10})\.?(\d{0,9})", _unix),
)
_PREFIXES = [(re.compile(pattern + _END).match, read) for pattern, read in _FORMS]
_LABELS = re.compile(rb"(?:[A-Za-z][\w.-]{0,30}[ \t,;]+){1,3}(?=\"?[$@!\\])")  # a port's or protocol's name
_QUOTED = re.compile(rb'"([^"]*)"')
_TAG_TIME = re.compile(rb"\\(?:[^\\]*,)?c:(\d{10})(\d{3})?[,*]")


def split_prefix(line: bytes) -> tuple[Stamp | None, bytes]:
    """The logger's time if there is one, and the line as it was on the wire."""
    if line.startswith((b"$", b"@")):
        return None, line
    stamp = None
    for match_prefix, read in _PREFIXES:
        if match := match_prefix(line):
            stamp, line = read(match), line[match.end() :]
            if labels := _LABELS.match(line):
                line = line[labels.end() :]
            break
    if quoted := _QUOTED.fullmatch(line):
        line = quoted[1]
    if stamp is None and (tag := _TAG_TIME.match(line)):
        stamp = _unix(tag)
    return stamp, line
