"""The routes of the logbook. The database is touched only on other threads, and exports are made by another process."""

import asyncio
from contextlib import aclosing
from pathlib import Path

from aiohttp import web
from pydantic import BaseModel, Field

from trawlwing.daemon.hub import Hub, Json
from trawlwing.daemon.web.access import origin_of
from trawlwing.daemon.web.limits import RateLimit
from trawlwing.daemon.web.replies import RefusedError, answer, checked, read_json, wording
from trawlwing.errors import InputError
from trawlwing.schema import Section
from trawlwing.towlog.jobs import FORMATS, Exporter
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.season import profile, season_json

MAX_EXPORTS = 3  # running or waiting: a browser has six connections, and standby must never queue for one
_STALLED_DOWNLOAD_S = 30
_TOW = r"/api/tows/{tow:[0-9]{1,12}}"
# The report holds what people typed. It may be framed by the display, and can neither run a script nor load anything.
_REPORT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


class _Page(BaseModel):
    limit: int = Field(default=50, ge=1, le=200)
    before: int = Field(default=10**12, ge=1)


class _Note(Section):
    text: str


class _Catch(Section):
    species: str
    weight_kg: float = Field(strict=True)


class Tows:
    def __init__(self, hub: Hub, data_dir: Path) -> None:
        self._hub = hub
        self._book, self._exporter = Logbook(data_dir), Exporter(data_dir)
        self._reads = RateLimit(per_s=5, burst=50)
        self._exports = 0
        self._drawing = asyncio.Lock()  # one long read at a time, so that they cannot crowd out a tick

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/tows", self._list),
            web.post("/api/tows/{action:start|end}", self._start_or_end),
            web.get("/api/tows/all/{form:csv|json}", self._export, allow_head=False),
            web.get("/api/season", self._season),
            web.get(_TOW, self._show),
            web.get(f"{_TOW}/profile", self._profile),
            web.post(f"{_TOW}/notes", self._add_note),
            web.post(f"{_TOW}/catch", self._set_catch),
            web.get(f"{_TOW}/{{form:{'|'.join(FORMATS)}}}", self._export, allow_head=False),
        ]

    async def _list(self, request: web.Request) -> web.Response:
        return web.json_response(await self._read(request, checked(_Page, dict(request.query))))

    async def _show(self, request: web.Request) -> web.Response:
        return web.json_response(await self._find(request))

    async def _season(self, request: web.Request) -> web.Response:
        any_tow = await self._read(request, _Page(limit=1))
        async with self._drawing:
            return web.json_response(text=await asyncio.to_thread(season_json, self._book) if any_tow else "[]")

    async def _profile(self, request: web.Request) -> web.Response:
        tow = await self._find(request)
        async with self._drawing:
            return web.json_response(await asyncio.to_thread(profile, self._book, tow))

    async def _start_or_end(self, request: web.Request) -> web.Response:
        await read_json(request)
        if (log := self._hub.log) is None:
            raise RefusedError(403, "daemon.replaying")
        act = log.start_tow if request.match_info["action"] == "start" else log.end_tow
        number = await asyncio.shield(asyncio.wrap_future(act(origin_of(request))))
        return web.json_response({"accepted": True, "reason": None, "tow": number})

    async def _add_note(self, request: web.Request) -> web.Response:
        note, tow = checked(_Note, await read_json(request)), await self._find(request)
        await asyncio.to_thread(self._book.add_note, tow["id"], note.text, origin_of(request))
        return answer(request, 200)

    async def _set_catch(self, request: web.Request) -> web.Response:
        catch, tow = checked(_Catch, await read_json(request)), await self._find(request)
        await asyncio.to_thread(self._book.set_catch, tow["id"], catch.species, catch.weight_kg)
        return answer(request, 200)

    async def _export(self, request: web.Request) -> web.StreamResponse:
        number: int | None = (await self._find(request))["id"] if "tow" in request.match_info else None
        form, words = request.match_info["form"], wording(request)
        if self._exports >= MAX_EXPORTS:
            raise RefusedError(429, "web.too_fast")
        self._exports += 1
        try:
            async with aclosing(self._exporter.stream(number or "all", form, words.language, words.depth_unit)) as file:
                chunk = await anext(file, b"")  # a refusal comes before it, while the status can still say so
                response = _download(f"tow-{number}" if number else "tows", form)
                try:
                    await response.prepare(request)
                    while chunk:
                        await asyncio.wait_for(response.write(chunk), _STALLED_DOWNLOAD_S)
                        chunk = await anext(file, b"")
                except (InputError, ConnectionError, TimeoutError):
                    if request.transport is not None:
                        request.transport.abort()  # so that half a file cannot pass for a whole one
                return response
        finally:
            self._exports -= 1

    async def _find(self, request: web.Request) -> Json:
        number = int(request.match_info["tow"])
        found = await self._read(request, _Page(limit=1, before=number + 1))
        if not found or found[0]["id"] != number:
            raise RefusedError(404, "web.no_such_tow", number=str(number))
        return found[0]

    async def _read(self, request: web.Request, page: _Page) -> list[Json]:
        if not self._reads.allows(request.remote):
            raise RefusedError(429, "web.too_fast")
        book = self._book
        return await asyncio.to_thread(lambda: book.tows(page.limit, page.before) if book.path.exists() else [])


def _download(stem: str, form: str) -> web.StreamResponse:
    suffix, content_type = FORMATS[form]
    headers = {
        "Content-Type": content_type,
        "Content-Disposition": f'{"inline" if form == "html" else "attachment"}; filename="{stem}{suffix}"',
        "Content-Security-Policy": _REPORT_POLICY,
    }
    return web.StreamResponse(headers=headers)
