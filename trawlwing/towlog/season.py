"""What the Logbook page draws: every tow's track for the season's chart, and one tow's depth profile."""

from collections.abc import Iterator
from itertools import groupby
from math import ceil

from trawlwing.towlog.blocks import Row
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.tally import MAX_TICK_S

MAX_CHART_TOWS = 10_000
_PROFILE_POINTS = 400
_MOST_TICKS_READ = 36_000  # of a longer tow only samples are read, since the control loop shares this process
_SAMPLE_TICKS = 30
_CURVES = ("net_depth_m", "target_depth_m", "seabed_m")
_COLUMNS = ("net_depth_m", "target_depth_m", "seabed_at_net_m", "seabed_depth_m")

# SQLite writes the JSON, and lets other threads run meanwhile. Release 0.2.0 kept only a track's two ends.
_SEASON = """
    SELECT json_group_array(json_object(
        'id', id, 'started_utc', started_utc, 'towing_s', json_extract(summary, '$.towing_s'),
        'catch', json((
            SELECT json_group_array(json_object('species', species, 'weight_kg', weight_kg))
            FROM catches WHERE tow = newest.id)),
        'track', json(CASE
            WHEN json_type(summary, '$.track') IS NOT NULL THEN json_extract(summary, '$.track')
            WHEN json_extract(summary, '$.start_latitude_deg') IS NULL THEN '[]'
            ELSE json_array(
                json_extract(summary, '$.start_latitude_deg', '$.start_longitude_deg'),
                json_extract(summary, '$.end_latitude_deg', '$.end_longitude_deg')) END)))
    FROM (SELECT * FROM tows WHERE json_valid(summary) ORDER BY id DESC LIMIT ?) AS newest"""


def season_json(book: Logbook) -> str:
    with book.reading() as db:
        return str(db.execute(_SEASON, (MAX_CHART_TOWS,)).fetchone()[0])


def profile(book: Logbook, tow: Row) -> dict[str, list[float | None]]:
    """Columns of equal length. Each point has the deepest net and the shallowest seabed of its stretch of time."""
    width_s = max(tow["duration_s"] / _PROFILE_POINTS, 1.0)
    points: list[tuple[float | None, ...]] = []
    before_s = 0.0
    for _, stretch in groupby(_sampled(book, tow), lambda row: row["elapsed_s"] // width_s):
        rows = list(stretch)
        if points and rows[0]["elapsed_s"] - before_s > max(2 * width_s, MAX_TICK_S):  # a hole in the log
            points.append((before_s, None, None, None))
        net_m, target_m, at_net_m, at_ship_m = (
            [row[name] for row in rows if row.get(name) is not None] for name in _COLUMNS
        )
        seabed_m = min(at_net_m or at_ship_m, default=None)
        points.append((rows[0]["elapsed_s"], max(net_m, default=None), target_m[-1] if target_m else None, seabed_m))
        before_s = rows[-1]["elapsed_s"]
    return {name: [point[index] for point in points] for index, name in enumerate(("elapsed_s", *_CURVES))}


def _sampled(book: Logbook, tow: Row) -> Iterator[Row]:
    ticks = tow["last_tick"] - tow["first_tick"] + 1
    if ticks <= _MOST_TICKS_READ:
        yield from book.believed_states(tow, _COLUMNS)
        return
    for first in range(tow["first_tick"], tow["last_tick"] + 1, ceil(ticks / _PROFILE_POINTS)):
        sample = tow | {"first_tick": first, "last_tick": min(first + _SAMPLE_TICKS, tow["last_tick"])}
        elapsed_s = round(tow["duration_s"] * (first - tow["first_tick"]) / ticks)
        yield from (row | {"elapsed_s": elapsed_s} for row in book.believed_states(sample, _COLUMNS))
