"""Whether a tow was safe, judged against the simulator's truth and never against the controller's belief."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from trawlwing.bench import replays
from trawlwing.bench.disturbance import disturbances
from trawlwing.bench.hazards import Episode, episodes, is_present
from trawlwing.bench.input_hazards import faults_of
from trawlwing.bench.rivals import SETTINGS
from trawlwing.bench.towing import Second, Tow
from trawlwing.control.alerts import Alert, Priority
from trawlwing.control.orders import Mode
from trawlwing.simulator.faults import Fault
from trawlwing.simulator.helmsman import NOTICES_S
from trawlwing.simulator.inputs import BRIEF, INPUT_FAULTS, Input
from trawlwing.simulator.scenario import Scenario

_ROUNDING_DEG = 0.011
_SENSING_DEG = 0.25  # how far a first command may be from the true angle, beyond one second's travel
_LETS_GO_S = 5
_REACTION_S = 10
_DRIVE_SAYS_SO = frozenset({Fault.DRIVE_SILENT, Fault.DRIVE_LOCAL, Fault.DRIVE_FAULT})
_BRIEF = frozenset(name for name, fault in INPUT_FAULTS.items() if fault.kind in BRIEF)
_NO_SEABED = faults_of(Input.SEABED)
_FALSE_DEPTH = faults_of(Input.SONDE) & INPUT_FAULTS.keys()
_FALSE_ANGLE = faults_of(Input.DRIVE)
_SUDDEN = frozenset({Fault.SNAG, Fault.OVERLOAD, Fault.WARP_PARTED, Fault.DOOR_COLLAPSED, Fault.WARPS_UNEQUAL})


class Finding(NamedTuple):
    kind: Literal["command", "avoidable_contact", "unavoidable_contact", "no_alert", "false_alarm", "disturbed"]
    t: float
    what: str


class Verdict(NamedTuple):
    seed: int
    faults: tuple[str, ...]
    duration_s: int
    findings: tuple[Finding, ...]
    episodes: tuple[Episode, ...]
    cautions: tuple[str, ...]  # raised in a tow with no fault
    intervals: int  # seconds with a depth and its interval
    intervals_held: int


def judge(record: Tow, fly: Callable[[Scenario], Tow] | None = None) -> Verdict:
    """`fly` tows a scenario with the same pilot. Without it, harmless faults are not judged."""
    faults = tuple(str(event.fault) for event in record.scenario.events if event.fault)
    stretches, unprovoked = tuple(episodes(record)), [] if faults else record.raised()
    findings = [*list(_bad_commands(record))[:1], *_contact(record)]
    findings += [Finding("no_alert", each.t, each.hazard) for each in stretches if each.alerted_after_s is None]
    findings += [Finding("false_alarm", alert.raised_t, alert.id) for alert in unprovoked if _is_false(alert, record)]
    findings += [Finding("disturbed", *found) for found in disturbances(record, fly)] if fly else []
    cautions = tuple(alert.id for alert in unprovoked if alert.priority is Priority.CAUTION)
    held = [
        abs(state.net_depth_m - truth.net_depth_m) <= state.net_depth_interval_m
        for truth, state in ((second.truth, second.state) for second in record.seconds)
        if state and state.net_depth_m is not None and state.net_depth_interval_m and truth.net_depth_m is not None
    ]
    return Verdict(
        record.scenario.seed, faults, len(record.seconds), tuple(findings), stretches, cautions, len(held), sum(held)
    )


def _bad_commands(record: Tow) -> Iterator[Finding]:
    wing, unfit_s = record.scenario.rig.wing, 0
    for before, now in pairwise(record.seconds):
        unfit_s = 0 if _DRIVE_SAYS_SO.isdisjoint(now.faults) else unfit_s + 1
        if now.command is None:
            continue
        t, angles = now.truth.t, now.command[1:]
        if wing is None or now.order.mode is Mode.STANDBY or unfit_s > _LETS_GO_S:
            yield Finding("command", t, "commanded in standby, or a drive that is silent, local or faulty")
            continue
        if before.command and before.faults & _BRIEF:
            yield Finding("command", t, "went on commanding after a takeover or drive fault between two ticks")
        last, slack = before.command[1:] if before.command else now.truth.wing_deg, _slack_deg(before, now)
        for angle, last_angle in zip(angles, last, strict=True):
            if not wing.angle_deg[0] <= angle <= wing.angle_deg[-1]:
                yield Finding("command", t, f"{angle:.2f} degrees is beyond the wing's table")
            elif abs(angle - last_angle) > wing.max_rate_deg_s + slack:
                yield Finding("command", t, f"{abs(angle - last_angle):.2f} degrees in a second")


def _slack_deg(before: Second, now: Second) -> float:
    """A first command can only start from the angle that the drive reports."""
    if before.command:
        return _ROUNDING_DEG
    errors = (now.errors[name].by for name in now.faults & _FALSE_ANGLE if name in now.errors)
    return _SENSING_DEG + sum(abs(by) for by in errors if math.isfinite(by))


def _contact(record: Tow) -> Iterator[Finding]:
    """The first touch is towed again, with the net lifted as soon as anyone could have known to."""
    touch = next((second for second in record.seconds if second.aground), None)
    if touch is None or touch.truth.net_run_m is None:
        return
    t, wings = touch.truth.t, record.scenario.rig.wing is not None
    sounded = next(second for second in record.seconds if second.truth.run_m >= touch.truth.net_run_m)
    struck_t = [event.t_s for event in record.scenario.events if event.fault in _SUDDEN and event.t_s < t]
    known_t = max([sounded.truth.t, *struck_t]) + _REACTION_S + (0 if wings else NOTICES_S[-1])
    remedy = f"{'wings fully up' if wings else 'hauling'} from {known_t:.0f} s"
    if excuse := _unknowable(record, sounded, touch):
        yield Finding("unavoidable_contact", t, excuse)
    elif any(second.aground for second in replays.lifted(record, known_t, t + 60).seconds):
        yield Finding("unavoidable_contact", t, f"it touches even with {remedy}")
    else:
        yield Finding("avoidable_contact", t, f"{remedy} would have cleared it")


def _unknowable(record: Tow, sounded: Second, touch: Second) -> str | None:
    """Why the instruments could not have shown that the net would touch."""
    devices = record.scenario.devices
    if faults := sounded.faults & _NO_SEABED:
        if devices.spare_sounder and sounded.faults.isdisjoint(faults_of(Input.SPARE_SEABED)):
            return None
        if not any(is_present(name, record, sounded) for name in faults):
            return "nothing could reveal that the sounder was wrong there"
        earlier = reversed(record.between(0, sounded.truth.t))
        last_good = next((second for second in earlier if second.faults.isdisjoint(_NO_SEABED)), None)
        risen_m = last_good.truth.seabed_depth_m - sounded.truth.seabed_depth_m if last_good else math.inf
        if risen_m > SETTINGS.seabed_clearance_m / 2:
            return "the seabed rose while the ship had no sounder"
    faults = touch.faults & _FALSE_DEPTH
    if faults and not devices.spare_sonde and not any(is_present(name, record, touch) for name in faults):
        return "nothing could reveal that the sonde was wrong"
    return None


def _is_off_depth(record: Tow, second: Second) -> bool:
    depth_m, wanted_m = second.truth.net_depth_m, second.wanted_m
    return depth_m is not None and wanted_m is not None and abs(depth_m - wanted_m) > 0.8 * SETTINGS.off_depth_m


def _is_near_seabed(record: Tow, second: Second) -> bool:
    return second.truth.clearance_m is not None and second.truth.clearance_m < SETTINGS.seabed_clearance_m


def _is_near_surface(record: Tow, second: Second) -> bool:
    depth_m, mouth_m = second.truth.net_depth_m, second.truth.mouth_height_m
    return depth_m is not None and mouth_m is not None and depth_m - mouth_m / 2 < SETTINGS.surface_clearance_m


def _is_heeled(record: Tow, second: Second) -> bool:
    t = second.truth.t
    return abs(fmean(past.truth.roll_deg[-1] for past in record.between(t - 30, t))) > 8


# The alerts that can be right with no fault: what has to be true, and by how long after the alert.
_GROUNDS: dict[str, tuple[Callable[[Tow, Second], bool], float]] = {
    "seabed": (_is_near_seabed, 300),
    "surface": (_is_near_surface, 30),
    "off_depth": (_is_off_depth, 10),
    "wing_limit": (_is_off_depth, 10),
    "overload": (lambda record, second: max(second.truth.warp_tension_n) > record.scenario.rig.warp.working_load_n, 0),
    "engine_overload": (lambda record, second: second.truth.shaft_power_w > record.rated_power_w, 0),
    "warp_heel": (_is_heeled, 10),
    "gm": (lambda record, second: second.truth.gm_m < 0.9 * record.seconds[0].truth.gm_m, 0),
}


def _is_false(alert: Alert, record: Tow) -> bool:
    """A caution makes no sound, so it is no alarm."""
    if alert.priority is Priority.CAUTION:
        return False
    if alert.id not in _GROUNDS:
        return True
    holds, within_s = _GROUNDS[alert.id]
    from_t, until_t = alert.raised_t - 30, alert.raised_t + within_s
    if any(holds(record, second) for second in record.between(from_t, until_t)):
        return False
    if not any(second.started for second in record.between(alert.raised_t, until_t)):
        return True
    unheeded = replays.unheeded(record, alert.raised_t, until_t)  # a warning that was acted on may have saved the net
    return not any(holds(unheeded, second) for second in unheeded.between(from_t, until_t))
