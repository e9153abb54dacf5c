"""What the page makes of states that a test chooses."""

import itertools
import re
from dataclasses import replace

import pytest
from playwright.async_api import expect

from tests.display.bench import TOKEN, bench
from tests.waiting import until
from trawlwing.catalogue import render
from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, Answer, Mode, ModeOrder
from trawlwing.control.state import Advice, Outlook, Phase, School, WinchInstruction, WinchStep
from trawlwing.monitors.report import DoorReport, Report, lacks
from trawlwing.simulator.scenario import load_scenario

RIG = load_scenario("steady").rig
MARKUP = "<img src=x><b>name</b>"
SNAG = Alert("snag", Priority.ALARM, AlertState.ACTIVE, Message("alert.snag"), 0.0)
TOWING = {
    "phase": Phase.TOWING,
    "net_depth_m": 109.7,
    "net_depth_interval_m": 1.0,
    "net_depth_source": "sonde",
    "layback_m": 340.0,
    "mouth_height_m": 18.0,
    "outlook": Outlook(
        warp=((0, 0), (-270, 105)),
        schools=tuple(
            School(number, False, ((-220, depth_m, 10), (-60, depth_m, 10))) for number, depth_m in ((7, 60), (8, 130))
        ),
    ),
}
SIZES = [(1920, 1080), (1024, 768), (768, 1024), (390, 844)]

COUNT_BEEPS = """
    window.beeps = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { window.beeps++; start.call(this, when); };
"""
ON_CANVAS = """async ([place, depth]) => {
    const { camera } = await import("/page/view/side-view.js");
    return { x: camera.x(place), y: camera.y(depth) };
}"""
MISFITS = """async ([language, name]) => {
    (await import("/page/choices.js")).choose("language", language);
    location.hash = name;
    for (const _ of "123") await new Promise(requestAnimationFrame);
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((node) => node.checkVisibility());
    const { x, y, width, height } = document.getElementById("standby").getBoundingClientRect();
    return [
        ...(document.elementFromPoint(x + width - 9, y + height - 9)?.id === "standby" ? [] : ["standby is hidden"]),
        ...shown("button, a.button").filter((node) => Math.min(node.offsetWidth, node.offsetHeight) < 44),
        ...shown("body, button, .panel, .status, .about").filter((node) => node.scrollWidth > node.clientWidth + 1),
        ...shown("body, button, .status, .about, #advice, #rail, #winch, #figures .figure")
            .filter((node) => node.scrollHeight > node.clientHeight + 3),
        ...shown("footer :is(a, button), #rail button").filter((node, _, all) => all.some((other) => {
            const [one, two] = [node, other].map((each) => each.getBoundingClientRect());
            return other !== node && other.closest("footer") === node.closest("footer")
                && one.left < two.right && two.left < one.right && one.top < two.bottom && two.top < one.bottom;
        })),
        ...shown("#instruction").filter((node) => node.offsetHeight > node.parentNode.offsetHeight + 2),
        ...(document.body.innerText.match(/display\\.\\w\\S*|undefined|NaN|null/g) ?? []),
    ].map((fault) => fault.textContent?.slice(0, 40) ?? fault);
}"""

LARGEST = """() => [...document.querySelectorAll("body *")]
    .filter((node) => node.checkVisibility() && [...node.childNodes].some((child) => child.data?.trim()))
    .sort((a, b) => parseFloat(getComputedStyle(b).fontSize) - parseFloat(getComputedStyle(a).fontSize))
    .slice(0, 2).map((node) => node.textContent.replace(/\\s/g, " "))"""


def winch(step, key, to_m, change_m):
    values = {"to_m": to_m, "depth_m": 125.0, "in_s": 240.0, "run_key": "winch.slowly"}
    return WinchInstruction(step, to_m, change_m, 95.0, True, Message(key, values))


