import json
import math
import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.echo.invariants import read_anything
from tests.echo.records import STEP_M, WATER, configuration, filter_stage, parameter, samples, volts, xml
from tests.echo.scenes import ping, raw_bytes, read_pings
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad import ek80_writer
from trawlwing.drivers.echo.simrad.datagrams import Datagrams, datagram
from trawlwing.drivers.echo.simrad.ek80_settings import MAX_XML_TAGS, Environment
from trawlwing.drivers.echo.simrad.ek80_sv import absorption_db_m
from trawlwing.drivers.echo.simrad.reader import RawReader
from trawlwing.drivers.echo.survey import Survey
from trawlwing.errors import InputError

START = configuration({"A": 38})
FM = {"PulseForm": 1, "Frequency": None, "FrequencyStart": 34_000, "FrequencyEnd": 46_000}


def read(*records):
    reader = RawReader("test.raw")
    return [trace.calibrate() for trace in reader.feed(b"".join(records)) + reader.finish()], reader


def only(*records):
    (found,), _ = read(*records)
    return found


def mean_db(found, from_m, to_m):
    ranges_m = found.step_m * np.arange(len(found.sv_db))
    return 10 * math.log10(np.mean(10 ** (found.sv_db[(from_m <= ranges_m) & (ranges_m < to_m)] / 10)))


@pytest.mark.parametrize("file", ["power_angle.raw", "complex_cw.raw", "reduced.raw"])
def test_sv_agrees_with_echopype(shared, file):
    channels = json.loads((shared / "data/ek80/echopype_sv.json").read_text())[file]
    assert len(channels) > 1
    for expected in channels.values():
        first = read_pings(shared / "data/ek80" / file, expected["khz"] * 1000)[0]
        found = {start: mean_db(first, int(start), int(start) + 5) for start in expected["sv_db"]}
        assert found == pytest.approx(expected["sv_db"], abs=0.01)


def test_both_bands_of_a_real_fm_recording_find_the_same_seabed(shared):
    for frequency_hz in (38e3, 200e3):
        seabed = Survey(read_pings(shared / "data/ek80/complex_fm.raw", frequency_hz), EchoSettings()).summary()[
            "seabed"
        ]
        assert (seabed["pings"], seabed["median_m"]) == (6, pytest.approx(13.9, abs=0.15))


def test_a_real_gpt_changes_its_range_beside_a_wbt(shared):
    path = shared / "data/ek80/gpt_and_wbt.raw"
    lengths = [[len(each.sv_db) for each in read_pings(path, hz)] for hz in (120e3, 70e3)]
    assert lengths == [[2201, 6809], [6330, 14526]]


def test_a_gpts_power_follows_the_sonar_equation():
    found = only(configuration({"A": 38}, "GPT"), parameter("A", SampleInterval=256e-6), samples("A", 0))
    range_m = (150 - 2) * 0.192
    sent_db = 10 * math.log10(1000 * (1500 / 38_000) ** 2 * 1500 * 0.001024 / (32 * math.pi**2))
    expected_db = 20 * math.log10(range_m) + 2 * 0.0101 * range_m - sent_db - 2 * 26 + 20 + 2 * 0.5
    assert found.sv_db[150] == pytest.approx(expected_db, abs=0.02)


def test_a_tapered_pulse_is_shorter_however_few_samples_are_kept():
    """A Hann window holds 3/8 of the energy of a square pulse."""
    square = only(START, parameter("A"), samples("A", 0))
    tapered = only(START, parameter("A", Slope=0.5), samples("A", 0))
    reduced = only(START, parameter("A", Slope=0.5, SampleInterval=160e-6), samples("A", 0))
    assert tapered.sv_db[150] - square.sv_db[150] == pytest.approx(10 * math.log10(8 / 3), abs=0.1)
    assert reduced.sv_db[30] == pytest.approx(tapered.sv_db[150])


@pytest.mark.parametrize(("sectors", "part"), [(1, "<f4"), (3, "<f4"), (4, "<f4"), (4, "<f2")])
def test_complex_samples_give_the_sv_of_the_same_power(sectors, part):
    one_watt = only(START, parameter("A"), samples("A", 0))
    found = only(START, parameter("A"), volts("A", 0, np.full((200, sectors), 3 + 4j), part))
    power_w = sectors * 25 / 8 * (5475 / 5400) ** 2 / 75
    assert found.sv_db - one_watt.sv_db == pytest.approx(10 * math.log10(power_w))


