"""Listens to ports, and keeps count of what each one says. It sends nothing but Modbus reads."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.doctor.abilities import is_usable
from trawlwing.drivers.doctor.baud import HuntingLink
from trawlwing.drivers.intake import Intake, LinkHealth
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.base import Link, running
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.factory import make_link

if TYPE_CHECKING:
    from trawlwing.drivers.modbus.probe import MapValue

OF_THE_NET = (Quantity.SONDE_DEPTH_M, Quantity.NET_LATITUDE_DEG, Quantity.NET_LONGITUDE_DEG)
_SAMPLE_BYTES = 60


@dataclass(frozen=True, slots=True)
class Port:
    name: str
    config: LinkConfig  # with the speed that was found
    listened: bool  # False where hearing anything would need us to send
    opened: bool
    problem: Message | None
    trying_baud: int | None  # while its speed is unknown
    noise_bytes: int
    last_line: str
    health: LinkHealth
    working: frozenset[Quantity] = frozenset()  # those that have had a usable value
    map_values: "tuple[MapValue, ...]" = ()  # of a Modbus bus, once it has been read

    @property
    def quantities(self) -> frozenset[Quantity]:
        """All that it carries, with a value or blank. For a Modbus bus, all that its map names."""
        carried = {source.quantity for source in self.health.sources}
        if modbus := self.config.modbus:
            carried |= {cell.quantity for cell in modbus.load_cell} | {sensor.quantity for sensor in modbus.sensor}
            carried |= {Quantity.WING_DRIVE_STATE} if modbus.wings else set()
        return frozenset(carried)


def working_on(ports: Iterable[Port]) -> frozenset[Quantity]:
    return frozenset(quantity for port in ports for quantity in port.working)


def carried_by(ports: Iterable[Port]) -> frozenset[Quantity]:
    return frozenset(quantity for port in ports for quantity in port.quantities)


class Survey:
    def __init__(self, configs: Mapping[str, LinkConfig], find_bauds: bool, clock_speed: float = 1.0) -> None:
        self._configs = configs
        self._clock_speed = clock_speed
        self._intake = Intake({name: config.dialect() for name, config in configs.items()})
        self._last_lines: dict[str, bytes] = {}
        self._opened: set[str] = set()
        self._working: dict[str, set[tuple[Quantity, str]]] = {name: set() for name in configs}
        self._maps: dict[str, tuple[MapValue, ...]] = {}
        self._links = {
            name: self._link(name, config, find_bauds)
            for name, config in configs.items()
            if not config.modbus and config.address.kind is not Kind.UDP_SEND
        }

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[None]:
        buses = [asyncio.create_task(self._read_map(name)) for name, config in self._configs.items() if config.modbus]
        try:
            async with running(self._links.values()):
                yield
        finally:
            for bus in buses:
                bus.cancel()
            await asyncio.gather(*buses, return_exceptions=True)

    @property
    def finished(self) -> bool:
        """Whether there is nothing to listen to, and every Modbus map has been read."""
        return not self._links and all(name in self._maps for name, link in self._configs.items() if link.modbus)

    def ports(self) -> list[Port]:
        health = self._intake.health(self._clock())
        return [self._port(name, config, health[name]) for name, config in self._configs.items()]

    async def _read_map(self, name: str) -> None:
        from trawlwing.drivers.modbus.probe import read_map  # pymodbus is slow to import

        self._maps[name] = tuple(await read_map(name, self._configs[name]))

    def _clock(self) -> float:
        return time.monotonic() * self._clock_speed

    def _link(self, name: str, config: LinkConfig, find_baud: bool) -> Link:
        hunts = find_baud and config.address.kind is Kind.SERIAL
        return (HuntingLink if hunts else make_link)(name, config, self._clock, self._hear)

    def _hear(self, line: RawLine) -> None:
        is_first = line.link not in self._last_lines
        self._last_lines[line.link] = line.data
        if not (is_first and _is_damaged(line.data)):  # we may have come in halfway through it
            readings = self._intake.read(line.t, [line])
            self._working[line.link] |= {(one.quantity, one.source) for one in readings if is_usable(*one[:2])}

    def _port(self, name: str, config: LinkConfig, health: LinkHealth) -> Port:
        if name in self._maps:
            return _bus_port(name, config, health, self._maps[name])
        link = self._links.get(name)
        problem, trying_baud, noise_bytes = link.status.problem if link else None, None, 0
        if link and (link.status.up or link.status.lines):
            self._opened.add(name)
        if isinstance(link, HuntingLink) and link.found:
            config = config.model_copy(update=dict(zip(("baud", "serial_format"), link.found, strict=True)))
        elif isinstance(link, HuntingLink):
            trying_baud, noise_bytes = link.trying, link.noise_bytes
        last_line = repr(self._last_lines.get(name, b"")[:_SAMPLE_BYTES])[2:-1]
        opened, health = name in self._opened, _without_retracted(health)
        kept = {(source.quantity, source.source) for source in health.sources}
        working = frozenset(quantity for quantity, _ in self._working[name] & kept)
        listened = link is not None
        return Port(name, config, listened, opened, problem, trying_baud, noise_bytes, last_line, health, working)


def _bus_port(name: str, config: LinkConfig, health: LinkHealth, values: "tuple[MapValue, ...]") -> Port:
    working = {one.quantity for one in values if one.quantity and is_usable(one.quantity, one.value)}
    wings = [one for one in values if "_wing." in one.name]
    stopped = any(one.value is True and not one.name.endswith("end_stop") for one in wings)
    if wings and not stopped and not any(one.problem for one in wings):
        working.add(Quantity.WING_DRIVE_STATE)
    # The port's own trouble names no unit.
    problem = next((one.problem for one in values if one.problem and "unit" not in one.problem.values), None)
    opened = problem is None or any(one.words for one in values)
    return Port(name, config, True, opened, problem, None, 0, "", health, frozenset(working), values)


def _without_retracted(health: LinkHealth) -> LinkHealth:
    """An ITI's sentence that was first taken for the ship's leaves a blank source behind."""
    nets = {one.source for one in health.sources if one.quantity in OF_THE_NET and one.source.startswith("II")}
    kept = (
        one for one in health.sources if one.value is not None or one.quantity in OF_THE_NET or one.source not in nets
    )
    return replace(health, sources=tuple(kept))


def _is_damaged(line: bytes) -> bool:
    decoder = Decoder()
    decoder.decode(line)
    return bool(decoder.refusals)
