"""Somebody's own controller: a program that speaks the lockstep protocol on its standard input and output."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Annotated, Any, NamedTuple, NoReturn

from pydantic import BaseModel, Field, ValidationError

from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.control.state import Advice, State, WingCommand
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.wing_protocol import parse_command
from trawlwing.errors import InputError
from trawlwing.files.toml_writer import format_toml
from trawlwing.simulator.trawler import Trawler
from trawlwing.system.console import split_command

_LONGEST_REPLY_BYTES = 1 << 20
_STARTS_S = 30.0  # on top of the timeout, for the first reply
_ENDS_S = 2.0
_ORDERS_AGAIN_S = 30
_QUOTED_BYTES = 200
_STDERR_BYTES = 1000

_Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e6, le=1e6)]


class Program(NamedTuple):
    command: tuple[str, ...]
    timeout_s: float  # for each reply


def parse_program(text: str, timeout_s: float) -> Program:
    try:
        words = split_command(text)
    except ValueError as error:
        raise InputError(f"--program {text}: {str(error).lower()}.") from None
    if not words:
        raise InputError('--program needs a command, such as "python my_controller.py".')
    return Program(tuple(words), timeout_s)


class _Advice(BaseModel):
    kind: str
    change: _Number
    expected_depth_m: _Number | None = None
    in_s: _Number | None = None


class _Alert(BaseModel):
    id: str
    priority: Priority = Priority.WARNING
    state: AlertState = AlertState.ACTIVE


class _Reply(BaseModel):
    """The keys that the bench reads. Any other is let be."""

    lines: list[str]
    mode: str | None = None
    advice: list[_Advice] = []
    alerts: list[_Alert] = []


@contextmanager
def running(program: Program, boat: Trawler) -> Iterator["ProgramPilot"]:
    """One process for one tow. It is given `--rig FILE`, as `trawlwing lockstep` would be."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as stderr:
        rig = Path(folder, "rig.toml")
        tables = boat.scenario.rig.model_dump(mode="json", exclude_none=True)
        rig.write_text(format_toml(tables, {}), encoding="utf-8")
        try:
            process = subprocess.Popen(
                [*program.command, "--rig", str(rig)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr
            )
        except OSError as error:
            raise InputError(f"--program: cannot start {program.command[0]}: {error.strerror}.") from None
        pilot = ProgramPilot(process, stderr, boat, program.timeout_s)
        try:
            yield pilot
        finally:
            pilot.close()


class ProgramPilot:
    def __init__(self, process: "subprocess.Popen[bytes]", stderr: IO[bytes], boat: Trawler, timeout_s: float) -> None:
        self._process, self._stderr, self._boat, self._timeout_s = process, stderr, boat, timeout_s
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._replies: SimpleQueue[bytes] = SimpleQueue()
        self._mode: str | None = None
        # A pipe has no timeout on Windows, and writing can block as well as reading.
        Thread(target=self._exchange, daemon=True).start()

    def __call__(self, lines: Sequence[RawLine], order: ModeOrder) -> tuple[WingCommand | None, State]:
        t = self._boat.t
        request: dict[str, Any] = {"t": t, "lines": [line.data.decode("ascii", "replace") for line in lines]}
        refused = self._mode == Mode.STANDBY and order.mode is not Mode.STANDBY and t % _ORDERS_AGAIN_S == 0
        if self._boat.orders or refused:
            request["order"] = order.model_dump(mode="json", exclude_none=True)
        reply = self._ask(json.dumps(request).encode() + b"\n")
        self._mode, command = reply.mode, None
        for line in reply.lines:
            if (command := parse_command(line)) is None:
                self._fail(f"sent {line[:_QUOTED_BYTES]!r}, which is no $PTWGC sentence with a right checksum")
        alerts = tuple(Alert(one.id, one.priority, one.state, Message(one.id), t) for one in reply.alerts)
        advice = tuple(_warp_advice(one) for one in reply.advice if one.kind == "warp")
        return command, State(t, advice=advice, alerts=alerts)

    def close(self) -> None:
        self._requests.put(None)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_ENDS_S)
        self._process.kill()
        self._process.wait()

    def _exchange(self) -> None:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin
        assert stdout
        with suppress(OSError), stdout, stdin:
            for request in iter(self._requests.get, None):
                stdin.write(request)
                stdin.flush()
                self._replies.put(stdout.readline(_LONGEST_REPLY_BYTES + 1))
        self._replies.put(b"")

    def _ask(self, request: bytes) -> _Reply:
        self._requests.put(request)
        waits_s = self._timeout_s + _STARTS_S * (self._boat.t == 1)
        try:
            line = self._replies.get(timeout=waits_s)
        except Empty:
            self._fail(f"gave no reply in {waits_s:g} s. It must flush one line for each; --timeout allows it longer")
        if not line:
            with suppress(subprocess.TimeoutExpired):
                self._fail(f"ended with status {self._process.wait(_ENDS_S)}")
            self._fail("closed its standard input or output")
        if len(line) > _LONGEST_REPLY_BYTES:
            self._fail(f"replied with a line of over {_LONGEST_REPLY_BYTES >> 20} MiB")
        try:
            return _Reply.model_validate_json(line.decode("utf-8-sig", "replace"))
        except ValidationError as error:
            problem, said = error.errors()[0], line[:_QUOTED_BYTES].decode(errors="replace").strip()
            if problem["loc"]:
                self._fail(f"replied {said!r}, but {'.'.join(map(str, problem['loc']))}: {problem['msg'].lower()}")
            self._fail(f"replied {said!r}, which is no JSON object. Print anything else to standard error")

    def _fail(self, what: str) -> NoReturn:
        self._stderr.seek(max(self._stderr.seek(0, os.SEEK_END) - _STDERR_BYTES, 0))
        said = self._stderr.read(_STDERR_BYTES).decode(errors="replace").strip()
        where = f"at {self._boat.t:.0f} s of the tow with seed {self._boat.scenario.seed}"
        raise InputError(f"--program: {where}, it {what}." + (f" Its standard error ended:\n{said}" if said else ""))


def _warp_advice(advice: _Advice) -> Advice:
    """Advice that promises nothing has a time of 0."""
    in_s = 0.0 if advice.expected_depth_m is None else advice.in_s or 0.0
    return Advice("warp", advice.change, advice.expected_depth_m or 0.0, in_s, Message("advice"))
