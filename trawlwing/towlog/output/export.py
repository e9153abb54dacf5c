"""Choosing an export, and saying how much of the tows it can no longer hold. Every export is made piece by piece."""

from collections.abc import Callable, Iterator, Sequence

from trawlwing.errors import InputError
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.output import tables, tracks

_RAW = {"nmea": tables.nmea, "log": tables.timed_nmea}
_TRACKS = {"gpx": tracks.gpx, "geojson": tracks.geojson}
_FORMS = ("csv", "json", *_TRACKS, *_RAW)
_WHY = "(pruned, damaged, or never written)"


def export(
    book: Logbook,
    numbers: Sequence[int],
    form: str,
    warn: Callable[[str], None],
    table: str = "states",
    drop_empty: bool = False,
    as_one: bool = False,
) -> Iterator[bytes]:
    """`as_one` gives the JSON of a single tow as itself, and not as a list of one."""
    if form not in _FORMS:
        raise InputError(f"there is no format {form!r}. Choose from {', '.join(_FORMS)}")
    if form not in ("csv", "json") and (table != "states" or drop_empty):
        option = "--drop-empty" if drop_empty else f"--table {table}"
        raise InputError(f"{option} is for csv and json, and not for {form}")
    if table != "states":
        return (tables.table_csv if form == "csv" else tables.table_json)(book, numbers, table, drop_empty)
    columns = _survey(book, numbers, form, warn)
    if form in _RAW:
        return (line for tow in book.each_tow(numbers) for line in _RAW[form](book, tow))
    if form in _TRACKS:
        return _TRACKS[form](book, numbers)
    names = tables.state_names(name for name, filled in columns.items() if filled or not drop_empty)
    return tables.states_csv(book, numbers, names) if form == "csv" else tables.tows_json(book, numbers, names, as_one)


def _survey(book: Logbook, numbers: Sequence[int], form: str, warn: Callable[[str], None]) -> dict[str, bool]:
    """The states' columns, each with whether it has a value. Only JSON is worth having with just summaries left."""
    columns: dict[str, bool] = {}
    any_kept = form == "json"
    for tow in book.each_tow(numbers):
        what, kept, whole, lines = "states", 0, tow["last_tick"] - tow["first_tick"] + 1, 0
        for block in book.blocks("states", tow):
            kept, lines = kept + len(block["tick"]), lines + sum(block["lines"])
            columns |= {name: one.count(None) < len(one) for name, one in block.items() if not columns.get(name)}
        if form in _RAW:
            lines_kept = sum(len(block["tick"]) for block in book.blocks("lines", tow))
            if not lines_kept or lines_kept < lines:
                what, kept, whole = "raw lines", lines_kept, lines
        any_kept |= kept > 0 or (form == "nmea" and what == "states")
        if not any_kept and len(numbers) == 1:
            raise InputError(f"the log holds no {what} of tow {tow['id']} {_WHY}. Its summary is kept")
        if kept < whole:
            warn(f"the log holds only {kept} of the {whole} {what} of tow {tow['id']} {_WHY}")
    if not any_kept:
        raise InputError(f"the log holds nothing of these tows but their summaries {_WHY}")
    return columns
