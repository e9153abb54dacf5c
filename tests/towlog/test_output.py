"""Exports, the report and the commands, on a tow whose notes try to be markup and formulas."""

import asyncio
import csv
import io
import json
import shutil
from contextlib import aclosing
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from playwright.async_api import async_playwright
from typer.testing import CliRunner

from tests.decoders.recorded import read_recording
from tests.towlog.bridge import ON_DECK, TOWING, Bridge, sql
from trawlwing.catalogue import entries
from trawlwing.cli.tows import app
from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import ModeOrder
from trawlwing.errors import InputError
from trawlwing.monitors.report import DoorReport, PowerReport, Report, StabilityReport, lacks
from trawlwing.towlog.jobs import Exporter
from trawlwing.towlog.output import charts
from trawlwing.towlog.output.figures import Wording, position
from trawlwing.towlog.output.plots import thinned
from trawlwing.towlog.output.tables import as_text

MARKUP = '<img src=x onerror="document.title=1"></td>{{ 7*7 }}&amp; 고등어'
FORMULA = '=HYPERLINK("x","y");@SUM(1)'
NOISE = b"$SDDPT,\xff\x00412"
GPX = "{http://www.topografix.com/GPX/1/1}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Tow 1 crosses the 180th meridian at its 100th second. Tow 2 has no position."""
    folder = tmp_path_factory.mktemp("log")
    alert = Alert("log", Priority.ALARM, AlertState.ACTIVE, Message("log.full", {"folder": MARKUP}), 1.0)
    report = Report(
        DoorReport(missing=lacks("spread")),
        PowerReport(shaft_w=4e5, fuel_l_h=100.0, assumed=True),
        StabilityReport(gm_m=0.7, gm_low_m=0.6, gm_high_m=0.8),
    )
    with Bridge(folder, vessel=MARKUP) as bridge:
        for second in range(200):
            east_deg = (179.99005 + second / 1e4 + 180) % 360 - 180
            place = {"latitude_deg": -45.5, "longitude_deg": east_deg}
            bridge.tick(
                lines=[NOISE, b"$HEHDT,%d,T" % second],
                orders=[(ModeOrder(mode="school", min_depth_m=91.44), MARKUP)] if second == 30 else [],
                report=report,
                alerts=(alert,) if 50 <= second < 60 else (),
                **TOWING | place | {f"net_{name}": value for name, value in place.items()},
                wing_port_deg=-4.5,
                mouth_height_m=20.0,
            )
        book = bridge.run(61, **ON_DECK).whole_tow(20)
    book.add_note(1, FORMULA, "web")
    book.add_note(1, MARKUP, "web")
    book.set_catch(1, "-2+3", 1500)
    return folder


def tows(folder, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--data-dir", str(folder)], catch_exceptions=False)


def table(result):
    assert result.stdout_bytes.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(result.stdout_bytes.decode("utf-8-sig"))))


def test_list_and_show(folder):
    listed = tows(folder, "list", "--depth-unit", "fm").stdout.splitlines()
    assert listed[1].split()[:10] == ["1", "2026-06-01", "12:00", "0:03:19", "55", "fm", "55", "fm", "–", "1500"]
    assert [tow["id"] for tow in json.loads(tows(folder, "list", "--json", "--last", 1).stdout)] == [2]
    shown = tows(folder, "show", 1).stdout
    for text in (FORMULA, "45°30.00′S 179°59.40′E", "Follow a school, below 91 m", "Alarm", "the disk is full"):
        assert text in shown
    assert json.loads(tows(folder, "show", "--json").stdout)["tow"]["id"] == 2


def test_csv_has_a_row_a_tick_with_unknowns_blank_and_negatives_as_numbers(folder):
    rows = table(tows(folder, "export", 1))
    assert len(rows) == 200
    names = ("utc", "elapsed_s", "net_depth_m", "target_depth_m", "wing_port_deg", "power_shaft_w", "doors_missing")
    expected = ["2026-06-01T12:00:11.000Z", "10.0", "100.0", "", "-4.5", "400000.0", "Lacks the door spread"]
    assert [rows[10][name] for name in names] == expected


