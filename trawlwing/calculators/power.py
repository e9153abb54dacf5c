"""The answer of `trawlwing power`."""

from functools import partial

from trawlwing.calculators import plots
from trawlwing.calculators.inputs import Options, require, vessel_of
from trawlwing.calculators.sheet import Line, Sheet
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.toml import load_toml
from trawlwing.monitors import planning, power, resistance
from trawlwing.monitors.planning import Resistance, Ship
from trawlwing.monitors.report import KILOWATTS, KNOTS, LITRES_AN_HOUR, PER_CENT, TONNES, Figure
from trawlwing.monitors.vessel import Engine, PropellerMode
from trawlwing.units import KNOT_M_S, TONNE_N


def answer(options: Options) -> Sheet:
    sheet, vessel = Sheet(), vessel_of(options)
    rig = load_toml(options.rig, Rig) if options.rig else None
    if rig and (options.gear_drag is None or options.wing_band):
        require(options, "warp")
    if vessel.hull:
        if options.wind and vessel.windage is None:
            raise InputError("--wind needs a --vessel file with a [windage] table")
        ship = Ship(vessel.hull, vessel.windage, options.wind, options.wind_angle)
        _add_towing(sheet, options, ship, _engine(sheet, options, vessel.engine), rig)
    elif options.wing_band is None:
        raise InputError("give --length, --breadth and --draft, or a --vessel file with a [hull] table")
    if options.wing_band is not None:
        if rig is None:
            raise InputError("--wing-band needs a --rig file")
        _add_wing(sheet, options, rig)
    return sheet


def _engine(sheet: Sheet, options: Options, engine: Engine | None) -> Engine:
    if engine is None:
        raise InputError("give --rated-power, or a --vessel file with an [engine] table")
    if options.efficiency is not None:
        modes = tuple(mode.model_copy(update={"efficiency": options.efficiency}) for mode in engine.modes)
        return engine.model_copy(update={"modes": modes})
    if engine.modes == (PropellerMode(),):
        sheet.notes.append(
            f"The efficiency is assumed to be {engine.modes[0].efficiency:g}. Give --efficiency if known."
        )
    return engine


def _add_towing(sheet: Sheet, options: Options, ship: Ship, engine: Engine, rig: Rig | None) -> None:
    speed_m_s, usable_w = options.speed * KNOT_M_S, engine.rated_power_kw * 1000 * options.load / 100
    gear: Resistance | None = None
    if options.gear_drag is not None:
        gear = planning.scaled_gear(options.gear_drag * TONNE_N, speed_m_s)
    elif rig:
        gear = partial(planning.rig_drag_n, rig, warp_m=options.warp)
    hull_n, wind_n = resistance.hull_resistance_1978_n(ship.hull, speed_m_s), ship.wind_n(speed_m_s)
    gear_n = gear(speed_m_s) if gear else None
    sheet.section(
        f"Resistance at {options.speed:g} kn",
        Line("hull_1957_n", "Hull, ITTC 1957", resistance.hull_resistance_1957_n(ship.hull, speed_m_s), TONNES),
        Line("hull_n", "Hull, ITTC 1978 (used below)", hull_n, TONNES),
        Line("wind_n", "Wind", wind_n if ship.windage else None, TONNES),
        Line("gear_n", "Gear", gear_n, TONNES),
        Line(
            "gear_share", "Gear's share of hull and gear", gear_n and power.Loads(hull_n, gear_n).gear_share, PER_CENT
        ),
    )
    limits = {}
    for mode in engine.modes:
        largest_n = planning.largest_gear_n(mode, usable_w, ship.resistance_n, speed_m_s)
        fastest_m_s = planning.towing_speed_m_s(mode, usable_w, ship.resistance_n, gear) if gear else None
        limits[mode.name] = [
            Line("largest_gear_n", f"Largest gear drag at {options.speed:g} kn", largest_n, TONNES),
            Line("top_speed_m_s", "Top speed with this gear", fastest_m_s, KNOTS),
        ]
    sheet.comparison("limits", f"At {options.load:g} % of rated power", limits)
    sheet.panels.append(
        partial(plots.pull_and_drag, ship=ship, engine=engine, shaft_w=usable_w, gear=gear, at_m_s=speed_m_s)
    )
    if gear is None:
        remedy = "Give --gear-drag, or --rig and --warp, for the cost of towing."
        if options.shaft_power is not None:
            raise InputError(f"--shaft-power cannot be split without the gear. {remedy}")
        sheet.notes.append(remedy)
        return
    _add_split(
        sheet,
        options,
        engine,
        power.Loads(*(force_n * speed_m_s for force_n in (hull_n, gear(speed_m_s), wind_n))),
        rig,
    )
    if options.current:
        _add_current(sheet, options, ship, engine, gear)


