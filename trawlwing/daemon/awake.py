"""Keeps the PC and its screen awake while there is gear to watch."""

import logging
from contextlib import aclosing

from trawlwing.daemon.hub import Hub
from trawlwing.system.power import keep_awake

_log = logging.getLogger(__name__)


async def stay_awake(hub: Hub) -> None:
    """The phase counts as well as the log's tow, since a full disk must not let the PC sleep."""
    held = False
    try:
        async with aclosing(hub.snapshots()) as snapshots:
            async for state in snapshots:
                wanted = bool(state["tow"] or state["engaged"] or state["phase"] in ("shooting", "towing", "hauling"))
                if wanted != held and keep_awake(wanted):
                    _log.info("The PC is kept awake for the tow" if wanted else "The PC may sleep again")
                held = wanted
    finally:
        keep_awake(False)
