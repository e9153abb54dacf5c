"""Which of the sonde's depths to believe.

A depth is believed when it follows on from the last believed one, or agrees with a gear model that has earned trust.
Any other starts a rival track. A rival takes over once it has held together for long enough: seconds if the net
could have got there, minutes if it could not. So a false depth is ridden through, and a true one wins in the end.
"""

from enum import StrEnum, auto
from typing import NamedTuple

from trawlwing.control.estimation.depth_track import DepthTrack
from trawlwing.control.estimation.signals import blend, clamp
from trawlwing.control.estimation.sonde_habits import REPEAT_IS_NEWS_S, SondeHabits
from trawlwing.control.estimation.sonde_rivals import Rivals
from trawlwing.control.orders import MAX_DEPTH_M
from trawlwing.control.readings import Reading

LONGEST_LIE_S, _SHORTEST_PATIENCE_S = 360.0, 20.0
_PATIENCE_PER_BELIEF = 5.0
_IMPOSSIBLE_STRAIN = 2.0
_FAR_FROM_MODEL_M = 20.0
_MODEL_FRESH_S = 30.0

# Times since the last believed depth.
_CHECKED_GAP_S, _LONGEST_GAP_S = 20.0, 90.0  # that a track spans, with a trusted model and without
_ADRIFT_S = 60.0
_FORGET_S = 600.0
_QUIET_PERIODS, _QUIET_S = 5, (30.0, 80.0)  # before it is trouble

# The chance that a working sonde would repeat itself as this one has.
_ORDINARY_CHANCE, _FROZEN_CHANCE = 0.2, 1e-7
_FROZEN_DRIFT_M, _DRIFT_FADES_S = 4.0, 200.0
_STALEST_S = 30.0


class SondeTrouble(StrEnum):
    SILENT = auto()
    FROZEN = auto()
    FALSE = auto()


class Expectation(NamedTuple):
    """What the other instruments say about the sonde's next reading."""

    deepest_m: float | None = None  # from the seabed and the warp length
    depth_m: float | None = None  # from a trusted gear model
    sigma_m: float = 0.0

    def rules_out(self, depth_m: float) -> bool:
        return self.deepest_m is not None and depth_m > self.deepest_m

    def agrees(self, depth_m: float, noise_m: float) -> bool:
        return self.depth_m is not None and abs(depth_m - self.depth_m) < 1.5 + 3 * (self.sigma_m + noise_m)


