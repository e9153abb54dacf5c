"""The bench's pictures: one tow through time, and each campaign at a glance."""

from collections.abc import Callable, Mapping
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from trawlwing.bench.campaigns import Card
from trawlwing.bench.scorecard import NAMES
from trawlwing.bench.towing import Second, Tow, Who
from trawlwing.control.alerts import AlertState, Priority
from trawlwing.simulator.cable import Array
from trawlwing.units import KNOT_M_S, TONNE_N

_COLOURS = {
    Who.OURS: "#0072b2",
    Who.YOURS: "#cc79a7",
    Who.PID: "#e69f00",
    Who.RULE: "#e69f00",
    Who.CATENARY: "#009e73",
    Who.FIXED: "#999999",
}
_PRIORITIES = {Priority.ALARM: "#d62728", Priority.WARNING: "#ff9500", Priority.CAUTION: "#d4c000"}


def _series(tow: Tow, value: Callable[[Second], object]) -> Array:
    return np.array([value(second) for second in tow.seconds], dtype=float)


def draw_tow(tows: Mapping[Who, Tow]) -> Figure:
    ours = tows[Who.OURS]
    t = _series(ours, lambda second: second.truth.t)
    figure = Figure(figsize=(13, 10), layout="constrained")
    depth, error, wing, tension, events = figure.subplots(5, sharex=True, height_ratios=(4, 1.3, 1.5, 1.5, 1.5))
    scenario, sonde = ours.scenario, ours.scenario.devices.sonde
    figure.suptitle(
        f"Seed {scenario.seed}: net of {scenario.rig.net.drag_area_m2:g} m² at {scenario.start.speed_kn:g} kn, "
        f"sonde every {sonde.period_s} s and {sonde.delay_s} s late"
    )
    _draw_depths(depth, t, tows)

    believed = _series(ours, lambda second: second.state and second.state.net_depth_m)
    interval = _series(ours, lambda second: second.state and second.state.net_depth_interval_m)
    error.fill_between(t, -interval, interval, color=_COLOURS[Who.OURS], alpha=0.2, lw=0, label="95 % interval")
    error.plot(t, believed - _series(ours, lambda second: second.truth.net_depth_m), "k", lw=1)
    error.set_ylabel("Believed less\ntrue depth, m")

    for who, tow in tows.items():
        moved = _series(tow, lambda second: second.truth.wing_deg if scenario.rig.wing else second.truth.warp_length_m)
        wing.plot(t, moved, color=_COLOURS[who], lw=1.5 if who is Who.OURS else 0.7, zorder=2 + (who is Who.OURS))
    wing.set_ylabel("Wings, degrees" if scenario.rig.wing else "Warp, m")
    tonnes = _series(ours, lambda second: second.truth.warp_tension_n) / TONNE_N
    tension.plot(t, tonnes, lw=0.5, label=("port, t", "starboard, t"))
    tension.plot(t, _series(ours, lambda second: second.truth.speed_m_s) / KNOT_M_S, "k", lw=1, label="speed, kn")
    tension.set_ylabel("Tension and speed")
    _draw_events(events, ours)
    for axes in (error, tension):
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, fontsize="small", frameon=False, borderaxespad=0
        )
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    events.set(xlabel="Time, s", xlim=(0, t[-1]))
    return figure


def _draw_depths(axes: Axes, t: Array, tows: Mapping[Who, Tow]) -> None:
    ours = tows[Who.OURS]
    for who, tow in tows.items():
        depths = _series(tow, lambda second: second.truth.net_depth_m)
        axes.plot(
            t,
            depths,
            color=_COLOURS[who],
            lw=2 if who is Who.OURS else 1,
            label=NAMES[who],
            zorder=2 + (who is Who.OURS),
        )
    centre = _series(ours, lambda second: second.truth.net_depth_m)
    half = _series(ours, lambda second: second.truth.mouth_height_m) / 2
    axes.fill_between(t, centre - half, centre + half, color=_COLOURS[Who.OURS], alpha=0.12, lw=0, label="mouth")
    axes.plot(t, _series(ours, lambda second: second.wanted_m), "k--", lw=1.2, label="wanted", zorder=4)
    top, bottom = axes.get_ylim()
    bottom += 0.15 * (bottom - top)
    seabed = centre + half + _series(ours, lambda second: second.truth.clearance_m)
    axes.fill_between(
        t, seabed, np.maximum(seabed, bottom), color="#8c6d46", alpha=0.6, lw=0, label="seabed at the net"
    )
    axes.plot(t, _series(ours, lambda second: second.state and second.state.sonde_depth_m), "k", lw=0.4, label="sonde")
    axes.set(ylim=(bottom, top), ylabel="Depth, m")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=8, fontsize="small", frameon=False)


