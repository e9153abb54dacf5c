"""Puts the routes together, and starts and stops the web server."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from ipaddress import ip_address
from pathlib import Path

from aiohttp import web

from trawlwing.daemon.hub import Hub
from trawlwing.daemon.web.access import Access
from trawlwing.daemon.web.bridge import Bridge
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.gate import Gate, add_headers
from trawlwing.daemon.web.limits import MAX_BODY_BYTES, make_room
from trawlwing.daemon.web.live import Displays
from trawlwing.daemon.web.simulator import SimulatorPanel
from trawlwing.daemon.web.tows import Tows
from trawlwing.daemon.web.trial import Trials

_PAGE = Path(__file__).parent / "page"


@asynccontextmanager
async def serving(hub: Hub, config: WebConfig) -> AsyncIterator[str]:
    """Yields the address of the display. Raises OSError if the port cannot be had."""
    runner = web.AppRunner(_application(hub, config), access_log=None, shutdown_timeout=1, auto_decompress=False)
    await runner.setup()

    def accept() -> web.RequestHandler:
        assert runner.server is not None
        make_room(runner.server)
        return runner.server()

    try:
        listener = await asyncio.get_running_loop().create_server(accept, config.host, config.port)
        try:
            yield _address(config.host, listener.sockets[0].getsockname()[1])
        finally:
            listener.close()
    finally:
        await runner.cleanup()


def _application(hub: Hub, config: WebConfig) -> web.Application:
    access, displays = Access(config), Displays(hub, config.max_displays)
    app = web.Application(middlewares=[Gate(access).middleware], client_max_size=MAX_BODY_BYTES)
    app.add_routes(Bridge(hub, config, access).routes())
    app.add_routes(Trials(hub).routes())
    if hub.data_dir is not None:
        app.add_routes(Tows(hub, hub.data_dir).routes())
    if hub.simulator is not None:
        app.add_routes(SimulatorPanel(*hub.simulator).routes())
    app.add_routes([web.get("/", _index), web.get("/page/live", displays.serve), web.static("/page", _PAGE)])
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(displays.close)
    return app


async def _index(_request: web.Request) -> web.FileResponse:
    return web.FileResponse(_PAGE / "index.html")


def _address(host: str, port: int) -> str:
    address = ip_address(host)
    if address.version == 6:
        return f"http://[{'::1' if address.is_unspecified else host}]:{port}/"
    return f"http://{'127.0.0.1' if address.is_unspecified else host}:{port}/"
