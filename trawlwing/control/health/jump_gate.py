"""Whether a sample follows on from the believed value.

One that does not is a candidate, and is believed once enough samples have confirmed it. So a stray sample costs
nothing, and a real step only a short delay. A candidate that other instruments rule out, or that looks like a wrong
unit, is barred: it is believed only when they agree with it, when they cease to have an opinion, or on an order.
"""

from dataclasses import dataclass
from math import inf

from trawlwing.control.health.habits import Habits
from trawlwing.control.health.status import NO_OPINION, Expectation, Status
from trawlwing.control.health.table import Limits
from trawlwing.control.signals import turn_deg

_NOISE_SIGMAS = 5.0
_LEAST_GAP_S = 1.0  # lines arrive in bunches, so their times are good to no better
_CONFIRMING_SAMPLES, _CONFIRMING_S = 3, 1.5
_SLOW_CONFIRMING_S = 5.0  # two samples so far apart are enough
_WAIT_PER_BELIEF = 5.0  # a value that has stood only briefly may itself be the false one
_ESTABLISHED_S = 10.0
_RETURN_S = 300.0  # a value that was displaced so lately is believed again at once: a sounder has left a school
_SLOPE_SAMPLES, _SLOPE_WAIT_SHARE = 2, 0.15  # a change that came by way of samples in between was no switch
_SLIP_TOLERANCE, _WIDEST_SLIP_TOLERANCE = 0.04, 0.15  # of the factor: just after the last good sample, and long after
_UNSEEN_RATE_SHARE = 0.1  # of the greatest rate: all that is allowed the unsafe way while there were no samples


@dataclass(slots=True)
class _Candidate:
    born_t: float
    first: float
    t: float
    value: float
    count: int = 1
    steps: int = 0  # further jumps the same way
    barred: bool = False


