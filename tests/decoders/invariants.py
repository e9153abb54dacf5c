"""What must hold for any bytes at all. The property tests and the fuzzer share it."""

import math
from contextlib import closing
from itertools import pairwise

from tests.decoders.samples import wire
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.framing import MAX_LINE_BYTES, Framer
from trawlwing.drivers.intake import Intake
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.nmea2000.actisense import AnyFramer
from trawlwing.drivers.nmea2000.gateways import Packet, wrap
from trawlwing.drivers.nmea2000.messages import PGNS
from trawlwing.drivers.stretches import Surveyor, periods
from trawlwing.drivers.wing_protocol import parse_command
from trawlwing.errors import InputError

UNUSUAL = Dialect(
    sonde="MPMSD/T/CE",
    door_spread="01DST",
    port_side=("RCWD", "PTSAL/1"),
    ignore=("heave_m",),
    xdr={"AIR": {"quantity": "shaft_power_w", "scale": 1e9}},
    scale={"seabed_depth_m": -1e9},
    talker_ii="net",
    height_from="footrope",
    marks_are_schools=True,
    flow_unit="kn",
    stale_s=1,
)


def framed(data, chunk_bytes):
    framer = Framer()
    chunks = (data[start : start + chunk_bytes] for start in range(0, len(data), chunk_bytes))
    return [line for chunk in chunks for line in framer.feed(chunk)] + framer.flush()


def check_stream(data):
    lines = framed(data, 7)
    assert lines == framed(data, len(data) + 1)
    assert all(0 < len(line) <= MAX_LINE_BYTES + 1 for line in lines)
    # Mended checksums let damaged fields reach the makers' readers.
    lines += [wire(line.partition(b"*")[0].decode("ascii", "ignore") + "*") for line in lines if line[0] in b"$@"]
    intake = Intake({"unusual": UNUSUAL})
    for t, line in enumerate(lines):
        parse_command(line)
        for reading in intake.read(t, [RawLine(t, "plain", line), RawLine(t, "unusual", line)]):
            assert reading.value is None or math.isfinite(reading.value)
            assert reading.quality is None or 0 <= reading.quality <= 1
        decoder = Decoder()
        decoder.decode(line)
        assert decoder.refusals.total() <= 1
    intake.health(len(lines))


def check_gateway(data):
    """As a binary stream, and as the data of each PGN that is read."""
    framer, decoder = AnyFramer(), Decoder()
    lines = [line for start in range(0, len(data), 7) for line in framer.feed(data[start : start + 7])]
    lines += [wrap(Packet(pgn, 1, data[:length]), 0) for pgn in PGNS for length in (8, 43)]
    for line in lines:
        assert all(reading.value is None or math.isfinite(reading.value) for reading in decoder.decode(line))
    assert decoder.refusals.total() <= len(lines)


def check_log(path):
    try:
        with closing(Surveyor()) as surveyor:
            found = [[line.t for line in period.lines()] for period in periods(surveyor.survey(path), 1800)]
    except InputError:
        return
    for times in found:
        assert times[0] == 0
        assert all(before <= after < math.inf for before, after in pairwise(times))
