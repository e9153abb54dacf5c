"""Changing the rig on deck. The new rig gets a new core and a new run of the log, so each run still replays exactly."""

import asyncio
import logging
from collections.abc import Callable

from trawlwing.catalogue import render
from trawlwing.control.alerts import Condition
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.winches import ON_DECK_WARP_M
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer
from trawlwing.control.rig import Rig
from trawlwing.control.state import Phase
from trawlwing.daemon.hub import STOPPING, Hub, Json
from trawlwing.daemon.keeper import Keeper
from trawlwing.errors import InputError

_UNDER_WATER_M = 6.0  # a sonde on deck or at the stern reads less
_GEAR_IS_OUT_M = {
    "net_depth_m": _UNDER_WATER_M,
    "sonde_depth_m": _UNDER_WATER_M,
    "warp_length_port_m": ON_DECK_WARP_M,
    "warp_length_starboard_m": ON_DECK_WARP_M,
}
_log = logging.getLogger(__name__)

Refit = Callable[[Rig, Learned | None, list[Condition]], None]


def refusal(state: Json, vouched: bool) -> Message | None:
    """Why the rig cannot be changed now. `vouched` is the skipper's word that the gear is on deck.

    With no warp counters, and a sonde that is silent out of the water, that word is all there is to go by. It never
    overrules an instrument.
    """
    if state["phase"] not in (Phase.ON_DECK, Phase.UNKNOWN):
        return Message("rig.gear_is_out")
    if state["engaged"]:
        return Message("rig.engaged")
    if state["phase"] == Phase.ON_DECK:
        return None
    if any((state[name] or 0.0) >= least_m for name, least_m in _GEAR_IS_OUT_M.items()):
        return Message("rig.gear_is_out")
    return None if vouched else Message("rig.phase_unknown")


class RigChange:
    def __init__(self, hub: Hub, keeper: Keeper, refit: Refit) -> None:
        self._hub, self._keeper, self._refit = hub, keeper, refit
        self._busy = False

    async def choose(self, file_name: str, vouched: bool, origin: str) -> Answer:
        # A client that hangs up must not leave the choice saved and not taken up.
        answer = await asyncio.shield(self._choose(file_name, vouched))
        verdict = f"refused: {render(answer.reason)}" if answer.reason else "accepted"
        _log.info("Rig %r from %s %s", file_name[:100], origin, verdict)
        return answer

    async def _choose(self, file_name: str, vouched: bool) -> Answer:
        if file_name not in self._hub.rigs:
            return Answer(False, Message("rig.no_such"))
        if self._busy:
            return Answer(False, Message("rig.busy"))
        self._busy = True
        try:
            reason = await self._change(file_name, vouched)
        except InputError as error:
            reason = Message("rig.not_saved", {"cause": str(error)})
        finally:
            self._busy = False
        return Answer(reason is None, reason)

    async def _change(self, file_name: str, vouched: bool) -> Message | None:
        hub, keeper, rig = self._hub, self._keeper, self._hub.rigs[file_name]
        assert hub.rig_file is not None
        if file_name == hub.rig_file:
            await keeper.save_choice(file_name)  # it may be in use only for want of a choice
            return None
        if reason := self._refusal(vouched):
            return reason
        learned, events = await keeper.recall(rig)
        await keeper.save_choice(file_name)
        if reason := self._refusal(vouched):  # the ticks went on while the disk was busy
            await keeper.save_choice(hub.rig_file)
            return reason
        hub.change_rig(file_name)
        self._refit(rig, learned, events)
        return None

    def _refusal(self, vouched: bool) -> Message | None:
        if self._hub.closed:
            return STOPPING.reason
        return refusal(self._hub.snapshot, vouched) if self._hub.snapshot else Message("web.starting")
