"""From an EK80's samples to Sv.

The sounder tapers its pulse and filters what it receives, so the pulse that counts is shorter than the one that was
set: by up to 4 dB. It is rebuilt here from the settings and from the filters that the file stores.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trawlwing.drivers.echo.ping import Samples, range_gain_db
from trawlwing.drivers.echo.simrad.ek80_settings import TRANSDUCER_OHM, Environment, Pulse, Transducer
from trawlwing.drivers.echo.simrad.trace import BadRecordError, within

Signal = NDArray[np.complex128]

MAX_PULSE_SAMPLES = 50_000  # 33 ms at a WBT's rate, which is twice its longest pulse
_GPT_DELAY_SAMPLES = 2
_NO_POWER_W = 1e-40


class Filter(NamedTuple):
    coefficients: bytes  # complex float32
    decimation: int


@dataclass(frozen=True, slots=True, eq=False)
class Calibration:
    """All that stays the same from ping to ping while no setting is changed."""

    step_m: float
    delay_m: float  # by which an echo's middle trails its start
    absorption_db_m: float
    system_db: float
    watts_per_volt2: float  # for each sector
    matched_filter: Signal | None  # for FM, if the samples are stored at its rate


@lru_cache(maxsize=64)
def calibration(transducer: Transducer, water: Environment, pulse: Pulse, filters: tuple[Filter, ...]) -> Calibration:
    """Sv = Pr + 20 log r + 2 alpha r - 10 log(Pt lambda^2 c tau_e / 32 pi^2) - 2 G - psi - 2 Sa"""
    speed_m_s = water.sound_speed_m_s
    step_m = speed_m_s * pulse.interval_s / 2
    if transducer.is_gpt:
        effective_s, matched, delay_m = pulse.duration_s, None, _GPT_DELAY_SAMPLES * step_m
    else:
        effective_s, matched = _as_received(pulse, transducer.receiver_rate_hz, filters)
        delay_m = speed_m_s * pulse.duration_s / 4
    antenna_db, ohm = _antenna(transducer, pulse)
    sent = pulse.power_w * (speed_m_s / pulse.centre_hz) ** 2 * speed_m_s * effective_s / (32 * math.pi**2)
    return Calibration(
        step_m,
        delay_m,
        absorption_db_m=within("absorption", absorption_db_m(pulse.centre_hz, water), 0, 2),
        system_db=10 * math.log10(sent) + antenna_db,
        watts_per_volt2=((transducer.receiver_ohm + ohm) / transducer.receiver_ohm) ** 2 / ohm / 8,
        matched_filter=matched,
    )


@lru_cache(maxsize=2)
def power_to_sv_db(known: Calibration, first_sample: int, samples: int) -> Samples:
    """What to add to each sample's power, in dB re 1 W."""
    range_m = (np.arange(samples, dtype=float) + first_sample) * known.step_m - known.delay_m
    return range_gain_db(range_m, known.absorption_db_m) - known.system_db


def received_power_db(known: Calibration, parts: NDArray[np.floating], sectors: int) -> Samples:
    """`parts` is the real and the imaginary voltage of each sector of each sample. One that is no number is silence."""
    with np.errstate(invalid="ignore"):
        by_sector = parts.astype(np.float32, copy=False).view(np.complex64).reshape(-1, sectors)
        volts: Signal = by_sector[:, 0].astype(np.complex128)
        for sector in range(1, sectors):  # much quicker than a sum along so short an axis
            volts += by_sector[:, sector]
    volts[~np.isfinite(volts)] = 0
    if known.matched_filter is not None:
        volts = _convolve(volts, known.matched_filter)[len(known.matched_filter) - 1 :]
    power_w = (volts.real**2 + volts.imag**2) * (known.watts_per_volt2 / sectors)
    return np.asarray(10 * np.log10(power_w + _NO_POWER_W))


