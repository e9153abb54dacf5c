"""`trawlwing doctor`: what is on the ports, what is missing, and a configuration to start from."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError
from trawlwing.system.port_names import EXAMPLE_PORT, serial_ports

if TYPE_CHECKING:
    from trawlwing.drivers.doctor.survey import Port, Survey

app = new_app()
MAX_PORTS = 32
_GIVE_UP_S = 2.0  # if no port has opened by then, the rest of --seconds is not waited out
_NO_RIG = "rig file"
_NEXT_STEP = "Next, describe the gear: trawlwing rig --write rig.toml"


@app.command()
def doctor(
    ports: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PORT",
            help=f"{EXAMPLE_PORT}, tcp://HOST:PORT, tcp-listen://HOST:PORT, udp://HOST:PORT, ek80:FOLDER or, for"
            " Signal K, ws://HOST:PORT.",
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
    interface: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="This PC's address on the network of a multicast group.")
    ] = None,
    token_file: Annotated[Path | None, typer.Option(metavar="FILE", help="The token for a Signal K server.")] = None,
    as_json: AsJson = False,
) -> None:
    """Listen to ports, say what is heard and what is missing, and write a starting configuration.

    With --config it also reads each Modbus map. It writes to no device. The exit status is 1 if nothing was heard.
    """

    from rich.console import Console

    from trawlwing.drivers.doctor import report
    from trawlwing.system import processes

    if not 0 < seconds <= 86_400:
        raise InputError("--seconds must be more than 0, and at most 86400")
    if config and (ports or write or baud or interface or token_file):
        raise InputError("--config checks a configuration as it is: leave out the ports and their options")
    _check_output(write, rig)
    survey, unset = _configured(config) if config else (_given(ports or [], baud, interface, token_file), None)
    heard = processes.run(_listen(survey, seconds))
    _require_an_open_port(heard)
    if as_json:
        print(json.dumps(report.as_json(heard, unset or set()), indent=2))
    else:
        Console(highlight=False).print(report.conclusions(heard, unset))
    if write:
        _write(write, heard, rig)
    elif not config and not as_json:
        print("\nTo get a configuration, run this again with --write trawlwing.toml")
    elif unset and _NO_RIG in unset and not as_json:
        print(f"\n{_NEXT_STEP}, and name it in {config}")
    answered = any(port.health.sentences or any(one.words for one in port.map_values) for port in heard)
    raise typer.Exit(0 if answered else 1)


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


def _configured(path: Path) -> "tuple[Survey, set[str]]":
    """Also what the configuration lacks."""
    from trawlwing.control.rig import Rig
    from trawlwing.daemon.config import load_config
    from trawlwing.drivers.doctor.abilities import DRIVE_LINK, VESSEL_FILE, WINGS_IN_RIG
    from trawlwing.drivers.doctor.survey import Survey
    from trawlwing.files.toml import load_toml

    config = load_config(path)
    rig = load_toml(config.rig, Rig) if config.rig and config.rig.exists() else None
    has = {
        _NO_RIG: rig,
        WINGS_IN_RIG: rig and rig.wing,
        VESSEL_FILE: config.vessel and config.vessel.exists(),
        DRIVE_LINK: any(link.wing_drive for link in config.links.values()),
    }
    survey = Survey(config.links, find_bauds=False, clock_speed=config.bench.clock_speed)
    return survey, {name for name, found in has.items() if not found}


def _given(ports: list[str], baud: int | None, interface: str | None, token_file: Path | None) -> "Survey":

    from trawlwing.drivers.doctor.starting_config import stable_name
    from trawlwing.drivers.doctor.survey import Survey
    from trawlwing.drivers.links.address import Kind, parse_address
    from trawlwing.drivers.links.config import LinkConfig, port_identity
    from trawlwing.files.checking import check

    if not ports:
        found = "".join(f"\n  {stable_name(name)}  {kind}".rstrip() for name, kind in serial_ports().items()) or " none"
        raise InputError(f"name the ports to listen on, or give --config. The serial ports of this PC:{found}")
    if len(ports) > MAX_PORTS:
        raise InputError(f"that is {len(ports)} ports, and the most is {MAX_PORTS}")
    links = []
    for port in ports:
        address = parse_address(port)
        settings = {
            "port": port,
            "baud": baud,
            "interface": interface if address.is_group else None,
            "token_file": str(token_file) if token_file and address.kind is Kind.SIGNAL_K else None,
        }
        given = {key: value for key, value in settings.items() if value is not None}
        links.append(check(given, LinkConfig, "doctor").relative_to(Path.cwd()))
        links[-1].read_token()
    if interface and not any(link.interface for link in links):
        raise InputError("--interface is for a multicast group, such as udp://239.192.0.4:60004")
    if token_file and not any(link.token_file for link in links):
        raise InputError("--token-file is for a Signal K server, such as ws://192.168.1.20:3000")
    if any(link.address.kind is Kind.UDP_SEND for link in links):
        raise InputError("udp-send:// is for sending, and doctor only listens: use udp://0.0.0.0:PORT")
    distinct = {port_identity(link): link for link in links}.values()
    return Survey({f"port{number}": link for number, link in enumerate(distinct, 1)}, find_bauds=baud is None)


async def _listen(survey: "Survey", seconds: float) -> "list[Port]":
    import asyncio

    from rich.console import Console, Group
    from rich.live import Live

    from trawlwing.drivers.doctor.report import sentence_table
    from trawlwing.system.processes import on_stop_in_loop

    loop, stopped = asyncio.get_running_loop(), asyncio.Event()
    on_stop_in_loop(stopped.set)
    console, start = Console(stderr=True, highlight=False), loop.time()
    async with survey.listening():
        with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
            while (left_s := start + seconds - loop.time()) > 0 and not stopped.is_set() and not survey.finished:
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
    if not rig:
        typer.echo(_NEXT_STEP, err=True)
