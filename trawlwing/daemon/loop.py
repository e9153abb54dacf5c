"""The control loop: a tick on each second, and at once on an order. It waits for nothing but the clock."""

import asyncio
import math
from collections.abc import Sequence

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.daemon.clock import Clock
from trawlwing.daemon.faults import contained
from trawlwing.daemon.hub import STOPPING, Hub, Request
from trawlwing.daemon.journal import Journal
from trawlwing.daemon.notify import Notifier
from trawlwing.daemon.wiring import Wiring
from trawlwing.drivers.lines import RawLine
from trawlwing.pipeline import Pipeline, Tick
from trawlwing.snapshot import snapshot
from trawlwing.towlog.writer import LogWriter

_STALL_S = 3.0  # of real time: by then the drive has stopped its motors
_DRAIN_S = 0.2


class ControlLoop:
    def __init__(
        self, pipeline: Pipeline, clock: Clock, wiring: Wiring, hub: Hub, log: LogWriter, notifier: Notifier
    ) -> None:
        self._pipeline = pipeline
        self._clock = clock
        self._wiring = wiring
        self._hub = hub
        self._log = log
        self._notifier = notifier
        self._journal = Journal()
        self._t = -1.0

    async def run(self, at_start: Sequence[Condition]) -> None:
        """Ends only if it is cancelled or the core raises. Either way no further command goes out.

        Seconds that were missed are skipped, never made up for: each command is worked out from the present.
        """
        self._tick(self._clock.now(), self._wiring.take_lines(), at_start)
        while True:
            due_t = math.floor(self._t) + 1.0
            await self._clock.wait_until(due_t, self._hub.order_waiting)
            t = self._clock.now()
            if t - due_t < _STALL_S * self._clock.speed:
                self._tick(t, self._wiring.take_lines())
            else:
                await self._resume(due_t)

    async def _resume(self, stalled_t: float) -> None:
        """What the ports buffered during a stall may be as old as the stall, and must not pass for fresh."""
        message = Message("daemon.stalled", {"stall_s": (self._clock.now() - stalled_t) / self._clock.speed})
        await asyncio.sleep(_DRAIN_S)
        lines = [line._replace(t=min(line.t, stalled_t)) for line in self._wiring.take_lines()]
        alert = Condition("stalled", Priority.WARNING, message, explains=frozenset(Quantity), once=True)
        self._tick(self._clock.now(), lines, [alert])

    def _tick(self, t: float, lines: list[RawLine], events: Sequence[Condition] = ()) -> None:
        t = self._t = max(t, round(self._t + 0.001, 3))
        requests = self._hub.take_requests()
        conditions = [*events, *self._conditions(t)]
        tick = None
        try:
            tick = self._pipeline.tick(t, lines, [request.order for request in requests], conditions)
            if tick.command and self._clock.now() - t < _STALL_S * self._clock.speed:
                self._wiring.command(tick.command)
        finally:
            # Also when the core raised: the log then holds the input that reproduces it.
            with contained(self._hub, "log"):
                self._log.record(t, lines, [(request.order, request.origin) for request in requests], conditions, tick)
            for request, answer in zip(requests, tick.answers if tick else [STOPPING] * len(requests), strict=True):
                request.answer.set_result(answer)
        self._notifier.alive(f"Mode: {tick.state.mode}. Alerts: {len(tick.state.alerts)}")
        self._tell(tick, requests)

    def _conditions(self, t: float) -> list[Condition]:
        stepped = self._clock.follow_date(t)
        return [
            *self._wiring.conditions(),
            *self._log.conditions(),
            *self._hub.faults.values(),
            *([stepped] if stepped else []),
        ]

    def _tell(self, tick: Tick, requests: list[Request]) -> None:
        state = tick.state
        self._wiring.tell_plotters(state)
        with contained(self._hub, "display"):
            self._hub.publish(snapshot(state, tick.report) | {"utc": self._clock.utc(state.t), "tow": self._log.tow})
        with contained(self._hub, "journal"):
            self._journal.note(tick, requests)
