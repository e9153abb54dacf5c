"""The recordings and the documented examples in ../shared, read in place."""

import re
from collections import Counter

import pynmea2
import pytest

from tests.decoders.matching import near
from tests.decoders.recorded import read_recording
from tests.decoders.samples import KG, KN, LB, TONNE, by_quantity
from trawlwing.drivers.clocks import read_clock
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.log_file import read_log

PORT_M, STARBOARD_M = "warp_length_port_m", "warp_length_starboard_m"
PORT_N, STARBOARD_N = "warp_tension_port_n", "warp_tension_starboard_n"
LENGTHS = {PORT_M: 452, STARBOARD_M: 450, "winch_length_m": 0}
TENSIONS = {PORT_N: 8.1 * TONNE, STARBOARD_N: 8.4 * TONNE, "winch_tension_n": 0}
SONDE = {"sonde_depth_m": 152.4}
POLAR = {"sensor_range_m": 620, "sensor_bearing_true_deg": 184}

# The values that FORMATS.md states, by the start of each example.
STATED = {
    "$PSCMSM2,": {"sonde_depth_m": 319},
    "$PSCMDBS": {"seabed_depth_m": 318.44},
    "$PSCMGLL": {"latitude_deg": 50.403783, "longitude_deg": -50.503387},
    "$PSCMVTG": {"course_over_ground_deg": 147.2, "speed_over_ground_m_s": 5.48 * KN},
    "$MPMSD": {"sonde_depth_m": 154.82},
    "$01TEH": {"headrope_to_seabed_m": 1.9},
    "$01DST": {"sensor_spread_m": 19.3},
    "$PMPT": POLAR | {"sensor_range_m": 612.5, "door_depth_port_m": 148.2, "sensor_to_seabed_m": None},
    "$PTSAL": {"sensor_range_m": [610, 612], "sensor_bearing_from_stern_deg": [5, 4.5], "sensor_depth_m": [148, 149.5]},
    "@IIDBS": SONDE,
    "@IITPT": SONDE | POLAR,
    "@IITPC": {"sensor_across_m": -12, "sensor_astern_m": 618, "sonde_depth_m": 152},
    "@IIHFB": {"net_opening_m": 28.5, "headrope_to_seabed_m": 74},
    "@IITDS": {"door_spread_m": 105.5},
    "@IITFI": {"catch_share": [1, 0, None]},
    "@IIDAD": SONDE | {"net_sink_rate_m_s": -3 / 60},
    "$IIMTW": {"water_temperature_c": 7.5},
    "@IITTS": {"net_to_school_across_m": 15, "net_to_school_along_m": 900, "net_to_school_vertical_m": 20},
    "$PSIMP,D1,": SONDE,
    "$PSIMP,D,": {"sonde_depth_m": 83 * 1.8288},
    "$PSIMTV80": SONDE
    | {"latitude_deg": 50.4037, "longitude_deg": -50.5033, "net_latitude_deg": 50.4092, "net_longitude_deg": -50.5033}
    | {"speed_over_ground_m_s": 3.5 * KN, "course_over_ground_deg": 180, "heading_deg": 181, "seabed_depth_m": 320},
    "$PSIMDE": SONDE | POLAR | {"sensor_slant_range_m": 638},
    "$PSCMWLP": {PORT_M: 730, "warp_speed_port_m_s": -0.3},
    "$PSCMWTP": {PORT_N: 0.9 * TONNE},
    "$SCWLP": {PORT_M: 450, "warp_speed_port_m_s": 0.5},
    "$SCWTS": {STARBOARD_N: 8.4 * TONNE},
    "@TAWWL": LENGTHS,
    "@TAWWT": TENSIONS,
    "@RCWD": {"winch_length_m": 102.96, "winch_tension_n": 0.294791 * TONNE, "winch_speed_m_s": -29.95 / 60},
    "$NMATW": LENGTHS | TENSIONS,
    "$KWIN": {PORT_N: 8.1 * TONNE, PORT_M: 452},
    "$SIWCT": LENGTHS | TENSIONS,
    "$WMSYN": LENGTHS | TENSIONS,
    "# MA DD": LENGTHS | TENSIONS,
    "02RD": {STARBOARD_N: 61 * LB, "warp_speed_starboard_m_s": 0, STARBOARD_M: -34},
    "ST,GS": {"winch_tension_n": 8400 * KG},
    "@SSTPP": {"school_depth_m": 140},
    "$SDDPT": {"seabed_depth_m": 113.7},
    "$SDDBS": {"seabed_depth_m": 23.38},
    "D1,": {"seabed_depth_m": 320.45, "seabed_backscatter_db": -28},
    "$PSIMDHB": {"seabed_depth_m": 320.4, "seabed_backscatter_db": -28},
    "$SDTLL": {"mark_latitude_deg": 50.40378, "mark_longitude_deg": -50.50338},
    "$PSXN,23": {"roll_deg": 0.35, "pitch_deg": -1.74, "heading_deg": 218.26, "heave_m": -0.58},
    "$PRDID": {"pitch_deg": -1.31, "roll_deg": 7.81, "heading_deg": 47.31},
    "$PASHR": {"heading_deg": 224.19, "roll_deg": -1.26, "pitch_deg": 0.83, "heave_m": 0},
    "$PFEC": {"heading_deg": 294.7, "pitch_deg": -2.5, "roll_deg": 0.4},
    "$APXDR": {"roll_deg": 3.861},
    "$IIHRM": {"roll_deg": -3.2, "roll_period_s": 9.5},
    ":0A": {"heave_m": -1.35, "roll_deg": -2.38, "pitch_deg": -3.67},
    "$VDVBW": {"speed_through_water_m_s": 9.7 * KN, "speed_over_ground_m_s": (8.6**2 + 0.1**2) ** 0.5 * KN},
    "$SDVHW": {"heading_deg": 182.4, "speed_through_water_m_s": 0},
    "$WIMWV": {"wind_angle_relative_deg": 356, "wind_speed_relative_m_s": 12.7 * KN},
}
STATED_CLOCKS_S = {"$PSCMSM,": 323_024.9, "$PSCMZDA": 21_915, "$PSCMGLL": 34_524, "02RD": 1718.351, "D1,": 36_930.25}
# Sound and without a reading: a sensor type of unknown meaning, a clock, and the validity of a later sentence.
NO_READING = ("$PSCMSM,", "$PSCMZDA", "$PSXN,20")
# Not lines: a binary word of unstated byte order, a list of field names, and Modbus registers.
NOT_TEXT = ("0x", "$WIR", "registers")

