"""The bridge display, fed by a replay in place of the control loop."""

import asyncio
import sys
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack, suppress
from dataclasses import asdict
from functools import partial

from trawlwing.daemon.hub import Hub, Json
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.server import serving
from trawlwing.drivers.links.base import LinkStatus
from trawlwing.errors import InputError
from trawlwing.system import processes
from trawlwing.towlog.playback import Pace, Playback, Played, snapshot_of

Ticks = Iterator[Played | None]


def show(playback: Playback, ticks: Ticks, speed: float, web: WebConfig, conclude: Callable[[], None]) -> None:
    """Serves until it is asked to stop. `conclude` is called only if the log was played to its end."""
    with suppress(asyncio.CancelledError):
        processes.run(_serve(playback, ticks, speed, web, conclude))


async def _serve(playback: Playback, ticks: Ticks, speed: float, web: WebConfig, conclude: Callable[[], None]) -> None:
    hub = Hub(name=playback.name or "Trawlwing", rig=playback.setup.rig, replaying=True, clock_speed=speed)
    task = asyncio.current_task()
    assert task is not None
    processes.on_stop_in_loop(task.cancel)
    async with AsyncExitStack() as stack:
        try:
            address = await stack.enter_async_context(serving(hub, web))
        except OSError as error:
            raise InputError(f"cannot serve on port {web.port}: {error.strerror}. Choose another --port") from None
        print(f"Bridge display: {address}", flush=True)
        await _feed(hub, ticks, Pace(speed))
        conclude()
        print("That was the end of the log. Ctrl-C closes the display.", file=sys.stderr)
        await asyncio.Event().wait()


async def _feed(hub: Hub, ticks: Ticks, pace: Pace) -> None:
    for count, played in enumerate(ticks):
        if played is None:
            if count == 0:
                print("Playing what came before the tow, flat out.", file=sys.stderr)
            await asyncio.sleep(0)
            continue
        await asyncio.sleep(pace.wait_s(played))
        snapshot, shift_s = snapshot_of(played), pace.shown_t - played.tick.state.t
        alerts = [alert | {"raised_t": alert["raised_t"] + shift_s} for alert in snapshot["alerts"]]
        hub.link_health, hub.try_out = partial(_link_health, played), played.core.try_out
        hub.publish(snapshot | {"t": pace.shown_t, "alerts": alerts})


def _link_health(played: Played) -> list[Json]:
    recorded = {"port": "replay", **asdict(LinkStatus(up=True))}
    health = played.core.intake.health(played.tick.state.t)
    return [{"name": name, **recorded, **asdict(link)} for name, link in health.items()]
