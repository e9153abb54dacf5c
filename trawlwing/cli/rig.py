"""`trawlwing rig`."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from trawlwing.cli.calculator_options import measure
from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.control.rig import Rig

app = new_app()

Text = str | None


@app.command()
def rig(
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A rig file to check and print the table of; nothing is written.")
    ] = None,
    warp_diameter: Annotated[Text, measure("MM", "The warp's diameter. Needed.")] = None,
    material: Annotated[Text, measure("steel|fibre", "What the warp is made of. Needed.")] = None,
    drum: Annotated[Text, measure("M", "The most warp that each drum can pay out.")] = None,
    door_weight_in_air: Annotated[Text, measure("KG", "One door. This or one of the next two is needed.")] = None,
    door_weight_in_water: Annotated[Text, measure("KG", "One door.")] = None,
    door_area: Annotated[Text, measure("M2", "One door.")] = None,
    mouth_height: Annotated[Text, measure("M", "The net's vertical opening. Needed.")] = None,
    sonde: Annotated[Text, measure("PLACE", "Where the depth sensor is: headrope, centre or footrope.")] = None,
    speed: Annotated[Text, measure("KN", "The speed through the water on a tow that you remember. [3.5]")] = None,
    tension: Annotated[Text, measure("T", "The tension in each warp on that tow.")] = None,
    warp: Annotated[Text, measure("M", "The warp that was out on that tow.")] = None,
    depth: Annotated[Text, measure("M", "The depth that the sonde read on that tow.")] = None,
    name: Annotated[Text, measure("TEXT", "A name for the logbook.")] = None,
    write: Annotated[Path | None, Option("--write", "--out", metavar="FILE", help="The new file. [rig.toml]")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace that file if it exists.")] = False,
    fathoms: Annotated[bool, Option("--fathoms", help="Print the table in fathoms.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write a rig file from what a skipper knows, and print its warp table to check against experience.

    At a terminal it asks for what the options do not give. A figure may carry its unit, as in 1.4t or 250fm.

    \b
    Example:
      trawlwing rig --warp-diameter 24 --material steel --door-weight-in-air 1400 --mouth-height 30
    """
    options = dict(locals())
    from trawlwing.api import load_rig
    from trawlwing.cli.rig_setup import interview, questions
    from trawlwing.cli.rig_setup.rig_file import rig_file
    from trawlwing.files.atomic import write_atomically

    answers = questions.from_options(options)
    if file:
        if answers or write or overwrite:
            raise InputError(f"{file} would only be read. To write a rig, name it with --write {file}")
        _show(load_rig(file), fathoms, as_json)
        return
    path = write or Path("rig.toml")
    if not os.access(path.absolute().parent, os.W_OK) or path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder, or its folder is missing or read-only")
    lacking = questions.lacking(answers)
    if lacking and sys.stdin.isatty() and not as_json:
        path, overwrite = interview.choose_file(path, overwrite)
        answers, gear = interview.conduct(answers, path, lambda gear: _show(gear, fathoms, as_json))
        write_atomically(path, rig_file(answers, gear), overwrite=overwrite)
    elif lacking:
        raise InputError(f"give {'; '.join(lacking)}. Or run trawlwing rig at a terminal, and it asks")
    elif path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Name another with --write, or replace it with --overwrite")
    else:
        gear, doubts = questions.build(answers, lambda question: question.flag)
        for doubt in doubts:
            print(f"trawlwing: warning: {doubt}", file=sys.stderr)
        write_atomically(path, rig_file(answers, gear), overwrite=overwrite)
        _show(gear, fathoms, as_json)
    if not as_json:
        print(f"\nWrote {path}. Name it in the configuration's `rig` key, or with doctor's --rig.")


def _show(gear: "Rig", fathoms: bool, as_json: bool) -> None:
    from trawlwing.calculators import warp_table

    print(json.dumps(warp_table.as_record(gear), indent=2) if as_json else warp_table.as_text(gear, fathoms))
