"""The dates in another program's log: which way round they are written, where they leap, and when a stretch began."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from statistics import median_low
from typing import NamedTuple

from trawlwing.drivers.clocks import is_satellite_clock, read_clock, read_midnight_s
from trawlwing.drivers.log_file import LogLine
from trawlwing.drivers.prefixes import Stamp
from trawlwing.files.dates import DAY_S, DateOrder

GPS_ROLLOVER_S = 1024 * 7 * DAY_S  # an old receiver's date is behind by this much
_LONGEST_PAUSE_S = 1800.0  # a longer one starts a new stretch
_LONGEST_STEP_BACK_S = 600.0  # a clock that goes back by less was corrected; by more, another recording begins
_STEP_BACK_TOLD_S = 60.0  # a smaller step back gets no warning
# A ship's clock that changes time zone moves by whole half hours, give or take the slack.
_ZONE_STEP_S, _ZONE_SLACK_S, _WIDEST_ZONE_S = 1800.0, 30.0, 14 * 3600.0
_DOUBTFUL_ZONE_S = 10 * 3600.0  # from here, a ship's clock may as well be ahead of UTC as behind it
_LATEST_UTC_S = 2**33  # in the year 2242: a later date is damage
_SAMPLES = 5  # of each clock, of which the median dates a stretch
_DATING_LINES = 2000  # once a date is found, a better one is sought no further than this
_LOGGER = b"logger"

Warn = Callable[[str], None]


def text_of(utc_s: float) -> str:
    return f"{datetime.fromtimestamp(0, UTC) + timedelta(seconds=utc_s):%Y-%m-%d %H:%M}"


def date_order(lines: Iterable[LogLine], given: DateOrder | None) -> DateOrder | str:
    """The order in which the logger writes dates such as 03/04/2026; or, if nothing settles it, what is in doubt.

    It is settled by a date with one reading, by a date in a sentence, by a step over midnight, or else by `given`.
    """
    possible, last = set(DateOrder), Stamp(0.0)
    firsts: dict[tuple[float, ...], LogLine] = {}  # the first line of each date
    for line in lines:
        if line.stamp is None or not (days := line.stamp.midnights):
            continue
        firsts.setdefault(tuple(days.values()), line)
        likely = set(days)
        if (stated_s := read_midnight_s(line.data)) is not None:
            likely = {order for order in days if abs(days[order] - stated_s) <= DAY_S} or likely
        if last.midnights and last.seconds - line.stamp.seconds > DAY_S - _LONGEST_PAUSE_S:
            likely = {order for order in likely if days[order] - last.midnights.get(order, 0) == DAY_S} or likely
        possible, last = possible & likely or possible, line.stamp
    if given in possible:
        return DateOrder(given)
    for line in firsts.values():
        assert line.stamp is not None
        days = {order: day_s for order, day_s in (line.stamp.midnights or {}).items() if order in possible}
        if len(set(days.values())) > 1:
            readings = " or ".join(f"{text_of(day_s)[:10]} (--date-order {order})" for order, day_s in days.items())
            return f"the date in line {line.number} could be {readings}"
    return min(possible)


def with_dates(lines: Iterable[LogLine], order: DateOrder) -> Iterator[LogLine]:
    for line in lines:
        if line.stamp and line.stamp.midnights and order in line.stamp.midnights:
            yield line._replace(stamp=Stamp(line.stamp.midnights[order] + line.stamp.seconds, dated=True))
        else:
            yield line


class _Leap(NamedTuple):
    """A date that has leapt, until the next reading of its clock shows whether that was a wild value."""

    line_index: int  # of the first line after the leap
    to_s: float


def find_breaks(lines: Iterable[LogLine], warn: Warn) -> Iterator[int]:
    """The index of each line that starts a new stretch: after a long pause, or where recordings were joined.

    Each dated clock is followed by itself. A reading that leaps is held until that clock's next one. If the next is
    near the leap, a stretch starts there; if not, the leap was one wild value. If another clock runs on steadily
    meanwhile, the one that leapt was only set, and no stretch starts.
    """
    last_s: dict[bytes, float | None] = {}  # by dated clock; None for one not yet heard in this stretch
    first_s: dict[bytes, float] = {}
    leaps: dict[bytes, _Leap] = {}
    times_s: dict[bytes, float] = {}  # of day, by every clock
    latest_s: float | None = None
    # Where any clock first leapt since the last steady date. A sentence with the new date may come a few lines later.
    first_leap_index: int | None = None
    for index, line in enumerate(lines):
        if line.stamp and line.stamp.dated:
            name, now_s = _LOGGER, line.stamp.seconds
        elif clock := read_clock(line.data):
            name, time_s = clock
            if (
                first_leap_index is None
                and abs(math.remainder(time_s - times_s.get(name, time_s), DAY_S)) > _STEP_BACK_TOLD_S
            ):
                first_leap_index = index
            times_s[name] = time_s
            if (midnight_s := read_midnight_s(line.data)) is None:
                continue
            now_s = midnight_s + time_s
        else:
            continue
        before_s = last_s.get(name, latest_s)
        if before_s is None:
            steady = True
        elif name in last_s:
            steady = _goes_on(now_s - before_s) and not (before_s - _STEP_BACK_TOLD_S > now_s == first_s[name])
        else:
            steady = abs(math.remainder(now_s - before_s, GPS_ROLLOVER_S)) < _WIDEST_ZONE_S
        leap = leaps.pop(name, None)
        if leap and before_s is not None and abs(now_s - leap.to_s) < abs(now_s - before_s) / 2:
            yield leap.line_index
            last_s, first_s, leaps = dict.fromkeys(last_s), {name: leap.to_s}, {}
        elif not steady:
            leaps[name] = _Leap(index if first_leap_index is None else first_leap_index, now_s)
            continue
        elif before_s is not None and name in last_s:
            if _STEP_BACK_TOLD_S < before_s - now_s < _WIDEST_ZONE_S:
                warn(f"the clock goes back {(before_s - now_s) / 60:.0f} min at line {line.number}. Time runs on")
            for other, leap in leaps.items():  # this clock ran on, so the other was only set
                last_s[other] = first_s[other] = leap.to_s
            leaps.clear()
        first_s.setdefault(name, now_s)
        last_s[name], latest_s, first_leap_index = now_s, now_s, None


def _goes_on(step_s: float) -> bool:
    step_s = math.remainder(step_s, GPS_ROLLOVER_S)
    zone_put_back = -_WIDEST_ZONE_S < step_s < 0 and abs(math.remainder(step_s, _ZONE_STEP_S)) < _ZONE_SLACK_S
    return zone_put_back or -_LONGEST_STEP_BACK_S <= step_s <= _LONGEST_PAUSE_S


class Start(NamedTuple):
    utc_s: float | None
    time_of_day_s: float | None  # which may be known without a date


def start_of(timed: Iterable[tuple[float, LogLine]], warn: Warn) -> Start:
    """When t was 0: by the logger; else by a GPS; else by the date of another device and the hour of a GPS."""
    found: dict[str, list[float]] = defaultdict(list)
    for index, (t, line) in enumerate(timed):
        if line.stamp:
            found["logger" if line.stamp.dated else "time"].append(line.stamp.seconds - t)
        if clock := read_clock(line.data):
            satellite = is_satellite_clock(clock[0])
            found["gps time" if satellite else "time"].append((clock[1] - t) % DAY_S)
            if (midnight_s := read_midnight_s(line.data)) is not None:
                found["gps" if satellite else "device"].append(midnight_s + clock[1] - t)
        if index % _DATING_LINES == _DATING_LINES - 1:
            if found.keys() & {"logger", "gps", "device"}:
                break
            found = defaultdict(list, {clock: some[:_SAMPLES] for clock, some in found.items()})
    starts = {clock: median_low(some[:_SAMPLES]) for clock, some in found.items()}
    utc_s = starts.get("logger", starts.get("gps", starts.get("device")))
    if utc_s is not None and not 0 <= utc_s < _LATEST_UTC_S:
        utc_s = None
    if utc_s is not None and "gps time" in starts:
        behind_s = math.remainder(starts["gps time"] - utc_s, DAY_S)
        if "logger" not in starts:
            utc_s += behind_s
            if abs(behind_s) > _DOUBTFUL_ZONE_S:
                warn(f"its date is from a clock {abs(behind_s) / 3600:.0f} h off the GPS, so it may be a day out")
        elif abs(behind_s) > _LONGEST_STEP_BACK_S:
            warn(f"the logger's times are taken as UTC, though they are {abs(behind_s) / 3600:.1f} h off the GPS")
    return Start(utc_s, starts.get("gps time", starts.get("time")))
