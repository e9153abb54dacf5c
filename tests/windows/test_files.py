"""What users stored, and the commands that read and write files."""

import json
import shutil
import signal
from pathlib import Path

from tests.daemon.processes import ROOT, until
from tests.windows.test_daemon import listening
from tests.windows.wine import PACKED
from trawlwing.drivers.echo.simrad.writer import RawWriter
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.towlog.logbook import Logbook

DEPTH = b"@IIDBS,,,101.20,M,,\r\n"


def test_the_format_1_fixtures_open_as_on_linux_and_give_a_report_and_a_backup(wine, home, cli):
    stored = Path(shutil.copytree(ROOT / "tests/fixtures/format-1", home / "stored"))
    config = stored / "config.toml"
    assert "is sound" in wine.cli("run", "--config", config, "--check")
    for words in (("tows", "list", "--json"), ("tows", "export", 1, "--format", "csv", "--output", "-")):
        assert wine.cli(*words, "--data-dir", stored) == cli(*words, "--data-dir", stored).stdout != ""
    learned = ("learned", "show", "--config", config, "--json")
    assert json.loads(wine.cli(*learned)) == json.loads(cli(*learned).stdout)
    wine.cli("tows", "report", 1, "--data-dir", stored, "--output", home / "보고서.html")
    assert (home / "보고서.html").read_text().count("data:image/svg+xml") >= 2
    wine.cli("tows", "backup", home / "copy.sqlite", "--data-dir", wine.share("logs", stored))
    assert Logbook(home / "copy.sqlite").tows() == Logbook(stored).tows()


def test_a_damaged_log_is_set_aside_unchanged_and_a_new_one_begun(wine, home):
    (data := home / "data").mkdir()
    damaged = (ROOT / "tests/fixtures/format-1/towlog.sqlite").read_bytes()[:20_000]
    (data / "towlog.sqlite").write_bytes(damaged)
    with wine.daemon(data, "run", "--config", listening(home)[0]) as daemon:
        daemon.says("log.set_aside")
        until(lambda: json.loads(daemon.fetch("/api/tows/start", {}))["accepted"], "the new log to take a tow")
        assert daemon.stop(signal.SIGINT) == 0
    assert (data / "damaged-1/towlog.sqlite").read_bytes() == damaged
    assert daemon.logbook.tows()


def test_files_that_are_held_open(wine, home):
    trawler, sounder = Trawler(load_scenario("demo")), RawWriter(home / "echogram", raw_format="ek80")
    for _ in range(5):
        trawler.step()
        if ping := trawler.ping():
            sounder.write(ping)
    assert (
        wine.python(Path(__file__).with_name("held_files.py"), home, wine.share("data", home / "echogram"))
        == "passed\n"
    )


def test_the_other_commands(wine, home):
    stored = Path(shutil.copytree(ROOT / "tests/fixtures/format-1", home / "stored"))
    wine.cli("tows", "export", 1, "--format", "log", "--data-dir", stored, "--output", home / "tow.log")
    wine.cli("tows", "import", home / "*.log", "--data-dir", home / "season")  # cmd leaves the pattern to us
    assert len(Logbook(home / "season").tows()) == 1
    assert json.loads(wine.cli("lockstep", stdin=b'{"t": 1}\r\n'))["mode"] == "standby"


def test_the_packed_command_reads_a_pipe(wine):
    said = wine.run("cmd", "/c", PACKED / "trawlwing.cmd", "decode", "-", stdin=DEPTH)
    assert '"value": 101.2' in said
