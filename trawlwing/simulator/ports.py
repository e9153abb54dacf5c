"""Where each device's bytes go, and the daemon's side of that."""

import socket
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from trawlwing.drivers.framing import Framer
from trawlwing.drivers.links.address import Kind, parse_address
from trawlwing.errors import InputError
from trawlwing.system.port_names import EXAMPLE_PORT
from trawlwing.system.ptys import HAS_PTYS, Pty

_OTHER_END = {Kind.TCP_LISTEN: Kind.TCP, Kind.TCP: Kind.TCP_LISTEN, Kind.UDP_SEND: Kind.UDP}


@dataclass(frozen=True)
class Wiring:
    """A device that is named nowhere gets a pty, or a loopback socket with `tcp` or where there are no ptys."""

    ports: Mapping[str, str] = field(default_factory=dict)  # "OURS" or "OURS,THE DAEMON'S"
    real: Mapping[str, str] = field(default_factory=dict)  # where the real device is
    without: frozenset[str] = frozenset()
    tcp: bool = False
    baud: int = 38400

    @classmethod
    def parse(cls, ports: Iterable[str], real: Iterable[str], without: Iterable[str], tcp: bool, baud: int) -> Self:
        return cls(_by_device("--port", ports), _by_device("--real", real), frozenset(without), tcp, baud)

    def check(self, devices: list[str]) -> None:
        named = [*self.ports, *self.real, *self.without]
        for name in named:
            if name not in devices:
                raise InputError(f"this scenario has no device {name!r}. It has {', '.join(devices)}.")
            if named.count(name) > 1:
                raise InputError(f"{name} is named by more than one of --port, --real and --without. Keep one.")
        if "echogram" in self.ports:
            raise InputError("the echogram is written to files in the simulator's folder, and takes no --port.")
        if self.without >= set(devices):
            raise InputError("--without leaves no device.")

    def ends(self, name: str) -> tuple[str, str] | None:
        """Our end of a device's port and the daemon's, or None for a pty."""
        if name not in self.ports and not self.tcp and HAS_PTYS:
            return None
        ours, _, theirs = (self.ports.get(name) or f"tcp-listen://127.0.0.1:{_free_port()}").partition(",")
        kind, place, number = parse_address(ours)
        if kind is Kind.SERIAL:
            return ours, theirs or ours
        if kind not in _OTHER_END or (name == "wing" and kind is Kind.UDP_SEND):
            raise InputError(f"{name} cannot be served on {ours}: use a serial port, tcp-listen:// or tcp://.")
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(place, place)
        return ours, theirs or f"{_OTHER_END[kind]}://{f'[{host}]' if ':' in host else host}:{number}"


def _by_device(option: str, pairs: Iterable[str]) -> dict[str, str]:
    ports: dict[str, str] = {}
    for pair in pairs:
        name, _, port = pair.partition("=")
        if not port or name in ports:
            raise InputError(f"{option} {pair}: write DEVICE=PORT, such as wing={EXAMPLE_PORT}, once for a device.")
        ports[name] = port
    return ports


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def serve_on_pty(path: Path, on_line: Callable[[bytes], None]) -> Pty:
    framer = Framer()

    def on_bytes(chunk: bytes) -> None:
        for line in framer.feed(chunk):
            on_line(line)

    return Pty(path, on_bytes)
