"""An extended Kalman filter on the gear model: it follows the net, and learns how the gear differs from its file."""

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_model import SLOWEST_M_S, GearModel, Situation
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import LiftCurve
from trawlwing.control.estimation.signals import clamp
from trawlwing.control.physics.balance import Balance
from trawlwing.control.physics.wing import look_up
from trawlwing.control.rig import Rig
from trawlwing.units import KNOT_M_S

SURPRISE_SIGMAS = 3.5
_RELINEARISE_S = 10.0
_DEPTHS = slice(gs.DOOR, gs.NET + 1)
_TENSION = 2  # the row of slopes after the two depths
_NUDGED, _NUDGE = ("net_drag", "weight_share", "lift_coefficient", "door_sink_m_s", "net_sink_m_s"), 0.01
_FASTEST_SINK_M_S = 1.5
_LONGEST_LAG_S = 2000.0
_UNCHANGED = np.eye(gs.SIZE)
_AGEING = np.array([*range(gs.PAST.start), gs.NET, *range(gs.PAST.start, gs.SIZE - 1)])
_AGEING_PAIRS = _AGEING[:, None] * gs.SIZE + _AGEING

Matrix = tuple[tuple[float, float], tuple[float, float]]


class Towing(NamedTuple):
    """What the gear is being made to do."""

    speed_m_s: float
    warp_m: float
    payout_m_s: float
    port_deg: float
    starboard_deg: float


