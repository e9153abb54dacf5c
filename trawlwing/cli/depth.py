"""`trawlwing depth`."""

from pathlib import Path
from typing import Annotated

from trawlwing.cli.calculator_options import Number, Plot, Speed, measure
from trawlwing.cli.common import AsJson, new_app

app = new_app()


@app.command()
def depth(
    rig: Annotated[Path, measure("FILE", "A rig file.")],
    speed: Speed,
    warp: Annotated[float, measure("M", "Warp length.")],
    angle: Annotated[float, measure("DEG", "Wing angle; positive lifts the gear.")] = 0.0,
    target: Annotated[Number, measure("M", "A wanted depth: gives the wing angle, or the warp length, for it.")] = None,
    messenger: Annotated[Number, measure("KG", "A weight, in water, sent down each warp.")] = None,
    messenger_at: Annotated[Number, measure("M", "How far down the warp it goes; else to the door.")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Where the net settles by its rig file, the band that the wing can reach, and the angle for a wanted depth.

    \b
    Example:
      trawlwing depth --rig rig.toml --speed 3.5 --warp 300 --target 95
    """
    options = dict(locals())
    from trawlwing.calculators.depth import answer
    from trawlwing.calculators.inputs import checked

    answer(checked(options)).deliver(as_json, plot)
