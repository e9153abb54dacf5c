"""The winch through the control port: by hand, by the helmsman, and in the demo."""

import asyncio
import json
from contextlib import closing

import pytest

from tests.daemon.processes import TRAWLWING, Daemon, until
from tests.simulator.boats import calm_boat
from trawlwing.simulator.control_port import ControlPort


async def test_on_a_stepped_port_the_helmsman_follows_the_display_until_somebody_takes_the_lever():
    boat = calm_boat()
    server = await ControlPort(boat, boat.step).open(0)
    reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())

    async def ask(seconds=0, **request):
        writer.write(json.dumps(request | {"until_t_s": boat.t + seconds}).encode() + b"\n")
        return json.loads(await reader.readline())

    async def show(change_m):
        for _ in range(4):
            reply = await ask(15, display={"change_m": change_m})
        return reply["truth"]["warp_speed_m_s"][0]

    with closing(server), closing(writer):
        assert (await show(80), boat.t) == (0, 60)
        assert (await ask(helmsman=True))["helmsman"]
        assert await show(80) > 0
        assert not (await ask(winch="haul"))["helmsman"]
        assert await show(80) < 0
        from_m = boat.winches.out_m
        assert (await ask(40, winch="stop"))["truth"]["warp_length_m"][0] == pytest.approx(from_m - 2.5, abs=0.1)
        assert "pay_out" in (await ask(winch="faster"))["error"]


def test_the_demo_without_wings_is_in_school_mode_and_its_helmsman_works_the_winch(tmp_path):
    command = [*TRAWLWING, "demo", "--no-wings", "--port", 0, "--speed", 20, "--data-dir", tmp_path, "--no-browser"]
    with Daemon(command, tmp_path / "demo.out", tmp_path) as demo:

        def ship():
            return json.loads(demo.fetch("/page/simulator"))

        state = demo.until(lambda state: state["mode"] == "school", "school mode")
        assert (state["engaged"], ship()["wings"]) == (False, False)
        until(lambda: ship()["warp_m"] != 300, "the helmsman to start the winch")
        demo.fetch("/page/simulator", {"helmsman": False, "warp_m": 333})
        assert (ship()["helmsman"], ship()["warp_m"]) == (False, 333)
        assert demo.stop() == 0
    assert "Traceback" not in demo.output