class GearFilter:
    def __init__(self, rig: Rig, learned: Learned | None, t: float, towing: Towing, transient_share: float) -> None:
        """`transient_share` is how far from its settled depth the gear may be, as a share of that depth."""
        rated_m_s = rig.net.rated_speed_kn * KNOT_M_S if rig.net.rated_speed_kn else max(towing.speed_m_s, 1.0)
        self.model = GearModel(rig, learned.reference_speed_m_s if learned else rated_m_s)
        self.lift = LiftCurve(rig.wing)
        self.mean, self.covariance = gs.prior(rig, self.lift, learned)
        self._first_doubt = gs.prior(rig, self.lift, None)[1][gs.KEPT, gs.KEPT]
        self.t = self._linearised_t = self._past_t = self._spread_t = t
        self.towing, self._unrest = towing, 1.0
        self.door_sink_m_s = self.net_sink_m_s = 0.0
        self._slopes = np.zeros((3, gs.SIZE))

        self.balance = self.settled(towing)
        self.mean[_DEPTHS] = self.balance.door_depth_m, self.balance.net_depth_m
        self.mean[gs.PAST] = self.balance.net_depth_m
        self._linearise(self._situation(towing))
        spread = np.eye(gs.SIZE)
        spread[_DEPTHS] = self._slopes[_DEPTHS]
        spread[gs.PAST] = self._slopes[gs.NET]
        self.covariance = spread @ self.covariance @ spread.T
        self.doubt_depth(transient_share * self.balance.net_depth_m, 0.0)

    @property
    def depth_m(self) -> float:
        return float(self.mean[gs.NET])

    @property
    def door_depth_m(self) -> float:
        return float(self.mean[gs.DOOR])

    @property
    def catch(self) -> float:
        """The logarithm of the growth in drag during this tow."""
        return float(self.mean[gs.CATCH])

    @property
    def drag(self) -> float:
        """The logarithm of the net's drag, with its catch, over the rig file's."""
        return float(self.mean[gs.DRAG] + self.mean[gs.CATCH])

    @property
    def sigma_m(self) -> float:
        return sqrt(max(self.covariance[gs.NET, gs.NET], 0.0))

    @property
    def lags_s(self) -> Matrix:
        """M of the gear model."""
        factor = exp(self.mean[gs.LAG])
        (a, b), (c, d) = self._lags_s
        return (a * factor, b * factor), (c * factor, d * factor)

    def settled(self, towing: Towing, extra_weight_share: float = 0.0, extra_drag: float = 0.0) -> Balance:
        """Where the gear, as learned, would settle."""
        at = self._situation(towing)
        if extra_weight_share or extra_drag:
            at = at._replace(weight_share=at.weight_share + extra_weight_share, net_drag=at.net_drag + extra_drag)
        pose = self.model.pose(at)
        offset_m = float(self.mean[gs.OFFSET])
        return Balance(pose.net_depth_m + offset_m, pose.door_depth_m + offset_m, *pose[2:])

    def settled_sigma_m(self, angle_deg: float) -> float:
        """How well the settled depth at this wing angle is known."""
        slopes = self._slopes[gs.NET].copy()
        slopes[gs.LIFT] = self._per_lift[gs.NET] * self.lift.weights(angle_deg)
        return sqrt(max(slopes @ self.covariance @ slopes, 0.0))

    def settling_drift_m_s(self) -> float:
        """How fast the growing catch is changing the settled depth."""
        return float(self._slopes[gs.NET, gs.CATCH] * self.mean[gs.CATCH_RATE])

    def advance(self, t: float, towing: Towing, unrest: float) -> None:
        """Moves the mean on. The covariance follows only every few seconds, or when it is needed."""
        dt, mean = t - self.t, self.mean
        self.t, self.towing, self._unrest = t, towing, unrest
        door_m, net_m, offset_m, gust_m, _, catch_rate, _, lag = mean[: gs.LAG + 1].tolist()
        door_sink, net_sink = self.door_sink_m_s * exp(lag), self.net_sink_m_s * exp(lag)
        at = self._situation(towing, door_sink, net_sink)
        self.balance = self.model.pose(at)
        if t - self._linearised_t >= _RELINEARISE_S:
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
            self._spread()
            self.mean, self.covariance = mean[_AGEING], self.covariance.take(_AGEING_PAIRS)
            self._past_t = t

    def delayed_depth(self) -> tuple[float, float, Array]:
        """The depth that the sonde should be reporting, its variance, and its slopes against the state."""
        self._spread()
        newest_age_s, delay_s = self.t - self._past_t, self.mean[gs.DELAY]
        slopes = np.zeros(gs.SIZE)
        if delay_s < newest_age_s:
            newer, older, share, span_s = gs.NET, gs.PAST.start, delay_s / newest_age_s, newest_age_s
        else:
            whole, share = divmod((delay_s - newest_age_s) / gs.PAST_SPACING_S, 1)
            newer = gs.PAST.start + int(whole)
            older, span_s = newer + 1, gs.PAST_SPACING_S
        slopes[newer], slopes[older] = 1 - share, share
        depth_m = float(slopes @ self.mean)
        slopes[gs.DELAY] = (self.mean[older] - self.mean[newer]) / span_s
        return depth_m, float(slopes @ self.covariance @ slopes), slopes

    def tension_slopes(self) -> Array:
        """Of the logarithm of what the load cells read. The gear's own sinking is left out: it would blame depth."""
        self._spread()
        return np.array(self._slopes[_TENSION])

    def correct(self, miss: float, slopes: Array, noise_var: float) -> None:
        spread = self.covariance @ slopes
        total_var = float(slopes @ spread) + noise_var
        self.mean += spread * (miss / total_var)
        self.covariance -= spread[:, None] * (spread / total_var)
        self.mean = np.minimum(np.maximum(self.mean, gs.LEAST), gs.MOST)
        self.lift.keep_rising(self.mean[gs.LIFT])

    def doubt_depth(self, depth_m: float, offset_m: float) -> None:
        """Admits that the gear may be `depth_m` from where we think, together with `offset_m` from where it settles."""
        shift = np.zeros(gs.SIZE)
        shift[_DEPTHS] = shift[gs.PAST] = depth_m
        shift[gs.OFFSET] = offset_m
        self.covariance += np.outer(shift, shift)

    def doubt_drag(self, sigma: float) -> None:
        """Admits that the net's drag may always have been this far from what we think, and the depths with it."""
        shift = np.zeros(gs.SIZE)
        shift[_DEPTHS] = self._slopes[_DEPTHS, gs.DRAG]
        shift[gs.PAST], shift[gs.DRAG] = shift[gs.NET], 1.0
        self.covariance += sigma**2 * np.outer(shift, shift)

    def doubt_learning(self, share: float) -> None:
        """Gives back this share of the first doubt: a filter that linearised about a wrong guess is too sure of it."""
        # What a tow never shows, such as the lift at an unused angle, must not grow more doubtful without end.
        has_room = self.covariance.diagonal()[gs.KEPT] < 4 * self._first_doubt.diagonal()
        self.covariance[gs.KEPT, gs.KEPT] += share * self._first_doubt * np.outer(has_room, has_room)

    def keep_delay_of(self, other: "GearFilter") -> None:
        """The sonde's delay is no part of the gear, so it outlives a model that did not fit."""
        self.mean[gs.DELAY] = other.mean[gs.DELAY]
        self.covariance[gs.DELAY, :] = self.covariance[:, gs.DELAY] = 0.0
        self.covariance[gs.DELAY, gs.DELAY] = other.covariance[gs.DELAY, gs.DELAY] + 4

    def _situation(self, towing: Towing, door_sink_m_s: float = 0.0, net_sink_m_s: float = 0.0) -> Situation:
        mean = self.mean.tolist()
        sides = {towing.port_deg, towing.starboard_deg}
        lift = drag = 0.0
        for angle_deg in sides:
            side_lift, side_drag = self.model.coefficients(angle_deg)
            lift += (side_lift + look_up(angle_deg, self.lift.knots_deg, mean[gs.LIFT])) / len(sides)
            drag += side_drag / len(sides)
        learned = mean[gs.DRAG] + mean[gs.CATCH], mean[gs.EXPONENT], mean[gs.WEIGHT]
        slope = mean[gs.DOOR] / self.towing.warp_m
        return Situation(*towing[:3], lift, drag, *learned, door_sink_m_s, net_sink_m_s, slope)

    def _linearise(self, at: Situation) -> None:
        """Slopes of the door's depth, the net's depth and the logarithm of tension, about the present balance."""
        self._linearised_t = self.t
        nudged = [self.model.pose(at._replace(**{name: getattr(at, name) + _NUDGE})) for name in _NUDGED]
        poses = np.array([(*pose[1::-1], log(pose.tension_n)) for pose in (self.balance, *nudged)])
        per_drag, per_weight, self._per_lift, per_door_sink, per_net_sink = (poses[1:] - poses[0]) / _NUDGE
        # Near a standstill, or hanging straight down, the model loses its meaning: at least keep it stable.
        a, b = clamp(-per_door_sink[gs.DOOR], 2.0, _LONGEST_LAG_S), clamp(-per_net_sink[gs.DOOR], 0.0, _LONGEST_LAG_S)
        c, d = clamp(-per_door_sink[gs.NET], 0.0, a), clamp(-per_net_sink[gs.NET], b + 2.0, 2 * _LONGEST_LAG_S)
        self._lags_s = (float(a), float(b)), (float(c), float(d))
        speed_ratio = max(at.speed_m_s - at.payout_m_s, SLOWEST_M_S) / self.model.reference_m_s
        slopes = self._slopes
        slopes[:, gs.DRAG] = slopes[:, gs.CATCH] = per_drag
        slopes[:, gs.EXPONENT] = per_drag * log(speed_ratio)
        slopes[:, gs.WEIGHT] = per_weight
        slopes[_DEPTHS, gs.OFFSET] = slopes[_DEPTHS, gs.GUST] = slopes[_TENSION, gs.CELL] = 1.0
        self._slope_against_lift()

    def _slope_against_lift(self) -> None:
        weights = self.lift.weights(self.towing.port_deg, self.towing.starboard_deg)
        self._slopes[:, gs.LIFT] = self._per_lift[:, None] * weights

    def _inverse_lags(self, dt: float) -> Matrix:
        """(M + dt/2)⁻¹."""
        (a, b), (c, d) = self.lags_s
        a, d = a + dt / 2, d + dt / 2
        determinant = a * d - b * c
        return (d / determinant, -b / determinant), (-c / determinant, a / determinant)

    def _spread(self) -> None:
        """Brings the covariance up to the present."""
        dt, self._spread_t = self.t - self._spread_t, self.t
        if dt == 0:
            return
        self._slope_against_lift()
        (a, b), (c, d) = self.lags_s
        self._slopes[gs.DOOR, gs.LAG] = -a * self.door_sink_m_s - b * self.net_sink_m_s
        self._slopes[gs.NET, gs.LAG] = -c * self.door_sink_m_s - d * self.net_sink_m_s
        inverse = np.array(self._inverse_lags(dt))
        sink_slopes = inverse @ self._slopes[_DEPTHS]
        sink_slopes[:, _DEPTHS] = -inverse
        step = _UNCHANGED.copy()
        step[_DEPTHS] += dt * sink_slopes
        step[gs.GUST, gs.GUST] = exp(-dt / gs.GUST_FADES_S)
        step[gs.CATCH_RATE, gs.CATCH_RATE] = exp(-dt / gs.CATCH_RATE_FADES_S)
        step[gs.CATCH, gs.CATCH_RATE] = dt
        covariance = step @ self.covariance @ step.T
        self.covariance = (covariance + covariance.T) / 2
        self.covariance.ravel()[:: gs.SIZE + 1] += dt * gs.wander_per_s(self.depth_m, self._unrest)
