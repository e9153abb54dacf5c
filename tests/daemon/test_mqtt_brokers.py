"""The MQTT output alone, against brokers that are guarded, mute, or bridged to shore."""

import asyncio
import re
import signal
import ssl
import subprocess
import threading
from contextlib import closing, contextmanager, suppress

import pytest

from tests.daemon.processes import ROOT, Broker, Subscriber, until
from tests.links.ports import free_port
from trawlwing.catalogue import render
from trawlwing.daemon.hub import TREND_COLUMNS, Hub
from trawlwing.daemon.mqtt.client import MqttOutput
from trawlwing.daemon.mqtt.config import MqttConfig
from trawlwing.errors import InputError

SNAPSHOT = dict.fromkeys(TREND_COLUMNS, 1.0) | {"utc": 0.0, "alerts": []}


class Tows:
    """As much of a logbook as the output uses."""

    def __init__(self):
        self.waiting = []

    def undelivered(self):
        return list(self.waiting)

    def mark_delivered(self, tow):
        self.waiting.remove(tow)


@contextmanager
def publishing(port, tows=None, host="127.0.0.1", **settings):
    hub, stop = Hub(name="Sea Star"), threading.Event()
    output = MqttOutput(hub, MqttConfig(host=host, port=port, state_interval_s=0.1, **settings), tows or Tows())

    async def run():
        task = asyncio.create_task(output.run())
        while not stop.is_set():
            hub.publish(SNAPSHOT)
            await asyncio.sleep(0.05)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task

    thread = threading.Thread(target=asyncio.run, args=(run(),))
    thread.start()
    try:
        yield hub
    finally:
        stop.set()
        thread.join()


def why_lost(hub):
    return until(lambda: hub.faults.get("mqtt"), "the alert").message.values["why"].lower()


@pytest.fixture(scope="module")
def keys(tmp_path_factory, program):
    """Self-signed certificates, so each is its own authority, and the shore broker's accounts."""
    program("mosquitto")
    folder = tmp_path_factory.mktemp("keys")
    for name in ("shore", "boat"):
        request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name}"
        files = f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        subprocess.run(
            [program("openssl"), *request.split(), *files.split()], cwd=folder, check=True, capture_output=True
        )
    (folder / "fleet-ca.pem").write_bytes((folder / "shore.pem").read_bytes())
    (folder / "passwords").write_text("sea-star:the-boats-password\noffice:ashore\n")
    subprocess.run([program("mosquitto_passwd"), "-U", folder / "passwords"], check=True)
    return folder


def guarded(tmp_path, keys, more=""):
    tls = f"certfile {keys}/shore.pem\nkeyfile {keys}/shore.key"
    return Broker(tmp_path / "broker", f"{tls}\n{more}\npassword_file {keys}/passwords")


def test_tls_and_a_password_from_a_file(tmp_path, keys):
    (tmp_path / "password").write_bytes(b"\xef\xbb\xbfthe-boats-password\r\n")
    settings = {"tls": True, "ca_file": keys / "shore.pem", "username": "sea-star"}
    with guarded(tmp_path, keys) as broker, Subscriber(broker, "office", "ashore", keys / "shore.pem") as shore:
        with publishing(broker.port, password_file=tmp_path / "password", **settings) as hub:
            assert shore.next("state")["net_depth_m"] == 1
            assert not hub.faults
        until(lambda: shore.heard("status")[-1] == {"online": False}, "the farewell")
        with publishing(broker.port, password="wrong", **settings) as hub:
            assert "not authorized" in why_lost(hub)
        with publishing(broker.port, password="the-boats-password", **settings | {"ca_file": keys / "boat.pem"}) as hub:
            assert "certificate verify failed" in why_lost(hub)


def test_a_certificate_of_our_own(tmp_path, keys):
    demands = f"cafile {keys}/boat.pem\nrequire_certificate true\nuse_identity_as_username true"
    settings, tows = {"tls": True, "ca_file": keys / "shore.pem", "timeout_s": 5}, Tows()
    tows.waiting.append({"uid": "a"})
    with guarded(tmp_path, keys, demands) as broker:
        with publishing(broker.port, tows, **settings) as hub:
            assert why_lost(hub)
        assert tows.waiting
        with publishing(broker.port, tows, cert_file=keys / "boat.pem", key_file=keys / "boat.key", **settings):
            until(lambda: not tows.waiting, "a delivery")


