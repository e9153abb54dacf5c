"""The layout of a Simrad EK60 .raw file, and the equation that turns its received power into Sv."""

import math
import struct
from typing import NamedTuple

import numpy as np

from trawlwing.drivers.echo.ping import Samples, range_gain_db

CONFIGURATION = struct.Struct("<512xi")  # names, then the number of transceivers that follow
# Name; frequency, gain and beam angle; then tables of five pulse lengths, gains and Sa corrections.
TRANSCEIVER = struct.Struct("<128s4x3f48x5f8x5f8x5f52x")
SAMPLING = struct.Struct("<2h4f4x3f20xh6x2i")
PASSIVE = 1  # a transmit mode
DB_PER_COUNT = 10 * math.log10(2) / 256

# The receiver's filter delays an echo by half a pulse, which the EK60 always cuts into four samples.
_DELAY_SAMPLES = 2


class Transceiver(NamedTuple):
    frequency_hz: float
    gain_db: float
    beam_angle_db: float  # equivalent two-way
    calibrations: tuple[tuple[float, float, float], ...] = ()  # (pulse length s, gain dB, Sa correction dB)


class Sampling(NamedTuple):
    """The head of a RAW0 datagram. The powers follow as 16-bit counts."""

    channel: int  # from 1
    mode: int
    transducer_depth_m: float
    frequency_hz: float
    power_w: float
    pulse_s: float
    interval_s: float
    sound_speed_m_s: float
    absorption_db_m: float
    transmit_mode: int
    first_sample: int
    samples: int

    @property
    def step_m(self) -> float:
        return self.sound_speed_m_s * self.interval_s / 2


def power_to_sv_db(transceiver: Transceiver, sampling: Sampling) -> Samples:
    """What to add to each sample's power, in dB re 1 W.

    Sv = Pr + 20 log r + 2 alpha r - 10 log(Pt G^2 lambda^2 c tau psi / 32 pi^2) - 2 Sa
    """
    range_m = (np.arange(sampling.samples, dtype=float) + sampling.first_sample - _DELAY_SAMPLES) * sampling.step_m
    return range_gain_db(range_m, sampling.absorption_db_m) - system_gain_db(transceiver, sampling)


def system_gain_db(transceiver: Transceiver, sampling: Sampling) -> float:
    """The terms of that equation that do not depend on range."""
    gain_db, correction_db = transceiver.gain_db, 0.0
    for pulse_s, calibrated_gain_db, calibrated_correction_db in transceiver.calibrations:
        if math.isclose(pulse_s, sampling.pulse_s, rel_tol=0.01):
            gain_db, correction_db = calibrated_gain_db, calibrated_correction_db
    wavelength_m = sampling.sound_speed_m_s / sampling.frequency_hz
    sent = sampling.power_w * wavelength_m**2 * sampling.sound_speed_m_s * sampling.pulse_s / (32 * math.pi**2)
    return 10 * math.log10(sent) + 2 * gain_db + transceiver.beam_angle_db + 2 * correction_db
