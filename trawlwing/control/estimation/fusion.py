"""Feeds the gear filter with believed depths and tensions, and judges whether its model fits this tow.

The depths have been judged already, so where one fails the filter's gate it is the model that gives way. One such
depth is passed over; a second on the same side is let in, with the blame put on the offset. After several the model
does not fit, and the filter starts afresh. Innovations that only lean to one side raise the process noise.
"""

from math import exp, inf, sqrt
from typing import NamedTuple

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear import Gear, Towing
from trawlwing.control.estimation.gear_filter import GATE_SIGMAS, GearFilter
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.tension_fit import TensionFit
from trawlwing.control.rig import Rig
from trawlwing.control.signals import blend, clamp

_JUST_SHOT_SHARE, _SETTLED_SHARE = 0.25, 0.05  # of the settled depth: how far from it the gear may be at first
_TRUSTED_AFTER_S = 60.0
_AFTER_SHOT_S = 180.0  # until then, a late sonde that still shows the net sinking passes for a heavier gear
_WORTH_KEEPING_S = 600.0
_USUAL_CATCH, _CATCH_LASTS_S = 0.2, 1800.0  # the drag that fish may add in that time
_FAR_OUT_M = 10.0
_RISE_DOUBTED_S = 180.0  # longer than a model that was started afresh takes to fail again

# Failed gates are counted, and the count fades.
_FAILURES_FADE_S, _FAILURES_UNFIT, _FAILURES_FIT = 120.0, 3.0, 0.7
_ADMITTED_SIGMAS, _BLAMED_SIGMAS, _MOST_BLAMED_M = 3.0, 4.0, 10.0

# The bias is the running mean of the innovations, in standard deviations. By chance its square is 1/9.
_BIAS_GAIN, _CHANCE_BIAS, _MOST_SIGMAS = 0.2, 1 / 3, 3.0
_NOISE_GAIN, _NOISE_STEPS, _NOISE_SCALE = 0.04, (-1.0, 4.0), (0.3, 100.0)
_CALM_NOISE_SCALE = 20.0
_RELEARN_BIAS, _RELEARN_SHARE = 1.0, 0.04
_SINK_SIGMA_M_S, _SINK_SIGMA_SHARE = 0.01, 0.3  # the delay shows only through the sink rate, which is itself unsure


class Fit(NamedTuple):
    """How far the gear model deserves belief in this tow."""

    fixed: bool = False  # the sonde has corrected it
    fits: bool = False
    trusted: bool = False  # it has agreed with the sonde for long enough to be set against it
    calm: bool = False  # it keeps up with the sonde by its own physics, and not by being dragged along
    far_out: bool = False  # it follows the sonde only by putting the net at twice, or half, the depth of its physics
    in_flux: bool = False  # the load cells have contradicted it within the last minute or so
    sudden_drag: float = 0.0  # logarithm of the drag that came quickly, and so may go as quickly
    foresees: bool = False  # it is trusted, and has seen enough since the shot to tell where the net will settle
    strange_rise: bool = False  # it was trusted, until the sonde showed a rise that nothing explains


