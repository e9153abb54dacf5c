"""Reading a ping and finding its seabed and schools, against the least that any reader must do with it.

    python -m benchmarks.echo

Times are process CPU time, the least of several passes. Exits 1 if a ping of the simulator's size takes over 1 ms.
"""

import sys
import time

from tests.echo.scenes import ping, raw_bytes
from trawlwing.drivers.echo.detector import Detector
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.reader import RawReader

PINGS = 500


def read(data):
    return [trace.calibrate() for trace in RawReader("benchmark.raw").feed(data)]


def read_and_detect(data):
    detector = Detector(EchoSettings())
    for each in read(data):
        detector.add(each)


def ms_per_ping(work, data):
    start = time.process_time()
    work(data)
    return 1000 * (time.process_time() - start) / PINGS


def measure(samples):
    data = raw_bytes([ping(t, schools=[(100, 120, -40)], step_m=500 / samples) for t in range(PINGS)])
    bare, whole = (min(ms_per_ping(work, data) for _ in range(5)) for work in (read, read_and_detect))
    print(f"{samples:6} samples: {whole:.2f} ms a ping, {whole / bare:.0f} times the {bare:.3f} ms of reading it")
    return whole


if __name__ == "__main__":
    simulators_ms, _ = measure(600), measure(6000)
    sys.exit(simulators_ms > 1)
