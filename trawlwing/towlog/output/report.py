"""A tow's report: one HTML file that needs nothing else, and runs no script."""

import json
from base64 import b64encode
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files

import numpy as np
from jinja2 import Environment, StrictUndefined

from trawlwing import __version__
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.output import charts, plots
from trawlwing.towlog.output.figures import UNKNOWN, Wording, clock, moment
from trawlwing.towlog.output.plots import Chart, Curve, Values
from trawlwing.towlog.output.tracks import tracks
from trawlwing.towlog.tally import ON_TARGET_M

MAX_EVENTS = 500  # in each of the two tables; the JSON export has them all
_COMMON_SHARE = 1 / 3  # of a tow: an input that a monitor lacked for less of it gets no remark


class _Survey:
    """What is learned of the states in passing, so that they are read once and never all held."""

    def __init__(self, events: Sequence[Row]) -> None:
        self.ticks = 0
        self.elapsed_s: dict[int, float | None] = dict.fromkeys(event["tick"] for event in events)
        self.assumed: set[str] = set()
        self.missing: dict[str, Counter[tuple[str, tuple[tuple[str, float | str], ...]]]] = {
            monitor: Counter() for monitor in ("doors", "power", "stability")
        }

    def passing(self, rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            self.ticks += 1
            if row["tick"] in self.elapsed_s:
                self.elapsed_s[row["tick"]] = row["elapsed_s"]
            for monitor, reasons in self.missing.items():
                if row.get(f"{monitor}_assumed"):
                    self.assumed.add(monitor)
                if reason := row.get(f"{monitor}_missing"):
                    reasons[reason["key"], tuple(reason["values"].items())] += 1
            yield row

    def remarks(self, monitor: str, wording: Wording) -> list[str]:
        """What the monitor assumed, and what it lacked for much of the tow."""
        least = self.ticks * _COMMON_SHARE
        common = [reason for reason, count in self.missing.get(monitor, Counter()).items() if count > least]
        assumed = [wording.say(f"monitor.{monitor}.assumed")] if monitor in self.assumed else []
        return [*assumed, *(wording.say(key, **dict(values)) for key, values in common)]


def report(book: Logbook, tow: Row, wording: Wording) -> str:
    orders, alerts, layout = book.orders(tow), book.alerts(tow), charts.sections(wording)
    curves = [curve for section in layout.values() for chart in section for curve in chart.curves]
    columns = list(dict.fromkeys(name for curve in curves for name in (curve.column, curve.up_to) if name))
    survey = _Survey([*orders, *alerts])
    series = plots.thinned(charts.with_derived(survey.passing(book.believed_states(tow))), columns, tow["duration_s"])
    raised_s = [survey.elapsed_s[row["tick"]] for row in alerts if row["event"] == "raised"]
    marks_s = [when for when in raised_s if when is not None][:MAX_EVENTS]

    sections = []
    for key, section in layout.items():
        drawn = [_picture(chart, series, tow, marks_s if chart.tall else [], wording) for chart in section]
        remarks = survey.remarks(key.removeprefix("monitor."), wording)
        sections.append({"title": wording.say(key), "pictures": list(filter(None, drawn)), "remarks": remarks})
    sections[0]["pictures"] = [*sections[0]["pictures"], *_track_picture(book, tow, wording)]
    kept_share = survey.ticks / (tow["last_tick"] - tow["first_tick"] + 1)
    pruned = [wording.say("report.pruned", kept_share=int(kept_share * 100) / 100)] if kept_share < 1 else []

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string((files(__package__) / "report.html").read_text(encoding="utf-8")).render(
        tow=tow,
        wording=wording,
        say=wording.say,
        moment=moment,
        since_start=lambda event: clock(survey.elapsed_s[event["tick"]]),
        unknown=UNKNOWN,
        caveats=[*wording.caveats(tow), *_mouth_caveat(book, tow, wording), *pruned],
        sections=sections if survey.ticks else [],
        orders=orders,
        alerts=alerts,
        most=MAX_EVENTS,
        release=__version__,
    )


def _mouth_caveat(book: Logbook, tow: Row, wording: Wording) -> list[str]:
    rigs = (json.loads(run["setup"]).get("rig") for run in book.runs(tow))
    guessed = tow["swept_volume_m3"] and not all(rig and rig["net"].get("mouth_width_m") for rig in rigs)
    return [wording.say("report.round_mouth")] if guessed else []


def _picture(
    chart: Chart, series: Mapping[str, Values], tow: Row, alerts_s: Sequence[float], wording: Wording
) -> Row | None:
    known = [curve for curve in chart.curves if np.isfinite(series[curve.column]).any()]
    if not known:
        return None
    svg = plots.time_plot(replace(chart, curves=known), series, tow["duration_s"], alerts_s)
    title = wording.say("report.against_time", title_key=chart.title_key, unit=chart.figure.unit)
    legend = [curve for curve in known if curve.label_key != chart.title_key or len(known) > 1]
    return _framed(title, svg, legend, wording) | {"alerts": bool(alerts_s)}


def _track_picture(book: Logbook, tow: Row, wording: Wording) -> Iterator[Row]:
    if found := tracks(book, tow):
        colours = {"ship": plots.GREY, "net": plots.INK}
        legend = [Curve(name, f"report.curve.{name}", colours[name]) for name in found]
        yield _framed(wording.say("report.chart.track"), plots.track_plot(found, colours), legend, wording)


def _framed(title: str, svg: bytes, legend: Sequence[Curve], wording: Wording) -> Row:
    labelled = [(curve, wording.say(curve.label_key, within_m=ON_TARGET_M)) for curve in legend]
    return {"title": title, "svg": b64encode(svg).decode(), "legend": labelled, "alerts": False}
