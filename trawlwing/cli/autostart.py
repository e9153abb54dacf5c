"""`trawlwing autostart`: on Windows, start with the PC."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from trawlwing.cli.common import new_app
from trawlwing.errors import InputError
from trawlwing.system.startup import Startup, startup

app = new_app()
_TIMEOUT_S = 120.0  # a first start on an old PC, with a virus scanner reading every module
_LAST_LINES = 10


@app.callback()
def autostart() -> None:
    """On Windows: start the daemon and its display at sign-in, and start it again after a crash."""


@app.command()
def on(config: Annotated[Path, typer.Option(metavar="FILE", help="The configuration.")]) -> None:
    """Start now, and at each sign-in of this user. A daemon that autostart runs already is stopped first."""
    from trawlwing.daemon.config import load_for_running
    from trawlwing.daemon.watcher import ENDED, READY
    from trawlwing.files.atomic import write_atomically

    entry = startup()
    load_for_running(config)
    _stop(entry)
    _choice().parent.mkdir(parents=True, exist_ok=True)
    write_atomically(_choice(), str(config.absolute()))
    before = _journal_lines()
    entry.add(["-P", "-m", "trawlwing", "autostart", "watch"])

    def news() -> str:
        lines = _journal_lines()
        return "\n".join(lines[len(before) :] if len(lines) >= len(before) else lines)

    if not _wait(lambda: READY in news() or ENDED in news()) or READY not in (said := news()):
        entry.remove()
        _stop(entry)
        raise InputError(f"the daemon did not start, so autostart is off. It said:\n{news()}")
    print(READY + said.partition(READY)[2].splitlines()[0])
    print(f"Trawlwing now starts whenever you sign in. Its journal is {_journal()}")
    print("To undo this: trawlwing autostart off")


@app.command()
def off() -> None:
    """Stop the daemon that autostart runs, and start it no more. The log and the configuration stay."""
    entry = startup()
    entry.remove()
    _stop(entry)
    _choice().unlink(missing_ok=True)
    print("Autostart is off.")


@app.command()
def status() -> None:
    """Say whether it is on and running, with the end of the journal. The exit status is 1 unless it is both."""
    entry = startup()
    added, running = entry.is_added(), entry.is_running()
    print(f"Autostart is {'on' if added else 'off'}, and {'running' if running else 'not running'}.")
    if lines := _journal_lines():
        print(f"The end of {_journal()}:", *lines[-_LAST_LINES:], sep="\n  ")
    raise typer.Exit(0 if added and running else 1)


@app.command(hidden=True)
def watch() -> None:
    """What Windows starts at sign-in."""
    import threading

    from trawlwing.daemon.watcher import Watcher
    from trawlwing.system.processes import on_stop

    entry, stopping = startup(), threading.Event()
    if not entry.is_running():
        entry.on_switch(stopping.set)
        on_stop(entry.switch_off)
        Watcher(Path(_choice().read_text(encoding="utf-8")), _journal()).run(stopping)


def _stop(entry: Startup) -> None:
    entry.switch_off()
    if not _wait(lambda: not entry.is_running()):
        raise InputError("the daemon does not stop. End pythonw.exe in Task Manager, and try again")


def _wait(done: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _TIMEOUT_S
    while not (is_done := done()) and time.monotonic() < deadline:
        time.sleep(0.2)
    return is_done


def _choice() -> Path:
    """Holds the configuration's path, for which the sign-in entry may have no room."""
    return _journal().with_name("autostart.txt")


def _journal() -> Path:
    from trawlwing.system.disk import user_data_folder

    return user_data_folder() / "journal.txt"


def _journal_lines() -> list[str]:
    try:
        return _journal().read_text(encoding="utf-8", errors="replace").splitlines()
    except FileNotFoundError:
        return []