class JumpGate:
    __slots__ = (
        "_candidate",
        "_displaced",
        "_habits",
        "_limits",
        "_since_t",
        "_t",
        "_trend",
        "_value",
        "jumped",
        "vouched",
    )

    def __init__(self, limits: Limits, habits: Habits) -> None:
        self._limits, self._habits = limits, habits
        self.jumped = False  # the value last believed did not follow on from the one before
        self._value: float | None = None
        self._t = self._since_t = self._trend = 0.0
        self.vouched = False  # other instruments have allowed it since its last jump
        self._candidate: _Candidate | None = None
        self._displaced = (-inf, 0.0)

    @property
    def scaled(self) -> float | None:
        """The believed value, changed by the same share as the candidate has: a second echo still shows a bank."""
        candidate, value = self._candidate, self._value
        if candidate is None or value is None or candidate.count < _CONFIRMING_SAMPLES or not candidate.first:
            return None
        return value * candidate.value / candidate.first

    def start_from(self, t: float, value: float, since_t: float) -> None:
        self._t, self._value, self._since_t = t, value, since_t

    def accept(self) -> None:
        """Forgets the believed value, so that the next sample stands."""
        self._value = self._candidate = None
        self.vouched = True

    def follows(self, t: float, value: float) -> bool:
        """The usual case, made quick: nothing is in doubt, and the sample is near the last. It is then believed."""
        last, limits = self._value, self._limits
        if last is None or self._candidate:
            return False
        change = value - last
        if abs(change) > limits.step + limits.share * abs(last):
            return False
        self._t, self._value, self._trend, self.jumped = t, value, change, False
        return True

    def judge(self, t: float, value: float, expected: Expectation | None) -> Status:
        last, candidate = self._value, self._candidate
        allowed = not (expected or NO_OPINION).rules_out(value)
        near_last = last is not None and self._is_near(last, t - self._t, value)
        if last is not None and candidate and candidate.count > 1:
            near_last = near_last and abs(self._change(last, value)) <= abs(self._change(candidate.value, value))
            near_last = near_last and not self._continues_slip(candidate, t, value)
        excused = self.vouched and self._limits.trusts_continuity
        held = candidate is not None and self._is_held(candidate, expected)
        if (near_last or (last is None and candidate is None)) and (allowed or excused) and not held:
            self.vouched = self.vouched or (allowed and _vouches(expected, value))
            return self._believe(t, value, jumped=False)

        candidate = self._candidate = self._carry_on(t, value)
        candidate.barred = not allowed or (candidate.barred and candidate.count > _CONFIRMING_SAMPLES)
        age_s = t - candidate.born_t
        confirmed = age_s >= _SLOW_CONFIRMING_S or (candidate.count >= _CONFIRMING_SAMPLES and age_s >= _CONFIRMING_S)
        if confirmed and allowed and age_s >= self._wait_s(candidate, expected):
            if last is not None and t - self._since_t > _ESTABLISHED_S:
                self._displaced = t, last
            self._since_t, self.vouched = t, _vouches(expected, value)
            return self._believe(t, value, jumped=True)
        return Status.CONTRADICTED if candidate.barred else Status.JUMPED

    def _believe(self, t: float, value: float, jumped: bool) -> Status:
        if self._value is None:
            self._since_t, self._trend = t, 0.0
        else:
            self._trend = 0.0 if jumped and t - self._t > _SLOW_CONFIRMING_S else self._change(self._value, value)
            self._trend /= self._candidate.count if jumped and self._candidate else 1
        self._t, self._value, self._candidate, self.jumped = t, value, None, jumped
        return Status.GOOD

    def _change(self, last: float, value: float) -> float:
        return turn_deg(last, value) if self._limits.circular else value - last

    def _is_near(self, last: float, gap_s: float, value: float) -> bool:
        limits, change = self._limits, self._change(last, value)
        gap_s, usual_s = max(gap_s, _LEAST_GAP_S), self._habits.period_s
        if limits.guards_seabed and gap_s > usual_s:
            # After a gap one sample proves little, so only a gentle fall of the ground follows on.
            gentle = change * limits.safer < 0 and not self._is_slip(last, gap_s, value)
            gap_s = usual_s + gentle * _UNSEEN_RATE_SHARE * gap_s
        reach = limits.step + limits.share * abs(last) + limits.rate_per_s * gap_s + _NOISE_SIGMAS * self._habits.noise
        carried_on = min(abs(self._trend), 2 * reach) if change * self._trend > 0 else 0.0
        return abs(change) <= reach + carried_on

    def _continues_slip(self, candidate: _Candidate, t: float, value: float) -> bool:
        """A second echo over a bank comes down to the depth last believed, and is a second echo still."""
        return self._limits.guards_seabed and self._is_near(candidate.value, t - candidate.t, value)

    def _is_held(self, candidate: _Candidate, expected: Expectation | None) -> bool:
        """A value that has drifted out of bounds must come well inside them again, or it would come and go."""
        drifted = self._value is not None and self._is_near(self._value, 0.0, candidate.first)
        return (
            drifted
            and candidate.barred
            and candidate.count > 1
            and expected is not None
            and not expected.agrees(candidate.value)
        )

    def _is_slip(self, last: float, gap_s: float, value: float) -> bool:
        limits = self._limits
        unseen = _UNSEEN_RATE_SHARE * limits.rate_per_s * gap_s / abs(last or 1.0)
        tolerance = min(_SLIP_TOLERANCE + unseen, _WIDEST_SLIP_TOLERANCE)
        return any(abs(value - factor * last) < tolerance * abs(factor * last) for factor in limits.slips)

    def _carry_on(self, t: float, value: float) -> _Candidate:
        old, last = self._candidate, self._value
        if old is None:
            return _Candidate(t, value, t, value)
        if not self._is_near(old.value, t - old.t, value):
            # Something that runs away, such as a snag's load or a cliff, jumps again at every sample.
            onward = last is not None and self._change(old.value, value) * self._change(last, old.value) > 0
            if not onward or old.barred or old.count > old.steps + 1:
                return _Candidate(t, value, t, value)
            old.first, old.steps = value, old.steps + 1
        old.t, old.value, old.count = t, value, old.count + 1
        return old

    def _wait_s(self, candidate: _Candidate, expected: Expectation | None) -> float:
        last, limits = self._value, self._limits
        if expected and expected.agrees(candidate.value):
            return 0.0
        if expected and candidate.barred:
            return inf
        displaced_t, displaced = self._displaced
        if last is None or (
            candidate.born_t - displaced_t < _RETURN_S and self._is_near(displaced, _RETURN_S, candidate.first)
        ):
            return 0.0
        wait_s, stood_s = limits.confirm_s[self._change(last, candidate.first) > 0], self._t - self._since_t
        if candidate.steps >= _SLOPE_SAMPLES:
            return _SLOPE_WAIT_SHARE * wait_s
        if expected and stood_s > _ESTABLISHED_S and self._is_slip(last, candidate.born_t - self._t, candidate.first):
            return inf
        return min(wait_s, _WAIT_PER_BELIEF * stood_s)


def _vouches(expected: Expectation | None, value: float) -> bool:
    """The other instruments could have objected, and are near it."""
    return expected is not None and expected.low > -inf and (expected.likely is None or expected.agrees(value))
