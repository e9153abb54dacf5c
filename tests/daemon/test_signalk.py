import asyncio
import json
import math
from contextlib import AsyncExitStack, asynccontextmanager

import aiohttp
import pytest

from tests.links.ports import Adapter
from tests.links.ports import running as running_link
from tests.links.signalk_server import SignalKServer, token
from tests.waiting import WAIT_S, background, until
from trawlwing.daemon import service
from trawlwing.daemon.config import load_config
from trawlwing.daemon.service import running
from trawlwing.drivers.links import signalk
from trawlwing.drivers.nmea import sentence
from trawlwing.towlog.logbook import Logbook

ALERTS = "notifications.fishing.trawl."
CONFIG = """
data_dir = "data"
web.port = 0
bench.clock_speed = 10
links.server = {{ port = "{server}", token_file = "token", output = true }}
links.gear = {{ port = "{gear}" }}
links."spare.1" = {{ port = "absent" }}
"""


@pytest.fixture
def adapter(tmp_path):
    adapter = Adapter(tmp_path / "ttyUSB0")
    yield adapter
    adapter.pull()


def delta(values, source="sounder.SD", **more):
    return {"updates": [{"$source": source, "values": [{"path": k, "value": v} for k, v in values.items()]}], **more}


@asynccontextmanager
async def instruments(server, depth_m):
    """Another client. It feeds the server, and keeps the last of each value that the server passes on."""
    await until(lambda: server.ready)
    seen, url = {}, f"{server.address}/signalk/v1/stream"

    async def listen():
        async for frame in stream:
            for update in json.loads(frame.data).get("updates", ()):
                seen.update({entry["path"]: entry["value"] for entry in update.get("values", ())})

    async def feed():
        while True:
            ship = {"navigation.headingTrue": math.pi / 2, "navigation.speedThroughWater": 1.8}
            await stream.send_json(delta(ship | {"environment.depth.belowSurface": depth_m}))
            await stream.send_json(delta({"navigation.speedOverGround": 9}, context="vessels.urn:mrn:imo:mmsi:1"))
            await stream.send_json(delta({"navigation.speedOverGround": 9}, source=signalk.OUR_SOURCE))
            await asyncio.sleep(0.1)

    async with aiohttp.ClientSession(headers={"Authorization": f"Bearer {token('writer')}"}) as session:
        stream = await session.ws_connect(url)
        await stream.send_json(delta({"navigation.courseOverGroundTrue": 1.0}))  # once, so only a cache repeats it
        await stream.send_json(delta({f"{ALERTS}old": {"state": "alarm", "method": [], "message": ""}}, "trawlwing"))
        async with background(listen()), background(feed()):
            await until(lambda: f"{ALERTS}old" in seen)
            yield seen


async def sound_the_gear(adapter):
    while True:
        await adapter.write(f"@IIDBS,,,100.0,M,,\r\n{sentence('SCWLP,400.0,M,0.0,M')}\r\n".encode())
        await asyncio.sleep(0.1)


async def test_data_passes_both_ways_through_the_real_server_and_across_its_restart(tmp_path, adapter, monkeypatch):
    monkeypatch.setattr(service, "_WITHDRAW_S", WAIT_S)  # for a loaded machine
    with SignalKServer(tmp_path / "server") as server:
        (tmp_path / "token").write_text(token("writer") + "\n")
        (tmp_path / "boat.toml").write_text(CONFIG.format(server=server.address, gear=adapter.path))
        config = load_config(tmp_path / "boat.toml")

        async def both_ways(seen, depth_m):
            await until(lambda: daemon.hub.snapshot["seabed_depth_m"] == depth_m)
            await until(lambda: seen.get("fishing.trawl.warp.port.length") == 400)
            await until(lambda: seen.get(f"{ALERTS}link_spare_1", {}).get("state") == "warn")
            await until(lambda: seen[f"{ALERTS}old"]["state"] == "normal")
            assert "absent is not there" in seen[f"{ALERTS}link_spare_1"]["message"]

        def problem():
            return daemon.hub.link_health()[0]["problem"]

        async with AsyncExitStack() as stack:
            await stack.enter_async_context(background(sound_the_gear(adapter)))
            async with instruments(server, 250) as seen:
                daemon = await stack.enter_async_context(running(config, config.setup()))
                await both_ways(seen, 250)
                heard = {source["quantity"] for source in daemon.hub.link_health()[0]["sources"]}
                assert heard == {"heading_deg", "speed_through_water_m_s", "seabed_depth_m"}
            server.kill()
            await until(lambda: problem() and problem()["key"] == "link.refused")
            server.start()
            async with instruments(server, 249) as seen:
                await both_ways(seen, 249)
                await until(lambda: not problem())
                await stack.aclose()
                await until(lambda: seen["fishing.trawl.warp.port.length"] is None)
                await until(lambda: seen[f"{ALERTS}link_spare_1"]["state"] == "normal")

        logbook = Logbook(config.data_dir)
        assert any("belowSurface,sounder.SD,249" in str(line) for line in logbook.lines(logbook.runs()[-1]))
        for refused in ({"token": token("writer", "another secret")}, {"token": token("nobody")}, {}):
            async with running_link(server.address, wait=False, **refused) as link:
                assert "token" in await link.problem("link.signalk_token")
        monkeypatch.setattr(signalk, "_ECHO_S", 0.1)
        async with running_link(server.address, token=token("reader"), output=True) as link:
            await link.link.publish({"values": [{"path": "fishing.trawl.depth", "value": 1}]})
            await link.problem("link.signalk_read_only")
