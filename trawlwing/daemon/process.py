"""The life of the daemon's process: its signals, its journal, and a certain end."""

import asyncio
import faulthandler
import gc
import logging
import os
import sys
from collections.abc import Awaitable, Callable

from trawlwing.daemon.journal import journal_on_stderr
from trawlwing.daemon.service import ControlError
from trawlwing.daemon.watcher import WATCHED
from trawlwing.system import processes
from trawlwing.system.startup import startup

_LONGEST_STOP_S = 15.0
_log = logging.getLogger(__name__)


def run_process(work: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    """`work` is given an event that says when to stop. Exits with status 1 if control failed."""
    faulthandler.enable(file=2)  # the watchdog's SIGABRT then shows where the loop had hung
    gc.freeze()  # else each full collection would walk every imported module, in the middle of some tick
    with journal_on_stderr():
        try:
            processes.run(_with_signals(work))
        except ControlError as error:
            _log.error("Control failed. Commands have stopped, and the log holds its input.", exc_info=error.__cause__)
            sys.exit(1)


async def _with_signals(work: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def on_signal() -> None:
        _set_deadline()
        if not loop.is_closed():
            loop.call_soon_threadsafe(stop.set)

    # Not the loop's own handlers: ours stay after it closes, so that an impatient second signal still ends in 0.
    processes.on_stop(on_signal)
    if WATCHED in os.environ:
        startup().on_switch(on_signal)
    try:
        await work(stop)
    finally:
        _set_deadline()


def _set_deadline() -> None:
    """If a thread or the core itself hangs, say where and end: a process that lingers would keep its ports."""
    faulthandler.dump_traceback_later(_LONGEST_STOP_S, exit=True, file=2)
