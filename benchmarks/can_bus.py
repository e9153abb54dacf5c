"""NMEA 2000: agreement with canboatjs on recorded logs, and the running daemon on a full bus.

    python -m benchmarks.can_bus agreement [FOLDER]      needs: npm ci --prefix tests/node
    python -m benchmarks.can_bus full-bus [SECONDS]

Exits 1 if a value differs or is missing, or if a tick or a frame is lost.
"""

import json
import math
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from difflib import SequenceMatcher
from itertools import cycle, islice, pairwise
from pathlib import Path

import psutil

from tests.daemon.processes import Daemon, until
from tests.decoders.bus import BUSY_SECOND
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.log_file import read_log

LOGS = Path(__file__).resolve().parents[2] / "shared/data/nmea2000"
FULL_BUS_FRAMES_S = 1908  # 250 kbit/s over the 131 bits of a frame with no stuffing
TOLERANCE = {"engine_speed_rpm": 0.051}  # canboatjs rounds it; all else agrees to a millionth
DEGREES = 180 / math.pi


def scaled(fields, name, factor=1.0, fill=None):
    value = fields.get(name)
    return None if value is None or value == fill else value * factor


def expected(pgn, fields):
    """What the readings should be, worked out from canboatjs's fields. An unknown is None."""
    if pgn in (129025, 129029):
        fixed = pgn == 129025 or fields.get("method") in range(1, 7)
        return {f"{name}_deg": fields.get(name) if fixed else None for name in ("latitude", "longitude")}
    if pgn == 129026:
        course = scaled(fields, "cog", DEGREES) if fields.get("cogReference") == 0 else None
        return {"speed_over_ground_m_s": fields.get("sog"), "course_over_ground_deg": course}
    if pgn == 127250 and fields.get("reference") == 1:
        heading = scaled(fields, "heading", DEGREES)
        return {"heading_magnetic_deg": heading and heading + (scaled(fields, "deviation", DEGREES, -0.0001) or 0)}
    if pgn == 128267:
        depth = fields.get("depth")
        return {"seabed_depth_m": depth + max(0, fields.get("offset") or 0) if depth else None}
    if pgn == 130306:
        kind = "relative" if fields.get("reference") == 2 else "true"
        angle = {0: "wind_direction_true_deg", 1: None}.get(fields.get("reference"), f"wind_angle_{kind}_deg")
        values = {f"wind_speed_{kind}_m_s": fields.get("windSpeed"), angle: scaled(fields, "windAngle", DEGREES)}
        return {name: value for name, value in values.items() if name}
    plain = {
        127250: {"heading_deg": ("heading", DEGREES)},
        127257: {"roll_deg": ("roll", DEGREES), "pitch_deg": ("pitch", DEGREES)},
        127252: {"heave_m": ("heave",)},
        128259: {"speed_through_water_m_s": ("speedWaterReferenced",)},
        127488: {"engine_speed_rpm": ("speed",)},
        127489: {"fuel_rate_m3_s": ("fuelRate", 1e-3 / 3600, -0.1), "engine_load_share": ("engineLoad", 0.01, -1)},
    }
    return {quantity: scaled(fields, *how) for quantity, how in plain.get(pgn, {}).items()}


def agree(quantity, ours, theirs):
    if ours is None or theirs is None:
        return ours is theirs
    apart = math.remainder(ours - theirs, 360) if quantity.endswith("_deg") else ours - theirs
    return abs(apart) <= TOLERANCE.get(quantity, 1e-6 * min(1, abs(theirs)) + 1e-12)


