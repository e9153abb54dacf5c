"""The real programs, as child processes on loopback. The benchmarks use them too."""

import asyncio
import http.client
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
from paho.mqtt import client as paho

from tests.links.ports import free_port
from trawlwing.towlog.logbook import Logbook

ROOT = Path(__file__).resolve().parents[2]
TRAWLWING = (sys.executable, "-m", "trawlwing")


def until(probe, what, timeout_s=90.0, every_s=0.05):
    """The first true value of `probe`."""
    deadline = time.monotonic() + timeout_s
    while not (found := probe()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_s:.0f} s in vain for {what}")
        time.sleep(every_s)
    return found


class Process:
    """Its output goes to a file, so that it can never block on us."""

    def __init__(self, command, output, env=None, cwd=ROOT):
        self._output = output
        with output.open("wb") as file:
            self.popen = subprocess.Popen(
                [*map(str, command)],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                env=os.environ | (env or {}),
                cwd=cwd,
            )
        self.pid = self.popen.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return self._output.read_text(errors="replace")

    def says(self, pattern):
        def probe():
            ended, found = self.popen.poll() is not None, re.search(pattern, self.output)
            assert found or not ended, f"it ended with status {self.popen.returncode}:\n{self.output}"
            return found

        try:
            return until(probe, pattern, every_s=0.02)
        except BaseException:
            self.kill()
            raise

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(60)

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Daemon(Process):
    def __init__(self, command, output, data_dir, **options):
        super().__init__(command, output, **options)
        self.logbook = Logbook(data_dir)
        self.address = self.says(r"Bridge display: (\S+)\n")[1]
        self.port = urlsplit(self.address).port

    @classmethod
    def run(cls, config, data_dir=None, program=TRAWLWING, **options):
        data_dir = data_dir or config.parent / "data"
        command = [*program, "run", "--config", config, "--port", 0, "--data-dir", data_dir]
        return cls(command, config.with_name("daemon.out"), data_dir, **options)

    def fetch(self, path, body=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            data = None if body is None else json.dumps(body)
            connection.request("POST" if data else "GET", path, data, {"Content-Type": "application/json"})
            return connection.getresponse().read()

    def state(self):
        return json.loads(self.fetch("/api/state"))

    def links(self):
        return {link["name"]: link for link in json.loads(self.fetch("/api/links"))}

    def order(self, **order):
        return json.loads(self.fetch("/api/order", order))

    def alerts(self):
        """Those whose cause holds now, by id."""
        return {alert["id"]: alert for alert in self.state()["alerts"] if alert["state"] != "rectified"}

    def raised(self):
        """The id of each alert so far, once for each time that it was raised."""
        return re.findall(r"(?:Alarm|Warning|Caution) (.+?): ", self.output)

    def until(self, holds, what, **options):
        """The first state of which `holds` is true."""
        try:
            return until(lambda: holds(state := self.state()) and state, what, every_s=0.1, **options)
        except AssertionError as error:
            raise AssertionError(f"{error}. The daemon said:\n{self.output[-3000:]}") from None

    def ticks(self, count):
        t = self.state()["t"]
        return self.until(lambda state: state["t"] >= t + count, f"{count} more seconds of ticks")

    def engage(self, **order):
        self.until(lambda state: not state["cannot_engage"] and self.order(**order)["accepted"], f"{order} to be taken")


class Simulator(Process):
    def __init__(self, folder, scenario, speed, *options):
        folder.mkdir(exist_ok=True)
        command = [*TRAWLWING, "simulate", scenario, "--dir", folder, "--speed", speed, *options]
        super().__init__(command, folder / "simulator.out")
        self.config = folder / "config.toml"
        self._port = int(self.says(r"Control port: 127.0.0.1:(\d+)\nNow start")[1])

    def __exit__(self, *_):
        """A killed one leaves links to ptys, whose numbers then go to other programs."""
        try:
            self.stop()
        finally:
            self.kill()

    def truth(self, **change):
        with socket.create_connection(("127.0.0.1", self._port), 120) as connection, connection.makefile() as replies:
            connection.sendall(json.dumps(change).encode() + b"\n")
            return json.loads(replies.readline())["truth"]


class Broker:
    """A Mosquitto that can be stopped and started again on the same port."""

    def __init__(self, folder, settings="allow_anonymous true", port=None):
        folder.mkdir(exist_ok=True)
        self.port = port or free_port()
        self._file = folder / "mosquitto.conf"
        # `user` counts only for root, which Mosquitto would else give up, and with it the right to read this folder.
        self._file.write_text(f"user root\nlistener {self.port} 127.0.0.1\n{settings}\n")
        self._process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._process.kill()

    def start(self):
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        self._process = Process([program, "-c", self._file], self._file.with_suffix(".out"))
        self._process.says(r"mosquitto version \S+ running")

    def stop(self):
        self._process.stop()

    def freeze(self):
        self._process.popen.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.popen.send_signal(signal.SIGCONT)


class Subscriber:
    """Hears every topic, and connects again by itself."""

    def __init__(self, broker, user=None, password=None, ca_file=None):
        self.messages = []
        self._subscribed = False
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda client, *_: client.subscribe("trawlwing/#", qos=1)
        self.client.on_subscribe = lambda *_: setattr(self, "_subscribed", True)
        self.client.on_message = lambda _client, _data, message: self.messages.append(message)
        self.client.reconnect_delay_set(1, 1)
        if user:
            self.client.username_pw_set(user, password)
        if ca_file:
            self.client.tls_set(str(ca_file))
        self.client.connect("127.0.0.1", broker.port)

    def __enter__(self):
        self.client.loop_start()
        until(lambda: self._subscribed, "the subscription")
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def heard(self, topic):
        """The bodies under a topic of the test boat's, oldest first."""
        prefix = f"trawlwing/v1/sea-star/{topic}"
        return [json.loads(each.payload) for each in self.messages if each.topic.startswith(prefix) and each.payload]

    def next(self, topic):
        count = len(self.heard(topic))
        return until(lambda: self.heard(topic)[count:], f"a message on {topic}")[0]


class Display:
    """Takes frames as the page does. While `stalled` is set it does not ask for the next."""

    def __init__(self, daemon):
        self.frames, self.stalled, self._closing = 0, False, False
        self._thread = threading.Thread(target=asyncio.run, args=(self._watch(daemon.address),), daemon=True)

    def __enter__(self):
        self._thread.start()
        until(lambda: self.frames, "the first frame")
        return self

    def __exit__(self, *_):
        self.stalled, self._closing = False, True
        self._thread.join(10)

    async def _watch(self, address):
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{address}page/live") as live:
            async for _ in live:
                self.frames += 1
                while self.stalled:
                    await asyncio.sleep(0.05)
                if self._closing:
                    return
                await live.send_str(".")
