import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.echo.invariants import read_anything
from tests.echo.scenes import ping, raw_bytes, read_pings
from trawlwing.drivers.echo.simrad.datagrams import MAX_DATAGRAM_BYTES, datagram
from trawlwing.drivers.echo.simrad.ek60_writer import configuration_datagram, ping_datagram
from trawlwing.drivers.echo.simrad.reader import RawReader
from trawlwing.drivers.echo.simrad.writer import RawWriter
from trawlwing.errors import InputError

PINGS = [ping(t, 30, range_m=50, step_m=0.5) for t in range(6)]
DATA = raw_bytes(PINGS)
THIRD = len(raw_bytes(PINGS[:2]))


def reader():
    return RawReader("test.raw")


@pytest.mark.parametrize(
    ("frequency_hz", "expected_db"),
    [(18e3, [-80.841, -34.319, -106.529]), (38e3, [-100.510, -15.281, -76.032]), (2e5, [-111.758, -28.258, -88.555])],
)
def test_sv_agrees_with_echopype(shared, frequency_hz, expected_db):
    pings = list(read_pings(shared / "data/echo/DY1201_EK60-D20120214-T231011.raw", frequency_hz))
    assert len(pings) == 136
    assert pings[5].sv_db[[100, 260, 500]] == pytest.approx(expected_db, abs=0.001)


@given(st.integers(1, 900))
def test_what_is_written_is_read_back_in_pieces_of_any_size(size):
    raw = reader()
    pings = [found.calibrate() for start in range(0, len(DATA), size) for found in raw.feed(DATA[start : start + size])]
    assert [found.t for found in pings] == list(range(6))
    assert pings[3].sv_db == pytest.approx(PINGS[3].sv_db, abs=0.01)
    assert (pings[3].top_m, pings[3].step_m) == pytest.approx((PINGS[3].top_m, PINGS[3].step_m))
    assert raw.datagrams.skipped_bytes == 0


@pytest.mark.parametrize("length", [0, 3, 40, 2**31 - 1, 2**32 - 1])
def test_a_bad_length_costs_one_ping_and_no_wait(length):
    raw = reader()
    pings = raw.feed(DATA[:THIRD] + struct.pack("<I", length) + DATA[THIRD + 4 :])
    assert [found.t for found in pings] == [0, 1, 3, 4, 5]
    assert raw.datagrams.skipped_bytes == len(ping_datagram(PINGS[2]))


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"\xff\xff\xff\x7fCON0", "length field says 2147483647"),
        (datagram(b"XML0", 0, b"<?xml"), "XML is damaged"),
        (b"$GPGGA,164026,5434", "does not begin"),
        (datagram(b"CON0", 0, bytes(512) + b"\xff\xff\xff\x7f"), "no whole transceiver"),
        (b"\x20\0\0\0" + DATA[4:], "damaged"),
    ],
)
def test_a_file_that_is_not_a_sounders_is_refused_from_its_first_bytes(data, reason):
    with pytest.raises(InputError, match=reason):
        reader().feed(data)


def test_a_length_that_runs_past_the_end_of_the_file_hides_no_later_ping():
    raw = reader()
    pings = raw.feed(DATA[:THIRD] + struct.pack("<I", 900_000) + DATA[THIRD + 4 : -1]) + raw.finish()
    assert [found.t for found in pings] == [0, 1, 3, 4]
    assert (raw.skipped()["damaged"], raw.skipped()["unfinished"]) == (1, 1)


def test_zeros_from_a_power_cut_are_damage_and_not_an_unfinished_record():
    raw = reader()
    assert len(raw.feed(DATA + bytes(500)) + raw.finish()) == 6
    assert (raw.skipped()["damaged_bytes"], raw.skipped()["unfinished"]) == (500, 0)


def test_endless_rubbish_is_not_kept():
    raw = reader()
    raw.feed(DATA)
    for _ in range(40):
        raw.feed((struct.pack("<I", MAX_DATAGRAM_BYTES) + b"RAW0" + bytes(992)) * 100)
        assert len(raw.datagrams.pending) <= MAX_DATAGRAM_BYTES + 8


@given(st.binary(max_size=300))
def test_noise_between_datagrams_loses_no_ping(noise):
    assert len(reader().feed(DATA[:THIRD] + noise + DATA[THIRD:])) == 6


@given(
    st.sampled_from([660, len(configuration_datagram(PINGS[0])) + 16, THIRD + 16]),
    st.lists(st.tuples(st.integers(0, 17), st.floats(width=32).map(struct.Struct("<f").pack) | st.binary(max_size=4))),
)
def test_any_values_in_the_fields_give_sane_pings_or_none(start, changes):
    data = bytearray(DATA)
    for field, value in changes:
        data[start + 4 * field : start + 4 * field + len(value)] = value
    assert read_anything(bytes(data)) <= len(PINGS)


def test_the_writer_keeps_few_small_files_also_over_a_restart(tmp_path):
    (tmp_path / "mine.raw").touch()
    for _ in range(2):
        writer = RawWriter(tmp_path, pings_per_file=2, keep_files=2)
        for each in PINGS:
            writer.write(each)
    mine, *files = sorted(tmp_path.iterdir())
    assert mine.name == "mine.raw"
    assert [[found.t for found in read_pings(file)] for file in files] == [[2, 3], [4, 5]]
