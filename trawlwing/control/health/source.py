"""The health record of one source of one quantity.

Every sample meets the same tests, in this order, with the numbers from `table`: blank, zero, range, the device's own
opinion, frozen, and then a gate for jumps and for what other instruments say. The last believed value stands until the
source's timeout, so one bad sample costs nothing. Only a blank or a frozen value is unknown at once.
While a good source stays within a step of its last value, the slower tests are made only every few seconds.
"""

from collections.abc import Callable
from math import inf, isfinite

from trawlwing.control.health.habits import Habits
from trawlwing.control.health.jump_gate import JumpGate
from trawlwing.control.health.sonde_gate import Fix, SondeGate
from trawlwing.control.health.status import NO_OPINION, WITHHELD, Expectation, Status
from trawlwing.control.health.table import Limits, Zero
from trawlwing.control.readings import Origin, Quantity, Reading
from trawlwing.control.signals import clamp, turn_deg

Expect = Callable[[Quantity], Expectation | None]

_A_VALUE = Zero.A_VALUE
_REVIEW_S = 3.5
_MISSED_REPORTS = 5
_FIRST_PERIOD_S = 4.0
_PERIOD_GAIN, _OUTAGE_PERIODS, _OUTAGE_GROWTH = 0.2, 3.0, 1.4  # an outage says little of the usual rate
_FROZEN_CHANCE = 1e-7  # that a working source would have repeated itself so often
_ALIVE_CHANCE = 0.005  # a likelier repeat is no news, but shows that the sonde is there
_WITNESSED_S = 10.0  # a source that is merely slower than its witness gets so long to follow
_REJECTED_DEPTHS, _REJECTED_S = 3, 60.0  # a slow sonde that is heard to be wrong is not given its whole timeout
_FLOOD_A_SECOND = 12  # more depths than this come from a gateway's buffer, and were measured a period apart


