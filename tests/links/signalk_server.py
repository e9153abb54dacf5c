"""The real Signal K server, with security on. It has no network, only one loopback socket that we hand it."""

import base64
import hmac
import json
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

PROGRAM = Path(__file__).resolve().parents[1] / "node/node_modules/signalk-server/bin/signalk-server"
SECRET = "a secret for tests alone"
CONFINED = ("unshare", "--map-root-user", "--net")


def token(user, secret=SECRET):
    def encoded(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    body = b".".join(encoded(json.dumps(part).encode()) for part in ({"alg": "HS256", "typ": "JWT"}, {"id": user}))
    return (body + b"." + encoded(hmac.digest(secret.encode(), body, "sha256"))).decode()


class SignalKServer:
    """Its users are "writer" and "reader". It can be stopped and started again on the same port."""

    def __init__(self, folder):
        if not (PROGRAM.exists() and shutil.which("node")):
            pytest.skip("the Signal K server is not installed: npm ci --prefix tests/node")
        if not shutil.which("unshare") or subprocess.run([*CONFINED, "true"], capture_output=True).returncode:
            pytest.skip("unshare cannot confine the Signal K server here")
        self._folder, self.port = folder, 0
        unused = ("appstore", "nmea-tcp", "tcp", "plugins", "webapps", "mfd_webapp", "wasm")
        settings = {
            "mdns": False,
            "interfaces": dict.fromkeys(unused, False),
            "pipedProviders": [],
            "security": {"strategy": "./tokensecurity"},
        }
        users = [{"username": "writer", "type": "readwrite"}, {"username": "reader", "type": "readonly"}]
        folder.mkdir()
        (folder / "settings.json").write_text(json.dumps(settings))
        (folder / "security.json").write_text(
            json.dumps({"secretKey": SECRET, "users": users, "allow_readonly": False})
        )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def address(self):
        return f"ws://127.0.0.1:{self.port}"

    @property
    def ready(self):
        output = (self._folder / "output").read_text(errors="replace")
        assert self._process.poll() is None, output
        return "signalk-server running" in output

    def start(self):
        """As systemd starts it: the listening socket is its descriptor 3."""
        command = [*CONFINED, "sh", "-c", 'exec "$@" 3<&0 </dev/null', "sh", "node", PROGRAM, "-c", self._folder]
        environment = {"PATH": os.environ["PATH"], "HOME": str(self._folder), "LISTEN_FDS": "1"}
        with socket.create_server(("127.0.0.1", self.port)) as port, (self._folder / "output").open("wb") as output:
            self.port = port.getsockname()[1]
            self._process = subprocess.Popen(command, stdin=port, stdout=output, stderr=output, env=environment)

    def kill(self):
        self._process.kill()
        self._process.wait()
