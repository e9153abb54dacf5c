"""A campaign of faults against the running daemon, in real time, while it flies a simulated net over ptys.

    python -m benchmarks.daemon_faults [--kills 100] [--seed 1] [CASE...]

Cases: links, outputs (clock, broker, display), disk, kills. Each fault must give its one alert and then recover,
while commands go on. The disk is a real 16 MB tmpfs, in a mount namespace of the script's own, so it needs `unshare`
and user namespaces, and no root. It also needs Mosquitto. Exits 1 if anything fails.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.daemon.boat import Boat
from tests.daemon.processes import TRAWLWING, Broker, Daemon, Display, Process, Subscriber, until
from tests.daemon.rigged import RIGGED

HOLD = {"mode": "hold", "depth_m": 100}
LASTS_S = 15
LONGEST_GAP_S = 1.5
MOST_MISSING_S = 2.0


def verdict(title, text, passed):
    print(f"{'ok  ' if passed else 'FAIL'} {title}: {text}", flush=True)
    return passed


def longest_gap_s(boat, since_s):
    return max(after - before for before, after in pairwise([since_s, *boat.commands(since_s), time.monotonic()]))


def trial(boat, daemon, title, alert, cause, mend, lasts_s=LASTS_S, stands_by=False):
    """With `cause` None, the fault has been there since the daemon started."""
    if cause:
        daemon.order(action="acknowledge")
    daemon.engage(**HOLD)
    before, since_s = len(daemon.raised()) if cause else 0, time.monotonic()
    if cause:
        cause()
    until(lambda: alert in daemon.raised()[before:], f"the alert {alert}")
    time.sleep(lasts_s)
    if stands_by:
        daemon.order(action="acknowledge")
    mend()
    mended_s = time.monotonic()
    until(lambda: alert not in daemon.alerts(), f"{alert} to clear", every_s=0.2)
    recovery_s = time.monotonic() - mended_s
    daemon.ticks(5)
    raised, gap_s, mode = daemon.raised()[before:], longest_gap_s(boat, since_s), daemon.state()["mode"]
    faults = [each for each in raised if not each.startswith("spare.")]  # that caution only says who took over
    passed = faults == [alert] and (mode == "standby" if stands_by else gap_s < LONGEST_GAP_S)
    text = f"alerts {raised}; cleared {recovery_s:.1f} s after mending; commands at most {gap_s:.1f} s apart; {mode}"
    return verdict(title, text, passed)


def links(folder, _options):
    """Losing the drive must stand it by, which makes the link's warning an alarm that must be acknowledged."""
    with Boat(folder) as boat, Daemon.run(boat.config) as daemon:
        daemon.ticks(30)
        for name in boat.cables:
            pull, plug = partial(boat.pull, name), partial(boat.plug, name)
            lasts_s = 60 if name == "sonde" else LASTS_S
            yield trial(boat, daemon, f"{name} pulled", f"link.{name}", pull, plug, lasts_s, name == "wing")


def outputs(folder, _options):
    """The clock is stepped by 1024 weeks inside the daemon's process, so that the PC's own is left alone."""
    with (
        Broker(folder / "broker") as broker,
        Subscriber(broker) as shore,
        Boat(folder, mqtt={"host": "127.0.0.1", "port": broker.port}) as boat,
        Daemon.run(boat.config, program=RIGGED, env={"SWITCHES": str(folder)}) as daemon,
        Display(daemon) as display,
    ):
        switch, stall = folder / "clock_back", partial(setattr, display, "stalled")
        yield trial(boat, daemon, "clock back", "clock", switch.touch, lambda: None)
        yield trial(boat, daemon, "clock forward", "clock", switch.unlink, lambda: None)
        yield trial(boat, daemon, "broker lost", "mqtt", broker.stop, broker.start)
        yield trial(boat, daemon, "broker frozen", "mqtt", broker.freeze, broker.thaw)
        shore.next("state")
        yield trial(boat, daemon, "display stalled", "display", partial(stall, True), partial(stall, False))


@contextmanager
def small_disk(folder):
    folder.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder], check=True)
    try:
        yield lambda how: subprocess.run(["mount", "-o", f"remount,{how}", folder], check=True)
    finally:
        subprocess.run(["umount", folder], check=True)


def nothing_lost(daemon):
    daemon.order(mode="standby")
    assert daemon.stop() == 0
    times = [row["t"] for row in daemon.logbook.states(daemon.logbook.runs()[-1])]
    gap_s = max(after - before for before, after in pairwise([0, *times]))
    return verdict("  its log", f"{len(times)} ticks, at most {gap_s:.1f} s apart", gap_s < 2)


