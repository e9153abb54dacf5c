"""What each piece of warp advice promised, against what followed when the helmsman acted on it."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from trawlwing.bench.towing import Tow, warp_advice

_NEAR_M, _NEAR_SHARE = 2.0, 0.1  # the net has arrived within 2 m, or a tenth of the promised change if that is more


class Promise(NamedTuple):
    t: float
    depth_m: float
    in_s: float
    miss_m: float | None  # how much deeper the net was at the promised time; None if another run had begun by then
    arrived_s: float | None  # None if it had not arrived when the next run began, or the tow ended


def promises(tow: Tow) -> tuple[Promise, ...]:
    """Each as it stood when he started the winch."""
    starts = [second.truth.t for second in tow.seconds if second.started]
    made = []
    for t, next_t in pairwise([*starts, len(tow.seconds)]):
        first, *after = tow.between(t, next_t)
        advice, from_m = warp_advice(first.state), first.truth.net_depth_m
        if advice is None or advice.in_s <= 0 or from_m is None:
            continue
        if advice.change * (first.winch_m - first.truth.warp_length_m[0]) <= 0:  # he hauled on a warning instead
            continue
        misses = [one.truth.net_depth_m - advice.expected_depth_m for one in after if one.truth.net_depth_m is not None]
        near_m = max(_NEAR_M, _NEAR_SHARE * abs(advice.expected_depth_m - from_m))
        # Hauling lifts the net through the promised depth and beyond, so it can arrive only after the winch stops.
        stopped = next((s for s, one in enumerate(after) if one.truth.warp_speed_m_s == (0, 0)), len(after))
        arrived_s = next((s + 1 for s in range(stopped, len(misses)) if abs(misses[s]) <= near_m), None)
        due = max(round(advice.in_s), 1)
        miss_m = misses[due - 1] if due <= len(misses) else None
        made.append(Promise(t, advice.expected_depth_m, advice.in_s, miss_m, arrived_s))
    return tuple(made)


def promise_figures(made: Sequence[Promise]) -> dict[str, float | None]:
    due = [one for one in made if one.miss_m is not None]
    misses = [abs(one.miss_m or 0) for one in due]
    late = [one.arrived_s - one.in_s for one in made if one.arrived_s is not None]
    return {
        "made": len(made),
        "fell_due": len(due),
        "median_miss_m": median(misses) if misses else None,
        "miss_90_m": float(np.percentile(misses, 90)) if misses else None,
        "never_arrived": sum(one.arrived_s is None for one in due),
        "median_late_s": median(late) if late else None,
        "median_time_error_s": median(map(abs, late)) if late else None,
    }
