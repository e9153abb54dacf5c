"""Whether a sample follows on from the believed value.

One that does not is a candidate, and is believed once enough samples have confirmed it. So a stray sample costs
nothing, and a real step only a short delay. A candidate that other instruments rule out or firmly oppose, or that
looks like a wrong unit, is believed only when they agree with it, when they cease to have an opinion, or on an order.
"""

from dataclasses import dataclass
from math import inf

from trawlwing.control.health.habits import Habits
from trawlwing.control.health.status import NO_OPINION, Expectation, Status
from trawlwing.control.health.table import Limits
from trawlwing.control.signals import clamp, turn_deg

_NOISE_SIGMAS = 5.0
_LEAST_GAP_S = 1.0  # lines arrive in bunches, so their times are good to no better
_CONFIRMING_SAMPLES, _CONFIRMING_S = 3, 1.5
_SLOW_CONFIRMING_S = 5.0  # two samples so far apart are enough
_WAIT_PER_BELIEF = 5.0  # a value that has stood only briefly may itself be the false one
_ESTABLISHED_S = 10.0
_RETURN_S = 300.0  # a value that was displaced so lately is believed again at once: a sounder has left a school

# A change that came by way of even steps was no switch. A sounder that averages its pings can give up to four.
_SLOPE_STEPS, _SLOPE_WAIT_SHARE, _SURELY_SLOPE_STEPS = 2, 0.15, 5
_SLIP_TOLERANCE, _SLIP_TOLERANCE_SHARES, _WIDEST_SLIP_TOLERANCE = 0.005, 3.5, 0.15  # of the factor; wider after a gap
_UNSEEN_RATE_SHARE = 0.1  # of the greatest rate: what is likely while there were no samples


@dataclass(slots=True)
class _Candidate:
    born_t: float
    first: float
    t: float
    value: float
    count: int = 1
    jumps: int = 0  # further ones, the same way
    steps: int = 0  # those of them that were about as large as the first
    barred: bool = False
    slip: bool = False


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
        self._displaced = (-inf, 0.0)  # when it was last seen, and what it was

    @property
    def scaled(self) -> float | None:
        """The believed value, changed by the same share as the candidate has: a second echo still shows a bank."""
        candidate, value = self._candidate, self._value
        if candidate is None or value is None or candidate.count < _CONFIRMING_SAMPLES or not candidate.first:
            return None
        return value * candidate.value / candidate.first

    def start_from(self, t: float, value: float, since_t: float) -> None:
        """Gives a gate that has believed nothing yet what another source last had."""
        if self._value is None:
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
        excused = self.vouched and self._limits.trusts_smooth[value > (expected or NO_OPINION).high]
        held = candidate is not None and self._is_held(candidate, expected)
        if (near_last or (last is None and candidate is None)) and (allowed or excused) and not held:
            self.vouched = self.vouched or (allowed and _vouches(expected, value))
            return self._believe(t, value, jumped=False)

        candidate = self._candidate = self._carry_on(t, value)
        candidate.barred = not allowed or (candidate.barred and candidate.count > _CONFIRMING_SAMPLES)
        age_s = t - candidate.born_t
        confirmed = age_s >= _SLOW_CONFIRMING_S or (candidate.count >= _CONFIRMING_SAMPLES and age_s >= _CONFIRMING_S)
        if confirmed and allowed and age_s >= self._wait_s(candidate, expected):
            if last is not None and self._t - self._since_t > _ESTABLISHED_S:
                self._displaced = self._t, last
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
        limits, change, gap_s = self._limits, self._change(last, value), max(gap_s, _LEAST_GAP_S)
        if limits.guards_seabed:  # after a gap, one ping proves little
            gap_s = min(gap_s, self._habits.period_s)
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

    def _is_likely(self, last: float, gap_s: float, value: float) -> bool:
        """It may well have changed so much while it was not seen."""
        change, unseen = self._change(last, value), _UNSEEN_RATE_SHARE * self._limits.rate_per_s * gap_s
        return self._is_near(last, 0.0, last + change - clamp(change, -unseen, unseen))

    def _is_slip(self, last: float, gap_s: float, value: float) -> bool:
        limits = self._limits
        unseen = _UNSEEN_RATE_SHARE * limits.rate_per_s * gap_s / abs(last or 1.0)
        tolerance = min(_SLIP_TOLERANCE + _SLIP_TOLERANCE_SHARES * limits.share + unseen, _WIDEST_SLIP_TOLERANCE)
        return any(abs(value - factor * last) < tolerance * abs(factor * last) for factor in limits.slips)

    def _beliefs(self, t: float) -> list[tuple[float, float]]:
        """When each value that has earned belief was last seen, and what it was: this one, and one just displaced."""
        beliefs = [self._displaced] if t - self._displaced[0] < _RETURN_S else []
        if self._value is not None and self._t - self._since_t > _ESTABLISHED_S:
            beliefs.append((self._t, self._value))
        return beliefs

    def _carry_on(self, t: float, value: float) -> _Candidate:
        old, last = self._candidate, self._value
        if old and last is not None and self._runs_on(old, last, value):
            candidate, even = old, 2 * abs(value - old.value) * (old.jumps + 1) > abs(old.value - last)
            old.first, old.jumps, old.steps = value, old.jumps + 1, old.steps + even
        elif old and self._is_near(old.value, t - old.t, value):
            candidate = old
        else:
            if old and old.slip and (scaled := self.scaled):  # so that it is still known for a slip after a stray
                self._t, self._value = old.t, scaled
            candidate = _Candidate(t, value, t, value, count=0)
        candidate.t, candidate.value, candidate.count = t, value, candidate.count + 1
        if t - candidate.born_t < _ESTABLISHED_S and not candidate.slip:
            beliefs = self._beliefs(t)
            candidate.slip = any(self._is_slip(each, candidate.born_t - seen_t, value) for seen_t, each in beliefs)
        return candidate

    def _runs_on(self, candidate: _Candidate, last: float, value: float) -> bool:
        """Something that runs away, such as a snag's load or a cliff, jumps again at every sample."""
        onward = self._change(candidate.value, value) * self._change(last, candidate.value) > 0
        unbroken = candidate.count == candidate.jumps + 1 and not candidate.barred
        return onward and unbroken and not self._is_near(candidate.value, 0.0, value)

    def _wait_s(self, candidate: _Candidate, expected: Expectation | None) -> float:
        last, born_t, beliefs = self._value, candidate.born_t, self._beliefs(candidate.born_t)
        if expected and expected.agrees(candidate.value):
            return 0.0
        if expected and candidate.barred:
            return inf
        if last is None or any(self._is_near(each, 0.0, candidate.first) for _, each in beliefs):
            return 0.0
        wait_s = self._limits.confirm_s[self._change(last, candidate.first) > 0]
        if expected and candidate.slip and candidate.steps < _SURELY_SLOPE_STEPS:
            return inf
        if any(self._is_likely(each, born_t - seen_t, candidate.value) for seen_t, each in beliefs):
            return 0.0
        if beliefs and expected and expected.proven:
            return inf
        if candidate.steps >= _SLOPE_STEPS:
            return _SLOPE_WAIT_SHARE * wait_s
        return wait_s if beliefs else min(wait_s, _WAIT_PER_BELIEF * (self._t - self._since_t))


def _vouches(expected: Expectation | None, value: float) -> bool:
    """The other instruments could have objected, and are near it."""
    return expected is not None and expected.low > -inf and (expected.likely is None or expected.agrees(value))
