"""`tows import`, and reading a season back out."""

import csv
import io
import json
import shutil
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import trawlwing
from tests.decoders.samples import wire
from tests.towlog.bridge import NOON_S, TOWING, Bridge, sql
from trawlwing.cli import replay
from trawlwing.cli.tows import app
from trawlwing.errors import InputError
from trawlwing.towlog import database, importer
from trawlwing.towlog.logbook import Logbook

ROLL = "gear_door_roll_port_deg:MPMSD/T/PD/23"


def record(path, day, seconds=range(120)):
    lines = []
    for second in seconds[::2]:
        when = datetime(2026, 3, day, 2) + timedelta(seconds=second)
        fix = f"$GPRMC,{when:%H%M%S},A,60{day:02}.000,N,005{second / 1000:06.3f},E,3.5,90.0,{when:%d%m%y},,,A*"
        sentences = [wire(fix).decode(), f"@IIDBS,,,{60 + day + second % 7 / 10},M,,"]
        sentences += [wire("$MPMSD,T,PD,23,ROL,d,12.50*").decode()] * (second % 10 == 0)
        lines += [f"{when:%Y-%m-%dT%H:%M:%S}Z {sentence}\n" for sentence in sentences]
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(lines))
    return path


def tows(folder, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--data-dir", str(folder)], catch_exceptions=False)


def outcomes(folder, *arguments):
    return [
        (tow["tow"], tow["outcome"]) for tow in json.loads(tows(folder, "import", *arguments, "--json").stdout)["tows"]
    ]


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout_bytes.decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for name, day in (("z/net.log", 3), ("a/net.log", 19), ("net.log", 11), ("copy.log", 11)):
        record(folder / name, day)
    (folder / "readme.txt").write_text("The March survey")
    (folder / "undated.nmea").write_text("@IIDBS,,,80.0,M,,\n" * 50)
    return folder


@pytest.fixture(scope="module")
def season(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("season") / "new"
    said = tows(folder, "import", files).stderr
    assert "readme.txt holds no sentences" in said
    assert "undated.nmea: it states no date" in said
    Logbook(folder).set_catch(2, "Herring", 1200)
    return folder


def test_each_tow_comes_in_once_on_its_date_and_marked(files, season):
    assert outcomes(season, files / "a", files / "copy.log") == [(2, "already there"), (3, "already there")]
    found = trawlwing.open_logbook(season).tows()
    assert [(tow["started_utc"][:13], tow["imported"]) for tow in found] == [
        (f"2026-03-{day:02}T02", True) for day in (3, 11, 19)
    ]
    assert [tow["mean_net_depth_m"] for tow in found] == pytest.approx([63, 71, 79], abs=1)
    assert Logbook(season).undelivered()[0]["id"] == 2  # only the one with a catch entered
    assert CliRunner().invoke(replay.app, [str(season), "--tow", "2"]).stdout.startswith("Run 2: reproduced exactly")


def test_its_report_says_where_its_dates_are_from_and_why_it_ends(season):
    page = tows(season, "report", 1, "-o", "-").stdout
    assert all(words in page for words in ("Dates are from the recording", "the recording ends", "net.log"))
    assert not any(words in page for words in ("by hand", "bridge PC"))


def test_a_file_that_cannot_be_dated_is_refused_and_makes_no_log(files, tmp_path):
    with pytest.raises(InputError, match="Give one with --date"):
        tows(tmp_path, "import", files / "undated.nmea")
    assert list(tmp_path.iterdir()) == []


def test_the_parts_of_a_tow_become_one_in_any_order_and_keep_what_was_entered(tmp_path):
    first, middle, last = (record(tmp_path / f"{at}.log", 3, range(at, at + 200)) for at in (0, 200, 400))
    book = Logbook(tmp_path)
    assert outcomes(tmp_path, last) + outcomes(tmp_path, first) == [(1, "added"), (2, "added")]
    for number in (1, 2):
        book.add_note(number, f"Note {number}", "test")
        book.set_catch(number, "cod", 100)
    assert outcomes(tmp_path, middle) + outcomes(tmp_path, first) == [(1, "completed"), (1, "already there")]
    (tow,) = book.tows()
    assert (tow["catch_kg"], len(tow["notes"]), tow["duration_s"]) == (200, 2, pytest.approx(580, abs=20))
    assert sum(1 for run in book.runs() for _ in book.lines(run)) == 3 * len(first.read_text().splitlines())


def test_beside_a_daemon_in_mid_tow_and_stopped_half_way(files, tmp_path, monkeypatch):
    put_tow, calls = importer._put_tow, []

    def stopped_at_the_second(*arguments):
        calls.append(put_tow(*arguments))
        if len(calls) == 2:
            raise KeyboardInterrupt
        return calls[-1]

    monkeypatch.setattr(importer, "_put_tow", stopped_at_the_second)
    with Bridge(tmp_path) as bridge:
        book = bridge.run(50, **TOWING).settle()
        assert tows(tmp_path, "import", files).exit_code != 0
        assert (len(book.tows()), len(book.runs())) == (2, 2)
        bridge.run(50, **TOWING).settle()
        assert outcomes(tmp_path, files) == [(2, "already there"), (3, "added"), (4, "added")]
        bridge.whole_tow(50)
        assert bridge.log.conditions() == []
    assert [row["t"] for row in book.states(book.tow())] == list(range(1, 151))  # and `last` is the ship's own
    for tow in book.tows():
        assert sum(1 for _ in book.states(tow)) == tow["last_tick"] - tow["first_tick"] + 1


def test_a_daemon_starts_on_an_imported_log_and_its_own_tow_is_not_doubled(season, tmp_path):
    shutil.copytree(season, tmp_path, dirs_exist_ok=True)
    with Bridge(tmp_path, NOON_S) as bridge:
        for second in range(100):
            bridge.tick(lines=[b"@IIDBS,,,%.1f,M,," % (80 + second % 7 / 10)], **TOWING)
    assert sql(tmp_path, "SELECT first_tick FROM tows WHERE id = 4") == [(1,)]
    tows(tmp_path, "export", 4, "-o", tmp_path / "own.log")
    assert outcomes(tmp_path, tmp_path / "own.log") == [(4, "already there")]


def test_several_tows_export_together(season):
    rows = table(tows(season, "export", "--from", "2026-03-11", "--drop-empty"))
    assert {row["tow"] for row in rows} == {"2", "3"}
    assert {row[ROLL] for row in rows} == {"", "12.5"}
    assert all(any(row[name] for row in rows) for name in rows[0])
    assert "wing_port_deg" in table(tows(season, "export", "1,3"))[0].keys() - rows[0].keys()
    (catch,) = table(tows(season, "export", "all", "--table", "catch"))
    assert (catch["tow"], catch["species"], catch["weight_kg"]) == ("2", "Herring", "1200.0")
    whole = json.loads(tows(season, "export", "2-9", "--format", "json").stdout)["tows"]
    assert [(one["tow"]["id"], one["states"][0]["tow"]) for one in whole] == [(2, 2), (3, 3)]
    gpx = ElementTree.fromstring(tows(season, "export", 3, 1, "--format", "gpx").stdout_bytes)
    assert [track[0].text for track in gpx if "ship" in track[0].text] == ["Tow 3, ship", "Tow 1, ship"]


def test_python_reads_what_the_commands_show_and_writes_nothing(season):
    before = (season / database.FILE_NAME).read_bytes()
    book = trawlwing.open_logbook(str(season))
    assert book.tows(2) == [json.loads(tows(season, "show", 2, "--json").stdout)["tow"]]
    assert [tow["id"] for tow in book.tows(since=date(2026, 3, 4), until="2026-03-11")] == [2]
    states = book.states()
    assert (len({len(column) for column in states.values()}), set(states["tow"])) == (1, {1, 2, 3})
    assert states.keys() == set(book.columns())
    chosen = book.states([3], ["net_depth_m", ROLL])
    assert list(chosen) == ["tow", "net_depth_m", ROLL]
    assert chosen["net_depth_m"] == states["net_depth_m"][states["tow"].index(3) :]
    (catch,) = book.catch()
    assert catch["kg_per_hour"] == pytest.approx(1200 / catch["towing_s"] * 3600)
    assert (season / database.FILE_NAME).read_bytes() == before
    with pytest.raises(InputError, match="Did you mean 'net_depth_m'"):
        book.states(1, ["netdepth_m"])
    with pytest.raises(InputError, match="has no tow 9"):
        book.alerts([1, 9])
    with pytest.raises(InputError, match="no tow log"):
        trawlwing.open_logbook(season / "absent")


def test_a_read_only_copy_with_a_journal_and_no_index_opens_whole(tmp_path, monkeypatch):
    copy = tmp_path / "copy"
    with Bridge(tmp_path / "live") as bridge:
        bridge.whole_tow(20)
        shutil.copytree(tmp_path / "live", copy, ignore=shutil.ignore_patterns("*-shm"))
    before = {path.name: path.read_bytes() for path in copy.iterdir()}
    monkeypatch.setattr(database, "_writable", lambda _: False)  # permissions do not bind root
    assert len(trawlwing.open_logbook(copy).states()["tow"]) == 20
    assert {path.name: path.read_bytes() for path in copy.iterdir()} == before
