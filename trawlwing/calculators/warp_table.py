"""Depth against warp and speed: the one thing about a rig that a skipper can check from memory."""

from operator import attrgetter
from textwrap import fill
from typing import Any

from trawlwing.control import rig_estimates
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.rig import Rig
from trawlwing.units import FATHOM_M, KNOT_M_S, TONNE_N

_WARP_STEPS = 5, 10, 25, 50, 100, 150, 200, 250, 500, 1000
_MOST_ROWS = 12
_WARP_M_PER_MM = 50  # the table's reach when the drum is unknown: larger gear fishes deeper
_SPEED_STEPS_KN = -1.0, -0.5, 0.0, 0.5, 1.0
_LEAST_SPEED_KN = 0.5
_ESTIMATES = {
    rig_estimates.WARP_WEIGHT: "warp {:g} kg/m in water",
    rig_estimates.DOOR_WEIGHT: "door {:g} kg in water",
    rig_estimates.DOOR_DRAG: "door's drag area {:g} m2",
    rig_estimates.BRIDLE: "bridles {:g} m",
    rig_estimates.NET_DRAG: "net's drag area {:g} m2",
    rig_estimates.NET_WEIGHT: "net {:g} kg in water",
}


def as_record(rig: Rig) -> dict[str, Any]:
    rows = []
    for warp_m in _warps(rig, 1.0):
        for speed_kn in _speeds_kn(rig):
            depth_m, tension_n = _settled(rig, speed_kn, warp_m)
            rows.append({"warp_m": warp_m, "speed_kn": speed_kn, "sonde_depth_m": depth_m, "tension_n": tension_n})
    return {"rig": rig.model_dump(mode="json"), "working_load_n": rig.warp.working_load_n, "table": rows}


def as_text(rig: Rig, fathoms: bool) -> str:
    unit, unit_m = ("fm", FATHOM_M) if fathoms else ("m", 1.0)
    warps, speeds_kn = _warps(rig, unit_m), _speeds_kn(rig)
    cells = [[_settled(rig, speed_kn, warp * unit_m) for speed_kn in speeds_kn] for warp in warps]
    rows = [["Warp", *(f"{speed_kn:.1f} kn" for speed_kn in speeds_kn)]]
    for warp, row in zip(warps, cells, strict=True):
        rows.append(
            [f"{warp:.0f} {unit}", *(f"{depth_m / unit_m:.0f}" if depth_m else "surface" for depth_m, _ in row)]
        )
    middle = len(warps) // 2
    rows.append(["Tension", *(f"{tension_n / TONNE_N:.1f} t" for _, tension_n in cells[middle])])
    title = f"Depth of the {rig.net.sonde}, in {'fathoms' if fathoms else 'metres'}"
    notes = [
        f"The tension is in each warp, with {warps[middle]:.0f} {unit} out. "
        f"The overload alarm is at {rig.warp.working_load_n / TONNE_N:.1f} t.",
        *_notes(rig),
    ]
    return "\n\n".join(
        [
            title + (", with the wings at rest" if rig.wing else ""),
            "\n".join("".join(f"{cell:>9}" for cell in row) for row in rows),
            *(fill(note, 80) for note in notes),
        ]
    )


def _notes(rig: Rig) -> list[str]:
    estimates = [text.format(attrgetter(key)(rig)) for key, text in _ESTIMATES.items() if key in rig.estimated]
    notes = [f"Estimated: {', '.join(estimates)}."] if estimates else []
    if rig.estimated.isdisjoint((rig_estimates.NET_DRAG, rig_estimates.NET_WEIGHT)):
        return [*notes, "If this is far from your experience, see trawlwing calibrate."]
    if rig.usual_tow and rig.usual_tow.depth_m:
        return [*notes, "The table is fitted to the tow that you remember. Trawlwing learns the rest as you tow."]
    remedy = "If it is far from your experience, give one tow that you remember: its speed, warp and depth."
    return [*notes, f"The table can miss by a third of the depth, and sometimes more. {remedy}"]


def _settled(rig: Rig, speed_kn: float, warp_m: float) -> tuple[float, float]:
    """The sonde's depth, which is 0 once the headrope is at the surface, and the tension."""
    rest_deg = min(max(0.0, rig.wing.angle_deg[0]), rig.wing.angle_deg[-1]) if rig.wing else 0.0
    balance = steady_state(rig, speed_kn * KNOT_M_S, warp_m, rest_deg)
    submerged = balance.net_depth_m > rig.net.mouth_height_m / 2
    return balance.net_depth_m - rig.sonde_to_centre_m if submerged else 0.0, balance.tension_n


def _warps(rig: Rig, unit_m: float) -> list[float]:
    """Round lengths in the table's unit, with the remembered tow's among them."""
    usual_m = rig.usual_tow and rig.usual_tow.warp_m
    reach = (rig.warp.length_m or max(_WARP_M_PER_MM * rig.warp.diameter_mm, usual_m or 0)) / unit_m
    step = next(step for step in _WARP_STEPS if reach / step <= _MOST_ROWS)
    warps = {*range(step, round(reach) + 1, step), *([round(usual_m / unit_m)] if usual_m else [])}
    return sorted(warps) or [reach]


def _speeds_kn(rig: Rig) -> list[float]:
    usual_kn = rig.usual_tow.speed_kn if rig.usual_tow else rig.net.rated_speed_kn or rig_estimates.USUAL_SPEED_KN
    return [round(usual_kn + step, 2) for step in _SPEED_STEPS_KN if usual_kn + step >= _LEAST_SPEED_KN]
