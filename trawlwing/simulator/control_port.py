"""The simulator's own port, on loopback: one JSON object a line changes the tow, and one comes back with the truth."""

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field

from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.schema import Section
from trawlwing.simulator.helmsman import Helmsman, Told
from trawlwing.simulator.scenario import Change
from trawlwing.simulator.trawler import Trawler
from trawlwing.simulator.winches import LONGEST_WARP_M, SHORTEST_TOWING_WARP_M
from trawlwing.units import KNOT_M_S

_LONGEST_LINE_BYTES = 4096
_MOST_CLIENTS = 16
_WAKES_S = 0.01
_LEVER_RUNS_M = 300.0  # unless it is stopped first


class Display(Section):
    """What the helmsman sees on the bridge display."""

    change_m: float = Field(default=0.0, ge=-1e6, le=1e6)
    seabed: bool = False


class Request(Change):
    until_t_s: float | None = Field(default=None, ge=0)  # the reply waits for this simulated time
    winch: Literal["haul", "stop", "pay_out"] | None = None
    helmsman: bool | None = None  # puts him at the winch, or sends him away
    display: Display | None = None


class ControlPort:
    """With `step`, time stands still until a request asks for a later one."""

    def __init__(self, trawler: Trawler, step: Callable[[], None] | None = None) -> None:
        self._trawler, self._step = trawler, step
        self._helmsman: Helmsman | None = None
        self._clients: set[asyncio.Task[None]] = set()

    async def open(self, port: int) -> asyncio.Server:
        try:
            return await asyncio.start_server(self._accept, "127.0.0.1", port, limit=_LONGEST_LINE_BYTES)
        except OSError as error:
            raise InputError(f"cannot listen on --control-port {port}: {error.strerror}.") from None

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._clients) >= _MOST_CLIENTS:
            writer.close()
            return
        task = asyncio.create_task(self._talk(reader, writer))
        self._clients.add(task)
        task.add_done_callback(self._clients.discard)

    async def _talk(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """A line that is no JSON object ends the talk, so that no web page can get a request in after its headers."""
        try:
            with suppress(ValueError, RecursionError):
                while isinstance(request := json.loads(await reader.readline()), dict):
                    writer.write(json.dumps(await self._answer(request)).encode() + b"\n")
                    await writer.drain()
            if not reader.at_eof():
                writer.write(b'{"ok": false, "error": "send one JSON object a line, of at most 4096 bytes"}\n')
        except OSError:
            pass
        finally:
            writer.close()

    async def _answer(self, data: dict[str, Any]) -> dict[str, Any]:
        trawler = self._trawler
        try:
            request = check(data, Request, "request")
        except InputError as error:
            return {"ok": False, "error": str(error)}
        trawler.change(request)
        self._work_winch(request)
        while trawler.t < (request.until_t_s or 0) and not (self._step and trawler.finished):
            if self._step:
                self._step()
            await asyncio.sleep(0 if self._step else _WAKES_S)
        return {
            "ok": True,
            "truth": trawler.truth._asdict(),
            "faults": list(trawler.faults),
            "speed_kn": round(trawler.ship.wanted_speed_m_s / KNOT_M_S, 3),
            "warp_m": trawler.winches.wanted_m,
            "heading_deg": trawler.ship.wanted_heading_deg,
            "wings": trawler.scenario.rig.wing is not None,
            "helmsman": self._helmsman is not None,
        }

    def _work_winch(self, request: Request) -> None:
        """Whoever takes the lever has taken the winch from the helmsman."""
        trawler, winches = self._trawler, self._trawler.winches
        if request.helmsman and not self._helmsman:
            self._helmsman = Helmsman(winches, trawler.scenario.seed)
        if request.winch or (request.helmsman is False and self._helmsman):
            self._helmsman = None
            if request.warp_m is None:
                winches.stop()
        if request.winch == "pay_out":
            winches.wanted_m = min(winches.out_m + _LEVER_RUNS_M, LONGEST_WARP_M)
        elif request.winch == "haul":
            winches.wanted_m = max(winches.out_m - _LEVER_RUNS_M, min(winches.out_m, SHORTEST_TOWING_WARP_M))
        if self._helmsman and request.display:
            self._helmsman.step(trawler.t, Told(request.display.change_m, request.display.seabed))
