"""Puts what is believed and planned into the State that everything outside the core sees."""

from math import cos, degrees, expm1, radians, sin
from typing import Any

import numpy as np

from trawlwing.control.estimation.estimator import Z_95, Estimator
from trawlwing.control.estimation.schools import SchoolTrack
from trawlwing.control.guidance.pilot import Picture
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.control.state import Outlook, Phase, School
from trawlwing.units import NAUTICAL_MILE_M

_AS_READ = {
    "sonde_depth_m": Quantity.SONDE_DEPTH_M,
    "seabed_depth_m": Quantity.SEABED_DEPTH_M,
    "door_spread_m": Quantity.DOOR_SPREAD_M,
    "speed_over_ground_m_s": Quantity.SPEED_OVER_GROUND_M_S,
    "heading_deg": Quantity.HEADING_DEG,
    "course_deg": Quantity.COURSE_OVER_GROUND_DEG,
    "latitude_deg": Quantity.LATITUDE_DEG,
    "longitude_deg": Quantity.LONGITUDE_DEG,
    "wing_port_deg": Quantity.WING_ANGLE_PORT_DEG,
    "wing_starboard_deg": Quantity.WING_ANGLE_STARBOARD_DEG,
}
_DRIVE_STATES = {float(state): state.name.lower() for state in DriveState}
_MOST_POINTS = 120


def believed(estimator: Estimator) -> dict[str, Any]:
    """The fields of State that change at every tick."""
    inputs, motion, net, fusion = estimator.inputs, estimator.motion, estimator.net, estimator.fusion
    fields: dict[str, Any] = {name: inputs.get(quantity) for name, quantity in _AS_READ.items()}
    fields.update(
        phase=estimator.stage.phase,
        run_m=motion.run_m,
        layback_m=estimator.layback_m,
        mouth_height_m=estimator.mouth_height_m or inputs.get(Quantity.NET_OPENING_M),
        seabed_at_net_m=estimator.seabed_at_net_m,
        clearance_m=estimator.clearance_m,
        speed_m_s=motion.speed_m_s,
        speed_source=motion.source,
        warp_length_port_m=estimator.winches.port_m,
        warp_length_starboard_m=estimator.winches.starboard_m,
        warp_tension_port_n=estimator.cells.port.tension_n,
        warp_tension_starboard_n=estimator.cells.starboard.tension_n,
        drive_state=_DRIVE_STATES.get(inputs.get(Quantity.WING_DRIVE_STATE)),  # type: ignore[arg-type]
    )
    if net:
        fields.update(
            net_depth_m=net.depth_m,
            net_depth_interval_m=Z_95 * net.sigma_m,
            net_depth_source=net.source,
            sink_rate_m_s=net.sink_m_s,
        )
    if fusion and fusion.fits:
        gear = fusion.filter
        fields["warp_declination_deg"] = gear.balance.declination_deg
        if net:
            fields["door_depth_m"] = max(gear.door_depth_m, 0.0)
            fields["catch_drag_share"] = expm1(gear.catch) if fusion.trusted else None
        elif estimator.stage.phase in (Phase.TOWING, Phase.UNKNOWN) and motion.source and estimator.winches.heard:
            fields.update(rough_depth_m=max(gear.depth_m, 0.0), rough_depth_interval_m=Z_95 * gear.sigma_m)
    latitude_deg, longitude_deg = fields["latitude_deg"], fields["longitude_deg"]
    if net and estimator.layback_m and None not in (latitude_deg, longitude_deg, motion.heading_deg):
        astern_rad = radians((motion.heading_deg or 0.0) + 180 - degrees(motion.trail_rad))
        away_deg = estimator.layback_m / NAUTICAL_MILE_M / 60
        east_deg = away_deg * sin(astern_rad) / max(cos(radians(latitude_deg)), 0.01)
        fields["net_latitude_deg"] = latitude_deg + away_deg * cos(astern_rad)
        fields["net_longitude_deg"] = (longitude_deg + east_deg + 180) % 360 - 180
    return fields


def planned(estimator: Estimator, picture: Picture, followed: SchoolTrack | None) -> dict[str, Any]:
    """The fields of State that change when the picture ahead is renewed."""
    fields: dict[str, Any] = {"outlook": _outlook(estimator, picture, followed)}
    if picture.course:
        fields["target_depth_m"] = float(picture.course.depth_m[0])
    if picture.reach and estimator.rig and estimator.rig.wing:
        fields["reach_shallow_m"] = max(picture.reach.depths_m[0], 0.0)
        fields["reach_deep_m"] = max(picture.reach.depths_m[-1], 0.0)
    net_m = float(picture.places_m[0])
    if cells := followed.outline() if followed else None:
        place_m, depth_m, *_ = next((cell for cell in cells if cell.place_m >= net_m), cells[-1])
        fields["school_depth_m"] = depth_m
        if estimator.layback_m:
            fields["intercept_s"] = 0.0 if cells[0].place_m < net_m else (place_m - net_m) / picture.speed_m_s
        if estimator.net and picture.path_m is not None:
            fields["expected_miss_m"] = float(np.interp(place_m, picture.places_m, picture.path_m)) - depth_m
        elif estimator.net:
            fields["expected_miss_m"] = estimator.net.depth_m - depth_m
    return fields


def _outlook(estimator: Estimator, picture: Picture, followed: SchoolTrack | None) -> Outlook:
    run_m, fusion = estimator.motion.run_m, estimator.fusion
    warp: list[tuple[float, float]] = []
    path: tuple[tuple[float, float, float], ...] = ()
    if fusion and fusion.fits and estimator.net:
        points = fusion.filter.balance.warp
        ship_m, drop_m = points[-1]
        stretch = max(fusion.filter.door_depth_m, 0.0) / drop_m if drop_m > 1 else 0.0
        warp = [(ahead_m - ship_m, (drop_m - above_m) * stretch) for ahead_m, above_m in reversed(points)]
        if picture.path_m is not None and picture.interval_m is not None:
            places_m = (picture.places_m - run_m).tolist()
            path = tuple(zip(places_m, picture.path_m.tolist(), picture.interval_m.tolist(), strict=True))
    seabed: tuple[tuple[float, float], ...] = ()
    profile = estimator.seabed.profile(estimator.inputs.t)
    if profile is not None:
        shown = profile[:, profile[0].searchsorted(run_m - 1.4 * (estimator.layback_m or 500.0) - 100) :]
        every = shown.shape[1] // _MOST_POINTS + 1
        along_m, depths_m = shown[:, (shown.shape[1] - 1) % every :: every]  # so that the newest is among them
        seabed = tuple(zip((along_m - run_m).tolist(), depths_m.tolist(), strict=True))
    schools = tuple(
        School(track.id, track is followed, tuple([(cell[0] - run_m, cell[1], cell[2]) for cell in track.outline()]))
        for track in estimator.schools.confirmed
    )
    return Outlook(run_m, tuple(warp), seabed, schools, path)
