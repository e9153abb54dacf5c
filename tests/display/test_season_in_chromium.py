"""The season's chart, a tow's profile and its official figures, in a real browser."""

import json
import re

import pytest
from playwright.async_api import expect

from tests.display.bench import bench
from tests.towlog.bridge import NOON_S, ON_DECK, TOWING, Bridge, sql
from trawlwing.towlog import season
from trawlwing.towlog.logbook import Logbook

MARKUP = "=<b>cod</b>"
MIDDLE_OF = """(selector) => {
    const { x, y, width, height } = document.querySelector(selector).getBoundingClientRect();
    return [x + width / 2, y + height / 2, width];
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three tows on three days, each 1 NM eastward over the 180th meridian. The first is as release 0.2.0 kept it."""
    folder = tmp_path_factory.mktemp("season")
    for day, weight_kg in enumerate((0, 100, 900)):
        with Bridge(folder, NOON_S + day * 86_400) as bridge:
            for step in range(61):
                place = {"latitude_deg": -60 - day / 100, "longitude_deg": (359.99 + step / 1800) % 360 - 180}
                depths = {"net_depth_m": 480.0 if 20 <= step < 30 else 100.0, "disproved_s": 100.0 * (step == 30)}
                bridge.tick(step_s=10, **TOWING | place | depths, target_depth_m=110.0, seabed_depth_m=200.0)
            bridge.run(7, step_s=10, **ON_DECK).settle().set_catch(day + 1, MARKUP if day == 1 else "Hoki", weight_kg)
    sql(folder, "UPDATE tows SET summary = json_remove(summary, '$.track', '$.towing_started_utc') WHERE id = 1")
    return folder


def test_the_profile_leaves_out_what_was_disproved_also_when_it_is_sampled(folder, monkeypatch):
    book = Logbook(folder)
    whole = season.profile(book, book.tow(2))
    assert whole["net_depth_m"] == [100] * 20 + [None] * 10 + [100] * 31
    monkeypatch.setattr(season, "_MOST_TICKS_READ", 10)
    monkeypatch.setattr(season, "_SAMPLE_TICKS", 0)
    assert season.profile(book, book.tow(2))["net_depth_m"] == whole["net_depth_m"]
    assert [len(tow["track"]) for tow in json.loads(season.season_json(book))] == [32, 32, 2]


async def test_the_chart_is_to_scale_filters_and_opens_a_tow_whose_figures_copy(page, folder):
    await page.context.grant_permissions(["clipboard-read"])
    async with bench(data_dir=folder) as boat:
        await page.goto(f"{boat.url}#logbook")
        await page.get_by_role("button", name="Season's chart").tap()
        await expect(page.locator("#totals")).to_have_text("Tows: 3 · 0.5 h towed · 1,000 kg")
        await expect(page.locator(".graticule")).to_contain_text(re.compile(r"179°59.*E.*179°59.*W.*60°00"))
        *_, mile_px = await page.evaluate(MIDDLE_OF, ".shade-5 .track")
        *_, bar_px = await page.evaluate(MIDDLE_OF, ".scale path")
        miles = float((await page.locator(".scale text").text_content()).removesuffix(" NM"))
        assert bar_px / mile_px == pytest.approx(miles, rel=0.02)

        x, y, _ = await page.evaluate(MIDDLE_OF, ".shade-1 .track")
        await page.mouse.move(x, y)
        await page.mouse.down()
        await page.mouse.move(x - 100, y + 50)
        await page.mouse.up()  # a drag moves the chart, and opens nothing
        await expect(page.get_by_role("button", name="Show all")).to_be_enabled()
        await page.touchscreen.tap(x - 100, y + 55)
        await expect(page.locator("#tow-detail h2")).to_have_text("Tow 2")
        await expect(page.locator("#profile .net_depth_m")).to_have_attribute("d", re.compile("^M[^M]+M[^M]+$"))
        await expect(page.locator(".profile")).to_contain_text("later found to be false")
        await page.get_by_role("button", name="Copy").tap()
        copied = (await page.evaluate("navigator.clipboard.readText()")).splitlines()
        assert copied[2] == "Shot\t2026-06-02\t12:00\t60°00.60′S\t179°59.40′E\t200 m"
        assert copied[5] == "Hauled\t2026-06-02\t12:10\t60°00.60′S\t179°58.60′W\t200 m"
        assert copied[-3:] == ["Greatest net depth\t100 m", "Mean seabed depth\t200 m", f"'{MARKUP}\t100 kg"]

        await page.get_by_role("button", name="← Chart").tap()
        await page.get_by_label("From").fill("2026-06-02")
        await expect(page.locator("#totals")).to_contain_text("Tows: 2")
        await page.get_by_label("Species").select_option(label=MARKUP)
        await expect(page.locator("#totals")).to_have_text("Tows: 1 · 0.2 h towed · 100 kg")
        await page.get_by_label("To", exact=True).fill("2026-06-01")
        await expect(page.locator("#chart")).to_have_text("No tow with a position to show.")
