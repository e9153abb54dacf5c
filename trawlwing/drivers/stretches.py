"""Recordings cut into stretches, each unbroken and on its own date, and gathered into the periods that they cover."""

import hashlib
import heapq
import logging
import pickle
import re
import tempfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import IO

from trawlwing.drivers.clocks import read_clock
from trawlwing.drivers.dating import GPS_ROLLOVER_S, date_order, find_breaks, start_of, text_of, with_dates
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.log_file import LogLine, read_log
from trawlwing.drivers.recordings import NO_TIMES, timed_lines
from trawlwing.errors import InputError
from trawlwing.files.dates import DAY_S, DateOrder, midnights_of

_log = logging.getLogger(__name__)

MAX_STRETCHES = 20_000  # in one file
_CHUNK_LINES = 2000
_SEAM_S = 10.0  # by so much a file may seem to overlap the one that it continues
_MOST_REMARKS = 5  # about one file
_SENTENCE = re.compile(rb"(?:^|\\)[$@!][A-Z0-9]{4,10},")
_DATE_IN_NAME = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})[-_.]?([0-9]{2})[-_.]?([0-9]{2})")


@dataclass(frozen=True)
class Stretch:
    """Lines of one link, with no long pause and no leap of the date."""

    file: str  # its name, for people
    link: str
    dialect: Dialect | None
    start_utc_s: float | None
    length_s: float
    lines: int
    read: Callable[[], Iterator[tuple[float, bytes]]]  # pairs of seconds since the start, and a line
    kinds: tuple[bytes, ...] = ()  # of sentence, the commonest first
    digest: bytes = b""
    ends_file: bool = True
    doubt: str = "it states no date. Give one with --date"  # why it has no start, if it has none

    @property
    def span_s(self) -> tuple[float, float]:
        return self.start_utc_s or 0.0, (self.start_utc_s or 0.0) + self.length_s

    def continues(self, before: "Stretch") -> bool:
        alike = self.link == before.link or (bool(self.kinds) and self.kinds[0] in before.kinds)
        return alike and self.dialect == before.dialect and self.span_s[0] > before.span_s[1] - _SEAM_S


