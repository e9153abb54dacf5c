"""Tows as CSV and JSON, and their raw lines."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from trawlwing.catalogue import render
from trawlwing.control.messages import Message
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.database import utc_text
from trawlwing.towlog.disproof import without_false_depths
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.records import raw_line

VERSION = 1
_FOR_REPLAY = ("t", "utc_s", "command", "conditions", "lines", "orders", "alerts_raised")
# Where a spreadsheet would find a formula: at the start, or after what it splits on in other countries.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@＝＋－＠])|^(?=[\t\r])")


def _catch(_: Logbook, tow: Row) -> list[Row]:
    hours = (tow["towing_s"] or 0) / 3600
    about = {name: tow[name] for name in ("started_utc", "towing_s")}
    return [
        {"tow": tow["id"], **entry, **about, "kg_per_hour": round(entry["weight_kg"] / hours, 3) if hours else None}
        for entry in tow["catch"]
    ]


def _alerts(book: Logbook, tow: Row) -> list[Row]:
    return [{"tow": tow["id"], **alert} for alert in book.alerts(tow)]


def _orders(book: Logbook, tow: Row) -> list[Row]:
    return [{"tow": tow["id"], **order} for order in book.orders(tow)]


# How each table gets its rows from a tow, and the columns that it has even with no rows.
TABLES: dict[str, tuple[Callable[[Logbook, Row], list[Row]], tuple[str, ...]]] = {
    "summaries": (lambda _, tow: [tow], ("id",)),
    "catch": (_catch, ("tow", "species", "weight_kg", "started_utc", "towing_s", "kg_per_hour")),
    "alerts": (_alerts, ("tow", "tick", "utc", "alert", "priority", "event", "text", "message")),
    "orders": (_orders, ("tow", "tick", "utc", "origin", "request", "accepted", "text", "message")),
}


def table_rows(book: Logbook, numbers: Sequence[int], table: str) -> Iterator[Row]:
    return (row for tow in book.each_tow(numbers) for row in TABLES[table][0](book, tow))


def table_csv(book: Logbook, numbers: Sequence[int], table: str, drop_empty: bool) -> Iterator[bytes]:
    names = _table_names(book, numbers, table, drop_empty)
    if table == "summaries":
        return _csv([*names, "tow"], map(_flat_summary, book.each_tow(numbers)))
    rows = table_rows(book, numbers, table)
    return _csv(names, ({name: _json_cell(value) for name, value in row.items()} for row in rows))


def table_json(book: Logbook, numbers: Sequence[int], table: str, drop_empty: bool) -> Iterator[bytes]:
    names = _table_names(book, numbers, table, drop_empty)
    rows = ({name: row.get(name) for name in names} for row in table_rows(book, numbers, table))
    yield from _json_list({"version": VERSION}, "tows" if table == "summaries" else table, map(_json_row, rows))
    yield b"\n"


def state_names(stored: Iterable[str]) -> list[str]:
    """The columns that people are given, of those that the blocks hold."""
    return ["utc", "elapsed_s", *(name for name in stored if name not in _FOR_REPLAY), "disproved", "tow"]


def state_rows(book: Logbook, tow: Row, names: Sequence[str], as_shown: bool = True) -> Iterator[Row]:
    """A row lacks the columns that its block lacks."""
    for stored in book.states(tow, names):
        row = stored if as_shown else without_false_depths(stored)
        row |= {"utc": utc_text(row["utc_s"]), "tow": tow["id"]}
        yield {
            name: render(Message(**value)) if isinstance(value := row[name], dict) else value
            for name in names
            if name in row
        }


def states_csv(book: Logbook, numbers: Sequence[int], names: Sequence[str]) -> Iterator[bytes]:
    return _csv(names, (row for tow in book.each_tow(numbers) for row in state_rows(book, tow, names)))


def tows_json(book: Logbook, numbers: Sequence[int], names: Sequence[str], as_one: bool) -> Iterator[bytes]:
    def whole(tow: Row, head: Row) -> Iterator[bytes]:
        head = head | {"tow": tow, "orders": book.orders(tow), "alerts": book.alerts(tow)}
        return _json_list(head, "states", map(_json_row, state_rows(book, tow, names)))

    version = {"version": VERSION}
    if as_one:
        yield from whole(book.tow(numbers[0]), version)
    else:
        yield from _json_list(version, "tows", (whole(tow, {}) for tow in book.each_tow(numbers)))
    yield b"\n"


def nmea(book: Logbook, tow: Row) -> Iterator[bytes]:
    return (raw_line(row).data + b"\r\n" for row in book.lines(tow))


def timed_nmea(book: Logbook, tow: Row) -> Iterator[bytes]:
    """The PC's clock is read once for each run, so that a step in it leaves the lines' spacing true."""
    for run in book.runs(tow):
        span = {
            "first_tick": max(run["first_tick"], tow["first_tick"]),
            "last_tick": min(run["last_tick"], tow["last_tick"]),
        }
        if first := next(book.states(span), None):
            for line in map(raw_line, book.lines(span)):
                yield b"%s %s\r\n" % (utc_text(first["utc_s"] + line.t - first["t"]).encode(), line.data)


def as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running it."""
    return _FORMULA.sub("'", cell)


def _table_names(book: Logbook, numbers: Sequence[int], table: str, drop_empty: bool) -> list[str]:
    filled: dict[str, bool] = {}
    for row in table_rows(book, numbers, table):
        filled |= {name: value not in (None, []) for name, value in row.items() if not filled.get(name)}
    return [name for name in filled if filled[name] or not drop_empty] or list(TABLES[table][1])


def _flat_summary(tow: Row) -> Row:
    return tow | {
        "tow": tow["id"],
        "catch": "\n".join(f"{entry['species']}: {entry['weight_kg']:.10g} kg" for entry in tow["catch"]),
        "notes": "\n".join(note["text"] for note in tow["notes"]),
    }


def _json_cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value


def _json_row(row: Row) -> list[bytes]:
    return [json.dumps(row).encode()]


def _json_list(head: Row, key: str, items: Iterable[Iterable[bytes]]) -> Iterator[bytes]:
    """The object `head`, with a long list under one more key. Each item comes in pieces of JSON."""
    yield f'{json.dumps(head).removesuffix("}")}, "{key}": ['.encode()
    for index, item in enumerate(items):
        yield b",\n" if index else b"\n"
        yield from item
    yield b"\n]}"


def _csv(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[bytes]:
    buffer = io.StringIO()
    writer = csv.writer(buffer)

    def line(cells: Iterable[object]) -> bytes:
        buffer.seek(0)
        buffer.truncate()
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
        return buffer.getvalue().encode(errors="replace")

    yield "\ufeff".encode() + line(columns)  # without the mark, Excel misreads all but ASCII
    for row in rows:
        yield line(map(row.get, columns))