# Each log: a quantity with the number of its readings (counted with grep), its refusals, and its length in seconds.
DEBRIS = {"not a sentence": 512, "stray bytes": 50, "cut short": 5, "too long": 2}
LOGS = {
    "ek60_2018-02-11.raw": ("latitude_deg", 59, {}, 59),
    "marport_commandview_2022-08-11.nmea": ("headrope_to_seabed_m", 959, DEBRIS, 2562),
    "marport_mpmsd.nmea": ("sonde_depth_m", 49, {}, 2924),
    "nbp_gps_no_checksum.log": ("latitude_deg", 343, {}, 342),
    "nbp_lci90_trawl_winch.log": (STARBOARD_N, 2970, {}, 149),
    "nbp_multibeam_dpt.log": ("seabed_depth_m", 1016, {}, 14_704),
    "nbp_seapath330.log": ("roll_deg", 625, {}, 624),
    "scanmar_2017-04-27_a.nmea": (PORT_M, 580, {"spliced": 1, "stray bytes": 1}, 1498),
    "scanmar_2017-04-27_b.nmea": ("sonde_depth_m", 866, {"bad checksum": 1}, 2434),
    "scanmar_2017-12-06_harbour.nmea": ("sonde_depth_m", 98, {"bad checksum": 2}, 247),
    "scanmar_2017-12-09_set008_part1.nmea": ("sonde_depth_m", 763, {}, 1749),
    "scanmar_2017-12-09_set008_part2.nmea": ("sonde_depth_m", 764, {}, 1749),
    "scanmar_2017-12-13_set039.nmea": ("sonde_depth_m", 744, {}, 1736),
    "skq_seapath.log": ("roll_deg", 500, {}, 500),
    "skq_sounder.log": ("seabed_depth_m", 1724, {}, 1725),
    "skq_sounder_no_bottom.log": ("seabed_depth_m", 1746, {}, 1747),
    "skq_speedlog.log": ("speed_through_water_m_s", 831, {}, 912),
    "skq_wind_relative.log": ("wind_speed_relative_m_s", 1960, {}, 500),
    "skq_wind_true.log": ("wind_speed_true_m_s", 1724, {}, 1723),
    "trawler_gps_sounder_2017-06-06.nmea": ("seabed_depth_m", 2182, {}, 1090),
    "yacht_instruments_xdr.nmea": ("roll_deg", 141, {"spliced": 142}, 1375),
}


