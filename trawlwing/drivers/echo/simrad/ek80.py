"""From the records of an EK80 file to traces. A RAW3 holds only samples: its settings are the latest before it."""

from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar
from xml.etree.ElementTree import Element

import numpy as np

from trawlwing.drivers.echo.ping import LOUDEST_DB, SILENCE_DB, Ping
from trawlwing.drivers.echo.simrad import ek80_settings as settings
from trawlwing.drivers.echo.simrad.datagrams import Datagram
from trawlwing.drivers.echo.simrad.ek60_format import DB_PER_COUNT
from trawlwing.drivers.echo.simrad.ek80_format import FILTER, POWER, SAMPLE_HEAD, SampleHead
from trawlwing.drivers.echo.simrad.ek80_settings import Environment, Pulse, Transducer
from trawlwing.drivers.echo.simrad.ek80_sv import Calibration, Filter, calibration, power_to_sv_db, received_power_db
from trawlwing.drivers.echo.simrad.trace import (
    BadRecordError,
    Channel,
    Trace,
    UnknownRecordError,
    check_extent,
    name_in,
    printable,
    within,
)

MAX_SAMPLES = 1_000_000
_UNUSED_XML = ("Sensor", "PingSequence")
_COEFFICIENT_BYTES = 8
_Setting = TypeVar("_Setting", Transducer, Pulse)


@dataclass(slots=True)
class _Setup:
    channel: Channel
    transducer: Transducer | str  # or why it cannot be used
    pulse: Pulse | str = "no record gave its pulse"
    filters: dict[int, Filter] = field(default_factory=dict)  # by stage


class Ek80:
    name = "EK80"
    kinds = (b"XML0", b"FIL1", b"RAW3")

    def __init__(self) -> None:
        self.channels: list[Channel] = []
        self.assumed: set[str] = set()  # what the file should have said, and what was done without it
        self._setups: dict[str, _Setup] = {}
        self._water: Environment | None = None

    def read(self, record: Datagram) -> Trace | None:
        if record.kind == b"RAW3":
            return self._trace(record)
        if record.kind == b"FIL1":
            self._keep_filter(record.body)
        else:
            self._keep_settings(settings.parse(record.body))
        return None

    def _keep_settings(self, root: Element) -> None:
        if root.tag == "Configuration":
            self._configure(root)
        elif not self.channels:
            raise BadRecordError("it is other XML")
        elif root.tag == "Environment":
            self._water = settings.environment(root)
        elif root.tag in ("Parameter", "InitialParameter"):
            for element in root.iter("Channel"):
                if setup := self._setups.get(settings.channel_name(element)):
                    try:
                        setup.pulse = settings.pulse(element)
                    except BadRecordError as error:
                        setup.pulse = str(error)  # the one before may no longer be true
        elif root.tag not in _UNUSED_XML:
            raise UnknownRecordError(f"XML0 {printable(root.tag)[:30]}")

    def _configure(self, root: Element) -> None:
        transducers, self._setups = settings.transducers(root), {}
        for number, (name, found) in enumerate(transducers.items(), 1):
            facts = (0.0, True) if isinstance(found, str) else (found.frequency_hz, found.looks_down)
            self._setups[name] = _Setup(Channel(number, name, *facts), found)
        self.channels = [setup.channel for setup in self._setups.values()]

    def _keep_filter(self, body: bytes) -> None:
        if len(body) < FILTER.size:
            raise BadRecordError("it is cut short")
        stage, name, count, decimation = FILTER.unpack_from(body)
        within("filter's stage", stage, 1, 2)
        within("filter's decimation", decimation, 1, 10_000)
        within("filter's length", count, 1, (len(body) - FILTER.size) // _COEFFICIENT_BYTES)
        coefficients = body[FILTER.size : FILTER.size + count * _COEFFICIENT_BYTES]
        if not np.isfinite(np.frombuffer(coefficients, "<f4")).all():
            raise BadRecordError("its filter has a coefficient that is no number")
        self._setup_of(name).filters[stage] = Filter(coefficients, decimation)

    def _setup_of(self, name: bytes) -> _Setup:
        setup = self._setups.get(name_in(name))
        if setup is None:
            raise BadRecordError("its channel is not in the configuration")
        return setup

    def _trace(self, record: Datagram) -> Trace:
        if len(record.body) < SAMPLE_HEAD.size or len(record.body) < (head := SampleHead.of(record.body)).body_bytes:
            raise BadRecordError("it is cut short")
        is_complex = not head.data_type & POWER
        if is_complex and not head.sectors * head.part_bytes:
            raise BadRecordError("it holds neither power nor complex samples")
        setup = self._setup_of(head.channel)
        transducer, pulse = _usable(setup.transducer), _usable(setup.pulse)
        water = self._water or Environment()
        filters = (setup.filters[1], setup.filters[2]) if len(setup.filters) == 2 else ()
        known = calibration(transducer, water, pulse, filters)
        if is_complex and pulse.is_fm and known.matched_filter is None:
            raise BadRecordError("its FM samples cannot be compressed with the filters in the file")
        depth_m = transducer.offset_m + transducer.on_drop_keel * water.drop_keel_m - water.water_level_m
        check_extent(depth_m, known.step_m, head.first_sample, head.samples)
        within("number of samples", head.samples, 1, MAX_SAMPLES)
        if self._water is None:
            self.assumed.add("It does not describe the water, so sea water at 10 °C was assumed")
        if not (filters or transducer.is_gpt):
            self.assumed.add("A channel's filters are missing, so its Sv may be a decibel or so out")
        return Trace(record.t, setup.channel, pulse.passive, partial(_calibrate, record, head, known, pulse, depth_m))


def _usable(setting: _Setting | str) -> _Setting:
    if isinstance(setting, str):
        raise BadRecordError(setting)
    return setting


def _calibrate(record: Datagram, head: SampleHead, known: Calibration, pulse: Pulse, depth_m: float) -> Ping:
    if head.data_type & POWER:
        power_db = np.frombuffer(record.body, "<i2", head.samples, SAMPLE_HEAD.size) * DB_PER_COUNT
    else:
        parts = np.frombuffer(record.body, f"<f{head.part_bytes}", 2 * head.sectors * head.samples, SAMPLE_HEAD.size)
        power_db = received_power_db(known, parts, head.sectors)
    sv_db = power_db + power_to_sv_db(known, head.first_sample, head.samples)
    return Ping(
        record.t,
        top_m=depth_m + head.first_sample * known.step_m,
        step_m=known.step_m,
        sv_db=sv_db.clip(SILENCE_DB, LOUDEST_DB, out=sv_db),
        frequency_hz=pulse.centre_hz,
        transducer_depth_m=depth_m,
        absorption_db_m=known.absorption_db_m,
    )
