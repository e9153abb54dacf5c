"""What a real server will not do on request. tests/daemon/test_signalk.py runs the real one."""

import json
import ssl
import subprocess
from contextlib import asynccontextmanager
from math import degrees

import pytest
from aiohttp import web

from tests.decoders.matching import near
from tests.decoders.samples import by_quantity
from tests.links.ports import free_port, running
from tests.waiting import background, until
from trawlwing.control.alerts import AlertState, Priority
from trawlwing.daemon.hub import TREND_COLUMNS, Hub
from trawlwing.daemon.signalk import SignalKOutput
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.links.signalk import MAX_MESSAGE_BYTES
from trawlwing.drivers.makers.signalk import value_sentence

HELLO = '{"self": "vessels.urn:us"}'


def update(value, source="gyro"):
    entries = [{"path": "navigation.headingTrue", "value": value}]
    return json.dumps({"context": "vessels.urn:us", "updates": [{"$source": source, "values": entries}]})


@asynccontextmanager
async def server(*messages, path="/signalk/v1/stream", tls=None):
    received, number = [], free_port()

    async def stream(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        for message in messages:
            await socket.send_str(message)
        async for frame in socket:
            received.append(json.loads(frame.data))
        return socket

    application = web.Application()
    application.router.add_get(path, stream)
    runner = web.AppRunner(application, shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", number, ssl_context=tls).start()
    try:
        yield f"ws{'s' * bool(tls)}://127.0.0.1:{number}", received
    finally:
        await runner.cleanup()


def read(*values):
    decoder = Decoder()
    return [by_quantity(decoder.decode(value_sentence(path, "a", value).encode())) for path, value in values][-1]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([("navigation.attitude", {"roll": 0.1, "pitch": None})], {"roll_deg": degrees(0.1), "pitch_deg": None}),
        ([("environment.wind.angleApparent", -0.1)], {"wind_angle_relative_deg": 360 - degrees(0.1)}),
        ([("propulsion.port.fuel.rate", 2.5e-05)], {"fuel_rate_m3_s": 2.5e-05}),
        ([("propulsion.port.engineLoad", -0.01)], {"engine_load_share": None}),
        (
            [("environment.depth.surfaceToTransducer", 4), ("environment.depth.belowTransducer", 146)],
            {"seabed_depth_m": 150},
        ),
        (
            [("navigation.gnss.methodQuality", "Simulator mode"), ("navigation.speedOverGround", 2)],
            {"speed_over_ground_m_s": None},
        ),
        ([("navigation.position", {"latitude": 35.1})], {"latitude_deg": None, "longitude_deg": None}),
        *(([("environment.heave", odd)], {"heave_m": None}) for odd in (None, True, "1", [1], float("nan"), 10**400)),
    ],
)
def test_values(values, expected):
    assert read(*values) == {quantity: near(value) for quantity, value in expected.items()}


async def test_what_is_no_delta_is_counted_and_a_name_stays_one_field():
    junk = ("{", "[" * 100_000, "7", '{"updates": [7]}', '{"updates": [{"values": [{"path": 7}]}]}')
    async with (
        server(HELLO, *junk, update(1, "a,1*00\r\n$B/@é")) as (address, received),
        running(address) as link,
    ):
        await until(lambda: len(link.lines) == len(junk) + 1)
    decoder = Decoder()
    [reading] = [reading for line in link.lines for reading in decoder.decode(line)]
    assert (reading.source, reading.value) == ("SIGNALK/a_1_00___B___/navigation.headingTrue", degrees(1))
    assert (decoder.refusals, link.status.reopened, received) == ({"not a sentence": len(junk)}, 0, [])


@pytest.mark.parametrize(
    ("messages", "path"),
    [([HELLO], "/other"), (["{}"], "/signalk/v1/stream"), ([HELLO, " " * 2 * MAX_MESSAGE_BYTES], "/signalk/v1/stream")],
    ids=["no stream", "no greeting", "too large"],
)
async def test_another_kind_of_server_is_named(messages, path):
    async with server(*messages, path=path) as (address, _), running(address, wait=False) as link:
        await link.problem("link.not_signalk")


async def test_a_certificate_is_checked(tmp_path, program):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "req -x509 -newkey ed25519 -nodes -subj /CN=boat -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([program("openssl"), *making.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    async with server(HELLO, update(1), tls=tls) as (address, _):
        async with running(address, wait=False) as link:
            await link.problem("link.certificate")
        async with running(address, ca_file=str(certificate)) as link:
            await until(lambda: link.lines)


async def test_the_state_and_each_change_of_an_alert_are_published():
    hub = Hub(name="Sea Star")
    alert = {"id": "seabed", "priority": Priority.ALARM, "key": "daemon.stopping", "values": {}}
    state = dict.fromkeys(TREND_COLUMNS) | {"t": 0, "net_depth_m": 111.3, "net_latitude_deg": 1, "net_longitude_deg": 2}
    async with server(HELLO) as (address, received), running(address, output=True) as link:

        async def published(phase, alert_state):
            received.clear()
            hub.publish(state | {"phase": phase, "alerts": [alert | {"state": alert_state}]})
            [values] = await until(
                lambda: [u["values"] for m in received for u in m.get("updates", ()) if "values" in u]
            )
            return {entry["path"].removeprefix("notifications.fishing.trawl."): entry["value"] for entry in values}

        async with background(SignalKOutput(hub, link.link).run()):
            first = await published("shooting", AlertState.ACTIVE)
            assert (first["fishing.trawl.depth"], first["fishing.trawl.targetDepth"]) == (111.3, None)
            assert first["fishing.trawl.position"] == {"latitude": 1, "longitude": 2}
            assert (first["navigation.state"], first["seabed"]["state"]) == ("trawling-shooting", "alarm")
            assert first["seabed"]["method"] == ["visual", "sound"]
            assert "seabed" not in await published("towing", AlertState.ACTIVE)
            assert (await published("towing", AlertState.ACKNOWLEDGED))["seabed"]["method"] == ["visual"]
            last = await published("on_deck", AlertState.RECTIFIED)
            assert (last["navigation.state"], last["seabed"]["state"]) == (None, "normal")
            assert "navigation.state" not in await published("on_deck", AlertState.RECTIFIED)
