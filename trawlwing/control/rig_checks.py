"""Questions a rig's figures. Most wrong ones are right in another unit, so each message asks about that.

Trawls come in all sizes, so figures are judged against one another and seldom against a fixed limit.
"""

from collections.abc import Iterator
from math import sqrt
from typing import TYPE_CHECKING

from trawlwing.control import rig_estimates, ropes
from trawlwing.control.rig_tow import predict_tow
from trawlwing.units import TONNE_N

if TYPE_CHECKING:
    from trawlwing.control.rig import Rig, UsualTow

_MOST_TONNES = 20.0  # no door or net weighs more, so a larger figure was not meant as tonnes
_MOST_WORKING_TONNES = 200.0
# A door's weight for each mm² of the warp's diameter squared. About 2 is usual; plastic doors have far less.
_LEAST_DOOR_KG, _LIGHT_DOOR_KG, _HEAVY_DOOR_KG = 0.04, 0.25, 10.0
_DOOR_KG_PER_M2_RANGE = 10.0, 1000.0
_STRONGEST_ROPE = 2.0  # times the usual breaking load, for compacted wire and heat-set fibre
_MOST_TIMES_SOLID_STEEL = 2.0  # a weight that was only guessed badly still loads, with a warning
_LEAST_DRUM_M = 10.0
_MISMATCH = 5.0  # the published gears are all within a factor of 3 of each rule of thumb
_GROSS_MISMATCH = 50.0  # a diameter in centimetres makes 100
_SPEED_RANGE_KN = 2.0, 6.0
_MOST_TOW_MISS = 0.2


class UnlikelyRigWarning(UserWarning):
    """A rig file loaded, but one of its figures is probably a mistake."""


def impossible(rig: "Rig") -> list[str]:
    """What no real trawl can be. Only the first fault of the gear is told, since one wrong figure fails several."""
    return [*_impossible_gear(rig)][:1] or [*_impossible_tow(rig, rig.usual_tow)]


def unlikely(rig: "Rig") -> list[str]:
    return [*_unlikely_warp(rig), *_unlikely_door(rig), *_unlikely_net(rig), *_unlikely_tow(rig, rig.usual_tow)]


def _door_as_stated(rig: "Rig") -> str:
    door = rig.door
    if rig_estimates.DOOR_WEIGHT not in rig.estimated or not (door.weight_in_air_kg or door.area_m2):
        return f"door.weight_in_water_kg is {door.weight_in_water_kg:g}"
    if door.weight_in_air_kg:
        return f"door.weight_in_air_kg is {door.weight_in_air_kg:g}"
    return f"door.area_m2 is {door.area_m2:g}"


def _impossible_gear(rig: "Rig") -> Iterator[str]:
    warp, door = rig.warp, rig.door
    mm, door_kg = warp.diameter_mm, door.weight_in_water_kg
    for key, kg in (("weight_in_air_kg", door.weight_in_air_kg), ("weight_in_water_kg", door_kg)):
        if kg and kg < min(_MOST_TONNES, _LEAST_DOOR_KG * mm**2) and f"door.{key}" not in rig.estimated:
            yield (
                f"door.{key} is {kg:g}, and no door on a warp of {mm:g} mm is so light. "
                f"Were tonnes meant? Then write {1000 * kg:g}."
            )
    if door_kg > ropes.breaking_load_kg(mm):
        yield (
            f"warp.diameter_mm is {mm:g} and {_door_as_stated(rig)}: the door alone would break the warp. "
            f"Were inches or centimetres meant for the warp? Then write {25.4 * mm:.3g} or {10 * mm:.3g}."
        )
    _, by_mouth_m2, by_warp_m2 = rig_estimates.net_drag_measures_m2(rig, 0.0)
    if by_mouth_m2 > _GROSS_MISMATCH * by_warp_m2:
        yield (
            f"warp.diameter_mm is {mm:g} and net.mouth_height_m is {rig.net.mouth_height_m:g}: no such warp can tow "
            "such a net. Is the warp in inches or centimetres, or the mouth in feet? Give millimetres and metres."
        )
    if warp.weight_in_water_kg_per_m > _MOST_TIMES_SOLID_STEEL * ropes.solid_steel_kg_per_m(mm):
        yield (
            f"warp.weight_in_water_kg_per_m is {warp.weight_in_water_kg_per_m:g}, far more than a solid steel bar of "
            f"{mm:g} mm weighs. Is it the weight of 100 m, or in newtons? Check the diameter too."
        )
    if door.weight_in_air_kg and door_kg > door.weight_in_air_kg:
        yield "door.weight_in_water_kg is more than door.weight_in_air_kg. Are they the wrong way round? Change one."
    if (load_kg := warp.working_load_kg) and load_kg < min(_MOST_WORKING_TONNES, door_kg):
        yield (
            f"warp.working_load_kg is {load_kg:g}, less than a door weighs. "
            f"Were tonnes meant? Then write {1000 * load_kg:g}."
        )
    if warp.length_m and warp.length_m < _LEAST_DRUM_M:
        yield f"warp.length_m is {warp.length_m:g}, too short to tow on. Were kilometres meant? Give metres."


