"""Depths that do not follow on from the believed one, kept as tracks until one of them has earned belief."""

from collections import deque
from dataclasses import dataclass

from trawlwing.control.health.depth_track import DepthTrack

REPEAT_IS_NEWS_S = 12.0  # receivers resend the last depth between the sensor's pulses
_MOST_CANDIDATES = 4
_LAPSES_S, _LAPSES_PERIODS = 45.0, 5  # with no depth that fits it, whichever is longer
_STRAYS_COUNT_S = 240.0
_STEEP_M_S = 1.0
_YOUNGEST_S = 6.0
_LEAST_SAMPLES = 3
_REPEATING_S = 8.0


@dataclass(slots=True)
class Candidate:
    track: DepthTrack
    after_silence: bool  # no other was being heard when it began
    confirm_s: float = 0.0  # how long it must last
    support: int = 0  # new values that the receiver itself did not call worthless
    heard: int = 0


class CandidateTracks:
    """The one last heard is first."""

    def __init__(self) -> None:
        self._candidates: list[Candidate] = []
        self._strays: deque[float] = deque(maxlen=_MOST_CANDIDATES)

    def heard_lately(self, t: float) -> bool:
        return bool(self._candidates) and t - self._candidates[0].track.t < _LAPSES_S

    def claim(self, t: float, depth_m: float, noise_m: float, believed: DepthTrack, gate_ratio: float) -> bool:
        """Whether this depth fits one of them better than it fits the believed track, where it has `gate_ratio`."""
        return any(
            (each.heard > 1 or each.confirm_s)
            and each.track.t > believed.t
            and each.track.gate_ratio(t, depth_m, noise_m) < min(gate_ratio, 1)
            for each in self._candidates
        )

    def drop_older(self, t: float, age_s: float) -> None:
        self._candidates = [each for each in self._candidates if t - each.track.t < age_s]

    def hear(self, t: float, depth_m: float, noise_m: float, period_s: float, new: bool, worthless: bool) -> Candidate:
        """The one that this depth carries on, or begins."""
        self.drop_older(t, max(_LAPSES_S, _LAPSES_PERIODS * period_s))
        alive = self._candidates
        best = min(alive, key=lambda each: each.track.gate_ratio(t, depth_m, noise_m), default=None)
        if best is None or best.track.gate_ratio(t, depth_m, noise_m) > 1:
            best = Candidate(DepthTrack(t, depth_m), after_silence=not alive)
            self._strays.append(t)
        elif new or t - best.track.t >= REPEAT_IS_NEWS_S:
            best.track.add(t, depth_m, noise_m)
        best.heard += 1
        best.support += new and not worthless
        self._candidates = [best, *(other for other in alive if other is not best)][:_MOST_CANDIDATES]
        return best

    def holds_together(self, t: float, candidate: Candidate, new: bool, adrift: bool, likely: bool) -> bool:
        """`adrift` says that nothing has been believed of late; `likely`, that other evidence points to this depth."""
        age_s = t - candidate.track.born_t
        # Among many scattered depths a few will line up by chance, most easily on a steep line.
        strays = max(sum(t - stray_t < _STRAYS_COUNT_S for stray_t in self._strays), 1) if adrift else 1
        steep = adrift and abs(candidate.track.sink_m_s) > _STEEP_M_S
        if new:
            return candidate.support >= _LEAST_SAMPLES - 1 + strays + 2 * steep and age_s >= _YOUNGEST_S
        # A depth that has only ever repeated itself may be a receiver's memory of another day.
        has_changed = candidate.support > 1 and not steep
        lasted = candidate.heard >= _LEAST_SAMPLES and age_s >= _REPEATING_S * max(strays - 1, 1)
        return lasted and (likely or (has_changed and age_s >= _LAPSES_S))
