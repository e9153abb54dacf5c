"""The answer of `trawlwing stability`."""

from functools import partial

from trawlwing.calculators import plots
from trawlwing.calculators.inputs import Options, vessel_of
from trawlwing.calculators.sheet import Line, Sheet
from trawlwing.calculators.tables import read_motions
from trawlwing.catalogue import render
from trawlwing.control.messages import Message
from trawlwing.errors import InputError
from trawlwing.monitors import righting, stability
from trawlwing.monitors.assessment import assess_warps, assess_weather
from trawlwing.monitors.report import DEGREES, FIGURES, METRES, PER_CENT, SECONDS, Figure
from trawlwing.monitors.roll import RollPeriod
from trawlwing.monitors.roll_test import decay_period
from trawlwing.monitors.roll_trend import follow
from trawlwing.monitors.vessel import Hull, Tank, Vessel
from trawlwing.units import TONNE_N

_STOPWATCH_ERROR = 0.02
_LEVER = Figure("m", 3)


def answer(options: Options) -> Sheet:
    sheet, vessel = Sheet(), vessel_of(options)
    if options.roll_record and options.roll_period:
        raise InputError("give --roll-period or --roll-record, and not both")
    if options.kg and (options.gm or options.roll_period or options.roll_record):
        raise InputError("--kg settles GM by itself: leave out --gm, --roll-period and --roll-record")
    if options.tensions and vessel.blocks is None:
        raise InputError("--tensions needs a --vessel file with a [blocks] table")
    period = _read_record(sheet, options) if options.roll_record else None
    if options.roll_period:
        period = RollPeriod(options.roll_period, _STOPWATCH_ERROR, 0.0, checked=True)
    if vessel.hull is None:
        if not options.roll_record:
            raise InputError("give --length, --breadth and --draft, or a --vessel file with a [hull] table")
        sheet.detail("gm_m", None)
        sheet.notes.append("For GM, give --length, --breadth and --draft, or a --vessel file.")
        if options.tensions:
            sheet.notes.append("The warps' figures need the hull too.")
        return sheet
    hull = vessel.hull
    if options.gm and options.roll_record and not (period and period.checked):
        raise InputError(f"{options.roll_record} gives no sure period to calibrate on. Make a roll test in calm water")
    if period and options.gm:
        radius_m = stability.calibrated_radius_m(period.period_s, options.gm)
        vessel = vessel.model_copy(
            update={"stability": vessel.stability.model_copy(update={"gyration_radius_m": radius_m})}
        )
        sheet.notes.append(f"Calibrated: put gyration_radius_m = {radius_m:.3f} under [stability] in the vessel file.")
    gm_m = _add_gm(sheet, options, vessel, hull, period)
    km_m = righting.km_m(hull, vessel.stability)
    if gm_m is not None and km_m is not None and gm_m >= km_m:
        raise InputError(
            f"a GM of {gm_m:.2f} m puts the centre of gravity below the keel, since KM is {km_m:.2f} m. "
            "Check that the figures are this ship's, and that the period is of a whole roll, there and back"
        )
    if gm_m is not None and gm_m > 0:
        _add_righting(sheet, options, vessel, hull, gm_m)
    elif options.tensions:
        _add_warps(sheet, options, vessel, hull, None)
    sheet.notes.append("This is advice. It does not replace the ship's stability book.")
    return sheet


def _read_record(sheet: Sheet, options: Options) -> RollPeriod | None:
    roll, waves = read_motions(options.roll_record)
    decay = decay_period(roll)
    history = [] if decay else follow(roll, waves)
    found = decay or history[-1][1]
    period = None if isinstance(found, str) else found
    sheet.section(
        "Roll test" if decay else "Rolling in a seaway, last ten minutes",
        Line("roll_period_s", "Her own roll period", period and period.period_s, SECONDS),
        Line("roll_period_error_share", "  give or take", period and period.error, Figure("%", 1, 0.01)),
        Line("damping_share", "Damping, of critical", period and period.damping, Figure("%", 1, 0.01)),
    )
    timed = [(t, each.period_s) for t, each in history if not isinstance(each, str)]
    sheet.detail("roll_trend", [{"t_s": t, "roll_period_s": period_s} for t, period_s in timed])
    if period is None:
        sheet.notes.append(f"{render(Message(f'monitor.roll.{found}'))}, and the record is not that of a roll test.")
    elif not period.checked:
        sheet.notes.append(render(Message("monitor.stability.assumed")) + ".")
    sheet.panels.append(partial(plots.roll_record, roll=roll))
    if history and roll.t[-1] - roll.t[0] > 60:
        sheet.panels.append(partial(plots.roll_spectrum, roll=roll, waves=waves, period=period))
    if len(timed) > 2:
        sheet.panels.append(partial(plots.roll_trend, periods=timed))
    return period