def test_an_fm_echo_is_compressed_to_its_range():
    t = 32e-6 * np.arange(32)
    echo = np.zeros((1500, 4), complex)
    echo[1000:1032] = 0.01 * np.exp(2j * np.pi * (34_000 + 12_000 / 0.001024 * t / 2) * t)[:, None]
    found = only(START, parameter("A", **FM), volts("A", 0, echo))
    assert found.sv_db.argmax() == pytest.approx(1000, abs=1)
    assert (found.sv_db > found.sv_db.max() - 3).sum() <= 3
    assert found.frequency_hz == 40_000


def test_fm_takes_its_gain_from_the_middle_of_a_calibrated_band():
    band = '<FrequencyPar Frequency="46000" Gain="30"/><FrequencyPar Frequency="34000" Gain="26" Impedance="75"/>'
    rest = parameter("A", **FM), volts("A", 0, np.full((200, 4), 0.01))
    assert only(configuration({"A": 38}, band=band), *rest).sv_db[99] == pytest.approx(only(START, *rest).sv_db[99] - 4)


@pytest.mark.parametrize(("khz", "celsius", "expected_db_km"), [(38, 10, 10.1), (120, 10, 38.2), (200, 25, 87)])
def test_absorption(khz, celsius, expected_db_km):
    found = 1000 * absorption_db_m(1000 * khz, Environment(1500, celsius, 35, 100, 8))
    assert found == pytest.approx(expected_db_km, rel=0.03)


def test_each_transducer_has_the_depth_of_its_own_mounting():
    mounting = (
        '<Transducer TransducerName="ES38" TransducerSerialNumber="{}" TransducerMounting="{}" TransducerOffsetZ="{}"/>'
    )
    mountings = mounting.format(2, "DropKeel", 7) + mounting.format(1, "HullMounted", 6)
    start = configuration({"A": 38, "B": 38}, mountings=mountings, water='WaterLevelDraft="1.5" DropKeelOffset="3"')
    (hull, keel), _ = read(start, parameter("A"), parameter("B"), samples("A", 0), samples("B", 0, first=100))
    assert (hull.top_m, keel.transducer_depth_m, keel.top_m) == pytest.approx((4.5, 8.5, 8.5 + 100 * STEP_M))


def test_settings_hold_until_their_next_record():
    slower = xml(WATER.format("").replace("1500", "1450"))
    records = [parameter("A"), samples("A", 0), samples("A", 1, bytes(20), count=10), slower, samples("A", 2)]
    older_names = parameter("A", SampleInterval=64e-6, PulseDuration=None, PulseLength=0.001024)
    found, _ = read(START, *records, older_names, samples("A", 3))
    assert [len(each.sv_db) for each in found] == [200, 10, 200, 200]
    assert [each.step_m for each in found] == pytest.approx([0.024, 0.024, 0.0232, 0.0464])


@given(st.integers(1, 9000))
def test_what_the_simulator_writes_is_read_back_in_pieces_of_any_size(size):
    pings = [ping(t, 10, range_m=20 + t, step_m=0.5) for t in range(3)]
    data, reader = raw_bytes(pings, ek80_writer), RawReader("test.raw")
    found = [trace.calibrate() for at in range(0, len(data), size) for trace in reader.feed(data[at : at + size])]
    assert [(each.t, each.top_m, each.step_m) for each in found] == [(t, 5, 0.5) for t in range(3)]
    assert found[2].sv_db == pytest.approx(pings[2].sv_db, abs=1e-4)
    assert not list(reader.complaints())


