"""`trawlwing power`."""

from typing import Annotated

from trawlwing.cli import calculator_options as shared
from trawlwing.cli.calculator_options import Number, measure
from trawlwing.cli.common import AsJson, new_app

app = new_app()


@app.command()
def power(
    speed: shared.Speed,
    vessel: shared.VesselFile = None,
    length: shared.Length = None,
    breadth: shared.Breadth = None,
    draft: shared.Draft = None,
    displacement: shared.Displacement = None,
    rated_power: Annotated[Number, measure("KW", "The engine's continuous power at the shaft.")] = None,
    efficiency: Annotated[Number, measure("SHARE", "Towing power over shaft power above idling; else 0.4.")] = None,
    load: Annotated[float, measure("PERCENT", "How much of the rated power to plan on.")] = 85,
    gear_drag: Annotated[Number, measure("T", "The whole gear's drag at this speed.")] = None,
    rig: shared.RigFile = None,
    warp: Annotated[Number, measure("M", "Warp length, with --rig.")] = None,
    shaft_power: Annotated[Number, measure("KW", "A measured power to split, instead of the one needed.")] = None,
    wind: Annotated[float, measure("M/S", "True wind speed.")] = 0,
    wind_angle: Annotated[float, measure("DEG", "Where it comes from, off the bow.")] = 0,
    current: Annotated[float, measure("KN", "Compare towing with and against this current.")] = 0,
    wing_band: Annotated[Number, measure("M", "Size wings that move the net over this band of depth.")] = None,
    as_json: AsJson = False,
    plot: shared.Plot = None,
) -> None:
    """Towing power and fuel, the top speed with a gear, the largest gear for a speed, and wing size.

    \b
    Examples:
      trawlwing power --speed 3.5 --length 36 --breadth 8.6 --draft 3.5 --rated-power 720 --gear-drag 9
      trawlwing power --speed 3.5 --rig rig.toml --warp 300 --wing-band 40
    """
    options = dict(locals())
    from trawlwing.calculators.inputs import checked
    from trawlwing.calculators.power import answer

    answer(checked(options)).deliver(as_json, plot)
