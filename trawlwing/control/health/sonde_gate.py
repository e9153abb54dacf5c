"""Which of a sonde's depths to believe: the jump test for a sensor that is slow, noisy, and can be wrong for minutes.

A depth is believed when it follows on from the believed track, or agrees with a gear model that has earned trust.
Any other starts a candidate track. A candidate takes over once it has been consistent for long enough: seconds if the
net could have got there, and minutes if it could not. A net starts at the surface and sinks only so fast, which rules
out the deep false tracks that receivers give while shooting. When nothing is known of the start, as after a restart in
mid-tow, the first consistent track is believed, and is marked as disproved if a better one displaces it.
"""

from math import inf
from typing import NamedTuple

from trawlwing.control.health.candidate_tracks import REPEAT_IS_NEWS_S, Candidate, CandidateTracks
from trawlwing.control.health.depth_track import DepthTrack, gate_m
from trawlwing.control.health.habits import Habits
from trawlwing.control.health.status import Expectation, Status
from trawlwing.control.signals import clamp

_FIRST_NOISE_M, _NOISE_M = 0.5, (0.15, 3.0)

# How long a candidate must last.
_SHORTEST_CONFIRM_S, MAX_REJECT_S = 20.0, 360.0  # recorded false depths last for up to four minutes
_CONFIRM_PER_BELIEF = 5.0  # a track that has stood only briefly may itself be the false one
_IMPOSSIBLE_GATE_RATIO = 2.0
_FAR_FROM_MODEL_M, _LEAST_MODEL_SHARE = 20.0, 0.15
_MODEL_FRESH_S = 30.0  # the longer that the model has run unchecked, the less it may object

# Times since the last believed depth.
_CHECKED_GAP_S, _LONGEST_GAP_S = 20.0, 90.0  # that a track spans, with a trusted model and without
_ADRIFT_S = 60.0
_FORGET_S = 600.0

# What a net can do. Recorded tows sink at about 0.55 m/s while they are shot.
_SURFACE_M, _JUST_SHOT_M = 10.0, 60.0
_FASTEST_SINK_M_S, _USUAL_SINK_M_S, _SINKING_M_S = 1.1, 0.6, 0.15
_WAKES_WITHIN_S = 120.0  # of entering the water
_ZEROS_COUNT_S = 15.0
_LONGEST_FALSE_TRACK_S = 1200.0
_SHALLOWER_SHARE = 0.6  # of an unproven track's depth, for a sinking candidate to be the net that is being shot

_ORDINARY_CHANCE = 0.2  # that a working sonde would have repeated itself, for the repeat to count as a depth
_STALEST_S = 30.0
_TAIL_DECAY, _TAIL_PERIODS = 0.75, 3  # a receiver's own smoothing decays from a spike at least so fast


class Fix(NamedTuple):
    """The believed track, carried on to now."""

    depth_m: float
    sigma_m: float
    sink_m_s: float
    age_s: float  # of its last depth


