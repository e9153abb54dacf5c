"""The route that tries a warp, a speed or a depth on the learned gear. It changes nothing, so a viewer may ask too."""

from typing import Self

from aiohttp import web
from pydantic import Field, model_validator

from trawlwing.control.guidance.winch_task import SHORTEST_WARP_M
from trawlwing.control.messages import Message
from trawlwing.control.orders import MAX_DEPTH_M
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.web.limits import RateLimit
from trawlwing.daemon.web.replies import RefusedError, Wording, answer, checked, reply
from trawlwing.schema import Section

_LONGEST_WARP_M = 6000.0
_SLOWEST_M_S, _FASTEST_M_S = 0.5, 4.2  # about 1 and 8 knots


class _Question(Section):
    warp_m: float | None = Field(default=None, ge=SHORTEST_WARP_M, le=_LONGEST_WARP_M)
    speed_m_s: float | None = Field(default=None, ge=_SLOWEST_M_S, le=_FASTEST_M_S)
    depth_m: float | None = Field(default=None, gt=0, le=MAX_DEPTH_M)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.warp_m is not None and self.depth_m is not None:
            raise ValueError("give warp_m or depth_m, and the other is worked out")
        return self


class Trials:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        # A trial is worked out between two ticks, so all clients together have a limit too.
        self._each, self._all = RateLimit(per_s=5, burst=20), RateLimit(per_s=20, burst=40)

    def routes(self) -> list[web.RouteDef]:
        return [web.get("/api/trial", self._try)]

    async def _try(self, request: web.Request) -> web.Response:
        hub = self._hub
        asked = checked(
            _Question, {key: text for key, text in request.query.items() if key not in Wording.model_fields}
        )
        if hub.snapshot is None:
            raise RefusedError(503, "web.starting")
        if not (self._each.allows(request.remote) and self._all.allows(None)):
            raise RefusedError(429, "web.too_fast")
        if hub.rig is None or hub.try_out is None:
            return answer(request, 409, Message("daemon.replaying" if hub.rig else "web.trial_needs_rig"))
        drum_m = hub.rig.warp.length_m
        if drum_m and asked.warp_m and asked.warp_m > drum_m:
            return answer(request, 409, Message("web.trial_past_drum", {"drum_m": drum_m}))
        trial = hub.try_out(asked.warp_m, asked.speed_m_s, asked.depth_m)
        if trial is None and asked.depth_m:
            return answer(request, 409, Message("web.trial_out_of_reach", {"depth_m": asked.depth_m}))
        if trial is None:
            return answer(request, 409, Message("web.trial_needs_warp"))
        path = [[round(place_m, 1), round(depth_m, 1)] for place_m, depth_m in trial.path]
        return reply(request, trial._asdict() | {"path": path, "run_m": hub.snapshot["run_m"]})
