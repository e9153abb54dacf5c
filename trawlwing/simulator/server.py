"""Hardware in the loop: the trawler's devices as real bytes on ports, in step with the clock."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterable
from contextlib import AsyncExitStack
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any

from trawlwing.catalogue import render
from trawlwing.drivers.echo.simrad.writer import RawWriter
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.links.base import Link
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.factory import make_link
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.simulator.control_port import ControlPort
from trawlwing.simulator.folder import claim, write_files
from trawlwing.simulator.ports import Wiring, serve_on_pty
from trawlwing.simulator.real_wing import RealWing
from trawlwing.simulator.sea import SAMPLES_A_SECOND
from trawlwing.simulator.trawler import Trawler
from trawlwing.system.port_names import com_port

_CATCHES_UP_S = 5.0  # of real time; a longer stall is skipped, or its lines would come as a flood
_SOUNDER_FILES = ("ek60:", "ek80:", "es80:")
_LINK = attrgetter("link")
_log = logging.getLogger(__name__)

Send = Callable[[str], None]


class Server:
    def __init__(self, trawler: Trawler, wiring: Wiring, folder: Path, speed: float, stepped: bool = False) -> None:
        self._devices = [*trawler.links, *["echogram"] * trawler.has_echogram]
        wiring.check(self._devices)
        if wiring.real and speed != 1:
            raise InputError("a real device runs in real time: leave out --speed.")
        if stepped and (wiring.real or speed != 1):
            raise InputError("--stepped has no speed of its own, so it takes neither --speed nor --real.")
        self._stepped = stepped
        self._trawler, self._wiring, self._folder, self._speed = trawler, wiring, folder, speed
        self._stack = AsyncExitStack()
        self._senders: dict[str, Send] = {}
        self._links: list[Link] = []
        self._pings: RawWriter | None = None

    async def run(self, control_port: int, on_ready: Callable[[dict[str, Any], int], None]) -> None:
        """Until the scenario ends or it is cancelled. `on_ready` gets the daemon's links, and the control port."""
        async with self._stack as stack:
            stack.enter_context(claim(self._folder))
            control = await ControlPort(self._trawler, self._step if self._stepped else None).open(control_port)
            stack.callback(control.close)
            links = {name: link for name in self._devices if (link := self._connect(name))}
            await self._await_links()
            control_port = control.sockets[0].getsockname()[1]
            write_files(self._folder, self._trawler, links, self._speed, control_port)
            on_ready(links, control_port)
            await (asyncio.Event().wait() if self._stepped else self._tow())

    def _connect(self, name: str) -> dict[str, Any] | None:
        """Opens a device's port, and gives the daemon's table for it."""
        wiring, real = self._wiring, self._wiring.real.get(name)
        if name in wiring.without:
            return None
        if name == "wing":
            port = self._connect_real_wing(real) if real else self._serve(name, self._trawler.hear)
            return {"port": port, "baud": wiring.baud, "wing_drive": True} if port else None
        if real:
            is_path = not ("://" in real or real.startswith(_SOUNDER_FILES) or com_port(real))
            link = {"port": str(Path(real).absolute()) if is_path else real}
            return check(link | {"baud": wiring.baud}, LinkConfig, f"--real {name}").model_dump(exclude_unset=True)
        if name == "echogram" and (echogram := self._trawler.scenario.devices.echogram):
            self._pings = RawWriter(self._folder / "echogram", raw_format=echogram.format)
            return {"port": f"{echogram.format}:echogram"}
        dialect = self._trawler.links[name].model_dump(mode="json", exclude_defaults=True)
        return {"port": self._serve(name, lambda line: None), "baud": wiring.baud} | dialect

    def _connect_real_wing(self, port: str) -> str | None:
        """We stand between the daemon and the drive, since both of us need what it says."""
        wing = RealWing(self._trawler)
        if port.startswith("http://"):
            self._start(wing.follow_daemon(port))
            return None

        def from_drive(line: RawLine) -> None:
            wing.overhear(line)
            wing.relay(line.data, to_daemon)

        drive = self._open_link("wing", port, from_drive, wing_drive=True)
        daemons_end = self._serve("wing", lambda line: wing.relay(line, drive.send))
        to_daemon = self._senders.pop("wing")
        return daemons_end

    def _serve(self, name: str, on_line: Callable[[bytes], None]) -> str:
        """Gives the daemon's end of the port."""
        if ends := self._wiring.ends(name):
            self._senders[name] = self._open_link(name, ends[0], lambda line: on_line(line.data), output=True).send
            return ends[1]
        try:
            pty = serve_on_pty(self._folder / "ports" / name, on_line)
        except OSError as error:
            raise InputError(f"cannot make a pty in {self._folder / 'ports'}: {error.strerror}. Try --tcp.") from None
        self._stack.callback(pty.close)
        self._senders[name] = lambda line: pty.send(line.encode() + b"\r\n")
        return f"ports/{name}"

    def _open_link(self, name: str, port: str, on_line: Callable[[RawLine], None], **role: bool) -> Link:
        config = check({"port": port, "baud": self._wiring.baud, **role}, LinkConfig, f"the port of {name}")
        link = make_link(name, config, lambda: self._trawler.t, on_line)
        self._links.append(link)
        self._start(link.run())
        return link

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._stack.push_async_callback(asyncio.wait, [task])
        self._stack.callback(task.cancel)

    async def _await_links(self) -> None:
        """A port that will not open is a mistake, but a daemon that is not listening yet is none."""
        for link in self._links:
            while not link.status.up and not link.status.problem:  # noqa: ASYNC110
                await asyncio.sleep(0.01)
            if (problem := link.status.problem) and not (link.config.output and link.config.port.startswith("tcp:")):
                raise InputError(render(problem))

    async def _tow(self) -> None:
        """Every line has its time counted from the start, so that lateness never adds up."""
        trawler, now = self._trawler, asyncio.get_running_loop().time
        start = now()
        while not trawler.finished:
            late_s = now() - start - trawler.t / self._speed
            if late_s > _CATCHES_UP_S:
                _log.warning("The simulator fell %.0f s behind, and skips them. Try a lower --speed.", late_s)
                start += late_s
            await asyncio.sleep(start + (trawler.t + 1 / SAMPLES_A_SECOND) / self._speed - now())
            for (t, name), lines in groupby(trawler.step(), lambda line: (line.t, line.link)):
                if (early_s := start + t / self._speed - now()) > 0:
                    await asyncio.sleep(early_s)
                self._send(name, lines)
            self._write_ping()

    def _step(self) -> None:
        """One second's lines, all at once."""
        for name, lines in groupby(sorted(self._trawler.step(), key=_LINK), _LINK):
            self._send(name, lines)
        self._write_ping()

    def _send(self, name: str, lines: Iterable[RawLine]) -> None:
        if send := self._senders.get(name):
            send("\r\n".join(line.data.decode() for line in lines))

    def _write_ping(self) -> None:
        if self._pings and (ping := self._trawler.ping()):
            try:
                self._pings.write(ping)
            except OSError as error:
                _log.warning("The echogram stops: %s.", error.strerror)
                self._pings = None
