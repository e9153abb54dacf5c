"""An extended Kalman filter on the gear model: it follows the net, and learns how the gear differs from its file.

The mean moves on at every tick, by the model's own equations. The Jacobians are taken numerically, every few seconds.
A sonde reports the depth of some seconds ago, so the state also holds the net's recent past, and the delay itself.
`fusion` decides what the filter is told; this module is only the arithmetic.
"""

from math import exp, log

import numpy as np

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear import Gear, Matrix, Towing, situation
from trawlwing.control.estimation.gear_model import SLOWEST_M_S, GearModel, Situation
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import LiftCurve
from trawlwing.control.rig import Rig
from trawlwing.control.signals import blend, clamp
from trawlwing.units import KNOT_M_S

GATE_SIGMAS = 3.5
_RELINEARISE_S, _RELINEARISE_PAYOUT_M_S = 16.0, 0.15  # or sooner, when the winch has changed its speed by this
_DEPTHS = slice(gs.DOOR, gs.NET + 1)
_TENSION = 2  # the row of the Jacobian after the two depths
_NUDGED = "net_drag", "weight_share", "lift_coefficient", "door_sink_m_s", "net_sink_m_s", "payout_m_s", "warp_m"
_NUDGE = 0.01
_FASTEST_SINK_M_S = 1.5
_SHORTEST_LAG_S, _LONGEST_LAG_S, _LONGEST_STRETCH_S = 2.0, 2000.0, 200.0
_SLOWEST_REFERENCE_M_S = 1.0

# The lag of the gear's stretch: seconds to add to the warp's own, and the standard deviation as a share of the whole.
_NETTING_STRETCH = 4.0, 0.4
_UNSTATED_STRETCH = {False: (6.0, 1.6), True: (30.0, 1.0)}  # with no stiffness in the rig file: steel, and fibre
_BRIDLE_SOFTNESS = 2.0  # bridles are of thinner wire than the warp
_STRETCH_NOISE = 0.004  # variance of its logarithm for each metre of warp run, while the first runs teach it
_STRETCH_TAUGHT_M, _MOST_STRETCH_STEP = 60.0, 0.6
_MOST_VARIANCE_GROWTH = 4.0  # over that of the first tow
_MOVED_DELAY_VAR = 4.0
_UNCHANGED = np.eye(gs.SIZE)
_AGEING = np.array([*range(gs.PAST.start), gs.NET, *range(gs.PAST.start, gs.SIZE - 1)])
_AGEING_PAIRS = _AGEING[:, None] * gs.SIZE + _AGEING


