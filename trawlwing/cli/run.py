"""`trawlwing run`."""

import os
import signal
from pathlib import Path
from typing import Annotated

from typer import Option

from trawlwing.cli.common import new_app
from trawlwing.errors import InputError

app = new_app()


@app.command()
def run(
    file: Annotated[Path | None, Option("--config", metavar="FILE", help="The configuration.")] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="In place of web.port; 0 takes a free one.")
    ] = None,
    data_dir: Annotated[Path | None, Option(metavar="DIR", help="In place of data_dir.")] = None,
    only_check: Annotated[bool, Option("--check", help="Check the files and stop, opening no port.")] = False,
    example: Annotated[bool, Option("--example", help="Print a commented configuration to start from.")] = False,
) -> None:
    """Run the daemon until it is stopped. It always starts in standby."""
    if example:
        print((Path(__file__).parents[1] / "daemon" / "example.toml").read_text(encoding="utf-8"), end="")
        return
    if file is None:
        raise InputError("give --config FILE. To start one: trawlwing run --example > trawlwing.toml")
    exit_quietly_on_signals()
    from trawlwing.daemon.config import load_for_running

    config, setup = load_for_running(file, port, data_dir)
    if only_check:
        print(f"{file} is sound. Links: {', '.join(config.links)}. Data folder: {config.data_dir}")
        return

    import asyncio

    from trawlwing.daemon.data_folder import exclusive
    from trawlwing.daemon.journal import announce
    from trawlwing.daemon.process import run_process
    from trawlwing.daemon.service import running

    async def serve(stop: asyncio.Event) -> None:
        with exclusive(config.data_dir):
            async with running(config, setup) as daemon:
                announce(f"Bridge display: {daemon.address}")
                await daemon.run_until(stop.wait())

    run_process(serve)


def exit_quietly_on_signals() -> None:
    """For the second that the imports take, before there is anything to close."""
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: os._exit(0))
