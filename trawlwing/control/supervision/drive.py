"""Commands the wing drive within its limits, and watches that it does as it is told."""

from collections import deque
from math import copysign, inf

from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.events import Cause, Side, Trouble
from trawlwing.control.readings import DriveFault, DriveState, Quantity
from trawlwing.control.rig import Wing
from trawlwing.control.signals import Latch, clamp
from trawlwing.control.state import WingCommand

_STOPS_AFTER_S = 3.0  # with no command, by the protocol
_DEAF_S = 6.0
_FOLLOWING_DEG = 2.0  # backlash and a positioner's dead band stay inside this
_PROGRESS_DEG, _ASKED_DEG, _UNBIDDEN_DEG = 0.7, 0.5, 5.0
_STUCK_DEG = 3.0  # it has had the time to go so far, at up to a degree a second
_BEYOND_STOPS_DEG = 30.0
_DRIVE_LAG_S = 2.5
_COMMANDS_KEPT = 10
_LAST_SEQUENCE = 9999
_FAULTS = {
    DriveFault.OVERCURRENT: Cause.OVERCURRENT,
    DriveFault.OVERTEMPERATURE: Cause.OVERTEMPERATURE,
    DriveFault.ANGLE_SENSOR: Cause.ANGLE_SENSOR,
}


def slack_deg(wing: Wing) -> float:
    """How far a wing may be from its command, and so how far it can go the wrong way before that is seen."""
    return _FOLLOWING_DEG + _DRIVE_LAG_S * wing.max_rate_deg_s


class _Motor:
    def __init__(self, side: Side, wing: Wing) -> None:
        self.side, self._wing = side, wing
        self.command_deg: float | None = None
        self._anchor_deg = self._anchor_t = 0.0
        self._commands_deg: deque[float] = deque(maxlen=_COMMANDS_KEPT)
        self._slack_deg = slack_deg(wing)

    def step(self, t: float, dt: float, measured_deg: float, goal_deg: float | None) -> float:
        """Starts from the measured angle, so engaging is bumpless, and never runs far ahead of it."""
        wing, most_deg = self._wing, self._wing.max_rate_deg_s * min(dt, _STOPS_AFTER_S)
        if self.command_deg is None:
            self.command_deg, self._anchor_t, self._anchor_deg = measured_deg, t, measured_deg
            self._commands_deg.clear()
        self._commands_deg.append(self.command_deg)
        wanted_deg = self.command_deg if goal_deg is None else goal_deg
        lead_deg = max(self._slack_deg, abs(self.command_deg - measured_deg))
        wanted_deg = clamp(wanted_deg, measured_deg - lead_deg, measured_deg + lead_deg)
        wanted_deg = clamp(wanted_deg, self.command_deg - most_deg, self.command_deg + most_deg)
        self.command_deg = clamp(wanted_deg, wing.angle_deg[0], wing.angle_deg[-1])
        return self.command_deg

    def misbehaviour(self, t: float, measured_deg: float) -> Cause | None:
        if self.command_deg is None:
            return None
        error_deg = self.command_deg - measured_deg
        progress_deg = (measured_deg - self._anchor_deg) * copysign(1.0, error_deg)
        if abs(error_deg) <= _FOLLOWING_DEG or progress_deg > _PROGRESS_DEG:
            self._anchor_t, self._anchor_deg = t, measured_deg
            return None
        if progress_deg < -self._slack_deg:
            asked_deg = (self.command_deg - self._commands_deg[0]) * copysign(1.0, error_deg)
            return Cause.REVERSED if asked_deg > _ASKED_DEG else Cause.RUNAWAY
        if t - self._anchor_t > 2 * _DRIVE_LAG_S + _STUCK_DEG / min(self._wing.max_rate_deg_s, 1.0):
            return Cause.STUCK if progress_deg > -_FOLLOWING_DEG else Cause.RUNAWAY
        return None


class Drive:
    def __init__(self, wing: Wing) -> None:
        self._wing = wing
        self._motors = _Motor(Side.PORT, wing), _Motor(Side.STARBOARD, wing)
        self._sequence = 0
        self._echoed: float | None = None
        self._deaf = Latch(_DEAF_S)
        self._commanded_t = -inf
        self._parked_deg: tuple[float, float] | None = None

    def trouble(self, estimate: Estimate) -> Trouble | None:
        """Why the drive cannot be commanded now. Call it once a tick."""
        report, angles_deg = estimate.drive, self._angles_deg(estimate)
        if report is None or report.state is DriveState.LOCAL:
            self._parked_deg = None
            return Trouble(Cause.TAKEN_OVER if report else Cause.DRIVE_SILENT)
        cause = next((cause for bit, cause in _FAULTS.items() if bit in report.faults), None) if report.faults else None
        if cause or report.state is DriveState.FAULT:
            return Trouble(cause or Cause.DRIVE_FAULT)
        if angles_deg is None:
            return Trouble(Cause.ANGLE_SENSOR)
        commanding = self._motors[0].command_deg is not None
        echoed, self._echoed = self._echoed, estimate.values.get(Quantity.WING_DRIVE_SEQUENCE)
        unheard = commanding and echoed == self._echoed and DriveFault.COMMAND_TIMEOUT in report.faults
        if self._deaf.update(estimate.t, unheard):
            return Trouble(Cause.DRIVE_DEAF)
        for motor, angle_deg in zip(self._motors, angles_deg, strict=True):
            if cause := motor.misbehaviour(estimate.t, angle_deg):
                return Trouble(cause, motor.side)
        return self._unbidden(estimate.t, angles_deg, commanding)

    def command(self, estimate: Estimate, dt: float, goal_deg: tuple[float, float] | None) -> WingCommand | None:
        """With no goal, the last command stands. The first one waits until the measured angles are beyond doubt."""
        angles_deg, starting = self._angles_deg(estimate), self._motors[0].command_deg is None
        if angles_deg is None or (starting and estimate.drive and estimate.drive.angle_doubted):
            return None
        t, self._sequence = estimate.t, self._sequence % _LAST_SEQUENCE + 1
        self._commanded_t, motors = t, zip(self._motors, angles_deg, goal_deg or (None, None), strict=True)
        return WingCommand(self._sequence, *(motor.step(t, dt, angle_deg, goal) for motor, angle_deg, goal in motors))

    def release(self) -> None:
        for motor in self._motors:
            motor.command_deg = None

    def _angles_deg(self, estimate: Estimate) -> tuple[float, float] | None:
        low_deg, high_deg = self._wing.angle_deg[0] - _BEYOND_STOPS_DEG, self._wing.angle_deg[-1] + _BEYOND_STOPS_DEG
        port_deg = estimate.values.get(Quantity.WING_ANGLE_PORT_DEG, inf)
        starboard_deg = estimate.values.get(Quantity.WING_ANGLE_STARBOARD_DEG, inf)
        return (port_deg, starboard_deg) if low_deg < port_deg < high_deg > starboard_deg > low_deg else None

    def _unbidden(self, t: float, angles_deg: tuple[float, float], commanding: bool) -> Trouble | None:
        """A wing that moves with nobody commanding it."""
        if self._parked_deg is None or commanding or t - self._commanded_t < _STOPS_AFTER_S + _DRIVE_LAG_S:
            self._parked_deg = angles_deg
        for motor, parked_deg, angle_deg in zip(self._motors, self._parked_deg, angles_deg, strict=True):
            if abs(angle_deg - parked_deg) > _UNBIDDEN_DEG:
                self._parked_deg = angles_deg
                return Trouble(Cause.RUNAWAY, motor.side)
        return None
