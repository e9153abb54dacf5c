"""Tells apart the devices that send the same sentence to one network port.

The first sender of each sentence passes as it is. Any other sender of that sentence gets a TAG block with its address,
so the raw line says who sent it, and the log replays exactly.
"""

import re
from collections.abc import Iterable

from trawlwing.drivers.tags import split_tags, tagged

Origin = tuple[str, int]  # a host and its port

MAX_SENDERS = 64
_MAX_ADDRESSES = 1000
_ADDRESS = re.compile(rb"[$@!][0-9A-Z]{3,10}|")


class Senders:
    def __init__(self, configured_names: Iterable[str]) -> None:
        # A sender that the configuration names is always tagged, or the name would hold only when it spoke second.
        self._configured = {name.rpartition("@")[2] for name in configured_names}
        self._names: dict[Origin, str] = {}  # the most recently heard comes last
        self._first: dict[bytes, str] = {}

    def label(self, lines: list[bytes], origin: Origin) -> list[bytes]:
        name = self._name(origin)
        return [tagged(line, name) if self._needs_tag(line, name) else line for line in lines]

    def _name(self, origin: Origin) -> str:
        """A new port of a known host is the same device, restarted, until the older port is heard again."""
        host = origin[0]
        if self._names.get(origin) == host:
            for later in reversed(self._names):
                if later == origin:
                    break
                if later[0] == host:
                    self._names[later] = f"{host}:{later[1]}"
        with_port = f"{host}:{origin[1]}"
        name = self._names.pop(origin, with_port if with_port in self._configured else host)
        if len(self._names) >= MAX_SENDERS:
            del self._names[next(iter(self._names))]
        self._names[origin] = name
        return name

    def _needs_tag(self, line: bytes, name: str) -> bool:
        own_name, sentence = split_tags(line)
        if own_name:
            return False
        address = _ADDRESS.findall(sentence[:11])[0]
        if len(self._first) < _MAX_ADDRESSES:
            self._first.setdefault(address, name)
        return name in self._configured or self._first.get(address, name) != name
