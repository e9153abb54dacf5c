"""Pings as an EK80 would write them: a WBT sending CW, with complex samples from four sectors."""

import numpy as np

from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.simrad.datagrams import datagram
from trawlwing.drivers.echo.simrad.ek80_format import COMPLEX_32, FILTER, SAMPLE_HEAD, SECTORS_SHIFT
from trawlwing.drivers.echo.simrad.ek80_settings import Environment, Pulse, Transducer
from trawlwing.drivers.echo.simrad.ek80_sv import Filter, calibration, power_to_sv_db

CHANNEL = "WBT 000000-15 Trawlwing simulator"  # other readers expect a serial number and a port in it
_WATER = Environment(sound_speed_m_s=1500.0)
_PULSE_S, _SLOPE, _POWER_W = 0.001024, 0.25, 2000.0
_SECTORS = 4
_STAGES = ((47, 6), (95, 8))  # the length and the decimation of each filter


def configuration_datagram(ping: Ping) -> bytes:
    """All that a file of such pings begins with."""
    transducer = _transducer(ping)
    ((pulse_s, gain_db, correction_db),) = transducer.calibrations
    configuration = f"""<Configuration>
  <Header ApplicationName="Trawlwing" Version="1" FileFormatVersion="1.21" TimeBias="0" />
  <Transceivers>
    <Transceiver TransceiverName="WBT" TransceiverNumber="1" TransceiverType="WBT" SerialNumber="0"
      TransceiverSoftwareVersion="1" Impedance="{transducer.receiver_ohm:.0f}"
      RxSampleFrequency="{transducer.receiver_rate_hz:.0f}">
      <Channels>
        <Channel ChannelID="{CHANNEL}" ChannelIdShort="simulator" PulseDuration="{pulse_s}">
          <Transducer TransducerName="simulator" SerialNumber="0" BeamType="1" Frequency="{transducer.frequency_hz:.0f}"
            EquivalentBeamAngle="{transducer.beam_angle_db}" Gain="{gain_db}" SaCorrection="{correction_db}"
            BeamWidthAlongship="7" BeamWidthAthwartship="7" AngleOffsetAlongship="0" AngleOffsetAthwartship="0"
            AngleSensitivityAlongship="23" AngleSensitivityAthwartship="23" />
        </Channel>
      </Channels>
    </Transceiver>
  </Transceivers>
  <Transducers>
    <Transducer TransducerName="simulator" TransducerCustomName="simulator" TransducerSerialNumber="0"
      TransducerMounting="HullMounted" TransducerOffsetZ="{ping.top_m - _first_sample(ping) * ping.step_m}" />
  </Transducers>
</Configuration>"""
    water = f"""<Environment SoundSpeed="{_WATER.sound_speed_m_s}" Temperature="{_WATER.temperature_c}"
  Salinity="{_WATER.salinity_psu}" Depth="{_WATER.depth_m}" Acidity="{_WATER.acidity_ph}"
  WaterLevelDraft="0" DropKeelOffset="0" />"""
    filters = [
        datagram(b"FIL1", ping.t, FILTER.pack(stage, CHANNEL.encode(), length, decimation) + each.coefficients)
        for stage, (each, (length, decimation)) in enumerate(zip(_filters(transducer), _STAGES, strict=True), 1)
    ]
    return b"".join([_xml(ping.t, configuration), *filters, _xml(ping.t, water)])


def ping_datagram(ping: Ping) -> bytes:
    """The ping's settings, and then its samples."""
    transducer, first_sample, samples = _transducer(ping), _first_sample(ping), len(ping.sv_db)
    interval_s = 2 * ping.step_m / _WATER.sound_speed_m_s
    pulse = Pulse(transducer.frequency_hz, transducer.frequency_hz, _PULSE_S, _SLOPE, _POWER_W, interval_s)
    parameter = f"""<Parameter>
  <Channel ChannelID="{CHANNEL}" ChannelMode="0" PulseForm="0" Frequency="{pulse.centre_hz:.0f}" Slope="{pulse.slope}"
    PulseDuration="{pulse.duration_s}" SampleInterval="{pulse.interval_s}" TransmitPower="{pulse.power_w}" />
</Parameter>"""
    known = calibration(transducer, _WATER, pulse, _filters(transducer))
    power_w = 10 ** ((ping.sv_db - power_to_sv_db(known, first_sample, samples)) / 10)
    carrier = np.exp(2j * np.pi * pulse.centre_hz * interval_s * np.arange(samples))
    volts = (np.sqrt(power_w / known.watts_per_volt2 / _SECTORS) * carrier).astype("<c8")
    head = SAMPLE_HEAD.pack(CHANNEL.encode(), COMPLEX_32 | _SECTORS << SECTORS_SHIFT, first_sample, samples)
    return _xml(ping.t, parameter) + datagram(b"RAW3", ping.t, head + volts.repeat(_SECTORS).tobytes())


def _transducer(ping: Ping) -> Transducer:
    """A usual one of 7 degrees."""
    return Transducer(
        is_gpt=False,
        receiver_ohm=5400.0,
        receiver_rate_hz=1.5e6,
        frequency_hz=round(ping.frequency_hz or 38_000),
        beam_angle_db=-20.7,
        calibrations=((_PULSE_S, 26.5, 0.0),),
    )


def _first_sample(ping: Ping) -> int:
    return max(0, round((ping.top_m - ping.transducer_depth_m) / ping.step_m))


def _filters(transducer: Transducer) -> tuple[Filter, ...]:
    """Each passes a band about the carrier."""
    filters, rate_hz = [], transducer.receiver_rate_hz
    for length, decimation in _STAGES:
        window = np.hanning(length)
        taps = window / window.sum() * np.exp(2j * np.pi * transducer.frequency_hz / rate_hz * np.arange(length))
        filters.append(Filter(taps.astype("<c8").tobytes(), decimation))
        rate_hz /= decimation
    return tuple(filters)


def _xml(t: float, element: str) -> bytes:
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{element}'.encode()
    return datagram(b"XML0", t, text + bytes(-len(text) % 4))
