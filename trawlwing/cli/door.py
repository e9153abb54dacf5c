"""`trawlwing door`."""

from pathlib import Path
from typing import Annotated

from trawlwing.cli.calculator_options import Number, Plot, RigFile, Speed, VesselFile, measure
from trawlwing.cli.common import AsJson, new_app

app = new_app()


@app.command()
def door(
    speed: Speed,
    warp: Annotated[float, measure("M", "Warp length.")],
    tension: Annotated[float, measure("T", "Tension of one warp at the ship.")],
    door_depth: Annotated[float, measure("M", "Depth of the door.")],
    spread: Annotated[Number, measure("M", "Distance between the doors.")] = None,
    net_length: Annotated[
        Number, measure("M", "Wing tip to codend, to work out a spread that is not measured.")
    ] = None,
    bridle_tension: Annotated[Number, measure("T", "Tension behind the door, if it is measured.")] = None,
    rig: RigFile = None,
    wire: Annotated[Number, measure("MM", "Diameter of a steel warp.")] = None,
    bridle: Annotated[Number, measure("M", "Bridle length.")] = None,
    mouth_width: Annotated[Number, measure("M", "Distance between the net's wing tips.")] = None,
    vessel: VesselFile = None,
    area: Annotated[Number, measure("M2", "Area of one door.")] = None,
    curves: Annotated[Path | None, measure("CSV", "The door's lift, drag and moment against angle.")] = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """A door's angle of attack and its margin to stall, from the balance of its forces and moments.

    \b
    Example:
      trawlwing door --speed 3.4 --warp 300 --tension 3 --door-depth 142 --spread 48
                     --area 4.4 --wire 20 --bridle 80 --mouth-width 19
    """
    options = dict(locals())
    from trawlwing.calculators.door import answer
    from trawlwing.calculators.inputs import checked

    answer(checked(options)).deliver(as_json, plot)
