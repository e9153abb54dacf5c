"""`trawlwing` on a clock that moves only when it is told to, so that no PC is too slow to make every tick.

It connects to the loopback port in $STEPS. Each byte from there is one second, and is answered after its tick.
"""

import asyncio
import os
import sys

from trawlwing.cli.main import main
from trawlwing.daemon.clock import Clock

STEPPED = (sys.executable, "-m", "benchmarks.stepped_daemon")


class SteppedClock(Clock):
    def __init__(self, speed):
        super().__init__(speed)
        self._t, self._reader, self._writer, self._step = 0.0, None, None, None

    def now(self):
        return self._t

    async def wait_until(self, due_t, sooner):
        if self._writer is None:
            self._reader, self._writer = await asyncio.open_connection("127.0.0.1", int(os.environ["STEPS"]))
        if self._step is None:
            self._writer.write(b".")
            self._step = asyncio.create_task(self._reader.readexactly(1))
        order = asyncio.create_task(sooner.wait())
        try:
            await asyncio.wait([self._step, order], return_when=asyncio.FIRST_COMPLETED)
        finally:
            order.cancel()
        if self._step.done():
            self._step.result()
            self._step, self._t = None, due_t
        await super().wait_until(self._t, sooner)  # which lets the ports be read


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from trawlwing.daemon import service

    service.Clock = SteppedClock
    main()
