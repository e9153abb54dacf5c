"""States and raw lines, stored as blocks: a JSON object of equal-length columns, one of them `tick`.

Each commit adds a plain block, so a crash costs only what was not committed. About once a minute the plain blocks are
merged into one and compressed. A block names its own columns, so a new field needs no migration.
"""

import json
import sqlite3
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Literal

Row = dict[str, Any]
Columns = dict[str, list[Any]]
Table = Literal["states", "lines"]

_PACK_TICKS = 60
_PACK_BYTES = 250_000  # JSON work holds the interpreter's lock, so under a flood of lines it is done in small pieces
_PRUNE_BLOCKS = 20  # in one commit, so that a lowered cap does not stall the writer
_MAX_BLOCK_BYTES = 64_000_000


def to_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def packed(columns: Columns) -> tuple[int, int, int, bytes]:
    """A block as a row of its table."""
    data = to_json(columns).encode()
    return columns["tick"][0], columns["tick"][-1], len(data), min(data, zlib.compress(data), key=len)


class BlockWriter:
    """Used inside the caller's transaction."""

    def __init__(self, db: sqlite3.Connection, table: Table, max_bytes: float) -> None:
        self._db, self._table, self._max_bytes = db, table, max_bytes
        self._plain_from: int | None = None
        self._plain_bytes = 0

    def append(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        names = dict.fromkeys(name for row in rows for name in row)
        first, last = rows[0]["tick"], rows[-1]["tick"]
        data = to_json({name: [row.get(name) for row in rows] for name in names}).encode()
        self._insert(first, last, len(data), data)
        self._plain_bytes += len(data)
        if self._plain_from is None:
            self._plain_from = first
        if last - self._plain_from + 1 >= _PACK_TICKS or self._plain_bytes >= _PACK_BYTES:
            self.pack()

    def pack(self) -> None:
        if self._plain_from is None:
            return
        plain = f"FROM {self._table} WHERE first_tick >= {self._plain_from}"
        blocks = [_unpack(*found) for found in self._db.execute(f"SELECT size, data {plain} ORDER BY first_tick")]
        merged = _merge([block for block in blocks if block])
        self._db.execute(f"DELETE {plain}")
        if merged:
            self._insert(*packed(merged))
        self._plain_from, self._plain_bytes = None, 0
        self._prune()

    def _insert(self, first_tick: int, last_tick: int, size: int, data: bytes) -> None:
        self._db.execute(f"INSERT INTO {self._table} VALUES (?, ?, ?, ?)", (first_tick, last_tick, size, data))

    def _prune(self) -> None:
        table = self._table
        for _ in range(_PRUNE_BLOCKS):
            if self._db.execute("SELECT bytes FROM usage WHERE name = ?", (table,)).fetchone()[0] <= self._max_bytes:
                return
            self._db.execute(f"DELETE FROM {table} WHERE first_tick = (SELECT min(first_tick) FROM {table})")


def read_blocks(db: sqlite3.Connection, table: Table, first_tick: int, last_tick: int) -> Iterator[Columns]:
    """One short query a block, since a long one would keep the writer's journal growing. Damaged blocks are skipped."""
    query = f"""
        SELECT last_tick, size, CAST(data AS BLOB) FROM {table}
        WHERE first_tick >= (SELECT coalesce(max(first_tick), :next) FROM {table} WHERE first_tick <= :next)
            AND first_tick <= :last AND last_tick >= :next
        ORDER BY first_tick LIMIT 1"""
    next_tick = first_tick
    while next_tick <= last_tick and (found := db.execute(query, {"next": next_tick, "last": last_tick}).fetchall()):
        block_last_tick, size, data = found[0]
        columns = _unpack(size, data)
        ticks = columns.get("tick", [])
        start, stop = bisect_left(ticks, next_tick), bisect_right(ticks, last_tick)
        if start < stop:
            yield {name: column[start:stop] for name, column in columns.items()}
        next_tick = block_last_tick + 1


def read_rows(
    db: sqlite3.Connection, table: Table, first_tick: int, last_tick: int, only: Collection[str] | None = None
) -> Iterator[Row]:
    for block in read_blocks(db, table, first_tick, last_tick):
        names = [name for name in block if only is None or name in only]
        for values in zip(*(block[name] for name in names), strict=True):
            yield dict(zip(names, values, strict=True))


def _unpack(size: int, data: bytes) -> Columns:
    """As in SQLite's own archives, a block is plain when it is as long as `size` says."""
    try:
        plain = data if len(data) == size else zlib.decompressobj().decompress(data, _MAX_BLOCK_BYTES)
        columns: Columns = json.loads(plain)
        return columns if all(len(column) == len(columns["tick"]) for column in columns.values()) else {}
    except (zlib.error, ValueError, TypeError, KeyError, AttributeError):
        return {}


def _merge(blocks: Sequence[Columns]) -> Columns:
    merged: Columns = {name: [] for block in blocks for name in block}
    for block in blocks:
        blank = [None] * len(block["tick"])
        for name, column in merged.items():
            column += block.get(name, blank)
    return merged
