"""The one owner of a Modbus bus: it polls each device in turn, and speaks for it in lines."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from trawlwing.control.messages import Message
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.base import Clock, Link, LinkStatus, OnLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.wires import open_wire
from trawlwing.drivers.modbus.bus import Bus, DeviceError, bus_on
from trawlwing.drivers.modbus.config import LoadCell, ModbusConfig, Sensor
from trawlwing.drivers.modbus.drive import Drive
from trawlwing.drivers.modbus.motors import MotorError
from trawlwing.drivers.nmea import sentence
from trawlwing.drivers.wing_protocol import COMMAND_TIMEOUT_S, parse_command

_DRIVE_PAUSE_S = 0.05
_DRIVE_REPORT_S = 0.2
_MISSES = 3  # in a row, before a device counts as lost
_LOST_PAUSE_S = 2.0  # each try at a lost sensor costs the rest of the bus a timeout


@dataclass(slots=True)
class _Job:
    work: Callable[[Bus], Awaitable[Message | None]]  # gives what the device says is wrong with it
    pause_s: float
    unknown: str | None = None  # what to say for a sensor that is lost
    due_t: float = 0.0
    misses: int = 0
    problem: Message | None = None


class ModbusLink(Link):
    def __init__(self, name: str, config: LinkConfig, modbus: ModbusConfig, clock: Clock, on_line: OnLine) -> None:
        super().__init__(name, config, clock, on_line)
        self._modbus = modbus
        self._drive = Drive(*modbus.wings) if modbus.wings else None
        self._reported_t = 0.0
        self._jobs = [_Job(partial(self._work_drive, self._drive), _DRIVE_PAUSE_S)] if self._drive else []
        self._jobs += [_Job(partial(self._poll, one), modbus.poll_s, _line(one, None, [])) for one in modbus.sensors]

    @property
    def status(self) -> LinkStatus:
        status = super().status
        problem = next((job.problem for job in self._jobs if job.problem), None)
        return replace(status, problem=status.problem or problem)

    def _write(self, line: str) -> bool:
        command = parse_command(line)
        if self._drive is None or command is None or self._open_since is None:
            return False
        self._drive.command(command)
        return True

    async def _serve(self) -> None:
        async with open_wire(self.config) as wire:
            self._opened()
            bus = bus_on(wire, self.config, self._modbus)
            try:
                await self._work_until_silent(bus)
            finally:
                if self._drive:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self._drive.let_go(bus), COMMAND_TIMEOUT_S)

    async def _work_until_silent(self, bus: Bus) -> None:
        is_serial, silent_since_t = self.config.address.kind is Kind.SERIAL, time.monotonic()
        while is_serial or time.monotonic() - silent_since_t < self.config.reconnect_after_s:
            job = min(self._jobs, key=lambda job: job.due_t)
            await asyncio.sleep(max(0.0, job.due_t - time.monotonic()))
            if await self._work(job, bus):
                silent_since_t = time.monotonic()

    async def _work(self, job: _Job, bus: Bus) -> bool:
        """Whether the device answered."""
        pause_s, answered = job.pause_s, True
        try:
            job.problem, job.misses = await job.work(bus), 0
        except DeviceError as error:
            job.misses, answered = job.misses + 1, error.code is not None
            if job.misses >= _MISSES:
                job.problem = self._explain(error)
                if job.unknown:
                    pause_s = max(pause_s, _LOST_PAUSE_S)
                    self._deliver([job.unknown.encode()])
        job.due_t = time.monotonic() + pause_s
        return answered

    async def _poll(self, sensor: LoadCell | Sensor, bus: Bus) -> Message | None:
        contents = await bus.read(sensor.cells)
        value, words = sensor.value(contents), [contents[cell] for cell in sensor.cells]
        self._deliver([_line(sensor, value, words).encode()])
        return self._message("link.sensor_fault", unit=sensor.unit, address=sensor.address) if value is None else None

    async def _work_drive(self, drive: Drive, bus: Bus) -> Message | None:
        state = drive.state
        status = await drive.observe(bus)
        if drive.state is not state or time.monotonic() - self._reported_t >= _DRIVE_REPORT_S:
            self._reported_t = time.monotonic()
            self._deliver([status.encode()])
        await drive.act(bus)
        return self._explain(drive.trip) if drive.trip else None

    def _explain(self, error: DeviceError | MotorError) -> Message:
        if isinstance(error, MotorError):
            return self._message(error.key, side_key=f"side.{error.side}")
        return error.explain(self.name, self.config.port)


def _line(sensor: LoadCell | Sensor, value: float | None, words: list[int]) -> str:
    """The raw registers go to the log too, so that a wrong tare or scale can be put right afterwards."""
    shown, raw = "" if value is None else f"{value:z.9g}", "".join(f"{word:04X}" for word in words)
    return sentence(f"PTWGM,{sensor.quantity},{shown},{sensor.unit}:{sensor.address},{raw}")