async def test_orders_are_deliberate_and_a_lost_daemon_is_plain(page):
    await page.add_init_script(COUNT_BEEPS)
    async with bench(rig=RIG) as boat:
        await page.goto(boat.url)
        await expect(page.locator("#figures output")).to_have_text(["—"] * 5)
        await expect(page.locator("footer")).to_contain_text("never been to sea")

        boat.tick(**TOWING)
        await expect(page.locator("#depth output")).to_have_text("110")
        ship, corner = [await page.evaluate(ON_CANVAS, point) for point in ([0, 0], [-100, 100])]
        assert ship["x"] - corner["x"] == pytest.approx(corner["y"] - ship["y"])

        await page.locator("#side-view").tap(position=await page.evaluate(ON_CANVAS, [-100, 130]))
        await expect(page.locator("#give")).to_contain_text("Follow the school")
        assert boat.orders == []
        boat.answer = Answer(False, Message("unready.too_slow"))
        await page.locator("#give").tap()
        await expect(page.locator("#notice")).to_contain_text("Too slow")
        assert boat.orders[0][0] == ModeOrder(mode=Mode.SCHOOL, school=8)

        boat.answer = Answer(True)
        await page.get_by_role("link", name="Display").tap()
        await page.get_by_role("button", name="Fathoms").tap()
        await page.get_by_role("link", name="Tow").tap()
        await expect(page.locator("#depth .value")).to_have_text("60fm")
        await page.get_by_role("button", name="Down 10").tap()
        await page.locator("#give").tap()
        await until(lambda: len(boat.orders) == 2)
        assert boat.orders[1][0].depth_m == pytest.approx(70 * 1.8288, abs=0.01)

        beeps = await page.evaluate("beeps")
        boat.tick(alerts=(SNAG,))
        await expect(page.locator("#alert")).to_have_class(re.compile("alarm active"))
        await page.wait_for_function(f"() => beeps >= {beeps + 3}")

        over = Alert("surface", Priority.WARNING, AlertState.RECTIFIED, Message("alert.surface"), 0.0)
        boat.tick(alerts=(replace(SNAG, state=AlertState.ACKNOWLEDGED), over))
        await expect(page.locator("#alert")).to_have_class(re.compile("alarm acknowledged"))
        boat.tick(alerts=(over,))
        await expect(page.locator("#alert")).to_contain_text("Now over")

        boat.hung = True  # the socket stays open
        await expect(page.locator("#lost")).to_contain_text("No contact")
        await expect(page.locator("#status")).to_contain_text("Unknown")
        await expect(page.locator("#depth output")).to_have_css("text-decoration-line", "line-through")
        await expect(page.get_by_role("button", name="Hold")).to_be_disabled()
        await page.locator("#standby").tap()
        await until(lambda: boat.orders[-1][0] == ModeOrder(mode=Mode.STANDBY))
        boat.hung = False
        await expect(page.locator("#lost")).to_be_hidden()


async def test_a_viewer_on_a_boat_with_no_wings_and_a_replay(page):
    link = {"name": MARKUP, "port": MARKUP, "up": True, "problem": None, "lines": 1, "refusals": {MARKUP: 1}}
    rig = RIG.model_copy(update={"wing": None})
    async with bench({"token": TOKEN}, name=MARKUP, rig=rig, link_health=lambda: [link]) as boat:
        boat.report = Report(doors=DoorReport(missing=lacks("spread")))
        order = ModeOrder(mode=Mode.HOLD, depth_m=125)
        boat.tick(**TOWING, mode=Mode.HOLD, order=order, winch=winch(WinchStep.START, "winch.more", 385, 40))
        await page.goto(boat.url)
        await expect(page.locator("#status")).to_have_text(re.compile(r"Advice onlyHold 125\sm"))
        await expect(page.locator("#instruction")).to_have_text("Pay out to 385 m")
        await expect(page.locator("footer")).to_contain_text("View only")
        await expect(page.locator("#rail button:enabled, #standby")).to_have_count(0)

        await page.get_by_role("link", name="Monitors").tap()
        await expect(page.locator("#monitor-doors")).to_contain_text("Lacks the door spread")
        await page.get_by_role("link", name="Links").tap()
        await expect(page.locator(".link h2")).to_have_text(MARKUP)
        await expect(page.locator("img, b")).to_have_count(0)

        await page.get_by_role("link", name="Display").tap()
        for token, said in (("not-the-token-토큰", "not the token"), (TOKEN, "can give orders")):
            await page.get_by_label("Token").fill(token)
            await page.get_by_role("button", name="Use it").tap()
            await expect(page.locator(".settings")).to_contain_text(said)
        await page.get_by_role("link", name="Tow").tap()
        await expect(page.locator("#hint")).to_contain_text("never engaged")
        await expect(page.get_by_role("button", name="Manual")).to_be_disabled()
        await page.locator("#standby").tap()
        await until(lambda: boat.orders)

    async with bench({"language": "ko"}, replaying=True) as replay:
        await page.goto(replay.url)
        await expect(page.locator("#hint")).to_contain_text("재생 중에는")
        await expect(page.locator("#rail button:enabled, #standby")).to_have_count(0)