def _impossible_tow(rig: "Rig", tow: "UsualTow | None") -> Iterator[str]:
    if tow is None:
        return
    mm, drum_m = rig.warp.diameter_mm, rig.warp.length_m
    if tow.tension_t and 1000 * tow.tension_t > _STRONGEST_ROPE * ropes.breaking_load_kg(mm):
        yield (
            f"usual_tow.tension_t is {tow.tension_t:g} tonnes, which would break a warp of {mm:g} mm. "
            "Were kilograms or kilonewtons meant? A tonne is 1000 kg, or 9.8 kN."
        )
    if tow.warp_m and tow.depth_m and tow.depth_m > tow.warp_m + rig.bridle.length_m:
        yield (
            f"usual_tow.depth_m is {tow.depth_m:g}, deeper than {tow.warp_m:g} m of warp can reach. "
            "Are they the wrong way round, or is the warp in fathoms or the depth in feet? Give both in metres."
        )
    if tow.warp_m and drum_m and tow.warp_m > drum_m:
        yield (
            f"usual_tow.warp_m is {tow.warp_m:g}, but warp.length_m puts only {drum_m:g} m on the drum. "
            "Is one of them in fathoms or feet? Give both in metres."
        )


def _unlikely_warp(rig: "Rig") -> Iterator[str]:
    warp = rig.warp
    mm, kg_per_m = warp.diameter_mm, warp.weight_in_water_kg_per_m
    said = f"warp.weight_in_water_kg_per_m is {kg_per_m:g}"
    if kg_per_m > ropes.solid_steel_kg_per_m(mm):
        yield f"{said}, more than a solid steel bar of {mm:g} mm weighs. Is it the weight of a fathom, or in pounds?"
    elif warp.material and warp.is_fibre != ropes.is_too_light_for_steel(mm, kg_per_m):
        usual = ropes.weight_in_water_kg_per_m(mm, warp.is_fibre)
        yield f"{said}, where {warp.material} of {mm:g} mm has about {usual:.2g}. Is warp.material right?"
    if (load_kg := warp.working_load_kg) and load_kg > _STRONGEST_ROPE * ropes.breaking_load_kg(mm):
        yield f"warp.working_load_kg is {load_kg:g}, which would break a warp of {mm:g} mm. Were newtons meant?"


