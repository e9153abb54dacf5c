"""The demo panel's way to the simulator's control port. These routes exist only where [bench] names that port."""

import asyncio
import json
from contextlib import closing

from aiohttp import web

from trawlwing.daemon.hub import Json
from trawlwing.daemon.web.replies import RefusedError, answer, checked, encode, read_json
from trawlwing.errors import InputError
from trawlwing.schema import Section

_TIMEOUT_S = 5


class _Change(Section):
    speed_kn: float | None = None
    warp_m: float | None = None
    fault: str | None = None
    clear: str | None = None
    winch: str | None = None
    helmsman: bool | None = None


class SimulatorPanel:
    def __init__(self, host: str, port: int) -> None:
        self._host, self._port = host, port

    def routes(self) -> list[web.RouteDef]:
        return [web.get("/page/simulator", self._read), web.post("/page/simulator", self._change)]

    async def _read(self, _request: web.Request) -> web.Response:
        return web.json_response(await self._ask({}))

    async def _change(self, request: web.Request) -> web.Response:
        await self._ask(checked(_Change, await read_json(request)).model_dump(exclude_none=True))
        return answer(request, 200)

    async def _ask(self, question: Json) -> Json:
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                reader, writer = await asyncio.open_connection(self._host, self._port)
                with closing(writer):
                    writer.write(f"{encode(question)}\n".encode())
                    said: Json = json.loads(await reader.readline())
        except (OSError, ValueError):
            raise RefusedError(503, "web.no_simulator") from None
        if not said["ok"]:
            raise InputError(said["error"])
        return said
