import subprocess
import sys
from struct import pack

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.decoders import bus
from tests.decoders.bus import DEPTH, MESSAGES, PLACE, SPARE, TEXT_FORMS, actisense, engine, fix, yacht_devices
from tests.decoders.invariants import check_gateway
from tests.decoders.matching import near
from tests.decoders.recorded import read_recording
from tests.decoders.samples import by_quantity
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.log_file import read_log
from trawlwing.drivers.nmea2000.actisense import AnyFramer
from trawlwing.drivers.nmea2000.messages import PGNS

CAPTURE = actisense(128267, DEPTH, timer_ms=27) + actisense(128267, DEPTH, timer_ms=2527)  # 27 is ESC


def heard(lines, **dialect):
    decoder = Decoder(Dialect(**dialect))
    return [reading for line in lines for reading in decoder.decode(line)], dict(decoder.refusals)


def binary(pgn, data):
    return AnyFramer().feed(actisense(pgn, data))


@pytest.mark.parametrize("form", [*TEXT_FORMS, binary])
def test_every_message_in_every_form(form):
    assert {pgn for pgn, _, _ in MESSAGES} == PGNS.keys()
    for pgn, data, expected in MESSAGES:
        readings, refusals = heard(form(pgn, data))
        assert (by_quantity(readings), refusals) == ({name: near(value) for name, value in expected.items()}, {})
        assert readings[0].source.startswith(f"N2K/35/{pgn}")


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_no_cut_gives_another_value(form):
    for pgn, data, _ in MESSAGES:
        lines = form(pgn, data)
        whole, _ = heard(lines)
        for at, line in enumerate(lines):
            for length in range(len(line)):
                assert heard([*lines[:at], line[:length], *lines[at + 1 :]])[0] in ([], whole), line[:length]


@pytest.mark.parametrize(
    ("pgn", "data"),
    [
        (129025, pack("<ii", 0x7FFFFFFF, 0x7FFFFFFF)),
        (129025, pack("<ii", 351_000_000, 0x7FFFFFFF)),
        (129025, SPARE * 8),
        (129029, fix(method=0)),
        (129029, fix(method=8)),
        (127250, SPARE * 8),
        (127257, SPARE * 8),
        (128259, SPARE * 8),
        (128267, SPARE * 8),
        (128267, pack("<BIh", 0, 0, 4500) + SPARE),
        (127488, SPARE * 8),
        (127489, engine(0x7FFF, 0x7F)),
        (127489, engine(-1, -1)),
    ],
)
def test_a_fill_is_unknown(pgn, data):
    assert {reading.value for reading in heard(yacht_devices(pgn, data))[0]} == {None}


def test_a_filled_offset_is_no_draught():
    [reading], _ = heard(yacht_devices(128267, pack("<BIh", 0, 21450, -1) + SPARE), transducer_depth_m=3)
    assert reading.value == 217.5


def test_a_simulated_fix_voids_the_same_devices_rapid_position_and_no_others():
    rapid = MESSAGES[0][:2]
    readings, _ = heard([*yacht_devices(129029, fix(8)), *yacht_devices(*rapid), *yacht_devices(*rapid, address=36)])
    assert [reading.value for reading in readings[2::2]] == [None, near(35.1)]


def test_each_address_and_engine_is_a_source_that_can_be_named():
    lines = [*yacht_devices(128267, DEPTH, 3), *yacht_devices(128267, DEPTH, 35), *yacht_devices(127489, engine(), 9)]
    assert [one.source for one in heard(lines, ignore=["N2K/3"])[0]] == ["N2K/35/128267", *["N2K/9/127489/1"] * 2]


def test_long_messages_may_interleave():
    senders = [yacht_devices(129029, fix(), address, sequence) for address, sequence in ((1, 0), (2, 0), (2, 1))]
    readings, refusals = heard(line for together in zip(*senders, strict=True) for line in together)
    assert (len(readings), refusals) == (6, {})


def test_a_long_message_that_lost_a_frame_is_counted_and_never_mixed_with_the_next():
    lost, whole = yacht_devices(129029, fix(method=0)), yacht_devices(129029, fix())
    readings, refusals = heard([*lost[:2], *lost[3:], *whole])
    assert (by_quantity(readings), refusals) == ({key: near(value) for key, value in PLACE.items()}, {"cut short": 1})


def test_a_pgn_that_nothing_reads_is_counted_without_its_destination():
    decoder = Decoder()
    assert decoder.decode(b"02:15:00.250 R 18EAFF23 00 EE 00") == []
    assert (decoder.refusals, decoder.sentences, decoder.heard["PGN59904"].used) == ({}, {"PGN59904": 1}, False)


def test_a_binary_stream_loses_only_its_damaged_frames_however_it_is_cut():
    sound = actisense(128267, pack("<BIh", 0x10, 0x0210, 0x0310) + SPARE, address=0x10)
    stream = sound[5:] + sound + sound[:9] + sound + sound.replace(b"\xff", b"\xfe") + sound
    for size in (1, 2, 7, len(stream)):
        framer = AnyFramer()
        lines = [line for at in range(0, len(stream), size) for line in framer.feed(stream[at : at + size])]
        readings, refusals = heard(lines)
        assert [(one.source, one.value) for one in readings] == [("N2K/16/128267", near(6.064))] * 3
        assert 2 <= sum(refusals.values()) <= 3  # the frame that we came in on may leave one more


@pytest.mark.parametrize(
    "log",
    [
        b"02:15:00.250 R 09F50B23 %b\r\n02:15:02.750 R 09F50B23 %b\r\n" % ((DEPTH.hex(" ").encode(),) * 2),
        b"(1773454500.25) can0 09F50B23#%b\n(1773454502.75) can0 09F50B23#%b\n" % ((DEPTH.hex().encode(),) * 2),
        b"\n".join([*bus.ikonvert(128267, DEPTH), bus.ikonvert(128267, DEPTH)[0].replace(b"481.7", b"484.2")]),
        CAPTURE,
        b"\x1b\x01\x03%b\x1b\x0a" % pack("<Q", 134_179_281_000_000_000) + CAPTURE.replace(b"\x1b", b"\x1b\x1b"),
    ],
    ids=["yacht devices", "candump", "ikonvert", "binary", "ebl"],
)
def test_a_log_is_timed_by_its_gateway(tmp_path, log):
    (tmp_path / "bus").write_bytes(log)
    lines = list(read_recording(tmp_path / "bus"))
    assert [line.t for line in lines] == [0, near(2.5)]
    assert [reading.value for reading in heard(line.data for line in lines)[0]] == [219, 219]


def test_real_engines_that_fill_with_all_ones_are_unknown(shared):
    lines = (line.data for line in read_log(shared / "data/nmea2000/dirona-actisense-serial.raw"))
    readings, refusals = heard(line for line in lines if b",127489," in line)
    assert (len(readings), {reading.value for reading in readings}, refusals) == (384, {None}, {})


def test_a_boat_with_no_bus_never_loads_its_package():
    program = "from trawlwing.drivers.decoder import Decoder; import sys; Decoder().decode(b'x'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "nmea2000" not in loaded


@given(st.lists(st.tuples(st.sampled_from(sorted(PGNS)), st.binary(max_size=50), st.binary(max_size=3)), max_size=8))
def test_any_data_keeps_the_invariants(messages):
    check_gateway(b"".join(actisense(pgn, data) + junk for pgn, data, junk in messages))