@pytest.fixture(scope="module")
def examples(shared):
    return re.findall(r"example: `(.+)`", (shared / "FORMATS.md").read_text(encoding="utf-8"))


def example(examples, start):
    (text,) = [text for text in examples if text.startswith(start)]
    return text.encode()


@pytest.mark.parametrize("start", STATED)
def test_each_example_gives_its_stated_values(examples, start):
    found = by_quantity(Decoder().decode(example(examples, start)))
    for quantity, value in STATED[start].items():
        assert found[quantity] == near(value), quantity


@pytest.mark.parametrize("start", STATED_CLOCKS_S)
def test_each_example_gives_its_stated_time(examples, start):
    assert read_clock(example(examples, start))[1] == pytest.approx(STATED_CLOCKS_S[start])


def test_no_example_is_forgotten(examples):
    assert [text for text in examples if not text.startswith((*STATED, *NO_READING, *NOT_TEXT))] == []
    decoder = Decoder()
    assert not any(decoder.decode(example(examples, start)) for start in NO_READING)
    assert not decoder.refusals


def test_no_log_is_forgotten(shared):
    assert {path.name for path in (shared / "data/logs").iterdir()} == {*LOGS, "SOURCES.md"}


@pytest.mark.parametrize("name", LOGS)
def test_each_log_decodes_and_every_line_is_accounted_for(shared, name):
    quantity, count, refusals, length_s = LOGS[name]
    decoder, found = Decoder(), Counter()
    for line in read_recording(shared / "data/logs" / name):
        accounted = decoder.refusals.total() + sum(heard.count for heard in decoder.heard.values())
        found.update(reading.quantity for reading in decoder.decode(line.data))
        assert decoder.refusals.total() + sum(heard.count for heard in decoder.heard.values()) > accounted
    assert (found[quantity], decoder.refusals) == (count, refusals)
    assert line.t == pytest.approx(length_s, abs=2)


@pytest.mark.parametrize("name", ["nbp_seapath330.log", "trawler_gps_sounder_2017-06-06.nmea"])
def test_positions_agree_with_pynmea2s_own_parser(shared, name):
    fixes = [line.data for line in read_log(shared / "data/logs" / name) if line.data[3:6] in (b"RMC", b"GGA")]
    assert len(fixes) > 1000
    for data in fixes:
        theirs, (latitude, longitude, *_) = pynmea2.parse(data.decode()), Decoder().decode(data)
        assert (latitude.value, longitude.value) == (theirs.latitude, theirs.longitude)


def test_a_logs_own_clocks_agree_with_its_loggers(shared, tmp_path):
    logged = list(read_recording(shared / "data/logs/skq_seapath.log"))
    (tmp_path / "bare").write_bytes(b"\n".join(line.data for line in logged))
    bare = read_recording(tmp_path / "bare")
    assert max(abs(one.t - other.t) for one, other in zip(logged, bare, strict=True)) < 1
