"""The answer of `trawlwing door`."""

from functools import partial
from math import degrees

from trawlwing.calculators import plots
from trawlwing.calculators.inputs import Options, require, vessel_of
from trawlwing.calculators.sheet import Line, Sheet
from trawlwing.control.physics.wing import dynamic_pressure_pa
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.toml import load_toml
from trawlwing.monitors import door
from trawlwing.monitors.cable import Tow, steel_warp
from trawlwing.monitors.report import DEGREES, TONNES, Figure
from trawlwing.monitors.vessel import Doors
from trawlwing.units import KNOT_M_S, TONNE_N

_BRACKET_DOUBT = 0.05  # of the chord


def answer(options: Options) -> Sheet:
    sheet, doors = Sheet(), vessel_of(options).doors
    if doors is None:
        raise InputError("give --area, or a --vessel file with a [doors] table")
    rig = load_toml(options.rig, Rig) if options.rig else None
    if rig is None:
        require(options, "wire", "bridle", "mouth_width", otherwise="a --rig file")
    else:
        options.bridle = options.bridle or rig.bridle.length_m
        options.mouth_width = options.mouth_width or rig.net.mouth_width_m
        if options.mouth_width is None:
            options.mouth_width = rig.net.mouth_height_m
            sheet.notes.append("The mouth is taken to be as wide as it is high. Give --mouth-width if it is not.")
    if options.spread is None:
        require(options, "net_length", otherwise="the measured --spread")
        options.spread = door.spread_from_mouth_m(options.mouth_width, options.net_length, options.bridle)
        sheet.notes.append("The spread is worked out from the mouth, for a net whose side follows y = A x^1.5.")
    delta = door.bridle_angle_rad(options.spread, options.mouth_width, options.bridle)
    if delta is None:
        raise InputError(f"bridles of {options.bridle:g} m cannot reach from this --spread to the net's mouth")

    warp = rig.warp if rig and options.wire is None else steel_warp(options.wire)
    tow = Tow(warp, options.warp, options.tension * TONNE_N, options.speed * KNOT_M_S)
    bridle_n = options.bridle_tension and options.bridle_tension * TONNE_N
    hung = door.pulls_on_door(tow, options.door_depth, options.spread, delta, bridle_n)
    if hung is None:
        raise InputError(
            f"no warp of {options.warp:g} m at {options.tension:g} t ends at this --door-depth and spread. "
            "Check --warp, and that --tension is in tonnes"
        )
    pulls, shape = hung
    sheet.section(
        "Warp and bridle",
        Line("spread_m", "Door spread", options.spread, Figure("m", 1)),
        Line("layback_m", "Door astern of the ship", shape.points[-1][0], Figure("m", 1)),
        Line("warp_angle_deg", "Warp's angle to the track", degrees(pulls.phi_rad), DEGREES),
        Line("bridle_angle_deg", "Bridle's angle to the track", degrees(delta), DEGREES),
        Line("warp_horizontal_n", "Warp's level pull on the door", pulls.warp_n, TONNES),
        Line("warp_vertical_n", "Warp's upward pull on the door", shape.pull_n[2], TONNES),
    )
    _add_balance(sheet, doors, pulls, tow.speed_m_s)
    sheet.panels += [
        partial(plots.warp_from_the_side, shape=shape),
        partial(plots.gear_from_above, shape=shape, bridle_m=options.bridle, delta_rad=delta),
    ]
    return sheet


def _add_balance(sheet: Sheet, doors: Doors, pulls: door.Pulls, speed_m_s: float) -> None:
    found, stall_deg = door.balance(doors, pulls, speed_m_s), door.stall_deg(doors.curves)
    bracket = doors.bracket or door.ASSUMED_BRACKET
    moved = [bracket.model_copy(update={"tow_off": bracket.tow_off + by}) for by in (-_BRACKET_DOUBT, _BRACKET_DOUBT)]
    less, more = (door.balance(doors.model_copy(update={"bracket": each}), pulls, speed_m_s) for each in moved)
    force_n = dynamic_pressure_pa(speed_m_s) * doors.area_m2
    lines = [
        Line("angle_deg", "Angle of attack", found and found.angle_deg, DEGREES),
        Line("angle_low_deg", "  with a bracket 5 % of chord shorter", less and less.angle_deg, DEGREES),
        Line("angle_high_deg", "  with one 5 % of chord longer", more and more.angle_deg, DEGREES),
        Line("stall_deg", "Angle of most lift", stall_deg, DEGREES),
        Line("stall_margin_deg", "Margin to stall", found and stall_deg - found.angle_deg, DEGREES),
        Line("lift_n", "Spreading force", found and found.lift_n, TONNES),
        Line("drag_n", "Drag", found and found.drag_n, TONNES),
        Line("lift_coefficient", "Lift coefficient that this needs", found and found.lift_n / force_n, Figure("", 2)),
        Line("bridle_tension_n", "Bridle tension", found and found.bridle_n, TONNES),
    ]
    if pulls.bridle_n is not None:
        by_forces_deg = door.angle_from_forces_deg(doors.curves, pulls)
        lines.append(Line("angle_from_forces_deg", "Angle from the forces alone", by_forces_deg, DEGREES))
    sheet.section("Door", *lines)
    if found is None:
        low_deg, high_deg = door.angle_range_deg(doors.curves)
        sheet.notes.append(f"No angle from {low_deg:g}° to {high_deg:g}° balances these readings.")
    if doors.bracket is None:
        sheet.notes.append("The bracket is assumed. Measure it, and give [doors.bracket] in a --vessel file.")
    if doors.curves is None:
        sheet.notes.append("The curves are those of Park's cambered V door. Give your door's with --curves.")
    sheet.panels += [
        partial(plots.door_moment, doors=doors, pulls=pulls, speed_m_s=speed_m_s, found=found),
        partial(plots.door_curves, curves=doors.curves),
    ]
