"""Commands the wing drive within its limits, and watches that it does as it is told."""

from collections import deque
from math import copysign

from trawlwing.control.estimation.inputs import Inputs
from trawlwing.control.estimation.signals import Latch, clamp
from trawlwing.control.messages import Message
from trawlwing.control.readings import DriveFault, DriveState, Quantity
from trawlwing.control.rig import Wing
from trawlwing.control.state import WingCommand

_SILENT_S = 3.0
_FOLLOWING_DEG = 2.0  # backlash and a positioner's dead band stay inside this
_DRIVE_LAG_S = 2.5
_FAULT_BITS = {
    DriveFault.OVERCURRENT.value: "drive.overcurrent",
    DriveFault.OVERTEMPERATURE.value: "drive.overtemperature",
    DriveFault.ANGLE_SENSOR.value: "drive.angle_sensor",
}
_COMMAND_TIMEOUT_BIT = DriveFault.COMMAND_TIMEOUT.value


def slack_deg(wing: Wing) -> float:
    """How far a wing may be from its command, and so how far it can go the wrong way before that is seen."""
    return _FOLLOWING_DEG + _DRIVE_LAG_S * wing.max_rate_deg_s


class _Side:
    def __init__(self, name: str, quantity: Quantity, wing: Wing) -> None:
        self.name, self.quantity, self._wing = name, quantity, wing
        self.command_deg: float | None = None
        self._anchor_deg = self._anchor_t = 0.0
        self._commands_deg: deque[float] = deque(maxlen=10)
        self._slack_deg = slack_deg(wing)

    def step(self, t: float, dt: float, measured_deg: float, goal_deg: float | None) -> float:
        """Starts from the measured angle, so engaging is bumpless, and never runs far ahead of it."""
        wing, most_deg = self._wing, self._wing.max_rate_deg_s * min(dt, _SILENT_S)
        if self.command_deg is None:
            self.command_deg = measured_deg
            self._anchor(t, measured_deg)
            self._commands_deg.clear()
        self._commands_deg.append(self.command_deg)
        wanted_deg = self.command_deg if goal_deg is None else goal_deg
        lead_deg = max(self._slack_deg, abs(self.command_deg - measured_deg))
        wanted_deg = clamp(wanted_deg, measured_deg - lead_deg, measured_deg + lead_deg)
        wanted_deg = clamp(wanted_deg, self.command_deg - most_deg, self.command_deg + most_deg)
        self.command_deg = clamp(wanted_deg, wing.angle_deg[0], wing.angle_deg[-1])
        return self.command_deg

    def misbehaviour(self, t: float, measured_deg: float) -> str | None:
        if self.command_deg is None:
            return None
        error_deg = self.command_deg - measured_deg
        progress_deg = (measured_deg - self._anchor_deg) * copysign(1.0, error_deg)
        if abs(error_deg) <= _FOLLOWING_DEG or progress_deg > 0.7:
            self._anchor(t, measured_deg)
            return None
        if progress_deg < -self._slack_deg:
            asked_deg = (self.command_deg - self._commands_deg[0]) * copysign(1.0, error_deg)
            return "drive.reversed" if asked_deg > 0.5 else "drive.runaway"
        if t - self._anchor_t > 2 * _DRIVE_LAG_S + 3 / min(self._wing.max_rate_deg_s, 1.0):
            return "drive.stuck" if progress_deg > -_FOLLOWING_DEG else "drive.runaway"
        return None

    def _anchor(self, t: float, measured_deg: float) -> None:
        self._anchor_t, self._anchor_deg = t, measured_deg


class Drive:
    def __init__(self, wing: Wing, inputs: Inputs) -> None:
        self._wing, self._inputs = wing, inputs
        self._sides = (
            _Side("side.port", Quantity.WING_ANGLE_PORT_DEG, wing),
            _Side("side.starboard", Quantity.WING_ANGLE_STARBOARD_DEG, wing),
        )
        self._sequence = 0
        self._echoed: float | None = None
        self._deaf = Latch(6.0)
        self._commanded_t = -1e9
        self._parked_deg: list[float] | None = None

    def trouble(self) -> Message | None:
        """Why the drive cannot be commanded now. Call it once a tick."""
        inputs = self._inputs
        state, age_s = inputs.get(Quantity.WING_DRIVE_STATE), inputs.age_s(Quantity.WING_DRIVE_STATE)
        if state is None or age_s is None or age_s > _SILENT_S:
            self._parked_deg = None
            return Message("drive.silent")
        if state == DriveState.LOCAL:
            self._parked_deg = None
            return Message("drive.local")
        faults = int(inputs.get(Quantity.WING_DRIVE_FAULTS) or 0)
        key = next((key for bit, key in _FAULT_BITS.items() if faults & bit), None)
        if key or state == DriveState.FAULT:
            return Message(key or "drive.fault")
        angles_deg = self._angles_deg()
        if angles_deg is None:
            return Message("drive.angle_sensor")
        commanding = self._sides[0].command_deg is not None
        echoed, self._echoed = self._echoed, inputs.get(Quantity.WING_DRIVE_SEQUENCE)
        if self._deaf.update(inputs.t, commanding and bool(faults & _COMMAND_TIMEOUT_BIT) and echoed == self._echoed):
            return Message("drive.deaf")
        for side, angle_deg in zip(self._sides, angles_deg, strict=True):
            if key := side.misbehaviour(inputs.t, angle_deg):
                return Message(key, {"side_key": side.name})
        return self._unbidden(angles_deg, commanding)

    def command(self, dt: float, goal_deg: tuple[float, float] | None) -> WingCommand | None:
        """With no goal, the last command stands."""
        angles_deg = self._angles_deg()
        if angles_deg is None:
            return None
        t = self._commanded_t = self._inputs.t
        self._sequence = self._sequence % 9999 + 1
        sides = zip(self._sides, angles_deg, goal_deg or (None, None), strict=True)
        return WingCommand(self._sequence, *(side.step(t, dt, angle_deg, goal) for side, angle_deg, goal in sides))

    def release(self) -> None:
        for side in self._sides:
            side.command_deg = None

    def _angles_deg(self) -> list[float] | None:
        low_deg, high_deg = self._wing.angle_deg[0] - 30, self._wing.angle_deg[-1] + 30
        angles_deg = [self._inputs.get(side.quantity) for side in self._sides]
        known_deg = [angle_deg for angle_deg in angles_deg if angle_deg is not None and low_deg < angle_deg < high_deg]
        return known_deg if len(known_deg) == len(self._sides) else None

    def _unbidden(self, angles_deg: list[float], commanding: bool) -> Message | None:
        """A wing that moves with nobody commanding it."""
        if self._parked_deg is None or commanding or self._inputs.t - self._commanded_t < _SILENT_S + _DRIVE_LAG_S:
            self._parked_deg = angles_deg
        for side, parked_deg, angle_deg in zip(self._sides, self._parked_deg, angles_deg, strict=True):
            if abs(angle_deg - parked_deg) > 2.5 * _FOLLOWING_DEG:
                self._parked_deg = angles_deg
                return Message("drive.runaway", {"side_key": side.name})
        return None
