"""Pings as an EK60 would write them."""

import numpy as np

from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.simrad import ek60_format as layout
from trawlwing.drivers.echo.simrad.datagrams import datagram
from trawlwing.drivers.echo.simrad.ek60_format import Sampling, Transceiver

# A usual 7 degree transducer at 38 kHz.
_TRANSCEIVER = Transceiver(frequency_hz=38_000.0, gain_db=26.5, beam_angle_db=-20.6)
_POWER_W = 2000.0
_SOUND_SPEED_M_S = 1500.0
_SAMPLES_PER_PULSE = 4
_POWER_ONLY = 1


def configuration_datagram(ping: Ping) -> bytes:
    """What a file of such pings begins with."""
    tables = [0.0] * 15  # no pulse length has a calibration of its own
    transceiver = layout.TRANSCEIVER.pack(
        b"Trawlwing simulator", _sampling(ping).frequency_hz, _TRANSCEIVER.gain_db, _TRANSCEIVER.beam_angle_db, *tables
    )
    return datagram(b"CON0", ping.t, layout.CONFIGURATION.pack(1) + transceiver)


def ping_datagram(ping: Ping) -> bytes:
    sampling = _sampling(ping)
    counts = (ping.sv_db - layout.power_to_sv_db(_TRANSCEIVER, sampling)) / layout.DB_PER_COUNT
    powers = np.rint(counts).clip(-32768, 32767).astype("<i2")
    return datagram(b"RAW0", ping.t, layout.SAMPLING.pack(*sampling) + powers.tobytes())


def _sampling(ping: Ping) -> Sampling:
    interval_s = 2 * ping.step_m / _SOUND_SPEED_M_S
    first_sample = max(0, round((ping.top_m - ping.transducer_depth_m) / ping.step_m))
    return Sampling(
        channel=1,
        mode=_POWER_ONLY,
        transducer_depth_m=ping.top_m - first_sample * ping.step_m,
        frequency_hz=ping.frequency_hz or _TRANSCEIVER.frequency_hz,
        power_w=_POWER_W,
        pulse_s=_SAMPLES_PER_PULSE * interval_s,
        interval_s=interval_s,
        sound_speed_m_s=_SOUND_SPEED_M_S,
        absorption_db_m=ping.absorption_db_m,
        transmit_mode=0,
        first_sample=first_sample,
        samples=len(ping.sv_db),
    )
