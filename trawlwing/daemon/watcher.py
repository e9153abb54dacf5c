"""What systemd does on Linux: starts the daemon, starts it again after a crash, and keeps its journal."""

import logging
import os
import subprocess
import sys
import threading
import webbrowser
from logging.handlers import RotatingFileHandler
from pathlib import Path

WATCHED = "TRAWLWING_WATCHED"  # in the daemon's environment
READY = "Bridge display: "
ENDED = "The daemon ended with status"
_FIRST_PAUSE_S = 2.0
_LONGEST_PAUSE_S = 30.0  # between starts that fail, each of which takes a core for some seconds
_JOURNAL_BYTES = 5_000_000


class Watcher:
    def __init__(self, config: Path, journal: Path) -> None:
        self._config, self._journal_path = config, journal
        self._journal = logging.Logger("journal")
        handler = RotatingFileHandler(journal, maxBytes=_JOURNAL_BYTES, backupCount=1, encoding="utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d"))
        self._journal.addHandler(handler)
        self._shown: set[str] = set()

    def run(self, stopping: threading.Event) -> None:
        """Whatever sets `stopping` must tell the daemon too. Any other end of it is taken for a crash."""
        pause_s = _FIRST_PAUSE_S
        while not stopping.is_set():
            status, was_ready = self._run_daemon()
            self._journal.info("%s %d", ENDED, status)
            if not was_ready and not stopping.is_set():
                self._show(self._journal_path.as_uri())  # there is no window, and no display, to say why
            pause_s = _FIRST_PAUSE_S if was_ready else min(2 * pause_s, _LONGEST_PAUSE_S)
            stopping.wait(pause_s)

    def _run_daemon(self) -> tuple[int, bool]:
        was_ready = False
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "trawlwing", "run", "--config", self._config],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {WATCHED: "1"},
            encoding="utf-8",
            errors="replace",
        ) as daemon:
            assert daemon.stdout is not None
            for line in daemon.stdout:
                self._journal.info("%s", line.rstrip())
                if line.startswith(READY):
                    was_ready = True
                    self._show(line.removeprefix(READY).strip())
        return daemon.returncode, was_ready

    def _show(self, address: str) -> None:
        """Once: after a restart, the open page connects again by itself."""
        if address not in self._shown:
            self._shown.add(address)
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
