"""How well a tow was flown."""

import math
from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from trawlwing.bench.promises import Promise, promises
from trawlwing.bench.towing import Tow
from trawlwing.control.orders import Mode

SETTLING_S = 300  # after the first order, before the score starts
START_M = 20  # each start of the winch is work for a person, and counts as this much warp
_LEAST_PASSAGE_S = 20


class Score(NamedTuple):
    rms_m: float
    worst_m: float
    travel_deg_min: float  # of each wing
    clearance_m: float  # the least
    school_shares: tuple[float, ...]  # of each school, the part that passed through the mouth
    winch_work_m_min: float
    starts_h: float
    promises: tuple[Promise, ...]


def score(tow: Tow) -> Score | None:
    """None when no depth was ever wanted."""
    ordered = [second for second in tow.seconds if second.order.mode is not Mode.STANDBY][SETTLING_S:]
    errors = [
        second.truth.net_depth_m - second.wanted_m
        for second in ordered
        if second.wanted_m is not None and second.truth.net_depth_m is not None
    ]
    if not errors:
        return None
    angles = [second.truth.wing_deg for second in ordered]
    travel_deg = sum(abs(after[0] - before[0]) + abs(after[1] - before[1]) for before, after in pairwise(angles)) / 2
    starts = sum(second.started for second in ordered)
    run_m = sum(abs(second.truth.warp_speed_m_s[0]) for second in ordered)
    passages = defaultdict(list)
    for second in ordered:
        for number, share in second.schools if second.order.mode is Mode.SCHOOL else ():
            passages[number].append(share)
    return Score(
        rms_m=math.sqrt(fmean(error**2 for error in errors)),
        worst_m=max(map(abs, errors)),
        travel_deg_min=travel_deg * 60 / len(ordered),
        clearance_m=min(second.truth.clearance_m for second in ordered if second.truth.clearance_m is not None),
        school_shares=tuple(fmean(shares) for shares in passages.values() if len(shares) >= _LEAST_PASSAGE_S),
        winch_work_m_min=(run_m + START_M * starts) * 60 / len(ordered),
        starts_h=starts * 3600 / len(ordered),
        promises=promises(tow),
    )
