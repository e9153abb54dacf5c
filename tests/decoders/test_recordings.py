import bz2
import gzip
import json
import lzma
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.decoders.invariants import check_log
from tests.decoders.recorded import read_recording
from tests.decoders.samples import wire
from trawlwing.drivers.log_file import read_log
from trawlwing.drivers.stretches import Surveyor
from trawlwing.errors import InputError

DEPTH = wire("$SDDPT,214.5,0.0*").decode()
LATE = datetime(2026, 3, 14, 23, 59, 58, tzinfo=UTC)


@pytest.fixture
def log(tmp_path):
    def write(content, name="tow.log"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode("latin-1"))
        return tmp_path / name

    return write


def at(seconds):
    return LATE + timedelta(seconds=seconds)


def fix(when):
    return wire(f"$GPRMC,{when:%H%M%S}.00,A,3506.000,N,12903.000,E,3.5,72.0,{when:%d%m%y},,,A*").decode()


def receiver(when):
    return wire(f"$PSCMZDA,{when:%H%M%S}.00,{when:%d,%m,%Y},00,00*").decode()


def times(path):
    return [line.t for line in read_recording(path)]


@pytest.mark.parametrize(
    "form",
    [
        "{t:%Y-%m-%dT%H:%M:%S.%f}Z {line}",
        "sounder {t:%Y-%m-%dT%H:%M:%S.%f}+09:00 {line}",
        "[{t:%Y-%m-%d %H:%M:%S}.{ms:03d}] {line}",
        "{t:%Y-%m-%d %H:%M:%S},{ms:03d}\t{line}",
        '{t:%Y-%m-%dT%H:%M:%S}.{ms:03d}Z,NMEA0183,,"{line}"',
        "DEP {t:%Y/%m/%d %H:%M:%S}.{ms:03d} EK60 {line}",
        "{t:%m/%d/%Y,%H:%M:%S}.{ms:03d},{line}",
        "{t:%d.%m.%y %I:%M:%S}.{ms:03d} {t:%p};{line}",
        "[{t:%a %b %d %H:%M:%S}.{ms:03d} {t:%Y}] {line}",
        "{t:%y+%j:%H:%M:%S}.{ms:03d} {line}",
        "{t:%H:%M:%S}.{ms:03d}: {line}",
        "{unix:.3f} {line}",
        "{unix_ms};N;{line}",
    ],
)
def test_loggers_times_across_midnight(log, form):
    moments = [at(seconds) for seconds in (0, 1.5, 2.25, 700, 701)]
    lines = [
        form.format(t=t, ms=t.microsecond // 1000, unix=t.timestamp(), unix_ms=round(t.timestamp() * 1000), line=DEPTH)
        for t in moments
    ]
    assert list(read_recording(log(lines))) == [(t, "tow", DEPTH.encode()) for t in (0, 1.5, 2.25, 700, 701)]


def test_a_tag_blocks_time(log):
    assert times(log([f"\\s:a,c:{1_700_000_000 + t}*00\\{DEPTH}" for t in (0, 3, 4)])) == [0, 3, 4]


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([0, 1, -3600, -3599, -3598], [0, 1, 1, 2, 3]),  # the clock is put back
        ([0, 1, 30_000, 3, 4], [0, 1, 1, 3, 4]),  # one wild value
        ([-40_000, 1, 2, 3], [0, 0, 1, 2]),
        ([0, 2, 1, 3], [0, 2, 2, 3]),
        ([0, 1, 2 + 1024 * 7 * 86_400, 3 + 1024 * 7 * 86_400], [0, 1, 2, 3]),
        ([0, 1, 100_000, 100_001], [0, 1, 100_000, 100_001]),  # a day in port
    ],
)
def test_a_loggers_clock_that_misbehaves(log, seconds, expected):
    assert times(log([f"{at(s):%Y-%m-%dT%H:%M:%S}Z {DEPTH}" for s in seconds])) == expected


def test_a_bare_log_with_two_clocks_midnight_a_bad_date_and_a_lost_gps(log):
    lines = []
    for second in range(4000):
        rollover = timedelta(weeks=1024 * (second > 1000))
        gps = DEPTH if 1500 < second < 2900 else fix(at(second - 500) - rollover)
        ships_time = at(second - 12_600 + 3600 * (second > 3500))
        lines += [gps, DEPTH, receiver(ships_time), DEPTH]
    assert times(log(lines)) == pytest.approx([index / 4 for index in range(len(lines))], abs=0.5)