class Source:
    def __init__(self, first: Reading, origin: Origin, limits: Limits) -> None:
        self.quantity, self.name, self.origin, self.limits = first.quantity, first.source, origin, limits
        self.rank = origin.priority, origin.sentence_rank
        self.habits = Habits()
        self.tracks = SondeGate(self.habits) if limits.by_tracks else None
        self.gate = JumpGate(limits, self.habits) if limits.step < inf else None
        self.reading: float | None = None  # as it was last sent, believed or not
        self.value = 0.0  # as it was last believed
        self.offset = 0.0  # what brings it into line with the source that was first in use
        self.first_t = self.heard_t = first.t
        self.believed_t = self.good_until_t = self._review_t = -inf
        self.disputed = False
        self.speaks = True  # it is in use
        self.jumped = False  # the value last believed did not follow on from the one before
        self.verdict = Status.UNCONFIRMED  # on its last sample
        self._period_s = 0.0
        self._timeout_s = self._timeout(_FIRST_PERIOD_S)
        self._connected = self._frozen = False
        self._rejected = 0  # samples in a row
        self._witnessed: float | None = None
        self._flood_t, self._flood_count, self._ahead_s = -inf, 0, 0.0

    def status(self, t: float) -> Status:
        if t <= self.good_until_t:
            return Status.DISPUTED if self.disputed else Status.GOOD
        if t - self.heard_t > self._timeout_s:
            return Status.SILENT
        # Nothing but repeats that were no news since the last good sample.
        return Status.FROZEN if self.verdict is Status.GOOD else self.verdict

    def fix(self, t: float) -> Fix | None:
        fix = self.tracks.fix(t + self._ahead_s) if self.tracks else None
        return fix._replace(depth_m=fix.depth_m + self.offset) if fix and self.offset else fix

    def rest(self, t: float) -> None:
        """The gear is on deck."""
        self.offset = 0.0
        if self.tracks:
            self.tracks.rest(t + self._ahead_s, quiet=t > self.good_until_t)

    def accept(self) -> None:
        """The skipper vouches for what it says now."""
        self.disputed = self._frozen = False
        if self.gate:
            self.gate.accept()
        elif self.tracks and self.verdict in WITHHELD:
            self.tracks.accept(self.heard_t + self._ahead_s)

    def recheck(self, expect: Expect) -> None:
        """A value that was believed for want of other evidence falls as soon as there is some against it."""
        if self.gate and not self.gate.vouched and (expect(self.quantity) or NO_OPINION).rules_out(self.value):
            self.verdict, self.good_until_t, self._review_t = Status.CONTRADICTED, -inf, -inf

    def hear(self, reading: Reading, expect: Expect) -> bool:
        """True when the reading is believed and is news."""
        _, value, _, t, measured, quality, _ = reading
        if not measured:
            self.reading = self.reading if value is None else value
            return False
        self.reading, limits = value, self.limits
        ordinary = value is not None and limits.low < value < limits.high and (value or limits.zero is _A_VALUE)
        if ordinary and t < self._review_t and quality != 0 and (self.gate is None or self.gate.follows(t, value or 0)):
            self.heard_t, self.believed_t, self.jumped = t, t, False
            self.value, self.good_until_t = value or 0.0, t + self._timeout_s
            return True

        gap_s, self._review_t = t - self.heard_t, -inf
        if gap_s > 0:
            self.heard_t = t
            if gap_s != self._period_s or self.tracks:
                self._learn_period(gap_s)
        verdict = self._judge(self.heard_t, reading, expect)
        if verdict is None:
            if self.verdict is Status.GOOD and self.habits.repeat_chance > _ALIVE_CHANCE:
                self.good_until_t = t + self._timeout_s
            return False
        self.verdict = verdict
        self._rejected = 0 if verdict is Status.GOOD else self._rejected + (verdict in WITHHELD)
        if verdict is Status.GOOD and value is not None:
            self.value, self.believed_t, self.good_until_t = value, t, t + self._timeout_s
            gate = self.tracks or self.gate
            self.jumped = gate is not None and gate.jumped
            self._review_t = -inf if self.tracks else t + _REVIEW_S
            return True
        wrong = self.tracks and self._rejected >= _REJECTED_DEPTHS and t - self.believed_t > _REJECTED_S
        # A sonde's receiver sends blanks between good pulses.
        if wrong or verdict is Status.FROZEN or (verdict is Status.BLANK and not self.tracks):
            self.good_until_t = -inf
        return False

    def _judge(self, t: float, reading: Reading, expect: Expect) -> Status | None:
        value, limits = reading.value, self.limits
        if value is None or not isfinite(value):
            self.reading = None
            return self._nothing(t, Status.BLANK, expect)
        if value == 0 and self._zero_is_nothing():
            return self._nothing(t, Status.ZERO, expect)
        if not limits.low <= value <= limits.high:
            return Status.OUT_OF_RANGE
        self._connected = True
        if self.tracks:
            return self._judge_depth(self.tracks, t, value, reading.quality == 0, expect)
        if reading.quality == 0:
            return Status.SELF_DOUBTED
        gate = self.gate
        if gate is None and limits.frozen_s == inf:
            return Status.GOOD
        if self._is_frozen(t, value, expect):
            return Status.FROZEN
        if gate is None or (not limits.cross_checked and gate.follows(t, value)):
            return Status.GOOD
        return gate.judge(t, value, expect(self.quantity))

    def _zero_is_nothing(self) -> bool:
        zero = self.limits.zero
        if zero is Zero.NO_ECHO:
            return self.value > 2 * self.limits.step
        return zero is Zero.NOTHING or (zero is Zero.UNCONNECTED and not self._connected)

    def _nothing(self, t: float, verdict: Status, expect: Expect) -> Status:
        if self.tracks:
            self.tracks.hear_nothing(t + self._ahead_s, expect(self.quantity) or NO_OPINION)
        return verdict

    def _judge_depth(self, gate: SondeGate, t: float, depth_m: float, worthless: bool, expect: Expect) -> Status | None:
        self._flood_t, self._flood_count = (self._flood_t, self._flood_count + 1) if t < self._flood_t + 1 else (t, 1)
        self._ahead_s += _FIRST_PERIOD_S * (self._flood_count > _FLOOD_A_SECOND)
        if self._is_frozen(t + self._ahead_s, depth_m, expect):
            return Status.FROZEN
        expected = expect(self.quantity) or NO_OPINION
        if self.offset and expected.likely is not None:
            expected = expected._replace(likely=expected.likely - self.offset)
        return gate.judge(t + self._ahead_s, depth_m, worthless, expected)

    def _is_frozen(self, t: float, value: float, expect: Expect) -> bool:
        habits, limits = self.habits, self.limits
        if habits.hear(t, value):
            self._frozen, self._witnessed = False, None
        elif not self._frozen:
            still_s = t - habits.changed_t
            # Zero is where many things come to rest.
            self._frozen = still_s >= limits.frozen_s and value != 0 and habits.repeat_chance < _FROZEN_CHANCE
            if limits.witness_moves < inf and not self._frozen:
                self._frozen = self._witness_moved((expect(self.quantity) or NO_OPINION).witness, still_s)
        return self._frozen

    def _witness_moved(self, witness: float | None, still_s: float) -> bool:
        if witness is None or self._witnessed is None:
            self._witnessed = witness
            return False
        moved = turn_deg(self._witnessed, witness) if self.limits.circular else witness - self._witnessed
        return abs(moved) > self.limits.witness_moves and still_s > _WITNESSED_S

    def _learn_period(self, gap_s: float) -> None:
        period_s = self._period_s
        if gap_s <= _OUTAGE_PERIODS * period_s:
            self._period_s += _PERIOD_GAIN * (gap_s - period_s)
        else:
            self._period_s = _OUTAGE_GROWTH * period_s or gap_s
        # A sonde's receiver resends each pulse, so it is the pulses that count.
        self._timeout_s = self._timeout(self.habits.period_s if self.tracks else self._period_s)

    def _timeout(self, period_s: float) -> float:
        """The one rule for staleness. A link's own `stale_s` stands for the source's period, but not the drive's."""
        shortest_s, longest_s = self.limits.timeout_s
        if self.origin.timeout_s and shortest_s < longest_s:
            return max(self.origin.timeout_s, shortest_s) if self.tracks else self.origin.timeout_s
        return clamp(_MISSED_REPORTS * period_s, shortest_s, longest_s)
