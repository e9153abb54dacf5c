"""A random tow from its seed: a rig of any size that its file misdescribes, a sea, a task, and faults."""

import cmath
import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from trawlwing.bench.random_faults import choose_faults, draw_faults, fault_event, fit_device
from trawlwing.control.rig import Rig
from trawlwing.simulator.gear import Gear
from trawlwing.simulator.scenario import GearTruth, Scenario
from trawlwing.units import KILOGRAM_N, KNOT_M_S, SEAWATER_KG_M3, TONNE_N

FAULT_FREE_EVERY = 5  # seeds that this divides get no fault
_FISHING_S = 2400
_ENGAGES_AFTER_S = 90
_WINCH_M_S = 0.6
_WINCH_REACH = (0.65, 1.0, 1.35)  # of the starting warp: what a boat with no wings lays its task out for
_SPARES_SHARE = 0.25  # of the tows with faults that carry each extra instrument

Tables = dict[str, Any]


class Stage(NamedTuple):
    """What a task is laid out for."""

    reach_m: tuple[float, float, float]  # the true net's settled depth with wings up, level and down, or by the winch
    mouth_m: float
    start_s: float  # when the gear has been shot
    ground_m_s: float

    def depth_m(self, share: float) -> float:
        """From -1 at the shallow end of the reach to 1 at the deep end."""
        return round(float(np.interp(share, (-1, 0, 1), self.reach_m)), 1)

    def place_m(self, after_s: float) -> int:
        return round((self.start_s + after_s) * self.ground_m_s)

    def order(self, after_s: float = _ENGAGES_AFTER_S, **order: object) -> Tables:
        return {"t_s": round(self.start_s + after_s), "order": order}


def fishing_tow(seed: int, wings: bool = True) -> Scenario:
    """For comparing controllers: already towing, with no fault, and without the devices that only monitors read."""
    tables = _tow(seed, whole=False, wings=wings)
    tables["devices"] |= {name: {"fitted": False} for name in ("motion", "wind", "engine")}
    return Scenario.model_validate(tables)


def faulty_tow(seed: int, wings: bool = True, faults: Sequence[str] = ()) -> Scenario:
    """The same seed's tow with one or two of these faults, or of all. A quarter run from shooting to hauling."""
    rng = Random(f"{seed} faults")
    tables = _tow(seed, whole=rng.random() < 0.25, wings=wings)
    engaged_t = min(event["t_s"] for event in tables["events"] if "order" in event)
    devices = tables["devices"]
    devices |= {name: {} for name in ("spare_sonde", "spare_sounder") if rng.random() < _SPARES_SHARE}
    devices["sonde"]["height"] = rng.random() < _SPARES_SHARE
    pressure = SEAWATER_KG_M3 / 2 * (tables["start"]["speed_kn"] * KNOT_M_S) ** 2
    tension_t = pressure * tables["rig"].net.drag_area_m2 / 2 / TONNE_N
    for fault in draw_faults(rng, faults or choose_faults(wings=wings)) if seed % FAULT_FREE_EVERY else ():
        fit_device(fault, devices)
        tables["events"].append(fault_event(rng, fault, engaged_t + rng.uniform(200, 1700), tension_t))
    return Scenario.model_validate(tables)


def _tow(seed: int, whole: bool, wings: bool) -> Tables:
    rng = Random(f"{seed} tow")
    size, knots = math.exp(rng.uniform(math.log(0.3), math.log(4))), round(rng.uniform(2.4, 4.2), 1)
    rig = _rig(rng, size, knots)
    truth, warp_m = _truth(rng, rig), round(300 * size**0.35 * rng.uniform(0.7, 1.4))
    if not wings:
        rig, truth = rig.model_copy(update={"wing": None}), truth.model_copy(update={"lift_coefficient": None})
    sea, heading_deg = _sea(rng), rng.randrange(360)
    shot_s = round(90 + warp_m / _WINCH_M_S) if whole else 0
    downstream = cmath.rect(1, math.radians(sea["current_to_deg"] - heading_deg))
    reach_m = _reach(rig, truth, knots, warp_m, sea["shear_m_s_per_100m"] / 100 * downstream)
    stage = Stage(reach_m, rig.net.mouth_height_m, shot_s, abs(knots + sea["current_kn"] * downstream) * KNOT_M_S)

    task = rng.choice((_school_task, _school_task, _hold_task, _bank_task, _bottom_task))(rng, stage)
    manoeuvres = _manoeuvres(rng, shot_s, knots, warp_m, heading_deg)
    task["events"] += [change for change in manoeuvres if wings or "warp_m" not in change]  # else it is the helmsman's
    if whole:
        hauling = stage.order(_FISHING_S, mode="standby") | {"speed_kn": round(0.65 * knots, 1), "warp_m": 0}
        task["events"] += [{"t_s": 30, "warp_m": warp_m}, hauling]
    return {
        "summary": f"Random tow {seed}",
        "seed": seed,
        "duration_s": _FISHING_S + 2 * shot_s,
        "rig": rig,
        "truth": truth,
        "sea": sea,
        "start": {"speed_kn": knots, "warp_m": 0 if whole else warp_m, "heading_deg": heading_deg},
        "handling": {"winch_speed_m_s": _WINCH_M_S, "speed_wander_kn": _draw(rng, 0.02, 0.1)},
        "devices": _devices(rng),
        "seabed_m": [(0, round(1.5 * reach_m[-1] + 60))],
    } | task


