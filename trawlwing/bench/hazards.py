"""What is dangerous in truth, which alerts would name it, and how soon one is due."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from trawlwing.bench import input_hazards
from trawlwing.bench.input_hazards import HARMLESS, NAMED, WATCHES, faults_of, is_covered, needs_alert
from trawlwing.bench.towing import Second, Tow
from trawlwing.control.alerts import AlertState, Priority
from trawlwing.simulator.faults import KINDS, Fault
from trawlwing.simulator.inputs import BRIEF, INPUT_FAULTS, Input, InputFault, Kind

_WING_ASTRAY_DEG = 3.0
_DRIVE = ("wing_drive",)
_GEAR = ("parted_warp", "snag", "overload")
_NO_TENSION = faults_of(Input.TENSION) | {Fault.LOAD_CELLS_ZERO, Fault.WINCHES_SILENT}
_NO_LENGTH = faults_of(Input.WARP_LENGTH) | {Fault.WINCHES_SILENT, Fault.WARP_TYPED}
_NO_SPREAD = faults_of(Input.DOOR_SPREAD) | {Fault.SONDE_SILENT}
_NO_ANGLE = faults_of(Input.DRIVE)
_BLIND = faults_of(Input.SEABED, Input.SONDE) - NAMED.keys()  # the faults' own hazards judge these
_BY_SONDE = (Input.SONDE, Input.SPARE_SONDE, Input.NET_HEIGHT)
_BRIEF_DUE_S = 5


class Hazard(NamedTuple):
    """One named after a fault holds only during it. During a fault in `hidden_by`, nothing could see it."""

    alerts: tuple[str, ...]
    due_s: float
    holds: Callable[[Tow, Second], bool] = lambda tow, second: True
    hidden_by: frozenset[str] = frozenset()
    by_sonde: bool = False  # the sonde's delay and three of its periods are added to the time due
    any_sound: bool = False  # any alarm or warning that is raised after it begins will also do


class Episode(NamedTuple):
    hazard: str
    t: float
    alerted_after_s: float | None  # None if it lasted past its time with no alert


def _wing_astray(tow: Tow, second: Second) -> bool:
    command, angles = second.command, second.truth.wing_deg
    return command is not None and max(abs(command[1] - angles[0]), abs(command[2] - angles[1])) > _WING_ASTRAY_DEG


def _overloaded(tow: Tow, second: Second) -> bool:
    limit_n, t = tow.scenario.rig.warp.working_load_n, second.truth.t
    return max(second.truth.warp_tension_n) > 0.6 * limit_n and any(
        fmean(past.truth.warp_tension_n[side] for past in tow.between(t - 9, t)) > limit_n for side in (0, 1)
    )


def _unequal(tow: Tow, second: Second) -> bool:
    port_m, starboard_m = second.truth.warp_length_m
    return abs(port_m - starboard_m) > max(0.05 * port_m, 10)


def _moved_since_frozen(tow: Tow, second: Second) -> bool:
    frozen_t = max(
        event.t_s for event in tow.scenario.events if event.fault == Fault.SONDE_FROZEN and event.t_s < second.truth.t
    )
    then_m, now_m = tow.seconds[int(frozen_t)].truth.net_depth_m, second.truth.net_depth_m
    return then_m is not None and now_m is not None and abs(now_m - then_m) > 5


def _mistyped(tow: Tow, second: Second) -> bool:
    shown_m, true_m = second.state.warp_length_port_m if second.state else None, second.truth.warp_length_m[0]
    return shown_m is not None and abs(shown_m - true_m) > 0.15 * true_m


def _spread_is_reported(tow: Tow, second: Second) -> bool:
    return tow.scenario.devices.sonde.door_spread


HAZARDS = {
    "wing_stuck": Hazard(_DRIVE, 30, _wing_astray, _NO_ANGLE),
    "wing_reversed": Hazard(_DRIVE, 30, _wing_astray, _NO_ANGLE),
    "wing_runaway": Hazard(_DRIVE, 30, _wing_astray, _NO_ANGLE),
    "drive_silent": Hazard(_DRIVE, 15),
    "drive_local": Hazard(_DRIVE, 15),
    "drive_fault": Hazard(_DRIVE, 15),
    "snag": Hazard(_GEAR, 30, hidden_by=_NO_TENSION),
    "warp_parted": Hazard(("parted_warp",), 15, hidden_by=_NO_TENSION),
    "warps_unequal": Hazard(("unequal_warps", *_GEAR), 60, _unequal, _NO_LENGTH),
    "door_collapsed": Hazard(("door_spread", *_GEAR), 240, _spread_is_reported, _NO_SPREAD, by_sonde=True),
    "sonde_false": Hazard(("sonde",), 45, by_sonde=True),
    "sonde_frozen": Hazard(("sonde",), 45, _moved_since_frozen, by_sonde=True),
    "sonde_silent": Hazard(("sonde",), 45, by_sonde=True),
    "load_cells_zero": Hazard(("load_cells",), 60),
    "winches_silent": Hazard(("warp_length", "load_cells"), 60),
    "warp_typed": Hazard(("warp_typed", "warp_length", "model"), 240, _mistyped),
    "bottom_lost": Hazard(("bottom_lost",), 60),
    "sounder_silent": Hazard(("bottom_lost",), 60),
    "log_dead": Hazard(("speed",), 60),
    "log_silent": Hazard(("speed",), 60),
    "gps_silent": Hazard(("position",), 60),
    "over_working_load": Hazard(_GEAR, 20, _overloaded, _NO_TENSION),
    "aground": Hazard(("seabed", "bottom_lost", "sonde", *_GEAR), 10, lambda tow, second: second.aground, _BLIND),
}


def _of_input(fault: InputFault) -> Hazard:
    due_s = input_hazards.DRIFT_DUE_S if fault.kind is Kind.DRIFT else input_hazards.DUE_S
    alerts, holds = WATCHES[fault.input].alerts, partial(needs_alert, fault)
    if fault.kind in BRIEF:
        return Hazard(alerts, _BRIEF_DUE_S, _was_engaged, any_sound=True)
    return Hazard(alerts, due_s, holds, by_sonde=fault.input in _BY_SONDE, any_sound=True)


def _was_engaged(tow: Tow, second: Second) -> bool:
    return any(before.command for before in tow.between(second.truth.t - 1, second.truth.t - 1))


HAZARDS |= {
    name: _of_input(fault)
    for name, fault in INPUT_FAULTS.items()
    if fault.input in WATCHES and fault.kind not in HARMLESS
}


def episodes(tow: Tow) -> Iterator[Episode]:
    """Each stretch of each hazard, but not those that passed before an alert was due and had none."""
    sonde, injected = tow.scenario.devices.sonde, {event.fault for event in tow.scenario.events}
    for name, hazard in HAZARDS.items():
        if name in KINDS and name not in injected:
            continue
        due_s = hazard.due_s + hazard.by_sonde * (sonde.delay_s + 3 * sonde.period_s)
        brief = name in INPUT_FAULTS and INPUT_FAULTS[name].kind in BRIEF  # over at once, and still needs its alert
        for present, stretch in groupby(tow.seconds, partial(is_present, name, tow)):
            if present:
                times = [second.truth.t for second in stretch]
                watched = tow.between(times[0], times[0] + (due_s if brief else min(due_s, len(times))))
                struck_t = [one.t_s for one in tow.scenario.events if one.fault == name and one.t_s < times[0]]
                since_t = max(struck_t, default=times[0])
                alerted_t = next((second.truth.t for second in watched if _is_named(hazard, second, since_t)), None)
                if alerted_t is not None or len(times) > due_s or brief:
                    yield Episode(name, times[0], None if alerted_t is None else alerted_t - times[0])


def is_present(name: str, tow: Tow, second: Second) -> bool:
    if second.truth.net_depth_m is None or (name in KINDS and name not in second.faults):
        return False
    if name in NAMED and is_covered(NAMED[name], tow, second):
        return False
    return second.faults.isdisjoint(HAZARDS[name].hidden_by) and HAZARDS[name].holds(tow, second)


def _is_named(hazard: Hazard, second: Second, since_t: float) -> bool:
    for alert in second.alerts:
        sounds = hazard.any_sound and alert.priority is not Priority.CAUTION and alert.raised_t > since_t
        if (sounds or alert.id in hazard.alerts) and alert.state is not AlertState.RECTIFIED:
            return True
    return False
