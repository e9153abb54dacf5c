"""Where a device keeps a number or a flag, and what its bits mean."""

import math
import struct
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from trawlwing.schema import Section

Table = Literal["holding", "input", "coil", "discrete"]
Unit = Annotated[int, Field(ge=0, le=255)]
Offset = Annotated[int, Field(ge=0, le=65534)]  # counted from 0, as on the wire
Bit = Annotated[int, Field(ge=0, le=15)]

_LAYOUTS = {"u16": ">H", "i16": ">h", "u32": ">I", "i32": ">i", "f32": ">f"}


class Cell(NamedTuple):
    """One register, coil or input on a bus."""

    unit: int
    table: Table
    address: int


Contents = Mapping[Cell, int]


class Number(Section):
    unit: Unit = 1
    address: Offset
    format: Literal["u16", "i16", "u32", "i32", "f32"] = "i16"
    word_order: Literal["high_first", "low_first"] = "high_first"

    @property
    def size(self) -> int:
        return 1 if self.format.endswith("16") else 2

    def unpack(self, words: list[int]) -> float:
        return float(struct.unpack(_LAYOUTS[self.format], struct.pack(f">{self.size}H", *self._ordered(words)))[0])

    def pack(self, counts: float) -> list[int]:
        data = struct.pack(_LAYOUTS[self.format], counts if self.format == "f32" else round(counts))
        return self._ordered(list(struct.unpack(f">{self.size}H", data)))

    def _ordered(self, words: list[int]) -> list[int]:
        return words if self.word_order == "high_first" else words[::-1]


class Counts(Number):
    """A number to read, with the status register that vouches for it."""

    table: Literal["holding", "input"] = "holding"
    status_address: Offset | None = None
    fault_bits: tuple[Bit, ...] = ()
    negative_bit: Bit | None = None  # for a device that sends a magnitude

    @model_validator(mode="after")
    def _check_status(self) -> Self:
        if (self.status_address is None) == bool(self.fault_bits or self.negative_bit is not None):
            raise ValueError("status_address goes with fault_bits or negative_bit: give both, or neither")
        return self

    @property
    def cells(self) -> list[Cell]:
        """The status, if there is one, then the number."""
        status = [] if self.status_address is None else [self.status_address]
        return [Cell(self.unit, self.table, at) for at in (*status, *range(self.address, self.address + self.size))]

    def counts(self, contents: Contents) -> float | None:
        words = [contents[cell] for cell in self.cells]
        counts = self.unpack(words[-self.size :])
        if any(words[0] >> bit & 1 for bit in self.fault_bits) or not math.isfinite(counts):
            return None
        return -abs(counts) if self.negative_bit is not None and words[0] >> self.negative_bit & 1 else counts


class Scale(Section):
    """value = (counts - zero_counts) * scale"""

    zero_counts: float = Field(default=0.0, ge=-1e10, le=1e10)
    scale: float = Field(ge=-1e9, le=1e9)

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if abs(self.scale) < 1e-15:
            raise ValueError("scale is what one count is worth, and cannot be 0")
        return self


class Measurement(Scale, Counts):
    def value(self, contents: Contents) -> float | None:
        counts = self.counts(contents)
        return None if counts is None else (counts - self.zero_counts) * self.scale


class Setpoint(Scale, Number):
    def words(self, value: float) -> list[int]:
        return self.pack(value / self.scale + self.zero_counts)

    def holds(self, value: float) -> bool:
        try:
            self.words(value)
        except struct.error:
            return False
        return True


class Flag(Section):
    unit: Unit = 1
    table: Table = "discrete"
    address: Offset
    bit: Bit | None = None
    inverted: bool = False

    @model_validator(mode="after")
    def _check_bit(self) -> Self:
        if self.bit is not None and self.table in ("coil", "discrete"):
            raise ValueError('bit needs table = "holding" or "input": a coil or a discrete input is one bit')
        return self

    @property
    def cell(self) -> Cell:
        return Cell(self.unit, self.table, self.address)

    def is_set(self, contents: Contents) -> bool:
        word = contents[self.cell]
        return bool(word if self.bit is None else word >> self.bit & 1) != self.inverted
