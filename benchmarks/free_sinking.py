"""The three-minute forecast on a real trawl that sinks freely, from a rig of little knowledge, beside the last rate.

python -m benchmarks.free_sinking ../shared/data/logs/scanmar_2017-12-09_set008_part1.nmea
"""

import sys
from collections import defaultdict
from math import ceil
from pathlib import Path

import numpy as np

from tests.decoders.recorded import read_recording
from trawlwing.control.rig import Rig
from trawlwing.core import Core, Setup

RIG = {
    "warp": {"diameter_mm": 25, "material": "steel"},
    "door": {"weight_in_water_kg": 1218},
    "net": {"mouth_height_m": 5},
}
FREE_S = 11 * 60, 26 * 60  # the winches have stopped, and the net has not yet landed
AHEAD_S, RATE_S = 180, 60


def errors_m(path, from_s):
    """Of the forecast and of the last minute's rate, at each second that has both."""
    heard = defaultdict(list)
    for line in read_recording(path):
        heard[ceil(line.t)].append(line)
    core = Core(Setup(rig=Rig.model_validate(RIG)))
    states = {t: core.tick(t, heard[t]).state for t in range(from_s, FREE_S[1] + 1)}
    for t in range(FREE_S[0] + RATE_S, FREE_S[1] - AHEAD_S):
        now, (before_m, now_m, then_m) = states[t], (states[t + s].net_depth_m for s in (-RATE_S, 0, AHEAD_S))
        if now.outlook.path and None not in (before_m, now_m, then_m):
            places_m, depths_m, _ = np.array(now.outlook.path).T
            forecast_m = np.interp(places_m[0] + AHEAD_S * now.speed_m_s, places_m, depths_m)
            yield forecast_m - then_m, now_m + (now_m - before_m) * AHEAD_S / RATE_S - then_m


if __name__ == "__main__":
    for name, from_s in (("From the start, with the length typed in early", 0), ("From minute 11", FREE_S[0])):
        errors = np.array(list(errors_m(Path(sys.argv[1]), from_s)))
        (ours_m, rate_m), bias_m = np.sqrt((errors**2).mean(axis=0)), errors.mean(axis=0)
        print(f"{name}, {len(errors)} s: forecast {ours_m:.1f} m RMS (mean {bias_m[0]:+.1f}), ", end="")
        print(f"last rate {rate_m:.1f} m (mean {bias_m[1]:+.1f})")