def test_formulas_stay_text_in_csv_and_are_unchanged_in_json(folder):
    first, _ = table(tows(folder, "export", "all"))
    assert first["notes"] == f'\'=HYPERLINK("x","y");\'@SUM(1)\n{MARKUP}'
    assert first["catch"] == "'-2+3: 1500 kg"
    assert (
        json.loads(tows(folder, "export", "all", "--format", "json").stdout)["tows"][0]["notes"][0]["text"] == FORMULA
    )


@pytest.mark.parametrize("start", ["=", "+", "-", "@", "\t", "\r", "  =", "＝"])
def test_every_start_of_a_formula_is_guarded(start):
    assert as_text(f"{start}1").startswith(f"'{start[0]}")
    assert as_text("2026-06-01, a=b") == "2026-06-01, a=b"


def test_json_is_the_whole_tow(folder, tmp_path):
    tows(folder, "export", 1, "-o", tmp_path / "tow.JSON")
    whole = json.loads((tmp_path / "tow.JSON").read_text())
    assert (whole["version"], whole["tow"]["catch_kg"]) == (1, 1500)
    assert [len(whole[part]) for part in ("states", "orders", "alerts")] == [200, 1, 2]


def test_tracks_break_at_the_180th_meridian_and_carry_the_depth(folder):
    ship, net = ElementTree.fromstring(tows(folder, "export", 1, "--format", "gpx").stdout_bytes)
    assert ship.findtext(f"{GPX}desc") == f"{FORMULA}\n{MARKUP}"
    assert [len(segment) for segment in net.findall(f"{GPX}trkseg")] == [20, 20]
    point = net.find(f".//{GPX}trkpt")
    assert (point.get("lat"), point.get("lon"), point.findtext(f"{GPX}ele")) == ("-45.500000", "179.990050", "-100.0")
    _, net = json.loads(tows(folder, "export", 1, "--format", "geojson").stdout)["features"]
    assert [part[0] for part in net["geometry"]["coordinates"]] == [[179.99005, -45.5], [-179.99995, -45.5]]
    assert net["properties"]["depths_m"] == [[100] * 20] * 2


def test_raw_lines_come_out_as_they_came_in(folder, tmp_path):
    expected = [line for second in range(200) for line in (NOISE, b"$HEHDT,%d,T" % second)]
    assert tows(folder, "export", 1, "--format", "nmea").stdout_bytes == b"\r\n".join([*expected, b""])
    tows(folder, "export", 1, "-o", tmp_path / "tow.log")
    read_back = list(read_recording(tmp_path / "tow.log"))
    assert [line.data for line in read_back] == expected
    assert [line.t for line in read_back[::2]] == pytest.approx(range(200), abs=0.002)


