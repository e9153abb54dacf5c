"""The parts of autostart that are the same on every system. tests/windows has the rest."""

import os
import subprocess
import sys
import threading

from tests.daemon.processes import until
from trawlwing.daemon import watcher


def test_on_linux_autostart_points_to_systemd(cli):
    refusal = cli("autostart", "off")
    assert (refusal.returncode, "systemd" in refusal.stderr) == (2, True)


def test_a_watched_daemon_that_stops_ticking_says_where_and_ends():
    script = "from trawlwing.daemon import notify as n; n._HUNG_S = 0.1; n.Notifier().alive(''); n.os.read(0, 1)"
    options = {"env": os.environ | {watcher.WATCHED: "1"}, "stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **options) as hung:
        assert hung.wait(200) == 1
        assert b"Timeout" in hung.stderr.read()


def test_a_start_that_fails_shows_the_journal_with_its_cause(tmp_path, monkeypatch):
    journal, stopping, shown = tmp_path / "journal.txt", threading.Event(), []
    monkeypatch.setattr(watcher.webbrowser, "open", lambda address: (shown.append(address), stopping.set()))
    watcher.Watcher(tmp_path / "gone.toml", journal).run(stopping)
    assert until(lambda: shown, "the journal to be shown") == [journal.as_uri()]
    assert "gone.toml: no such file" in journal.read_text()
