"""Moves the wings one stroke at a time, and stops commanding at the first sign of trouble."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from trawlwing.catalogue import render
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.control.state import WingCommand
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.links.base import Clock, running
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.factory import make_link
from trawlwing.drivers.wing_protocol import command_sentence

SIDES = ("port", "starboard")
Angles = tuple[float, float]

_SILENCE_S = 3.0
_REPEAT_S = 0.5
_PROGRESS_DEG = 0.15
_NEAR_DEG = 1.0
_SETTLE_S = 3.0  # without progress, near the target
_STALL_S = 6.0  # and far from it
_WRONG_WAY_DEG = 2.0


class StoppedError(Exception):
    """The test cannot go on. The message says why, and what to do."""


class Status(NamedTuple):
    t: float
    angles_deg: Angles
    sequence: float | None


@dataclass(slots=True)
class Stroke:
    """One wing's answer to one step of the command."""

    target_deg: float
    samples: list[tuple[float, float]]  # (time, angle); the first is where it stood when it was commanded
    _best: tuple[float, float] = field(init=False)  # (time, distance) at the last progress

    def __post_init__(self) -> None:
        self._best = self.samples[0][0], self.distance_deg

    def add(self, t: float, angle_deg: float) -> None:
        self.samples.append((t, angle_deg))
        if self.distance_deg <= self._best[1] - _PROGRESS_DEG:
            self._best = t, self.distance_deg

    @property
    def start_deg(self) -> float:
        return self.samples[0][1]

    @property
    def end_deg(self) -> float:
        return fmean(angle for t, angle in self.samples if t >= self.samples[-1][0] - _SETTLE_S / 2)

    @property
    def distance_deg(self) -> float:
        return abs(self.samples[-1][1] - self.target_deg)

    @property
    def is_over(self) -> bool:
        return self.samples[-1][0] - self._best[0] >= (_SETTLE_S if self.distance_deg < _NEAR_DEG else _STALL_S)

    @property
    def is_straying(self) -> bool:
        return self.distance_deg > self._best[1] + _WRONG_WAY_DEG


class Session:
    def __init__(self, name: str, config: LinkConfig, clock: Clock) -> None:
        self._link = make_link(name, config, clock, self._hear)
        self.on_status: Callable[[Angles], None] = lambda angles_deg: None
        self._decoder = Decoder(config.dialect())
        self._reports: asyncio.Queue[tuple[float, dict[Quantity, float | None]]] = asyncio.Queue()
        self._sequence = 0
        self._angles_deg: Angles | None = None

    def connected(self) -> AbstractAsyncContextManager[None]:
        return running([self._link])

    async def idle_angles(self, timeout_s: float) -> Angles:
        """Where the wings stand, once it is clear that nobody else is commanding them. Sends nothing."""
        first = latest = await self._fresh_status(timeout_s)
        while latest.t - first.t < _SETTLE_S:
            latest = await self._status(timeout_s)
        if latest.sequence != first.sequence:
            raise StoppedError("another program is commanding the drive. Stop the daemon first")
        return latest.angles_deg

    async def angles(self) -> Angles:
        return (await self._fresh_status(_SILENCE_S)).angles_deg

    async def move(self, targets_deg: Angles) -> list[Stroke]:
        """Returns when both wings have stopped, or as soon as one moves away from its target."""
        status = await self._fresh_status(_SILENCE_S)  # so that each step falls at the same point of the drive's cycle
        strokes = [Stroke(to, [(status.t, at)]) for to, at in zip(targets_deg, status.angles_deg, strict=True)]
        self._command(targets_deg)
        commanded_t = status.t
        while not all(stroke.is_over for stroke in strokes) and not any(stroke.is_straying for stroke in strokes):
            if status.t - commanded_t >= _REPEAT_S:
                self._command(targets_deg)
                commanded_t = status.t
            status = await self._status(_SILENCE_S)
            for stroke, angle_deg in zip(strokes, status.angles_deg, strict=True):
                stroke.add(status.t, angle_deg)
        return strokes

    def halt(self) -> None:
        """Asks for the angles that the wings have now, which stops a sound drive sooner than its timeout would."""
        if self._sequence and self._angles_deg:
            self._command(self._angles_deg)

    def _command(self, angles_deg: Angles) -> None:
        self._sequence += 1
        self._link.send(command_sentence(WingCommand(self._sequence, *angles_deg)))

    def _hear(self, line: RawLine) -> None:
        values = {reading.quantity: reading.value for reading in self._decoder.decode(line.data, line.t)}
        if Quantity.WING_DRIVE_STATE in values:
            self._reports.put_nowait((line.t, values))

    async def _fresh_status(self, timeout_s: float) -> Status:
        while not self._reports.empty():
            self._reports.get_nowait()
        return await self._status(timeout_s)

    async def _status(self, timeout_s: float) -> Status:
        try:
            async with asyncio.timeout(timeout_s):
                t, values = await self._reports.get()
        except TimeoutError:
            raise self._stopped("the drive sends no $PTWGS. Check its power, the wiring and the baud rate") from None
        if values[Quantity.WING_DRIVE_STATE] == DriveState.LOCAL:
            raise StoppedError("the drive is in local control. Switch it to remote when the wings are clear")
        if values[Quantity.WING_DRIVE_STATE] == DriveState.FAULT:
            bits = int(values.get(Quantity.WING_DRIVE_FAULTS) or 0)
            raise self._stopped(f"the drive is in fault (fault bits {bits:02X}). Clear it at the drive")
        port_deg, starboard_deg = map(values.get, (Quantity.WING_ANGLE_PORT_DEG, Quantity.WING_ANGLE_STARBOARD_DEG))
        if port_deg is None or starboard_deg is None:
            raise StoppedError("the drive gives no angle for a wing. Check its angle sensors")
        self._angles_deg = port_deg, starboard_deg
        self.on_status(self._angles_deg)
        return Status(t, self._angles_deg, values.get(Quantity.WING_DRIVE_SEQUENCE))

    def _stopped(self, reason: str) -> StoppedError:
        problem = self._link.status.problem
        return StoppedError(render(problem) if problem else reason)
