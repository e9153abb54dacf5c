"""`trawlwing doctor`: what is on the ports, what is missing, and a configuration to start from."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.drivers.doctor.survey import Port, Survey

app = new_app()
MAX_PORTS = 32
_GIVE_UP_S = 2.0


@app.command()
def doctor(
    ports: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PORT",
            help="/dev/ttyUSB0, tcp://HOST:PORT, tcp-listen://HOST:PORT, udp://HOST:PORT or ek80:FOLDER.",
        ),
    ] = None,
    write: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a starting configuration to this new file.")
    ] = None,
    rig: Annotated[Path | None, typer.Option(metavar="FILE", help="The rig file for that configuration.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check the links of a configuration instead.")
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="S", help="How long to listen. Ctrl-C ends it early.")] = 20,
    baud: Annotated[int | None, typer.Option(metavar="N", help="Use this baud rate, and try no other.")] = None,
    as_json: AsJson = False,
) -> None:
    """Listen to ports, say what is heard and what is missing, and write a starting configuration.

    It never transmits. The exit status is 1 if no sentence was heard.
    """
    import asyncio

    from rich.console import Console

    from trawlwing.drivers.doctor import report

    if not 0 < seconds <= 86_400:
        raise InputError("--seconds must be more than 0, and at most 86400")
    if config and (ports or write or baud):
        raise InputError("--config checks a configuration as it is: leave out the ports, --baud and --write")
    _check_output(write, rig)
    heard = asyncio.run(_listen(_configured(config) if config else _given(ports or [], baud), seconds))
    _require_an_open_port(heard)
    if as_json:
        print(json.dumps(report.as_json(heard), indent=2))
    else:
        Console(highlight=False).print(report.conclusions(heard))
    if write:
        _write(write, heard, rig)
    elif not config and not as_json:
        print("\nTo get a configuration, run this again with --write trawlwing.toml")
    raise typer.Exit(0 if any(port.health.sentences for port in heard) else 1)


def _check_output(write: Path | None, rig: Path | None) -> None:
    """Before the wait, not after it."""
    from trawlwing.control.rig import Rig
    from trawlwing.files.toml import load_toml

    if write and os.path.lexists(write):
        raise InputError(f"{write} already exists, and doctor never overwrites. Choose another name")
    if write and not os.access(write.absolute().parent, os.W_OK):
        raise InputError(f"cannot write {write}: its folder is missing or read-only")
    if rig and not write:
        raise InputError("--rig goes into the configuration: give --write too")
    if rig:
        load_toml(rig, Rig)


def _configured(path: Path) -> "Survey":
    from trawlwing.daemon.config import load_config
    from trawlwing.drivers.doctor.survey import Survey

    config = load_config(path)
    return Survey(config.links, find_bauds=False, clock_speed=config.bench.clock_speed)


def _given(ports: list[str], baud: int | None) -> "Survey":
    from serial.tools.list_ports import comports

    from trawlwing.drivers.doctor.starting_config import stable_name
    from trawlwing.drivers.doctor.survey import Survey
    from trawlwing.drivers.links.address import Kind
    from trawlwing.drivers.links.config import LinkConfig, port_identity
    from trawlwing.files.checking import check

    if not ports:
        found = "".join(f"\n  {stable_name(port.device)}" for port in sorted(comports())) or " none"
        raise InputError(f"name the ports to listen on, or give --config. The serial ports of this PC:{found}")
    if len(ports) > MAX_PORTS:
        raise InputError(f"that is {len(ports)} ports, and the most is {MAX_PORTS}")
    settings = {} if baud is None else {"baud": baud}
    links = [check({"port": port, **settings}, LinkConfig, "doctor").relative_to(Path.cwd()) for port in ports]
    if any(link.address.kind is Kind.UDP_SEND for link in links):
        raise InputError("udp-send:// is for sending, and doctor only listens: use udp://0.0.0.0:PORT")
    distinct = {port_identity(link): link for link in links}.values()
    return Survey({f"port{number}": link for number, link in enumerate(distinct, 1)}, find_bauds=baud is None)


async def _listen(survey: "Survey", seconds: float) -> "list[Port]":
    import asyncio
    import signal

    from rich.console import Console, Group
    from rich.live import Live

    from trawlwing.drivers.doctor.report import sentence_table

    loop, stopped = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stopped.set)
    console, start = Console(stderr=True, highlight=False), loop.time()
    async with survey.listening():
        with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
            while (left_s := start + seconds - loop.time()) > 0 and not stopped.is_set():
                await asyncio.sleep(min(0.25, left_s))
                ports = survey.ports()
                if seconds - left_s > _GIVE_UP_S and all(port.problem and not port.opened for port in ports):
                    break
                title = f"Listening for {left_s:.0f} s more. Ctrl-C ends it early.\n"
                live.update(Group(title, sentence_table(ports)), refresh=console.is_terminal)
            live.update("")
        return survey.ports()


def _require_an_open_port(ports: "list[Port]") -> None:
    from trawlwing.drivers.doctor.findings import port_findings

    if all(port.problem and not port.opened for port in ports):
        raise InputError("\n".join(port_findings(port, ports)[0] for port in ports))


def _write(path: Path, ports: "list[Port]", rig: Path | None) -> None:
    from trawlwing.drivers.doctor.starting_config import starting_config
    from trawlwing.files.atomic import write_atomically

    if not any(port.opened for port in ports):
        raise InputError(f"no port was opened, so {path} was not written")
    if rig:
        folder, rig = path.resolve().parent, rig.resolve()
        rig = rig.relative_to(folder) if rig.is_relative_to(folder) else rig
    write_atomically(path, starting_config(ports, rig), overwrite=False)
    typer.echo(f"\nWrote {path}. Read its comments, then: trawlwing run --config {path}", err=True)
