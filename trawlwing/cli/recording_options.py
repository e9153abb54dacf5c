"""What `replay` and `tows import` share: how recordings are dated and decoded."""

import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.errors import InputError
from trawlwing.files.dates import DateOrder

if TYPE_CHECKING:
    from trawlwing.core import Setup
    from trawlwing.daemon.config import Config
    from trawlwing.drivers.dialect import Dialect
    from trawlwing.drivers.stretches import Surveyor

RigFile = Annotated[Path | None, typer.Option(metavar="FILE", help="The rig that the recordings were made with.")]
Date = Annotated[
    str | None,
    typer.Option(
        "--date", metavar="DATE", help="For a recording with no date: 2026-03-19, or 2026-03-19T06:30 in UTC."
    ),
]
Order = Annotated[
    DateOrder | None, typer.Option(case_sensitive=False, help="For a logger's dates such as 03/04/2026: their order.")
]


def surveyor_for(date: str | None, order: DateOrder | None) -> "Surveyor":
    from trawlwing.drivers.stretches import Surveyor

    if date is None:
        return Surveyor(order)
    try:
        given = datetime.fromisoformat(date.strip())
    except ValueError:
        given = None
    if given is None or not 1970 <= given.year < 2200:
        raise InputError(f"--date {date!r} is not a date. Write it like 2026-03-19 or 2026-03-19T06:30")
    return Surveyor(order, (given if given.tzinfo else given.replace(tzinfo=UTC)).timestamp())


def setup_for(config: "Config | None", rig_file: Path | None) -> "Setup":
    from trawlwing.control.rig import Rig
    from trawlwing.core import Setup
    from trawlwing.files.toml import load_toml

    setup = config.setup() if config else Setup()
    return setup.model_copy(update={"rig": load_toml(rig_file, Rig)}) if rig_file else setup


def dialect_for(file: Path, setup: "Setup") -> "Dialect | None":
    """A recording is decoded as the link that it is named after, or as the only link."""
    link = next(iter(setup.links)) if len(setup.links) == 1 else file.name.partition(".")[0]
    if setup.links and link not in setup.links:
        known = ", ".join(setup.links)
        print(f"{file} is named after no link ({known}), so it is decoded by the defaults.", file=sys.stderr)
    return setup.links.get(link)
