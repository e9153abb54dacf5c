"""Net depths that the core showed, and later found to be false.

The state of one tick carries `disproved_s`: the net depths of so many seconds before it were false. The stored states
stay as they were shown. Each tow notes which of its ticks were disproved, and its figures leave them out.

A greatest depth cannot be taken back out of a running total. So a tow keeps a second tally, `settled`, of the depths
that are too old to be disproved. After a disproof, its figures are that tally plus the recent ticks that still stand.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from trawlwing.towlog.blocks import Row

LONGEST_DISPROOF_S = 1800.0
_ROUNDING_S = 0.06  # the log keeps five digits of disproved_s

# The columns of the state that are the net's depth, or are worked out from it.
FROM_NET_DEPTH = (
    "net_depth_m",
    "net_depth_interval_m",
    "net_depth_source",
    "sink_rate_m_s",
    "clearance_m",
    "expected_miss_m",
    "layback_m",
    "net_latitude_deg",
    "net_longitude_deg",
)
_TALLIED = ("phase", "net_depth_m", "clearance_m", "target_depth_m")


@dataclass(slots=True)
class Shown:
    """What a tow's depth figures take from one tick."""

    tick: int
    clock_s: float
    seen_s: float
    row: Row


class RecentDepths:
    """The ticks that may yet be disproved, oldest first."""

    def __init__(self) -> None:
        self.ticks: deque[Shown] = deque()
        self._clock_s = 0.0

    def add(self, row: Row, step_s: float, seen_s: float) -> list[Shown]:
        """Gives the depths that this tick disproves, and forgets their values."""
        self._clock_s += step_s
        false = []
        if row.get("disproved_s"):
            since_s = self._clock_s - row["disproved_s"] - _ROUNDING_S
            false = [one for one in self.ticks if one.clock_s >= since_s and one.row.get("net_depth_m") is not None]
        for shown in false:
            shown.row = {}
        self.ticks.append(Shown(row["tick"], self._clock_s, seen_s, {name: row.get(name) for name in _TALLIED}))
        return false

    def settle(self) -> Iterator[Shown]:
        """Removes and gives those that are now too old to be disproved."""
        while self.ticks[0].clock_s < self._clock_s - LONGEST_DISPROOF_S - _ROUNDING_S:
            yield self.ticks.popleft()


def with_ticks(spans: list[list[int]], ticks: list[int]) -> list[list[int]]:
    """Spans of [first, last], in order and joined where they touch."""
    joined: list[list[int]] = []
    for first, last in sorted([*spans, *([tick, tick] for tick in ticks)]):
        if joined and first <= joined[-1][1] + 1:
            joined[-1][1] = max(joined[-1][1], last)
        else:
            joined.append([first, last])
    return joined


def without_false_depths(row: Row) -> Row:
    return row | {name: None for name in FROM_NET_DEPTH if name in row} if row["disproved"] else row
