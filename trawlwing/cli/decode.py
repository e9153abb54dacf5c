"""`trawlwing decode`: the readings in a recorded log."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trawlwing.cli.common import new_app
from trawlwing.control.readings import Reading
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.drivers.dialect import Dialect

app = new_app()


@app.command()
def decode(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A log, or - for standard input.")],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Decode as a link of this configuration does.")
    ] = None,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="Which link, if it has several.")] = None,
    refused: Annotated[bool, typer.Option("--refused", help="Also list each refused line on standard error.")] = False,
) -> None:
    """Print each reading in a log as a line of JSON, then count the refused lines by reason on standard error.

    The log may be bare or have a logger's times, and may be compressed. Readings from every source are printed.
    """
    from trawlwing.drivers.decoder import Decoder
    from trawlwing.drivers.log_file import read_log
    from trawlwing.drivers.nmea import Refusal

    decoder, count, refusals = Decoder(_dialect(config, link)), 0, Counter[Refusal]()
    for line in read_log(Path("standard input"), 0) if str(file) == "-" else read_log(file):
        for reading in decoder.decode(line.data):
            sys.stdout.write(json.dumps(_record(line.number, reading)) + "\n")
            count += 1
        if refused and (reasons := decoder.refusals - refusals):
            print(f"line {line.number}: {', '.join(reasons)}: {repr(line.data[:120])[1:]}", file=sys.stderr)
            refusals.update(reasons)
    sys.stdout.flush()
    unused = Counter({name: heard.count for name, heard in decoder.heard.items() if heard.count and not heard.used})
    print(f"lines: {decoder.lines}, readings: {count}", file=sys.stderr)
    for title, counts in (("refused", decoder.refusals), ("sound but not used", unused)):
        details = "".join(f"\n  {name}: {number}" for name, number in counts.most_common())
        print(f"{counts.total()} {title}{details}", file=sys.stderr)


def _record(number: int, reading: Reading) -> dict[str, object]:
    """The last keys appear only where the device says something."""
    value = None if reading.value is None else float(f"{reading.value:.12g}")  # drops the noise of a change of unit
    record: dict[str, object] = {"line": number, "quantity": reading.quantity, "value": value, "source": reading.source}
    if not reading.measured:
        record["measured"] = False
    if reading.quality is not None:
        record["quality"] = round(reading.quality, 3)
    if reading.echo:
        record["echo"] = {key: part for key, part in reading.echo._asdict().items() if part is not False}
    return record


def _dialect(config: Path | None, link: str | None) -> "Dialect | None":
    if config is None:
        if link:
            raise InputError("--link names a link of a configuration: give --config too")
        return None
    from trawlwing.daemon.config import load_config

    links = load_config(config).links
    if link is None and len(links) == 1:
        (link,) = links
    if link is None or link not in links:
        raise InputError(f"choose one of the links of {config} with --link: {', '.join(links)}")
    return links[link].dialect()
