import pytest

from tests.decoders.matching import near
from tests.decoders.samples import KG, KN, SAMPLES, TONNE, decoded, lci90, wire
from trawlwing.control.readings import DriveState, SchoolEcho
from trawlwing.control.state import WingCommand
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.makers.registry import LAYOUTS, TELEGRAMS, find_layout
from trawlwing.drivers.wing_protocol import command_sentence, parse_command, status_sentence


def assert_values(found, expected):
    assert found == {quantity: near(value) for quantity, value in expected.items()}


@pytest.mark.parametrize("text", SAMPLES)
def test_each_layout(text):
    assert_values(decoded(text), SAMPLES[text])


def test_every_reader_has_a_sample():
    tried = {layout.read.__code__ for text in SAMPLES if (layout := find_layout(text.split(",")[0], Dialect()))}
    assert [address for address, layout in LAYOUTS.items() if layout.read.__code__ not in tried] == []
    assert all(any(telegram.pattern.search(text) for text in SAMPLES) for telegram in TELEGRAMS)


@pytest.mark.parametrize(
    ("text", "value", "measured", "quality"),
    [
        ("$PSCMSM2,021500.00,A,DP,1,H,1700.00,3*", 1700, True, 0.2),
        ("$PSCMSM2,021500.00,V,DP,1,H,-2.50,15*", -2.5, False, 1),
        ("$PSCMSM2,021500.00,A,DP,1,,,0*", None, True, 0),
        ("$PSIMP,D1,021500,140326,D,M,2,1,7,140.2,0.1,1,0,40,12,20,1,0*", 140.2, False, 0.5),
        ("$PSIMP,D1,021500,140326,D,M,2,1,7,140.2,0.1,0,0,40,12,20,1,0*", None, True, 0),
        ("$PSIMTV80,021500,260314,,,,,,,,,,,,,03,,,0140.20,00,42*", None, True, 0),
        ("$PSCMWTP,021500.00,0.00,T*", 0, True, None),
    ],
)
def test_the_devices_opinion_is_passed_on_and_nothing_is_second_guessed(text, value, measured, quality):
    reading = Decoder().decode(wire(text), 12.5)[-1]
    assert (reading.value, reading.measured, reading.quality, reading.t) == (value, measured, quality, 12.5)


@pytest.mark.parametrize(
    "text",
    [
        "$GPRMC,021500.00,V,3506.000,N,12903.000,E,3.5,72.0,140326,,,N*",
        "$GPGGA,021500.00,0000.000,N,00000.000,E,0,00,,,M,,M,,*",
        "$GPGLL,,N,,E,021500,A*",
        "$GPGLL,3566.000,N,12903.000,E*",
        "$GPGLL,9506.000,N,12903.000,E*",
        "$VDVBW,3.1,0.2,V,4.0,0.0,V*",
        "$HEHDT,511.0,T*",
        "$GPRMC,021500.00,A,3506.000,N,12903.000,E,3.5,72.0,140326,,,S*",
        "$GPGGA,021500.00,3506.000,N,12903.000,E,8,09,0.9,11.0,M,,M,,*",
        "$GNGNS,021500.00,3506.000,N,12903.000,E,SN,09,0.9,11.0,,,*",
        "$GPGLL,3506.000,N,12903.000,E,021500,A,S*",
        "$GPVTG,72.0,T,,M,3.5,N,6.5,K,S*",
        "$GNTHS,181.5,V*",
        "$PSIMMDS,02:15:00,14:03:26,AT 2,N,3506.000,N,12903.000,E,1200,M,080,P,125,M,001.0,N,270,D,900,A,080,A*",
        "$PSIMMDS,02:15:00,14:03:26,AT 2,V,3506.000,N,12903.000,E,1200,M,080,P,125,,001.0,N,270,D,900,A,080,A*",
        "$GNTHS,181.5,S*",
        "$PSCMSM2,021500.00,V,TS,1,H,0.00,15*",
        "$MPMSD,T,HR,3,DTB,m,0.00*",
        "$01TEH,0.0,m*",
        "$WIMWV,40,R,36,K,V*",
        "$IIHRM,4.25,7.5,6.0,5.0,V*",
        "@SSTPP,0000,M,000,P,0000,M,00",
    ],
)
def test_what_a_device_calls_invalid_is_unknown(text):
    assert set(decoded(text).values()) == {None}


@pytest.mark.parametrize("height_from", ["headrope", "footrope"])
def test_a_height_of_zero_is_no_echo(height_from):
    found = decoded("@IIHFB,21.0,M,0.0,M", height_from=height_from)
    assert found == {"net_opening_m": 21, "headrope_to_seabed_m": None, "footrope_to_seabed_m": None}


