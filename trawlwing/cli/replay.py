"""`trawlwing replay`: a log through the core again."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import AsJson, new_app
from trawlwing.cli.recording_options import Date, Order, RigFile, dialect_for, setup_for, surveyor_for
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.core import Setup
    from trawlwing.drivers.stretches import Stretch, Surveyor
    from trawlwing.towlog.playback import Playback, Played

app = new_app()


@app.command()
def replay(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="LOG", help="A data folder or a backup; or recordings, one to a link.")
    ],
    tow: Annotated[int | None, typer.Option(min=1, metavar="N", help="Of our own log: only this tow.")] = None,
    run: Annotated[int | None, typer.Option(min=1, metavar="N", help="Of our own log: only this run.")] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For recordings: the rig, vessel and links to use.")
    ] = None,
    rig: RigFile = None,
    date: Date = None,
    date_order: Order = None,
    save: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For recordings: log the tows in a new folder.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Times real time. The default is flat out, or 1 on the display.")
    ] = None,
    display: Annotated[bool, typer.Option("--display", help="Serve the bridge display until stopped.")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The display's; 0 is any free one.")] = 0,
    states: Annotated[bool, typer.Option("--states", help="Print each tick as a line of JSON.")] = False,
    as_json: AsJson = False,
) -> None:
    """Play a log through the core again. Nothing is sent to any port.

    Our own log is checked against the commands that it holds: the exit status is 1 unless all were reproduced exactly.
    Another program's recording is watched in standby.
    """
    from trawlwing.daemon.config import load_config
    from trawlwing.daemon.web.config import WebConfig
    from trawlwing.towlog.database import is_log
    from trawlwing.towlog.foreign import Recordings
    from trawlwing.towlog.logbook import Logbook
    from trawlwing.towlog.playback import Pace
    from trawlwing.towlog.replay import OwnLog

    if speed is not None and not 0.01 <= speed <= 1e6:
        raise InputError("--speed must be from 0.01 to 1000000")
    playback: Playback
    if any(map(is_log, files)):
        if len(files) > 1 or config or rig or save or date or date_order:
            raise InputError("our own log is played alone, with the setup that it holds: give no option for recordings")
        playback, web = OwnLog(Logbook(files[0]), tow, run), WebConfig(port=port)
    else:
        if tow or run:
            raise InputError("--tow and --run choose from our own log. To find the tows in a recording, use --save DIR")
        settings = load_config(config) if config else None
        setup, surveyor = setup_for(settings, rig), context.with_resource(closing(surveyor_for(date, date_order)))
        web = (settings.web if settings else WebConfig()).model_copy(update={"port": port})
        playback = Recordings(_surveyed(files, surveyor, setup), setup, settings.name if settings else None, save)

    ticks = _printed(playback.play()) if states else playback.play()

    def conclude() -> None:
        text = json.dumps(playback.result()) if as_json else playback.explain()
        print(text, file=sys.stderr if states else sys.stdout, flush=True)

    if display:
        from trawlwing.daemon.replay_display import show

        show(playback, ticks, speed or 1.0, web, conclude)
    else:
        pace = Pace(speed) if speed else None
        counting = sys.stderr.isatty() and not states
        for count, played in enumerate(ticks, 1):
            if counting and count % 1000 == 0:
                print(f"{count} ticks", end="\r", file=sys.stderr, flush=True)  # the result is written over it
            if played and pace:
                sys.stdout.flush()
                time.sleep(pace.wait_s(played))
        conclude()
    raise typer.Exit(0 if playback.faithful else 1)


def _surveyed(files: Sequence[Path], surveyor: "Surveyor", setup: "Setup") -> list["Stretch"]:
    stretches = [stretch for file in files for stretch in surveyor.survey(file, dialect_for(file, setup))]
    if not stretches:
        raise InputError(f"there are no lines in {', '.join(map(str, files))}")
    undated = {stretch.file: stretch.doubt for stretch in stretches if stretch.start_utc_s is None}
    start = "with the earliest" if any(stretch.start_utc_s for stretch in stretches) else "at 1970-01-01"
    for file, doubt in undated.items():
        print(f"{file}: {doubt}. It is played as starting {start}.", file=sys.stderr)
    return stretches


def _printed(ticks: Iterator["Played | None"]) -> Iterator["Played | None"]:
    from trawlwing.towlog.playback import snapshot_of

    for played in ticks:
        if played:
            print(json.dumps({name: value for name, value in snapshot_of(played).items() if name != "outlook"}))
        yield played
