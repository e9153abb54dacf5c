"""`trawlwing stability`."""

from pathlib import Path
from typing import Annotated

from trawlwing.cli import calculator_options as shared
from trawlwing.cli.calculator_options import Number, measure
from trawlwing.cli.common import AsJson, new_app

app = new_app()
Pair = tuple[float, float] | None


@app.command()
def stability(
    vessel: shared.VesselFile = None,
    length: shared.Length = None,
    breadth: shared.Breadth = None,
    draft: shared.Draft = None,
    depth: Annotated[Number, measure("M", "Moulded depth, keel to deck.")] = None,
    displacement: shared.Displacement = None,
    roll_period: Annotated[Number, measure("S", "One whole roll, there and back, in calm water.")] = None,
    roll_record: Annotated[
        Path | None, measure("CSV", "A roll test, or rolling at sea: t_s, roll_deg, heave_m.")
    ] = None,
    gm: Annotated[Number, measure("M", "A known GM. With a period, it calibrates the radius of gyration.")] = None,
    kg: Annotated[Number, measure("M", "The centre of gravity above the keel, with cross curves.")] = None,
    gyration_radius: Annotated[Number, measure("M", "A calibrated radius; else Morita's formula.")] = None,
    beta: Annotated[Number, measure("M", "From the table of the Korean rule for GM; needs --depth.")] = None,
    cross_curves: Annotated[Path | None, measure("CSV", "KN for each displacement and heel.")] = None,
    flooding_angle: Annotated[Number, measure("DEG", "The heel at which water comes in; else 50.")] = None,
    tank: Annotated[Pair, measure("M M", "Length and breadth of a further slack tank of seawater.")] = None,
    wind: Annotated[float, measure("M/S", "The steady beam wind for C2.")] = 15,
    tensions: Annotated[Pair, measure("T T", "Port and starboard warp tensions.")] = None,
    declination: Annotated[float, measure("DEG", "The warps' slope below the horizontal.")] = 20,
    as_json: AsJson = False,
    plot: shared.Plot = None,
) -> None:
    """GM from the roll period, the righting lever, and what wind and warps ask of it. It is advice only.

    \b
    Examples:
      trawlwing stability --length 10.93 --breadth 2.86 --draft 0.99 --roll-period 3.64
      trawlwing stability --vessel vessel.toml --roll-record roll.csv --tensions 2 14 --plot gz.png
    """
    options = dict(locals())
    from trawlwing.calculators.inputs import checked
    from trawlwing.calculators.stability import answer

    answer(checked(options)).deliver(as_json, plot)
