"""The logbook's routes, on a real log."""

import asyncio
import csv
import itertools

import pytest

from tests.display.bench import bench
from trawlwing.core import Core, Setup
from trawlwing.daemon.web import tows
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.writer import LogWriter


@pytest.fixture
async def boat(tmp_path):
    async def keep_logging():
        core = Core(Setup())
        for t in itertools.count(1.0):
            log.record(t, [], [], [], core.tick(t, []))
            await asyncio.sleep(0.1)

    with LogWriter(tmp_path, LogConfig(), Setup(), vessel="Sea Star") as log:
        async with bench(data_dir=tmp_path, log=log) as boat:
            logging = asyncio.create_task(keep_logging())
            yield boat
            logging.cancel()


async def make_tow(boat):
    assert (await boat.ask("POST", "/api/tows/start", json={}))[0] == 200
    return (await boat.ask("POST", "/api/tows/end", json={}))[1]["tow"]


async def test_tows_start_and_end_by_hand_and_are_listed_newest_first(boat):
    assert await boat.ask("GET", "/api/tows") == (200, [])
    assert (await boat.ask("POST", "/api/tows/end", json={}))[0] == 400
    assert [await make_tow(boat) for _ in range(3)] == [1, 2, 3]
    _, listed = await boat.ask("GET", "/api/tows?limit=1&before=3")
    assert [(tow["id"], tow["ended_by"]) for tow in listed] == [(2, "hand: web 127.0.0.1")]
    assert (await boat.ask("GET", "/api/tows?limit=100000"))[0] == 400
    for path in ("/api/tows/0", "/api/tows/4", "/api/tows/4/csv"):
        assert (await boat.ask("GET", path))[0] == 404


async def test_notes_and_catch_are_kept_as_typed_and_bad_ones_are_named(boat):
    await make_tow(boat)
    assert (await boat.ask("POST", "/api/tows/1/notes", json={"text": "=1+1 <b>고등어</b>"}))[0] == 200
    assert (await boat.ask("POST", "/api/tows/1/catch", json={"species": "Mackerel", "weight_kg": 850}))[0] == 200
    for path, body, cause in [
        ("notes", {"text": " "}, "cannot be empty"),
        ("notes", {"text": "x" * 2001}, "at most 2000"),
        ("notes", {"note": "x"}, "text"),
        ("catch", {"species": "Squid", "weight_kg": -1}, "must weigh"),
        ("catch", {"species": "Squid", "weight_kg": None}, "weight_kg"),
    ]:
        status, answer = await boat.ask("POST", f"/api/tows/1/{path}", json=body)
        assert status == 400
        assert cause in answer["reason"]["text"]
    _, tow = await boat.ask("GET", "/api/tows/1")
    assert [(note["text"], note["origin"]) for note in tow["notes"]] == [("=1+1 <b>고등어</b>", "web 127.0.0.1")]
    assert tow["catch"] == [{"species": "Mackerel", "weight_kg": 850}]


async def test_an_export_is_a_download_and_one_too_many_is_refused_at_once(boat, monkeypatch):
    async def export():
        async with boat.http.get("/api/tows/all/csv") as response:
            return response.status, response.headers.get("Content-Disposition"), await response.text("utf-8-sig")

    monkeypatch.setattr(tows, "MAX_EXPORTS", 1)
    await make_tow(boat)
    refused, made = [await each for each in asyncio.as_completed([export(), export()])]
    assert refused[0] == 429
    assert made[:2] == (200, 'attachment; filename="tows.csv"')
    assert [row["vessel"] for row in csv.DictReader(made[2].splitlines())] == ["Sea Star"]
