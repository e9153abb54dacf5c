"""The settings that an EK80 writes as XML: its transceivers, the water, and each ping's pulse."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from trawlwing.drivers.echo.simrad.trace import BadRecordError, printable, within

# Six channels, each calibrated at a thousand frequencies, need about a sixth of these.
MAX_XML_TAGS = 40_000
MAX_XML_ATTRIBUTES = 300_000
MAX_CHANNELS = 64
_MAX_NAMESPACE_LETTERS = 100

TRANSDUCER_OHM = 75.0  # unless a broadband calibration gives another
_RECEIVER_OHM = 1000.0
_RECEIVER_RATE_HZ = 1.5e6
_SLOW_RECEIVERS_HZ = {"WBT HP": 187_500.0, "WBT LF": 93_750.0}


class Transducer(NamedTuple):
    """With the transceiver that it is wired to."""

    is_gpt: bool  # the EK60's transceiver, which has no digital filters
    receiver_ohm: float
    receiver_rate_hz: float
    frequency_hz: float
    beam_angle_db: float  # equivalent two-way
    calibrations: tuple[tuple[float, float, float], ...]  # (pulse length s, gain dB, Sa correction dB)
    band: tuple[tuple[float, float, float], ...] = ()  # (frequency Hz, gain dB, impedance ohm), rising
    offset_m: float = 0.0  # below the ship's origin
    on_drop_keel: bool = False
    looks_down: bool = True


class Environment(NamedTuple):
    sound_speed_m_s: float = 1491.5  # the defaults are the sounder's own
    temperature_c: float = 10.0
    salinity_psu: float = 35.0
    depth_m: float = 100.0  # for which absorption is computed
    acidity_ph: float = 8.0
    water_level_m: float = 0.0  # below the ship's origin
    drop_keel_m: float = 0.0


class Pulse(NamedTuple):
    start_hz: float
    end_hz: float
    duration_s: float
    slope: float  # the share of the pulse that each of its two tapers takes
    power_w: float
    interval_s: float  # between the samples that are stored
    passive: bool = False

    @property
    def is_fm(self) -> bool:
        return self.start_hz != self.end_hz

    @property
    def centre_hz(self) -> float:
        return (self.start_hz + self.end_hz) / 2


class _Builder(TreeBuilder):
    def start_ns(self, prefix: str, uri: str) -> None:
        """A namespace is copied into the name of every tag, so a long one could fill the memory."""
        within("XML namespace's length", len(uri), 0, _MAX_NAMESPACE_LETTERS)


def parse(body: bytes) -> Element:
    """No DTD, and so no entity, is allowed. A stray byte in a name that someone typed spoils only that name."""
    body = body.partition(b"\0")[0]
    if body.count(b"<") > MAX_XML_TAGS or body.count(b"=") > MAX_XML_ATTRIBUTES:
        raise BadRecordError(f"its XML has over {MAX_XML_TAGS} tags or {MAX_XML_ATTRIBUTES} attributes")
    parser = DefusedXMLParser(target=_Builder(), forbid_dtd=True)
    try:
        parser.feed(body.decode("utf-8-sig", "replace").strip())
        root: Element = parser.close()
    except ParseError as error:
        raise BadRecordError(f"its XML is damaged ({error})") from None
    except DefusedXmlException:
        raise BadRecordError("its XML has a document type, which no sounder writes") from None
    return root


def transducers(configuration: Element) -> dict[str, Transducer | str]:
    """By channel. One that cannot be used gives the reason instead, and costs the others nothing."""
    listed = [
        (transceiver, channel)
        for transceiver in configuration.iterfind("Transceivers/Transceiver")
        for channel in transceiver.iterfind("Channels/Channel")
    ]
    within("number of channels", len(listed), 1, MAX_CHANNELS)
    mountings = configuration.findall("Transducers/Transducer")
    found: dict[str, Transducer | str] = {}
    for transceiver, channel in listed:
        try:
            found[channel_name(channel)] = _transducer(transceiver, channel, mountings)
        except BadRecordError as error:
            found[channel_name(channel)] = str(error)
    return found


def channel_name(channel: Element) -> str:
    return printable(channel.get("ChannelID", ""))


def environment(element: Element) -> Environment:
    usual = Environment()
    return Environment(
        _number(element, "SoundSpeed", 1300, 1800),
        _number(element, "Temperature", -5, 50, usual.temperature_c),
        _number(element, "Salinity", 0, 60, usual.salinity_psu),
        _number(element, "Depth", 0, 12_000, usual.depth_m),
        _number(element, "Acidity", 0, 14, usual.acidity_ph),
        _number(element, "WaterLevelDraft", -1000, 1000, 0),
        _number(element, "DropKeelOffset", -100, 100, 0),
    )


def pulse(channel: Element) -> Pulse:
    if _number(channel, "PulseForm", 0, 100, 0):
        start_hz, end_hz = _number(channel, "FrequencyStart", 1e3, 2e6), _number(channel, "FrequencyEnd", 1e3, 2e6)
    else:
        start_hz = end_hz = _number(channel, _first_of(channel, "Frequency", "FrequencyStart"), 1e3, 2e6)
    passive = _number(channel, "ChannelMode", 0, 100, 0) == 1
    return Pulse(
        start_hz,
        end_hz,
        _number(channel, _first_of(channel, "PulseDuration", "PulseLength"), 1e-5, 0.1),
        _number(channel, "Slope", 0, 1, 0),
        _number(channel, "TransmitPower", 1e-3, 1e5),
        _number(channel, "SampleInterval", 1e-6, 0.1),
        passive,
    )


def _transducer(transceiver: Element, channel: Element, mountings: list[Element]) -> Transducer:
    element = channel.find("Transducer")
    if element is None:
        raise BadRecordError("its channel has no transducer")
    kind, mounting = transceiver.get("TransceiverType", ""), _mounting(element, mountings)
    durations_s = _numbers(channel, _first_of(channel, "PulseDuration", "PulseLength"), 0, 1)
    gains_db, corrections_db = _numbers(element, "Gain", -100, 100), _numbers(element, "SaCorrection", -100, 100)
    return Transducer(
        is_gpt=kind == "GPT",
        receiver_ohm=_number(transceiver, "Impedance", 1, 1e7, _RECEIVER_OHM),
        receiver_rate_hz=_number(transceiver, "RxSampleFrequency", 0, 1e8, 0)
        or _SLOW_RECEIVERS_HZ.get(kind, _RECEIVER_RATE_HZ),
        frequency_hz=_number(element, "Frequency", 1e3, 2e6),
        beam_angle_db=_number(element, "EquivalentBeamAngle", -100, 20),
        calibrations=tuple(zip(durations_s, gains_db, corrections_db, strict=False)),
        band=tuple(sorted(_band(element))),
        offset_m=_number(mounting, "TransducerOffsetZ", -1000, 1000, 0),
        on_drop_keel=mounting.get("TransducerMounting") == "DropKeel",
        looks_down=mounting.get("TransducerOrientation", "Vertical") == "Vertical",
    )


def _mounting(transducer: Element, mountings: list[Element]) -> Element:
    """Mountings are listed apart from the channels, in another order, and serial numbers are often left at 0."""
    named = [each for each in mountings if each.get("TransducerName") == transducer.get("TransducerName")]
    numbered = [each for each in named if each.get("TransducerSerialNumber") == transducer.get("SerialNumber")]
    return (numbered or named or [transducer])[0]


def _band(transducer: Element) -> Iterator[tuple[float, float, float]]:
    for point in transducer.iterfind("FrequencyPar"):
        impedance_ohm = _number(point, "Impedance", 0, 1e5, 0) or TRANSDUCER_OHM
        yield _number(point, "Frequency", 0, 1e7), _number(point, "Gain", -100, 100), impedance_ohm


def _first_of(element: Element, name: str, older_name: str) -> str:
    return older_name if name not in element.attrib and older_name in element.attrib else name


def _number(element: Element, name: str, least: float, most: float, default: float | None = None) -> float:
    return default if default is not None and not element.get(name) else _numbers(element, name, least, most)[0]


def _numbers(element: Element, name: str, least: float, most: float) -> list[float]:
    try:
        values = [float(text) for text in element.get(name, "")[:1000].rstrip("; ").split(";")]
    except ValueError:
        raise BadRecordError(f"its {name} is missing, or is not a number") from None
    return [within(name, value, least, most) for value in values]
