"""EK80 files: reading against echopype, memory at ten times the size, and a daemon that follows a live channel.

    python -m benchmarks.ek80 [--echopype PYTHON] [--seconds 60] [CASE...]

Cases: speed, memory, live. They use the recordings in ../shared/data/ek80, or in --data, made longer by repeating their
pings. PYTHON is that of an environment with echopype, which the speed case needs. Exits 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import threading
import time
from itertools import count, islice
from pathlib import Path

from benchmarks.daemon_load import TARGET_CPU_SHARE, TARGET_LATE_S, measuring
from tests.daemon.boat import Boat
from tests.daemon.processes import ROOT, Daemon, Display, until
from trawlwing.drivers.echo.simrad import ek80_sv
from trawlwing.drivers.echo.simrad.datagrams import Datagrams, datagram
from trawlwing.drivers.echo.simrad.ek80_format import SAMPLE_HEAD, SampleHead
from trawlwing.drivers.echo.simrad.reader import RawReader

TARGET_RATIO, TARGET_GROWTH = 5, 1.1
PASSES = 3
MODES = {
    "power_angle.raw": ("CW", "power"),
    "complex_cw.raw": ("CW", "complex"),
    "complex_fm.raw": ("BB", "complex"),
    "gpt_and_wbt.raw": ("CW", "power"),
    "reduced.raw": ("CW", "power"),
}
# Imports are not timed, on either side. It answers each line with the CPU time of one pass.
ECHOPYPE = """
import sys, time, warnings, echopype
warnings.simplefilter("ignore")
for line in sys.stdin:
    waveform, encoding, path = line.rstrip().split(" ", 2)
    start = time.process_time()
    data = echopype.open_raw(path, sonar_model="EK80")
    echopype.calibrate.compute_Sv(data, waveform_mode=waveform, encode_mode=encoding).Sv.values
    print(time.process_time() - start, flush=True)
"""
# The command reports its own peak, because what the system tells a parent includes the parent's.
WITH_PEAK = """
import atexit, runpy
atexit.register(lambda: print(open("/proc/self/status").read()))
runpy.run_module("trawlwing", run_name="__main__")
"""


def repeated(path, stretch=1):
    """A recording's opening records, and then its pings without end, a second apart. `stretch` multiplies the range."""
    records = Datagrams().feed(path.read_bytes())
    first = next(index for index, record in enumerate(records) if b"<Parameter>" in record.body[:100])
    yield b"".join(datagram(*record) for record in records[:first])
    first_t = next(record.t for record in records if record.kind == b"RAW3")
    ping = [record for record in records[first:] if record.t == first_t and record.kind in (b"XML0", b"RAW3")]
    bodies = [(kind, stretched(body, stretch) if kind == b"RAW3" else body) for kind, _, body in ping]
    for second in count():
        yield b"".join(datagram(kind, first_t + second, body) for kind, body in bodies)


def stretched(body, times):
    head = SampleHead.of(body)
    return SAMPLE_HEAD.pack(*head._replace(samples=head.samples * times)) + body[SAMPLE_HEAD.size :] * times


def write_long(source, pings, path):
    with path.open("wb") as file:
        file.writelines(islice(repeated(source), pings + 1))
    return path


def our_pass_s(path):
    """Every ping of every channel, as echopype does, with nothing remembered from the pass before."""
    ek80_sv.calibration.cache_clear()
    start, reader = time.process_time(), RawReader(str(path))
    with path.open("rb") as file:
        pings = sum(
            bool(trace.calibrate()) for chunk in iter(lambda: file.read(1 << 18), b"") for trace in reader.feed(chunk)
        )
    assert pings
    return time.process_time() - start


def speed(options, folder):
    files = [(options.data / name, name) for name in MODES]
    files += [(write_long(options.data / name, 100, folder / name), name) for name in list(MODES)[:2]]
    ratios, pipes = [], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([options.echopype, "-c", ECHOPYPE], **pipes) as echopype:

        def their_pass_s(path, name):
            print(*MODES[name], path, file=echopype.stdin, flush=True)
            return float(echopype.stdout.readline())

        for path, name in files:
            passes = [(our_pass_s(path), their_pass_s(path, name)) for _ in range(PASSES)]
            ours_s, theirs_s = map(min, zip(*passes, strict=True))
            ratios.append(theirs_s / ours_s)
            size = f"{name}, {path.stat().st_size / 1e6:.2f} MB"
            print(f"{size}: {ours_s * 1e3:.0f} ms against echopype's {theirs_s * 1e3:.0f} ms, {ratios[-1]:.1f} times")
    return min(ratios) >= TARGET_RATIO


def memory(options, folder):
    peaks_mb = []
    for pings in (50, 500):
        path = write_long(options.data / "complex_cw.raw", pings, folder / "long.raw")
        command = [sys.executable, "-c", WITH_PEAK, "echo", path, "--sv", folder / "sv.csv"]
        status = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        peaks_mb.append(int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
        print(f"echo --sv on {path.stat().st_size / 1e6:.0f} MB: at most {peaks_mb[-1]:.1f} MB")
    return peaks_mb[1] <= TARGET_GROWTH * peaks_mb[0]


def live(options, folder):
    """The whole daemon, engaged and with a display, while five complex channels record to 495 m each second."""
    records, stop = repeated(options.data / "complex_cw.raw", stretch=11), threading.Event()
    (folder / "pings").mkdir()

    def record():
        start = time.monotonic()
        with (folder / "pings/live.raw").open("wb") as file:
            for second, data in enumerate(records):
                if stop.wait(start + second - time.monotonic()):
                    return
                file.write(data.replace(b'ChannelMode="1"', b'ChannelMode="0"'))
                file.flush()

    with Boat(folder) as boat:
        with boat.config.open("a") as config:
            config.write('\n[links.echogram]\nport = "ek80:pings"\n')
        with Daemon.run(boat.config) as daemon, Display(daemon):
            daemon.engage(mode="hold", depth_m=100)
            with measuring(daemon) as idle:
                time.sleep(options.seconds / 3)
            sounder = threading.Thread(target=record)
            sounder.start()
            try:
                before = until(lambda: daemon.links()["echogram"]["lines"], "the echogram's first line")
                with measuring(daemon) as found:
                    time.sleep(options.seconds)
                lines = daemon.links()["echogram"]["lines"] - before
            finally:
                stop.set()
                sounder.join()
            copied = write_long(options.data / "reduced.raw", 30_000, folder / "copied.raw")
            with measuring(daemon) as backlog:
                copied.rename(folder / "pings/copied.raw")
                time.sleep(options.seconds / 3)
    print(f"sounder stopped: {idle.text}")
    print(f"sounder writing {len(next(records)) / 1e6:.1f} MB a second: {found.text}; {lines} echogram lines")
    print(f"a recording of 30,000 small pings copied in: {backlog.text}")
    on_time = all(each.kept_control and each.late_s < TARGET_LATE_S for each in (found, backlog))
    return on_time and found.cpu_share < TARGET_CPU_SHARE and lines >= options.seconds


def main():
    cases = {case.__name__: case for case in (speed, memory, live)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(cases))
    parser.add_argument("--echopype", default=sys.executable, metavar="PYTHON")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/ek80")
    parser.add_argument("--seconds", type=float, default=60)
    options, missed = parser.parse_args(), []
    for name in options.cases:
        with tempfile.TemporaryDirectory() as folder:
            missed += [] if cases[name](options, Path(folder)) else [name]
    print(f"Missed: {', '.join(missed)}" if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
