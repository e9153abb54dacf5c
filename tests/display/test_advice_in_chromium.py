"""A skipper works the winch by what a phone says, against the real core and the simulator in simulated time."""

import re

import pytest
from playwright.async_api import expect

from tests.display.stepped import on_deck, stepped
from tests.display.test_page_in_chromium import ON_CANVAS
from trawlwing.control.state import Phase, WinchStep
from trawlwing.simulator.scenario import Change

PHONE = {"width": 390, "height": 844}
HEAR_TONES = """
    window.tones = [];
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { tones.push(this.type); start.call(this, when); };
"""
HORN, CHIME = "sawtooth", "sine"
SCHOOL = {"at_m": -100, "length_m": 900, "depth_m": [90]}


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def step_is(*steps):
    return lambda state: state.winch is not None and state.winch.step in steps


async def figure(page, selector, pattern):
    """The number that stands for # in the pattern, once the page shows it."""
    pattern = re.compile(pattern.replace(" ", r"\s").replace("#", r"(\d+)"))
    await expect(page.locator(selector)).to_contain_text(pattern)
    return int(pattern.search(await page.locator(selector).text_content())[1])


async def count(page, tone):
    return (await page.evaluate("tones")).count(tone)


async def run_the_winch(page, boat, words):
    """Knowing only what the page says and sounds."""
    to_m, horns = await figure(page, "#instruction", words), await count(page, HORN)
    boat.trawler.change(Change(warp_m=to_m))
    await boat.run(step_is(WinchStep.RUNNING), 60)
    await expect(page.locator("#winch.running #countdown output")).to_be_visible()
    before_m = await figure(page, "#countdown output", "#")
    await boat.run_for(5)
    await expect(page.locator("#countdown output")).not_to_have_text(str(before_m))
    assert await figure(page, "#countdown output", "#") == pytest.approx(abs(to_m - boat.trawler.winches.out_m), abs=3)
    assert await count(page, HORN) == horns

    await boat.run(step_is(WinchStep.STOP), 600)
    await expect(page.locator("#instruction")).to_have_text("Stop the winch")
    await expect(page.locator("#instruction")).to_be_in_viewport(ratio=1)
    assert await count(page, HORN) == horns + 1
    await boat.run(lambda state: not step_is(WinchStep.STOP)(state), 60)
    await expect(page.locator("#instruction")).not_to_have_text("Stop the winch")


async def test_a_whole_tow_by_advice(page):
    await page.set_viewport_size(PHONE)
    await page.add_init_script(HEAR_TONES)
    async with stepped(on_deck("no-wings")) as boat:
        await boat.run_for(20)
        await page.goto(boat.url)
        await expect(page.locator("#winch")).to_contain_text("No advice")

        for name in ("Hold", "Down 10", "Down 10", "Down 10"):
            await button(page, name).tap()
        await expect(page.locator("#winch")).to_contain_text(re.compile(r"Cautious guess.*net at (79|80|81)\sm"))
        assert boat.state.order is None
        await page.locator("#give").tap()
        await expect(page.locator("#status")).to_contain_text(re.compile(r"Hold 80\sm"))
        await page.reload()  # as on another display, which saw no draft
        await page.locator("#depth").tap()
        await run_the_winch(page, boat, "Shoot # m of warp")
        await boat.run_for(240)
        assert boat.state.phase is Phase.TOWING
        assert boat.trawler.truth.net_depth_m == pytest.approx(80, abs=12)

        await button(page, "What if…").tap()
        now_m = await figure(page, "#outcome", "settle at # m")
        await button(page, "Try a warp: +25").tap()
        await expect(page.locator("#outcome")).not_to_contain_text(re.compile(rf"settle at {now_m}\s"))
        assert 4 < await figure(page, "#outcome", "settle at # m") - now_m < 15
        await expect(page.locator("#side-view")).to_be_in_viewport(ratio=0.9)
        await button(page, "Back to orders").tap()

        for _ in range(3):
            await button(page, "Down 10").tap()
        await page.locator("#give").tap()
        await expect(page.locator("#status")).to_contain_text(re.compile(r"Hold 110\sm"))
        await boat.run(step_is(WinchStep.START), 200)
        assert boat.state.outlook.advised_path[-1][1] > boat.state.outlook.path[-1][1] + 10
        await page.wait_for_function(f"() => tones.includes('{CHIME}')")
        await run_the_winch(page, boat, "Pay out to # m")
        await boat.run_for(200)
        assert boat.trawler.truth.net_depth_m == pytest.approx(110, abs=10)

        await page.locator("#standby").tap()
        await expect(page.locator("#status")).to_contain_text("No order yet")
        boat.trawler.change(Change(warp_m=0))
        await boat.run(lambda state: state.phase is Phase.HAULING, 300)
        await expect(page.locator("#instruction")).to_have_text("No advice")
        await boat.run(lambda state: state.phase is Phase.ON_DECK, 600)
        await expect(page.locator("#winch")).to_contain_text("to see the warp to shoot")


async def test_a_boat_with_wings_is_told_the_warp_to_shoot_though_she_takes_no_order(page):
    async with stepped(on_deck("steady", schools=[SCHOOL])) as boat:
        await boat.run(lambda state: state.t > 40 and state.outlook.schools, 120)
        await page.goto(boat.url)
        await expect(page.locator("#hint")).to_contain_text("to see the warp to shoot")
        await expect(page.locator("#winch")).to_have_count(0)
        place_m, depth_m, _ = boat.state.outlook.schools[0].outline[0]
        await page.locator("#side-view").tap(position=await page.evaluate(ON_CANVAS, [place_m, depth_m]))
        warp_m = await figure(page, "#instruction", "Shoot # m")
        assert boat.core.try_out(warp_m, None, None).settled_m == pytest.approx(90, abs=4)
        await page.locator("#give").tap()
        await expect(page.locator("#notice")).to_contain_text("Refused.")
        boat.trawler.change(Change(warp_m=warp_m))
        await boat.run(lambda state: state.phase is Phase.SHOOTING, 90)
        assert 0 < await figure(page, "#countdown output", "#") < warp_m
