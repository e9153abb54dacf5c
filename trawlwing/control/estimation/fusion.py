"""Feeds the gear filter with believed depths, and judges whether its model fits this tow."""

from math import exp, sqrt

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_filter import SURPRISE_SIGMAS, GearFilter, Towing
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.signals import blend, clamp
from trawlwing.control.estimation.tension_fit import TensionFit
from trawlwing.control.rig import Rig

_LEANING, _RELEARN_SHARE = 1.0, 0.04
_TRUSTED_AFTER_S = 60.0
_WORTH_KEEPING_S = 600.0
_USUAL_CATCH, _CATCH_LASTS_S = 0.2, 1800.0  # the drag that fish may add in that time


class Fusion:
    def __init__(self, rig: Rig, learned: Learned | None, t: float, towing: Towing, just_shot: bool) -> None:
        self._rig, self._learned = rig, learned
        self.filter = GearFilter(rig, learned, t, towing, 0.25 if just_shot else 0.05)
        self.fixed_t: float | None = None  # when the sonde last corrected it
        self.fits, self._lesson_ended = True, False
        self._lesson: Learned | None = None
        self._begun_t = self._fit_since_t = t
        self._surprises = self._last_miss_m = 0.0
        self._unrest, self._lasting_drag = 1.0, self.filter.drag
        self._lean = 0.0  # running mean of the misses, in standard deviations
        self.tension = TensionFit()

    @property
    def trusted(self) -> bool:
        """It has agreed with the sonde for long enough to be set against it."""
        return self.fits and self.fixed_t is not None and self.fixed_t - self._fit_since_t >= _TRUSTED_AFTER_S

    @property
    def calm(self) -> bool:
        """It keeps up with the sonde by its own physics, and not by being dragged along."""
        return self._unrest < 20

    @property
    def far_out(self) -> bool:
        """It follows the sonde only by putting the net at twice, or half, the depth that its physics gives."""
        hung_m = self.filter.balance.net_depth_m
        return not -hung_m / 2 - 10 < float(self.filter.mean[gs.OFFSET]) < hung_m + 10

    def sudden_lift_m(self) -> float:
        """How much of its settled height the net owes to drag that came quickly, and so may go as quickly."""
        gear = self.filter
        gained = gear.drag - self._lasting_drag
        sudden = min(gained, 2 * (gained - _USUAL_CATCH))
        if sudden <= 0:
            return 0.0
        return max(gear.settled(gear.towing, extra_drag=-sudden).net_depth_m - gear.settled(gear.towing).net_depth_m, 0)

    def learned(self) -> Learned | None:
        """None until there is enough towing on a model that fits."""
        if self._lesson_ended:
            return self._lesson
        towed_s = (self.fixed_t or 0.0) - self._fit_since_t
        if not self.trusted or towed_s < _WORTH_KEEPING_S:
            return None
        earlier_s = self._learned.towed_s if self._learned else 0.0
        gear = self.filter
        return gs.to_learned(gear.mean, gear.covariance, gear.model.reference_m_s, earlier_s + towed_s)

    def end_lesson(self) -> None:
        """The gear is damaged or overfull: the rest of this tow says nothing about the next."""
        self._lesson, self._lesson_ended = self.learned(), True

    def advance(self, t: float, towing: Towing, guesswork: float) -> None:
        """`guesswork` is 1 with good inputs, and more when speed or warp length has had to be assumed."""
        memory_s = clamp(t - self._begun_t - 2 * _TRUSTED_AFTER_S, 1.0, _CATCH_LASTS_S)
        self._lasting_drag += blend(t - self.filter.t, memory_s) * (self.filter.drag - self._lasting_drag)
        if self.filter.drag - self._lasting_drag > _USUAL_CATCH and self.trusted and self.tension.in_flux:
            self.end_lesson()
        self._surprises *= exp((self.filter.t - t) / 120)
        if not self.fits and self._surprises < 0.7:
            self.fits, self._fit_since_t = True, t
        self.filter.advance(t, towing, self._unrest * guesswork)

    def hear_depth(self, depth_m: float, noise_m: float, took_over: bool) -> None:
        """`depth_m` is that of the mouth's centre."""
        gear = self.filter
        expected_m, variance, slopes = gear.delayed_depth()
        miss_m = depth_m - expected_m
        sigmas = miss_m / sqrt(variance + noise_m**2)
        if self.fixed_t is None:
            self._fit_since_t = gear.t
        if abs(sigmas) > SURPRISE_SIGMAS:
            lone = miss_m * self._last_miss_m <= 0 and not took_over and self.fixed_t is not None
            self._last_miss_m = miss_m
            if lone:
                return
            gear, miss_m, slopes = self._admit_surprise(depth_m)
        else:
            self._last_miss_m = 0.0
        self._lean += 0.2 * (clamp(sigmas, -3, 3) - self._lean)
        # Misses that keep to one side mean that the gear wanders more than was allowed for; 1/9 is pure chance.
        self._unrest = clamp(self._unrest * exp(0.04 * clamp(9 * self._lean**2 - 1, -1, 4)), 0.3, 100.0)
        if abs(self._lean) > _LEANING:
            gear.doubt_learning(_RELEARN_SHARE)
        # The delay shows only through the sink rate, which is itself unsure.
        late_var = gear.covariance[gs.DELAY, gs.DELAY] * (0.01**2 + (0.3 * slopes[gs.DELAY]) ** 2)
        gear.correct(miss_m, slopes, noise_m**2 + late_var)
        self.fixed_t = gear.t

    def _admit_surprise(self, depth_m: float) -> tuple[GearFilter, float, gs.Array]:
        """The sonde wins, and the blame goes to the offset so that it does not spoil what has been learned."""
        self._surprises += 1
        if self.fits and self._surprises > 3:
            self.fits = False
            old, self.filter = (
                self.filter,
                GearFilter(self._rig, self._learned, self.filter.t, self.filter.towing, 0.05),
            )
            self.filter.keep_delay_of(old)
        gear = self.filter
        expected_m, _, slopes = gear.delayed_depth()
        miss_m = depth_m - expected_m
        gear.doubt_depth(3 * miss_m, 3 * miss_m)
        gear.doubt_depth(0.0, min(4 * abs(miss_m), 10.0))
        return gear, miss_m, slopes
