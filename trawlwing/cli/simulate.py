"""`trawlwing simulate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from trawlwing.cli.common import new_app
from trawlwing.errors import InputError

app = new_app()


@app.command()
def simulate(
    scenario: Annotated[
        str, Argument(metavar="SCENARIO", help="A scenario file, or the name of a built-in one.")
    ] = "demo",
    folder: Annotated[Path, Option("--dir", metavar="DIR", help="For the ptys and the daemon's config.toml.")] = Path(
        "simulation"
    ),
    speed: Annotated[float, Option(metavar="X", help="Simulated seconds per second, from 0.1 to 1000.")] = 1.0,
    seed: Annotated[int | None, Option(min=0, metavar="N", help="In place of the scenario's.")] = None,
    tcp: Annotated[bool, Option("--tcp", help="Serve on free loopback ports in place of ptys.")] = False,
    port: Annotated[
        list[str] | None,
        Option(metavar="DEVICE=PORT[,PORT]", help="Serve a device on this port; the second is the daemon's end."),
    ] = None,
    real: Annotated[
        list[str] | None, Option(metavar="DEVICE=PORT", help="Use the real device on this port in its place.")
    ] = None,
    without: Annotated[list[str] | None, Option(metavar="DEVICE", help="Leave a device out.")] = None,
    baud: Annotated[int, Option(min=300, max=4_000_000, metavar="N", help="Of every serial port.")] = 38400,
    control_port: Annotated[int, Option(min=0, max=65535, metavar="N", help="On 127.0.0.1; 0 takes a free one.")] = 0,
    stepped: Annotated[bool, Option("--stepped", help="Time passes only when the control port asks.")] = False,
    show_list: Annotated[bool, Option("--list", help="List the scenarios, devices and faults.")] = False,
) -> None:
    """Serve a simulated trawler's devices on ports, and write the daemon configuration that matches."""
    if show_list:
        return _list()
    if not 0.1 <= speed <= 1000:
        raise InputError(f"--speed must be from 0.1 to 1000 (it is {speed:g}).")
    import asyncio
    from contextlib import suppress

    from trawlwing.simulator.folder import CONFIG
    from trawlwing.simulator.ports import Wiring
    from trawlwing.simulator.scenario import load_scenario
    from trawlwing.simulator.server import Server
    from trawlwing.simulator.trawler import Trawler
    from trawlwing.system import processes

    wiring = Wiring.parse(port or [], real or [], without or [], tcp, baud)
    server = Server(Trawler(load_scenario(scenario, seed)), wiring, folder, speed, stepped)

    def announce(links: dict[str, Any], number: int) -> None:
        for name, link in links.items():
            print(f"  {name:14}{link['port']}")
        print(f"Control port: 127.0.0.1:{number}\nNow start: trawlwing run --config {folder / CONFIG}", flush=True)

    async def serve() -> None:
        towing = asyncio.ensure_future(server.run(control_port, announce))
        processes.on_stop_in_loop(towing.cancel, hang_up=True)
        with suppress(asyncio.CancelledError):
            await towing
            print("The scenario is over.")

    return processes.run(serve())


def _list() -> None:
    from trawlwing.simulator.faults import KINDS, Fault
    from trawlwing.simulator.inputs import INPUTS, SUMMARIES
    from trawlwing.simulator.scenario import Devices, built_in, load_scenario

    print("Scenarios:", *(f"  {name:17}{load_scenario(name).summary}" for name in built_in()), sep="\n")
    for title, names in (
        ("Rigs", built_in("rigs")),
        ("Vessels", built_in("vessels")),
        ("Devices", Devices.model_fields),
    ):
        print(f"{title}: {', '.join(names)}")
    print("Faults:", *(f"  {name:17}{KINDS[name].summary}" for name in Fault), sep="\n")
    print("Any input takes any kind of fault, named INPUT.KIND, as in seabed.frozen.")
    print("Inputs:", *(f"  {name:17}Sizes are in {wire.unit}." for name, wire in INPUTS.items()), sep="\n")
    print("Kinds:", *(f"  {name:17}{summary}" for name, summary in SUMMARIES.items()), sep="\n")
