"""Links whose devices speak in lines: on a serial port, as a TCP client, and as a TCP listener."""

import asyncio
from contextlib import suppress
from dataclasses import replace

from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.base import Clock, Link, LinkStatus, OnLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.inlet import HOLD_BACK_S, MAX_LINES_PER_S, Inlet
from trawlwing.drivers.links.lookup import look_up
from trawlwing.drivers.links.senders import Senders
from trawlwing.drivers.links.wires import Wire, open_wire, socket_wire

MAX_CLIENTS = 8


class LimitedLink(Link):
    """A link that somebody else sets the pace of."""

    def __init__(self, name: str, config: LinkConfig, clock: Clock, on_line: OnLine) -> None:
        super().__init__(name, config, clock, on_line)
        # A takeover at the drive must never wait in a queue.
        self._inlet = Inlet(clock, self._deliver, hold_back_s=0.0 if config.wing_drive else HOLD_BACK_S)

    @property
    def status(self) -> LinkStatus:
        status = replace(super().status, shed=self._inlet.shed)
        if not status.up or not self._inlet.flooding:
            return status
        key = "link.shedding" if self._inlet.shedding else "link.held_back"
        return replace(status, flooding=True, problem=self._message(key, limit=MAX_LINES_PER_S))


def encode(line: str) -> bytes:
    return line.encode("ascii", "replace") + b"\r\n"


class StreamLink(LimitedLink):
    _wire: Wire | None = None

    async def _serve(self) -> None:
        async with open_wire(self.config) as wire:
            self._wire = wire
            self._opened()
            try:
                if self.config.address.kind is Kind.TCP:
                    await self._pump_until_silent(wire)
                else:
                    await self._inlet.pump(wire.read)
            finally:
                self._wire = None

    async def _pump_until_silent(self, wire: Wire) -> None:
        """A gateway that lost power never closes. Silence alone is no fault, so long as the gateway answers again."""
        timeout_s = None if self.config.output else self.config.reconnect_after_s  # a plotter may never speak

        async def read(most: int) -> bytes:
            nonlocal timeout_s
            try:
                async with asyncio.timeout(timeout_s) as silence:
                    chunk = await wire.read(most)
            except TimeoutError:
                if silence.expired():
                    return b""
                raise
            timeout_s = self.config.reconnect_after_s
            return chunk

        await self._inlet.pump(read)

    def _write(self, line: str) -> bool:
        return self._wire is not None and self._wire.write(encode(line))


class ListenerLink(LimitedLink):
    """Hears every client, each line by line, and sends to them all."""

    def __init__(self, name: str, config: LinkConfig, clock: Clock, on_line: OnLine) -> None:
        super().__init__(name, config, clock, on_line)
        self._clients: dict[Wire, asyncio.Task[None]] = {}
        self._senders = Senders(config.source_names)

    async def _serve(self) -> None:
        _, host, number = self.config.address
        server = await asyncio.start_server(
            self._accept, [place[0] for _, place in await look_up(host, number)], number
        )
        self._opened()
        try:
            await asyncio.Future()
        finally:
            server.close()
            for wire, task in self._clients.items():
                wire.abort()
                task.cancel()
            self._clients.clear()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._clients) >= MAX_CLIENTS:
            writer.transport.abort()
            return
        wire = socket_wire(reader, writer, self.config)
        self._clients[wire] = asyncio.create_task(self._hear(wire, writer))

    async def _hear(self, wire: Wire, writer: asyncio.StreamWriter) -> None:
        origin = (writer.get_extra_info("peername") or ("", 0))[:2]
        try:
            with suppress(OSError):  # clients come and go
                await self._inlet.pump(wire.read, lambda lines: self._senders.label(lines, origin))
        finally:
            self._clients.pop(wire, None)
            writer.transport.abort()

    def _write(self, line: str) -> bool:
        data = encode(line)
        return sum(wire.write(data) for wire in self._clients) > 0
