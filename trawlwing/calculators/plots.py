"""The panels of the calculators' plots. Matplotlib itself is imported only when a plot is saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import cos, sin
from typing import TYPE_CHECKING

import numpy as np

from trawlwing.control.physics.inverse import reachable_band_m
from trawlwing.control.rig import Rig, Wing
from trawlwing.monitors import door, planning, stability
from trawlwing.monitors.cable import Shape
from trawlwing.monitors.righting import GUST, Curve, Weather
from trawlwing.monitors.roll import RollPeriod, Series, spectrum
from trawlwing.monitors.vessel import DoorCurves, Doors, Engine
from trawlwing.units import KNOT_M_S, TONNE_N

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def door_moment(axes: Axes, doors: Doors, pulls: door.Pulls, speed_m_s: float, found: door.DoorBalance | None) -> None:
    angles = np.linspace(*door.angle_range_deg(doors.curves), 200)
    axes.plot(angles, [door.moment_n_m(doors, pulls, speed_m_s, angle) / 1000 for angle in angles])
    axes.axhline(0, color="black", linewidth=0.8)
    axes.axvline(door.stall_deg(doors.curves), color="C3", linestyle="--", label="most lift")
    if found:
        axes.plot(found.angle_deg, 0, "ko", label=f"balance at {found.angle_deg:.1f}°")
    axes.set(title="Moment on the door", xlabel="Angle of attack (°)", ylabel="Moment that steepens it (kN m)")


def door_curves(axes: Axes, curves: DoorCurves | None) -> None:
    angles = np.linspace(*door.angle_range_deg(curves), 200)
    axes.plot(angles, np.tan(np.radians([door.drag_angle_deg(curves, angle) for angle in angles])), label="drag / lift")
    axes.plot(angles, [door.moment_coefficient(curves, angle) for angle in angles], label="moment coefficient")
    if curves:
        axes.plot(curves.angle_deg, curves.lift_coefficient, label="lift coefficient")
    axes.set(
        title="The door's curves" if curves else "Park's door curves", xlabel="Angle of attack (°)", ylim=(0, None)
    )


def warp_from_the_side(axes: Axes, shape: Shape) -> None:
    astern, _, down = zip(*shape.points, strict=True)
    axes.plot(astern, down, "-s", markevery=[-1])
    axes.invert_yaxis()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="Warp and door from the side", xlabel="Astern (m)", ylabel="Depth (m)")


def gear_from_above(axes: Axes, shape: Shape, bridle_m: float, delta_rad: float) -> None:
    astern, outboard, _ = np.array(shape.points).T
    tip_x, tip_y = astern[-1] + bridle_m * cos(delta_rad), outboard[-1] - bridle_m * sin(delta_rad)
    axes.plot([*astern[::-1], *astern], [*outboard[::-1], *-outboard], "-s", markevery=[0, -1], label="warps and doors")
    axes.plot(
        [astern[-1], tip_x, tip_x, astern[-1]], [outboard[-1], tip_y, -tip_y, -outboard[-1]], label="bridles and mouth"
    )
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="The gear from above", xlabel="Astern (m)", ylabel="Outboard (m)")


def pull_and_drag(
    axes: Axes, ship: planning.Ship, engine: Engine, shaft_w: float, gear: planning.Resistance | None, at_m_s: float
) -> None:
    speeds = np.linspace(0.5 * at_m_s, 1.6 * at_m_s, 50)
    for mode in engine.modes:
        pulls_n = [planning.largest_gear_n(mode, shaft_w, ship.resistance_n, speed) for speed in speeds]
        axes.plot(speeds / KNOT_M_S, np.divide(pulls_n, TONNE_N), label=f"pull to spare, {_plain(mode.name)} mode")
    if gear:
        axes.plot(speeds / KNOT_M_S, [gear(speed) / TONNE_N for speed in speeds], "k", label="this gear's drag")
    axes.axvline(at_m_s / KNOT_M_S, color="grey", linestyle=":")
    axes.set(
        title=f"What she can tow on {shaft_w / 1000:.0f} kW", xlabel="Speed through the water (kn)", ylabel="Force (t)"
    )
    axes.set_ylim(bottom=0)


def power_split(axes: Axes, parts_w: Mapping[str, Mapping[str, float]], rated_kw: float) -> None:
    """A following wind is drawn below the line."""
    names, tops_kw = [_plain(name) for name in parts_w], np.zeros(len(parts_w))
    for label in next(iter(parts_w.values())):
        kw = np.array([parts[label] for parts in parts_w.values()]) / 1000
        axes.bar(names, kw, 0.5, bottom=np.where(kw > 0, tops_kw, 0), label=label, zorder=2)
        tops_kw += np.maximum(kw, 0)
    axes.axhline(rated_kw, color="black", linestyle="--", label="Rated power")
    axes.set(
        title="Where the shaft power goes", xlabel="Propeller mode", ylabel="kW", xlim=(-0.5, 1.7 * len(names) - 0.5)
    )


def wing_band(
    axes: Axes, rig: Rig, wing: Wing, speed_m_s: float, warp_m: float, size: planning.WingSize | None
) -> None:
    areas = np.linspace(0, 2 * size.area_m2 if size else planning.LARGEST_WING_M2 / 2, 40)
    shallow, deep = np.array([reachable_band_m(planning.with_wing(rig, wing, a), speed_m_s, warp_m) for a in areas]).T
    axes.fill_between(areas, shallow, deep, alpha=0.4, label="within reach")
    if size:
        axes.plot([size.area_m2] * 2, [size.shallow_m, size.deep_m], "k", label=f"{size.area_m2:.2f} m²")
    axes.invert_yaxis()
    axes.set(title="Reach against wing size", xlabel="Area of each wing (m²)", ylabel="Net depth (m)")


def roll_record(axes: Axes, roll: Series) -> None:
    axes.plot(*roll, linewidth=0.7)
    axes.set(title="The record", xlabel="Time (s)", ylabel="Roll (°)")


def roll_spectrum(axes: Axes, roll: Series, waves: Series | None, period: RollPeriod | None) -> None:
    axes.plot(*spectrum(roll), label="roll")
    if waves and waves.t[-1] - waves.t[0] > 60:
        axes.plot(*spectrum(waves), label="the waves, by heave or pitch")
    if period:
        axes.axvline(period.period_s, color="black", linestyle="--", label=f"her own period, {period.period_s:.1f} s")
    axes.set(title="Spectra of the whole record", xlabel="Period (s)", ylabel="Share of the strongest")


def roll_trend(axes: Axes, periods: Sequence[tuple[float, float]]) -> None:
    t, periods_s = np.array(periods).T
    axes.plot(t / 60, periods_s, "o")
    axes.set(title="Her own period over time", xlabel="End of each ten minutes (min)", ylabel="Period (s)")
    axes.set_ylim(0.8 * periods_s.min(), 1.2 * periods_s.max())


def gm_against_period(axes: Axes, radius_m: float, period_s: float | None, required_m: float, danger_s: float) -> None:
    marks_s = [danger_s, period_s or danger_s]
    periods = np.linspace(0.65 * min(marks_s), 1.25 * max(marks_s), 100)
    axes.plot(periods, [stability.metacentric_height_m(radius_m, period) for period in periods])
    axes.axhline(required_m, color="C3", linestyle="--", label="required GM")
    axes.axvline(danger_s, color="C3", linestyle=":", label="danger period")
    if period_s:
        axes.plot(period_s, stability.metacentric_height_m(radius_m, period_s), "ko", label="now")
    axes.set(title="GM from the roll period", xlabel="Roll period (s)", ylabel="GM (m)")
    axes.set_ylim(bottom=0)


def righting_levers(axes: Axes, curve: Curve, weather: Weather | None, abeam_m: float | None) -> None:
    heel = np.linspace(min(weather.windward_deg - 3, 0) if weather else 0, curve.heel_deg[-1], 400, dtype=np.float64)
    axes.plot(heel, curve.at(heel), "k", label="GZ")
    axes.axhline(0, color="black", linewidth=0.8)
    axes.axvline(curve.limit_deg, color="grey", linestyle=":", label="flooding, or end of range")
    if weather:
        gust_m = GUST * weather.wind_lever_m
        axes.axhline(weather.wind_lever_m, linestyle=":", label="steady wind")
        axes.axhline(gust_m, label="gust")
        for label, colour, low, high in (
            ("reserve", "C2", weather.gust_deg, weather.end_deg),
            ("demand", "C1", weather.windward_deg, weather.gust_deg),
        ):
            span = np.linspace(low, high, 100, dtype=np.float64)
            axes.fill_between(span, gust_m, curve.at(span), color=colour, alpha=0.4, label=label)
    if abeam_m is not None:
        axes.axhline(abeam_m, color="C3", linestyle="--", label="warps leading abeam")
    axes.set(
        title="Righting lever" + (f", C2 = {weather.c2:.2f}" if weather else ""), xlabel="Heel (°)", ylabel="Lever (m)"
    )


def _plain(name: str) -> str:
    """Matplotlib would read a pair of dollar signs as mathematics."""
    return name.replace("$", r"\$")
