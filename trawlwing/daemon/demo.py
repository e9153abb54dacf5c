"""The demo: this process is the ordinary daemon, and the simulator is a child that it hears only through ports."""

import asyncio
import json
import logging
import math
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, closing, suppress
from pathlib import Path

from trawlwing.control.alerts import AlertState, Priority
from trawlwing.control.orders import AlertOrder, Mode, ModeOrder, Order, parse_order
from trawlwing.daemon.config import load_config
from trawlwing.daemon.data_folder import exclusive
from trawlwing.daemon.hub import Hub, Json
from trawlwing.daemon.journal import announce
from trawlwing.daemon.service import running
from trawlwing.daemon.web.config import WebConfig
from trawlwing.errors import InputError
from trawlwing.system.console import has_desktop, quoted
from trawlwing.system.processes import start_companion
from trawlwing.towlog.place import default_data_dir

_ORIGIN = "demo"
_STALL_S = 2.0  # a longer step between two ticks means that this process was held up
_STALL_EFFECT_S = 15.0  # for this long after one, a disengagement is put down to it
_RETRY_S = 5.0  # of real time
_log = logging.getLogger(__name__)


async def run_demo(
    stop: asyncio.Event,
    port: int | None,
    speed: float,
    data_dir: Path | None,
    browse: bool,
    wings: bool = True,
    helmsman: bool = False,
) -> None:
    """By default its tows go beside a boat's real ones, never among them."""
    data_dir = (data_dir or default_data_dir().with_name("trawlwing-demo")).absolute()
    with exclusive(data_dir):
        async with _simulating("demo" if wings else "no-wings", data_dir / "simulator", speed) as simulator:
            config = load_config(data_dir / "simulator" / "config.toml")
            config = config.overridden(_usual_or_free_port() if port is None else port, data_dir)
            async with running(config, config.setup()) as daemon:
                announce(f"Bridge display: {daemon.address}")
                announce(f"A simulated trawler at {speed:g} times real time. Ctrl-C stops it.")
                if browse:
                    _open_browser(daemon.address)
                await daemon.run_until(_play_skipper(daemon.hub, simulator, stop, helmsman))
    announce(f"The tow is in {data_dir}. To see it: trawlwing tows list --data-dir {quoted(str(data_dir))}")


async def _play_skipper(hub: Hub, simulator: asyncio.subprocess.Process, stop: asyncio.Event, helmsman: bool) -> None:
    assert hub.log is not None
    with suppress(InputError):  # there is one to end only if the last demo was killed
        await asyncio.wrap_future(hub.log.end_tow(_ORIGIN))
    with suppress(InputError):  # the sonde has started it already, or the log has an alert of its own
        await asyncio.wrap_future(hub.log.start_tow(_ORIGIN))
    crew = [asyncio.create_task(_keep_engaged(hub)), asyncio.create_task(_show_helmsman(hub, helmsman))]
    ends = [asyncio.create_task(stop.wait()), asyncio.create_task(simulator.wait())]
    await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
    for task in (*crew, *ends):
        task.cancel()
    await hub.submit(ModeOrder(mode=Mode.STANDBY), _ORIGIN)
    with suppress(InputError):
        await asyncio.wrap_future(hub.log.end_tow(_ORIGIN))
    if not stop.is_set():
        raise InputError(f"the simulator stopped, with status {simulator.returncode}. Start the demo again")