def test_lines_are_not_spread_across_a_silence(log):
    found = times(log([line for second in (0, 1, 2, 600, 601, 602) for line in (fix(at(second)), DEPTH)]))
    assert found[4:7] == [2, 3, 600]


def test_a_log_without_any_clock_says_what_it_assumes(log, caplog):
    with closing(Surveyor()) as surveyor:
        (stretch,) = surveyor.survey(log([DEPTH, "$HEHDT,1,T"] * 3))
        assert [t for t, _ in stretch.read()] == [0, 0.5, 1, 1.5, 2, 2.5]
    assert "once a second" in caplog.text


TEXT = f"2026-03-14T02:15:00Z {DEPTH}\n\n@IIDBS,,,140.2,M,,\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n", " \t\n")),
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        *(pack(TEXT.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        gzip.compress(TEXT.replace("\n", "\r\n").encode("utf-16")),
        gzip.compress(TEXT.encode())[:-8],
        TEXT.encode() + b"\x1a",
    ],
    ids=lambda content: f"{len(content)}-bytes",
)
def test_a_log_as_it_is_really_saved(log, content):
    assert list(read_log(log(content, "saved"))) == list(read_log(log(TEXT.encode())))


def test_an_overlong_line_is_cut_and_the_next_is_read(log):
    first, second = read_log(log(["9" * 3_000_000, DEPTH]))
    assert (len(first.data), second.number, second.data) == (1025, 2, DEPTH.encode())


def test_an_endless_line_is_refused(log):
    with pytest.raises(InputError, match="line 1 runs on"):
        list(read_log(log(gzip.compress(b"9" * 10**7) * 20)))


def test_a_long_log_is_streamed(log):
    path = log(gzip.compress(f"{DEPTH}\n".encode() * 100_000) + b"\x1f\x8b damaged")
    assert len(list(islice(read_recording(path), 10))) == 10
    with pytest.raises(InputError, match="damaged archive"):
        list(read_log(path))


PIECES = [DEPTH, "\n", "\r", "2026-02-31T25:61:00Z ", "0001-01-01T00:00:00+14:00 ", "9999999999 ", "12:00:00 "]


@given(st.lists(st.sampled_from(PIECES) | st.integers(-(10**9), 10**9).map(lambda s: f"{fix(at(s))}\n"), max_size=40))
def test_time_never_falls_in_any_log(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.log"
    path.write_text("".join(pieces))
    check_log(path)


def test_decode(cli, log):
    lines = [wire("$PSCMSM2,021500.00,V,DP,1,H,319.00,3*").decode(), "", "$SDDPT,21", "$SDDPT,,0.0", "$GPGSV,1"]
    result = cli("decode", log(lines), "--refused")
    assert result.returncode == 0
    assert [json.loads(line) for line in result.stdout.splitlines()] == [
        {"line": 1, "quantity": "sonde_depth_m", "value": 319, "source": "PSCMSM2/DP/1"}
        | {"measured": False, "quality": 0.2},
        {"line": 4, "quantity": "seabed_depth_m", "value": None, "source": "SDDPT"},
    ]
    assert "line 3: cut short: '$SDDPT,21'" in result.stderr
    assert "1 refused\n  cut short: 1\n1 sound but not used\n  GPGSV: 1" in result.stderr


def test_decode_a_pipe_as_a_configured_link(cli, log):
    config = log(["[links.cell]", 'port = "/dev/ttyUSB0"', 'port_side = ["WEIGHT"]'], "boat.toml")
    result = cli("decode", "-", "--config", config, input="ST,GS,+0001000kg\r\n")
    assert json.loads(result.stdout) == {
        "line": 1,
        "quantity": "warp_tension_port_n",
        "value": 9806.65,
        "source": "WEIGHT",
    }


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such file"), (".", "directory"), ("tows", "a tow log")])
def test_decode_names_the_cause(cli, log, name, cause):
    result = cli("decode", log(b"SQLite format 3\0", "tows").parent / name)
    assert (result.returncode, cause in result.stderr, "Traceback" in result.stderr) == (2, True, False)