def disk(folder, _options):
    filler, database = folder / "data/filler", folder / "data/towlog.sqlite"

    def fill():
        with suppress(OSError):
            filler.write_bytes(bytes(16 << 20))

    with small_disk(folder / "data") as remount, Boat(folder) as boat:
        with Daemon.run(boat.config) as daemon:
            yield trial(boat, daemon, "disk full", "log", fill, filler.unlink)
            yield nothing_lost(daemon)
        remount("ro")
        with Daemon.run(boat.config) as daemon:
            yield trial(boat, daemon, "disk read-only", "log", None, partial(remount, "rw"))
            yield nothing_lost(daemon)
        damaged = bytes(range(256)) * 16 + database.read_bytes()[4096:]
        database.write_bytes(damaged)
        with Daemon.run(boat.config) as daemon:
            acknowledge = partial(daemon.order, action="acknowledge")
            yield trial(boat, daemon, "database corrupt", "log.set_aside", None, acknowledge, lasts_s=3)
            yield nothing_lost(daemon)
        kept = (folder / "data/damaged-1/towlog.sqlite").read_bytes() == damaged
        yield verdict("  the damaged file", "set aside unchanged" if kept else "changed", kept)


def swing_wings(boat, daemon):
    state = daemon.until(lambda state: state["wing_port_deg"] is not None, "the drive")
    angle_deg = -20 if state["wing_port_deg"] > 0 else 20
    until(lambda: daemon.order(mode="manual", angle_deg=angle_deg)["accepted"], "manual mode", every_s=0.5)
    until(lambda: not boat.wings_stopped(), "the drive to obey")


def kill(boat, daemon):
    """How much is missing from the log, how long the drive took to report a stop, and whether the log is sound."""
    killed_s, killed_utc_s = time.monotonic(), time.time()
    daemon.stop(signal.SIGKILL)
    until(boat.wings_stopped, "the wings to stop")
    stopping_s = time.monotonic() - killed_s
    with daemon.logbook.reading() as db:
        sound = db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
    *_, last = daemon.logbook.states(daemon.logbook.runs()[-1])
    return killed_utc_s - last["utc_s"], stopping_s, sound


def kills(folder, options):
    """Each at a random moment while the wings are moving. Every fourth is followed by another during the start."""
    chance, outcomes, returns = random.Random(options.seed), [], []
    with Boat(folder) as boat:
        for number in range(options.kills + 1):
            start_s = time.monotonic()
            with Daemon.run(boat.config) as daemon:
                startup_s = time.monotonic() - start_s
                state = daemon.until(lambda state: state["tow"] and state["drive_state"], "a tow and the drive")
                if number:
                    standby = state["mode"] == "standby" and not boat.commands(start_s)
                    returns.append(standby and "restarted" in daemon.alerts())
                if number == options.kills:
                    break
                swing_wings(boat, daemon)
                time.sleep(chance.uniform(0, 3))
                outcomes.append(kill(boat, daemon))
            if number % 4 == 0:
                command = [*TRAWLWING, "run", "--config", boat.config, "--port", 0, "--data-dir", folder / "data"]
                with Process(command, folder / "cut.out"):
                    time.sleep(startup_s * chance.uniform(0.8, 1.2))
    missing_s, stopping_s, sound = zip(*outcomes, strict=True)
    tows, set_aside = len(daemon.logbook.tows()), len(list(folder.glob("data/damaged-*")))
    text = f"sound {sum(sound)} times and set aside {set_aside}; {tows} tow; at most {max(missing_s):.2f} s missing"
    passed = all(sound) and (tows, set_aside) == (1, 0) and max(missing_s) <= MOST_MISSING_S
    yield verdict(f"the log after {options.kills} kills", text, passed)
    yield verdict("the wings", f"reported stopped within {max(stopping_s):.1f} s", max(stopping_s) < 5)
    yield verdict("the restart", f"in standby with an alert {sum(returns)} times", all(returns))


def main():
    cases = {case.__name__: case for case in (links, outputs, disk, kills)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--in-namespace", action="store_true", help=argparse.SUPPRESS)
    options, results = parser.parse_args(), []
    names = options.cases or list(cases)
    if "disk" in names and not options.in_namespace:
        again = [sys.executable, "-m", "benchmarks.daemon_faults", "--in-namespace", *sys.argv[1:]]
        os.execvp("unshare", ["unshare", "--map-root-user", "--mount", *again])
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            results += cases[name](Path(folder), options)
    print(f"{sum(results)} of {len(results)} passed")
    return not all(results)


if __name__ == "__main__":
    sys.exit(main())
