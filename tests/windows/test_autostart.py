import json
import signal
from urllib.request import urlopen

import psutil
import pytest

from tests.daemon.processes import until
from tests.links.ports import free_port
from tests.windows.test_daemon import listening
from tests.windows.wine import PACKED, on_windows

RUN_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run"


def daemons(home):
    wanted = on_windows(home / "boat.toml")
    commands = ((each, " ".join(each.info["cmdline"] or [])) for each in psutil.process_iter(["cmdline"]))
    return [each for each, command in commands if " run --config " in command and wanted in command]


@pytest.fixture
def browser(wine, home):
    """The environment that names a browser, which only notes its address; and those notes."""
    script, notes = wine.folder / "browser.py", wine.folder / "opened"
    script.write_text(f"import sys\nprint(sys.argv[1], file=open({on_windows(notes)!a}, 'a'), flush=True)")
    notes.write_text("")
    yield {"BROWSER": f"'{on_windows(PACKED / 'python.exe')}' '{on_windows(script)}' %s"}, notes
    wine.cli("autostart", "off")


def test_it_starts_opens_the_display_comes_back_after_a_crash_and_is_undone(wine, home, browser):
    env, opened = browser
    number = free_port()
    address, (config, _) = f"http://127.0.0.1:{number}/", listening(home, f"[web]\nport = {number}")
    journal = wine.data_dir / "journal.txt"

    assert address in wine.cli("autostart", "on", "--config", config, env=env)
    assert "pythonw.exe" in wine.run("reg", "query", RUN_KEY, "/v", "Trawlwing")
    until(lambda: opened.read_text().split() == [address], "the display to be opened")
    until((wine.data_dir / "running").exists, "the mark of a run, in the user's own folder")

    (daemon,) = daemons(home)
    daemon.send_signal(signal.SIGKILL)
    until(lambda: journal.read_text().count("Bridge display") > 1, "a second start", 300)
    with urlopen(f"{address}api/state") as state:
        assert "restarted" in [alert["id"] for alert in json.load(state)["alerts"]]
    assert "on, and running" in wine.cli("autostart", "status")

    wine.cli("autostart", "off")
    assert journal.read_text().endswith("ended with status 0\n")
    until(lambda: not daemons(home), "the daemon to end")
    assert "off, and not running" in wine.cli("autostart", "status", status=1)
    wine.run("reg", "query", RUN_KEY, "/v", "Trawlwing", status=1)
    assert opened.read_text().split() == [address]
