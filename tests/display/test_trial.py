"""Trying a warp, a speed or a depth over HTTP, on the real core."""

import pytest

from tests.display.bench import TOKEN, bench
from tests.display.stepped import Stepped, on_deck


@pytest.fixture(scope="module")
def towing():
    boat = Stepped(on_deck("no-wings", start={"warp_m": 300}))
    for _ in range(60):
        boat.step()
    return boat


async def test_a_viewer_can_try_and_the_answers_agree(towing):
    async with bench({"token": TOKEN}, rig=towing.hub.rig, try_out=towing.core.try_out) as boat:
        queries = ("language=ko", "warp_m=400", "speed_m_s=2.2", "depth_m=140")
        now, longer, faster, deep = [(await boat.ask("GET", f"/api/trial?{query}"))[1] for query in queries]
    assert faster["settled_m"] + 10 < now["settled_m"] < longer["settled_m"] - 10
    assert longer["least_clearance_m"] < now["least_clearance_m"]
    assert longer["path"][-1][1] > longer["path"][0][1] + 10
    assert deep["settled_m"] == pytest.approx(140, abs=2)
    assert boat.orders == []


async def test_what_cannot_be_tried_is_refused_with_its_cause(towing):
    rig = towing.hub.rig
    rig = rig.model_copy(update={"warp": rig.warp.model_copy(update={"length_m": 900})})
    refusals = {
        "warp_m=nan": (400, "warp_m"),
        "warp_m=": (400, "warp_m"),
        "speed_m_s=0": (400, "speed_m_s"),
        "warp=300": (400, "warp"),
        "warp_m=300&depth_m=100": (400, "warp_m or depth_m"),
        "warp_m=1000": (409, "only 900 m"),
        "depth_m=2": (409, "gives 2 m"),
    }
    async with bench(rig=rig, try_out=towing.core.try_out) as boat:
        for query, (status, cause) in refusals.items():
            got, answer = await boat.ask("GET", f"/api/trial?{query}")
            assert (got, cause in answer["reason"]["text"]) == (status, True), query
    async with bench() as boat:
        assert "rig file" in (await boat.ask("GET", "/api/trial?warp_m=300"))[1]["reason"]["text"]


async def test_a_flood_of_trials_is_refused_before_it_reaches_the_core(towing):
    tried = []
    async with bench(rig=towing.hub.rig, try_out=lambda *question: tried.append(question)) as boat:
        statuses = []
        while 429 not in statuses and len(statuses) < 250:
            statuses.append((await boat.ask("GET", "/api/trial"))[0])
        assert (statuses[-1], len(tried)) == (429, len(statuses) - 1)
        assert (await boat.order({"mode": "standby"}))[0] == 200