class GearFilter:
    def __init__(self, rig: Rig, learned: Learned | None, t: float, towing: Towing, transient_share: float) -> None:
        """`transient_share` is how far from its settled depth the gear may be, as a share of that depth."""
        rated_kn = rig.net.rated_speed_kn
        rated_m_s = rated_kn * KNOT_M_S if rated_kn else max(towing.speed_m_s, _SLOWEST_REFERENCE_M_S)
        self.model = GearModel(rig, learned.reference_speed_m_s if learned else rated_m_s, towing.speed_m_s)
        self.lift = LiftCurve(rig.wing)
        self.mean, self.covariance = gs.prior(rig, self.lift, learned)
        self._first_covariance = gs.prior(rig, self.lift, None)[1][gs.KEPT, gs.KEPT]
        self.t = self._past_t = self._propagated_t = t
        self.towing, self._noise_scale = towing, 1.0
        self._jacobian = np.zeros((3, gs.SIZE))
        self._settle(transient_share)

    def _settle(self, transient_share: float) -> None:
        """Puts the gear where its loads would hang it, and as unsure of that as it is of them."""
        self.door_sink_m_s = self.net_sink_m_s = 0.0
        self.mean[gs.PULL] = self.towing.speed_m_s - self.towing.payout_m_s
        self._pull_m_s2 = self._run_m = 0.0
        at = self.situation()
        self.balance = self.model.pose(at)
        self.mean[_DEPTHS] = self.balance.door_depth_m, self.balance.net_depth_m
        self.mean[gs.PAST] = self.balance.net_depth_m
        self._linearise(at)
        rig = self.model.rig
        netting_s, sigma_share = _NETTING_STRETCH if rig.warp.stiffness_n else _UNSTATED_STRETCH[rig.warp.is_fibre]
        self.mean[gs.STRETCH] = netting_s + self._warp_stretch_s * _BRIDLE_SOFTNESS * rig.bridle.length_m / at.warp_m
        self.covariance[gs.STRETCH, gs.STRETCH] = (sigma_share * self._stretch_s) ** 2
        transform = np.eye(gs.SIZE)
        transform[_DEPTHS] = self._jacobian[_DEPTHS]
        transform[gs.PAST] = self._jacobian[gs.NET]
        self.covariance = transform @ self.covariance @ transform.T
        self.inflate_depth_variance(transient_share * self.balance.net_depth_m, 0.0)

    @property
    def drag(self) -> float:
        """The logarithm of the net's drag, with its catch, over the rig file's."""
        return float(self.mean[gs.DRAG] + self.mean[gs.CATCH])

    def frozen(self) -> Gear:
        return Gear(
            self.model,
            self.lift,
            self.towing,
            self.balance,
            tuple(self.mean.tolist()),
            self.covariance.copy(),
            self._jacobian[gs.NET].copy(),
            float(self._per_lift[gs.NET]),
            self._learned_lags_s(),
            self._stretch_s,
            self.net_sink_m_s,
        )

    def situation(self, sinks_m_s: tuple[float, float] = (0.0, 0.0)) -> Situation:
        state = self.mean.tolist()
        felt = Towing(*self.towing[:2], self.towing.speed_m_s - state[gs.PULL], *self.towing[3:])
        return situation(self.model, self.lift, state, felt, state[gs.DOOR] / self.towing.warp_m, sinks_m_s)

    def advance(self, t: float, towing: Towing, noise_scale: float) -> None:
        """Moves the mean on. The covariance follows only every few seconds, or when it is needed."""
        dt, mean = t - self.t, self.mean
        self.t, self.towing, self._noise_scale = t, towing, noise_scale
        door_m, net_m, offset_m, gust_m, _, catch_rate, _, lag, pull_m_s = mean[: gs.PULL + 1].tolist()
        stretch_s, unfelt_m_s = self._stretch_s, towing.speed_m_s - towing.payout_m_s - pull_m_s
        mean[gs.PULL], self._pull_m_s2 = pull_m_s + blend(dt, stretch_s) * unfelt_m_s, unfelt_m_s / stretch_s
        door_sink, net_sink = self.door_sink_m_s * exp(lag), self.net_sink_m_s * exp(lag)
        at = self.situation((door_sink, net_sink))
        self.balance = self.model.pose(at)
        winch_changed = abs(at.payout_m_s - self._linearised_payout_m_s) > _RELINEARISE_PAYOUT_M_S
        if winch_changed or t - self._linearised_t >= _RELINEARISE_S:
            self._linearise(at)

        # One Newton step of the implicit midpoint rule on z = pose(ż).
        (a, b), (c, d) = self._lags_s
        door_gap_m = self.balance.door_depth_m + offset_m + gust_m - door_m + a * door_sink + b * net_sink
        net_gap_m = self.balance.net_depth_m + offset_m + gust_m - net_m + c * door_sink + d * net_sink
        (a, b), (c, d) = self._inverse_lags(dt)
        self.door_sink_m_s = clamp(a * door_gap_m + b * net_gap_m, -_FASTEST_SINK_M_S, _FASTEST_SINK_M_S)
        self.net_sink_m_s = clamp(c * door_gap_m + d * net_gap_m, -_FASTEST_SINK_M_S, _FASTEST_SINK_M_S)
        mean[gs.DOOR], mean[gs.NET] = door_m + dt * self.door_sink_m_s, net_m + dt * self.net_sink_m_s
        mean[gs.GUST] = gust_m * exp(-dt / gs.GUST_FADES_S)
        mean[gs.CATCH] += dt * catch_rate
        mean[gs.CATCH_RATE] = catch_rate * exp(-dt / gs.CATCH_RATE_FADES_S)
        if t - self._past_t >= gs.PAST_SPACING_S:
            self._propagate_covariance()
            self.mean, self.covariance = mean[_AGEING], self.covariance.take(_AGEING_PAIRS)
            self._past_t = t

    def delayed_depth(self) -> tuple[float, float, Array]:
        """The depth that the sonde should be reporting, its variance, and its Jacobian."""
        self._propagate_covariance()
        newest_age_s, delay_s = self.t - self._past_t, self.mean[gs.DELAY]
        jacobian = np.zeros(gs.SIZE)
        if delay_s < newest_age_s:
            newer, older, share, span_s = gs.NET, gs.PAST.start, delay_s / newest_age_s, newest_age_s
        else:
            whole, share = divmod((delay_s - newest_age_s) / gs.PAST_SPACING_S, 1)
            newer = gs.PAST.start + int(whole)
            older, span_s = newer + 1, gs.PAST_SPACING_S
        jacobian[newer], jacobian[older] = 1 - share, share
        depth_m = float(jacobian @ self.mean)
        jacobian[gs.DELAY] = (self.mean[older] - self.mean[newer]) / span_s
        return depth_m, float(jacobian @ self.covariance @ jacobian), jacobian

    def tension_jacobian(self) -> Array:
        """Of the logarithm of what the load cells read. The gear's own sinking is left out: it would blame depth."""
        self._propagate_covariance()
        return np.array(self._jacobian[_TENSION])

    def correct(self, innovation: float, jacobian: Array, noise_var: float) -> None:
        cross = self.covariance @ jacobian
        total_var = float(jacobian @ cross) + noise_var
        change, stretch_s = cross * (innovation / total_var), self._stretch_s
        # The stretch may be out tenfold, so it is corrected by a factor, and its doubt is a share of it.
        factor = exp(clamp(float(change[gs.STRETCH]) / stretch_s, -_MOST_STRETCH_STEP, _MOST_STRETCH_STEP))
        change[gs.STRETCH] = stretch_s * (factor - 1)
        self.mean += change
        self.covariance -= cross[:, None] * (cross / total_var)
        self.covariance[gs.STRETCH] *= factor
        self.covariance[:, gs.STRETCH] *= factor
        self.mean = np.minimum(np.maximum(self.mean, gs.LEAST), gs.MOST)
        self.lift.keep_rising(self.mean[gs.LIFT])

    def inflate_depth_variance(self, depth_m: float, offset_m: float) -> None:
        """Admits that the gear may be `depth_m` from where we think, together with `offset_m` from where it settles."""
        shift = np.zeros(gs.SIZE)
        shift[_DEPTHS] = shift[gs.PAST] = depth_m
        shift[gs.OFFSET] = offset_m
        self.covariance += np.outer(shift, shift)

    def inflate_drag_variance(self, sigma: float) -> None:
        """Admits that the net's drag may always have been this far from what we think, and the depths with it."""
        shift = np.zeros(gs.SIZE)
        shift[_DEPTHS] = self._jacobian[_DEPTHS, gs.DRAG]
        shift[gs.PAST], shift[gs.DRAG] = shift[gs.NET], 1.0
        self.covariance += sigma**2 * np.outer(shift, shift)

    def inflate_learned_variance(self, share: float) -> None:
        """Gives back this share of the first variance: a filter that linearised about a wrong guess is too sure."""
        # What a tow never shows, such as the lift at an unused angle, must not grow more doubtful without end.
        has_room = self.covariance.diagonal()[gs.KEPT] < _MOST_VARIANCE_GROWTH * self._first_covariance.diagonal()
        self.covariance[gs.KEPT, gs.KEPT] += share * self._first_covariance * np.outer(has_room, has_room)

    def keep_delay_of(self, other: "GearFilter") -> None:
        """The sonde's delay is no part of the gear, so it outlives a model that did not fit."""
        self.mean[gs.DELAY] = other.mean[gs.DELAY]
        self.covariance[gs.DELAY, :] = self.covariance[:, gs.DELAY] = 0.0
        self.covariance[gs.DELAY, gs.DELAY] = other.covariance[gs.DELAY, gs.DELAY] + _MOVED_DELAY_VAR

    def _linearise(self, at: Situation) -> None:
        """The Jacobian of the door's depth, the net's depth and the logarithm of tension, about the present balance."""
        self._linearised_t, self._linearised_payout_m_s = self.t, at.payout_m_s
        nudged = [self.model.pose(at._replace(**{name: getattr(at, name) + _NUDGE})) for name in _NUDGED]
        poses = np.array([(*pose[1::-1], log(pose.tension_n)) for pose in (self.balance, *nudged)])
        per_drag, per_weight, self._per_lift, per_door_sink, per_net_sink, per_payout, per_warp = (
            poses[1:] - poses[0]
        ) / _NUDGE
        stretch_m = self.balance.tension_n * at.warp_m / self.model.rig.warp.axial_stiffness_n
        self._warp_stretch_s = clamp(-float(per_payout[_TENSION]) * stretch_m, _SHORTEST_LAG_S, _LONGEST_STRETCH_S)
        # Near a standstill, or hanging straight down, the model loses its meaning: at least keep it stable.
        a = clamp(-per_door_sink[gs.DOOR], _SHORTEST_LAG_S, _LONGEST_LAG_S)
        b, c = clamp(-per_net_sink[gs.DOOR], 0.0, _LONGEST_LAG_S), clamp(-per_door_sink[gs.NET], 0.0, a)
        d = clamp(-per_net_sink[gs.NET], b + _SHORTEST_LAG_S, 2 * _LONGEST_LAG_S)
        self._lags_s = (float(a), float(b)), (float(c), float(d))
        speed_ratio = max(at.speed_m_s - at.payout_m_s, SLOWEST_M_S) / self.model.reference_m_s
        jacobian = self._jacobian
        jacobian[:, gs.DRAG] = jacobian[:, gs.CATCH] = per_drag
        jacobian[:, gs.EXPONENT] = per_drag * log(speed_ratio)
        jacobian[:, gs.WEIGHT] = per_weight
        jacobian[:, gs.PULL] = per_warp * self.mean[gs.STRETCH] - per_payout
        jacobian[:, gs.STRETCH] = per_warp * (self.mean[gs.PULL] - self.model.first_m_s)
        jacobian[_DEPTHS, gs.OFFSET] = jacobian[_DEPTHS, gs.GUST] = jacobian[_TENSION, gs.CELL] = 1.0
        self._renew_lift_jacobian()

    def _renew_lift_jacobian(self) -> None:
        weights = self.lift.weights(self.towing.port_deg, self.towing.starboard_deg)
        self._jacobian[:, gs.LIFT] = self._per_lift[:, None] * weights

    @property
    def _stretch_s(self) -> float:
        return self._warp_stretch_s + float(self.mean[gs.STRETCH])

    def _learned_lags_s(self) -> Matrix:
        factor = exp(self.mean[gs.LAG])
        (a, b), (c, d) = self._lags_s
        return (a * factor, b * factor), (c * factor, d * factor)

    def _inverse_lags(self, dt: float) -> Matrix:
        """(M + dt/2)⁻¹."""
        (a, b), (c, d) = self._learned_lags_s()
        a, d = a + dt / 2, d + dt / 2
        determinant = a * d - b * c
        return (d / determinant, -b / determinant), (-c / determinant, a / determinant)

    def _propagate_covariance(self) -> None:
        dt, self._propagated_t = self.t - self._propagated_t, self.t
        if dt == 0:
            return
        self._renew_lift_jacobian()
        (a, b), (c, d) = self._learned_lags_s()
        self._jacobian[gs.DOOR, gs.LAG] = -a * self.door_sink_m_s - b * self.net_sink_m_s
        self._jacobian[gs.NET, gs.LAG] = -c * self.door_sink_m_s - d * self.net_sink_m_s
        inverse = np.array(self._inverse_lags(dt))
        sink_jacobian = inverse @ self._jacobian[_DEPTHS]
        sink_jacobian[:, _DEPTHS] = -inverse
        step = _UNCHANGED.copy()
        step[_DEPTHS] += dt * sink_jacobian
        step[gs.GUST, gs.GUST] = exp(-dt / gs.GUST_FADES_S)
        step[gs.CATCH_RATE, gs.CATCH_RATE] = exp(-dt / gs.CATCH_RATE_FADES_S)
        step[gs.CATCH, gs.CATCH_RATE] = dt
        kept = step[gs.PULL, gs.PULL] = exp(-dt / self._stretch_s)
        step[gs.PULL, gs.STRETCH] = (kept - 1) * self._pull_m_s2
        covariance = step @ self.covariance @ step.T
        self.covariance = (covariance + covariance.T) / 2
        noise = gs.process_noise_per_s(float(self.mean[gs.NET]), self._noise_scale)
        run_m_s = abs(self.towing.payout_m_s)
        noise[gs.STRETCH] = _STRETCH_NOISE * run_m_s * exp(-self._run_m / _STRETCH_TAUGHT_M) * self._stretch_s**2
        self._run_m += dt * run_m_s
        self.covariance.ravel()[:: gs.SIZE + 1] += dt * noise
