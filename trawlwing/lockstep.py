"""The lockstep protocol: the core, driven by somebody else's simulator and clock."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO

from trawlwing.control.orders import parse_order
from trawlwing.control.rig import Rig
from trawlwing.core import Core, Setup
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.errors import InputError
from trawlwing.snapshot import advice_json, alert_json, message_json, scalars, winch_json

MAX_REQUEST_BYTES = 4 << 20
_LATEST_T = 1e12


class Lockstep:
    """It opens no port, reads no clock and stores nothing."""

    def __init__(self, rig: Rig | None = None) -> None:
        self._core = Core(Setup(rig=rig))

    def tick(self, t: float, lines: Sequence[str] = (), order: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Takes the time in seconds, the sentences heard since the last tick and perhaps an order."""
        if isinstance(t, bool) or not isinstance(t, int | float) or not abs(t) < _LATEST_T:
            raise InputError('"t" must be a number of seconds')
        if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
            raise InputError('"lines" must be a list of strings')
        raw = [RawLine(t, "lockstep", part) for line in lines for part in line.encode(errors="replace").splitlines()]
        tick = self._core.tick(float(t), raw, [] if order is None else [parse_order(order)])
        reply: dict[str, Any] = {"lines": [command_sentence(tick.command)] if tick.command else []}
        reply |= scalars(tick.state)
        reply["alerts"] = [alert_json(alert) for alert in tick.state.alerts]
        reply["advice"] = [advice_json(advice) for advice in tick.state.advice]
        reply["winch"] = winch_json(tick.state.winch)
        for answer in tick.answers:
            reply["answer"] = {"accepted": answer.accepted, "reason": answer.reason and message_json(answer.reason)}
        return reply


def replies(lockstep: Lockstep, requests: BinaryIO) -> Iterator[str]:
    """One JSON line for each line that is not blank."""
    for number, line in enumerate(iter(lambda: requests.readline(MAX_REQUEST_BYTES + 1), b""), 1):
        if line.strip():
            try:
                request = _parse(line)
                yield json.dumps(lockstep.tick(request["t"], request.get("lines", []), request.get("order")))
            except InputError as error:
                raise InputError(f"standard input, line {number}: {error}") from None


def _parse(line: bytes) -> dict[str, Any]:
    if len(line) > MAX_REQUEST_BYTES:
        raise InputError(f"longer than the limit of {MAX_REQUEST_BYTES >> 20} MiB")
    try:
        request = json.loads(line.decode("utf-8-sig", "replace"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON ({error})") from None
    if not isinstance(request, dict) or "t" not in request:
        raise InputError('expected an object with "t", such as {"t": 0, "lines": []}')
    return request