@pytest.mark.parametrize(
    ("maker", "tail", "heading", "heave"),
    [
        (None, "0.2,1,0", 72, 0.4),
        (None, "0.2,1,1", 72, 0.4),
        (None, "180.0,0,0", None, 0.4),
        ("sbg", "0.2,1,0", 72, -0.4),
        ("sbg", "0.2,1,1", None, None),
        ("applanix", "0.2,1,1", 72, 0.4),
        ("applanix", "0.2,1,0", None, None),
    ],
)
def test_the_status_of_pashr_is_read_as_its_maker_means_it(maker, tail, heading, heave):
    found = decoded(f"$PASHR,021500.000,72.00,T,+04.25,-01.75,+00.40,0.1,0.1,{tail}*", pashr=maker)
    assert (found["heading_deg"], found["heave_m"]) == (heading, heave)


@pytest.mark.parametrize(
    ("sensors", "quantity"),
    [
        (["PT,SD,7,DPT"], "sensor_depth_m"),
        (["P,SD,7,DPT"], "sensor_depth_m"),
        (["MT,SD,7,DPT"], "sensor_depth_m"),
        (["ST,SD,7,DPT"], "door_depth_starboard_m"),
        (["PT,PD,7,DPT"], "door_depth_port_m"),
        (["PT,SD,7,XST"], "sensor_spread_m"),
        (["PT,PD,7,XST"], "door_spread_m"),
        (["MT,SD,8,DPT", "PT,PD,7,XST"], "sensor_spread_m"),
    ],
)
def test_a_marport_clump_is_no_door(sensors, quantity):
    decoder = Decoder()
    assert [decoder.decode(wire(f"$MPMSD,{sensor},m,120.0*")) for sensor in sensors][-1][0].quantity == quantity


def test_seapath_validity_qualifies_the_attitude_that_follows():
    decoder = Decoder()
    decoder.decode(wire("$PSXN,20,0,0,1,2*"))
    roll, pitch, heading, heave = decoder.decode(wire("$PSXN,23,4.25,-1.75,72.00,0.40*"))
    assert (roll.value, pitch.value, heading.quality, heave.quality) == (None, None, 0.5, 1)


@pytest.mark.parametrize("text", ["$PASHR,POS,0,06,1,2,3,4*", "$01DST,PULSE,3*", "$PSIMP,F,1*", "$PFEC,GPhve,0.1,A*"])
def test_another_sentence_under_a_known_address_gives_nothing(text):
    decoder = Decoder()
    assert (decoder.decode(wire(text)), decoder.refusals) == ([], {})


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("@SSTPP,1200,M,355,P,0125,M,00", SchoolEcho(1200, 355)),
        ("$PTWGE,125.0,8.0,-41.5,-20*", SchoolEcho(20, 180, 8, -41.5)),
    ],
)
def test_a_school_has_its_place(text, echo):
    assert Decoder().decode(wire(text))[0].echo == echo


def test_a_sonars_tracked_schools_are_each_a_source_with_a_true_bearing():
    text = "$PSIMMDS,02:15:00,14:03:26,AT {},V,,,,,1200,M,080,{},125,M,,,,,,,,*"
    found = [Decoder().decode(wire(text.format(*fields)))[0] for fields in ((1, "P"), (3, ""))]
    assert [(one.source, one.value, one.echo) for one in found] == [
        ("PSIMMDS/1", 125, SchoolEcho(1200, 80, from_north=True)),
        ("PSIMMDS/3", 125, None),
    ]


