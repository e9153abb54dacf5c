"""From the records of an EK60 file to traces."""

from functools import lru_cache, partial

import numpy as np

from trawlwing.drivers.echo.ping import LOUDEST_DB, SILENCE_DB, Ping
from trawlwing.drivers.echo.simrad import ek60_format as layout
from trawlwing.drivers.echo.simrad.datagrams import Datagram
from trawlwing.drivers.echo.simrad.ek60_format import SAMPLING, TRANSCEIVER, Sampling, Transceiver
from trawlwing.drivers.echo.simrad.trace import BadRecordError, Channel, Trace, check_extent, name_in, within

_ANGLES_ONLY = 2  # a mode

_power_to_sv_db = lru_cache(maxsize=4)(layout.power_to_sv_db)


class Ek60:
    name = "EK60"
    kinds = (b"CON0", b"RAW0")

    def __init__(self) -> None:
        self.channels: list[Channel] = []
        self.assumed: set[str] = set()  # each RAW0 holds all that it needs
        self._transceivers: list[Transceiver] = []

    def read(self, record: Datagram) -> Trace | None:
        if record.kind == b"CON0":
            self._configure(record.body)
            return None
        if len(record.body) < SAMPLING.size:
            raise BadRecordError("it is cut short")
        sampling = Sampling(*SAMPLING.unpack_from(record.body))
        within("channel", sampling.channel, 1, len(self.channels))
        _check(sampling)
        if len(record.body) < SAMPLING.size + 2 * sampling.samples:
            raise BadRecordError("it is cut short")
        transceiver = self._transceivers[sampling.channel - 1]
        within("gain", layout.system_gain_db(transceiver, sampling), -300, 300)
        passive = sampling.transmit_mode == layout.PASSIVE
        calibrate = partial(_calibrate, record, transceiver, sampling)
        return Trace(record.t, self.channels[sampling.channel - 1], passive, calibrate)

    def _configure(self, body: bytes) -> None:
        start = layout.CONFIGURATION.size
        count = layout.CONFIGURATION.unpack_from(body)[0] if len(body) >= start else 0
        if not 0 < count <= (len(body) - start) // TRANSCEIVER.size:
            raise BadRecordError("it lists no whole transceiver")
        self.channels, self._transceivers = [], []
        listed = TRANSCEIVER.iter_unpack(body[start : start + count * TRANSCEIVER.size])
        for number, (name, hz, gain_db, beam_db, *tables) in enumerate(listed, 1):
            self.channels.append(Channel(number, name_in(name), hz if 0 < hz < 1e7 else 0.0))
            calibrations = tuple(zip(tables[:5], tables[5:10], tables[10:], strict=True))
            self._transceivers.append(Transceiver(hz, gain_db, beam_db, calibrations))


def _check(sampling: Sampling) -> None:
    if sampling.mode == _ANGLES_ONLY:
        raise BadRecordError("it holds angles and no power")
    within("frequency", sampling.frequency_hz, 1e3, 2e6)
    within("transmit power", sampling.power_w, 1e-3, 1e5)
    within("pulse length", sampling.pulse_s, 1e-6, 1)
    within("sound speed", sampling.sound_speed_m_s, 1300, 1800)
    within("absorption", sampling.absorption_db_m, 0, 1)
    check_extent(sampling.transducer_depth_m, sampling.step_m, sampling.first_sample, sampling.samples)


def _calibrate(record: Datagram, transceiver: Transceiver, sampling: Sampling) -> Ping:
    # Heave and tide may move the transducer at every ping, and play no part in the gain.
    gain_db = _power_to_sv_db(transceiver, sampling._replace(transducer_depth_m=0.0))
    sv_db = np.frombuffer(record.body, "<i2", sampling.samples, SAMPLING.size) * layout.DB_PER_COUNT + gain_db
    return Ping(
        record.t,
        top_m=sampling.transducer_depth_m + sampling.first_sample * sampling.step_m,
        step_m=sampling.step_m,
        sv_db=sv_db.clip(SILENCE_DB, LOUDEST_DB),
        frequency_hz=sampling.frequency_hz,
        transducer_depth_m=sampling.transducer_depth_m,
        absorption_db_m=sampling.absorption_db_m,
    )
