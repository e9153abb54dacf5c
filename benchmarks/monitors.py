"""What the monitors cost a tick, beside the whole core, on the demo's readings: python -m benchmarks.monitors"""

import gc
from time import thread_time

import numpy as np

from trawlwing.core import Core, Setup
from trawlwing.drivers.intake import Intake
from trawlwing.monitors.watch import Watch
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler


def timed(step, calls):
    results, costs_s = [], []
    for call in calls:
        start = thread_time()
        results.append(step(*call))
        costs_s.append(thread_time() - start)
    return results, np.array(costs_s)


def main():
    boat = Trawler(load_scenario("demo", seed=1))
    heard = [(boat.t, lines) for lines in (boat.step() for _ in range(3600))]
    gc.freeze()  # so that the recording is not counted as our garbage
    core, intake = Core(Setup(rig=boat.scenario.rig, vessel=boat.vessel, links=boat.links)), Intake(boat.links)
    ticks, core_s = timed(core.tick, heard)
    calls = [(t, intake.read(t, lines), tick.state) for (t, lines), tick in zip(heard, ticks, strict=True)]
    gc.freeze()
    # Each tick does the same work every time, so its middle cost of three leaves out the machine's own stalls.
    watch_s = np.median([timed(Watch(boat.vessel, boat.scenario.rig).step, calls)[1] for _ in range(3)], axis=0)
    print(f"monitors: mean {watch_s.mean() * 1e6:.0f} us, worst {watch_s.max() * 1e3:.1f} ms")
    print(f"that is {watch_s.mean() / core_s.mean():.0%} of the whole tick, which takes {core_s.mean() * 1e6:.0f} us")


if __name__ == "__main__":
    main()
