"""The stretches of logged tows in which the gear flew free and steady."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean, median
from typing import Any

from trawlwing.calibration.evidence import Evidence, Observation
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.towlog.logbook import Logbook

NEWEST_TOWS = 30
_FEWEST_TOWS = 4
_MOST_STRETCHES = 12  # of one tow
_STRETCH_MINUTES = 5  # longer than the gear's time constant, so that its mean state is a balance
_LEAST_CLEARANCE_M = 2.0
_LEAST_DEPTH_M = 5.0
_LEAST_FLYING_SHARE = 0.8  # of a minute's ticks, so that a few lost pulses do not break a stretch
# The most by which the minutes of a steady stretch differ. Shares are of the greatest value.
_STEADY_WARP_SHARE = 0.02
_STEADY_SPEED_SHARE = 0.1
_STEADY_DEPTH_M, _STEADY_DEPTH_SHARE = 4.0, 0.03  # whichever is more
_STEADY_ANGLE_DEG = 10.0

State = Mapping[str, Any]


def read_tows(book: Logbook, numbers: Sequence[int] = ()) -> list[Evidence]:
    """One for each name of rig; from the newest tows, unless numbers are given."""
    days = book.dates()  # imported tows can be older than those with lower numbers
    tows = [book.tow(number) for number in sorted(set(numbers)) or sorted(days, key=days.__getitem__)[-NEWEST_TOWS:]]
    if not tows:
        raise InputError(f"{book.path} has no tow yet")
    rigs: dict[str, Evidence] = {}
    for tow in tows:
        evidence = rigs.setdefault(tow["rig"] or "", Evidence(tow["rig"] or "", "tows"))
        for run in book.runs(tow):
            if rig := json.loads(run["setup"]).get("rig"):
                evidence.logged_rig = check(rig, Rig, f"the rig of tow {tow['id']}")
        sources: set[str] = set()
        has_wing = bool(evidence.logged_rig and evidence.logged_rig.wing)
        if stretches := list(steady_stretches(_noting_speed_sources(book.believed_states(tow), sources), has_wing)):
            evidence.sets.append(stretches[:: math.ceil(len(stretches) / _MOST_STRETCHES)])
            if "ground" in sources:
                evidence.notes = ["Some speeds were over the ground, so the current adds to the errors."]
        else:
            evidence.unused[f"without {_STRETCH_MINUTES} steady minutes of warp, speed and sonde off the seabed"] += 1
    for evidence in rigs.values():
        if 0 < len(evidence.sets) < _FEWEST_TOWS:
            evidence.unit, evidence.sets = "steady stretches", [[stretch] for stretch in evidence.observations]
            evidence.notes.append("With so few tows, stretches are left out, not tows: expect larger errors next time.")
    return list(rigs.values())


def steady_stretches(states: Iterable[State], has_wing: bool) -> Iterator[Observation]:
    minutes: list[Observation] = []
    expected = 0
    for number, ticks in groupby(states, key=lambda state: int(state["elapsed_s"] // 60)):
        minute = _minute([_observe(state, has_wing) for state in ticks])
        if minute is None or number != expected:
            minutes.clear()
        expected = number + 1
        if minute:
            minutes = [*minutes[1 - _STRETCH_MINUTES :], minute]
        if len(minutes) == _STRETCH_MINUTES and _is_steady(minutes):
            yield _mean(minutes)
            minutes.clear()


def _noting_speed_sources(states: Iterable[State], sources: set[str]) -> Iterator[State]:
    for state in states:
        if state.get("phase") == "towing":
            sources.add(state.get("speed_source", ""))
        yield state


def _minute(ticks: Sequence[Observation | None]) -> Observation | None:
    """The depth is the sonde's own, where it was believed: the estimate leans on the rig that is being judged."""
    flying = [observation for observation in ticks if observation]
    if len(flying) < _LEAST_FLYING_SHARE * len(ticks):
        return None
    return _mean(flying)._replace(sonde_depth_m=median(observation.sonde_depth_m for observation in flying))


def _observe(state: State, has_wing: bool) -> Observation | None:
    depth_m, speed_m_s, clearance_m = state.get("sonde_depth_m"), state.get("speed_m_s"), state.get("clearance_m")
    warp_m = _both_sides(state, "warp_length_{}_m")
    if state.get("phase") != "towing" or state.get("net_depth_source") != "sonde":
        return None
    if not (warp_m and speed_m_s and depth_m and speed_m_s > 0 and _LEAST_DEPTH_M < depth_m < warp_m):
        return None
    if clearance_m is not None and clearance_m < _LEAST_CLEARANCE_M:
        return None
    angle_deg, tension_n = _both_sides(state, "wing_{}_deg"), _both_sides(state, "warp_tension_{}_n")
    if has_wing and angle_deg is None:
        return None
    return Observation(warp_m, speed_m_s, depth_m, angle_deg or 0.0, tension_n if tension_n and tension_n > 0 else None)


def _both_sides(state: State, key: str) -> float | None:
    known = [value for side in ("port", "starboard") if (value := state.get(key.format(side))) is not None]
    return fmean(known) if known else None


def _is_steady(minutes: Sequence[Observation]) -> bool:
    warps_m, speeds_m_s, depths_m, angles_deg, _ = zip(*minutes, strict=True)
    return bool(
        max(warps_m) - min(warps_m) <= _STEADY_WARP_SHARE * max(warps_m)
        and max(speeds_m_s) - min(speeds_m_s) <= _STEADY_SPEED_SHARE * max(speeds_m_s)
        and max(depths_m) - min(depths_m) <= max(_STEADY_DEPTH_M, _STEADY_DEPTH_SHARE * max(depths_m))
        and max(angles_deg) - min(angles_deg) <= _STEADY_ANGLE_DEG
    )


def _mean(observations: Sequence[Observation]) -> Observation:
    warps_m, speeds_m_s, depths_m, angles_deg, tensions_n = zip(*observations, strict=True)
    known_n = [tension_n for tension_n in tensions_n if tension_n]
    return Observation(
        fmean(warps_m), fmean(speeds_m_s), fmean(depths_m), fmean(angles_deg), fmean(known_n) if known_n else None
    )