def _unlikely_door(rig: "Rig") -> Iterator[str]:
    door, mm = rig.door, rig.warp.diameter_mm
    if door.weight_in_water_kg < _LIGHT_DOOR_KG * mm**2:
        yield f"{_door_as_stated(rig)}, which makes a very light door for a warp of {mm:g} mm. Is a digit missing?"
    elif door.weight_in_water_kg > _HEAVY_DOOR_KG * mm**2:
        yield (
            f"{_door_as_stated(rig)}, which makes a very heavy door for a warp of {mm:g} mm. "
            "Is it for both doors, or in pounds, newtons or square feet?"
        )
    least, most = _DOOR_KG_PER_M2_RANGE
    if door.area_m2 and not least <= door.weight_in_water_kg / door.area_m2 <= most:
        yield (
            f"door.area_m2 is {door.area_m2:g}, where a door of this weight usually has about "
            f"{door.weight_in_water_kg / rig_estimates.DOOR_KG_PER_M2:.2g}. Is it in square metres?"
        )


def _unlikely_net(rig: "Rig") -> Iterator[str]:
    net, door_kg = rig.net, rig.door.weight_in_water_kg
    door_m2 = rig.door.area_m2 or door_kg / rig_estimates.DOOR_KG_PER_M2
    by_door_m2, by_mouth_m2, by_warp_m2 = rig_estimates.net_drag_measures_m2(rig, door_m2)
    suited_m2 = sqrt(by_door_m2 * by_warp_m2)
    if by_mouth_m2 > _MISMATCH * max(by_door_m2, by_warp_m2):
        yield (
            f"net.mouth_height_m is {net.mouth_height_m:g}, which makes a very large net for these doors and warps. "
            "Is it in feet, or measured round the mouth?"
        )
    if rig_estimates.NET_DRAG not in rig.estimated and not 1 / _MISMATCH < net.drag_area_m2 / suited_m2 < _MISMATCH:
        yield (
            f"net.drag_area_m2 is {net.drag_area_m2:g}, where these doors and warps suggest about {suited_m2:.0f}. "
            "Is it the area of the mouth, or a drag in tonnes? Leave it out to have it estimated."
        )
    # Tonnes are given with a fraction, as 1.5 is, where nobody knows a net's weight to a part of a kilogram.
    weight_kg = net.weight_in_water_kg
    if rig_estimates.NET_WEIGHT not in rig.estimated and weight_kg % 1 and abs(weight_kg) < door_kg / 200:
        yield f"net.weight_in_water_kg is {weight_kg:g}. Were tonnes meant? Then write {1000 * weight_kg:g}."


def _unlikely_tow(rig: "Rig", tow: "UsualTow | None") -> Iterator[str]:
    if tow is None:
        return
    slow_kn, fast_kn = _SPEED_RANGE_KN
    if not slow_kn <= tow.speed_kn <= fast_kn:
        unit = "metres a second" if tow.speed_kn < slow_kn else "kilometres an hour"
        yield f"usual_tow.speed_kn is {tow.speed_kn:g}, an unusual speed for a trawl. Were {unit} meant?"
    depth_m, tension_t = predict_tow(rig, tow, rig.net.drag_area_m2, rig.net.weight_in_water_kg)
    if tow.tension_t and tow.tension_t * TONNE_N > rig.warp.working_load_n:
        yield (
            f"usual_tow.tension_t is {tow.tension_t:g} tonnes, over the warp's working load of "
            f"{rig.warp.working_load_n / TONNE_N:.3g}, so the overload alarm would sound on every tow. "
            "Is it for both warps, or in kilonewtons? If it is right, give warp.working_load_kg."
        )
    elif tow.tension_t and abs(tension_t / tow.tension_t - 1) > _MOST_TOW_MISS:
        yield (
            f"usual_tow.tension_t is {tow.tension_t:g}, but this gear would pull about {tension_t:.1f} tonnes. "
            "Is it for one warp, and in tonnes?"
        )
    if tow.depth_m and abs(depth_m / tow.depth_m - 1) > _MOST_TOW_MISS:
        yield (
            f"usual_tow.depth_m is {tow.depth_m:g}, but this gear would run at about {max(depth_m, 0):.0f} m. "
            "Are the warp and the depth both in metres?"
        )
