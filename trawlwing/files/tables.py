"""Tables as spreadsheets save them: any separator, a title above the header, decimal commas, empty rows."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, islice, pairwise, repeat
from pathlib import Path
from typing import NamedTuple

from trawlwing.errors import InputError
from trawlwing.files.numerals import Numerals
from trawlwing.files.text import read_text
from trawlwing.files.unit_words import is_in, unit_of, without_unit

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 30
_NOT_DATA = re.compile(r"# .*|```|(grand )?totals?:?|sum|average|mean|합계|평균", re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_END = "\0"  # never in a text


class Row(NamedTuple):
    line: int
    cells: list[str]  # as many as the header has


class Table:
    """Columns are named as `column_name` spells them: "Warp (m)" is warp_m."""

    def __init__(
        self, name: str, header: Row, columns: list[str], each_row: Callable[[], Iterator[Row]], separator: str
    ) -> None:
        self.name, self.header, self.columns = name, header, columns
        self.each_row = each_row  # parses the text afresh and keeps no row, so a long table takes little memory
        self._index = {column: index for index, column in enumerate(columns)}
        self._numerals = Numerals(lambda: (cell for row in each_row() for cell in row.cells), separator)

    @cached_property
    def rows(self) -> list[Row]:
        return list(self.each_row())

    def __contains__(self, column: str) -> bool:
        return column in self._index

    def require(self, *columns: str) -> None:
        """For columns that are needed only by one of several layouts."""
        if lacking := [column for column in columns if column not in self]:
            raise self.error(self.header, f"the header also needs {', '.join(lacking)}")

    def text(self, row: Row, column: str) -> str:
        """Empty if the table has no such column."""
        return unicodedata.normalize("NFKC", row.cells[self._position(column)]).strip() if column in self else ""

    def optional_number(self, row: Row, column: str) -> float | None:
        """None for an empty cell, NA and the like, or if the table has no such column."""
        return self.number_at(row, self._position(column)) if column in self else None

    def number(self, row: Row, column: str) -> float:
        value = self.optional_number(row, column)
        if value is None:
            raise self.error(row, f"{column} has no value")
        return value

    def numbers(self, column: str) -> list[float]:
        return [self.number(row, column) for row in self.rows]

    def number_at(self, row: Row, index: int) -> float | None:
        try:
            return self._numerals.parse(row.cells[index])
        except ValueError as error:
            column, cell = self.header.cells[index].strip(), row.cells[index].strip()
            with suppress(ValueError):
                return self._numerals.parse(without_unit(cell, self.columns[index]))
            raise self.error(row, f"{cell[:40]!r} in column {column} {error}") from None

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {problem}")

    def _position(self, column: str) -> int:
        index = self._index[column]
        if self.columns.index(column) != index:
            raise self.error(self.header, f"two columns mean {column}. Rename or remove one")
        return index


def column_name(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", heading.casefold()))


def read_table(
    path: Path,
    required: Sequence[str | tuple[str, ...]],
    aliases: Mapping[str, str] | None = None,
    max_bytes: int = 50_000_000,
    optional: Sequence[str] = (),
    stands_for: Callable[[str], str] = str,
) -> Table:
    """The header is the first row that has every required column; a tuple there means any one of these.

    `aliases` maps other headings, spelt as by `column_name`, to the caller's names. The columns named there,
    in `required` or in `optional` are also found when their words run together, as in WarpM. `stands_for` gives
    the required column whose place another may take.
    """
    text = read_text(path, max_bytes)
    wanted = [(names,) if isinstance(names, str) else names for names in required]
    known = {name: name for name in chain(*wanted, optional, (aliases or {}).values())}
    spellings = {heading.replace("_", ""): name for heading, name in (known | dict(aliases or {})).items()}
    declared = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    tried: list[list[str]] = []
    for separator in declared[1] if declared else _SEPARATORS:
        for row, below in pairwise([*_candidates(_rows(text, separator, str(path))), Row(0, [])]):
            units = _units_in(below)
            columns = [_named(*each, spellings) for each in zip(row.cells, chain(units, repeat("")), strict=False)]
            if not _lacking(wanted, list(map(stands_for, columns))):
                if units:
                    _check_units(row, below, columns, spellings, str(path))
                body = partial(_body, text, separator, row, (below if units else row).line, str(path))
                if next(body(), None) is None:
                    raise InputError(f"{path} has a header and no rows")
                return Table(str(path), row, columns, body, separator)
            tried.append(columns)
    if not tried:
        raise InputError(f"{path} has no table in it")
    lacks = [(_lacking(wanted, list(map(stands_for, columns))), columns) for columns in tried]
    lacking, nearest = min(lacks, key=lambda each: (len(each[0]), -len(each[1])))
    found = ", ".join(column[:30] for column in nearest[:12])
    raise InputError(f"{path} needs a header row with {'; '.join(lacking)}. Found: {found}")


def _units_in(row: Row) -> list[str]:
    """Empty unless it is a row of units."""
    units = [unit_of(cell) for cell in row.cells]
    return [unit or "" for unit in units] if any(units) and None not in units else []


def _named(heading: str, unit: str, spellings: Mapping[str, str]) -> str:
    name = column_name(heading)
    return spellings.get(f"{name}{unit}".replace("_", "")) or spellings.get(name.replace("_", ""), name)


def _check_units(header: Row, below: Row, columns: Sequence[str], spellings: Mapping[str, str], name: str) -> None:
    for heading, cell, column in zip(header.cells, below.cells, columns, strict=False):
        if (unit := unit_of(cell)) and column in spellings.values() and not is_in(column, unit):
            raise InputError(f"{name}, line {below.line}: column {heading.strip()} cannot be read in {cell.strip()}")


def _candidates(rows: Iterator[Row]) -> Iterator[Row]:
    with suppress(InputError):  # quotes make no sense with the wrong separator
        yield from islice(rows, _HEADER_WITHIN_ROWS)


def _lacking(wanted: Sequence[tuple[str, ...]], columns: Sequence[str]) -> list[str]:
    return [" or ".join(names) for names in wanted if not any(name in columns for name in names)]


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    # The csv module lets an open quote swallow the rest of the file in silence; then it swallows this mark too.
    lines = (line[0] for line in _LINE.finditer(text))  # StringIO would copy the text, at four bytes a character
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if any(map(str.strip, cells)):
                yield Row(line, cells)
            line = reader.line_num + 1
    raise InputError(f"{name}, line {line}: a quote is not closed, or a cell is far too long")


def _body(text: str, separator: str, header: Row, after_line: int, name: str) -> Iterator[Row]:
    width = len(header.cells)
    for row in _rows(text, separator, name):
        if row.line <= after_line or row.cells == header.cells or _NOT_DATA.fullmatch(row.cells[0].strip()):
            continue
        if any(map(str.strip, row.cells[width:])):
            raise InputError(
                f"{name}, line {row.line}: {len(row.cells)} values under {width} headings. "
                "If its numbers have decimal commas, save it with semicolons between the values"
            )
        yield row if len(row.cells) == width else Row(row.line, row.cells[:width] + [""] * (width - len(row.cells)))
