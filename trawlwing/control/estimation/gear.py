"""The gear as the filter knows it at one moment. It is frozen, so guidance can ask "what if" and change nothing."""

from collections.abc import Sequence
from math import exp, sqrt
from typing import NamedTuple

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_model import GearModel, Situation
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.lift_curve import LiftCurve
from trawlwing.control.physics.balance import Balance
from trawlwing.control.physics.wing import look_up
from trawlwing.control.signals import clamp

_NEWTON_STEPS, _NEWTON_SHARE = 3, (0.3, 1.0)
_LEAST_LAYBACK_SHARE = 0.5  # of the model's own: a towed net never hangs straight down

Matrix = tuple[tuple[float, float], tuple[float, float]]


class Towing(NamedTuple):
    """What the gear is being made to do."""

    speed_m_s: float
    warp_m: float
    payout_m_s: float
    port_deg: float
    starboard_deg: float


class Gear(NamedTuple):
    model: GearModel
    lift: LiftCurve
    towing: Towing
    balance: Balance  # its pose as it moves now
    state: tuple[float, ...]  # the filter's mean, laid out as in `gear_state`
    covariance: Array
    jacobian: Array  # of the net's settled depth, against the state
    per_lift_m: float  # of the same, against the lift coefficient
    lags_s: Matrix  # M of the gear model
    stretch_s: float  # its third lag
    sink_m_s: float

    @property
    def depth_m(self) -> float:
        return self.state[gs.NET]

    @property
    def door_depth_m(self) -> float:
        return self.state[gs.DOOR]

    @property
    def gust_m(self) -> float:
        return self.state[gs.GUST]

    @property
    def catch(self) -> float:
        """The logarithm of the growth in drag during this tow."""
        return self.state[gs.CATCH]

    @property
    def pull_m_s(self) -> float:
        return self.state[gs.PULL]

    @property
    def slack_m(self) -> float:
        """Warp that has been paid out, or hauled if negative, and that the gear has yet to feel."""
        return self.stretch_s * (self.towing.speed_m_s - self.pull_m_s)

    @property
    def layback_m(self) -> float:
        """The gear keeps its length, so a net that is deeper than the model hangs it is also less far astern."""
        astern_m = self.balance.layback_m + self.state[gs.STRETCH] * self.model.first_m_s / self.state[gs.EXPONENT]
        squared_m2 = astern_m**2 + self.balance.net_depth_m**2 - self.depth_m**2
        return sqrt(max(squared_m2, (_LEAST_LAYBACK_SHARE * astern_m) ** 2))

    @property
    def delay_s(self) -> float:
        return self.state[gs.DELAY]

    @property
    def sigma_m(self) -> float:
        return sqrt(max(self.covariance[gs.NET, gs.NET], 0.0))

    @property
    def settling_drift_m_s(self) -> float:
        """How fast the growing catch is changing the settled depth."""
        return float(self.jacobian[gs.CATCH] * self.state[gs.CATCH_RATE])

    def settled(self, towing: Towing, extra_weight_share: float = 0.0, extra_drag: float = 0.0) -> Balance:
        """Where the gear, as learned, would settle."""
        at = situation(self.model, self.lift, self.state, towing, self.door_depth_m / self.towing.warp_m)
        if extra_weight_share or extra_drag:
            at = at._replace(weight_share=at.weight_share + extra_weight_share, net_drag=at.net_drag + extra_drag)
        pose, offset_m = self.model.pose(at), self.state[gs.OFFSET]
        return Balance(pose.net_depth_m + offset_m, pose.door_depth_m + offset_m, *pose[2:])

    def first_sinks_m_s(self, towing: Towing, still: Balance) -> tuple[float, float]:
        """How fast door and net would leave the balance `still` if the gear had no stretch: z = pose(ż), solved."""
        towing = towing._replace(warp_m=towing.warp_m + self.stretch_s * towing.payout_m_s)
        (a, b), (c, d) = self.lags_s
        lag, offset_m = exp(self.state[gs.LAG]), self.state[gs.OFFSET]
        slope = self.door_depth_m / self.towing.warp_m
        door_m_s, net_m_s = slope * towing.payout_m_s, 0.0
        for _ in range(_NEWTON_STEPS):
            sinks_m_s = lag * door_m_s, lag * net_m_s
            pose = self.model.pose(situation(self.model, self.lift, self.state, towing, slope, sinks_m_s))
            door_m = pose.door_depth_m + offset_m - still.door_depth_m
            net_m = pose.net_depth_m + offset_m - still.net_depth_m
            # The lags are those of the gear at rest, and grow as it slows.
            share = clamp(1 - towing.payout_m_s / towing.speed_m_s, *_NEWTON_SHARE) / (a * d - b * c)
            door_m_s, net_m_s = door_m_s + share * (d * door_m - b * net_m), net_m_s + share * (a * net_m - c * door_m)
        return door_m_s, net_m_s

    def settled_sigma_m(self, angle_deg: float) -> float:
        """How well the settled depth at this wing angle is known."""
        jacobian = self.jacobian.copy()
        jacobian[gs.LIFT] = self.per_lift_m * self.lift.weights(angle_deg)
        return sqrt(max(float(jacobian @ self.covariance @ jacobian), 0.0))


def situation(
    model: GearModel,
    lift_curve: LiftCurve,
    state: Sequence[float],
    towing: Towing,
    slope: float,
    sinks_m_s: tuple[float, float] = (0.0, 0.0),
) -> Situation:
    """What the model needs, from what the gear is made to do and what has been learned of it."""
    lift = drag = 0.0
    if model.rig.wing:
        sides = {towing.port_deg, towing.starboard_deg}
        for angle_deg in sides:
            side_lift, side_drag = model.coefficients(angle_deg)
            lift += (side_lift + look_up(angle_deg, lift_curve.knots_deg, state[gs.LIFT])) / len(sides)
            drag += side_drag / len(sides)
    learned = state[gs.DRAG] + state[gs.CATCH], state[gs.EXPONENT], state[gs.WEIGHT]
    speed_m_s, warp_m, payout_m_s = towing[:3]
    warp_m = max(warp_m + state[gs.STRETCH] * (speed_m_s - payout_m_s - model.first_m_s), warp_m / 2)
    return Situation(speed_m_s, warp_m, payout_m_s, lift, drag, *learned, *sinks_m_s, slope)
