"""What `trawlwing tows import` shows as it works: progress, each tow, and what it left out."""

import json
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from trawlwing.cli.progress import progress_bar
from trawlwing.cli.recording_options import dialect_for
from trawlwing.core import Setup
from trawlwing.drivers.stretches import Stretch, Surveyor
from trawlwing.errors import InputError
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.importer import files_to_import, import_tows
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.output.figures import Wording


def survey(places: Sequence[Path], surveyor: Surveyor, setup: Setup) -> tuple[list[Stretch], list[dict[str, str]]]:
    """What can be imported, and each file that cannot, with the reason. One bad file does not stop a season."""
    files = files_to_import(places)
    stretches, skipped = list[Stretch](), list[dict[str, str]]()
    with progress_bar("Reading", len(files)) as advance:
        for file in files:
            try:
                stretches += _dated(file, surveyor, setup)
            except InputError as error:
                skipped.append({"file": str(file), "reason": str(error)})
            advance(1)
    if not stretches and len(skipped) == 1:
        raise InputError(skipped[0]["reason"])
    for each in skipped:
        print(f"Not imported: {each['reason']}.", file=sys.stderr)
    if not stretches:
        raise InputError(f"there is no recording to import in {', '.join(map(str, places[:5]))}")
    return stretches, skipped


def add_to(
    book: Logbook,
    stretches: Sequence[Stretch],
    skipped: list[dict[str, str]],
    setup: Setup,
    vessel: str | None,
    as_json: bool,
) -> None:
    found = []
    with progress_bar("Finding tows", sum(stretch.lines for stretch in stretches)) as advance:
        for number, outcome in import_tows(book, stretches, setup, vessel, advance):
            tow = book.tow(number)
            found.append({"tow": number, "outcome": outcome, "started_utc": tow["started_utc"]})
            if not as_json:
                print(f"Tow {number}, {outcome}: {Wording().brief(tow)}", flush=True)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in Counter(tow["outcome"] for tow in found).items())
    said = f"Tows: {counts}." if found else "No tow. To see which lines were understood: trawlwing decode FILE"
    said += f" Files not imported: {len(skipped)}." if skipped else ""
    print(json.dumps({"tows": found, "skipped": skipped}) if as_json else said)


def warn_of_pruning(book: Logbook, caps: LogConfig) -> None:
    used = book.stored_bytes()
    for key, table in (("max_raw_mb", "lines"), ("max_states_mb", "states")):
        if used[table] > getattr(caps, key) * 1e6:
            print(f"The log is over its [log] {key}: a daemon will prune the imported {table} first.", file=sys.stderr)


def _dated(file: Path, surveyor: Surveyor, setup: Setup) -> list[Stretch]:
    stretches = surveyor.survey(file, dialect_for(file, setup))
    dated = [stretch for stretch in stretches if stretch.start_utc_s is not None]
    if not any(stretch.kinds for stretch in stretches):
        raise InputError(f"{file} holds no sentences")
    if not dated:
        raise InputError(f"{file}: {stretches[0].doubt}")
    if lost := sum(stretch.lines for stretch in stretches if stretch.start_utc_s is None):
        print(f"{file}: {lost} lines have no credible date, and are left out.", file=sys.stderr)
    return dated
