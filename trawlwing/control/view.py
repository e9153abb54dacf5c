"""Puts what is believed and planned into the State that everything outside the core sees."""

from math import expm1
from typing import Literal, NamedTuple

import numpy as np

from trawlwing.control.alerts import Alert
from trawlwing.control.estimation.estimate import STEADY, Z_95, Estimate
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.events import Trouble
from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.health.status import WITHHELD
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.control.state import Advice, Outlook, School, State, WinchInstruction, WingCommand
from trawlwing.control.supervision.engagement import Supervisor

_DRIVE_STATES: dict[DriveState, Literal["remote", "local", "fault"]] = {
    DriveState.REMOTE: "remote",
    DriveState.LOCAL: "local",
    DriveState.FAULT: "fault",
}
_MOST_POINTS = 120
_SEABED_LAYBACKS, _SEABED_MARGIN_M, _USUAL_LAYBACK_M = 1.4, 100.0, 500.0  # how far astern the seabed is drawn


class Ahead(NamedTuple):
    """The part of the State that changes when the guidance is renewed."""

    outlook: Outlook = Outlook()
    target_m: float | None = None
    reach_m: tuple[float, float] | tuple[None, None] = (None, None)
    school_m: float | None = None
    intercept_s: float | None = None
    expected_miss_m: float | None = None


def state(
    estimate: Estimate,
    ahead: Ahead,
    supervisor: Supervisor,
    unready: Trouble | None,
    command: WingCommand | None,
    advice: tuple[Advice, ...],
    winch: WinchInstruction | None,
    alerts: tuple[Alert, ...],
) -> State:
    value, ship, net, warps = estimate.values.get, estimate.ship, estimate.net, estimate.warps
    gear = estimate.gear if estimate.fit.fits else None
    rough = gear if net is None and estimate.phase in STEADY and ship.speed_source and warps.heard else None
    latitude_deg, longitude_deg = estimate.net_position_deg or (None, None)
    sounder = estimate.faults.get(Quantity.SEABED_DEPTH_M)
    return State(
        t=estimate.t,
        mode=supervisor.mode,
        engaged=supervisor.engagement.engaged,
        phase=estimate.phase,
        run_m=ship.run_m,
        net_depth_m=net.depth_m if net else None,
        net_depth_interval_m=Z_95 * net.sigma_m if net else None,
        net_depth_source=net.source if net else None,
        rough_depth_m=max(rough.depth_m, 0.0) if rough else None,
        rough_depth_interval_m=Z_95 * rough.sigma_m if rough else None,
        sink_rate_m_s=net.sink_m_s if net else None,
        sonde_depth_m=estimate.sonde.reading_m,
        target_depth_m=ahead.target_m,
        reach_shallow_m=ahead.reach_m[0],
        reach_deep_m=ahead.reach_m[1],
        layback_m=estimate.layback_m,
        mouth_height_m=estimate.mouth_height_m or value(Quantity.NET_OPENING_M),
        door_depth_m=max(gear.door_depth_m, 0.0) if gear and net else None,
        door_spread_m=value(Quantity.DOOR_SPREAD_M),
        catch_drag_share=expm1(gear.catch) if gear and net and estimate.fit.trusted else None,
        seabed_depth_m=value(Quantity.SEABED_DEPTH_M),
        seabed_at_net_m=estimate.ground.sounded_m,
        clearance_m=estimate.ground.clearance_m,
        school_depth_m=ahead.school_m,
        intercept_s=ahead.intercept_s,
        expected_miss_m=ahead.expected_miss_m,
        speed_m_s=ship.speed_m_s,
        speed_source=ship.speed_source,
        speed_over_ground_m_s=value(Quantity.SPEED_OVER_GROUND_M_S),
        heading_deg=value(Quantity.HEADING_DEG),
        course_deg=value(Quantity.COURSE_OVER_GROUND_DEG),
        latitude_deg=value(Quantity.LATITUDE_DEG),
        longitude_deg=value(Quantity.LONGITUDE_DEG),
        net_latitude_deg=latitude_deg,
        net_longitude_deg=longitude_deg,
        warp_length_port_m=warps.port_m,
        warp_length_starboard_m=warps.starboard_m,
        warp_tension_port_n=estimate.loads.port_n,
        warp_tension_starboard_n=estimate.loads.starboard_n,
        warp_declination_deg=gear.balance.declination_deg if gear else None,
        wing_port_deg=value(Quantity.WING_ANGLE_PORT_DEG),
        wing_starboard_deg=value(Quantity.WING_ANGLE_STARBOARD_DEG),
        command_port_deg=command.port_deg if command else None,
        command_starboard_deg=command.starboard_deg if command else None,
        drive_state=_DRIVE_STATES[estimate.drive.state] if estimate.drive else None,
        doubted_seabed_m=sounder.reading if sounder and sounder.status in WITHHELD else None,
        wing_spread_m=value(Quantity.WING_SPREAD_M),
        disproved_s=estimate.sonde.disproved_s,
        order=supervisor.order,
        cannot_engage=unready.message if unready else None,
        advice=advice,
        winch=winch,
        alerts=alerts,
        outlook=ahead.outlook,
    )


