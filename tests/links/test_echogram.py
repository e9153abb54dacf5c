import asyncio

import numpy as np
import pytest

from tests.echo.records import configuration, parameter, samples
from tests.links.ports import running
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.simrad.writer import RawWriter


@pytest.mark.parametrize("raw_format", ["ek60", "ek80"])
async def test_a_folder_that_is_mounted_late_gives_the_seabed_and_pings(tmp_path, raw_format):
    folder, now = tmp_path / "share", [0.0]
    sv_db = np.full(200, -80.0)
    sv_db[120:124] = -10
    async with running(f"ek60:{folder}", lambda: now[0], wait=False) as link:
        assert str(folder) in await link.problem("link.no_echogram")
        folder.mkdir()
        writer = RawWriter(folder, raw_format=raw_format)
        async with asyncio.timeout(60):
            while not any(line.startswith(b"$SDDBS,,f,1") for line in link.lines):
                now[0] += 1
                writer.write(Ping(now[0], 0.0, 1.0, sv_db))
                await asyncio.sleep(0.05)
        assert abs(float(link.lines[-1].split(b",")[3]) - 120) <= 1.5
        assert link.pings
        assert (link.status.up, link.status.problem) == (True, None)


@pytest.mark.parametrize(
    ("mistake", "key", "named"),
    [
        ({"ChannelMode": 1}, "link.echogram_passive", "channel A only listens"),
        ({"TransmitPower": 0}, "link.echogram_unusable", "TransmitPower is 0"),
    ],
)
async def test_pings_that_can_show_nothing_are_a_problem_until_they_are_put_right(tmp_path, mistake, key, named):
    path, now = tmp_path / "a.raw", [0.0]
    path.write_bytes(configuration({"A": 38}))

    async def ping_until(condition, **settings):
        async with asyncio.timeout(60):
            while not condition():
                now[0] += 1
                with path.open("ab") as file:
                    file.write(parameter("A", **settings) + samples("A", now[0]))
                await asyncio.sleep(0.02)

    async with running(f"ek60:{tmp_path}", lambda: now[0]) as link:
        await ping_until(lambda: link.status.problem, **mistake)
        assert named in await link.problem(key)
        await ping_until(lambda: link.status.problem is None)


async def test_a_file_of_another_kind_is_named(tmp_path):
    (tmp_path / "notes.raw").write_text("This is not an echogram. " * 100)
    async with running(f"ek60:{tmp_path}", wait=False) as link:
        assert "notes.raw" in await link.problem("link.bad_echogram")
