"""The rate limit. A sender that is too fast is first held back, which loses nothing, and then shed."""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable

from trawlwing.drivers.nmea2000.actisense import AnyFramer

Label = Callable[[list[bytes]], list[bytes]]

MAX_LINES_PER_S = 5000
HOLD_BACK_S = 20.0  # the longest that lines are made to wait; after it, fresh lines count for more than all lines

_BENCH_LINES_PER_S = 250  # per second of a clock that runs faster than real time
_LINE_BYTES = 128  # bytes with no line end cost time too
_CHUNK_BYTES = 4096
_SHED_BYTES = 1 << 22
_SHED_PERIOD_S = 0.05
_NOTICE_S = 2.0  # a burst is not a flood, and a pause is not its end
_LINE_END = re.compile(rb"[\r\n]+")


class Inlet:
    """One allowance for a link, shared by all who send to it. It can be saved up for one second."""

    def __init__(self, clock: Callable[[], float], deliver: Callable[[list[bytes]], None], hold_back_s: float) -> None:
        self.shed = 0
        self._clock = clock
        self._deliver = deliver
        self._hold_back_s = hold_back_s
        self._allowance = float(MAX_LINES_PER_S)
        self._real_t, self._clock_t = time.monotonic(), clock()
        self._first_over_t = self._last_over_t = -float("inf")

    @property
    def flooding(self) -> bool:
        return self._over_for(min(_NOTICE_S, self._hold_back_s))

    @property
    def shedding(self) -> bool:
        return self._over_for(self._hold_back_s)

    async def pump(self, read: Callable[[int], Awaitable[bytes]], label: Label = lambda lines: lines) -> None:
        """Passes on lines until `read` gives nothing. An unfinished last line is dropped."""
        framer = AnyFramer()
        while chunk := await read(_SHED_BYTES if (shedding := self.shedding) else _CHUNK_BYTES):
            self._refill()
            if shedding:
                framer = self._keep_newest(framer, chunk, label)
                await asyncio.sleep(_SHED_PERIOD_S)
                continue
            self._spend(label(framer.feed(chunk)), len(chunk))
            if self._allowance < 0:
                self._note_excess()
                await asyncio.sleep(max(0.005, -self._allowance / MAX_LINES_PER_S))
            elif len(chunk) == _CHUNK_BYTES:
                await asyncio.sleep(0)  # more is waiting, so the next read would not give way to the control loop

    def _keep_newest(self, framer: AnyFramer, chunk: bytes, label: Label) -> AnyFramer:
        allowed = max(1, int(self._allowance))
        if len(chunk) > allowed * _LINE_BYTES:
            line_end = _LINE_END.search(chunk, len(chunk) - allowed * _LINE_BYTES)
            cut = line_end.end() if line_end else len(chunk)
            self.shed += chunk.count(b"\n", 0, cut) or chunk.count(b"\r", 0, cut)
            self._note_excess()
            framer, chunk = AnyFramer(), chunk[cut:]
        lines = framer.feed(chunk)
        if len(lines) > allowed:
            self.shed += len(lines) - allowed
            self._note_excess()
        self._spend(label(lines[-allowed:]), len(chunk))
        return framer

    def _spend(self, lines: list[bytes], size: int) -> None:
        self._allowance -= max(len(lines), size / _LINE_BYTES)
        if lines:
            self._deliver(lines)

    def _refill(self) -> None:
        real_t, clock_t = time.monotonic(), self._clock()
        earned = max((real_t - self._real_t) * MAX_LINES_PER_S, (clock_t - self._clock_t) * _BENCH_LINES_PER_S)
        self._allowance = min(self._allowance + earned, MAX_LINES_PER_S)
        self._real_t, self._clock_t = real_t, clock_t

    def _note_excess(self) -> None:
        if self._real_t - self._last_over_t > _NOTICE_S:
            self._first_over_t = self._real_t
        self._last_over_t = self._real_t

    def _over_for(self, duration_s: float) -> bool:
        recent = time.monotonic() - self._last_over_t <= _NOTICE_S
        return recent and self._last_over_t - self._first_over_t >= duration_s
