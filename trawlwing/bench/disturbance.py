"""Whether a harmless fault disturbed control. The tow is flown again without it, and the two are compared."""

from collections.abc import Callable, Iterator

from trawlwing.bench.input_hazards import HARMLESS
from trawlwing.bench.towing import Tow
from trawlwing.control.alerts import AlertState, Priority
from trawlwing.simulator.inputs import INPUT_FAULTS, INPUTS, Kind
from trawlwing.simulator.scenario import Event, Scenario

_WATCHED_S = 120  # after the fault has ended
_MOVES_NET_M = 3.0
_SAME_ALERT_S = 30  # an alert that comes this much earlier or later is still the same one
_SMALL_SWING = 2.0  # times the input's usual one


def disturbances(record: Tow, fly: Callable[[Scenario], Tow]) -> Iterator[tuple[float, str]]:
    """When, and how. `fly` must use the pilot that made the record."""
    events = record.scenario.events
    for event in filter(_is_harmless, events):
        present_t = [second.truth.t for second in record.seconds if event.fault in second.errors]
        if not present_t:
            continue
        # Once another fault strikes, the two tows may fairly part.
        others_t = [other.t_s for other in events if other.fault and other is not event and not _is_harmless(other)]
        until_t = int(min(present_t[-1] + _WATCHED_S, len(record.seconds), *others_t))
        if until_t <= present_t[0]:
            continue
        mended = event.model_copy(update={"fault": None, "for_s": None, "size": None, "side": None})
        without = {"events": tuple(mended if other is event else other for other in events), "duration_s": until_t}
        if found := _difference(record, fly(record.scenario.model_copy(update=without)), present_t[0], until_t):
            yield found[0], f"{event.fault} {found[1]}"


def _is_harmless(event: Event) -> bool:
    fault = INPUT_FAULTS.get(event.fault or "")
    if fault is None or fault.kind not in HARMLESS:
        return False
    return fault.kind is Kind.STRAY or abs(event.size or 0) <= _SMALL_SWING * INPUTS[fault.input].ripple


def _difference(record: Tow, twin: Tow, from_t: float, until_t: float) -> tuple[float, str] | None:
    for second, other in zip(record.between(from_t, until_t), twin.between(from_t, until_t), strict=True):
        t, depth_m, other_m = second.truth.t, second.truth.net_depth_m, other.truth.net_depth_m
        if other.command and not second.command:
            return t, "stood the controller by"
        if t + _SAME_ALERT_S <= until_t:
            if extra := _sounding(record, t, t) - _sounding(twin, t - _SAME_ALERT_S, t + _SAME_ALERT_S):
                return t, f"raised {min(extra)}"
            if "seabed" in _sounding(twin, t, t) - _sounding(record, t - _SAME_ALERT_S, t + _SAME_ALERT_S):
                return t, "delayed the seabed warning"
        # A helmsman who starts a few seconds later moves the net too, and that is no fault of the controller's.
        by_wings = record.scenario.rig.wing and second.winch_m == other.winch_m
        if by_wings and depth_m is not None and other_m is not None and abs(depth_m - other_m) > _MOVES_NET_M:
            return t, f"moved the net by over {_MOVES_NET_M:g} m"
    return None


def _sounding(tow: Tow, from_t: float, until_t: float) -> set[str]:
    """The alarms and warnings that stood."""
    alerts = (alert for second in tow.between(from_t, until_t) for alert in second.alerts)
    return {one.id for one in alerts if one.priority is not Priority.CAUTION and one.state is not AlertState.RECTIFIED}
