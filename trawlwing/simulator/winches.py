"""The two warp winches."""

from trawlwing.simulator.faults import Fault, Faults

LONGEST_WARP_M = 4000.0
SHORTEST_TOWING_WARP_M = 50.0
_ACCELERATION_M_S2 = 0.05
_SLOWS_OVER_S = 10.0


class Winches:
    def __init__(self, length_m: float, top_speed_m_s: float) -> None:
        self.wanted_m, self._top_m_s = length_m, top_speed_m_s
        self.length_m, self.speed_m_s = [length_m, length_m], [0.0, 0.0]
        self._sound_side = 0

    @property
    def out_m(self) -> float:
        """On a winch that is not slipping."""
        return self.length_m[self._sound_side]

    @property
    def running(self) -> bool:
        return self.out_m != self.wanted_m

    def stop(self) -> None:
        """As soon as the brake allows."""
        speed = self.speed_m_s[self._sound_side]
        braking_m = speed * abs(speed) / (2 * _ACCELERATION_M_S2)
        if abs(braking_m) < abs(self.wanted_m - self.out_m):
            self.wanted_m = max(self.out_m + braking_m, 0.0)

    def step(self, faults: Faults) -> None:
        """One second."""
        slipping = faults.get(Fault.WARPS_UNEQUAL)
        if slipping:
            self._sound_side = 1 - slipping.side
        for side in (0, 1):
            wanted = self.wanted_m * (1 + slipping.size if slipping and slipping.side == side else 1)
            to_go, speed = wanted - self.length_m[side], self.speed_m_s[side]
            if abs(to_go) < _ACCELERATION_M_S2 and abs(speed) < 2 * _ACCELERATION_M_S2:
                self.length_m[side], self.speed_m_s[side] = wanted, 0.0
                continue
            aim = min(abs(to_go) / _SLOWS_OVER_S + _ACCELERATION_M_S2, self._top_m_s) * (1 if to_go > 0 else -1)
            self.speed_m_s[side] = min(max(aim, speed - _ACCELERATION_M_S2), speed + _ACCELERATION_M_S2)
            self.length_m[side] = max(self.length_m[side] + self.speed_m_s[side], 0.0)