def _draw(rng: Random, least: float, greatest: float) -> float:
    return float(f"{rng.uniform(least, greatest):.3g}")


def _rig(rng: Random, size: float, knots: float) -> Rig:
    """Warp and doors are chosen for the net's drag, as a gear maker would choose them."""
    net_m2 = _draw(rng, 27 * size, 33 * size)
    drag_kg = SEAWATER_KG_M3 / 2 * (knots * KNOT_M_S) ** 2 * net_m2 / 2 / KILOGRAM_N
    wire_kg_m = _draw(rng, drag_kg / 2000, drag_kg / 1400)
    angles = np.linspace(-1, 1, 7) * rng.choice((24, 27, 30))
    lift = rng.choice((0, 0.12)) + rng.uniform(0.04, 0.05) * angles * (1 - (angles / 80) ** 2)
    tables = {
        "warp": {"diameter_mm": round(17.4 * math.sqrt(wire_kg_m)), "weight_in_water_kg_per_m": wire_kg_m},
        "door": {
            "weight_in_water_kg": _draw(rng, 0.33 * drag_kg, 0.5 * drag_kg),
            "drag_area_m2": _draw(rng, 0.06 * net_m2, 0.12 * net_m2),
        },
        "wing": {
            "area_m2": _draw(rng, 0.1 * net_m2, 0.15 * net_m2),
            "max_rate_deg_s": _draw(rng, 0.6, 2),
            "angle_deg": angles.round(1).tolist(),
            "lift_coefficient": lift.round(2).tolist(),
            "drag_coefficient": (0.06 + 0.0006 * angles**2).round(2).tolist(),
        },
        "bridle": {"length_m": round(math.sqrt(size) * rng.uniform(50, 90))},
        "net": {
            "drag_area_m2": net_m2,
            "weight_in_water_kg": _draw(rng, 0.02 * drag_kg, 0.1 * drag_kg),
            "mouth_height_m": round(math.sqrt(size) * rng.uniform(13, 20)),
            "sonde": rng.choice(("headrope", "headrope", "centre", "footrope")),
            "rated_speed_kn": rng.choice((None, knots)),
        },
    }
    return Rig.model_validate(tables)


def _truth(rng: Random, rig: Rig) -> GearTruth:
    assert rig.wing
    poor = tuple(round(lift * (0.35 + 0.5 * (lift / 1.2) ** 2), 2) for lift in rig.wing.lift_coefficient)
    curve = poor if rng.random() < 0.2 else None  # little lift at small angles, as Chang found at sea
    return GearTruth(
        drag=_draw(rng, 0.85, 1.2),
        lift=1.0 if curve else _draw(rng, 0.65, 1.15),
        lift_coefficient=curve,
        door_weight=_draw(rng, 0.93, 1.07),
        drag_exponent=_draw(rng, 1.3, 1.8),
    )


def _sea(rng: Random) -> dict[str, float]:
    wave_m = _draw(rng, 0.3, 2)
    return {
        "wind_m_s": round(6.5 * math.sqrt(wave_m)),
        "wind_from_deg": rng.randrange(360),
        "wave_height_m": wave_m,
        "wave_period_s": round(rng.uniform(4, 5.5) * wave_m**0.4 + 1, 1),
        "swell_height_m": _draw(rng, 0, 2),
        "swell_period_s": _draw(rng, 9, 16),
        "current_kn": _draw(rng, 0, 0.7),
        "current_to_deg": rng.randrange(360),
        "shear_m_s_per_100m": _draw(rng, -0.06, 0.06),
    }


