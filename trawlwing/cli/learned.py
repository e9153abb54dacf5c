"""`trawlwing learned`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.calculator_options import RigFile
from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.control.rig import Rig

app = new_app()

Config = Annotated[Path | None, typer.Option(metavar="FILE", help="Use this configuration's rig and data folder.")]
DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="The daemon's data folder.")]


@app.callback()
def learned() -> None:
    """Show or reset what the daemon has learned about a rig."""


@app.command()
def show(config: Config = None, rig: RigFile = None, data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """What was learned, beside what the rig file says."""
    from trawlwing.calculators.learned import answer
    from trawlwing.towlog.learned import load_learned

    folder, gear = _locate(config, rig, data_dir)
    answer(gear, load_learned(folder, gear)).deliver(as_json, None)


@app.command()
def reset(config: Config = None, rig: RigFile = None, data_dir: DataDir = None) -> None:
    """Start again from the rig file, as after a change of gear. Stop the daemon first. The old values are kept."""
    from trawlwing.daemon.data_folder import exclusive
    from trawlwing.towlog.learned import learned_path, set_aside

    folder, gear = _locate(config, rig, data_dir)
    path = learned_path(folder, gear)
    if not path.exists():
        print(f"Nothing has been learned about this rig in {folder}.")
        return
    with exclusive(folder):
        print(f"Reset. The old values are in {set_aside(path)}.")


def _locate(config: Path | None, rig: Path | None, data_dir: Path | None) -> tuple[Path, "Rig"]:
    from trawlwing.api import load_rig
    from trawlwing.daemon.config import load_config
    from trawlwing.towlog.place import default_data_dir

    if config:
        settings = load_config(config).overridden(None, data_dir)  # the data folder says which rig is in use
        rig, data_dir = rig or settings.rig, data_dir or settings.data_dir
    if rig is None:
        raise InputError("give --rig, or --config with a configuration that names a rig")
    return data_dir or default_data_dir(), load_rig(rig)
