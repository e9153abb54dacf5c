"""What must hold for any bytes at all. The property tests and the fuzzers share it."""

import json
from contextlib import suppress

import numpy as np

from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.choice import LiveChoice
from trawlwing.drivers.echo.simrad.datagrams import MAX_SAMPLES_BYTES
from trawlwing.drivers.echo.simrad.reader import RawReader
from trawlwing.drivers.echo.survey import Survey
from trawlwing.errors import InputError


def read_anything(data):
    """Reads it whole and in pieces, and looks for schools in it. Returns the number of pings."""
    with np.errstate(all="raise", under="ignore"):
        whole, in_pieces = _read(data, len(data) or 1), _read(data, 97)
        assert whole == in_pieces
        if not whole:
            return 0
        reader = RawReader("any.raw")
        traces = reader.feed(data) + reader.finish()
        LiveChoice(EchoSettings()).keep(traces, reader.channels, reader.name)
        assert all(complaint.isprintable() for complaint in reader.complaints())
        if pings := [trace.calibrate() for trace in traces]:
            assert all(np.isfinite(ping.sv_db).all() for ping in pings)
            json.dumps(Survey(pings, EchoSettings()).summary(), allow_nan=False)
    return len(pings)


def _read(data, piece_bytes):
    reader, traces = RawReader("any.raw"), []
    with suppress(InputError):
        for start in range(0, len(data), piece_bytes):
            traces += reader.feed(data[start : start + piece_bytes])
            assert len(reader.datagrams.pending) <= MAX_SAMPLES_BYTES + 8
        traces += reader.finish()
        return [(trace.t, trace.channel) for trace in traces], reader.skipped()
    return None
