"""`trawlwing lockstep`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from trawlwing.cli.common import new_app

app = new_app()


@app.command()
def lockstep(
    rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rig file. Without one, the sonde is tracked alone.")
    ] = None,
) -> None:
    """Drive the core from another program: one JSON object a line in, and one out. It opens no port and stores nothing.

    For example: {"t": 61, "lines": ["@IIDBS,,,101.20,M,,"], "order": {"mode": "hold", "depth_m": 110}}
    """
    from trawlwing.api import load_rig
    from trawlwing.lockstep import Lockstep, replies

    for reply in replies(Lockstep(load_rig(rig) if rig else None), sys.stdin.buffer):
        print(reply, flush=True)
