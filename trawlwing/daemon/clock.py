"""The core's time, which no setting of the PC's clock can disturb, and the date that goes with it."""

import asyncio
import time
from contextlib import suppress

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.system.power import monotonic_s

_TURNS_TO_READ = 3  # of the event loop, from a readable port to its lines
_LONGEST_READING_S = 0.1  # if reading the two clocks takes longer, the process was descheduled between them
_STEP_S = 5.0  # a smaller change of the PC's clock is followed without a caution
_STEP_SHOWN_S = 20.0


class Clock:
    def __init__(self, speed: float) -> None:
        self.speed = speed
        self._start_s = monotonic_s()
        self._date_offset_s = time.time() - self._start_s
        self._step: Condition | None = None
        self._step_t = 0.0

    def now(self) -> float:
        """Seconds since the start, at bench speed. Finer than a millisecond would only swell the log."""
        return round((monotonic_s() - self._start_s) * self.speed, 3)

    async def wait_until(self, due_t: float, sooner: asyncio.Event) -> None:
        """Until that time, or until the event is set."""
        for _ in range(_TURNS_TO_READ):  # however late we are, what the ports hold is read first
            await asyncio.sleep(0)
        while (early_s := due_t - self.now()) > 0 and not sooner.is_set():
            with suppress(TimeoutError):
                async with asyncio.timeout(early_s / self.speed):
                    await sooner.wait()

    def utc(self, t: float) -> float:
        """A label for people. At bench speed it runs ahead, so that a tow's times agree with its length."""
        return self._date_offset_s + self._start_s + t

    def follow_date(self, t: float) -> Condition | None:
        """Takes up the PC's date. For a while after a step, gives a caution, since the log's times jump there."""
        before_s, date_s, after_s = monotonic_s(), time.time(), monotonic_s()
        if after_s - before_s < _LONGEST_READING_S:
            step_s = date_s - after_s - self._date_offset_s
            self._date_offset_s += step_s
            if abs(step_s) > _STEP_S:
                message = Message("clock.forward" if step_s > 0 else "clock.back", {"step_s": abs(step_s)})
                self._step, self._step_t = Condition("clock", Priority.CAUTION, message), t
        return self._step if t - self._step_t < _STEP_SHOWN_S else None
