import asyncio
import json
import os
import socket
import subprocess
import sys
import tomllib
import tty
from contextlib import asynccontextmanager, suppress

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as WebServer

from tests.simulator.boats import calm_boat
from tests.waiting import until
from trawlwing.daemon.config import load_config
from trawlwing.drivers.nmea import sentence
from trawlwing.errors import InputError
from trawlwing.simulator.ports import Wiring
from trawlwing.simulator.server import Server
from trawlwing.system.ptys import Pty


@asynccontextmanager
async def serving(folder, speed=20.0, boat=None, **wiring):
    """Gives the trawler, the daemon's links and the control port."""
    boat, ready = boat or calm_boat(), asyncio.Future()
    server = Server(boat, Wiring(**wiring), folder, speed)
    task = asyncio.create_task(server.run(0, lambda *told: ready.set_result(told)))
    try:
        await asyncio.wait([task, ready], return_when=asyncio.FIRST_COMPLETED)
        yield boat, *(ready.result() if ready.done() else task.result())
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


async def read_until(descriptor, wanted):
    heard = bytearray()

    def has_it():
        with suppress(BlockingIOError):
            heard.extend(os.read(descriptor, 65536))
        return wanted in heard

    await until(has_it)
    return bytes(heard)


@pytest.fixture
def cable():
    """A pty that stands in for a serial port: its path, and the far end."""
    far, near = os.openpty()
    tty.setraw(near)
    os.set_blocking(far, False)
    yield os.ttyname(near), far
    os.close(far), os.close(near)


def test_the_command_serves_a_configuration_that_loads_and_stops_cleanly(tmp_path):
    command = [sys.executable, "-m", "trawlwing", "simulate", "--dir", str(tmp_path), "--speed", "50"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("Now start") for line in process.stdout)
            bench = tomllib.loads((tmp_path / "config.toml").read_text())["bench"]
            with socket.create_connection(("127.0.0.1", int(bench["simulator"].split(":")[1]))) as control:
                control.sendall(b'{"until_t_s": 20}\n')
                assert json.loads(control.makefile().readline())["truth"]["t"] >= 20
            assert load_config(tmp_path / "config.toml")
            assert bench["clock_speed"] == 50
            assert next((tmp_path / "echogram").iterdir()).stat().st_size > 20_000
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not list((tmp_path / "ports").iterdir())


