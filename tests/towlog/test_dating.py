"""Each stretch of a recording gets its own date, or a message."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from tests.decoders.samples import wire
from trawlwing.drivers.dating import text_of
from trawlwing.drivers.stretches import Surveyor, periods
from trawlwing.files.dates import DateOrder

DEPTH = "@IIDBS,,,80.0,M,,"
MARCH = datetime(2026, 3, 4, 10, 0, tzinfo=UTC)
ROLLOVER = timedelta(weeks=1024)


def logged(when, form="%Y-%m-%dT%H:%M:%SZ"):
    return [f"{when:{form}} {DEPTH}"]


def gps(when):
    return [DEPTH, wire(f"$GPRMC,{when:%H%M%S}.00,A,3506.000,N,12903.000,E,3.5,72.0,{when:%d%m%y},,,A*").decode()]


def receiver(when, zone_h=-3.5):
    """It keeps ship's time, and passes on the hour of a GPS."""
    local = when + timedelta(hours=zone_h)
    return [f"$GPGLL,,,,,{when:%H%M%S},A", DEPTH, wire(f"$PSCMZDA,{local:%H%M%S}.00,{local:%d,%m,%Y},00,00*").decode()]


def recording(write, start, seconds=100, **options):
    return [line for second in range(seconds) for line in write(start + timedelta(seconds=second), **options)]


@pytest.fixture
def survey(tmp_path):
    with closing(Surveyor()) as surveyor:

        def run(lines, name="tow.log", **settings):
            vars(surveyor).update(settings)
            (tmp_path / name).write_text("\n".join(lines))
            return surveyor.survey(tmp_path / name)

        yield run


def spans(stretches):
    """The start of each period to the nearest minute, and its length in tens of seconds."""
    found = periods(stretches, 1800)
    return [(text_of(one.start_utc_s + 30), round(one.end_utc_s - one.start_utc_s, -1)) for one in found]


@pytest.mark.parametrize("write", [logged, gps, receiver])
@pytest.mark.parametrize("apart_h", [2.2, 14, 24, 72, 16 * 24, 400 * 24, -3.2, -24, -16 * 24])
def test_recordings_keep_their_dates_joined_or_apart(survey, write, apart_h):
    starts = [MARCH, MARCH + timedelta(hours=apart_h)]
    first, second = (recording(write, start) for start in starts)
    expected = [(f"{start:%Y-%m-%d %H:%M}", 100) for start in sorted(starts)]
    assert spans(survey(first + second)) == expected
    assert spans(survey(first, "a.log") + survey(second, "b.log")) == expected


def test_recordings_of_different_instruments_joined(survey):
    joined = recording(receiver, MARCH) + recording(gps, MARCH + timedelta(days=9))
    assert spans(survey(joined)) == [("2026-03-04 10:00", 100), ("2026-03-13 10:00", 100)]


@pytest.mark.parametrize(
    "lines",
    [
        recording(gps, MARCH, 50) + recording(gps, MARCH + timedelta(seconds=50) - ROLLOVER, 50),
        recording(logged, MARCH, 50) + recording(logged, MARCH + timedelta(seconds=50, hours=-1), 50),
        recording(receiver, MARCH, 50) + recording(receiver, MARCH + timedelta(seconds=50), 50, zone_h=-2.5),
        recording(gps, MARCH, 50) + gps(MARCH + timedelta(days=40)) + recording(gps, MARCH + timedelta(seconds=50), 50),
        recording(logged, MARCH) * 2,
    ],
    ids=["rollover", "summer time ends", "ship's time changes", "one wild date", "joined to itself"],
)
def test_a_clock_that_misbehaves_does_not_split_or_stretch_a_recording(survey, lines):
    assert spans(survey(lines)) == [("2026-03-04 10:00", 100)]


def test_files_merge_by_time_and_one_that_continues_another_is_its_link(survey, caplog):
    sonde = [survey(recording(logged, MARCH + timedelta(seconds=at), 2), f"part{at}.log")[0] for at in (3, 5)]
    old_gps = survey([gps(MARCH + timedelta(seconds=at) - ROLLOVER)[1] for at in (0, 2, 4)], "gps.nmea")
    (period,) = periods([*sonde, *old_gps], 1800)
    links = [(line.t, line.link[0]) for line in period.lines()]
    assert links == [(0, "g"), (2, "g"), (3, "p"), (4, "g"), (4, "p"), (5, "p"), (6, "p")]
    assert len({line.link for line in period.lines()}) == 2
    assert "1,024 weeks behind" in caplog.text


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%d/%m/%Y %H:%M:%S", datetime(2026, 3, 19, 10)),
        ("%m/%d/%Y,%I:%M:%S %p", datetime(2026, 3, 19, 15)),
        ("%d.%m.%Y %H:%M:%S", datetime(2026, 3, 4, 10)),
        ("%d-%b-%Y %H:%M:%S", datetime(2026, 3, 4, 10)),
        ("[%a %b %d %H:%M:%S.000 %Y]", datetime(2026, 3, 4, 10)),
        ("%y+%j:%H:%M:%S", datetime(2026, 3, 4, 10)),
        ("%m/%d/%Y %H:%M:%S", datetime(2026, 3, 4, 23, 59)),  # midnight settles it
    ],
)
def test_a_date_that_has_one_reading(survey, form, start):
    assert spans(survey(recording(logged, start, form=form))) == [(f"{start:%Y-%m-%d %H:%M}", 100)]


def test_an_ambiguous_date_is_settled_by_a_sentence_or_an_option_and_never_guessed(survey):
    lines = recording(logged, MARCH, form="%m/%d/%Y %H:%M:%S")
    (stretch,) = survey(lines)
    assert stretch.start_utc_s is None
    assert "line 1 could be 2026-04-03 (--date-order dmy) or 2026-03-04 (--date-order mdy)" in stretch.doubt
    assert spans(survey([f"03/04/2026 10:00:00 {gps(MARCH)[1]}", *lines])) == [("2026-03-04 10:00", 100)]
    assert spans(survey(lines, order=DateOrder.DMY)) == [("2026-04-03 10:00", 100)]


def test_a_recording_with_only_times_of_day(survey, caplog):
    lines = recording(logged, MARCH, form="%H:%M:%S")
    assert survey(lines)[0].start_utc_s is None
    assert spans(survey(lines, "net_20250102.log")) == [("2025-01-02 10:00", 100)]
    assert "the day in its name" in caplog.text
    assert spans(survey(lines, given_utc_s=86_400.0)) == [("1970-01-02 10:00", 100)]


def test_a_ships_clock_half_a_day_off_gets_a_message(survey, caplog):
    survey(recording(receiver, MARCH, zone_h=13))
    assert "may be a day out" in caplog.text