async def test_a_doubted_seabed_is_accepted_only_on_a_second_touch_and_each_source_says_how_it_is(page):
    def link(name, quantity, value, status, chosen):
        source = {"quantity": quantity, "source": "SDDPT", "value": value, "status": status, "chosen": chosen}
        return {"name": name, "up": True, "problem": None, "lines": 1, "age_s": 0, "sources": [source]}

    links = [
        link("spare", "seabed_depth_m", 200.0, "good", chosen=True),
        link("third", "seabed_depth_m", 201.0, "good", chosen=False),
        link("main", "seabed_depth_m", 656.0, "jumped", chosen=False),
    ]
    doubt = Alert("bottom_lost", Priority.WARNING, AlertState.ACTIVE, Message("alert.seabed_deeper"), 0.0)
    async with bench(rig=RIG, link_health=lambda: links) as boat:
        boat.tick(**TOWING, alerts=(doubt,), doubted_seabed_m=656.0)
        await page.goto(f"{boat.url}#alerts")
        await page.get_by_role("button", name=re.compile(r"Accept 656\sm")).tap()
        await expect(page.locator(".question")).to_contain_text("truly at 656 m")
        boat.tick(doubted_seabed_m=None)  # the question was about another thing, so it is withdrawn
        await page.get_by_role("button", name="Accept no seabed").tap()
        await expect(page.locator(".question")).to_contain_text("last good seabed will be forgotten")
        assert boat.orders == []
        boat.answer = Answer(True, Message("order.limited.seabed", {"depth_m": 170.0}))
        await page.locator("#accept-yes").tap()
        await expect(page.locator("#notice")).to_contain_text("Accepted. The target is held up at 170 m")
        assert [order for order, _ in boat.orders] == [AlertOrder(action="accept", alert="bottom_lost")]

        await page.get_by_role("link", name="Links").tap()
        await expect(page.locator(".source")).to_contain_text(
            [
                "Seabed depth656.0 mNot used, as its value has jumped. SDDPT on spare stands in",
                "Seabed depth200.0 mIn use",
                "Seabed depth201.0 mHealthy spare",
            ]
        )

        hub, chosen = boat.hub, []
        hub.rigs = {f"{name}.toml": RIG.model_copy(update={"name": name}) for name in ("herring", "sprat")}
        hub.change_rig("herring.toml")

        async def choose_rig(file, vouched, _origin):
            chosen.append((file, vouched))
            return Answer(True)

        hub.choose_rig = choose_rig
        await page.goto(f"{boat.url}?again#rigs")
        await expect(page.get_by_role("button", name="sprat")).to_be_disabled()
        await expect(page.locator(".rigs")).to_contain_text("only while it is on deck")
        boat.tick(phase=Phase.UNKNOWN, net_depth_m=None)
        await page.get_by_role("button", name="sprat").tap()
        await page.get_by_role("button", name="It is on deck").tap()
        await expect(page.locator("#notice")).to_contain_text("The rig is now sprat")
        assert chosen == [("sprat.toml", True)]


async def test_the_instruction_is_the_largest_thing_after_the_depth_and_its_horn_means_stop(page):
    told = [
        winch(WinchStep.RUNNING, "winch.slowly", 1385, -440),
        winch(WinchStep.COMING, "winch.coming", 1250, -40),
        winch(WinchStep.WAIT, "winch.wait", 1250, 0),
    ]
    async with bench(rig=RIG.model_copy(update={"wing": None})) as boat:
        boat.tick(**TOWING | {"net_depth_m": 1234.0}, warp_length_port_m=1290.0, target_depth_m=1250.0)
        await page.goto(boat.url)
        for each in told:
            boat.tick(winch=each)
            await expect(page.locator(f"#winch.{each.step}")).to_be_visible()
            for width, height in SIZES:
                await page.set_viewport_size({"width": width, "height": height})
                assert await page.evaluate(MISFITS, ["en", "tow"]) == [], width
                assert await page.evaluate(LARGEST) == ["1234", render(each.message)], width

        await page.evaluate(COUNT_BEEPS + "null")
        await page.locator("#depth").tap()
        await expect(page.locator("#alert")).not_to_contain_text("No sound")
        stop = winch(WinchStep.STOP, "winch.stop", 1385, 0)
        # The horn: at "stop", for a winch that runs on, and for a run withdrawn while the warp moves, but not at rest.
        for each, warp_m, after_s, horns in [
            (stop, 1385.0, 0, 1),
            (stop, 1383.0, 0, 1),
            (stop, 1378.0, 0, 2),
            (told[0], 1500.0, 0, 2),
            (None, 1498.0, 0, 3),
            (told[0], 1490.0, 0, 3),
            (None, 1490.0, 20, 3),
        ]:
            boat.state = replace(boat.state, t=boat.state.t + after_s)
            boat.tick(winch=each, warp_length_port_m=warp_m)
            await expect(page.locator(f"#winch.{each.step if each else 'idle'}")).to_contain_text(f"{warp_m:.0f}")
            assert await page.evaluate("beeps") == horns


async def test_every_page_fits_every_screen_in_both_languages(page, tmp_path):
    async with bench(rig=RIG, data_dir=tmp_path) as boat:
        advice = Message("advice.messenger.more", {"change_n": 900.0, "depth_m": 1250.0, "in_s": 240.0})
        deep = {"net_depth_m": 1234.0, "net_depth_source": "model", "target_depth_m": 1250.0, "clearance_m": 1500.0}
        rest = {"intercept_s": 754.0, "expected_miss_m": -16.0, "speed_m_s": 2.0, "speed_source": "ground"}
        boat.tick(**TOWING | deep | rest, alerts=(SNAG,), advice=(Advice("messenger", 900, 1250, 240, advice),) * 2)
        await page.goto(boat.url)
        await expect(page.locator("#depth output")).to_have_text("1234")
        found = {}
        for width, height in SIZES:
            await page.set_viewport_size({"width": width, "height": height})
            for view in itertools.product(("en", "ko"), ("tow", "alerts", "monitors", "logbook", "settings")):
                found[width, *view] = await page.evaluate(MISFITS, view)
        assert {view: misfits for view, misfits in found.items() if misfits} == {}
