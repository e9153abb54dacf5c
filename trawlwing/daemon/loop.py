"""The control loop: a tick on each second, and at once on an order. It waits for nothing but the clock."""

import asyncio
import math
from collections.abc import Sequence

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.core import Core, Setup, Tick
from trawlwing.daemon.clock import Clock
from trawlwing.daemon.faults import contained
from trawlwing.daemon.hub import STOPPING, Hub, Request
from trawlwing.daemon.journal import Journal
from trawlwing.daemon.notify import Notifier
from trawlwing.daemon.wiring import Wiring
from trawlwing.drivers.lines import RawLine
from trawlwing.snapshot import snapshot
from trawlwing.towlog.writer import LogWriter

_STALL_S = 3.0  # of real time: by then the drive has stopped its motors
_DRAIN_S = 0.2


class ControlLoop:
    def __init__(self, core: Core, clock: Clock, wiring: Wiring, hub: Hub, log: LogWriter, notifier: Notifier) -> None:
        self.core = core
        self._clock = clock
        self._wiring = wiring
        self._hub = hub
        self.log = log
        self._notifier = notifier
        self._journal = Journal()
        self._events: list[Condition] = []  # for the next tick
        self._t = -1.0
        hub.log, hub.try_out = log, core.try_out

    def restart(self, setup: Setup, events: Sequence[Condition]) -> None:
        """Goes on with a new core, in standby, and a new run of the log. The links stay open."""
        self.core, self.log = Core(setup), self.log.next_run(setup)
        self._wiring.intake, self._hub.log, self._hub.try_out = self.core.intake, self.log, self.core.try_out
        self._events += events
        self._hub.order_waiting.set()  # for a tick at once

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
        conditions, self._events = [*self._events, *events, *self._conditions(t)], []
        tick = None
        try:
            tick = self.core.tick(t, lines, [request.order for request in requests], conditions)
            if tick.command and self._clock.now() - t < _STALL_S * self._clock.speed:
                self._wiring.command(tick.command)
        finally:
            # Also when the core raised: the log then holds the input that reproduces it.
            with contained(self._hub, "log"):
                self.log.record(t, lines, [(request.order, request.origin) for request in requests], conditions, tick)
            for request, answer in zip(requests, tick.answers if tick else [STOPPING] * len(requests), strict=True):
                request.answer.set_result(answer)
        self._notifier.alive(f"Mode: {tick.state.mode}. Alerts: {len(tick.state.alerts)}")
        self._tell(tick, requests)

    def _conditions(self, t: float) -> list[Condition]:
        stepped = self._clock.follow_date(t)
        return [
            *self._wiring.conditions(),
            *self.log.conditions(),
            *self._hub.faults.values(),
            *([stepped] if stepped else []),
        ]

    def _tell(self, tick: Tick, requests: list[Request]) -> None:
        state = tick.state
        self._wiring.tell_plotters(state)
        with contained(self._hub, "display"):
            labels = {"utc": self._clock.utc(state.t), "tow": self.log.tow, "rig_file": self._hub.rig_file}
            self._hub.publish(snapshot(state, tick.report) | labels)
        with contained(self._hub, "journal"):
            self._journal.note(tick, requests)
