"""Another program's log as timed lines, for replay: by the logger's time, or else by a clock inside the sentences."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from statistics import median

from trawlwing.drivers.clocks import read_clock
from trawlwing.drivers.log_file import LogLine
from trawlwing.files.dates import DAY_S

_BLOCK_LINES = 2000
_JITTER_S = 10.0  # a clock that goes back by less is only out of order; by more, it has been set
_JUMP_S = 60.0  # a longer step counts against a clock when the steadiest is chosen
_MOST_OF_BLOCK = 0.8  # of the longest span of lines that any clock covers
_WILD_START_S = 3600.0  # a first reading this far from the next is from before the clock was set
_BAD_DATE_S = 7 * DAY_S  # across a longer step, only the time of day is believed
NO_TIMES = "it has no times, so its commonest sentence is taken to come once a second"
_LOGGER = b"logger"

_Marks = list[tuple[int, float]]  # a line's index in its block, and seconds


def timed_lines(
    lines: Iterator[LogLine], on_guess: Callable[[], object] | None = None
) -> Iterator[tuple[float, LogLine]]:
    """Pairs of seconds since the first line, and the line. `on_guess` is called if no clock can time them."""
    return _Timeline(on_guess).follow(lines)


class _Timeline:
    """Times a block of lines at a time by the steadiest clock in it, so it holds two blocks at most."""

    def __init__(self, on_guess: Callable[[], object] | None) -> None:
        self._on_guess = on_guess
        self._t = 0.0  # of the first line in hand
        self._spacing_s: float | None = None  # between lines, when last known

    def follow(self, lines: Iterator[LogLine]) -> Iterator[tuple[float, LogLine]]:
        block: list[LogLine] = []
        while True:
            fresh = list(islice(lines, _BLOCK_LINES))
            block += fresh
            finished = len(fresh) < _BLOCK_LINES
            times, last_anchor = self._times(block, finished)
            # The lines from the last anchor on are timed again with the next block, which so joins on exactly.
            done = len(block) if finished else max(last_anchor, len(block) - _BLOCK_LINES, 1)
            yield from zip(times[:done], block, strict=False)
            if finished:
                return
            self._t, block = times[done], block[done:]

    def _times(self, block: list[LogLine], finished: bool) -> tuple[list[float], int]:
        """Each line's time, and the index of the last that a clock timed."""
        name, anchors = _steadiest(block, finished)
        steps = [(b - a, after_s - before_s) for (a, before_s), (b, after_s) in pairwise(anchors)]
        usual_s = median(step_s for _, step_s in steps) if steps else 0.0
        # Lines are spread evenly from one tick of the clock to the next, but not across a silence.
        spreads_s = [0.0 if name == _LOGGER else min(step_s, 2 * usual_s) for _, step_s in steps]
        if usual_s:
            self._spacing_s = sum(min(step_s, 2 * usual_s) for _, step_s in steps) / sum(count for count, _ in steps)
        spacing_s = self._spacing_s or (0.0 if anchors else self._guess_spacing_s(block))
        first, last = (anchors[0][0], anchors[-1][0]) if anchors else (0, 0)
        loose_s = 0.0 if name == _LOGGER else spacing_s
        times = [self._t + index * loose_s for index in range(first)]
        t = self._t + first * loose_s
        for (count, step_s), spread_s in zip(steps, spreads_s, strict=True):
            times += (t + spread_s * index / count for index in range(count))
            t += step_s
        times += (t + index * loose_s for index in range(len(block) - last))
        return times, last

    def _guess_spacing_s(self, block: list[LogLine]) -> float:
        if not block:
            return 0.0
        if self._on_guess:
            self._on_guess()
            self._on_guess = None
        return max(Counter(line.data.partition(b",")[0] for line in block).values()) / len(block)


def _steadiest(block: list[LogLine], finished: bool) -> tuple[bytes, _Marks]:
    """The logger's clock; or, among those that tick through most of the block, the one that jumps least."""
    logged = [(index, line.stamp.seconds) for index, line in enumerate(block) if line.stamp]
    if len(logged) > len(block) / 2:
        return _LOGGER, _anchors(logged, finished)
    readings: dict[bytes, _Marks] = defaultdict(list, {b"tag": logged})
    for index, line in enumerate(block):
        if clock := read_clock(line.data):
            readings[clock[0]].append((index, clock[1]))
    clocks = {name: anchors for name, marks in readings.items() if len(anchors := _anchors(marks, finished)) > 1}
    spans = {name: anchors[-1][0] - anchors[0][0] for name, anchors in clocks.items()}

    def merit(name: bytes) -> tuple[bool, int, bool, int]:
        jumps = sum(not 0 < b - a < _JUMP_S for (_, a), (_, b) in pairwise(clocks[name]))
        return spans[name] > _MOST_OF_BLOCK * max(spans.values()), -jumps, clocks[name][0][0] == 0, len(clocks[name])

    name = max(clocks, key=merit, default=b"")
    return name, clocks.get(name, [])


def _anchors(marks: _Marks, finished: bool) -> _Marks:
    """The lines at which a clock moves on, with the seconds that it has run. A lone wild reading is dropped."""
    opening_s = [abs(_elapsed_s(before_s, after_s)) for (_, before_s), (_, after_s) in pairwise(marks[:3])]
    if len(opening_s) == 2 and opening_s[0] > _WILD_START_S + opening_s[1]:
        marks = marks[1:]
    if not marks:
        return []
    anchors, last_s = [(marks[0][0], 0.0)], marks[0][1]
    for place, (index, clock_s) in enumerate(marks[1:], 2):
        step_s = _elapsed_s(last_s, clock_s)
        if abs(step_s) > _JITTER_S:
            # Only the next reading can tell a gap from a wild value.
            wild = abs(_elapsed_s(last_s, marks[place][1])) < abs(step_s) / 2 if place < len(marks) else not finished
            if wild:
                continue
        elif step_s <= 0:
            continue
        anchors.append((index, anchors[-1][1] + max(step_s, 0.0)))
        last_s = clock_s
    return anchors


def _elapsed_s(before_s: float, after_s: float) -> float:
    """Where a date is missing or incredible, the nearest time with that time of day."""
    step_s = after_s - before_s
    return step_s if min(before_s, after_s) > 2 * DAY_S and abs(step_s) < _BAD_DATE_S else math.remainder(step_s, DAY_S)
