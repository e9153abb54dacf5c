"""The event loop for Windows.

aiomqtt needs the selector loop, which cannot run a child process there. This one can, with a thread for each pipe.
"""

import asyncio
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

assert sys.platform == "win32"

_CHUNK_BYTES = 65_536


class Loop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        super().__init__()
        self._clock_resolution = time.get_clock_info("perf_counter").resolution

    def time(self) -> float:
        """The usual clock steps by 16 ms, so a timer could fire that early, and cut short a Modbus silence."""
        return time.perf_counter()

    async def subprocess_exec(self, protocol_factory: Any, *command: Any, **options: Any) -> Any:
        protocol = protocol_factory()
        return _Child(subprocess.Popen(command, bufsize=0, **options), protocol), protocol  # noqa: ASYNC220


class ThreadedReading(asyncio.ReadTransport):
    """A transport whose thread blocks on a read, and hands what it gets to the loop."""

    def __init__(self) -> None:
        super().__init__()
        self._loop, self._wanted = asyncio.get_running_loop(), threading.Event()
        self._wanted.set()

    def pause_reading(self) -> None:
        self._wanted.clear()

    def resume_reading(self) -> None:
        self._wanted.set()

    def _tell(self, callback: Callable[..., object], *arguments: object) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(callback, *arguments)


class _Pipe(ThreadedReading):
    def __init__(self, number: int, pipe: IO[bytes], protocol: asyncio.SubprocessProtocol) -> None:
        super().__init__()
        self.thread = threading.Thread(target=self._read, args=(number, pipe, protocol), name="pipe", daemon=True)

    def close(self) -> None:
        """The thread closes the pipe at its end."""

    def _read(self, number: int, pipe: IO[bytes], protocol: asyncio.SubprocessProtocol) -> None:
        with suppress(OSError), pipe:
            while self._wanted.wait() and (chunk := pipe.read(_CHUNK_BYTES)):
                self._tell(protocol.pipe_data_received, number, chunk)
        self._tell(protocol.pipe_connection_lost, number, None)


class _Child(asyncio.SubprocessTransport):
    """Its output can be read. Its input cannot be written."""

    def __init__(self, process: "subprocess.Popen[bytes]", protocol: asyncio.SubprocessProtocol) -> None:
        super().__init__()
        self._process, self._protocol, self._loop = process, protocol, asyncio.get_running_loop()
        self._ended = asyncio.Event()
        pipes = {1: process.stdout, 2: process.stderr}
        self._pipes = {number: _Pipe(number, pipe, protocol) for number, pipe in pipes.items() if pipe}
        protocol.connection_made(self)
        for pipe in self._pipes.values():
            pipe.thread.start()
        threading.Thread(target=self._watch, name="child", daemon=True).start()

    def get_pid(self) -> int:
        return self._process.pid

    def get_returncode(self) -> int | None:
        return self._process.returncode

    def get_pipe_transport(self, fd: int) -> _Pipe | None:
        return self._pipes.get(fd)

    def kill(self) -> None:
        self._process.kill()

    terminate = close = kill

    async def _wait(self) -> int:
        """asyncio's Process calls this by name."""
        await self._ended.wait()
        return self._process.returncode

    def _watch(self) -> None:
        self._process.wait()
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._protocol.process_exited)
            self._loop.call_soon_threadsafe(self._ended.set)
