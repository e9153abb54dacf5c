"""How far off a three-line rig is: `python benchmarks/rig_estimates.py ../shared`."""

import csv
import sys
import warnings
from pathlib import Path

import numpy as np

from trawlwing import Rig
from trawlwing.control.physics.balance import steady_state
from trawlwing.units import KNOT_M_S, TONNE_N

# Park (2005), Table 1, on 300 m of warp: knots, the net's depth in metres, and the mean tension in tonnes.
MATUDA = (2.61, 193.2, 2.315), (3.04, 181.3, 2.48), (3.43, 151.5, 3.04), (3.86, 129.2, 3.965)
BOATS = 300


def small_rig(diameter_mm, door_kg, mouth_m):
    warp = {"diameter_mm": diameter_mm, "material": "steel"}
    return Rig.model_validate(
        {"warp": warp, "door": {"weight_in_water_kg": door_kg}, "net": {"mouth_height_m": mouth_m}}
    )


def matuda():
    rig = small_rig(20, 935, 20)
    for speed_kn, depth_m, tension_t in MATUDA:
        balance = steady_state(rig, speed_kn * KNOT_M_S, 300)
        ratios = balance.net_depth_m / depth_m, balance.tension_n / TONNE_N / tension_t
        print("Matuda at {} kn: depth {:.2f}, tension {:.2f}".format(speed_kn, *ratios))


def surveys(shared):
    rig, ratios = small_rig(24, 1200, 30), {}
    with (shared / "data/trawl/pelagic_hauls.csv").open(encoding="utf-8") as file:
        for haul in csv.DictReader(file):
            if haul["flag"] == "ok" and haul["speed_kn"]:
                balance = steady_state(rig, float(haul["speed_kn"]) * KNOT_M_S, float(haul["warp_m"]))
                sonde_m = balance.net_depth_m - rig.sonde_to_centre_m
                ratios.setdefault(haul["vessel"], []).append(sonde_m / float(haul["depth_m"]))
    for vessel, each in ratios.items():
        print(f"{vessel}: median depth {np.median(each):.2f} over {len(each)} hauls")


def random_boats(shared):
    sys.path.insert(0, str(shared / "referee"))
    import boats

    ratios = {}
    for boat in map(boats.random_boat, range(BOATS)):
        true = Rig.model_validate(boat.rig | {"wing": None, "net": boat.rig["net"] | {"rated_speed_kn": boat.speed_kn}})
        usual = steady_state(true, boat.speed_kn * KNOT_M_S, boat.warp_m)
        tension = {"speed_kn": boat.speed_kn, "tension_t": usual.tension_n / TONNE_N}
        depth = {
            "speed_kn": boat.speed_kn,
            "warp_m": boat.warp_m,
            "depth_m": usual.net_depth_m - true.sonde_to_centre_m,
        }
        other_tow = 1.1 * boat.speed_kn * KNOT_M_S, 1.5 * boat.warp_m
        for known, tow in {"three lines": {}, "and a tension": tension, "and a depth": depth}.items():
            rig = Rig.model_validate(boats.rig_file(boat, "little", wings=False) | {"usual_tow": tow})
            ratio = steady_state(rig, *other_tow).net_depth_m / steady_state(true, *other_tow).net_depth_m
            ratios.setdefault(known, []).append(ratio)
    for known, each in ratios.items():
        print(f"{BOATS} boats, {known}: depth at 5, 50 and 95 %", np.percentile(each, [5, 50, 95]).round(2))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("Each figure is the estimate over the truth.")
    matuda()
    surveys(Path(sys.argv[1]))
    random_boats(Path(sys.argv[1]))
