"""`trawlwing echo`."""

import json
import logging
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

app = new_app()
_log = logging.getLogger(__name__)


@app.command()
def echo(
    file: Annotated[Path, Argument(metavar="FILE", help="A Simrad .raw file (EK80, ES80 or EK60), or Sv as CSV.")],
    frequency_khz: Annotated[
        float | None, Option(metavar="KHZ", help="The nearest channel of a .raw file is used. [38]")
    ] = None,
    channel: Annotated[str | None, Option(metavar="CHANNEL", help="A channel's number, or a part of its name.")] = None,
    threshold_db: Annotated[float | None, Option(metavar="DB", help="The least Sv of a school. [-50]")] = None,
    min_thickness_m: Annotated[float | None, Option(metavar="M", help="Thinner marks are ignored. [2]")] = None,
    blanking_m: Annotated[float | None, Option(metavar="M", help="Ignored below the transducer. [5]")] = None,
    seabed_threshold_db: Annotated[float | None, Option(metavar="DB", help="The least Sv of the seabed. [-25]")] = None,
    transducer_depth_m: Annotated[
        float, Option(metavar="M", help="Added to the ranges of a CSV file with a row a ping.")
    ] = 0.0,
    as_json: AsJson = False,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Save the echogram as .png, .svg or .pdf.")] = None,
    sv: Annotated[
        Path | None, Option(metavar="FILE", help="Save the calibrated Sv as CSV, with no noise removed.")
    ] = None,
    sv_cell_m: Annotated[float | None, Option(metavar="M", help="Average that CSV into cells of this height.")] = None,
) -> None:
    """Find the seabed and the schools in an echogram."""
    options = dict(locals())
    from trawlwing.drivers.echo.recording import open_recording
    from trawlwing.drivers.echo.settings import EchoSettings
    from trawlwing.drivers.echo.survey import Survey
    from trawlwing.files.checking import check

    given = {key: options[key] for key in EchoSettings.model_fields if options[key] is not None}
    settings = check(given, EchoSettings, "the options")
    if not 0 <= transducer_depth_m <= 1000:
        raise InputError(f"--transducer-depth-m must be from 0 to 1000 (it is {transducer_depth_m:g})")
    if sv_cell_m is not None and not sv:
        raise InputError("--sv-cell-m needs --sv, with the name of the file to write")
    if sv_cell_m is not None and not 0.01 <= sv_cell_m <= 100:
        raise InputError(f"--sv-cell-m must be from 0.01 to 100 (it is {sv_cell_m:g})")
    recording = open_recording(file, settings, transducer_depth_m)
    if sv and sv.exists() and (sv.samefile(file) or sv.suffix.lower() == ".raw"):
        raise InputError(f"--sv would write over the recording {sv}. Give the name of a new .csv file")
    survey = Survey(recording, settings)
    summary = survey.summary() | recording.details()
    for warning in recording.warnings():
        _log.warning("%s", warning)
    if sv:
        from trawlwing.drivers.echo.sv_export import write_sv_table

        write_sv_table(sv, recording, sv_cell_m)
    if plot:
        from trawlwing.drivers.echo.picture import draw_echogram
        from trawlwing.files.figures import save_figure

        title = f"{file.name}, {summary['channel']['name']}" if summary["channel"] else file.name
        save_figure(draw_echogram(survey, title), plot)
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        _show(summary, settings.threshold_db)


def _show(summary: dict[str, Any], threshold_db: float) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    channel = f" at {summary['frequency_khz']:g} kHz" if summary["frequency_khz"] else ""
    print(f"{summary['pings']} pings{channel} over {summary['duration_s']:.0f} s.")
    if len(summary["channels"]) > 1:
        for each in summary["channels"]:
            used = " (used)" if each == summary["channel"] else ""
            print("  Channel {number}, {frequency_khz:g} kHz: {name}".format_map(each) + used)
    span = "{min_m:.1f} to {max_m:.1f} m"
    seabed, stored, difference = summary["seabed"], summary["stored_seabed"], summary["seabed_difference"]
    print(f"Seabed at {span}, in {{pings}} pings.".format_map(seabed) if seabed else "No seabed echo was found.")
    if difference:
        print(
            "It is within {max_m:.2f} m of the picks stored with the file (median {median_m:.2f} m).".format_map(
                difference
            )
        )
    elif stored:
        print(f"The line stored in the file, at {span}, was used instead.".format_map(stored))
    if not summary["schools"]:
        print(f"No school above {threshold_db:g} dB. A lower --threshold-db finds weaker marks.")
        return
    table = Table("School", "Pings", "Time s", "Depth m", "Extent m", "Thickness m", "Sv dB", box=box.SIMPLE_HEAD)
    for column in table.columns:
        column.justify = "right"
    cells = (
        "{first_ping}-{last_ping} {start_s:.0f}-{end_s:.0f} {depth_m} {top_m}-{bottom_m} {thickness_m} {strength_db}"
    )
    for number, school in enumerate(summary["schools"], 1):
        table.add_row(str(number), *cells.format_map(school).split())
    Console().print(table)