def compare(path):
    """By device, PGN and quantity, in order: how many agree, and the values that only one side has."""
    theirs, ours, decoder = defaultdict(list), defaultdict(list), Decoder(Dialect(min_seabed_m=0))
    reader = Path(__file__).with_name("canboat_reader.cjs")
    for line in subprocess.run(["node", reader, path], capture_output=True, check=True).stdout.splitlines():
        message = json.loads(line)
        for quantity, value in expected(message["pgn"], message["fields"]).items():
            theirs[message["src"], message["pgn"], quantity].append(value)
    for line in read_log(path):
        for reading in decoder.decode(line.data):
            _, address, pgn, *rest = reading.source.split("/")
            derived = (reading.quantity, rest) == ("heading_deg", ["magnetic"])
            if not derived and (pgn, reading.quantity) != ("128259", "speed_over_ground_m_s"):
                ours[int(address), int(pgn), str(reading.quantity)].append(reading.value)
    same, differences = 0, []
    for key in {*ours, *theirs}:
        if len(ours[key]) == len(theirs[key]):
            wrong = [pair for pair in zip(ours[key], theirs[key], strict=True) if not agree(key[2], *pair)]
            same += len(ours[key]) - len(wrong)
            differences += [(key, [one], [other]) for one, other in wrong]
            continue
        sides = [[value and round(value % 360, 4) for value in side[key]] for side in (ours, theirs)]
        for kind, a, b, c, d in SequenceMatcher(None, *sides, autojunk=False).get_opcodes():
            same += b - a if kind == "equal" else 0
            differences += [] if kind == "equal" else [(key, ours[key][a:b], theirs[key][c:d])]
    return same, differences, decoder.refusals.total()


def agreement(folder=LOGS):
    sound = True
    for path in sorted(path for path in Path(folder).iterdir() if not path.name.startswith("LICENSE")):
        same, differences, refused = compare(path)
        print(f"{path.name:32}{same:7} values agree, {len(differences)} differ; {refused} lines refused")
        for key, ours, theirs in differences[:10]:
            print(f"    {key}: ours {ours[:5]}, canboatjs {theirs[:5]}")
        # A line that we refuse as damaged may give canboatjs a value.
        sound &= same > 0 and not any(ours for _, ours, _ in differences) and len(differences) <= refused
    return sound


def full_bus(seconds=30):
    """Every frame is of a PGN that is read, which costs more than any real bus."""
    frames, sent = cycle(BUSY_SECOND), 0
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as server:
        config = Path(folder) / "boat.toml"
        config.write_text(f'[links.bus]\nport = "tcp://127.0.0.1:{server.getsockname()[1]}"\n')
        with Daemon.run(config) as daemon, server.accept()[0] as gateway:
            process, first_t, start_s = psutil.Process(daemon.pid), daemon.ticks(1)["t"], time.monotonic()
            start_cpu_s = sum(process.cpu_times()[:2])
            while (elapsed_s := time.monotonic() - start_s) < float(seconds):
                due = int(elapsed_s * FULL_BUS_FRAMES_S) - sent
                gateway.sendall(b"".join(line + b"\r\n" for line in islice(frames, due)))
                sent += due
                time.sleep(0.005)
            share, mb = (sum(process.cpu_times()[:2]) - start_cpu_s) / elapsed_s, process.memory_info().rss / 1e6
            link = until(lambda: (link := daemon.links()["bus"])["lines"] + link["shed"] >= sent and link, "the frames")
            daemon.ticks(2)
            daemon.stop()
        run = daemon.logbook.runs()[-1]
        times = [row["t"] for row in daemon.logbook.states(run) if row["t"] >= first_t]
        logged = sum(1 for _ in daemon.logbook.lines(run))
    missed = sum(int(after) - int(before) - 1 for before, after in pairwise(times))
    print(
        f"{sent} frames in {elapsed_s:.0f} s, {logged} logged, refused {link['refusals']}; {len(times)} ticks, "
        f"{missed} missed, the latest by {max(t % 1 for t in times) * 1e3:.0f} ms; {share:.1%} of a core, {mb:.0f} MB"
    )
    return logged == sent and not missed and not link["refusals"]


if __name__ == "__main__":
    cases = {"agreement": agreement, "full-bus": full_bus}
    sys.exit(not cases[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:2] and sys.argv[1] in cases else __doc__)