class Fusion:
    def __init__(self, rig: Rig, learned: Learned | None, t: float, towing: Towing, just_shot: bool) -> None:
        self._rig, self._learned = rig, learned
        self._filter = GearFilter(rig, learned, t, towing, _JUST_SHOT_SHARE if just_shot else _SETTLED_SHARE)
        self._tension = TensionFit()
        self._fixed_t: float | None = None
        self._fits, self._learning_ended = True, False
        self._last_learned: Learned | None = None
        self._begun_t = self._fit_since_t = t
        self._rose_t = -inf
        self._settles_t = t + _AFTER_SHOT_S * just_shot
        self._failures = self._failed_innovation_m = self._bias = 0.0
        self._noise_scale, self._lasting_drag = 1.0, self._filter.drag

    def gear(self) -> Gear:
        return self._filter.frozen()

    def fit(self) -> Fit:
        gear = self._filter
        hung_m, gained = gear.balance.net_depth_m, gear.drag - self._lasting_drag
        return Fit(
            self._fixed_t is not None,
            self._fits,
            self._trusted,
            self._noise_scale < _CALM_NOISE_SCALE,
            not -hung_m / 2 - _FAR_OUT_M < gear.mean[gs.OFFSET] < hung_m + _FAR_OUT_M,
            self._tension.in_flux,
            max(min(gained, 2 * (gained - _USUAL_CATCH)), 0.0),
            self._trusted and gear.t > self._settles_t,
            self._strange_rise,
        )

    def learned(self) -> Learned | None:
        """None until there is enough towing on a model that fits."""
        if self._learning_ended:
            return self._last_learned
        towed_s = (self._fixed_t or 0.0) - self._fit_since_t
        if not self._trusted or towed_s < _WORTH_KEEPING_S:
            return None
        earlier_s, gear = self._learned.towed_s if self._learned else 0.0, self._filter
        return gs.to_learned(gear.mean, gear.covariance, gear.model.reference_m_s, earlier_s + towed_s)

    def end_learning(self) -> None:
        """The gear is damaged or overfull: the rest of this tow says nothing about the next."""
        self._last_learned, self._learning_ended = self.learned(), True

    def allow_for_new_length(self, towing: Towing) -> None:
        """The warp length has jumped, and nobody knows whether the old number or the new one is the truth."""
        gear = self.gear()
        change_m = gear.settled(towing).net_depth_m - gear.settled(gear.towing).net_depth_m
        self._filter.inflate_depth_variance(0.0, change_m)

    def advance(self, t: float, towing: Towing, guesswork: float, tension_n: float | None) -> None:
        """`guesswork` is 1 with good inputs, and more when speed or warp length has had to be assumed."""
        gear, dt = self._filter, t - self._filter.t
        memory_s = clamp(t - self._begun_t - 2 * _TRUSTED_AFTER_S, 1.0, _CATCH_LASTS_S)
        gained = gear.drag - self._lasting_drag
        self._lasting_drag += blend(dt, memory_s) * gained
        if gained > _USUAL_CATCH and self._trusted and self._tension.in_flux:
            self.end_learning()
        self._failures *= exp(-dt / _FAILURES_FADE_S)
        if not self._fits and self._failures < _FAILURES_FIT:
            self._fits, self._fit_since_t = True, t
        gear.advance(t, towing, self._noise_scale * guesswork)
        self._tension.hear(gear, tension_n, dt)

    def hear_depth(self, depth_m: float, noise_m: float, jumped: bool) -> None:
        """`depth_m` is that of the mouth's centre."""
        expected_m, variance, jacobian = self._filter.delayed_depth()
        innovation_m = depth_m - expected_m
        sigmas = innovation_m / sqrt(max(variance, 0.0) + noise_m**2)
        if self._fixed_t is None:
            self._fit_since_t = self._filter.t
        gate_failed = abs(sigmas) > GATE_SIGMAS
        lone = innovation_m * self._failed_innovation_m <= 0 and not jumped and self._fixed_t is not None
        self._failed_innovation_m = innovation_m if gate_failed else 0.0
        if gate_failed and lone:
            return
        rises = (gate_failed and innovation_m < 0) or self._bias < -_RELEARN_BIAS
        if rises and (self._trusted or self._strange_rise):
            self._rose_t = self._filter.t
        if gate_failed:
            innovation_m, jacobian = self._admit(depth_m)
        gear = self._filter
        self._bias += _BIAS_GAIN * (clamp(sigmas, -_MOST_SIGMAS, _MOST_SIGMAS) - self._bias)
        step = clamp((self._bias / _CHANCE_BIAS) ** 2 - 1, *_NOISE_STEPS)
        self._noise_scale = clamp(self._noise_scale * exp(_NOISE_GAIN * step), *_NOISE_SCALE)
        if abs(self._bias) > _RELEARN_BIAS:
            gear.inflate_learned_variance(_RELEARN_SHARE)
        sink_var = _SINK_SIGMA_M_S**2 + (_SINK_SIGMA_SHARE * jacobian[gs.DELAY]) ** 2
        gear.correct(innovation_m, jacobian, noise_m**2 + gear.covariance[gs.DELAY, gs.DELAY] * sink_var)
        self._fixed_t = gear.t

    @property
    def _trusted(self) -> bool:
        return self._fits and self._fixed_t is not None and self._fixed_t - self._fit_since_t >= _TRUSTED_AFTER_S

    @property
    def _strange_rise(self) -> bool:
        return self._filter.t - self._rose_t < _RISE_DOUBTED_S

    def _admit(self, depth_m: float) -> tuple[float, gs.Array]:
        """The sonde wins, and the blame goes to the offset so that it does not spoil what has been learned."""
        self._failures += 1
        if self._fits and self._failures > _FAILURES_UNFIT:
            old, self._fits = self._filter, False
            self._filter = GearFilter(self._rig, self._learned, old.t, old.towing, _SETTLED_SHARE)
            self._filter.keep_delay_of(old)
        expected_m, _, jacobian = self._filter.delayed_depth()
        allowed_m = _ADMITTED_SIGMAS * (depth_m - expected_m)
        self._filter.inflate_depth_variance(allowed_m, allowed_m)
        self._filter.inflate_depth_variance(0.0, min(_BLAMED_SIGMAS * abs(depth_m - expected_m), _MOST_BLAMED_M))
        return depth_m - expected_m, jacobian