async def test_a_command_on_the_wings_pty_moves_the_wings(tmp_path):
    async with serving(tmp_path) as (boat, links, _):
        wing = os.open(tmp_path / links["wing"]["port"], os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        os.write(wing, sentence("PTWGC,41,9,9").encode() + b"\r\n")
        await read_until(wing, b"$PTWGS,41,")
        os.close(wing)
        assert boat.truth.wing_deg[0] > 0.5


async def test_a_pty_that_nobody_reads_keeps_the_newest_lines(tmp_path):
    pty = Pty(tmp_path / "port", lambda line: None)
    for count in range(30_001):
        pty.send(b"line %d\r\n" % count)
    pty.send(b"last\r\n")
    reader = os.open(tmp_path / "port", os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    heard = await read_until(reader, b"last\r\n")
    os.close(reader), pty.close()
    assert b"line 0\r" not in heard


async def test_devices_go_to_sockets_and_serial_ports_or_are_left_out(tmp_path, cable):
    with socket.socket(type=socket.SOCK_DGRAM) as plotter:
        plotter.bind(("127.0.0.1", 0))
        plotter.setblocking(False)
        number = plotter.getsockname()[1]
        ports = {"gps": f"udp-send://127.0.0.1:{number}", "winches": f"{cable[0]},/dev/ttyUSB7"}
        async with serving(tmp_path, ports=ports, tcp=True, without=frozenset({"wind"})) as (_, links, _):
            await read_until(plotter.fileno(), b"$HEHDT")
            await read_until(cable[1], b"$SCWTS")
            reader, writer = await asyncio.open_connection("127.0.0.1", int(links["log"]["port"].split(":")[-1]))
            assert (await reader.readline()).startswith(b"$VDVBW")
            writer.close()
    assert (links["gps"]["port"], links["winches"]["port"]) == (f"udp://127.0.0.1:{number}", "/dev/ttyUSB7")
    assert "wind" not in links


async def test_a_real_drive_gets_the_commands_and_its_angle_moves_the_gear(tmp_path, cable):
    async with serving(tmp_path, 1, real={"wing": cable[0]}) as (boat, links, _):
        daemon = os.open(tmp_path / links["wing"]["port"], os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        command, status = (sentence(body).encode() + b"\r\n" for body in ("PTWGC,3,25,25", "PTWGS,3,21.5,20.5,R,00"))
        os.write(daemon, command)
        assert await read_until(cable[1], b"\n") == command
        doors_m = boat.truth.door_depth_m[0]
        os.write(cable[1], status)
        assert await read_until(daemon, b"\n") == status
        await until(lambda: boat.truth.door_depth_m[0] < doors_m - 0.2)
        os.close(daemon)
        assert boat.truth.wing_deg == (21.5, 20.5)


async def test_a_real_drive_on_the_daemons_own_bus_is_followed_through_its_display(tmp_path):
    async def state(request):
        return web.json_response({"wing_port_deg": 12.0, "wing_starboard_deg": None})

    app = web.Application()
    app.router.add_get("/api/state", state)
    async with (
        WebServer(app) as daemon,
        serving(tmp_path, 1, real={"wing": str(daemon.make_url("/"))}) as (boat, links, _),
    ):
        await until(lambda: boat.truth.wing_deg == (12, 0))
    assert "wing" not in links


async def test_the_control_port_changes_the_tow_and_refuses_nonsense(tmp_path):
    async with serving(tmp_path, 200) as (boat, _, port):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)

        async def ask(**request):
            writer.write(json.dumps(request).encode() + b"\n")
            return json.loads(await reader.readline())

        reply = await ask(warp_m=310, fault="log_dead", until_t_s=boat.t + 80)
        assert (reply["truth"]["warp_length_m"], reply["faults"]) == ([310, 310], ["log_dead"])
        assert "speed_kn" in (await ask(speed_kn=90))["error"]
        assert (await ask(clear="all"))["faults"] == []
        writer.write(b'POST / HTTP/1.1\r\n\r\n{"warp_m": 0}\n')
        assert b'"ok": false' in await reader.read()
        writer.close()
        assert boat.winches.wanted_m == 310


async def test_it_never_runs_ahead_of_the_clock_and_ends_with_its_scenario(tmp_path, monkeypatch):
    boat, now = calm_boat(duration_s=50), [0.0]

    async def sleep(duration_s):
        now[0] += max(duration_s, 0)

    with monkeypatch.context() as patch:
        patch.setattr(asyncio.get_running_loop(), "time", lambda: now[0])
        patch.setattr(asyncio, "sleep", sleep)
        await Server(boat, Wiring(), tmp_path, 100).run(0, lambda *told: None)
    assert (boat.t, now[0]) == (50, pytest.approx(0.5))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"without": frozenset({"radar"})}, "no device 'radar'"),
        ({"real": {"wing": "x"}, "speed": 5}, "real time"),
        ({"real": {"wing": "x"}, "ports": {"wing": "y"}}, "more than one"),
        ({"ports": {"wing": "udp-send://127.0.0.1:9"}}, "cannot be served"),
        ({"ports": {"gps": "no/such/port"}}, "no/such/port"),
    ],
)
async def test_bad_wiring_is_named(tmp_path, options, named):
    with pytest.raises(InputError, match=named):
        async with serving(tmp_path, **options):
            pass


async def test_it_overwrites_nobodys_files_and_shares_no_folder(tmp_path):
    async with serving(tmp_path):
        with pytest.raises(InputError, match="another simulator"):
            async with serving(tmp_path):
                pass
    (tmp_path / "rig.toml").write_text("mine")
    with pytest.raises(InputError, match="not written by the simulator"):
        async with serving(tmp_path):
            pass
    assert (tmp_path / "rig.toml").read_text() == "mine"
