"""The figures that a skipper seldom knows, from those that any skipper does.

The rules come from five published gears: Chang's, Matuda's (in Park, 2005) and the three of Lee, Choi and Jang (2021).
They are only a start: the estimator learns the gear as it tows. docs/rig.md says how far off they are.
"""

from collections.abc import Callable
from math import prod, sqrt
from typing import TYPE_CHECKING

from trawlwing.control import ropes
from trawlwing.control.rig_tow import predict_tow

if TYPE_CHECKING:
    from trawlwing.control.rig import Rig

WARP_WEIGHT, DOOR_WEIGHT, DOOR_DRAG, BRIDLE, NET_DRAG, NET_WEIGHT = KEYS = (
    "warp.weight_in_water_kg_per_m",
    "door.weight_in_water_kg",
    "door.drag_area_m2",
    "bridle.length_m",
    "net.drag_area_m2",
    "net.weight_in_water_kg",
)

USUAL_SPEED_KN = 3.5  # the medians of five survey ships' midwater hauls run from 3.4 to 3.9

DOOR_KG_PER_M2 = 240.0  # in water: Matuda's door has 212, and Lee's three 252
_DOOR_DRAG_COEFFICIENT = 0.65  # Lee's doors have 0.44 to 0.90
_BRIDLE_PER_MOUTH_HEIGHT = 3.5  # an assumption: bridles several times the opening let the mouth open fully
_BRIDLE_RANGE_M = 10.0, 250.0
# Sinkers less floats, as a share of one door's weight. Lee's nets have about 1, but survey ships' nets run shallower
# than that would put them, as doors that heel outward lift.
_NET_WEIGHT_PER_DOOR = 0.3

# Doors, mouth and warp are each chosen to suit the net, so each is a measure of its drag area.
_DRAG_M2_PER_DOOR_KG = 0.045  # the five gears have 0.025 to 0.065
_DRAG_M2_PER_MOUTH = 0.45  # times the height to the power 1.5 (0.26 to 0.58): larger nets have larger meshes
_DRAG_M2_PER_WARP_MM2 = 0.08  # a warp tows at about a seventh of its breaking load, and the net is four fifths of that

# How far a remembered tow may move the estimates. Past this it is more likely misremembered, and is questioned.
_MOST_DRAG_FACTOR_BY_TENSION = 6.0
_MOST_DRAG_FACTOR_BY_DEPTH = 2.5
_NET_WEIGHT_RANGE_DOORS = -1.5, 4.0

_DRAG_RANGE_M2, _NET_WEIGHT_RANGE_KG = (1e-3, 2000.0), (-20_000.0, 50_000.0)  # what `Net` takes


def rules_of_thumb(rig: "Rig", lacking: frozenset[str]) -> dict[str, float]:
    """A figure for each key in `lacking`. What `rig` has under those keys is not read."""
    warp, door = rig.warp, rig.door
    if WARP_WEIGHT in lacking and warp.material is None:
        raise ValueError('warp.material is missing. Add material = "steel" or "fibre", or weight_in_water_kg_per_m')
    if DOOR_WEIGHT not in lacking:
        door_kg = door.weight_in_water_kg
    elif door.weight_in_air_kg:
        door_kg = ropes.STEEL_IN_WATER * door.weight_in_air_kg
    elif door.area_m2:
        door_kg = DOOR_KG_PER_M2 * door.area_m2
    else:
        raise ValueError("door.weight_in_water_kg is missing. Add it, or the door's weight_in_air_kg or area_m2")
    door_m2 = door.area_m2 or door_kg / DOOR_KG_PER_M2
    figures = {
        WARP_WEIGHT: ropes.weight_in_water_kg_per_m(warp.diameter_mm, warp.material == "fibre"),
        DOOR_WEIGHT: door_kg,
        DOOR_DRAG: _DOOR_DRAG_COEFFICIENT * door_m2,
        BRIDLE: _within(_BRIDLE_PER_MOUTH_HEIGHT * rig.net.mouth_height_m, _BRIDLE_RANGE_M),
        NET_DRAG: _within(prod(net_drag_measures_m2(rig, door_m2)) ** (1 / 3), _DRAG_RANGE_M2),
        NET_WEIGHT: _NET_WEIGHT_PER_DOOR * door_kg,
    }
    estimates = {key: _rounded(figures[key]) for key in lacking}
    if NET_DRAG in lacking and rig.net.rated_speed_kn is None:
        estimates["net.rated_speed_kn"] = rig.usual_tow.speed_kn if rig.usual_tow else USUAL_SPEED_KN
    return estimates


def net_drag_measures_m2(rig: "Rig", door_m2: float) -> tuple[float, float, float]:
    """The net's drag area as the doors, the mouth and the warp each suggest it."""
    height_m = rig.net.mouth_height_m
    mouth_m = sqrt(height_m * (rig.net.mouth_width_m or height_m))
    return (
        _DRAG_M2_PER_DOOR_KG * DOOR_KG_PER_M2 * door_m2,
        _DRAG_M2_PER_MOUTH * mouth_m**1.5,
        _DRAG_M2_PER_WARP_MM2 * rig.warp.diameter_mm**2,
    )


def fitted_to_tow(rig: "Rig", lacking: frozenset[str]) -> dict[str, float]:
    """The net's drag and weight, where they are lacking, that give the usual tow. A stated figure is never moved.

    A tension sets the drag, and a depth then sets the weight. A depth alone moves the drag first, as the less known.
    """
    tow = rig.usual_tow
    if tow is None:
        return {}
    tension_t, depth_m, usual_m2 = tow.tension_t, tow.depth_m, rig.net.drag_area_m2

    def drag_m2(weight_kg: float) -> float:
        if NET_DRAG not in lacking or not tension_t:
            return start_m2
        return _solve(lambda m2: predict_tow(rig, tow, m2, weight_kg).tension_t - tension_t, by_tension_m2)

    def around_m2(factor: float) -> tuple[float, float]:
        return _within(usual_m2 / factor, _DRAG_RANGE_M2), _within(usual_m2 * factor, _DRAG_RANGE_M2)

    start_m2, weight_kg, by_tension_m2 = usual_m2, rig.net.weight_in_water_kg, around_m2(_MOST_DRAG_FACTOR_BY_TENSION)
    if depth_m and not tension_t and NET_DRAG in lacking:
        by_depth_m2 = around_m2(_MOST_DRAG_FACTOR_BY_DEPTH)
        start_m2 = _solve(lambda m2: depth_m - predict_tow(rig, tow, m2, weight_kg).depth_m, by_depth_m2)
    if depth_m and NET_WEIGHT in lacking:
        door_kg = rig.door.weight_in_water_kg
        light_kg, heavy_kg = (_within(doors * door_kg, _NET_WEIGHT_RANGE_KG) for doors in _NET_WEIGHT_RANGE_DOORS)
        weight_kg = _solve(lambda kg: predict_tow(rig, tow, drag_m2(kg), kg).depth_m - depth_m, (light_kg, heavy_kg))
    figures = {NET_DRAG: drag_m2(weight_kg), NET_WEIGHT: weight_kg}
    return {key: _rounded(figure) for key, figure in figures.items() if key in lacking}


def _solve(rising: Callable[[float], float], bounds: tuple[float, float]) -> float:
    """Where it crosses zero, by bisection, or else the nearer bound."""
    low, high = bounds
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2


def _within(figure: float, bounds: tuple[float, float]) -> float:
    return min(max(figure, bounds[0]), bounds[1])


def _rounded(figure: float) -> float:
    return float(f"{figure:.3g}")