def test_what_is_pruned_is_owned_up_to(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    sql(tmp_path, "DELETE FROM states WHERE first_tick = 1")
    assert "of the 200 states of tow 1" in tows(tmp_path, "export", 1).stderr
    sql(tmp_path, "DELETE FROM lines")
    with pytest.raises(InputError, match="no raw lines of tow 1"):
        tows(tmp_path, "export", 1, "--format", "nmea")
    sql(tmp_path, "DELETE FROM states")
    page = tows(tmp_path, "report", 1, "-o", "-").stdout
    assert "The log holds 0 % of this tow" in page
    assert "1,500 kg" in page


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["show", "3"], "has no tow 3"),
        (["show", "1e3"], "is not a tow"),
        (["export", "1", "--format", "xls"], "Choose from csv"),
        (["export", "all", "--format", "gpx", "--table", "catch"], "is for csv and json"),
        (["export", "1", "7"], "has no tow 7"),
        (["export", "--from", "1.6.2026"], "Write it like 2026-03-19"),
        (["export", "--to", "2026-05-31"], "no tow started up to 2026-05-31"),
        (["export", "2", "--format", "gpx"], "no position"),
        (["export", "1", "-o", "{}/nowhere/tow.csv"], "cannot write"),
        (["export", "1", "--format", "csv", "-o", "{}/towlog.sqlite"], "will not be written over"),
    ],
)
def test_a_mistake_is_named(folder, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        tows(folder, *(argument.format(folder) for argument in arguments))


def test_entering_and_backing_up_from_the_command_line(folder, tmp_path):
    copy = tmp_path / "copy.db"
    tows(folder, "backup", copy)
    tows(copy, "note", "last", "Torn codend")
    assert "caught 12.5 kg in all" in tows(copy, "catch", 2, "cod", 12.5).stdout
    assert tows(copy, "list").stdout.rstrip().endswith("Torn codend")


def test_no_log_is_a_clear_error_and_makes_none(cli, tmp_path):
    result = cli("tows", "list", "--data-dir", tmp_path)
    assert (result.returncode, result.stderr) == (2, f"trawlwing: there is no tow log at {tmp_path}/towlog.sqlite\n")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", ["tows list --data-dir", "replay", "calibrate"])
def test_a_path_that_cannot_even_be_looked_at_is_a_clear_error(cli, tmp_path, command):
    """Permissions do not bind root, but a name that is too long fails in the same calls."""
    path = tmp_path / ("x" * 300)
    result = cli(*command.split(), path)
    assert (result.returncode, result.stderr) == (2, f"trawlwing: cannot use {path}: file name too long\n")


def test_thinning_keeps_a_peak_and_shows_a_hole():
    rows = [{"elapsed_s": t, "tension": 9 if t == 777 else 1} for t in range(20_000) if not 5000 < t < 5100]
    series = thinned(rows, ["tension"], 20_000)
    assert len(series["tension"]) < 1500
    assert np.nanmax(series["tension"]) == 9
    assert series["elapsed_s"][np.isnan(series["tension"])] == pytest.approx([5100], abs=30)


def test_every_chart_has_its_words_and_minutes_never_read_sixty():
    drawn = [chart for section in charts.sections(Wording()).values() for chart in section]
    keys = {chart.title_key for chart in drawn} | {curve.label_key for chart in drawn for curve in chart.curves}
    assert keys - set(entries()) == set()
    assert position(59.99999, -0.5) == "60°00.00′N 000°30.00′W"


async def fetch(folder, *request):
    return b"".join([chunk async for chunk in Exporter(folder).stream(*request)])


async def test_the_report_made_by_another_process_opens_in_chromium_with_notes_as_text(folder, tmp_path, program):
    (tmp_path / "tow.html").write_bytes(await fetch(folder, 1, "html", "ko", "fm"))
    async with async_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = await playwright.chromium.launch(executable_path=program("chromium"), args=quiet)
        page, asked = await browser.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        await page.goto((tmp_path / "tow.html").as_uri(), timeout=120_000)
        title, text = await page.title(), await page.inner_text("body")
        notes = await page.locator(".note").all_inner_texts()
        widths = dict(await page.evaluate("[...document.images].map(image => [image.alt, image.naturalWidth])"))
        await browser.close()
    assert (title, notes) == (f"예망 1 · {MARKUP}", [FORMULA, MARKUP])
    assert text.count(MARKUP) == 5  # the heading, a note, an order's origin, and an alert raised and cleared
    assert "report." not in text
    assert all(words in text for words in ("55 fm", "50 fm보다 깊게", "입력 없음: 전개판 간격", "추정값", "원형으로"))
    assert {name.split(" (")[0] for name in widths} >= {"수심", "날개 각도", "소해 용적", "항적", "축출력", "GM"}
    assert min(widths.values()) > 500
    assert [url for url in asked if not url.startswith("data:")] == [(tmp_path / "tow.html").as_uri()]


async def test_an_export_that_is_refused_says_why_and_one_that_is_dropped_leaves_no_process(folder):
    with pytest.raises(InputError, match=r"^\S+ has no tow 9$"):
        await fetch(folder, 9, "csv")
    before = set(psutil.Process().children())
    async with aclosing(Exporter(folder).stream(1, "json")) as chunks:
        assert (await anext(chunks)).startswith(b'{"version": 1')
        (child,) = set(psutil.Process().children()) - before
        assert child.nice() == 19
    await asyncio.to_thread(child.wait, 60)
    assert not child.is_running()