@dataclass
class Surveyor:
    """Reads each file once, into a temporary file from which any stretch of it can be played, in any order."""

    order: DateOrder | None = None  # for dates that could be read in several
    given_utc_s: float | None = None  # for recordings that state no date
    _spool: IO[bytes] = field(default_factory=tempfile.TemporaryFile)

    def close(self) -> None:
        self._spool.close()

    def survey(self, path: Path, dialect: Dialect | None = None) -> list[Stretch]:
        """Empty if the file holds no lines."""
        remarks: dict[str, None] = {}
        warn = remarks.setdefault
        chunks, count, several_readings = self._keep(read_log(path))
        stored = partial(self._lines, chunks)
        order = date_order(stored(0, count), self.order) if several_readings else None

        def lines(first: int, stop: int) -> Iterator[LogLine]:
            return with_dates(stored(first, stop), order) if isinstance(order, DateOrder) else stored(first, stop)

        breaks = list(islice(find_breaks(lines(0, count), warn), MAX_STRETCHES))
        if len(breaks) == MAX_STRETCHES:
            raise InputError(f"{path} cannot be dated: its clock leaps more than {MAX_STRETCHES:,} times")
        stretches = []
        for first, stop in pairwise(sorted({0, *breaks, count})):
            stretch = self._stretch(path, dialect, partial(lines, first, stop), warn)
            stretch = replace(stretch, ends_file=stop == count)
            stretches.append(stretch if isinstance(order, DateOrder | None) else replace(stretch, doubt=order))
        for remark in islice(remarks, _MOST_REMARKS if any(stretch.kinds for stretch in stretches) else 0):
            _log.warning("%s: %s.", path, remark)
        return stretches

    def _stretch(
        self, path: Path, dialect: Dialect | None, lines: Callable[[], Iterator[LogLine]], warn: Callable[[str], None]
    ) -> Stretch:
        start_s, time_of_day_s = start_of(timed_lines(lines()), warn)
        if start_s is None and self.given_utc_s is not None:
            given_s = self.given_utc_s
            start_s = given_s if time_of_day_s is None or given_s % DAY_S else given_s + time_of_day_s
        elif start_s is None and time_of_day_s is not None and (named := _DATE_IN_NAME.search(path.name)):
            for midnight_s in midnights_of("-".join(named.groups())).values():
                start_s = midnight_s + time_of_day_s
                warn(f"it states no date, so it is taken to start on the day in its name, at {text_of(start_s)} UTC")
        kinds, digest, count, length_s = Counter[bytes](), hashlib.sha256(), 0, 0.0
        for into_s, line in timed_lines(lines(), lambda: warn(NO_TIMES)):
            count, length_s = count + 1, into_s
            digest.update(line.data)
            if count <= _CHUNK_LINES and (line.stamp or _SENTENCE.search(line.data) or read_clock(line.data)):
                kinds[kind_of(line.data)] += 1

        def read() -> Iterator[tuple[float, bytes]]:
            return ((t, line.data) for t, line in timed_lines(lines()))

        commonest = tuple(kind for kind, _ in kinds.most_common(20))
        return Stretch(path.name, path.stem, dialect, start_s, length_s, count, read, commonest, digest.digest())

    def _keep(self, lines: Iterator[LogLine]) -> tuple[list[tuple[int, int]], int, bool]:
        """Where each chunk lies, the count of lines, and whether any date may have several readings."""
        chunks, count, several_readings = [], 0, False
        while chunk := list(islice(lines, _CHUNK_LINES)):
            data = zlib.compress(pickle.dumps(chunk), 1)
            try:
                chunks.append((self._spool.seek(0, 2), self._spool.write(data)))
            except OSError as error:
                raise InputError(f"cannot write in {tempfile.gettempdir()}: {error.strerror}") from None
            count += len(chunk)
            several_readings |= any(line.stamp and line.stamp.midnights for line in chunk)
        return chunks, count, several_readings

    def _lines(self, chunks: Sequence[tuple[int, int]], first: int, stop: int) -> Iterator[LogLine]:
        for at in range(first - first % _CHUNK_LINES, stop, _CHUNK_LINES):
            offset, size = chunks[at // _CHUNK_LINES]
            self._spool.seek(offset)
            yield from pickle.loads(zlib.decompress(self._spool.read(size)))[max(first - at, 0) : stop - at]


def kind_of(data: bytes) -> bytes:
    return data.partition(b",")[0][:12]


class Period:
    """Stretches that overlap or follow closely. Those that continue one another are one link."""

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        self.stretches = sorted(stretches, key=lambda stretch: stretch.span_s)
        self.start_utc_s = self.stretches[0].span_s[0]
        self.end_utc_s = max(stretch.span_s[1] for stretch in self.stretches)
        self.line_count = sum(stretch.lines for stretch in self.stretches)
        self._links: dict[str, list[Stretch]] = {}
        for stretch in self.stretches:
            continued = [link for link, earlier in self._links.items() if stretch.continues(earlier[-1])]
            name = stretch.link if stretch.link not in self._links else f"{stretch.link} {len(self._links) + 1}"
            link = stretch.link if stretch.link in continued else next(iter(continued), name)
            self._links.setdefault(link, []).append(stretch)

    def dialects(self) -> dict[str, Dialect]:
        return {link: first.dialect for link, (first, *_) in self._links.items() if first.dialect}

    def files(self, from_utc_s: float, to_utc_s: float) -> list[str]:
        within = (one for one in self.stretches if one.span_s[0] <= to_utc_s and one.span_s[1] >= from_utc_s)
        return list(dict.fromkeys(stretch.file for stretch in within))

    def lines(self) -> Iterator[RawLine]:
        """t starts at 0 and never falls."""
        return heapq.merge(*map(self._link_lines, self._links), key=lambda line: line.t)

    def _link_lines(self, link: str) -> Iterator[RawLine]:
        t = 0.0
        for stretch in self._links[link]:
            delay_s = stretch.span_s[0] - self.start_utc_s
            for into_s, data in stretch.read():
                t = max(t, delay_s + into_s)
                yield RawLine(t, link, data)


def periods(stretches: Sequence[Stretch], longest_pause_s: float) -> list[Period]:
    """In order of date. A second copy of a stretch is left out, and one with no date starts with the earliest."""
    dated = [stretch for stretch in stretches if stretch.start_utc_s is not None]
    latest_s = max((stretch.span_s[1] for stretch in dated), default=0.0)
    dated = [_unrolled(one, dated) if one.span_s[0] + GPS_ROLLOVER_S <= latest_s else one for one in dated]
    earliest_s = min((stretch.span_s[0] for stretch in dated), default=0.0)
    undated = (replace(stretch, start_utc_s=earliest_s) for stretch in stretches if stretch.start_utc_s is None)
    unique: dict[tuple[bytes, int], Stretch] = {}
    for stretch in chain(dated, undated):
        unique.setdefault((stretch.digest, round(stretch.span_s[0])), stretch)
    groups: list[list[Stretch]] = []
    end_s = 0.0
    for stretch in sorted(unique.values(), key=lambda stretch: stretch.span_s):
        if not groups or stretch.span_s[0] - end_s > longest_pause_s:
            groups.append([])
        groups[-1].append(stretch)
        end_s = max(end_s, stretch.span_s[1])
    return list(map(Period, groups))


def _unrolled(stretch: Stretch, others: Sequence[Stretch]) -> Stretch:
    """A GPS whose week counter has rolled over is known by the recordings that were made beside it."""
    start_s, end_s = (each + GPS_ROLLOVER_S for each in stretch.span_s)
    if not any(other.span_s[0] <= end_s and start_s <= other.span_s[1] for other in others):
        return stretch
    _log.warning("%s: its GPS date is 1,024 weeks behind, and is taken as %s.", stretch.file, text_of(start_s))
    return replace(stretch, start_utc_s=start_s)
