"""`trawlwing demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from trawlwing.cli.common import new_app
from trawlwing.cli.run import exit_quietly_on_signals
from trawlwing.errors import InputError

app = new_app()


@app.command()
def demo(
    port: Annotated[
        int | None,
        Option(min=0, max=65535, metavar="N", help="Of the display. By default 8470, or a free one if that is taken."),
    ] = None,
    speed: Annotated[float, Option(metavar="X", help="Simulated seconds per second, from 0.1 to 1000.")] = 8.0,
    data_dir: Annotated[
        Path | None, Option(metavar="DIR", help="For the tow log. By default trawlwing-demo, beside the usual one.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the display's address.")] = False,
    no_wings: Annotated[
        bool, Option("--no-wings", help="A boat with plain doors, whose helmsman works the winch as advised.")
    ] = False,
    no_helmsman: Annotated[
        bool, Option("--no-helmsman", help="With --no-wings: work the winch yourself, on the Demo tab.")
    ] = False,
) -> None:
    """Fly a simulated net onto a school, until stopped. The real daemon reads a simulator through its ports."""
    if not 0.1 <= speed <= 1000:
        raise InputError(f"--speed must be from 0.1 to 1000 (it is {speed:g}).")
    if no_helmsman and not no_wings:
        raise InputError("--no-helmsman goes with --no-wings: only that demo has a helmsman.")
    exit_quietly_on_signals()
    from trawlwing.daemon.demo import run_demo
    from trawlwing.daemon.process import run_process

    helmsman = no_wings and not no_helmsman
    run_process(lambda stop: run_demo(stop, port, speed, data_dir, not no_browser, not no_wings, helmsman))