def _add_gm(sheet: Sheet, options: Options, vessel: Vessel, hull: Hull, period: RollPeriod | None) -> float | None:
    radius_m = stability.gyration_radius_m(hull, vessel.stability)
    low_m = high_m = None
    if period:
        gm_m: float | None = (rolled_m := stability.metacentric_height_m(radius_m, period.period_s))
        low_m, high_m = stability.gm_interval_m(rolled_m, period.error, vessel.stability)
    elif options.roll_record:
        gm_m = None
    elif (gm_m := options.gm or righting.loaded_gm_m(hull, vessel.stability)) is None:
        raise InputError("give --roll-period, --roll-record or --gm; or --kg with cross curves")
    tanks = (Tank(length_m=options.tank[0], breadth_m=options.tank[1]),) if options.tank else ()
    loss_m = stability.free_surface_m(tanks, hull.displacement_kg)
    gm_m, low_m, high_m = (None if each is None else each - loss_m for each in (gm_m, low_m, high_m))
    period_s = stability.roll_period_s(radius_m, gm_m) if gm_m and gm_m > 0 else None
    period_s = period.period_s if period and not tanks else period_s
    required_m, danger_s = stability.required_gm_m(hull, vessel.stability), stability.danger_period_s(hull)
    sheet.section(
        "Initial stability",
        Line("gm_m", "GM", gm_m, METRES),
        Line("gm_low_m", "  at least", low_m, METRES),
        Line("gm_high_m", "  at most", high_m, METRES),
        *([Line("free_surface_m", "  after a loss to the slack tank of", loss_m, METRES)] if tanks else []),
        Line("gm_required_m", "Required GM", required_m, METRES),
        Line("roll_period_s", "Roll period", period_s, SECONDS),
        Line("danger_period_s", "Danger period", danger_s, SECONDS),
        Line("gyration_radius_m", "Radius of gyration", radius_m, METRES),
    )
    if gm_m is not None and gm_m < required_m:
        sheet.notes.append(
            "WARNING: GM is below what is required." if gm_m > 0 else "WARNING: she is unstable upright."
        )
    elif low_m is not None and low_m < required_m:
        sheet.notes.append("GM may be below what is required: its interval reaches under it.")
    if period_s and period_s > danger_s:
        sheet.notes.append("WARNING: she rolls more slowly than the danger period.")
    if vessel.stability.gyration_radius_m is None:
        sheet.notes.append("The radius is by Morita's formula. To calibrate it, give a known --gm with the period.")
    sheet.panels.append(
        partial(plots.gm_against_period, radius_m=radius_m, period_s=period_s, required_m=required_m, danger_s=danger_s)
    )
    return gm_m


def _add_righting(sheet: Sheet, options: Options, vessel: Vessel, hull: Hull, gm_m: float) -> None:
    curve = righting.righting_curve(hull, vessel.stability, gm_m)
    weather, abeam_m = assess_weather(vessel, curve, gm_m, options.wind), None
    if vessel.stability.cross_curves:
        top = int(curve.gz_m.argmax())
        sheet.section(
            "Righting lever",
            Line("gz_max_m", "Largest GZ", float(curve.gz_m[top]), _LEVER),
            Line("gz_max_deg", "  at a heel of", float(curve.heel_deg[top]), DEGREES),
            Line("limit_deg", "Trusted as far as", curve.limit_deg, DEGREES),
        )
        sheet.detail(
            "gz_curve", [{"heel_deg": heel, "gz_m": gz} for heel, gz in zip(*curve[:2], strict=True) if heel % 5 == 0]
        )
        if weather is None:
            sheet.notes.append("For C2, give [windage] with its lever_m in a --vessel file.")
    if weather:
        sheet.section(
            f"Beam wind of {options.wind:g} m/s, and waves",
            Line("wind_lever_m", "Wind lever", weather.wind_lever_m, _LEVER),
            Line("roll_angle_deg", "Roll to windward", weather.roll_deg, DEGREES),
            Line("reserve_m_rad", "Reserve, area ABC", weather.reserve_m_rad, Figure("m rad", 3)),
            Line("demand_m_rad", "Demand, area BDE", weather.demand_m_rad, Figure("m rad", 3)),
            Line("c2", "C2", weather.c2, Figure("", 2)),
        )
        if weather.c2 < 1:
            sheet.notes.append("WARNING: C2 is below 1. A gust could flood or capsize her.")
    if options.tensions:
        abeam_m = _add_warps(sheet, options, vessel, hull, curve)
    if vessel.stability.cross_curves or options.tensions:
        sheet.panels.append(partial(plots.righting_levers, curve=curve, weather=weather, abeam_m=abeam_m))


def _add_warps(sheet: Sheet, options: Options, vessel: Vessel, hull: Hull, curve: righting.Curve | None) -> float:
    """Gives the heeling lever abeam. That and the moment need no GM, and so no curve."""
    assert vessel.blocks is not None
    port_n, starboard_n = (tonnes * TONNE_N for tonnes in options.tensions)
    pull = (vessel.blocks, port_n, starboard_n, options.declination)
    moment_n_m = righting.warp_moment_n_m(*pull)
    abeam_m = righting.lever_of_m(hull, righting.abeam_moment_n_m(hull, *pull))
    warps = assess_warps(hull, vessel.blocks, curve, (port_n, starboard_n), options.declination) if curve else None
    sheet.section(
        "Warps (+ to starboard)",
        Line("warp_moment_n_m", "Heeling moment, leading astern", moment_n_m, FIGURES["stability"]["warp_moment_n_m"]),
        Line("warp_heel_deg", "Heel", warps.heel_deg if warps else None, DEGREES),
        Line("abeam_lever_m", "Heeling lever, leading abeam", abeam_m, _LEVER),
        Line("abeam_lever_share", "  of the most that she can right", warps.abeam_share if warps else None, PER_CENT),
    )
    if warps is None:
        sheet.notes.append("Without a GM above zero, the heel from the warps and her reserve against it are unknown.")
    elif warps.abeam_share >= 1:
        sheet.notes.append("WARNING: this pull could capsize her if she swung beam-on to it.")
    return abeam_m