@pytest.mark.parametrize(
    ("text", "dialect", "expected"),
    [
        ("$IIDBS,,,140.2,M,,*", {}, {"seabed_depth_m": 140.2}),
        ("$IIDBS,,,140.2,M,,*", {"talker_ii": "net"}, {"sonde_depth_m": 140.2}),
        ("$MPMSD,T,FR,8,DPT,m,160.0*", {"sonde": "mpmsd/T/FR"}, {"sonde_depth_m": 160}),
        ("$MPMSD,T,HR,3,DPT,m,140.0*", {"sonde": "MPMSD/T/FR"}, {"sensor_depth_m": 140}),
        ("$PSCMSM2,021500.00,A,DP,12,,140.0,9*", {"sonde": "PSCMSM2/DP/1"}, {"sensor_depth_m": 140}),
        ("$PSCMSM2,021500.00,A,DP,2,,120.0,9*", {"port_side": ["PSCMSM2/DP/2"]}, {"door_depth_port_m": 120}),
        ("$PSCMSM2,021500.00,A,DST,1,,88.0,9*", {"door_spread": "PSCMSM2/DST"}, {"door_spread_m": 88}),
        ("$PSCMSM2,021500.00,A,TSP,1,Y,3.0,9*", {}, {}),
        ("$PSCMSM2,021500.00,A,TSP,1,Y,3.0,9*", {"flow_unit": "kn"}, {"net_flow_along_m_s": 3 * KN}),
        ("ST,GS,+0005200kg", {"starboard_side": ["WEIGHT"]}, {"warp_tension_starboard_n": 5200 * KG}),
        ("$SCWTP,5.1,T*", {"starboard_side": ["$SCWTP"]}, {"warp_tension_starboard_n": 5.1 * TONNE}),
        ("$SCWTP,5.1,T*", {"ignore": ["SCWTP"]}, {}),
        ("$SCWLP,611.0,M,0.5,M*", {"ignore": ["warp_speed_port_m_s"]}, {"warp_length_port_m": 611}),
        ("$SDDBT,,f,200.0,M,,F*", {"transducer_depth_m": 5}, {"seabed_depth_m": 205}),
        ("$SDDPT,200.0,-1.0*", {"transducer_depth_m": 5}, {"seabed_depth_m": 205}),
        ("$SDDPT,200.0,4.0*", {"transducer_depth_m": 5}, {"seabed_depth_m": 204}),
        ("$SDDBT,,f,0.0,M,,F*", {"transducer_depth_m": 5}, {"seabed_depth_m": None}),
        ("$SDDBS,,f,3.0,M,,F*", {"min_seabed_m": 3}, {"seabed_depth_m": None}),
        ("$YXXDR,A,4.0,D,ROLL*", {"scale": {"roll_deg": -1}, "offset": {"roll_deg": 1}}, {"roll_deg": -3}),
        ("@SSTPP,1200,M,355,P,0125,M,23", {"marks_are_schools": True}, {"school_depth_m": 125}),
        (
            "$ERXDR,G,640.5,,POWER,G,7,,OTHER*",
            {"xdr": {"POWER": {"quantity": "shaft_power_w", "scale": 1000}}},
            {"shaft_power_w": 640_500},
        ),
        (
            "@IIHFB,21.0,M,66.0,M",
            {"height_from": "footrope"},
            {"net_opening_m": 21, "headrope_to_seabed_m": 87, "footrope_to_seabed_m": 66},
        ),
        (
            lci90("RD,5.3,60.0,1000.0,"),
            {"winch_length_unit": "ft", "winch_tension_unit": "t"},
            {"winch_tension_n": 5.3 * TONNE, "winch_speed_m_s": 0.3048, "winch_length_m": 304.8},
        ),
    ],
)
def test_a_link_settles_what_the_wire_leaves_open(text, dialect, expected):
    assert_values(decoded(text, **dialect), expected)


def test_wing_command_round_trip():
    line = command_sentence(WingCommand(7, -4.5, -0.001))
    assert line.encode() == wire("$PTWGC,7,-4.50,0.00*")
    assert parse_command(line) == parse_command(line.encode() + b"\r\n") == (7, -4.5, 0)


@pytest.mark.parametrize(
    "text",
    [
        "$PTWGC,7,1,1",
        "$PTWGC,7,1,1*00",
        "$PTWGC,7,nan,1*",
        "$PTWGC,7,,1*",
        "$PTWGC,-7,1,1*",
        "$PTWGC,7,1*",
        "$PTWGS,7,1,1*",
    ],
)
def test_a_drive_obeys_only_an_intact_command(text):
    assert parse_command(wire(text)) is None


def test_a_command_that_is_no_angle_is_never_written():
    with pytest.raises(ValueError, match="not an angle"):
        command_sentence(WingCommand(1, float("nan"), 0))


def test_a_drive_with_a_dead_angle_sensor_still_reports_its_fault():
    found = decoded(status_sentence(3, None, 2.0, DriveState.FAULT, 0x08))
    assert list(found.values()) == [None, 2, DriveState.FAULT, 8, 3]


@pytest.mark.parametrize(
    "tail",
    ["1,2,2,R,00", "1,nan,2,R,00*", "1,2,inf,R,00*", "1,2,999,R,00*", "1,2,2,X,00*", "1,2,2,R,0*", "x,2,2,R,00*"],
)
def test_a_doubtful_drive_status_is_refused_whole(tail):
    decoder = Decoder()
    assert (decoder.decode(wire(f"$PTWGS,{tail}")), decoder.refusals.total()) == ([], 1)
