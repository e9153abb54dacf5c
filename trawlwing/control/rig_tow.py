"""The depth and tension that a rig would give on its usual tow, with any wing at 0°.

The simulator loads rigs too and must not import the controller's physics, so this is a short balance of its own.
A test holds the two together.
"""

from itertools import pairwise
from math import atan2, cos, hypot, pi, sin
from typing import TYPE_CHECKING, NamedTuple

from trawlwing.units import KILOGRAM_N, KNOT_M_S, SEAWATER_KG_M3, TONNE_N

if TYPE_CHECKING:
    from trawlwing.control.rig import Rig, UsualTow, Wing

_USUAL_WARP_M = 500.0  # for a tension remembered without its warp length, on which it depends little
_STEPS = 24


class Prediction(NamedTuple):
    depth_m: float  # as the sonde would read it
    tension_t: float


def predict_tow(rig: "Rig", tow: "UsualTow", net_drag_m2: float, net_weight_kg: float) -> Prediction:
    """Follows one side's pull, astern and down, from the net up to the ship."""
    warp, net = rig.warp, rig.net
    pressure_pa = SEAWATER_KG_M3 / 2 * (tow.speed_kn * KNOT_M_S) ** 2
    closing = (tow.speed_kn / (net.rated_speed_kn or tow.speed_kn)) ** (net.drag_exponent - 2)
    astern_n, down_n = pressure_pa * net_drag_m2 * closing / 2, net_weight_kg * KILOGRAM_N / 2
    depth_m = rig.bridle.length_m * sin(atan2(down_n, astern_n)) - rig.sonde_to_centre_m
    astern_n += pressure_pa * rig.door.drag_area_m2
    down_n += rig.door.weight_in_water_kg * KILOGRAM_N
    if wing := rig.wing:
        astern_n += pressure_pa * wing.area_m2 * _at_zero(wing, wing.drag_coefficient)
        down_n -= pressure_pa * wing.area_m2 * _at_zero(wing, wing.lift_coefficient)
    step_m, flow_n_per_m = (tow.warp_m or _USUAL_WARP_M) / _STEPS, pressure_pa * warp.diameter_mm / 1000
    more_astern_n = more_down_n = 0.0
    for _ in range(_STEPS):
        slope = atan2(down_n + more_down_n / 2, astern_n + more_astern_n / 2)
        across_n = step_m * flow_n_per_m * warp.drag_coefficient * sin(slope) * abs(sin(slope))
        along_n = step_m * flow_n_per_m * warp.friction_coefficient * pi * cos(slope) ** 2
        more_astern_n = across_n * sin(slope) + along_n * cos(slope)
        more_down_n = step_m * warp.weight_n_per_m - across_n * cos(slope) + along_n * sin(slope)
        astern_n, down_n = astern_n + more_astern_n, down_n + more_down_n
        depth_m += step_m * sin(slope) * (1 + hypot(astern_n, down_n) / warp.axial_stiffness_n)
    return Prediction(depth_m, hypot(astern_n, down_n) / TONNE_N)


def _at_zero(wing: "Wing", coefficients: tuple[float, ...]) -> float:
    for (low_deg, low), (high_deg, high) in pairwise(zip(wing.angle_deg, coefficients, strict=True)):
        if low_deg <= 0 <= high_deg:
            return low + (high - low) * -low_deg / (high_deg - low_deg)
    return coefficients[0 if wing.angle_deg[0] > 0 else -1]
