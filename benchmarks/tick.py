"""A control tick, decoding and monitors included: its time, and how time and memory grow with the length of the tow.

python -m benchmarks.tick [SECONDS]
"""

import gc
import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import psutil
import pynmea2

from trawlwing.control.orders import parse_order
from trawlwing.core import Core, Setup
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler

SCHOOL = parse_order({"mode": "school"})
YARDSTICK = "$GPRMC,120000.00,A,3400.00000,N,12830.00000,E,3.50,0.0,150326,,,A"


def fly(seconds):
    """Seconds of each tick, lines a tick, and resident megabytes after a tenth of the tow and after all of it."""
    scenario = load_scenario("demo")
    devices = scenario.devices.model_copy(update={"echogram": None, "sonar": type(scenario.devices.sonar)()})
    boat = Trawler(scenario.model_copy(update={"devices": devices}))
    core = Core(Setup(rig=scenario.rig, vessel=boat.vessel, links=boat.links))
    took_s, count, engaged, resident_mb = np.ones(seconds), 0, 0, []
    gc.freeze()
    for second in range(seconds):
        lines = boat.step()
        started = time.perf_counter()
        tick = core.tick(boat.t, lines, [SCHOOL] if second == 60 else [])
        took_s[second] = time.perf_counter() - started
        count += len(lines)
        if tick.command:
            engaged += 1
            boat.hear(command_sentence(tick.command))
        if second + 1 in (seconds // 10, seconds):
            resident_mb.append(psutil.Process().memory_info().rss / 1e6)
    assert engaged > 0.9 * (seconds - 60), "the controller was not flying the net"
    return took_s, count / seconds, resident_mb


def yardstick_s():
    started = time.perf_counter()
    for _ in range(20_000):
        pynmea2.parse(YARDSTICK)
    return (time.perf_counter() - started) / 20_000


if __name__ == "__main__":
    seconds = int(sys.argv[1]) if sys.argv[1:] else 36_000
    took_s, lines, (short_mb, long_mb) = fly(seconds)
    mean_ms, p99_ms, worst_ms = 1000 * took_s.mean(), 1000 * np.percentile(took_s, 99), 1000 * took_s.max()
    print(f"{seconds} ticks of {lines:.0f} lines: mean {mean_ms:.2f} ms, p99 {p99_ms:.2f}, worst {worst_ms:.1f}")
    print(f"A mean tick takes as long as {took_s.mean() / yardstick_s():.0f} calls of pynmea2.parse")
    ratio = took_s.sum() / took_s[: seconds // 10].sum()
    print(
        f"Ten times the tow: {ratio:.1f} times the time, {long_mb / short_mb:.3f} times the memory ({long_mb:.0f} MB)"
    )