def test_certificates_made_as_mosquittos_manual_says_pass_also_under_python_3_13(tmp_path, program, monkeypatch):
    def as_in_3_13(**settings):
        context = usual(**settings)
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    usual, key = ssl.create_default_context, "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    monkeypatch.setattr(ssl, "create_default_context", as_in_3_13)
    program("mosquitto")
    for command in (
        f"req -new -x509 -days 2 -extensions v3_ca {key} -subj /CN=fleet -keyout ca.key -out ca.crt",
        f"req -new {key} -subj /CN=localhost -keyout server.key -out server.csr",
        "x509 -req -in server.csr -CA ca.crt -CAkey ca.key -CAcreateserial -out server.crt -days 2",
    ):
        subprocess.run([program("openssl"), *command.split()], cwd=tmp_path, check=True, capture_output=True)
    tows, settings = Tows(), {"tls": True, "ca_file": tmp_path / "ca.crt"}
    tows.waiting.append({"uid": "a"})
    with Broker(
        tmp_path, f"allow_anonymous true\ncertfile {tmp_path}/server.crt\nkeyfile {tmp_path}/server.key"
    ) as broker:
        with publishing(broker.port, tows, **settings) as hub:
            assert "mismatch" in why_lost(hub)  # the name is still checked
        with publishing(broker.port, tows, host="localhost", **settings):
            until(lambda: not tows.waiting, "a delivery")


@pytest.mark.parametrize("denied", ["tows/a", "status", "alerts"])
def test_what_the_broker_refuses_is_a_caution_and_is_sent_again_until_it_is_taken(tmp_path, program, denied):
    program("mosquitto")
    access, tows = tmp_path / "acl", Tows()
    access.write_text(f"topic deny trawlwing/v1/sea-star/{denied}\ntopic readwrite #\n")
    tows.waiting += [{"uid": "a"}, {"uid": "b"}]
    with (
        Broker(tmp_path, f"allow_anonymous true\nacl_file {access}") as broker,
        Subscriber(broker) as shore,
        publishing(broker.port, tows) as hub,
    ):
        caution = until(lambda: hub.faults.get("mqtt_refused"), "the caution").message
        assert f"refuses trawlwing/v1/sea-star/{denied} (Not authorized)" in render(caution)
        until(lambda: {"uid": "b"} not in tows.waiting, "the summary behind it")
        assert tows.waiting == [{"uid": "a"}] * (denied == "tows/a")
        access.write_text("topic readwrite #\n")
        broker._process.popen.send_signal(signal.SIGHUP)
        until(lambda: shore.heard(denied) and not tows.waiting and not hub.faults, "its delivery")


@pytest.mark.parametrize("key", ["ca_file", "cert_file"])
def test_a_file_that_is_no_certificate_is_named(keys, key):
    with pytest.raises(InputError, match=f"mqtt.{key}: cannot use .*passwords"):
        MqttConfig(host="127.0.0.1", tls=True, **{key: keys / "passwords"}).tls_context()


async def test_a_broker_that_accepts_and_never_answers_is_left_and_tried_again():
    opened, closed = [], []

    async def say_nothing(reader, writer):
        opened.append(writer)
        await reader.read()
        closed.append(writer)
        writer.close()

    mute = await asyncio.start_server(say_nothing, "127.0.0.1", 0)
    with closing(mute), publishing(mute.sockets[0].getsockname()[1], timeout_s=1) as hub:
        await asyncio.to_thread(until, lambda: len(opened) > 1 and closed, "a new attempt, and the old one closed")
        assert "timed out" in why_lost(hub)
    for writer in opened:
        writer.close()


def test_orders_are_ignored_unless_they_are_switched_on(tmp_path, keys):
    with Broker(tmp_path) as broker, Subscriber(broker) as shore, publishing(broker.port) as hub:
        assert "ticket" not in shore.next("state")
        order = '{"id": "a", "ticket": null, "order": {"mode": "standby"}}'
        shore.client.publish("trawlwing/v1/sea-star/order", order, qos=1).wait_for_publish()
        for _ in range(3):
            shore.next("state")
        assert (shore.heard("answer"), hub.order_waiting.is_set()) == ([], False)


def test_the_manuals_fleet_example_delivers_a_summary_made_out_of_reach(tmp_path, keys):
    boat_text, shore_text, acl = re.findall(r"```conf\n(.*?)```", (ROOT / "docs/mqtt.md").read_text(), re.DOTALL)
    (keys / "fleet.acl").write_text(acl)
    shore_port, tows = free_port(), Tows()

    def here(name, text, port=None):
        text = re.sub(r"(?m)^listener .*", "", text.replace("/etc/mosquitto", str(keys)))
        text = re.sub(r"(?m)^address .*", f"address 127.0.0.1:{shore_port}", text)
        return Broker(tmp_path / name, text.replace("/var/lib/mosquitto", str(tmp_path / name)), port)

    with here("shore", shore_text, shore_port) as shore, here("boat", boat_text) as boat, publishing(boat.port, tows):
        with Subscriber(shore, "office", "ashore", keys / "shore.pem") as office:
            office.next("state")
        shore.stop()
        tows.waiting.append({"uid": "a", "catch_kg": 900})
        until(lambda: not tows.waiting, "the boat's own broker to take the summary")
        shore.start()
        with Subscriber(shore, "office", "ashore", keys / "shore.pem") as office:
            assert until(lambda: office.heard("tows/a"), "the summary ashore")[0]["catch_kg"] == 900
            until(lambda: office.heard("bridge")[-1:] == [1], "the boat to be in reach")
