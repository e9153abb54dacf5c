"""A season: opening its chart with 1,000 tows, and exporting ten times the tows.

    python -m benchmarks.season [FOLDER]

One simulated tow of 20 minutes is logged, and copied with made-up tracks and catches. FOLDER keeps the log, to look at.
It needs Chromium. Exits 1 if a target is missed.
"""

import asyncio
import json
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.async_api import async_playwright

from benchmarks.towlog import size_of_a_day
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.server import serving
from trawlwing.towlog.blocks import packed
from trawlwing.towlog.database import utc_text
from trawlwing.towlog.logbook import Logbook

TOWS, TOWS_WITH_STATES = 1000, 100
TARGET_CHART_S, MOST_TIME_RATIO, MOST_MEMORY_RATIO = 2.0, 11.0, 1.1
GROUNDS = [(61.2, 1.5, "Herring"), (60.1, 3.4, "Mackerel"), (62.3, 4.2, "Blue whiting"), (59.4, 0.4, "Herring")]
# A child's peak memory counts its parent's at the fork, so a small process stands between.
MEASURE = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "trawlwing", *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
"""


def cost_of(*arguments):
    """A command's CPU time in seconds, and its peak memory in MB."""
    done = subprocess.run([sys.executable, "-c", MEASURE, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return tuple(map(float, done.stdout.split()))


def made_up_track(rng, latitude, longitude):
    track, course = [], rng.uniform(0, math.tau)
    for _ in range(41):
        track.append([round(latitude, 5), round(longitude, 5)])
        course += rng.gauss(0, 0.1)
        latitude, longitude = latitude + 0.003 * math.cos(course), longitude + 0.006 * math.sin(course)
    return track


def make_season(folder):
    size_of_a_day(folder, 1200)
    book, rng = Logbook(folder), random.Random(1)
    first = book.tow(1)
    blocks = list(book.blocks("states", first))
    with book.writing() as db:
        (stored,) = db.execute("SELECT summary FROM tows").fetchone()
        for number in range(2, TOWS + 1):
            shift, (latitude, longitude, species) = 2000 * number, rng.choice(GROUNDS)
            for block in blocks if number <= TOWS_WITH_STATES else ():
                shifted = block | {"tick": [tick + shift for tick in block["tick"]]}
                db.execute("INSERT INTO states VALUES (?, ?, ?, ?)", packed(shifted))
            off_centre = rng.gauss(0, 0.25), rng.gauss(0, 0.6)
            track = made_up_track(rng, latitude + off_centre[0], longitude + off_centre[1])
            start_s = 1_767_225_600 + 6 * 3600 * number
            db.execute(
                "INSERT INTO tows (uid, first_tick, last_tick, started_utc, last_utc, started_by, ended_by, summary)"
                " VALUES (?, ?, ?, ?, ?, 'gear in water', 'gear on deck', ?)",
                (
                    *(number, first["first_tick"] + shift, first["last_tick"] + shift),
                    *(utc_text(start_s), utc_text(start_s + 1200), json.dumps(json.loads(stored) | {"track": track})),
                ),
            )
            weight_kg = round(rng.lognormvariate(8, 0.5) / (1 + 20 * off_centre[0] ** 2))
            db.execute("INSERT INTO catches VALUES (?, ?, ?)", (number, species, weight_kg + 1))


async def chart_s(folder):
    """From the touch to the second frame after the tracks are in the page."""
    async with serving(Hub(name="Bench", data_dir=folder), WebConfig(port=0)) as url, async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = await browser.new_page(viewport={"width": 1920, "height": 1080})
        await page.goto(f"{url}#logbook")
        await page.wait_for_selector(".tow-row")
        start_s = time.monotonic()
        await page.get_by_role("button", name="Season's chart").click()
        await page.wait_for_selector("#chart .shade-5 .track[d^=M]")
        await page.evaluate("async () => { for (const _ of '12') await new Promise(requestAnimationFrame); }")
        elapsed_s = time.monotonic() - start_s
        assert f"Tows: {TOWS}" in await page.inner_text("#totals")
        await browser.close()
    return elapsed_s


def export_misses(folder, title, few, *options):
    (few_s, few_mb), (many_s, many_mb) = (
        cost_of("tows", "export", f"1-{count}", *options, "--data-dir", folder, "-o", folder / "export")
        for count in (few, 10 * few)
    )
    print(f"{title} of {few} and {10 * few} tows: {few_s:.1f} and {many_s:.1f} s, {few_mb:.0f} and {many_mb:.0f} MB")
    return many_s > MOST_TIME_RATIO * few_s or many_mb > MOST_MEMORY_RATIO * few_mb


def main(folder):
    make_season(folder)
    opened_s = asyncio.run(chart_s(folder))
    print(f"The chart of {TOWS} tows opens in {opened_s:.2f} s, at a load of {os.getloadavg()[0]:.1f}")
    misses = [export_misses(folder, f"States as {form}", 10, "--format", form) for form in ("csv", "json", "gpx")]
    misses += [export_misses(folder, table.capitalize(), 100, "--table", table) for table in ("summaries", "catch")]
    return opened_s >= TARGET_CHART_S or any(misses)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
