"""The `trawlwing` command. Each command's module is imported only when it is called, so that help is quick."""

import os
import sys
import warnings
from importlib import import_module

from trawlwing import __version__
from trawlwing.errors import InputError
from trawlwing.system import console

# Each module in this package has a Typer named `app`.
_COMMANDS = {
    "On the boat": {
        "run": "Run the daemon.",
        "autostart": "On Windows, start the daemon and its display with the PC.",
        "doctor": "Listen to ports, say what is heard and write a configuration.",
        "rig": "Describe the gear, write a rig file and print its warp table.",
        "wing-test": "Stroke the wing drive on deck and measure it.",
        "tows": "List, import, export and report logged tows.",
        "learned": "Show or reset what was learned about a rig.",
    },
    "On the bench": {
        "demo": "Fly a simulated net onto a school, in the browser.",
        "simulate": "Serve a simulated trawler's devices on ports.",
        "bench": "Score controllers over seeded campaigns of simulated tows.",
        "lockstep": "Drive the core from another program, one JSON line a tick.",
    },
    "On recordings": {
        "decode": "Print the readings in a recorded log.",
        "replay": "Play a log through the core again.",
        "echo": "Find the seabed and the schools in an echogram.",
        "calibrate": "Fit a rig to logged tows or a table of hauls.",
    },
    "Calculators": {
        "depth": "Net depth, wing angle and reachable band for a rig.",
        "door": "A door's angle of attack and its margin to stall.",
        "power": "Towing power, speed, gear size and wing size.",
        "stability": "GM from the roll period, and the righting lever.",
        "validate": "Recompute the figures of the source papers.",
    },
}


def _overview() -> str:
    lines = ["Usage: trawlwing COMMAND [OPTIONS]", "", "Depth control for midwater trawls. It has never been to sea."]
    for group, commands in _COMMANDS.items():
        lines += ["", f"{group}:", *(f"  {name:11}{summary}" for name, summary in commands.items())]
    return "\n".join([*lines, "", "trawlwing COMMAND --help tells more; trawlwing --version gives the version."])


def _run(name: str, arguments: list[str]) -> None:
    from typer.main import get_command

    app, title = import_module(f"trawlwing.cli.{name.replace('-', '_')}").app, f"trawlwing {name}"
    # Parsing a group's own options imports pydantic, which would double the time that a subcommand's help takes.
    if arguments[1:] in (["--help"], ["-h"]) and (known := getattr(get_command(app), "commands", {}).get(arguments[0])):
        known(["--help"], prog_name=f"{title} {arguments[0]}", help_option_names=["-h", "--help"])
    else:
        app(arguments, prog_name=title)


def _dispatch(name: str, arguments: list[str]) -> None:
    names = [known for commands in _COMMANDS.values() for known in commands]
    if name in ("--help", "-h", "help"):
        print(_overview())
    elif name == "--version":
        print(f"trawlwing {__version__}")
    elif name in names:
        _run(name, arguments)
    else:
        from difflib import get_close_matches

        hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, names, 1))
        raise InputError(f"there is no command {name!r}.{hint} See trawlwing --help.")


def _format_warning(message: Warning | str, *_where: object, **_line: object) -> str:
    """A user needs what is doubted, such as a figure of the rig, and not the line of code that doubts it."""
    return f"trawlwing: warning: {message}\n"


def main() -> None:
    warnings.formatwarning = _format_warning
    # The matrices are tiny: more threads only spin, and would make results depend on the core count.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.prepare_streams()
    name, *arguments = console.arguments() or ["--help"]
    try:
        _dispatch(name, arguments)
    except InputError as error:
        print(f"trawlwing: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if console.reader_has_gone(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        if error.filename is None:
            raise
        # Even asking whether a path exists fails inside a folder that is closed to this user, as the service's is.
        print(f"trawlwing: cannot use {error.filename}: {(error.strerror or '').lower()}", file=sys.stderr)
        sys.exit(2)
