"""Two Modbus wings made into one drive that keeps the wing protocol, its command timeout included."""

import math
import time
from contextlib import suppress

from trawlwing.control.readings import DriveFault, DriveState
from trawlwing.control.state import WingCommand
from trawlwing.drivers.modbus.bus import Bus, DeviceError
from trawlwing.drivers.modbus.config import WingDrive
from trawlwing.drivers.modbus.motors import Motor, MotorError, Positioner, RelayMotor
from trawlwing.drivers.modbus.registers import Contents, Flag
from trawlwing.drivers.wing_protocol import COMMAND_TIMEOUT_S, status_sentence

_STOPPING_FAULTS = DriveFault.OVERCURRENT | DriveFault.OVERTEMPERATURE | DriveFault.ANGLE_SENSOR
_FAILURES_TO_TRIP = 3


class _Wing:
    def __init__(self, side: str, config: WingDrive) -> None:
        self.config = config
        self.motor = _motor(config, side)
        self.angle_deg: float | None = None
        self.faults = DriveFault(0)
        self.local = self.faulty = False

    def observe(self, contents: Contents) -> None:
        def is_set(flag: Flag | None) -> bool:
            return flag is not None and flag.is_set(contents)

        config = self.config
        self.angle_deg = config.angle_deg(contents)
        self.faults = DriveFault(
            DriveFault.OVERCURRENT * is_set(config.overcurrent)
            | DriveFault.OVERTEMPERATURE * is_set(config.overtemperature)
            | DriveFault.END_STOP * is_set(config.end_stop)
            | DriveFault.ANGLE_SENSOR * (self.angle_deg is None)
        )
        self.local = is_set(config.local)
        self.faulty = is_set(config.fault) or bool(self.faults & _STOPPING_FAULTS)

    def limited(self, angle_deg: float) -> float:
        return min(max(angle_deg, self.config.min_deg), self.config.max_deg)


def _motor(config: WingDrive, side: str) -> Motor:
    if config.relays:
        return RelayMotor(config.relays, side)
    assert config.setpoint
    return Positioner(config.setpoint)


class Drive:
    """Trouble with either wing stops both, since one wing moving alone would twist the gear."""

    def __init__(self, port: WingDrive, starboard: WingDrive) -> None:
        self.state = DriveState.REMOTE
        self.trip: DeviceError | MotorError | None = None  # stands until the commands cease
        self._wings = _Wing("port", port), _Wing("starboard", starboard)
        self._command = WingCommand(0, 0.0, 0.0)
        self._command_t = -math.inf
        self._obeying = False
        self._beat = self._failures = 0

    def command(self, command: WingCommand) -> None:
        self._command, self._command_t, self._obeying = command, time.monotonic(), True

    async def observe(self, bus: Bus) -> str:
        """The status sentence."""
        try:
            contents = await bus.read(cell for wing in self._wings for cell in wing.config.inputs)
        except DeviceError:
            with suppress(DeviceError):
                await self._stop(bus)
            raise
        port, starboard = self._wings
        port.observe(contents)
        starboard.observe(contents)
        if port.local or starboard.local:
            self.state = DriveState.LOCAL
        else:
            self.state = DriveState.FAULT if self.trip or port.faulty or starboard.faulty else DriveState.REMOTE
        faults = port.faults | starboard.faults | DriveFault.COMMAND_TIMEOUT * self._timed_out()
        return status_sentence(self._command.sequence, port.angle_deg, starboard.angle_deg, self.state, faults)

    async def act(self, bus: Bus) -> None:
        """On what was just observed. A command from before a takeover or a fault is never taken up again."""
        self._obeying = self._obeying and self.state is DriveState.REMOTE and not self._timed_out()
        try:
            await (self._steer(bus) if self._obeying else self._stop(bus))
        except (DeviceError, MotorError) as error:
            self._failures += 1
            if isinstance(error, MotorError) or self._failures >= _FAILURES_TO_TRIP:
                self.trip = error
            with suppress(DeviceError):
                await self._stop(bus)
        else:
            self._failures = 0
            self.trip = None if self._timed_out() else self.trip

    async def let_go(self, bus: Bus) -> None:
        """Before the port closes."""
        self._obeying = False
        for _ in range(2):  # the first try may collide with a reply that is under way
            with suppress(DeviceError, OSError):
                await self._stop(bus)

    async def _stop(self, bus: Bus) -> None:
        port, starboard = self._wings
        try:
            await port.motor.stop(bus, port.angle_deg)
        except DeviceError:
            await starboard.motor.stop(bus, starboard.angle_deg)
            raise
        await starboard.motor.stop(bus, starboard.angle_deg)

    async def _steer(self, bus: Bus) -> None:
        for wing, target_deg in zip(self._wings, self._command[1:], strict=True):
            assert wing.angle_deg is not None  # or the drive would be in fault
            await wing.motor.steer(bus, wing.angle_deg, wing.limited(target_deg))
        # Last, so that a heartbeat vouches only for outputs that were just written from a live command.
        self._beat = self._beat % 0x7FFF + 1
        for cell in sorted({wing.config.heartbeat for wing in self._wings if wing.config.heartbeat}):
            await bus.write_registers(cell.unit, cell.address, [self._beat])

    def _timed_out(self) -> bool:
        return time.monotonic() - self._command_t > COMMAND_TIMEOUT_S
