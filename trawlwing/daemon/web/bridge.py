"""The routes of the tow in hand: its state, orders, the rig, the health of the links, and the page's setup."""

from aiohttp import web
from pydantic import Field

from trawlwing.catalogue import entries
from trawlwing.control.messages import Message
from trawlwing.control.orders import parse_order
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.web.access import Access, origin_of
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.replies import RefusedError, answer, checked, read_json, reply
from trawlwing.monitors.report import FIGURES
from trawlwing.schema import Section


class _RigChoice(Section):
    file: str = Field(max_length=255)
    on_deck: bool = Field(default=False, strict=True)


class Bridge:
    def __init__(self, hub: Hub, config: WebConfig, access: Access) -> None:
        self._hub, self._config, self._access = hub, config, access

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/state", self._state),
            web.post("/api/order", self._order),
            web.get("/api/links", self._links),
            web.get("/api/rigs", self._rigs),
            web.post("/api/rig", self._choose_rig),
            web.get("/page/setup", self._setup),
        ]

    async def _state(self, request: web.Request) -> web.Response:
        if self._hub.snapshot is None:
            raise RefusedError(503, "web.starting")
        return reply(request, self._hub.snapshot)

    async def _order(self, request: web.Request) -> web.Response:
        given = await self._hub.submit(parse_order(await read_json(request)), origin_of(request))
        return answer(request, 200 if given.accepted else 409, given.reason)

    async def _links(self, request: web.Request) -> web.Response:
        return reply(request, self._hub.link_health())

    async def _rigs(self, request: web.Request) -> web.Response:
        hub = self._hub
        listed = [
            {"file": file, "name": rig.name, "wings": rig.wing is not None, "chosen": file == hub.rig_file}
            for file, rig in hub.rigs.items()
        ]
        return reply(request, listed)

    async def _choose_rig(self, request: web.Request) -> web.Response:
        choice = checked(_RigChoice, await read_json(request))
        if self._hub.choose_rig is None:
            return answer(request, 409, Message("daemon.replaying" if self._hub.replaying else "web.starting"))
        given = await self._hub.choose_rig(choice.file, choice.on_deck, origin_of(request))
        return answer(request, 200 if given.accepted else 409, given.reason)

    async def _setup(self, request: web.Request) -> web.Response:
        hub, rig = self._hub, self._hub.rig
        return web.json_response(
            {
                "name": hub.name,
                "rig": rig and rig.model_dump() | {"working_load_n": rig.warp.working_load_n},
                "rig_file": hub.rig_file,
                "rigs": [{"file": file, "name": each.name} for file, each in hub.rigs.items()],
                "ship_length_m": hub.ship_length_m,
                "replaying": hub.replaying,
                "clock_speed": hub.clock_speed,
                "has_logbook": hub.data_dir is not None,
                "can_try": rig is not None and hub.try_out is not None,
                "has_simulator": hub.simulator is not None,
                "needs_token": self._config.token is not None,
                "may_order": self._access.may_order(request) and not hub.replaying,
                "language": self._config.language,
                "depth_unit": self._config.depth_unit,
                "monitor_figures": {
                    monitor: {name: figure._asdict() for name, figure in figures.items()}
                    for monitor, figures in FIGURES.items()
                },
                "words": entries(),
            }
        )
