"""The wing drive: two rate-limited motors with backlash, behind the `$PTWGC` and `$PTWGS` protocol."""

import math

from trawlwing.control.readings import DriveFault, DriveState
from trawlwing.control.rig import Wing
from trawlwing.control.state import WingCommand
from trawlwing.drivers.wing_protocol import COMMAND_TIMEOUT_S
from trawlwing.simulator.faults import Fault, Faults


class Drive:
    def __init__(self, wing: Wing, backlash_deg: float) -> None:
        self._low_deg, self._high_deg = wing.angle_deg[0], wing.angle_deg[-1]
        self._rate_deg_s, self._play_deg = wing.max_rate_deg_s, backlash_deg / 2
        self.angle_deg = [self._within_stops(0.0)] * 2
        self.sequence, self.state = 0, DriveState.REMOTE
        self.fault_bits: int = DriveFault.COMMAND_TIMEOUT
        self._motor_deg, self._wanted_deg = self.angle_deg[:], self.angle_deg[:]
        self._obeys_until_t = -math.inf

    def hear(self, t: float, command: WingCommand, faults: Faults) -> None:
        if Fault.DRIVE_SILENT not in faults:
            self.sequence, self._obeys_until_t = command.sequence, t + COMMAND_TIMEOUT_S
            self._wanted_deg = [command.port_deg, command.starboard_deg]

    def step(self, t: float, dt: float, faults: Faults) -> None:
        """From `t` to `t + dt`."""
        local, failed = faults.get(Fault.DRIVE_LOCAL), Fault.DRIVE_FAULT in faults
        self.state = DriveState.FAULT if failed else DriveState.LOCAL if local else DriveState.REMOTE
        self.fault_bits = DriveFault.OVERCURRENT * failed | DriveFault.COMMAND_TIMEOUT * (t + dt >= self._obeys_until_t)
        if failed:
            return
        for side in (0, 1):
            wanted, running_s = self._wanted_deg[side], min(max(self._obeys_until_t - t, 0.0), dt)
            if local:
                wanted, running_s = local.size, dt
            for name, fault in faults.items():
                if fault.side != side:
                    continue
                if name == Fault.WING_STUCK:
                    running_s = 0.0
                elif name == Fault.WING_REVERSED:
                    wanted = -wanted
                elif name == Fault.WING_RUNAWAY:
                    wanted, running_s = self._high_deg if fault.size > 0 else self._low_deg, dt
            self._turn(side, wanted, running_s)

    def _turn(self, side: int, wanted_deg: float, running_s: float) -> None:
        reach, possible = self._rate_deg_s * running_s, self._within_stops(wanted_deg)
        motor = self._motor_deg[side] = min(max(possible, self._motor_deg[side] - reach), self._motor_deg[side] + reach)
        self.angle_deg[side] = min(max(self.angle_deg[side], motor - self._play_deg), motor + self._play_deg)
        if running_s and motor == possible != wanted_deg:
            self.fault_bits |= DriveFault.END_STOP

    def _within_stops(self, angle_deg: float) -> float:
        return min(max(angle_deg, self._low_deg), self._high_deg)
