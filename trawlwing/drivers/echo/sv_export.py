"""Writes Sv as the CSV that `sv_table` reads: a row for each ping, and a column for each range."""

import logging
import math
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trawlwing.drivers.echo.ping import Ping, Samples
from trawlwing.drivers.echo.sv_table import MAX_TABLE_BYTES
from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically

MAX_COLUMNS = 1_000_000
_LEAST_COLUMNS = 3  # that the reader takes for a row of ranges
_SAME_PLACE = 1e-3  # of a step
_log = logging.getLogger(__name__)


class _Grid(NamedTuple):
    first_m: float
    step_m: float
    columns: int


def write_sv_table(path: Path, pings: Iterable[Ping], cell_m: float | None = None) -> None:
    """A row at a time, so that a recording of any size fits in memory. A failure leaves any older file as it was."""
    written = 0

    def counted() -> Iterator[bytes]:
        nonlocal written
        for line in _lines(pings, cell_m):
            written += len(line)
            yield line.encode()

    write_atomically(path, counted())
    if written > MAX_TABLE_BYTES:
        most_mb = MAX_TABLE_BYTES / 1e6
        _log.warning("%s is over the %g MB that echo reads back. --sv-cell-m 0.5 makes it smaller.", path, most_mb)


def _lines(pings: Iterable[Ping], cell_m: float | None) -> Iterator[str]:
    """Goes through the pings twice, since the heading must reach as far as the longest of them."""
    count, grid = _grid(pings, cell_m)
    yield _line("t_s", "%.5f", grid.first_m + grid.step_m * np.arange(grid.columns, dtype=float))
    for ping in islice(pings, count):  # the file may have grown meanwhile
        yield _line(f"{ping.t:.3f}", "%.2f", _on_grid(ping, grid))


def _line(first: str, form: str, values: Samples) -> str:
    return first + (f",{form}" * len(values) % tuple(values.tolist())).replace("nan", "") + "\n"


def _grid(pings: Iterable[Ping], cell_m: float | None) -> tuple[int, _Grid]:
    """The samples' own ranges, at the finest spacing that any ping has; or cells that start at the transducer."""
    count, near_m, far_m, step_m = 0, math.inf, -math.inf, math.inf
    for ping in pings:
        first_m = ping.top_m - ping.transducer_depth_m
        count, near_m, step_m = count + 1, min(near_m, first_m), min(step_m, ping.step_m)
        far_m = max(far_m, first_m + (len(ping.sv_db) - 1) * ping.step_m)
    if cell_m:
        near_m, step_m = (max(0, near_m // cell_m) + 0.5) * cell_m, cell_m
    columns = max(_LEAST_COLUMNS, round((far_m - near_m) / step_m) + 1)
    if columns > MAX_COLUMNS:
        raise InputError(f"the table would have {columns} columns, and the most is {MAX_COLUMNS}. Raise --sv-cell-m")
    return count, _Grid(max(0.0, near_m), step_m, columns)


def _on_grid(ping: Ping, grid: _Grid) -> Samples:
    """NaN where the ping has no samples. Where they do not lie on the grid, each cell is their linear mean."""
    first_m, samples = ping.top_m - ping.transducer_depth_m, len(ping.sv_db)
    start = (first_m - grid.first_m) / grid.step_m
    row = np.full(grid.columns, np.nan)
    if abs(start - round(start)) + samples * abs(ping.step_m / grid.step_m - 1) < _SAME_PLACE and start > -0.5:
        cells = row[round(start) : round(start) + samples]
        cells[:] = ping.sv_db[: len(cells)]
        return row
    # Each piece lies within one sample and one cell. A running sum would lose weak echoes behind strong ones.
    sample_edges_m = first_m + ping.step_m * (np.arange(samples + 1) - 0.5)
    cell_edges_m = grid.first_m + grid.step_m * (np.arange(grid.columns + 1) - 0.5)
    edges_m = np.union1d(sample_edges_m, cell_edges_m)
    edges_m = edges_m[(edges_m >= max(sample_edges_m[0], cell_edges_m[0]))]
    edges_m = edges_m[(edges_m <= min(sample_edges_m[-1], cell_edges_m[-1]))]
    sample, cell = (np.searchsorted(each, edges_m[:-1], "right") - 1 for each in (sample_edges_m, cell_edges_m))
    widths_m = np.diff(edges_m)
    covered_m = np.bincount(cell, widths_m, grid.columns)
    summed = np.bincount(cell, widths_m * 10 ** (ping.sv_db[sample] / 10), grid.columns)
    filled = covered_m > _SAME_PLACE * min(grid.step_m, ping.step_m)
    row[filled] = 10 * np.log10(summed[filled] / covered_m[filled])
    return row