class SondeGate:
    def __init__(self, habits: Habits) -> None:
        self._habits = habits
        self.jumped = False  # the depth last believed did not follow on from the one before
        self.disproved_s: float | None = None  # how long the track that it displaced had been believed, if falsely
        self.acquiring = False  # a depth is being heard that will be believed within seconds, if it keeps up
        self._track: DepthTrack | None = None
        self._displaced: DepthTrack | None = None
        self._candidates = CandidateTracks()
        self._since_t = self._stale_s = 0.0
        self._proven = False  # it has been followed from the surface
        self._accepted_t = -inf
        self._surface_t, self._zeros_since_t = -inf, inf
        self._spike_m = 0.0  # the last rejected innovation

    @property
    def noise_m(self) -> float:
        return clamp(self._habits.noise or _FIRST_NOISE_M, *_NOISE_M)

    def fix(self, t: float) -> Fix | None:
        track = self._track
        if track is None:
            return None
        t = max(t, track.t)
        return Fix(track.depth_at(t), track.sigma_at(t), track.sink_m_s, t - track.t)

    def accept(self, t: float) -> None:
        """The candidate that is being heard now takes over with its next depth."""
        self._accepted_t = t

    def rest(self, t: float, quiet: bool) -> None:
        """The gear is on deck. The next tow's depths owe nothing to the last tow's, and start at the surface."""
        if quiet:
            self._track = self._displaced = None
            if not self._candidates.heard_lately(t):
                self._surface_t = max(self._surface_t, t - _WAKES_WITHIN_S)

    def hear_nothing(self, t: float, expected: Expectation) -> None:
        """A receiver that has had only zeros, on a ship at shooting speed, is waiting for its sonde to get wet."""
        self._zeros_since_t = min(self._zeros_since_t, t)
        waiting = self._track is None and not self._candidates.heard_lately(t)
        if waiting and expected.shooting and t - self._zeros_since_t >= _ZEROS_COUNT_S:
            self._surface_t = max(self._surface_t, self._zeros_since_t, t - _WAKES_WITHIN_S)

    def judge(self, t: float, depth_m: float, worthless: bool, expected: Expectation) -> Status | None:
        """None for a repeat that is no news."""
        habits, track = self._habits, self._track
        new, self.disproved_s = not habits.repeats, None
        too_soon = track is not None and t - track.t < REPEAT_IS_NEWS_S
        if not new and (too_soon or worthless or habits.repeat_chance < _ORDINARY_CHANCE):
            return None
        if self._is_tail(t, depth_m, new):
            return Status.JUMPED
        if not self._follows(t, depth_m, expected):
            candidate = self._candidates.hear(t, depth_m, self.noise_m, habits.period_s, new, worthless)
            if not self._takes_over(t, candidate, depth_m, new, expected):
                self._spike_m = track.innovation_m(t - track.t, depth_m) if track else 0.0
                self.acquiring = not candidate.confirm_s
                if expected.rules_out(depth_m):
                    return Status.CONTRADICTED
                return Status.UNCONFIRMED if self.acquiring else Status.JUMPED
        self._stale_s, self._spike_m, self.acquiring = min(t - habits.changed_t, _STALEST_S), 0.0, False
        if depth_m < _SURFACE_M:
            self._surface_t = t
        return Status.GOOD

    def _is_tail(self, t: float, depth_m: float, new: bool) -> bool:
        """Each depth is nearer the track than the last, on the side of a rejected spike, and has yet to reach it."""
        track = self._track
        if track is None or not self._spike_m or t - track.t > MAX_REJECT_S:
            return False
        innovation_m = track.innovation_m(t - track.t, depth_m)
        if abs(innovation_m) <= gate_m(self.noise_m):
            return False
        if not new:
            return t - self._habits.changed_t < _TAIL_PERIODS * self._habits.period_s
        decays = 0 < innovation_m / self._spike_m < _TAIL_DECAY
        if decays:
            self._spike_m = innovation_m
        return decays

    def _follows(self, t: float, depth_m: float, expected: Expectation) -> bool:
        track, noise_m, period_s = self._track, self.noise_m, self._habits.period_s
        if track is None:
            return False
        gate_ratio = track.gate_ratio(t, depth_m, noise_m, self._stale_s)
        # After a gap, a trusted model knows better than the track where the net can be.
        checked_gap_s = max(_CHECKED_GAP_S + self._stale_s / 2, _TAIL_PERIODS * period_s)
        recent = t - track.t <= (checked_gap_s if expected.proven else _LONGEST_GAP_S)
        if recent and gate_ratio <= 1 and not self._candidates.claim(t, depth_m, noise_m, track, gate_ratio):
            track.add(t, depth_m, noise_m)
        elif expected.proven and expected.agrees(depth_m, gate_m(noise_m)):
            self._track = DepthTrack(t, depth_m)
        else:
            return False
        self.jumped = False
        self._candidates.drop_older(t, 2 * period_s)
        return True

    def _takes_over(self, t: float, candidate: Candidate, depth_m: float, new: bool, expected: Expectation) -> bool:
        old, track = self._track, candidate.track
        # Its second depth counts too, or a lie could pass for the sequel to a wild depth that was nearer the truth.
        if candidate.heard == 1 or (candidate.heard == 2 and candidate.confirm_s):
            candidate.confirm_s = max(candidate.confirm_s, self._confirm_s(t, depth_m, candidate, expected))
        if old is None and depth_m < _SURFACE_M and candidate.heard > 1:
            self._surface_t = t
        confirm_s = max(candidate.confirm_s, MAX_REJECT_S * expected.rules_out(depth_m))
        unproven = old is not None and not self._proven and old.t - self._since_t < _LONGEST_FALSE_TRACK_S
        if old and unproven and track.sink_m_s > _SINKING_M_S and depth_m < _SHALLOWER_SHARE * old.depth_m:
            confirm_s = min(confirm_s, _SHORTEST_CONFIRM_S)
        adrift = old is None or t - old.t > _ADRIFT_S
        likely = expected.agrees(depth_m) or depth_m < _SURFACE_M or not adrift or self._proven
        holds = self._candidates.holds_together(t, candidate, new, adrift, likely or confirm_s > 0)
        if track.born_t > self._accepted_t and not (holds and t - track.born_t >= confirm_s):
            return False

        if track.t < t:
            track.add(t, depth_m, self.noise_m)
        if old is None or t - old.t > _FORGET_S or candidate.confirm_s:
            # One that only outlasted the old track may be the lie. Of the two, a false deep spoils the log more.
            outlasted = old is not None and confirm_s >= MAX_REJECT_S and depth_m > old.depth_m
            if unproven and candidate.confirm_s and not outlasted:
                self.disproved_s = t - self._since_t
            self._displaced = old if confirm_s >= MAX_REJECT_S / 3 else None
            self._since_t, self._proven = t, track.first_m < _JUST_SHOT_M and not self._displaced
        self._track, self.jumped, self._zeros_since_t = track, True, inf
        self._candidates.drop_older(t, 0.0)
        return True

    def _confirm_s(self, t: float, depth_m: float, candidate: Candidate, expected: Expectation) -> float:
        """How long a candidate at this depth must last: the further from all that is known, the longer."""
        sinking_s = t - self._surface_t
        if depth_m > 2 * _SURFACE_M + _FASTEST_SINK_M_S * sinking_s and not expected.agrees(depth_m):
            return clamp(depth_m / _USUAL_SINK_M_S - sinking_s, MAX_REJECT_S, _LONGEST_FALSE_TRACK_S)
        if expected.rules_out(depth_m):
            return MAX_REJECT_S
        track, displaced = self._track, self._displaced
        if track is None or t - track.t > _FORGET_S or (track.depth_m < _SURFACE_M and t - track.t > _STALEST_S):
            return 0.0
        from_displaced_m = abs(depth_m - displaced.depth_m) if displaced and t - displaced.t < 2 * _FORGET_S else inf
        if from_displaced_m < abs(depth_m - track.depth_m) / 3:
            return _SHORTEST_CONFIRM_S  # back where it was: what took over was a long lie
        earned_s = clamp(_CONFIRM_PER_BELIEF * (track.t - self._since_t), _SHORTEST_CONFIRM_S, MAX_REJECT_S)
        if track.gate_ratio(t, depth_m, self.noise_m, self._stale_s) > _IMPOSSIBLE_GATE_RATIO:
            # To believe a false rise is to send the net down, so it must outlast the track that the model bears out.
            rises = expected.proven and depth_m < track.depth_m
            return max(earned_s, rises * min(track.t - self._since_t, _LONGEST_FALSE_TRACK_S))
        if not expected.proven or expected.likely is None:
            return 0.0
        if candidate.after_silence:
            earned_s *= clamp(_MODEL_FRESH_S / (t - track.t + 1), _LEAST_MODEL_SHARE, 1.0)
        far = abs(depth_m - expected.likely) / (_FAR_FROM_MODEL_M + 2 * expected.within)
        return earned_s * clamp(far, _LEAST_MODEL_SHARE, 1.0)
