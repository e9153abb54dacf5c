"""`trawlwing tows`: the logbook. Every command here is safe while the daemon runs."""

import json
import sys
from collections.abc import Iterable
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import new_app
from trawlwing.cli.recording_options import Date, Order, RigFile, setup_for, surveyor_for
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.towlog.blocks import Row
    from trawlwing.towlog.logbook import Logbook
    from trawlwing.towlog.output.figures import Wording

app = new_app()


class Unit(StrEnum):
    m = "m"
    fm = "fm"


class Tongue(StrEnum):
    en = "en"
    ko = "ko"


class Table(StrEnum):
    states = "states"
    summaries = "summaries"
    catch = "catch"
    alerts = "alerts"
    orders = "orders"


Since = Annotated[str | None, typer.Option("--from", "--since", metavar="DATE", help="From this day, as 2026-03-01.")]
Until = Annotated[str | None, typer.Option("--to", "--until", metavar="DATE", help="Up to and with this day, in UTC.")]
Tow = Annotated[str, typer.Argument(metavar="TOW", help="A tow's number, or last.")]
DataDir = Annotated[Path | None, typer.Option(metavar="DIR", help="The daemon's data folder, or a backup file.")]
Config = Annotated[Path | None, typer.Option(metavar="FILE", help="Use this configuration's data folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")]
DepthUnit = Annotated[Unit, typer.Option(case_sensitive=False, help="Metres or fathoms.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="- is standard output.")]


@app.callback()
def tows() -> None:
    """List, show, import, export and report tows. All of it is safe while the daemon runs."""


@app.command("list")
def list_tows(
    last: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only the last N that were logged.")] = None,
    since: Since = None,
    until: Until = None,
    depth_unit: DepthUnit = Unit.m,
    as_json: Json = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """List the tows, in the order in which they were logged."""
    from trawlwing.towlog.output.terminal import tow_list
    from trawlwing.towlog.selection import select

    book = _open(data_dir, config)
    found = list(book.each_tow(select(book, None, since, until)[-(last or 0) :]))
    print(json.dumps(found) if as_json else tow_list(found, _wording(depth_unit)))


@app.command()
def show(
    tow: Tow = "last",
    depth_unit: DepthUnit = Unit.m,
    as_json: Json = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Show a tow's summary, notes, alerts and orders."""
    from trawlwing.towlog.output.terminal import tow_details

    book = _open(data_dir, config)
    found = _find(book, tow)
    alerts, orders = book.alerts(found), book.orders(found)
    if as_json:
        print(json.dumps({"tow": found, "orders": orders, "alerts": alerts}))
    else:
        print(tow_details(found, alerts, orders, _wording(depth_unit)))


@app.command("import")
def import_recordings(
    places: Annotated[list[Path], typer.Argument(metavar="FILE", help="Recordings of one vessel, or folders of them.")],
    rig: RigFile = None,
    vessel: Annotated[str | None, typer.Option(metavar="NAME", help="The vessel's name. [the configuration's]")] = None,
    date: Date = None,
    date_order: Order = None,
    as_json: Json = False,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The logbook's folder, which may be new.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use this configuration's data folder, rig, vessel and links.")
    ] = None,
) -> None:
    """Add the tows in recordings to the logbook, each once and on its own date. If it is stopped, run it again."""
    from trawlwing.cli import tows_import
    from trawlwing.daemon.config import load_config
    from trawlwing.towlog.config import LogConfig
    from trawlwing.towlog.logbook import Logbook
    from trawlwing.towlog.place import default_data_dir

    settings = load_config(config) if config else None
    book = Logbook(data_dir or (settings.data_dir if settings else default_data_dir()))
    setup, vessel = setup_for(settings, rig), vessel or (settings.name if settings else None)
    with closing(surveyor_for(date, date_order)) as surveyor:
        tows_import.add_to(book, *tows_import.survey(places, surveyor, setup), setup, vessel, as_json)
    tows_import.warn_of_pruning(book, settings.log if settings else LogConfig())


@app.command()
def export(
    named: Annotated[
        list[str] | None,
        typer.Argument(metavar="TOW", help="Numbers, ranges such as 3-9, last, or all. [last, or all in the dates]"),
    ] = None,
    since: Since = None,
    until: Until = None,
    table: Annotated[
        Table | None, typer.Option(case_sensitive=False, help="What csv or json holds. [states; summaries for all]")
    ] = None,
    drop_empty: Annotated[bool, typer.Option("--drop-empty", help="Leave out columns that have no value.")] = False,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="csv, json, gpx, geojson, nmea (the raw lines) or log (each after its time). "
            "The default is the output's suffix, or csv.",
        ),
    ] = None,
    output: Output = None,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Export the states, summaries, catch, alerts, orders, tracks or raw lines of one tow or many."""
    from trawlwing.towlog.output.export import export as make
    from trawlwing.towlog.selection import numbers_named, select

    book = _open(data_dir, config)
    form = (form or (output.suffix[1:] if output else "") or "csv").lower()
    words = [word.lower() for word in named or ([] if since or until else ["last"])]
    numbers = select(book, numbers_named(book, words) if words else None, since, until)
    if not numbers and (since or until):
        raise InputError(f"no tow started {f'from {since} ' if since else ''}up to {until or 'now'}")
    table = table or (Table.summaries if words == ["all"] and form in ("csv", "json") else Table.states)
    as_one = len(words) == 1 and (words[0] == "last" or words[0].isdecimal())
    _save(make(book, numbers, form, lambda text: print(text, file=sys.stderr), table, drop_empty, as_one), output)


@app.command()
def report(
    tow: Tow = "last",
    output: Output = None,
    language: Annotated[Tongue, typer.Option(case_sensitive=False, help="English or Korean.")] = Tongue.en,
    depth_unit: DepthUnit = Unit.m,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Write a tow's report, with plots, as one file: tow-N.html."""
    book = _open(data_dir, config)
    found = _find(book, tow)

    from trawlwing.towlog.output.report import report as write_up

    _save([write_up(book, found, _wording(depth_unit, language)).encode()], output or Path(f"tow-{found['id']}.html"))


@app.command()
def note(
    tow: Tow, text: Annotated[str, typer.Argument(metavar="TEXT")], data_dir: DataDir = None, config: Config = None
) -> None:
    """Add a note to a tow."""
    book = _open(data_dir, config)
    number = _find(book, tow)["id"]
    book.add_note(number, text, "command line")
    print(f"Saved with tow {number}.")


@app.command()
def catch(
    tow: Tow,
    species: Annotated[str, typer.Argument(metavar="SPECIES")],
    weight_kg: Annotated[float, typer.Argument(metavar="KG", help="0 takes the species off the list.")],
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Enter or correct the weight of a species in a tow's catch."""
    book = _open(data_dir, config)
    number = _find(book, tow)["id"]
    book.set_catch(number, species, weight_kg)
    print(f"Saved. Tow {number} caught {book.tow(number)['catch_kg'] or 0:,.10g} kg in all.")


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")],
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Copy the whole log to one file, and check the copy."""
    from trawlwing.towlog.backup import back_up

    back_up(_open(data_dir, config), file)
    print(f"Wrote {file} ({file.stat().st_size / 1e6:.1f} MB).")


def _open(data_dir: Path | None, config: Path | None) -> "Logbook":
    from trawlwing.towlog.logbook import Logbook
    from trawlwing.towlog.place import default_data_dir

    if config and not data_dir:
        from trawlwing.daemon.config import load_config

        data_dir = load_config(config).data_dir
    book = Logbook(data_dir or default_data_dir())
    if not data_dir and not book.path.exists():
        raise InputError(f"there is no tow log at {book.path}. Say where it is with --config FILE or --data-dir DIR")
    return book


def _find(book: "Logbook", tow: str) -> "Row":
    if tow.lower() == "last":
        return book.tow()
    if not (tow.isdecimal() and len(tow) < 19):
        raise InputError(f"{tow!r} is not a tow: give its number from trawlwing tows list, or last")
    return book.tow(int(tow))


def _wording(depth_unit: Unit, language: Tongue = Tongue.en) -> "Wording":
    from trawlwing.towlog.output.figures import Wording

    return Wording(language.value, depth_unit.value)


def _save(chunks: Iterable[bytes], output: Path | None) -> None:
    from trawlwing.files.atomic import write_atomically
    from trawlwing.towlog.database import is_database

    if output is None or str(output) == "-":
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    elif is_database(output):
        raise InputError(f"{output} is a database, and will not be written over. Choose another name")
    else:
        write_atomically(output, chunks)
        print(f"Wrote {output}.", file=sys.stderr)
