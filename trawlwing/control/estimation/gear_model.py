"""The controller's model of the moving gear.

The gear has next to no inertia: at each moment the warp hangs as if in balance, under loads that include the drag of
its own sinking. So the depths z of door and net obey z = pose(ż), which near balance is M ż = pose(0) - z, with M a
two-by-two matrix of lags in seconds. The slow lag is close to the layback over the speed.

Warps, bridles and netting are springs. When the winch or the ship changes speed they stretch or slacken first, so the
gear follows with a third lag: the gain in tension for each m/s, times the stretch for each newton.
"""

from math import exp, sqrt
from typing import NamedTuple

from trawlwing.control.physics.balance import Balance, Loads, hang_gear
from trawlwing.control.physics.wing import dynamic_pressure_pa, look_up
from trawlwing.control.rig import Rig
from trawlwing.control.signals import clamp
from trawlwing.units import KILOGRAM_N

SLOWEST_M_S = 0.4  # a net collapses, and the model with it
_STEEPEST_SLOPE = 0.9


class Situation(NamedTuple):
    """Everything that fixes the gear's pose."""

    speed_m_s: float
    warp_m: float
    payout_m_s: float
    lift_coefficient: float
    drag_coefficient: float
    net_drag: float = 0.0  # logarithm of the true drag over the rig file's
    exponent: float = 2.0
    weight_share: float = 0.0  # of the door's weight, added to it
    door_sink_m_s: float = 0.0
    net_sink_m_s: float = 0.0
    slope: float = 0.35  # sine of the angle of the chord from the ship to the door


class GearModel:
    def __init__(self, rig: Rig, reference_m_s: float, first_m_s: float) -> None:
        """The net's drag is as filed at the reference speed. Stretch is counted from that at the first speed."""
        self.rig, self.reference_m_s, self.first_m_s = rig, reference_m_s, first_m_s
        self._net_drag_n = dynamic_pressure_pa(reference_m_s) * rig.net.drag_area_m2 / 2
        self._net_weight_n = rig.net.weight_in_water_kg * KILOGRAM_N / 2
        self._door_weight_n = rig.door.weight_in_water_kg * KILOGRAM_N
        self._wing_area_m2 = rig.wing.area_m2 if rig.wing else 0.0

    def coefficients(self, angle_deg: float) -> tuple[float, float]:
        """The rig file's lift and drag coefficients."""
        wing = self.rig.wing
        if wing is None:
            return 0.0, 0.0
        angles_deg = wing.angle_deg
        return look_up(angle_deg, angles_deg, wing.lift_coefficient), look_up(
            angle_deg, angles_deg, wing.drag_coefficient
        )

    def pose(self, at: Situation) -> Balance:
        sin = clamp(at.slope, 0.0, _STEEPEST_SLOPE)
        cos = sqrt(1 - sin * sin)
        # On a taut warp, sinking brings the gear forward, and paying out lets it fall astern.
        speed_m_s = max(at.speed_m_s + (sin * at.door_sink_m_s - at.payout_m_s) / cos, SLOWEST_M_S)
        swing_m_s = (at.door_sink_m_s - sin * at.payout_m_s) / cos
        pressure_pa = dynamic_pressure_pa(speed_m_s)
        net_drag_n = self._net_drag_n * exp(at.net_drag) * (speed_m_s / self.reference_m_s) ** at.exponent
        door_drag_n = pressure_pa * (self.rig.door.drag_area_m2 + self._wing_area_m2 * at.drag_coefficient)
        lift_n = pressure_pa * self._wing_area_m2 * at.lift_coefficient
        loads = Loads(
            net_drag_n,
            self._net_weight_n - net_drag_n * at.net_sink_m_s / speed_m_s,
            door_drag_n - lift_n * at.door_sink_m_s / speed_m_s,
            self._door_weight_n * (1 + at.weight_share) - lift_n - door_drag_n * at.door_sink_m_s / speed_m_s,
        )
        return hang_gear(self.rig, loads, max(at.speed_m_s, SLOWEST_M_S), at.warp_m, swing_m_s)
