"""What is normal for this sonde: its rate, its noise, and how often it repeats itself."""

from collections import deque
from statistics import median

from trawlwing.control.estimation.signals import clamp

REPEAT_IS_NEWS_S = 12.0  # receivers resend the last depth between the sensor's pulses
_USUAL_NOISE_M = 0.5
_MEDIAN_BEND_PER_SIGMA = 1.65  # of the second difference of white noise


class SondeHabits:
    def __init__(self) -> None:
        self.period_s = 5.0  # between new values
        self.noise_m = _USUAL_NOISE_M
        self.value_m: float | None = None
        self.changed_t = 0.0
        self._repeats = self._gaps = 0
        self._repeat_share = 0.5
        self._step_m = float("inf")  # the smallest change seen, which bounds its resolution
        self._liveliness = 0.0  # how much a repeat counts against it: not at all if its noise is under its resolution
        self._sink_m_s: float | None = None
        self._bends_m: deque[float] = deque(maxlen=41)

    @property
    def repeat_chance(self) -> float:
        """That a working sonde would have repeated itself as often as this one now has."""
        return float(max(self._repeat_share, 0.03) ** (self._repeats * self._liveliness))

    def hear(self, t: float, depth_m: float) -> bool:
        """True for a new value, false for a repeat."""
        if depth_m == self.value_m:
            self._repeats += 1
            return False
        if self.value_m is not None and t > self.changed_t:
            self._learn(t - self.changed_t, depth_m - self.value_m)
        self.value_m, self.changed_t, self._repeats = depth_m, t, 0
        return True

    def _learn(self, gap_s: float, change_m: float) -> None:
        if self.repeat_chance > 1e-6:
            for repeated in (*[1.0] * min(self._repeats, 30), 0.0):
                self._repeat_share += 0.03 * (repeated - self._repeat_share)
        self._gaps += 1
        usual_gap_s = min(gap_s, 3 * self.period_s, 40.0)
        self.period_s += max(1 / self._gaps, 0.1) * (usual_gap_s - self.period_s)
        self._step_m = min(self._step_m, abs(change_m))
        if self._sink_m_s is not None:
            self._bends_m.append(abs(change_m / gap_s - self._sink_m_s) * min(gap_s, self.period_s))
        self._sink_m_s = change_m / gap_s
        if len(self._bends_m) >= 8:
            bend_m = median(self._bends_m)
            # The last few depths may be quiet because the net has settled, or only by chance.
            lately = median(list(self._bends_m)[-5:]) > 1.5 * self._step_m
            self._liveliness = 0.0 if bend_m <= 1.5 * self._step_m else 1.0 if lately else 0.5
            self.noise_m = clamp(bend_m / _MEDIAN_BEND_PER_SIGMA, 0.15, 3.0)
