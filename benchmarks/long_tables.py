"""The longest tables that the commands take: 2,000 hauls for `calibrate`, and a 45 MB roll record for `stability`.

    python -m benchmarks.long_tables

Exits 1 if a target is missed.
"""

import random
import sys
import tempfile
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

from benchmarks.season import cost_of
from trawlwing.calibration.hauls import MAX_HAULS
from trawlwing.calibration.outcome import TYPICAL_RIG
from trawlwing.control.physics.balance import steady_state
from trawlwing.units import KNOT_M_S

TARGET_S, TARGET_MB, RECORD_BYTES = 20, 300, 45_000_000


def write_hauls(path, vessels, scatter):
    rng = random.Random(1)
    rig = TYPICAL_RIG.model_copy(update={"net": TYPICAL_RIG.net.model_copy(update={"drag_area_m2": 80})})
    rows = ["vessel,warp_m,speed_kn,depth_m,tension_kn"]
    for haul in range(MAX_HAULS):
        warp_m, speed_kn = rng.uniform(200, 1500), rng.uniform(2.5, 4.5)
        balance = steady_state(rig, speed_kn * KNOT_M_S, warp_m)
        depth_m, tension_n = (
            each * rng.lognormvariate(0, scatter) for each in (balance.net_depth_m, balance.tension_n)
        )
        rows.append(f"V{haul % vessels},{warp_m:.0f},{speed_kn:.1f},{depth_m:.1f},{tension_n / 1000:.1f}")
    path.write_text("\n".join(rows))


def write_roll(path, header, row):
    """A ship with a period of 9 s, rolling in random waves, at 10 Hz."""
    rng, roll, rate = random.Random(1), 0.0, 0.0
    with path.open("w") as file:
        size = file.write(f"{header}\n")
        for tenths in count():
            push = rng.gauss(0, 1)
            rate += 0.1 * (3 * push - 0.07 * rate - 0.487 * roll)
            roll += 0.1 * rate
            size += file.write(f"{row(tenths / 10, roll, push)}\n")
            if size >= RECORD_BYTES:
                return


def dated_row(t, roll, push):
    when = datetime(2026, 3, 4, 22) + timedelta(seconds=t)
    return f"{when:%d.%m.%Y %H:%M:%S}.{when.microsecond // 100_000},{roll:.2f},{push:.2f},218.83,{push / 2:.2f}"


def main():
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "table.csv"
        for vessels, scatter in ((1, 0.03), (1, 0.3), (20, 0.3), (200, 0.3)):
            write_hauls(path, vessels, scatter)
            cpu_s, _ = cost_of("calibrate", path)
            print(f"{MAX_HAULS} hauls, vessels {vessels}, scatter {scatter:.0%}: {cpu_s:.1f} s of CPU", flush=True)
            missed |= cpu_s >= TARGET_S
        records = {
            "time_utc,roll_deg,pitch_deg,heading_deg,heave_m": dated_row,
            "t_s,roll_deg": lambda t, roll, _: f"{t:.1f},{roll:.2f}",
        }
        for header, row in records.items():
            write_roll(path, header, row)
            cpu_s, peak_mb = cost_of("stability", "--roll-record", path)
            print(f"45 MB of {header}: {peak_mb:.0f} MB, {cpu_s:.1f} s of CPU", flush=True)
            missed |= peak_mb >= TARGET_MB
    return missed


if __name__ == "__main__":
    sys.exit(main())
