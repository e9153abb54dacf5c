"""What is normal for one source: how often its value changes, its noise, and how often it repeats itself."""

from math import inf

from trawlwing.control.signals import clamp

_FIRST_PERIOD_S, _LONGEST_PERIOD_S = 5.0, 40.0
_OUTAGE_PERIODS = 3.0  # a longer gap says little of the usual rate
_PERIOD_GAIN, _REPEAT_GAIN, _RECENT_GAIN = 0.1, 0.03, 0.4
_LEARNS_FROM = 8  # changes, before the noise counts as known
_MEDIAN_STEP = 1.05  # a running median moves by this factor toward each sample, so a wild one does not inflate it
_MEDIAN_BEND_PER_SIGMA = 1.65  # of the second difference of white noise
_LIVELY_RESOLUTIONS = 1.5  # noise under this many steps of the last digit may hide in rounding
_LEAST_REPEAT_SHARE = 0.03
_MOST_REPEATS_LEARNED = 30
_BY_CHANCE = 1e-6  # a less likely run of repeats was a fault, and teaches nothing


class Habits:
    __slots__ = (
        "_bend",
        "_changes",
        "_rate",
        "_recent_bend",
        "_repeat_share",
        "_resolution",
        "changed_t",
        "noise",
        "period_s",
        "repeats",
        "value",
    )

    def __init__(self) -> None:
        self.period_s = _FIRST_PERIOD_S  # between new values
        self.noise = 0.0  # a standard deviation; 0 until it is known
        self.value: float | None = None
        self.changed_t = 0.0
        self.repeats = self._changes = 0
        self._repeat_share = 0.5
        self._resolution = inf
        self._rate = self._bend = self._recent_bend = 0.0

    @property
    def repeat_chance(self) -> float:
        """That a working source would have repeated itself as often as this one now has."""
        hidden = _LIVELY_RESOLUTIONS * self._resolution
        if not self.noise or self._bend <= hidden:
            return 1.0
        # The last few values may be quiet because the quantity has settled, or only by chance.
        weight = 1.0 if self._recent_bend > hidden else 0.5
        return float(max(self._repeat_share, _LEAST_REPEAT_SHARE) ** (self.repeats * weight))

    def hear(self, t: float, value: float) -> bool:
        """True for a new value, false for a repeat."""
        last = self.value
        if value == last:
            self.repeats += 1
            return False
        if last is not None and t > self.changed_t:
            self._learn(t - self.changed_t, value - last)
        self.value, self.changed_t, self.repeats = value, t, 0
        return True

    def _learn(self, gap_s: float, change: float) -> None:
        count = self._changes = self._changes + 1
        gain = max(1 / (count + _LEARNS_FROM), _REPEAT_GAIN)
        if not self.repeats:
            self._repeat_share *= 1 - gain
        elif self.repeat_chance > _BY_CHANCE:
            changing = (1 - self._repeat_share) * (1 - gain) ** min(self.repeats, _MOST_REPEATS_LEARNED)
            self._repeat_share = (1 - changing) * (1 - gain)
        period_s, rate, usual = self.period_s, change / gap_s, self._bend
        if gap_s != period_s:
            usual_gap_s = min(gap_s, _OUTAGE_PERIODS * period_s, _LONGEST_PERIOD_S)
            period_s = self.period_s = period_s + max(1 / count, _PERIOD_GAIN) * (usual_gap_s - period_s)
        if -self._resolution < change < self._resolution:
            self._resolution = abs(change)
        bend, self._rate = abs(rate - self._rate) * (gap_s if gap_s < period_s else period_s), rate
        self._recent_bend += _RECENT_GAIN * (bend - self._recent_bend)
        if count > _LEARNS_FROM:
            usual = usual * _MEDIAN_STEP if bend > usual else usual / _MEDIAN_STEP
            usual = self._bend = usual if usual > self._resolution / 2 else self._resolution / 2
            self.noise = usual / _MEDIAN_BEND_PER_SIGMA
        elif count > 1:
            # The mean of the first few, each held near the others.
            self._bend += ((clamp(bend, usual / 2, 2 * usual) if usual else bend) - usual) / min(count - 1, 3)
