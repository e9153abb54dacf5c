"""EK80 records spelt out byte by byte, apart from the product's own writer."""

import struct

import numpy as np

from trawlwing.drivers.echo.simrad.datagrams import datagram

STEP_M = 0.024  # of the usual parameters
WATER = '<Environment Depth="100" Acidity="8" Salinity="35" SoundSpeed="1500" Temperature="10" {}/>'


def xml(text, t=0):
    return datagram(b"XML0", t, b'<?xml version="1.0" encoding="utf-8"?>\r\n' + text.encode() + b"\0\0")


def configuration(channels_khz, kind="WBT", mountings="", band="", water=""):
    """With wide filters that decimate by 48, and that just remove a 38 kHz cosine's negative frequency."""
    transceivers = "".join(
        f'<Transceiver TransceiverType="{kind}" Impedance="5400"><Channels>'
        f'<Channel ChannelID="{name}" PulseDuration="0.000512;0.001024">'
        f'<Transducer TransducerName="ES{khz}" SerialNumber="{number}" Frequency="{khz}000" Gain="20;26"'
        f' SaCorrection="0;-0.5" EquivalentBeamAngle="-20">{band}</Transducer></Channel></Channels></Transceiver>'
        for number, (name, khz) in enumerate(channels_khz.items(), 1)
    )
    records = [
        xml(
            f"<Configuration><Transceivers>{transceivers}</Transceivers><Transducers>{mountings}</Transducers></Configuration>"
        )
    ]
    for name, khz in channels_khz.items():
        band_pass = np.hanning(40) / 20 * np.exp(2j * np.pi * khz / 1500 * np.arange(40))
        records += [filter_stage(name, 1, band_pass, 6), filter_stage(name, 2, [1], 8)]
    return b"".join([*records, xml(WATER.format(water))])


def filter_stage(name, stage, taps, decimation):
    head = struct.pack("<h2x128shh", stage, name.encode(), len(taps), decimation)
    return datagram(b"FIL1", 0, head + np.array(taps, "<c8").tobytes())


def parameter(name, **changes):
    usual = {"ChannelMode": 0, "PulseForm": 0, "Frequency": 38_000, "PulseDuration": 0.001024}
    usual |= {"SampleInterval": 32e-6, "TransmitPower": 1000, "Slope": 0}
    attributes = " ".join(f'{key}="{value}"' for key, value in (usual | changes).items() if value is not None)
    return xml(f'<Parameter><Channel ChannelID="{name}" {attributes}/></Parameter>')


def samples(name, t, data=bytes(400), data_type=1, count=200, first=0):
    return datagram(b"RAW3", t, struct.pack("<128sh2xii", name.encode(), data_type, first, count) + data)


def volts(name, t, by_sector, part="<f4"):
    """From an array with a row for each sample."""
    parts = np.ascontiguousarray(by_sector, complex).view(float).astype(part)
    count, sectors = np.shape(by_sector)
    return samples(name, t, parts.tobytes(), sectors << 8 | (8 if part == "<f4" else 4), count)
