"""Puts the daemon together, and takes it apart again in order: commands stop first, and the log closes last."""

import asyncio
import errno
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.messages import Message
from trawlwing.control.rig import Rig
from trawlwing.core import Core, Setup
from trawlwing.daemon.awake import stay_awake
from trawlwing.daemon.clock import Clock
from trawlwing.daemon.config import Config
from trawlwing.daemon.faults import keep_running
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.keeper import Keeper
from trawlwing.daemon.loop import ControlLoop
from trawlwing.daemon.notify import Notifier
from trawlwing.daemon.rig_change import RigChange
from trawlwing.daemon.rigs import load_rigs, saved_choice
from trawlwing.daemon.signalk import SignalKOutput
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.server import serving
from trawlwing.daemon.wiring import Wiring
from trawlwing.drivers.links.signalk import SignalKLink
from trawlwing.errors import InputError
from trawlwing.system.sockets import reason
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.writer import LogWriter

_CLOSING_S = 3.0
_WITHDRAW_S = 2.0


class ControlError(Exception):
    """The control loop raised. Its state can no longer be trusted, so the process must end."""


@dataclass(frozen=True)
class Daemon:
    hub: Hub
    address: str
    _control: asyncio.Task[None]

    async def run_until(self, end: Coroutine[Any, Any, object]) -> None:
        """Raises ControlError at once if control fails first."""
        ending = asyncio.create_task(end)
        await asyncio.wait([ending, self._control], return_when=asyncio.FIRST_COMPLETED)
        if self._control.done():
            ending.cancel()
            raise ControlError from self._control.exception()
        ending.result()


@asynccontextmanager
async def running(config: Config, setup: Setup) -> AsyncIterator[Daemon]:
    """The caller holds the data folder's lock. A start that is refused has opened no link and written no file."""
    notifier = Notifier()
    keeper = Keeper(config.data_dir, setup.rig)
    setup = setup.model_copy(update={"learned": keeper.learned})
    core, hub = Core(setup), _new_hub(config, setup)
    outputs: dict[str, Callable[[], Awaitable[None]]] = {"awake": partial(stay_awake, hub)}
    if config.mqtt:
        from trawlwing.daemon.mqtt.client import MqttOutput  # most boats have no broker

        outputs["MQTT"] = partial(MqttOutput(hub, config.mqtt, Logbook(config.data_dir)).run)

    async with AsyncExitStack() as stack:
        address = await _open_display(stack, hub, config.web)
        clock = Clock(config.bench.clock_speed)
        log = LogWriter(config.data_dir, config.log, setup, hub.name, lambda: clock.utc(clock.now()))
        stack.push_async_callback(asyncio.to_thread, lambda: (hub.log or log).close())
        wiring = Wiring(config.links, clock, core.intake, hub)
        loop = ControlLoop(core, clock, wiring, hub, log, notifier)
        hub.link_health = wiring.health
        hub.choose_rig = RigChange(hub, keeper, partial(_refit, loop, keeper, setup)).choose
        outputs["learning"] = partial(keeper.run, hub, lambda: loop.core.learned())
        servers = _signal_k_outputs(hub, wiring, config.web)
        outputs |= {f"Signal K {name}": partial(server.run) for name, server in servers.items()}
        parts = outputs | {f"link {link.name}": partial(link.run) for link in wiring.links}
        tasks = {name: asyncio.create_task(keep_running(hub, name, run)) for name, run in parts.items()}
        control = asyncio.create_task(loop.run([*keeper.events, *_lost_choice(config, hub)]))
        try:
            await asyncio.sleep(0)  # the first tick, so that whoever is told of the address finds a state there
            notifier.ready()
            yield Daemon(hub, address, control)
        finally:
            notifier.stopping()
            sound = control.cancel()
            hub.refuse_orders()
            await _stop(tasks, servers)
            await asyncio.wait([control, *tasks.values()], timeout=_CLOSING_S)
            if sound:
                await keeper.finish(loop.core.learned(), engaged=bool(hub.snapshot and hub.snapshot["engaged"]))


def _refit(
    loop: ControlLoop, keeper: Keeper, setup: Setup, rig: Rig, learned: Learned | None, events: list[Condition]
) -> None:
    keeper.change_rig(rig, loop.core.learned())
    loop.restart(setup.model_copy(update={"rig": rig, "learned": learned}), events)


def _lost_choice(config: Config, hub: Hub) -> list[Condition]:
    if hub.rig is None or hub.rig_file is None or saved_choice(config.data_dir) in (None, hub.rig_file):
        return []
    return [Condition("rig", Priority.WARNING, Message("rig.choice_lost", {"name": str(hub.rig.name)}), once=True)]


def _signal_k_outputs(hub: Hub, wiring: Wiring, web: WebConfig) -> dict[str, SignalKOutput]:
    links = [link for link in wiring.links if isinstance(link, SignalKLink) and link.config.output]
    return {link.name: SignalKOutput(hub, link, web.language, web.depth_unit) for link in links}


async def _stop(tasks: dict[str, asyncio.Task[None]], servers: dict[str, SignalKOutput]) -> None:
    """Every part stops at once, except a link to Signal K, which first clears our values on the server."""
    last = {f"link {name}" for name in servers}
    for name in tasks.keys() - last:
        tasks[name].cancel()
    with suppress(TimeoutError):
        async with asyncio.timeout(_WITHDRAW_S):
            for server in servers.values():
                await server.withdraw()
    for name in last:
        tasks[name].cancel()


def _new_hub(config: Config, setup: Setup) -> Hub:
    vessel = setup.vessel
    return Hub(
        name=config.name or (vessel and vessel.name) or "Trawler",
        rig=setup.rig,
        rigs=load_rigs(config.rigs) if config.rigs else {},
        rig_file=config.rig.name if config.rig and config.rigs else None,
        ship_length_m=vessel.hull.length_m if vessel and vessel.hull else None,
        data_dir=config.data_dir,
        clock_speed=config.bench.clock_speed,
        simulator=config.bench.simulator_address,
    )


async def _open_display(stack: AsyncExitStack, hub: Hub, web: WebConfig) -> str:
    try:
        return await stack.enter_async_context(serving(hub, web))
    except OSError as error:
        remedy = {
            errno.EADDRINUSE: "Is Trawlwing running already? Stop that program, or choose another web.port or --port",
            errno.EACCES: "Choose a web.port or --port above 1023",
        }.get(error.errno or 0, 'Set web.host to an address of this PC, or to "0.0.0.0" for all of them')
        cause = reason(error.errno).lower() if error.errno else str(error)
        raise InputError(f"cannot serve the display on {web.host} port {web.port}: {cause}. {remedy}") from None
