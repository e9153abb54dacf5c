"""The report's plots, as SVG. They hold only numbers: the words are the page's, whose fonts cover every language."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import cos, radians

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from trawlwing.monitors.report import Figure
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.output.tracks import Track
from trawlwing.towlog.tally import MAX_TICK_S
from trawlwing.units import NAUTICAL_MILE_M

Values = NDArray[np.float64]
INK, PALE, GREY, ALERT = "#14507a", "#c5dbea", "#6b7580", "#c8281e"
_BUCKETS = 700
_STYLE = {"svg.hashsalt": "trawlwing", "font.size": 9, "axes.edgecolor": "#9aa3ab", "axes.formatter.useoffset": False}


@dataclass(frozen=True)
class Curve:
    column: str
    label_key: str
    colour: str = INK
    dashed: bool = False
    width: float = 1.2  # a broad curve still shows when another runs along it
    up_to: str | None = None  # makes it a band, from `column` to this one


@dataclass(frozen=True)
class Chart:
    title_key: str
    figure: Figure
    curves: Sequence[Curve]
    downward: bool = False
    tall: bool = False
    least_span: float = 1.0  # in the figure's unit, so that a steady value is not blown up into noise


def thinned(rows: Iterable[Row], columns: Sequence[str], duration_s: float) -> dict[str, Values]:
    """Each stretch of time gives its lowest and highest value, so a snag's peak survives. Unknown is NaN."""
    width_s = max(duration_s / _BUCKETS, 2.0)
    names = ["elapsed_s", *columns]
    points: list[Values] = []
    for _, bucket in groupby(rows, lambda row: row["elapsed_s"] // width_s):
        values = np.array([[row.get(name) for name in names] for row in bucket], dtype=float)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        falling = values[0] > values[-1]
        if points and low[0] - points[-1][0] > MAX_TICK_S:  # a hole in the log breaks the curves
            points.append(np.array([low[0]] + [np.nan] * len(columns)))
        points.extend(np.where(falling, np.stack([high, low]), np.stack([low, high])))
    return dict(zip(names, np.reshape(points, (-1, len(names))).T, strict=True))


def time_plot(chart: Chart, series: Mapping[str, Values], duration_s: float, alerts_s: Sequence[float]) -> bytes:
    with rc_context(_STYLE):  # type: ignore[arg-type]
        axes, minutes = _axes(3.6 if chart.tall else 1.7), series["elapsed_s"] / 60
        for depth, curve in enumerate(chart.curves):
            values, order = series[curve.column] / chart.figure.per, 3 - depth / 10
            if curve.up_to:
                axes.fill_between(minutes, values, series[curve.up_to] / chart.figure.per, color=curve.colour, lw=0)
            else:
                dashes = "--" if curve.dashed else "-"
                axes.plot(minutes, values, color=curve.colour, lw=curve.width, ls=dashes, zorder=order)
        top = axes.get_xaxis_transform()
        axes.plot(np.divide(alerts_s, 60), [0.97] * len(alerts_s), "v", color=ALERT, ms=6, transform=top, clip_on=False)
        low, high = axes.get_ylim()
        spare = max(chart.least_span - (high - low), 0) / 2
        limits = (low - spare, high + spare)
        axes.set(xlim=(0, max(duration_s, 1) / 60), ylim=(limits[1], max(limits[0], 0)) if chart.downward else limits)
        return _svg(axes)


def track_plot(tracks: Mapping[str, Track], colours: Mapping[str, str]) -> bytes:
    """In nautical miles east and north of the first position."""
    origin = next(iter(tracks.values()))[0][0]
    miles_per_deg = 111_195 / NAUTICAL_MILE_M
    with rc_context(_STYLE):  # type: ignore[arg-type]
        axes = _axes(3.6)
        for name, track in tracks.items():
            for part in track:
                east = np.array([(fix.longitude_deg - origin.longitude_deg + 180) % 360 - 180 for fix in part])
                north = np.array([fix.latitude_deg - origin.latitude_deg for fix in part])
                east_nm = east * miles_per_deg * cos(radians(origin.latitude_deg))
                axes.plot(east_nm, north * miles_per_deg, color=colours[name], lw=1.3)
        axes.plot(0, 0, "o", color=GREY)
        axes.set_aspect("equal", adjustable="datalim")
        return _svg(axes)


def _axes(height_in: float) -> Axes:
    """Every plot has the same margins, so that their times line up down the page."""
    axes = Canvas(figsize=(10, height_in)).add_axes((0.055, 0.27 / height_in, 0.93, 1 - 0.37 / height_in))
    axes.grid(color="#e4e8eb", lw=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.yaxis.set_major_locator(MaxNLocator(round(height_in * 2.5), steps=[1, 2, 5, 10]))
    return axes


def _svg(axes: Axes) -> bytes:
    buffer = io.BytesIO()
    assert isinstance(axes.figure, Canvas)
    axes.figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return buffer.getvalue()