def ahead(estimate: Estimate, guidance: Guidance, advised_m: tuple[Array, Array] | None) -> Ahead:
    reference, reach, net = guidance.reference, guidance.reach, estimate.net
    has_wing = estimate.rig is not None and estimate.rig.wing is not None
    seen = Ahead(
        _outlook(estimate, guidance, advised_m),
        float(reference.depth_m[0]) if reference else None,
        (max(reach.depths_m[0], 0.0), max(reach.depths_m[-1], 0.0)) if reach and has_wing else (None, None),
    )
    if guidance.school is None:
        return seen
    cells, net_m = guidance.school.cells, estimate.net_place_m
    met = next((cell for cell in cells if cell.place_m >= net_m), cells[-1])
    intercept_s = 0.0 if cells[0].place_m < net_m else (met.place_m - net_m) / guidance.speed_m_s
    (places_m, path_m), miss_m = advised_m or (guidance.places_m, guidance.path_m), None
    if net:
        miss_m = (net.depth_m if path_m is None else float(np.interp(met.place_m, places_m, path_m))) - met.depth_m
    return Ahead(*seen[:3], met.depth_m, intercept_s if estimate.layback_m else None, miss_m)


def _outlook(estimate: Estimate, guidance: Guidance, advised_m: tuple[Array, Array] | None) -> Outlook:
    run_m, gear, profile = estimate.ship.run_m, estimate.gear, estimate.ground.profile
    places_m = (guidance.places_m - run_m).tolist()
    warp: list[tuple[float, float]] = []
    path: tuple[tuple[float, float, float], ...] = ()
    if gear and estimate.fit.fits and estimate.net:
        ship_m, drop_m = gear.balance.warp[-1]
        stretch = max(gear.door_depth_m, 0.0) / drop_m if drop_m > 1 else 0.0
        warp = [(ahead_m - ship_m, (drop_m - above_m) * stretch) for ahead_m, above_m in reversed(gear.balance.warp)]
        if guidance.path_m is not None and guidance.interval_m is not None:
            path = tuple(zip(places_m, guidance.path_m.tolist(), guidance.interval_m.tolist(), strict=True))
    seabed: tuple[tuple[float, float], ...] = ()
    if profile:
        astern_m = _SEABED_LAYBACKS * (estimate.layback_m or _USUAL_LAYBACK_M) + _SEABED_MARGIN_M
        count = len(profile.places_m)
        first = min(int(profile.places_m.searchsorted(run_m - astern_m)), count - 1)
        every = (count - first) // _MOST_POINTS + 1
        shown = slice(first + (count - first - 1) % every, None, every)  # so that the newest is among them
        seabed = tuple(zip((profile.places_m[shown] - run_m).tolist(), profile.depths_m[shown].tolist(), strict=True))
    followed = guidance.school.id if guidance.school else None
    schools = tuple(
        School(school.id, school.id == followed, tuple([(cell[0] - run_m, cell[1], cell[2]) for cell in school.cells]))
        for school in estimate.schools
    )
    advised = (
        () if advised_m is None else tuple(zip((advised_m[0] - run_m).tolist(), advised_m[1].tolist(), strict=True))
    )
    return Outlook(run_m, tuple(warp), seabed, schools, path, advised)