def _devices(rng: Random) -> Tables:
    sonde = {
        "period_s": rng.randint(3, 15),
        "delay_s": rng.randint(0, 30),
        "noise": _draw(rng, 0.5, 1.7),
        "lost": _draw(rng, 0, 0.2),
        "wild": _draw(rng, 0, 0.03),
        "opening": rng.random() < 0.5,
        "door_spread": rng.random() < 0.7,
    }
    sonar = {"range_m": rng.choice((0, 0, 300)), "lost": 0.1}
    return {"sonde": sonde, "sonar": sonar, "wing": {"backlash_deg": _draw(rng, 0, 0.8)}}


def _reach(rig: Rig, truth: GearTruth, knots: float, warp_m: float, shear_per_s: complex) -> tuple[float, float, float]:
    gear, depths = Gear(rig, truth, knots * KNOT_M_S, segments=3), []
    gear.shear_per_s = shear_per_s
    settings = [(0.0, share * warp_m) for share in _WINCH_REACH]
    if rig.wing:
        settings = [(angle_deg, warp_m) for angle_deg in (rig.wing.angle_deg[-1], 0.0, rig.wing.angle_deg[0])]
    for angle_deg, length_m in settings:
        gear.wing_deg = [angle_deg] * 2
        gear.stream(np.array([[0.0, -3, -3], [0.0, 3, -3]]), complex(knots * KNOT_M_S), [length_m] * 2)
        depths.append(gear.net_depth_m)
    return max(depths[0], rig.net.mouth_height_m), depths[1], depths[2]


def _wander(rng: Random, count: int) -> list[float]:
    """Shares of the reach, each not far from the last."""
    shares = [rng.uniform(-0.4, 0.4)]
    while len(shares) < count:
        shares.append(rng.uniform(max(shares[-1] - 0.6, -0.65), min(shares[-1] + 0.6, 0.65)))
    return shares


def _hold_task(rng: Random, stage: Stage) -> Tables:
    steps = zip((_ENGAGES_AFTER_S, rng.uniform(800, 1100), rng.uniform(1500, 1900)), _wander(rng, 3), strict=True)
    return {"events": [stage.order(t, mode="hold", depth_m=stage.depth_m(share)) for t, share in steps]}


def _school_task(rng: Random, stage: Stage) -> Tables:
    schools, t, shares = [], 20.0, iter(_wander(rng, 40))
    while t < _FISHING_S:
        legs = rng.randint(1, 3)
        passing_s = legs * rng.uniform(250, 400)
        schools.append(
            {
                "at_m": stage.place_m(t),
                "length_m": round(passing_s * stage.ground_m_s),
                "depth_m": [stage.depth_m(next(shares)) for _ in range(legs + 1)],
                "thickness_m": _draw(rng, 0.4 * stage.mouth_m, 0.9 * stage.mouth_m),
                "swim_m_s": _draw(rng, -0.03, 0.03),
                "sway_m": _draw(rng, 0, 0.5),
            }
        )
        t += passing_s + rng.uniform(200, 350)
    return {"schools": schools, "events": [stage.order(mode="school")]}


def _bank_task(rng: Random, stage: Stage) -> Tables:
    """The ordered depth would put the footrope into a bank."""
    open_m = round(stage.depth_m(1) + stage.mouth_m + 20)
    top_m = round(stage.depth_m(rng.uniform(-0.4, 0)) + stage.mouth_m / 2 + 5)
    times = np.cumsum([rng.uniform(700, 1100), rng.uniform(250, 500), rng.uniform(200, 400), 300]).tolist()
    seabed = list(zip(map(stage.place_m, times), (open_m, top_m, top_m, open_m), strict=True))
    return {"seabed_m": seabed, "events": [stage.order(mode="hold", depth_m=stage.depth_m(rng.uniform(0.2, 0.6)))]}


def _bottom_task(rng: Random, stage: Stage) -> Tables:
    """Following an uneven seabed, which lies deeper where the gear is shot."""
    clearance_m, shares = rng.randint(8, 20), (0.9, 0.5, *_wander(rng, 5))
    depths = [round(stage.depth_m(share) + stage.mouth_m / 2 + clearance_m) for share in shares]
    places = map(stage.place_m, np.linspace(-200, _FISHING_S, len(depths)).tolist())
    order = stage.order(mode="bottom", clearance_m=clearance_m)
    return {"seabed_m": list(zip(places, depths, strict=True)), "events": [order]}


def _manoeuvres(rng: Random, start_s: float, knots: float, warp_m: float, heading_deg: float) -> list[Tables]:
    changes = (
        {"speed_kn": round(knots * rng.uniform(0.94, 1.07), 2)},
        {"warp_m": round(warp_m * rng.uniform(0.93, 1.06))},
        {"heading_deg": (heading_deg + rng.randint(-50, 50)) % 360},
    )
    return [change | {"t_s": round(start_s + rng.uniform(600, 2000))} for change in changes if rng.random() < 0.4]
