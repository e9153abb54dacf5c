"""Follows the files that a sounder is writing, and speaks what it sees as lines."""

import asyncio
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from trawlwing.control.messages import Message
from trawlwing.drivers.echo.detector import Detector, Sighting
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.trace import Channel, Trace
from trawlwing.drivers.echo.tail import Tail
from trawlwing.drivers.nmea import sentence

_POLL_S = 0.1
_FRESH_S = 10.0
_REPORT_S = 0.9  # so that pings a second apart are all reported
_MOST_REPORTED = 5
_UNUSABLE_PINGS = 10  # in a row, before the bridge is told


async def follow(
    path: Path,
    settings: EchoSettings,
    clock: Callable[[], float],
    on_line: Callable[[bytes], None],
    on_ping: Callable[[Ping], None],
    on_trouble: Callable[[Message | None], None] = lambda message: None,
) -> NoReturn:
    """Raises OSError if the path cannot be read, and InputError if the newest file is not a Simrad sounder's."""
    tail, gate, watch = Tail(path, settings), LiveGate(), _Watch(settings)
    while True:
        # In a thread, because the folder is usually a network share, and a share can hang.
        traces = await asyncio.to_thread(tail.read)
        now = clock()
        live = gate.admit(traces, now)
        for trace in live:
            ping, bodies = await asyncio.to_thread(watch.look_at, trace)  # a ping can have a million samples
            on_ping(replace(ping, t=now - (traces[-1].t - ping.t)))
            for body in bodies:
                on_line(sentence(body).encode())
        if live:
            on_trouble(
                Message("link.echogram_passive", {"channel": live[-1].channel.name}) if live[-1].passive else None
            )
        elif tail.unusable_pings >= _UNUSABLE_PINGS:
            on_trouble(Message("link.echogram_unusable", {"reason": tail.why_unusable}))
        await asyncio.sleep(_POLL_S)


class _Watch:
    def __init__(self, settings: EchoSettings) -> None:
        self._settings = settings
        self._detector = Detector(settings)
        self._channel: Channel | None = None
        self._previous_t = self._reported_t = -math.inf

    def look_at(self, trace: Trace) -> tuple[Ping, list[str]]:
        """The ping, and the bodies of any sentences that are due."""
        if abs(trace.t - self._previous_t) > _FRESH_S or trace.channel != self._channel:
            self._detector = Detector(self._settings)  # the ping that it holds back is no neighbour of this one
        self._previous_t, self._channel = trace.t, trace.channel
        ping = trace.calibrate()
        sighting = self._detector.add(ping)
        if sighting is None or abs(sighting.t - self._reported_t) < _REPORT_S:
            return ping, []
        self._reported_t = sighting.t
        return ping, list(report(sighting))


def report(sighting: Sighting) -> Iterator[str]:
    """The bodies of the sentences that tell it."""
    yield f"SDDBS,,f,{'' if sighting.seabed_m is None else f'{sighting.seabed_m:.1f}'},M,,F"
    for mark in sighting.marks[:_MOST_REPORTED]:
        yield f"PTWGE,{mark.depth_m:.1f},{mark.thickness_m:.1f},{mark.strength_db:.1f},0"


class LiveGate:
    """Tells live pings from old ones by their pace, since the sounder's clock may be set to any time.

    While a sounder pings, its newest ping trails our clock by a steady lag. What a file held at the start, or a
    recording copied into the folder, arrives with a lag that nothing before it had.
    """

    def __init__(self) -> None:
        self._lag_s = math.inf
        self._newest_t = -math.inf

    def admit(self, pings: list[Trace], now: float) -> list[Trace]:
        if not pings:
            return []
        newest_t = pings[-1].t
        steady = abs(now - newest_t - self._lag_s) <= _FRESH_S
        since_t = max(self._newest_t, newest_t - _FRESH_S)
        self._lag_s, self._newest_t = now - newest_t, max(newest_t, self._newest_t) if steady else newest_t
        return [ping for ping in pings if steady and since_t < ping.t <= newest_t]
