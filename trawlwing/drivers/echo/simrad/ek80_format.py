"""The binary records of a Simrad EK80 .raw file. Its settings are XML."""

import struct
from typing import NamedTuple, Self

FILTER = struct.Struct("<h2x128s2h")  # stage, channel, count, decimation; then complex float32 coefficients
SAMPLE_HEAD = struct.Struct("<128sH2x2i")

# The bits of a data type. Those from 8 to 10 count the sectors of complex samples.
POWER, ANGLE, COMPLEX_16, COMPLEX_32 = 1, 2, 4, 8
SECTORS_SHIFT = 8


class SampleHead(NamedTuple):
    """The head of a RAW3 datagram. Powers come first, then angles; complex samples run sector by sector."""

    channel: bytes
    data_type: int
    first_sample: int
    samples: int

    @classmethod
    def of(cls, body: bytes) -> Self:
        return cls(*SAMPLE_HEAD.unpack_from(body))

    @property
    def sectors(self) -> int:
        return self.data_type >> SECTORS_SHIFT & 7

    @property
    def part_bytes(self) -> int:
        """Of the real or the imaginary part of a complex sample; 0 if there are none."""
        return 4 if self.data_type & COMPLEX_32 else 2 if self.data_type & COMPLEX_16 else 0

    @property
    def body_bytes(self) -> int:
        plain = bool(self.data_type & POWER) + bool(self.data_type & ANGLE)
        return SAMPLE_HEAD.size + 2 * self.samples * (plain + self.sectors * self.part_bytes)
