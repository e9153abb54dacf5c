"""`trawlwing wing-test`: stroke the wing drive on deck, and measure it."""

import json
import os
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.control.rig import Wing
    from trawlwing.drivers.links.config import LinkConfig
    from trawlwing.drivers.wing_test.procedure import WingTest
    from trawlwing.drivers.wing_test.session import Session

app = new_app()
_DEFAULT_REACH_DEG = 10.0
_LEAST_SPAN_DEG = 6.0
_FIRST_STATUS_TIMEOUT_S = 5.0
_ROWS = (
    ("Direction", "direction", "{}"),
    ("Lowest", "lowest_deg", "{:+z.1f}°"),
    ("Highest", "highest_deg", "{:+z.1f}°"),
    ("Rate up", "rate_up_deg_s", "{:.2f}°/s"),
    ("Rate down", "rate_down_deg_s", "{:.2f}°/s"),
    ("Backlash", "backlash_deg", "{:.1f}°"),
)


@app.command()
def wing_test(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The configuration that names the wing drive.")],
    low: Annotated[float | None, typer.Option(metavar="DEG", help="The low end. By default the rig's.")] = None,
    high: Annotated[float | None, typer.Option(metavar="DEG", help="The high end. By default the rig's.")] = None,
    yes: Annotated[bool, typer.Option("--yes", help="The wings are clear: do not ask.")] = False,
    as_json: AsJson = False,
) -> None:
    """Stroke the wings on deck, and report each one's direction, range, rate and backlash.

    Stop the daemon first. Nothing moves until you confirm, and Ctrl-C stops the wings. The exit status is 1 if the
    test finds a fault or is not finished.
    """

    from trawlwing.control.rig import Rig
    from trawlwing.daemon.config import load_config
    from trawlwing.drivers.wing_test.procedure import WingTest
    from trawlwing.drivers.wing_test.session import Session
    from trawlwing.files.toml import load_toml
    from trawlwing.system import processes

    settings = load_config(config)
    name = next((name for name, link in settings.links.items() if link.wing_drive), None)
    if name is None:
        raise InputError(f"{config}: no link has wing_drive = true. Add it to the link of the wing drive")
    wing = load_toml(settings.rig, Rig).wing if settings.rig else None
    low, high = _span(low, high, wing, settings.links[name])
    test = WingTest(low, high, wing.max_rate_deg_s if wing else None)
    question = None if yes else f"Both wings will now move between {low:+z.1f}° and {high:+z.1f}°."
    session = Session(name, settings.links[name], lambda: time.monotonic() * settings.bench.clock_speed)
    stopped = processes.run(_run(test, session, question))
    problems = [*test.problems(), *([f"The test was stopped: {stopped.rstrip('.')}."] if stopped else [])]
    if as_json:
        wings = {side: asdict(measured) for side, measured in test.wings.items()}
        print(json.dumps({"passed": not problems, **wings, "problems": problems}, indent=2))
    else:
        _show(test, problems)
    raise typer.Exit(1 if problems else 0)


def _span(low: float | None, high: float | None, wing: "Wing | None", link: "LinkConfig") -> tuple[float, float]:
    limits = [(drive.min_deg, drive.max_deg) for drive in link.modbus.wings] if link.modbus else []
    limits += [(wing.angle_deg[0], wing.angle_deg[-1])] if wing else []
    least, most = max((low for low, _ in limits), default=-90.0), min((high for _, high in limits), default=90.0)
    low = low if low is not None else least if limits else -_DEFAULT_REACH_DEG
    high = high if high is not None else most if limits else _DEFAULT_REACH_DEG
    if not (least <= low and high <= most):
        raise InputError(f"--low and --high must lie within the wings' limits, {least:g} to {most:g}")
    if high - low < _LEAST_SPAN_DEG:
        raise InputError(f"--high must be at least {_LEAST_SPAN_DEG:g} more than --low")
    return low, high


async def _run(test: "WingTest", session: "Session", question: str | None) -> str | None:
    """Why it stopped early, if it did."""
    import asyncio

    from rich.console import Console

    from trawlwing.drivers.wing_test.session import StoppedError
    from trawlwing.system.processes import on_stop_in_loop

    console, task = Console(stderr=True, highlight=False, markup=False), asyncio.current_task()
    assert task
    on_stop_in_loop(task.cancel, hang_up=True)
    async with session.connected():
        try:
            port_deg, starboard_deg = await session.idle_angles(_FIRST_STATUS_TIMEOUT_S)
        except StoppedError as error:
            raise InputError(str(error)) from None
        except asyncio.CancelledError:
            return "nothing was moved"
        console.print(f"The drive answers: port {port_deg:+z.1f}°, starboard {starboard_deg:+z.1f}°.")
        try:
            if question and not await _is_confirmed(question):
                return "it was not confirmed, and nothing was moved"
            with console.status("") as line:
                session.on_status = lambda angles: line.update("port {:+z.1f}°, starboard {:+z.1f}°".format(*angles))
                await test.run(session, console.print)
        except StoppedError as error:
            return str(error)
        except asyncio.CancelledError:
            session.halt()
            return "it was interrupted"
    return None


async def _is_confirmed(question: str) -> bool:
    """Not `input`, which would block the link, or in a thread keep standard input locked after a Ctrl-C."""
    from trawlwing.drivers.links.lookup import in_own_thread

    warning = "The gear must be out of the water, with everyone clear of it and someone at the drive's stop switch."
    typer.echo(f"{question}\n{warning}\nType yes to start: ", err=True, nl=False)
    typed = await in_own_thread(lambda: os.read(0, 1024))
    return typed.partition(b"\n")[0].strip().lower() == b"yes"


def _show(test: "WingTest", problems: list[str]) -> None:
    if any(wing.direction for wing in test.wings.values()):
        print(f"\n{'':11}{'Port':22}Starboard")
        for title, key, layout in _ROWS:
            values = (getattr(wing, key) for wing in test.wings.values())
            cells = ("not measured" if value is None else layout.format(value) for value in values)
            print(f"{title:11}" + "".join(f"{cell:22}" for cell in cells).rstrip())
    passed = "Passed. Only your eyes can tell whether a positive angle set the wings to lift, and port is port."
    print("\n" + "\n".join(problems or [passed]))
