"""The answer of `trawlwing learned show`."""

from math import sqrt

from trawlwing.calculators.sheet import Line, Sheet
from trawlwing.control.estimation.estimate import Z_95
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import LiftCurve
from trawlwing.control.rig import Rig
from trawlwing.monitors.report import KNOTS, Figure

_PLAIN, _HOURS = Figure("", 2), Figure("h", 1, 3600)


def answer(rig: Rig, learned: Learned | None) -> Sheet:
    sheet = Sheet()
    if learned is None:
        sheet.detail("towed_s", 0)
        sheet.notes.append("Nothing has been learned about this rig yet: it takes ten minutes of towing with a sonde.")
        return sheet
    sheet.section(
        "Learned from",
        Line("towed_s", "Towing with a sonde", learned.towed_s, _HOURS),
        Line("reference_speed_m_s", "Speed at which the drag area holds", learned.reference_speed_m_s, KNOTS),
    )
    drag_m2, door_kg = rig.net.drag_area_m2, rig.door.weight_in_water_kg
    learned_m2 = drag_m2 * learned.net_drag_factor
    # Key, label, format, the file's value, the learned one, and its size per unit of the filter's own.
    rows: list[tuple[str, str, Figure, float | None, float, float]] = [
        ("net_drag_area_m2", "Drag area of the empty net", Figure("m²", 1), drag_m2, learned_m2, learned_m2),
        ("drag_exponent", "Its exponent of speed", _PLAIN, rig.net.drag_exponent, learned.drag_exponent, 1.0),
        (
            "door_weight_kg",
            "Door weight in water",
            Figure("kg"),
            door_kg,
            door_kg * learned.door_weight_factor,
            door_kg,
        ),
        ("sonde_delay_s", "Sonde delay", Figure("s", 1), rig.net.sonde_delay_s, learned.sonde_delay_s, 1.0),
    ]
    if rig.wing:
        curve = LiftCurve(rig.wing)
        for angle, lift, added in zip(curve.knots_deg, curve.nominal.tolist(), learned.lift_corrections, strict=True):
            rows.append(
                (f"lift_at_{angle:.0f}_deg", f"Lift coefficient at {angle:.0f}°", _PLAIN, lift, lift + added, 1)
            )
    columns: dict[str, list[Line]] = {"Rig file": [], "Learned": [], "± (95 %)": []}
    for index, (key, label, figure, filed, found, scale) in enumerate(rows):
        interval = Z_95 * scale * sqrt(learned.covariance[index][index])
        for lines, value in zip(columns.values(), (filed, found, interval), strict=True):
            lines.append(Line(key, label, value, figure))
    sheet.comparison("gear", "Gear", columns, abreast=3)
    sheet.notes.append("These are fitted together: an error in the speed log, say, shows up as drag.")
    return sheet