class Sonde:
    def __init__(self) -> None:
        self.habits = SondeHabits()
        self.track: DepthTrack | None = None
        self._believed_t: float | None = None
        self.took_over = False  # the depth last believed did not follow on from the one before
        self._heard_t: float | None = None
        self._ousted: DepthTrack | None = None
        self._rivals = Rivals(self.habits)
        self._believed_since_t = self._stale_s = self._drift_m = 0.0
        self._frozen = False

    def unbelieved_s(self, t: float) -> float | None:
        """The time since a depth was last believed; None if none ever was."""
        return None if self._believed_t is None else t - self._believed_t

    def trouble(self, t: float) -> SondeTrouble | None:
        """None while the sonde is believed, and before it has said anything."""
        if self._heard_t is None:
            return None
        period_s = self.habits.period_s
        quiet_s = max(clamp(_QUIET_PERIODS * period_s, *_QUIET_S), 3 * period_s)
        if t - self._heard_t > quiet_s:
            return SondeTrouble.SILENT
        if self._frozen:
            return SondeTrouble.FROZEN
        due_t = self._believed_since_t + 3 * quiet_s if self._believed_t is None else self._believed_t + quiet_s
        if t <= due_t:
            return None
        if self._rivals.heard_within(t, quiet_s):
            return SondeTrouble.FALSE
        repeated_s = self._heard_t - max(self.habits.changed_t, self._believed_t or 0.0)
        return SondeTrouble.FROZEN if repeated_s > quiet_s / 2 else SondeTrouble.SILENT

    def acquiring(self, t: float) -> bool:
        """Whether a depth is being heard that will be believed within seconds, if it keeps up."""
        return self._rivals.any_unopposed(t)

    def rest(self, t: float) -> None:
        """On deck it may say nothing. The next tow's first depths then owe nothing to the last tow's."""
        if self._heard_t is not None and (self._believed_t is None or self.trouble(t)):
            self.track = self._believed_t = self._ousted = None
            self._heard_t, self._believed_since_t, self._frozen = t, t, False

    def drift(self, sink_m_s: float, dt: float) -> None:
        """Tells of movement that a trusted model is sure of: a sonde that shows none of it is frozen."""
        self._drift_m += sink_m_s * dt - blend(dt, _DRIFT_FADES_S) * self._drift_m

    def hear(self, t: float, reading: Reading, expected: Expectation) -> bool:
        """True when the reading is believed and is news."""
        depth_m = reading.value
        # An exact zero is what a receiver sends when it has nothing.
        if not depth_m or not reading.measured or not -2 <= depth_m <= MAX_DEPTH_M:
            return False
        if self._heard_t is None:
            self._believed_since_t = t
        self._heard_t = t
        new = self.habits.hear(t, depth_m)
        if new:
            self._drift_m, self._frozen = 0.0, False
        elif not self._repeat_counts(t, reading):
            return False
        believed = self._follows(t, depth_m, expected) or self._contest(t, depth_m, new, reading.quality == 0, expected)
        if believed:
            self._believed_t, self._stale_s = t, min(t - self.habits.changed_t, _STALEST_S)
        return believed

    def _repeat_counts(self, t: float, reading: Reading) -> bool:
        chance = self.habits.repeat_chance
        self._frozen = self._frozen or chance < _FROZEN_CHANCE or abs(self._drift_m) > _FROZEN_DRIFT_M
        too_soon = self._believed_t is not None and t - self._believed_t < REPEAT_IS_NEWS_S
        return not (self._frozen or too_soon or chance < _ORDINARY_CHANCE or reading.quality == 0)

    def _follows(self, t: float, depth_m: float, expected: Expectation) -> bool:
        track, noise_m, period_s = self.track, self.habits.noise_m, self.habits.period_s
        if track is None:
            return False
        strain = track.strain(t, depth_m, noise_m, self._stale_s)
        # After a gap, a trusted model knows better than the track where the net can be.
        checked_gap_s = max(_CHECKED_GAP_S + self._stale_s / 2, 3 * period_s)
        recent = t - (self._believed_t or 0.0) <= (_LONGEST_GAP_S if expected.depth_m is None else checked_gap_s)
        if recent and strain <= 1 and not self._rivals.claim(t, depth_m, track, strain):
            track.add(t, depth_m, noise_m)
        elif expected.agrees(depth_m, noise_m):
            self.track = DepthTrack(t, depth_m)
        else:
            return False
        self.took_over = False
        self._rivals.drop_older(t, 2 * period_s)
        return True

    def _contest(self, t: float, depth_m: float, new: bool, worthless: bool, expected: Expectation) -> bool:
        rival = self._rivals.hear(t, depth_m, new, worthless)
        # Its second depth counts too, or a lie could pass for the sequel to a wild depth that was nearer the truth.
        if rival.heard == 1 or (rival.heard == 2 and rival.patience_s):
            rival.patience_s = max(rival.patience_s, self._patience_s(t, depth_m, rival.after_silence, expected))
        if t - rival.track.born_t < max(rival.patience_s, LONGEST_LIE_S * expected.rules_out(depth_m)):
            return False
        adrift = self._believed_t is None or t - self._believed_t > _ADRIFT_S
        if not self._rivals.holds_together(t, rival, new, adrift, checked=expected.deepest_m is not None):
            return False
        if rival.track.t < t:
            rival.track.add(t, depth_m, self.habits.noise_m)
        if self._believed_t is None or t - self._believed_t > _FORGET_S or rival.patience_s:
            self._believed_since_t = t
            self._ousted = self.track if rival.patience_s >= LONGEST_LIE_S / 3 else None
        self.track, self.took_over = rival.track, True
        self._rivals.clear()
        return True

    def _patience_s(self, t: float, depth_m: float, after_silence: bool, expected: Expectation) -> float:
        """How long a rival at this depth must last: the further from all that is known, the longer."""
        if expected.rules_out(depth_m):
            return LONGEST_LIE_S
        track, ousted = self.track, self._ousted
        if track is None or self._believed_t is None or t - self._believed_t > _FORGET_S:
            return 0.0
        if ousted and t - ousted.t < 2 * _FORGET_S and 3 * abs(depth_m - ousted.depth_m) < abs(depth_m - track.depth_m):
            return _SHORTEST_PATIENCE_S  # back where it was: what took over was a long lie
        # A belief that has stood only briefly may itself be the false one.
        stood_s = self._believed_t - self._believed_since_t
        earned_s = clamp(_PATIENCE_PER_BELIEF * stood_s, _SHORTEST_PATIENCE_S, LONGEST_LIE_S)
        if track.strain(t, depth_m, self.habits.noise_m, self._stale_s) > _IMPOSSIBLE_STRAIN:
            return earned_s
        if expected.depth_m is None:
            return 0.0
        if after_silence:  # the longer the model has run unchecked, the less it may object
            earned_s *= clamp(_MODEL_FRESH_S / (t - self._believed_t + 1), 0.1, 1.0)
        return earned_s * clamp(abs(depth_m - expected.depth_m) / (_FAR_FROM_MODEL_M + 6 * expected.sigma_m), 0.15, 1.0)
