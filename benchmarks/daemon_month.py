"""Days of tows, back to back, in one daemon: its memory, file handles and tick time must stay flat.

    python -m benchmarks.daemon_month [--days 30]

Each 90-minute tow is a new simulator process with a new seed, so every link is also lost and found each time. A display
and MQTT are connected, and school mode is ordered whenever it can be. This program steps the simulator and the daemon
together, a second at a time, so every second has its tick however slow or busy the PC is. The first third is warm-up,
in which the trends and caches fill; the last third is compared with the second. Needs Mosquitto. Exits 1 if anything
grows, a second has no tick, or the log has more or fewer tows than were made.
"""

import argparse
import json
import socket
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import psutil

from benchmarks.stepped_daemon import STEPPED
from tests.daemon.processes import Broker, Daemon, Display, Simulator, until
from trawlwing.simulator.scenario import load_scenario

DAY_S = 86400
TOW_S = load_scenario("whole-tow").duration_s
BETWEEN_TOWS_S = 120
LOOKS_EVERY_S = 60
MOST_GROWTH = {"MB": 1.03, "handles": 1.05, "threads": 1.25, "ms a tick": 1.25}


def loop_cpu_s(process):
    """Of the control loop's thread, which also reads the ports and serves the display."""
    return next(thread.user_time + thread.system_time for thread in process.threads() if thread.id == process.pid)


def ticks_logged(daemon):
    return sum(run["last_tick"] for run in daemon.logbook.runs())


class Steps:
    """Our end of the daemon's stepped clock."""

    def __init__(self, server):
        self._socket, _ = server.accept()
        self._socket.settimeout(120)
        self._socket.recv(1)
        self.t = 0

    def tick(self):
        self._socket.sendall(b".")
        assert self._socket.recv(1), "the daemon has ended"
        self.t += 1


def fish(simulator, daemon, steps):
    process, samples = psutil.Process(daemon.pid), []
    until(lambda: all(link["up"] for link in daemon.links().values()), "the daemon to find its ports")
    start_cpu_s = loop_cpu_s(process)
    port = int(simulator.says(r"Control port: 127.0.0.1:(\d+)")[1])
    with socket.create_connection(("127.0.0.1", port), 120) as control, control.makefile("rb") as replies:
        for t in range(1, TOW_S + 1):
            control.sendall(json.dumps({"until_t_s": t}).encode() + b"\n")
            steps.tick()  # while the simulator makes the next second, as on a ship
            assert replies.readline(), simulator.output
            if t % LOOKS_EVERY_S == 0:
                state = daemon.state()
                if not state["engaged"] and not state["cannot_engage"]:
                    daemon.order(action="acknowledge")
                    daemon.order(mode="school")
                samples.append((process.memory_info().rss / 1e6, process.num_fds(), process.num_threads()))
    tick_ms = (loop_cpu_s(process) - start_cpu_s) * 1e3 / TOW_S
    return dict(zip(MOST_GROWTH, (*map(median, zip(*samples, strict=True)), tick_ms), strict=True))


def tow_for(days, folder, broker):
    tows = []
    with Simulator(folder, "whole-tow", 1, "--stepped") as simulator:
        config = folder / "month.toml"
        config.write_text(f'{simulator.config.read_text()}\n[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n')
    with ExitStack() as stack:
        server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        daemon = stack.enter_context(Daemon.run(config, program=STEPPED, env={"STEPS": str(server.getsockname()[1])}))
        steps = Steps(server)
        stack.enter_context(Display(daemon))
        while steps.t < days * DAY_S or len(tows) < 3:
            with Simulator(folder, "whole-tow", 1, "--stepped", "--seed", len(tows)) as simulator:
                tows.append(fish(simulator, daemon, steps))
            for _ in range(BETWEEN_TOWS_S):
                steps.tick()
            t = steps.t
            print(
                f"day {t / DAY_S:5.2f}: " + ", ".join(f"{value:.1f} {name}" for name, value in tows[-1].items()),
                flush=True,
            )
        daemon_t = daemon.state()["t"]
        assert daemon.stop() == 0, daemon.output[-3000:]
        assert "Traceback" not in daemon.output, daemon.output[daemon.output.find("Traceback") :][:3000]
    assert daemon_t == t, f"the daemon ticked up to {daemon_t} s of {t}"
    assert ticks_logged(daemon) > t, "the log lacks some ticks"
    logged = daemon.logbook.tows()
    engaged_share = sum(tow["engaged_s"] for tow in logged) / sum(tow["towing_s"] for tow in logged)
    print(
        f"{t / DAY_S:.1f} days: {len(tows)} tows made and {len(logged)} logged, engaged for {engaged_share:.0%} of the "
        f"towing; {ticks_logged(daemon)} ticks, {ticks_logged(daemon) / t:.2f} a second; "
        f"{daemon.logbook.path.stat().st_size / 1e6:.0f} MB of log; "
        f"ended by {dict(Counter(tow['ended_by'] for tow in logged))}"
    )
    return tows, len(logged)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--days", type=float, default=30)
    options, grew = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder, Broker(Path(folder) / "broker") as broker:
        tows, logged = tow_for(options.days, Path(folder), broker)
    third = len(tows) // 3
    for name, most in MOST_GROWTH.items():
        middle, last = (median(tow[name] for tow in part) for part in (tows[third:-third], tows[-third:]))
        print(f"{name}: {middle:.2f} in the second third, {last:.2f} in the last (x{last / middle:.3f})")
        grew += [name] if last > middle * most else []
    if logged != len(tows):
        return f"{len(tows)} tows were made, but {logged} logged"
    return f"Grew: {', '.join(grew)}" if grew else 0


if __name__ == "__main__":
    sys.exit(main())