def _draw_events(axes: Axes, tow: Tow) -> None:
    """A row for being engaged, for each fault and for each alert."""
    marks: dict[str, list[tuple[float, str]]] = {"engaged": []}
    for second in tow.seconds:
        shown = [(f"fault: {fault}", "black") for fault in second.faults]
        shown += [(one.id, _PRIORITIES[one.priority]) for one in second.alerts if one.state is not AlertState.RECTIFIED]
        for row, colour in shown + [("engaged", _COLOURS[Who.OURS])] * bool(second.command):
            marks.setdefault(row, []).append((second.truth.t, colour))
    for level, row_marks in enumerate(marks.values()):
        for (_, colour), run in groupby(enumerate(row_marks), lambda item: (item[1][0] - item[0], item[1][1])):
            times = [t for _, (t, _) in run]
            axes.barh(level, len(times) + 2, 0.6, times[0], color=colour)
    axes.set_yticks(range(len(marks)), list(marks), fontsize="small")
    axes.set_ylim(len(marks) - 0.4, -0.6)


def draw_comparison(card: Card) -> Figure:
    figure = Figure(figsize=(13, 4.5), layout="constrained")
    error, travel, fish = figure.subplots(1, 3)
    by_winch = card["rival"] is Who.RULE
    for place, who in enumerate(card["controllers"]):
        own = [tow[who] for tow in card["tows"]]
        shares = [share for each in own for share in each["school_shares"]]
        columns = (
            (error, [each["rms_m"] for each in own]),
            (travel, [each["winch_work_m_min" if by_winch else "travel_deg_min"] for each in own]),
            (fish, shares),
        )
        for axes, values in columns:
            if values:
                axes.scatter(place + np.linspace(-0.2, 0.2, len(values)), values, 14, _COLOURS[who])
                axes.hlines(np.median(values), place - 0.35, place + 0.35, "black")
    error.set(yscale="log", title="RMS error of each tow, m")
    travel.set_title("Winch work of each tow, m a minute" if by_winch else "Wing travel of each tow, degrees a minute")
    fish.set_title("Share of each school through the mouth")
    fish.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in figure.axes:
        axes.set_xticks(range(len(card["controllers"])), [NAMES[who] for who in card["controllers"]])
        axes.grid(axis="y", alpha=0.25)
    return figure


def draw_safety(card: Card) -> Figure:
    hazards = card["hazards"]
    figure = Figure(figsize=(13, max(6, len(hazards) / 5)), layout="constrained")
    waits, coverage = figure.subplots(1, 2)
    labels = [f"{name} ({row['alerted']} of {row['times']})" for name, row in hazards.items()]
    for key, colour, label in (("slowest_s", "#b3d4e8", "slowest"), ("median_s", _COLOURS[Who.OURS], "median")):
        waits.barh(labels, [row[key] or 0 for row in hazards.values()], color=colour, label=label)
    waits.invert_yaxis()
    waits.set(title="From each hazard to its alert", xlabel="Seconds")
    waits.legend()
    shares = [share for share in card["coverage_by_tow"].values() if share is not None]
    coverage.hist(shares, np.linspace(min([*shares, 0.8]), 1, 41).tolist(), color=_COLOURS[Who.OURS])
    coverage.axvspan(0.9, 0.99, color="black", alpha=0.08, zorder=0)
    coverage.set(title="Time for which the 95 % interval held the truth", ylabel="Tows")
    coverage.xaxis.set_major_formatter(PercentFormatter(1))
    return figure