def _add_split(sheet: Sheet, options: Options, engine: Engine, loads: power.Loads, rig: Rig | None) -> None:
    speed_m_s = options.speed * KNOT_M_S
    mouth_m2 = power.swept_mouth_m2(rig)
    columns = {}
    for mode in engine.modes:
        needed_w = power.shaft_power_w(mode, sum(loads) / speed_m_s, speed_m_s)
        shaft_w, idling_w = options.shaft_power * 1000 if options.shaft_power else needed_w, mode.idling_kw * 1000
        fuel_l_h = power.fuel_l_h(engine, mode, shaft_w)
        per_volume_l = fuel_l_h / (mouth_m2 * speed_m_s * 3600) * 1e6 if mouth_m2 else None
        columns[mode.name] = [
            Line("idling_w", "Idling", idling_w, KILOWATTS),
            Line("hull_w", "Hull", loads.hull_w, KILOWATTS),
            Line("gear_w", "Gear", loads.gear_w, KILOWATTS),
            Line("wind_w", "Wind", loads.wind_w, KILOWATTS),
            Line("rest_w", "Propeller and other losses", loads.rest_w(shaft_w, idling_w), KILOWATTS),
            Line("shaft_w", "Shaft power", shaft_w, KILOWATTS),
            Line("efficiency_share", "Propulsive efficiency", loads.efficiency(shaft_w) if shaft_w else None, PER_CENT),
            Line("engine_margin_share", "Engine margin", power.engine_margin(engine, shaft_w), PER_CENT),
            Line("fuel_l_h", "Fuel", fuel_l_h, LITRES_AN_HOUR),
            Line(
                "fuel_l_per_million_m3",
                "Fuel per million m³ swept",
                per_volume_l,
                Figure("L", 1),
            ),
        ]
        if power.engine_margin(engine, shaft_w) < 0:
            sheet.notes.append(f"In {mode.name} mode the engine cannot tow this gear at {options.speed:g} kn.")
    sheet.comparison("modes", f"Power at {options.speed:g} kn", columns)
    parts = {name: {line.label: line.value or 0.0 for line in lines[:5]} for name, lines in columns.items()}
    sheet.panels.append(partial(plots.power_split, parts_w=parts, rated_kw=engine.rated_power_kw))


def _add_current(sheet: Sheet, options: Options, ship: Ship, engine: Engine, gear: Resistance) -> None:
    if options.current >= options.speed:
        raise InputError("--current must be less than --speed, or the gear would not be towed when going with it")
    ground_m_s, current_m_s = options.speed * KNOT_M_S, options.current * KNOT_M_S
    columns = {}
    for mode in engine.modes:
        for way, head_m_s in (("with", -current_m_s), ("against", current_m_s)):
            cost = planning.cost(ship, engine, mode, gear, ground_m_s, head_m_s)
            columns[f"{mode.name}, {way}"] = [
                Line("speed_through_water_m_s", "Speed through the water", ground_m_s + head_m_s, KNOTS),
                Line("shaft_w", "Shaft power", cost.shaft_w, KILOWATTS),
                Line("engine_margin_share", "Engine margin", cost.engine_margin_share, PER_CENT),
                Line("fuel_l_h", "Fuel", cost.fuel_l_h, LITRES_AN_HOUR),
            ]
    sheet.comparison("current", f"{options.speed:g} kn over ground, {options.current:g} kn current", columns)
    sheet.notes.append("At the same speed through the water, a current changes the ground covered and not the power.")


def _add_wing(sheet: Sheet, options: Options, rig: Rig) -> None:
    speed_m_s, wing = options.speed * KNOT_M_S, rig.wing or planning.CHANG_WING
    size = planning.size_wing(rig, wing, speed_m_s, options.warp, options.wing_band)
    bare_n = planning.rig_drag_n(planning.with_wing(rig, wing, 0.0), speed_m_s, options.warp)
    sheet.section(
        f"Wings for a band of {options.wing_band:g} m",
        Line("wing_area_m2", "Area of each", size and size.area_m2, Figure("m²", 2)),
        Line("wing_shallow_m", "Shallowest net depth", size and size.shallow_m, Figure("m")),
        Line("wing_deep_m", "Deepest net depth", size and size.deep_m, Figure("m")),
        Line("wing_level_drag_n", "Added drag at no angle", size and size.level_drag_n, TONNES),
        Line("wing_most_drag_n", "Added drag at the worst angle", size and size.most_drag_n, TONNES),
        Line("wing_most_drag_share", "  as a share of the gear's", size and size.most_drag_n / bare_n, PER_CENT),
    )
    if rig.wing is None:
        sheet.notes.append("The rig has no wing, so Chang's is sized: 0° to 30°, with an assumed drag.")
    sheet.notes.append(
        "At sea Chang's wing moved the net half as far as calculated. Allow for that."
        if size
        else f"No wing gives a band of {options.wing_band:g} m on {options.warp:g} m of warp. Use more warp."
    )
    sheet.panels.append(
        partial(plots.wing_band, rig=rig, wing=wing, speed_m_s=speed_m_s, warp_m=options.warp, size=size)
    )
