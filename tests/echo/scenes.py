"""Echograms whose truth is known."""

import numpy as np

from trawlwing.drivers.echo.ping import Ping, range_gain_db
from trawlwing.drivers.echo.recording import open_recording
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad import ek60_writer

TRANSDUCER_M = 5.0
ABSORPTION_DB_M = 0.01


def ping(t, seabed_m=200.0, schools=(), *, seabed_db=-12.0, noise_db=-140.0, range_m=500, step_m=0.25, seed=0):
    """A school is (top, bottom, Sv). The speckle is fully developed, as in a real echo."""
    ranges_m = np.arange(0, range_m, step_m)
    depths_m = TRANSDUCER_M + ranges_m
    sv = 10**-8.5 + 10 ** ((noise_db + range_gain_db(ranges_m, ABSORPTION_DB_M)) / 10) + 100 * (ranges_m < 1)
    for top_m, bottom_m, sv_db in schools:
        sv += ((top_m <= depths_m) & (depths_m < bottom_m)) * 10 ** (sv_db / 10)
    for bounce in range(3 if seabed_m else 0):
        under_m = depths_m - seabed_m - bounce * (seabed_m - TRANSDUCER_M)
        sv += (under_m >= 0) * 10 ** ((seabed_db - 12 * bounce - 3 * np.maximum(under_m - 1.5, 0)) / 10)
    sv *= np.random.default_rng([seed, abs(round(t * 10))]).exponential(size=len(sv))
    return Ping(t, TRANSDUCER_M, step_m, 10 * np.log10(sv), 38_000.0, TRANSDUCER_M, ABSORPTION_DB_M)


def raw_bytes(pings, writer=ek60_writer):
    return writer.configuration_datagram(pings[0]) + b"".join(map(writer.ping_datagram, pings))


def read_pings(path, frequency_hz=38_000, **settings):
    return list(open_recording(path, EchoSettings(frequency_khz=frequency_hz / 1000, **settings)))
