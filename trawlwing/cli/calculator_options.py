"""The options that several calculators take. It imports nothing heavy, so that their help is quick."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

Number = float | None


def measure(unit: str, meaning: str) -> Any:
    return Option(metavar=unit, help=meaning)


VesselFile = Annotated[Path | None, Option(metavar="FILE", help="A vessel file. Other options override it.")]
RigFile = Annotated[Path | None, Option(metavar="FILE", help="A rig file.")]
Length = Annotated[Number, measure("M", "Length between perpendiculars.")]
Breadth = Annotated[Number, measure("M", "Moulded breadth.")]
Draft = Annotated[Number, measure("M", "Mean draft.")]
Displacement = Annotated[Number, measure("T", "Displacement; else from a block coefficient of 0.55.")]
Speed = Annotated[float, measure("KN", "Towing speed through the water.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Save a plot as .png, .svg or .pdf.")]
