"""Days of tows, back to back, in one daemon: its memory, file handles and tick time must stay flat.

    python -m benchmarks.daemon_month [--days 30] [--speed 600]

Each 90-minute tow is a new simulator process with a new seed, so every link is also lost and found each time. A display
and MQTT are connected, and school mode is ordered whenever it can be. The run takes days x 86400 / speed seconds. A PC
that cannot keep that pace skips ticks and stands by, so both are reported. The first third is warm-up, in which the
trends and caches fill; the last third is compared with the second. Needs Mosquitto. Exits 1 if anything grows,
or the log has more or fewer tows than were made. At 600 times, a PC that stalls for 3 s ends a tow as silent.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

import psutil

from tests.daemon.processes import Broker, Daemon, Display, Simulator

DAY_S = 86400
MOST_GROWTH = {"MB": 1.03, "handles": 1.05, "threads": 1.25, "ms a tick": 1.25}


def loop_cpu_s(process):
    """Of the control loop's thread, which also reads the ports and serves the display."""
    return next(thread.user_time + thread.system_time for thread in process.threads() if thread.id == process.pid)


def ticks_logged(daemon):
    return sum(run["last_tick"] for run in daemon.logbook.runs())


def fish(simulator, daemon):
    process, samples = psutil.Process(daemon.pid), []
    start_cpu_s, start_ticks = loop_cpu_s(process), ticks_logged(daemon)
    while simulator.popen.poll() is None:
        state = daemon.state()
        if not state["engaged"] and not state["cannot_engage"]:
            daemon.order(action="acknowledge")
            daemon.order(mode="school")
        samples.append((process.memory_info().rss / 1e6, process.num_fds(), process.num_threads()))
        time.sleep(0.5)
    tick_ms = (loop_cpu_s(process) - start_cpu_s) * 1e3 / (ticks_logged(daemon) - start_ticks)
    return dict(zip(MOST_GROWTH, (*map(median, zip(*samples, strict=True)), tick_ms), strict=True))


def tow_for(days, speed, folder, broker):
    tows = []
    with Simulator(folder, "whole-tow", speed) as simulator:
        config = folder / "month.toml"
        config.write_text(f'{simulator.config.read_text()}\n[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n')
    with Daemon.run(config) as daemon, Display(daemon):
        while (t := daemon.state()["t"]) < days * DAY_S or len(tows) < 3:
            with Simulator(folder, "whole-tow", speed, "--seed", len(tows)) as simulator:
                tows.append(fish(simulator, daemon))
            print(
                f"day {t / DAY_S:5.2f}: " + ", ".join(f"{value:.1f} {name}" for name, value in tows[-1].items()),
                flush=True,
            )
        assert daemon.stop() == 0, daemon.output[-3000:]
        assert "Traceback" not in daemon.output, daemon.output[daemon.output.find("Traceback") :][:3000]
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
    parser.add_argument("--speed", type=float, default=600)
    options, grew = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder, Broker(Path(folder) / "broker") as broker:
        tows, logged = tow_for(options.days, options.speed, Path(folder), broker)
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
