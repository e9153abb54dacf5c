"""The event loop, requests to stop, and child processes."""

import asyncio
import ctypes
import os
import signal
import subprocess
import sys
from asyncio.subprocess import DEVNULL, PIPE, STDOUT, Process
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")
Word = str | os.PathLike[str]


def run(work: Coroutine[Any, Any, Result]) -> Result:
    """In place of asyncio.run."""
    with asyncio.Runner(loop_factory=_new_loop) as runner:
        return runner.run(work)


if sys.platform == "win32":
    from trawlwing.system.windows import endings, jobs
    from trawlwing.system.windows.loop import Loop

    _new_loop = Loop

    def on_stop(stop: Callable[[], object]) -> None:
        def listener() -> bool:
            stop()
            return True

        endings.listen(listener)

    def on_stop_in_loop(stop: Callable[[], object], *, hang_up: bool = False) -> None:
        loop = asyncio.get_running_loop()

        def listener() -> bool:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(stop)
                return True
            return False

        endings.listen(listener)

    async def start_companion(*command: Word) -> Process:
        return await _start(command, STDOUT, 0)

    async def start_in_background(*command: Word) -> Process:
        return await _start(command, PIPE, subprocess.IDLE_PRIORITY_CLASS)

    async def _start(command: tuple[Word, ...], stderr: int, flags: int) -> Process:
        flags |= subprocess.CREATE_NO_WINDOW  # a console of its own, unseen
        child = await asyncio.create_subprocess_exec(
            *command, stdin=DEVNULL, stdout=PIPE, stderr=stderr, creationflags=flags
        )
        jobs.end_with_us(child.pid)
        return child

else:
    _new_loop = None
    _PR_SET_PDEATHSIG = 1

    def on_stop(stop: Callable[[], object]) -> None:
        """For the rest of the process's life. `stop` may be called at any moment, and on any thread."""
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            if number is not signal.SIGHUP or signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, lambda *_: stop())

    def on_stop_in_loop(stop: Callable[[], object], *, hang_up: bool = False) -> None:
        """For the life of the running loop, which calls `stop`. With `hang_up`, a lost terminal counts too."""
        for number in (signal.SIGINT, signal.SIGTERM, *[signal.SIGHUP] * hang_up):
            asyncio.get_running_loop().add_signal_handler(number, stop)

    async def start_companion(*command: Word) -> Process:
        """A child that Ctrl-C does not reach, and that ends even if we are killed. All its output is on `stdout`."""
        tie = _die_with_parent if sys.platform == "linux" else None
        return await asyncio.create_subprocess_exec(
            *command, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT, start_new_session=True, preexec_fn=tie
        )

    async def start_in_background(*command: Word) -> Process:
        """A child at the lowest priority, with a pipe for each of its outputs."""
        child = await asyncio.create_subprocess_exec(*command, stdout=PIPE, stderr=PIPE)
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, 19)
        return child

    def _die_with_parent() -> None:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