def absorption_db_m(frequency_hz: float, water: Environment) -> float:
    """Francois and Garrison (1982): the relaxations of boric acid and magnesium sulphate, and pure water."""
    khz, celsius, salinity, depth_m = frequency_hz / 1000, water.temperature_c, water.salinity_psu, water.depth_m
    kelvin = celsius + 273

    def relaxation(at_khz: float) -> float:
        return at_khz * khz**2 / (at_khz**2 + khz**2)

    boric = 8.86 * 10 ** (0.78 * water.acidity_ph - 5)
    boric *= relaxation(2.8 * math.sqrt(salinity / 35) * 10 ** (4 - 1245 / kelvin))
    sulphate = 21.44 * salinity * (1 + 0.025 * celsius) * (1 - 1.37e-4 * depth_m + 6.2e-9 * depth_m**2)
    sulphate *= relaxation(8.17 * 10 ** (8 - 1990 / kelvin) / (1 + 0.0018 * (salinity - 35)))
    terms = (4.937e-4, -2.59e-5, 9.11e-7, -1.5e-8) if celsius < 20 else (3.964e-4, -1.146e-5, 1.45e-7, -6.5e-10)
    pure = sum(term * celsius**power for power, term in enumerate(terms))
    pure *= (1 - 3.83e-5 * depth_m + 4.9e-10 * depth_m**2) * khz**2
    return ((boric + sulphate) / water.sound_speed_m_s + pure) / 1000


def _antenna(transducer: Transducer, pulse: Pulse) -> tuple[float, float]:
    """2 G + psi + 2 Sa, and the transducer's impedance. For FM they are those at the centre of the band."""
    _, gain_db, correction_db = min(transducer.calibrations, key=lambda row: abs(row[0] - pulse.duration_s))
    if not pulse.is_fm:
        return 2 * gain_db + transducer.beam_angle_db + 2 * correction_db, TRANSDUCER_OHM
    ohm = TRANSDUCER_OHM
    if transducer.band and transducer.band[0][0] <= pulse.centre_hz <= transducer.band[-1][0]:
        frequencies_hz, *columns = zip(*transducer.band, strict=True)
        gain_db, ohm = (float(np.interp(pulse.centre_hz, frequencies_hz, column)) for column in columns)
    beam_db = transducer.beam_angle_db + 20 * math.log10(transducer.frequency_hz / pulse.centre_hz)
    return 2 * gain_db + beam_db, within("transducer's impedance", ohm, 1, 1e5)


def _as_received(pulse: Pulse, rate_hz: float, filters: tuple[Filter, ...]) -> tuple[float, Signal | None]:
    """The pulse's effective duration, and for FM the filter that compresses it."""
    signal = _as_sent(pulse, rate_hz)
    if filters:
        signal = signal.real.astype(np.complex128)  # the wire carries a cosine, and the first stage makes it complex
    for coefficients, decimation in filters:
        signal = _convolve(signal, np.frombuffer(coefficients, "<c8").astype(np.complex128))[::decimation]
        rate_hz /= decimation  # and not the rate of the stored samples, of which a reduced file keeps a few
    energy = within("filtered pulse's energy", float(np.vdot(signal, signal).real), 1e-12, 1e12)
    matched = signal[::-1].conj() / energy
    envelope = np.abs(_convolve(signal, matched) if pulse.is_fm else signal) ** 2
    compresses = pulse.is_fm and math.isclose(pulse.interval_s * rate_hz, 1, rel_tol=0.01)
    return float(envelope.sum() / envelope.max() / rate_hz), matched if compresses else None


def _as_sent(pulse: Pulse, rate_hz: float) -> Signal:
    """A linear sweep, with half of a Hann window at each end."""
    samples = int(within("pulse's length in samples", pulse.duration_s * rate_hz, 4, MAX_PULSE_SAMPLES) + 1e-6)
    t = np.arange(samples) / rate_hz
    sweep_hz_s = (pulse.end_hz - pulse.start_hz) / pulse.duration_s
    signal: Signal = np.exp(2j * np.pi * (pulse.start_hz + sweep_hz_s * t / 2) * t)
    window = np.hanning(min(round(2 * pulse.duration_s * rate_hz * pulse.slope), samples))
    rise = len(window) // 2
    signal[:rise] *= window[:rise]
    signal[samples - len(window) + rise :] *= window[rise:]
    if (peak := signal.real.max()) <= 0:
        raise BadRecordError("its pulse is shorter than one wave")
    return np.asarray(signal / peak)


def _convolve(first: Signal, second: Signal) -> Signal:
    size = len(first) + len(second) - 1
    padded = 1 << (size - 1).bit_length()
    return np.fft.ifft(np.fft.fft(first, padded) * np.fft.fft(second, padded))[:size]
