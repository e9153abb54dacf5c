"""Reads everything in a register map once, for a technician to check. Nothing is written, so nothing can move."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.problems import explain
from trawlwing.drivers.links.wires import open_wire
from trawlwing.drivers.modbus.bus import Bus, DeviceError, bus_on
from trawlwing.drivers.modbus.config import ModbusConfig
from trawlwing.drivers.modbus.registers import Cell, Contents, Counts


@dataclass(frozen=True, slots=True)
class MapValue:
    name: str  # a sensor's quantity, or a wing's key such as "port_wing.local"
    quantity: Quantity | None  # None for a flag
    cell: Cell
    value: float | bool | None = None  # None if and only if there is a problem
    words: tuple[int, ...] = ()  # as read: the status register first, if it has one
    problem: Message | None = None


class _Entry(NamedTuple):
    unread: MapValue
    cells: list[Cell]
    interpret: Callable[[Contents], float | bool | None]


async def read_map(name: str, link: LinkConfig) -> list[MapValue]:
    """A value for each sensor, wing angle and flag. Trouble with the port is the problem of all that it left unread."""
    assert link.modbus
    entries = list(_entries(link.modbus))
    values: list[MapValue] = []
    try:
        async with open_wire(link) as wire:
            probe = _Probe(bus_on(wire, link, link.modbus), name, link.port)
            for entry in entries:
                values.append(await probe.read(entry))
    except OSError as error:
        problem = explain(error, name, link.port)
        values += [replace(entry.unread, problem=problem) for entry in entries[len(values) :]]
    return values


class _Probe:
    def __init__(self, bus: Bus, link: str, port: str) -> None:
        self._bus, self._link, self._port = bus, link, port
        self._answering: set[int] = set()
        self._silent: dict[int, Message] = {}  # a unit that never answered is not waited for again

    async def read(self, entry: _Entry) -> MapValue:
        unit, _, address = entry.unread.cell
        if unit in self._silent:
            return replace(entry.unread, problem=self._silent[unit])
        try:
            contents = await self._read_with_retry(entry.cells)
        except DeviceError as error:
            problem = error.explain(self._link, self._port)
            if error.code is None and unit not in self._answering:
                self._silent[unit] = problem
            return replace(entry.unread, problem=problem)
        self._answering.add(unit)
        value, words = entry.interpret(contents), tuple(contents[cell] for cell in entry.cells)
        fault = Message("link.sensor_fault", {"link": self._link, "port": self._port, "unit": unit, "address": address})
        return replace(entry.unread, value=value, words=words, problem=fault if value is None else None)

    async def _read_with_retry(self, cells: list[Cell]) -> Contents:
        with suppress(DeviceError):  # one frame lost to noise is no fault of the map
            return await self._bus.read(cells)
        return await self._bus.read(cells)


def _entries(modbus: ModbusConfig) -> Iterator[_Entry]:
    for sensor in modbus.sensors:
        yield _Entry(MapValue(str(sensor.quantity), sensor.quantity, _first_cell(sensor)), sensor.cells, sensor.value)
    for side, wing in zip(("port", "starboard"), modbus.wings, strict=False):
        angle = MapValue(f"{side}_wing.angle", Quantity(f"wing_angle_{side}_deg"), _first_cell(wing.angle))
        yield _Entry(angle, wing.angle.cells, wing.angle_deg)
        for key, flag in wing.flags.items():
            yield _Entry(MapValue(f"{side}_wing.{key}", None, flag.cell), [flag.cell], flag.is_set)


def _first_cell(number: Counts) -> Cell:
    return Cell(number.unit, number.table, number.address)
