"""The answer of `trawlwing depth`."""

from typing import TYPE_CHECKING

import numpy as np

from trawlwing.api import load_rig, settled_depth_m
from trawlwing.calculators.inputs import Options
from trawlwing.calculators.sheet import Line, Sheet
from trawlwing.control.physics import catenary
from trawlwing.control.physics.balance import nominal_loads, steady_state
from trawlwing.control.physics.inverse import angle_for_depth_deg, reachable_band_m, solve
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.monitors.report import DEGREES, TONNES, Figure
from trawlwing.units import KILOGRAM_N, KNOT_M_S

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METRES = Figure("m", 1)


def answer(options: Options) -> Sheet:
    rig, speed_m_s, warp_m = load_rig(options.rig), options.speed * KNOT_M_S, options.warp
    depth_m = settled_depth_m(rig, speed_m_s, warp_m, options.angle)
    balance, loads = steady_state(rig, speed_m_s, warp_m, options.angle), nominal_loads(rig, speed_m_s, options.angle)
    drag_n, weight_n = loads.net_drag_n + loads.door_drag_n, loads.net_weight_n + loads.door_weight_n
    chang = drag_n, weight_n, rig.warp.weight_n_per_m, warp_m
    per_100_kg_m = 100 * KILOGRAM_N * catenary.depth_per_weight_m_n(*chang)
    sheet = Sheet()
    sheet.section(
        "Settled",
        Line("net_depth_m", "Net depth", depth_m, _METRES),
        Line("door_depth_m", "Door depth", max(balance.door_depth_m, 0.0), _METRES),
        Line("layback_m", "Net astern of the ship", balance.layback_m, _METRES),
        Line("tension_n", "Tension in each warp", balance.tension_n, TONNES),
    )
    sheet.section(
        "Chang's catenary (no warp drag)",
        Line("catenary_depth_m", "Door depth", max(catenary.depth_m(*chang), 0.0), _METRES),
        Line("depth_per_10_m_warp_m", "Deeper for 10 m more warp", 10 * catenary.depth_per_length(*chang), _METRES),
        Line("depth_per_100_kg_m", "Deeper for 100 kg on each door", per_100_kg_m, _METRES),
        *_messenger(options, chang),
    )
    if rig.wing:
        shallow_m, deep_m = reachable_band_m(rig, speed_m_s, warp_m)
        sheet.section(
            "The wing can reach",
            Line("reach_shallow_m", "Shallowest", shallow_m, _METRES),
            Line("reach_deep_m", "Deepest", deep_m, _METRES),
        )
    if options.target is not None:
        _target(sheet, rig, speed_m_s, options)
    sheet.detail("estimated", sorted(rig.estimated))
    if rig.estimated:
        sheet.notes.append(f"Estimated, not stated in the rig file: {', '.join(sorted(rig.estimated))}.")
    sheet.notes.append("From the rig file alone, which can miss by a third of the depth. See trawlwing calibrate.")
    sheet.panels.append(lambda axes: _draw(axes, rig, speed_m_s, options))
    return sheet


def _messenger(options: Options, chang: tuple[float, float, float, float]) -> list[Line]:
    if options.messenger is None:
        return []
    from_ship_m = options.warp if options.messenger_at is None else options.messenger_at
    if from_ship_m > options.warp:
        raise InputError(f"--messenger-at is {from_ship_m:g} m, but only {options.warp:g} m of warp is out")
    drop_m = catenary.messenger_drop_m(*chang, options.messenger * KILOGRAM_N, from_ship_m)
    return [Line("messenger_drop_m", "Deeper for the messenger", drop_m, _METRES)]


def _target(sheet: Sheet, rig: Rig, speed_m_s: float, options: Options) -> None:
    angle_deg = angle_for_depth_deg(rig, speed_m_s, options.warp, options.target)
    warp_m = solve(
        lambda warp_m: steady_state(rig, speed_m_s, warp_m, options.angle).net_depth_m, options.target, 5, 6000
    )
    by_wing = [Line("angle_for_target_deg", "Wing angle, at this warp length", angle_deg, DEGREES)] if rig.wing else []
    sheet.section(
        f"For {options.target:g} m", *by_wing, Line("warp_for_target_m", "Warp length alone", warp_m, _METRES)
    )
    if rig.wing and angle_deg is None:
        sheet.notes.append(f"The wing cannot reach {options.target:g} m at this speed and warp length.")


def _draw(axes: "Axes", rig: Rig, speed_m_s: float, options: Options) -> None:
    limits_deg = (rig.wing.angle_deg[-1], rig.wing.angle_deg[0]) if rig.wing else ()
    for angle_deg in sorted({options.angle, *limits_deg}, reverse=True):
        balance = steady_state(rig, speed_m_s, options.warp, angle_deg)
        warp = np.array(balance.warp[::-1])
        places_m = np.append(warp[:, 0] - warp[0, 0], -balance.layback_m)
        depths_m = np.maximum(np.append(warp[0, 1] - warp[:, 1], balance.net_depth_m), 0.0)
        label = f"wing at {angle_deg:g}°" if rig.wing else "warp, door and net"
        axes.plot(places_m, depths_m, "-o" if angle_deg == options.angle else "--o", markevery=[-2, -1], label=label)
    if options.target is not None:
        axes.axhline(options.target, color="grey", linestyle=":", label="target")
    axes.set(xlabel="Ahead of the ship, m", ylabel="Depth, m", aspect="equal")
    axes.invert_yaxis()
