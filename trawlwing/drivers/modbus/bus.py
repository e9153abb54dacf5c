"""The master of one bus: one request at a time, and no reply taken for the answer to another.

pymodbus builds and decodes the frames. Its clients are not used, because on RTU they take the next reply that comes.
"""

import asyncio
import errno
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message
from pymodbus.pdu.diag_message import ReturnQueryDataRequest

from trawlwing.control.messages import Message
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.wires import Wire
from trawlwing.drivers.modbus.config import ModbusConfig
from trawlwing.drivers.modbus.registers import Cell, Contents, Table

_READS: dict[Table, Callable[..., ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_LAST_READ_FUNCTION = 4
_REFUSAL = 0x80
_GATEWAY_CODES = (0x0A, 0x0B)  # a gateway's ways to say that the unit behind it is silent
_ILLEGAL_FUNCTION = 1
_REFUSALS = {
    _ILLEGAL_FUNCTION: "link.unit_lacks_function",
    2: "link.unit_refuses",
    3: "link.unit_refuses_value",
    4: "link.unit_failed",
    5: "link.unit_busy",
    6: "link.unit_busy",
}
_FRAME_BYTES = 260
_TCP_HEADER_BYTES = 7
_FORGOTTEN_S = 2.0  # after this, a unit that ignores loopback tests is taken to have dropped a request
_REPLACED_S = 30.0  # and after this, one that used to answer them


class DeviceError(Exception):
    """A unit gave no answer, or refused with this exception code."""

    def __init__(self, request: ModbusPDU, code: int | None = None) -> None:
        super().__init__(request, code)
        self._request = request
        self.code = None if code in _GATEWAY_CODES else code

    def explain(self, link: str, port: str) -> Message:
        request = self._request
        values: dict[str, float | str] = {"link": link, "port": port, "unit": request.dev_id}
        if self.code is None:
            return Message("link.unit_silent", values)
        values |= {"address": request.address, "function": request.function_code, "code": self.code}
        return Message(_REFUSALS.get(self.code, "link.unit_exception"), values)


class Bus:
    """Modbus TCP, whose replies carry the number of their request."""

    def __init__(self, wire: Wire, timeout_s: float) -> None:
        self._wire = wire
        self._timeout_s = timeout_s
        self._decoder = DecodePDU(is_server=False)
        self._received = b""
        self._number = 0
        self._lacking: set[tuple[int, int]] = set()  # a unit, and a function for single writes that it lacks

    async def read(self, cells: Iterable[Cell]) -> Contents:
        """Neighbours are read in one request, so that a number and its sign bit are of the same instant."""
        contents: dict[Cell, int] = {}
        for run in _runs(cells):
            unit, table, address = run[0]
            reply = await self._ask(_READS[table](dev_id=unit, address=address, count=len(run)))
            contents.update(zip(run, reply.registers or map(int, reply.bits), strict=False))
        return contents

    async def write_coil(self, unit: int, address: int, on: bool) -> None:
        await self._write_one(
            bit_message.WriteSingleCoilRequest(dev_id=unit, address=address, bits=[on]),
            bit_message.WriteMultipleCoilsRequest(dev_id=unit, address=address, bits=[on]),
        )

    async def write_registers(self, unit: int, address: int, words: list[int]) -> None:
        single = register_message.WriteSingleRegisterRequest(dev_id=unit, address=address, registers=words)
        several = register_message.WriteMultipleRegistersRequest(dev_id=unit, address=address, registers=words)
        await (self._write_one(single, several) if len(words) == 1 else self._ask(several))

    async def _write_one(self, single: ModbusPDU, several: ModbusPDU) -> None:
        """Some units have only the function that writes several values. Others have only the one for a single value."""
        function = single.dev_id, single.function_code
        if function not in self._lacking:
            try:
                await self._ask(single)
            except DeviceError as error:
                if error.code != _ILLEGAL_FUNCTION:
                    raise
            else:
                return
        try:
            await self._ask(several)
        except DeviceError:
            # A unit that is not ready refuses both alike, so the choice is kept only for as long as it works.
            self._lacking.discard(function)
            raise
        self._lacking.add(function)

    async def _ask(self, request: ModbusPDU) -> ModbusPDU:
        try:
            async with asyncio.timeout(self._timeout_s) as deadline:
                answer = await self._exchange(request)
        except TimeoutError:
            if deadline.expired():
                raise DeviceError(request) from None
            raise
        if answer[0] & _REFUSAL:
            raise DeviceError(request, answer[1])
        reply = self._decoder.decode(answer)
        if reply is None:
            raise DeviceError(request)
        return reply

    async def _exchange(self, request: ModbusPDU) -> bytes:
        framer = FramerSocket(self._decoder)
        request.transaction_id = self._next_number()
        frame = framer.buildFrame(request)
        shapes = _shapes(request, frame[_TCP_HEADER_BYTES:])
        self._wire.write(frame)
        while True:
            if len(header := self._received[:6]) == 6 and (any(header[2:5]) or header[5] < 3):
                raise OSError(errno.EPROTO, "this is not Modbus TCP")
            used, _, number, answer = framer.decode(self._received)
            self._received = self._received[used:]
            if not used:
                self._received += await self._wire.read(_FRAME_BYTES)
            elif number == request.transaction_id and any(
                answer.startswith(start) and len(answer) == size for start, size in shapes
            ):
                return answer

    def _next_number(self) -> int:
        self._number = self._number % 0xFFFF + 1
        return self._number


class RtuBus(Bus):
    """An RTU reply does not say which read it answers. A unit answers in order, though, so after a read goes
    unanswered the next one waits until the unit has answered a loopback test, which no read can be mistaken for."""

    def __init__(self, wire: Wire, timeout_s: float, baud: int) -> None:
        super().__init__(wire, timeout_s)
        self._gap_s = max(3.5 * 11 / baud, 0.00175)  # the silence between frames
        self._owed_since: dict[int, float | None] = {}
        self._answers_tests: set[int] = set()
        self._echoes = False

    async def _ask(self, request: ModbusPDU) -> ModbusPDU:
        if request.function_code <= _LAST_READ_FUNCTION:
            await self._settle(request)
        return await super()._ask(request)

    async def _settle(self, request: ModbusPDU) -> None:
        unit = request.dev_id
        owed_since = self._owed_since.get(unit, -math.inf)  # at first, something may be owed to another master
        if owed_since is None:
            return
        try:
            await super()._ask(ReturnQueryDataRequest(self._next_number(), dev_id=unit))
        except DeviceError as error:
            if error.code is None:
                if time.monotonic() - owed_since < (_REPLACED_S if unit in self._answers_tests else _FORGOTTEN_S):
                    raise DeviceError(request) from None
                self._answers_tests.discard(unit)
                return
        self._answers_tests.add(unit)

    async def _exchange(self, request: ModbusPDU) -> bytes:
        await self._wait_for_gap()
        frame = FramerRTU(self._decoder).buildFrame(request)
        reading = request.function_code <= _LAST_READ_FUNCTION
        if reading:
            self._owed_since[request.dev_id] = time.monotonic()
        self._wire.write(frame)
        received, answer = b"", None
        while answer is None:
            received = received[-_FRAME_BYTES:] + await self._wire.read(_FRAME_BYTES)
            # Some RS-485 adapters hear themselves, and a write's echo looks just like its confirmation.
            if reading and not self._echoes and received.startswith(frame):
                self._echoes = True
                self._answers_tests.clear()
            answer = _find_answer(received.removeprefix(frame) if self._echoes else received, request, frame)
        if reading:
            self._owed_since[request.dev_id] = None
        return answer

    async def _wait_for_gap(self) -> None:
        with suppress(TimeoutError):
            while True:
                async with asyncio.timeout(self._gap_s):
                    await self._wire.read(1 << 16)
                await asyncio.sleep(self._gap_s)


def bus_on(wire: Wire, link: LinkConfig, modbus: ModbusConfig) -> Bus:
    if modbus.framing_on(is_serial=link.address.kind is Kind.SERIAL) == "rtu":
        return RtuBus(wire, modbus.timeout_s, link.baud)
    return Bus(wire, modbus.timeout_s)


def _shapes(request: ModbusPDU, sent: bytes) -> tuple[tuple[bytes, int], ...]:
    """How the answer starts and how long it is, and the same for a refusal.

    A request is never encoded twice: pymodbus pads its coils to eight the first time.
    """
    function, size = request.function_code, request.get_response_pdu_size()
    start = bytes([size - 2]) if function <= _LAST_READ_FUNCTION else sent[1:5]
    return (bytes([function]) + start, size), (bytes([function | _REFUSAL]), 2)


def _find_answer(received: bytes, request: ModbusPDU, sent: bytes) -> bytes | None:
    for start, size in _shapes(request, sent[1:]):
        at = -1
        while (at := received.find(bytes([request.dev_id]) + start, at + 1)) >= 0:
            frame = received[at : at + size + 3]
            if len(frame) == size + 3 and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                return frame[1:-2]
    return None


def _runs(cells: Iterable[Cell]) -> Iterator[list[Cell]]:
    run: list[Cell] = []
    for cell in sorted(set(cells)):
        if run and cell != run[-1]._replace(address=run[-1].address + 1):
            yield run
            run = []
        run.append(cell)
    if run:
        yield run
