"""The tow log: its size, its cost to a tick, a season of 1,000 tows, and ticks during a report.

    python -m benchmarks.towlog [HOURS]

A simulated tow of HOURS (default 1) is flown and logged at 30 sentences a second; a day's size is scaled from it. The
season is that tow's first hour copied 1,000 times, and needs about 2 GB under TMPDIR. Exits 1 if a target is missed.
"""

import asyncio
import resource
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import mean, median

from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.core import Core, Setup
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.database import FILE_NAME
from trawlwing.towlog.jobs import Exporter
from trawlwing.towlog.writer import LogWriter

SENTENCES_A_SECOND = 30
TOWS = 1000
TARGET_DAY_MB, TARGET_S = 100, 2.0


def flown(seconds):
    """Other boats' lines, on links of their own, bring the load up to the rate and are as hard to compress."""
    boat, *others = (Trawler(load_scenario("demo", seed=seed)) for seed in (1, 2, 3))
    setup = Setup(rig=boat.scenario.rig, vessel=boat.vessel, links=boat.links)
    core = Core(setup)

    def ticks():
        for second in range(seconds):
            lines, orders = boat.step(), [ModeOrder(mode=Mode.SCHOOL)] if second == 60 else []
            tick = core.tick(boat.t, lines, orders)
            if tick.command:
                boat.hear(command_sentence(tick.command))
            for number, other in enumerate(others):
                if len(lines) < SENTENCES_A_SECOND:
                    lines = [*lines, *(line._replace(link=f"{line.link}{number}") for line in other.step())]
            # Arrival times keep every digit, the worst case.
            timed = [line._replace(t=boat.t - time.perf_counter() * 1e3 % 1) for line in lines[:SENTENCES_A_SECOND]]
            yield boat.t, sorted(timed), [(order, "bench") for order in orders], [], tick

    return setup, ticks()


def settle(log):
    while log.waiting_bytes:
        assert not log.conditions(), log.conditions()
        time.sleep(0.002)


def size_of_a_day(folder, seconds):
    setup, ticks = flown(seconds)
    record_s, lines = [], 0
    with LogWriter(folder, LogConfig(), setup) as log:
        for last in ticks:
            start_s = time.thread_time()
            log.record(*last)
            record_s.append(time.thread_time() - start_s)
            lines += len(last[1])
            if log.waiting_bytes > 1e6:
                settle(log)
        settle(log)
        log.end_tow("bench").result()
    day_mb = (folder / FILE_NAME).stat().st_size / 1e6 * 86400 / seconds
    with closing(sqlite3.connect(folder / FILE_NAME)) as db:
        parts = ", ".join(f"{name} {size * 0.0864 / seconds:.0f}" for name, size in db.execute("SELECT * FROM usage"))
    print(f"A day at {lines / seconds:.1f} sentences a second: {day_mb:.0f} MB ({parts})")
    print(f"Queueing a tick: {mean(record_s) * 1e6:.0f} us of CPU")
    return setup, last, day_mb


def commits(folder, setup, tick):
    """What a kill can lose is the second being gathered, and this."""
    delays_s, start_cpu_s = [], time.process_time() - time.thread_time()
    with LogWriter(folder, LogConfig(), setup) as log:
        for second in range(120):
            time.sleep(0.15)
            start_s = time.monotonic()
            log.record(float(second), *tick[1:])
            settle(log)
            delays_s.append(time.monotonic() - start_s)
    cpu_ms = (time.process_time() - time.thread_time() - start_cpu_s) / len(delays_s) * 1e3
    print(
        f"From a tick to its synced commit: median {median(delays_s) * 1e3:.0f} ms, most {max(delays_s) * 1e3:.0f} ms"
    )
    print(f"Writing a tick, in the log's thread: {cpu_ms:.1f} ms of CPU")


async def lateness_ms(busy):
    late_s = []
    while not busy.done():
        due_s = time.monotonic() + 0.02
        await asyncio.sleep(0.02)
        late_s.append(time.monotonic() - due_s)
    await busy
    return f"median {median(late_s) * 1e3:.1f} ms, most {max(late_s) * 1e3:.1f} ms"


async def ticks_during_exports(folder):
    async def export():
        for form in ("html", "csv", "nmea"):
            assert [len(chunk) async for chunk in Exporter(folder).stream(1, form)]

    print(f"A timer's lateness at rest: {await lateness_ms(asyncio.create_task(asyncio.sleep(5)))}")
    print(f"...during a report and two exports: {await lateness_ms(asyncio.create_task(export()))}")


def make_season(folder):
    """The copies' blocks are there for their bulk: the tick numbers inside them are not shifted."""
    with closing(sqlite3.connect(folder / FILE_NAME)) as db, db:
        db.execute("PRAGMA journal_mode = OFF")  # halves the writing; the log's writer turns it on again
        db.execute("DELETE FROM tracker")  # or the next start would take all the copies for the last few minutes
        (span,) = db.execute("SELECT max(last_tick) FROM runs").fetchone()
        for copy in range(1, TOWS):
            shifted = f"first_tick + {copy * span}, last_tick + {copy * span}"
            for table in ("states", "lines"):
                db.execute(f"INSERT INTO {table} SELECT {shifted}, size, data FROM {table} WHERE first_tick <= 3600")
            rest = "started_utc, last_utc, started_by, ended_by, summary"
            first = f"SELECT ?, {shifted}, {rest} FROM tows WHERE id = 1"
            db.execute(f"INSERT INTO tows (uid, first_tick, last_tick, {rest}) {first}", (copy,))
            db.execute("INSERT INTO notes VALUES (?, '2026-01-01T00:00:00.000Z', 'bench', 'Good marks')", (copy,))
            db.execute("INSERT INTO catches VALUES (?, 'herring', 4000)", (copy,))


def timed(title, work):
    def cpu_s():
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    start_s, start_cpu_s = time.monotonic(), cpu_s()
    wall_s = work() - start_s
    print(f"{title}: {wall_s:.2f} s ({cpu_s() - start_cpu_s:.2f} s of CPU)")
    return wall_s


def season(folder, setup, tick):
    command = [sys.executable, "-m", "trawlwing"]
    config = folder / "config.toml"
    config.write_text('data_dir = "."\n[web]\nport = 0\n[links.gps]\nport = "/nonexistent"\n')

    def first_commit():
        with LogWriter(folder, LogConfig(), setup) as log:
            log.record(*tick)
            settle(log)
            return time.monotonic()

    def daemon():
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([*command, "run", "--config", config], **options) as process:
            assert b"Bridge display" in process.stdout.readline()
            process.terminate()
            return time.monotonic()

    def listing():
        listed = subprocess.run([*command, "tows", "list", "--data-dir", folder], capture_output=True, check=True)
        assert listed.stdout.count(b"\n") > TOWS
        return time.monotonic()

    make_season(folder)
    print(f"With {TOWS} tows in {(folder / FILE_NAME).stat().st_size / 1e9:.1f} GB:")
    steps = {"  the log's first commit": first_commit, "  trawlwing run, to ready": daemon, "  tows list": listing}
    return max(timed(title, work) for title, work in steps.items())


def main(hours):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "tow"
        setup, tick, day_mb = size_of_a_day(folder, round(hours * 3600))
        commits(Path(scratch) / "commits", setup, tick)
        asyncio.run(ticks_during_exports(folder))
        slowest_s = season(folder, setup, tick)
    return day_mb >= TARGET_DAY_MB or slowest_s >= TARGET_S


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 1.0))