async def _keep_engaged(hub: Hub) -> None:
    """Orders school mode, and then leaves the visitor in charge.

    The exception: at bench speed, a short stall of a busy PC is many seconds to the core, which goes to standby.
    Then the demo gives the order again, unless the visitor has injected a fault.
    """
    order: Order | None = ModeOrder(mode=Mode.SCHOOL)
    before, stall_t, give_up_t = None, -math.inf, math.inf
    async with aclosing(hub.snapshots()) as snapshots:
        async for state in snapshots:
            t = state["t"]
            if before and t - before["t"] > _STALL_S:
                stall_t = t
            alarm = before and before["engaged"] and not state["engaged"] and _disengaging_alarm(state)
            stalled = t - stall_t < _STALL_EFFECT_S or alarm == "wing_drive"  # our process, or the simulator's
            if before and alarm and stalled and not await _fault_is_injected(hub):
                _log.info("This PC did not keep up with --speed %g, so the demo engages again", hub.clock_speed)
                await hub.submit(AlertOrder(action="acknowledge", alert=alarm), _ORIGIN)
                order, give_up_t = parse_order(before["order"]), t + _RETRY_S * hub.clock_speed
            before = state
            if order and state["cannot_engage"] is None and t < give_up_t:
                order = None if (await hub.submit(order, _ORIGIN)).accepted else order


async def _show_helmsman(hub: Hub, at_winch: bool) -> None:
    """The helmsman is the simulator's, so its control port is told what he would see on the display."""
    assert hub.simulator is not None
    with suppress(OSError):  # the simulator has ended, and the demo is about to say so
        reader, writer = await asyncio.open_connection(*hub.simulator)
        with closing(writer):
            request: Json = {"helmsman": True} if at_winch else {}
            async with aclosing(hub.snapshots()) as snapshots:
                async for state in snapshots:
                    writer.write(json.dumps(request | {"display": _at_a_glance(state)}).encode() + b"\n")
                    if not await reader.readline():
                        return
                    request = {}


def _at_a_glance(state: Json) -> Json:
    change_m = next((advice["change"] for advice in state["advice"] if advice["kind"] == "warp"), 0.0)
    seabed = any(
        alert["id"] == "seabed" and alert["priority"] != Priority.CAUTION and alert["state"] != AlertState.RECTIFIED
        for alert in state["alerts"]
    )
    return {"change_m": change_m, "seabed": seabed}


def _disengaging_alarm(state: Json) -> str | None:
    alarms = (alert for alert in state["alerts"] if alert["priority"] == Priority.ALARM)
    return next((alarm["id"] for alarm in alarms if alarm["key"] == "alert.disengaged"), None)


async def _fault_is_injected(hub: Hub) -> bool:
    assert hub.simulator is not None
    reader, writer = await asyncio.open_connection(*hub.simulator)
    with closing(writer):
        writer.write(b"{}\n")
        return bool(json.loads(await reader.readline())["faults"])


@asynccontextmanager
async def _simulating(scenario: str, folder: Path, speed: float) -> AsyncIterator[asyncio.subprocess.Process]:
    """Ctrl-C reaches us alone, so that the wings are stood by before the ship vanishes."""
    simulator = await start_companion(
        *(sys.executable, "-m", "trawlwing", "simulate", scenario, "--dir", folder, "--speed", str(speed)),
    )
    assert simulator.stdout is not None
    relaying = None
    try:
        said = b""
        while not (line := await simulator.stdout.readline()).startswith(b"Now start"):
            if not line:
                cause = said.decode(errors="replace").strip().removeprefix("trawlwing: ").replace("--dir", "--data-dir")
                raise InputError(f"the simulator did not start: {cause}")
            said += line
        relaying = asyncio.create_task(_relay(simulator.stdout))
        yield simulator
    finally:
        with suppress(ProcessLookupError):
            simulator.terminate()
        await simulator.wait()
        if relaying:
            await relaying


async def _relay(output: asyncio.StreamReader) -> None:
    async for line in output:
        _log.warning("%s", line.decode(errors="replace").rstrip())


def _usual_or_free_port() -> int:
    usual = WebConfig()
    try:
        socket.create_server((usual.host, usual.port)).close()
    except OSError:
        return 0
    return usual.port


def _open_browser(address: str) -> None:
    """With no desktop, Python would start a text browser on this very terminal."""
    if has_desktop():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