@pytest.mark.parametrize(
    ("bad", "counted", "named"),
    [
        (samples("A", 1)[:300], "damaged", "300 bytes were skipped"),
        (struct.pack("<I", 20_000_000) + samples("A", 1)[4:], "damaged", "damaged in 1 place"),
        (struct.pack("<I", 3_000_000) + parameter("A")[4:], "damaged", "damaged in 1 place"),
        (xml("<Parameter><Channel"), "damaged", "1 damaged record of settings"),
        (xml('<Environment SoundSpeed="nan"/>'), "damaged", "of settings"),
        (filter_stage("A", 1, [math.nan], 6), "damaged", "of settings"),
        (filter_stage("A", 1, [1], 0), "damaged", "of settings"),
        (samples("A", 1, count=201), "unusable_pings", "cut short"),
        (samples("A", 1, count=-5), "unusable_pings", "no samples"),
        (samples("A", 1, first=2**30), "unusable_pings", "range"),
        (samples("A", 1, data_type=2), "unusable_pings", "neither power nor complex"),
        (samples("Z", 1), "unusable_pings", "not in the configuration"),
        (parameter("A", TransmitPower="loud") + samples("A", 1), "unusable_pings", "TransmitPower"),
        (parameter("A", PulseDuration=0.09) + samples("A", 1), "unusable_pings", "pulse's length"),
        (parameter("A", SampleInterval=1e-4, **FM) + volts("A", 1, [[1]]), "unusable_pings", "compressed"),
        (datagram(b"NEW7", 1, b"from a later release"), "unknown", "NEW7"),
        (xml("<Novelty/>"), "unknown", "XML0 Novelty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cut_damaged_or_unknown_record_is_counted_and_skipped_with_no_wait(bad, counted, named):
    reader, good = RawReader("test.raw"), [parameter("A") + samples("A", t) for t in (0, 2)]
    traces = reader.feed(START + good[0] + bad + datagram(b"MRU1", 1, bytes(40)) + xml("<Sensor/>") + good[1])
    assert [trace.t for trace in traces] == [0, 2]
    assert (traces[0].calibrate().sv_db == traces[1].calibrate().sv_db).all()
    assert {key: count for key, count in reader.skipped().items() if count and key != "damaged_bytes"} == {counted: 1}
    assert named in "".join(reader.complaints())


def test_samples_that_are_no_numbers_are_silence_and_spoil_no_others():
    echo = np.full((200, 4), 0.01 + 0j)
    echo[150, :2] = math.inf, -math.inf
    assert only(START, parameter("A"), volts("A", 0, echo)).sv_db[150] == -150
    assert np.isfinite(only(START, parameter("A", **FM), volts("A", 0, echo)).sv_db).all()


def test_lost_filters_and_water_are_assumed_and_said_to_be():
    rest = parameter("A", Slope=0.25), samples("A", 0)
    (found,), reader = read(datagram(*Datagrams().feed(START)[0]), *rest)
    assert found.sv_db[150] == pytest.approx(only(START, *rest).sv_db[150], abs=0.1)
    assert ["filters" in line or "water" in line for line in reader.complaints()] == [True, True]


def test_one_channel_with_impossible_settings_costs_the_others_nothing():
    start = configuration({"A": 0, "B": 38})
    found, reader = read(start, parameter("A"), samples("A", 0), parameter("B"), samples("B", 1))
    assert ([each.t for each in found], reader.why_unusable[:18]) == ([1], "its Frequency is 0")


def test_a_name_typed_in_a_code_page_or_with_control_codes_is_kept_harmless():
    start = configuration({"Bl??t": 38}, mountings='<Transducer TransducerCustomName="??"/>')
    data = (start + parameter("Bl??t") + samples("Bl??t", 0)).replace(b"??t", b"\xe5\x7ft").replace(b"??", b"\xf8\xf8")
    found, reader = read(data)
    assert (len(found), reader.channels[0].name) == (1, "Bl\ufffd t")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('<!DOCTYPE c [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><Configuration>&b;</Configuration>', "document type"),
        ('<!DOCTYPE c [<!ENTITY a SYSTEM "absent.txt">]><Configuration>&a;</Configuration>', "document type"),
        ("<Configuration>" + "<a>" * MAX_XML_TAGS, "tags"),
        (f'<Configuration xmlns="{"u" * 5000}"><a/><b/></Configuration>', "namespace's length is 5000"),
        ("<Configuration/>", "number of channels is 0"),
        ("<Environment/>", "other XML"),
        ("<Configuration>" + " " * 4_000_000, "the most is 4000000"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_is_parsed_within_limits(text, reason):
    with pytest.raises(InputError, match=reason):
        read(xml(text))


def test_a_configuration_of_megabytes_is_read():
    point = '<FrequencyPar Frequency="38000" Gain="26" Impedance="75" Note="' + "x" * 200 + '"/>'
    assert only(configuration({"A": 38}, band=point * 5000), parameter("A"), samples("A", 0)).step_m == STEP_M


WHOLE = START + parameter("A", **FM) + volts("A", 0, np.ones((40, 3))) + parameter("A") + samples("A", 1)
NUMBERS = (
    st.floats().map(repr) | st.integers(-5, 2_000_000).map(str) | st.floats(0, 0.01).map(repr) | st.text(max_size=3)
)


@given(st.data())
def test_any_values_in_any_record_give_sane_pings_or_none(data):
    records = Datagrams().feed(WHOLE)
    for index in data.draw(st.lists(st.integers(0, len(records) - 1), max_size=3)):
        body = records[index].body
        if records[index].kind == b"XML0":
            pieces = body.split(b'"')
            with suppress(IndexError):
                pieces[1 + 2 * data.draw(st.integers(0, len(pieces) // 2))] = data.draw(NUMBERS).encode()
            body = b'"'.join(pieces)
        else:
            at, patch = data.draw(st.integers(128, 160)), data.draw(st.binary(max_size=4))
            body = body[:at] + patch + body[at + len(patch) :]
        records[index] = records[index]._replace(body=body)
    assert read_anything(b"".join(datagram(*record) for record in records)) <= 2
