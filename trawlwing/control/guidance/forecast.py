"""What the net will do if the wings stay as they are, and how it will answer if they or the winch move.

Near its balance the gear obeys M ż = settled - z, for the depths z of door and net. So every answer is a sum of two
exponentials, and answers to several causes add up.
"""

from math import copysign, sqrt
from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.estimate import Net
from trawlwing.control.estimation.gear import Gear, Matrix
from trawlwing.control.estimation.gear_model import SLOWEST_M_S
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.motion import Ship
from trawlwing.control.physics.balance import Balance
from trawlwing.control.physics.inverse import Authority, authority
from trawlwing.control.signals import clamp

STEPS, HORIZON_LAGS = 36, 2.0
_STEP_NUMBERS = np.arange(STEPS + 1.0)
_LAG_S, _SHORTEST_SLOW_S, _SHORTEST_QUICK_S = (20.0, 1200.0), 10.0, 1.0
_DISTINCT_LAGS_S = 0.5
_SURGE_FADES_S, _GAIN_LASTS_S = 60.0, 20.0
_FADING_PER_S = -1 / np.array([[gs.GUST_FADES_S], [_SURGE_FADES_S], [_GAIN_LASTS_S]])
_UNADVISED_RUNS_S = (15.0, 55.0, 150.0)  # a winch that nobody advised is as likely to go on for each of these
_RUNNING_M_S = 0.05
_SPEED_NUDGE_M_S, _WARP_NUDGE_SHARE = 0.02, 0.1

# With no gear model. Depth goes as the length of a weightless warp, and as its square with weightless doors.
DEPTH_EXPONENT = 1.15
_ROUGH_QUICK_SHARE, _ROUGH_STRETCH_S = 0.15, 15.0
_ROUGH_SINK_GAIN = 1.5  # paying out also slows the gear, so the net sinks faster than the warp's slope alone gives


class Lags(NamedTuple):
    matrix_s: Matrix
    slow_s: float
    quick_s: float

    @classmethod
    def of(cls, matrix_s: Matrix) -> "Lags":
        (a, b), (c, d) = matrix_s
        apart_s = sqrt(max((a - d) ** 2 + 4 * b * c, 1.0))
        return cls(
            matrix_s, max((a + d + apart_s) / 2, _SHORTEST_SLOW_S), max((a + d - apart_s) / 2, _SHORTEST_QUICK_S)
        )

    def parts(self, door_m: float, net_m: float) -> tuple[float, float]:
        """The slow and quick parts of the net's distance from balance, by Sylvester's formula for exp(-t M⁻¹)."""
        _, (c, d) = self.matrix_s
        slow_m = (c * door_m + (d - self.quick_s) * net_m) / (self.slow_s - self.quick_s)
        return slow_m, net_m - slow_m


class WinchEffect(NamedTuple):
    """What a winch does to the gear while it runs at one speed."""

    payout_m_s: float
    per_warp: float  # settled depth for each metre of warp
    sinks_m_s: tuple[float, float]  # of door and net as it starts, were there no stretch
    stretch_s: float

    def deepening_m(self, lags: Lags, times_s: Array) -> Array:
        """For a winch that starts at 0 and never stops. Less the same from a later time, it is one that stops then."""
        times_s = np.maximum(times_s, 0.0)
        return sum(
            (size_m * np.expm1(times_s / -lag_s) for size_m, lag_s in self._terms(lags)), self._settling_m_s * times_s
        )

    def astern_m(self, times_s: Array) -> Array:
        """How far the net has fallen astern, for the same winch."""
        times_s = np.maximum(times_s, 0.0)
        return np.asarray(self.payout_m_s * (times_s + self.stretch_s * np.expm1(times_s / -self.stretch_s)))

    def run_astern_m(self, times_s: Array, run_s: float) -> Array:
        return self.astern_m(times_s) - self.astern_m(times_s - run_s)

    def run_m(self, lags: Lags, times_s: Array, run_s: float) -> Array:
        deepening_m = self.deepening_m(lags, times_s - [[0.0], [run_s]])
        return np.asarray(deepening_m[0] - deepening_m[1])

    def per_slack(self, lags: Lags, times_s: Array) -> Array:
        """What a metre of warp that the gear has yet to feel adds to its depth, beyond where it will settle."""
        sizes_m, lags_s = np.array(self._terms(lags)).T
        return np.asarray(-(sizes_m / lags_s / self.payout_m_s) @ np.exp(times_s / -lags_s[:, None]))

    @property
    def _settling_m_s(self) -> float:
        return self.per_warp * self.payout_m_s

    def _terms(self, lags: Lags) -> list[tuple[float, float]]:
        """The size and time constant of each exponential, by partial fractions."""
        (a, b), (c, d) = lags.matrix_s
        door_m_s, net_m_s = self.sinks_m_s
        pulled = lags.parts(a * door_m_s + b * net_m_s, c * door_m_s + d * net_m_s)
        stretch_s = self.stretch_s
        while min(abs(stretch_s - lag_s) for lag_s in lags[1:]) < _DISTINCT_LAGS_S:
            stretch_s += _DISTINCT_LAGS_S
        terms, stretching_m = [], self._settling_m_s * stretch_s
        for lag_s, pulled_m, share in zip(lags[1:], pulled, lags.parts(1.0, 1.0), strict=True):
            size_m = (self._settling_m_s * share * lag_s - pulled_m) / (lag_s - stretch_s)
            terms.append((size_m * lag_s, lag_s))
            stretching_m -= size_m * stretch_s
        return [*terms, (stretching_m, stretch_s)]


class Forecast(NamedTuple):
    """The arrays have one value for now and one for the end of each step."""

    times_s: Array
    unsteered_m: Array
    coasting_m: Array  # the same, if a running winch stopped now
    response: Array  # share of a change in settled depth that the net has made by then
    settled_m: float  # at the present wing angles and warp length
    lag_s: float
    speed_m_s: float
    lags: Lags
    astern_m: Array | float = 0.0  # how far a running winch, and the slack that it has left, drop the net astern
    surge_m: float = 0.0  # how much deeper it settles once the speed is back to the usual


class Leverage(NamedTuple):
    """How the settled depth answers to wing angle, speed and warp length. It changes slowly."""

    reach: Authority
    per_speed_s: float
    winch: tuple[WinchEffect, WinchEffect]  # hauling, and paying out


def leverage(gear: Gear, winch_m_s: tuple[float, float], winch: tuple[WinchEffect, WinchEffect] | None) -> Leverage:
    """`winch` is what was last worked out, if it still holds."""
    towing = gear.towing._replace(payout_m_s=0.0)

    def settled_m(**changes: float) -> float:
        return gear.settled(towing._replace(**changes)).net_depth_m

    angles_deg = gear.lift.knots_deg if gear.model.rig.wing else (0.0,)
    still = gear.settled(towing)
    return Leverage(
        authority(angles_deg, lambda angle_deg: settled_m(port_deg=angle_deg, starboard_deg=angle_deg)),
        (settled_m(speed_m_s=towing.speed_m_s + _SPEED_NUDGE_M_S) - still.net_depth_m) / _SPEED_NUDGE_M_S,
        winch or (_winch_effect(gear, still, -winch_m_s[0]), _winch_effect(gear, still, winch_m_s[1])),
    )


def _winch_effect(gear: Gear, still: Balance, payout_m_s: float) -> WinchEffect:
    towing = gear.towing._replace(payout_m_s=0.0)
    nudge_m = copysign(_WARP_NUDGE_SHARE * towing.warp_m, payout_m_s)
    per_warp = (gear.settled(towing._replace(warp_m=towing.warp_m + nudge_m)).net_depth_m - still.net_depth_m) / nudge_m
    return WinchEffect(
        payout_m_s, per_warp, gear.first_sinks_m_s(towing._replace(payout_m_s=payout_m_s), still), gear.stretch_s
    )


def rough_winch_effect(depth_m: float, warp_m: float, payout_m_s: float) -> WinchEffect:
    sink_m_s = _ROUGH_SINK_GAIN * payout_m_s * depth_m / warp_m
    return WinchEffect(payout_m_s, DEPTH_EXPONENT * depth_m / warp_m, (sink_m_s, 0.0), _ROUGH_STRETCH_S)


def forecast(gear: Gear, levers: Leverage, ship: Ship, steering: bool, to_run_m: float | None) -> Forecast:
    """`to_run_m` is what is left of a run that was advised."""
    usual_m_s, towing = (ship.usual_m_s if steering else ship.lasting_m_s) * ship.gear_share, gear.towing
    now, lags = gear.settled(towing._replace(payout_m_s=0.0)), Lags.of(gear.lags_s)
    lag_s = clamp(lags.slow_s + lags.quick_s, *_LAG_S)
    times_s = _STEP_NUMBERS * (HORIZON_LAGS * lag_s / STEPS)
    fading = np.exp(times_s / [[-lags.slow_s], [-lags.quick_s]])
    response = 1 - lags.parts(1.0, 1.0) @ fading

    gust_m, slack_m = gear.gust_m, gear.slack_m
    felt_m = gust_m - levers.winch[slack_m > 0].per_warp * slack_m
    away_m = lags.parts(gear.door_depth_m - now.door_depth_m - felt_m, gear.depth_m - now.net_depth_m - felt_m)
    middles_s = times_s[1:] - times_s[1] / 2
    left = np.exp(_FADING_PER_S * middles_s)
    gaining_m_s = levers.per_speed_s * ship.gaining_m_s2 * left[-1] + gear.settling_drift_m_s
    surge_m = levers.per_speed_s * (usual_m_s - towing.speed_m_s)
    drift_m = (-gust_m, surge_m) @ (1 - left[:-1]) + gaining_m_s * middles_s
    coasting_m = (
        now.net_depth_m + gust_m + away_m @ fading + slack_m * levers.winch[slack_m > 0].per_slack(lags, times_s)
    )
    coasting_m[1:] += np.convolve(drift_m, response[1:] - response[:-1])[:STEPS]

    unsteered_m, astern_m = coasting_m, -slack_m * np.expm1(times_s / -gear.stretch_s)
    if abs(towing.payout_m_s) > _RUNNING_M_S:
        advised = to_run_m is not None and to_run_m * towing.payout_m_s > 0
        runs_s = ((to_run_m or 0.0) / towing.payout_m_s,) if advised else _UNADVISED_RUNS_S
        effect = levers.winch[towing.payout_m_s > 0]
        share = towing.payout_m_s / effect.payout_m_s / len(runs_s)
        unsteered_m = coasting_m + share * sum(effect.run_m(lags, times_s, run_s) for run_s in runs_s)
        astern_m += share * sum(effect.run_astern_m(times_s, run_s) for run_s in runs_s)
    return Forecast(
        times_s,
        unsteered_m,
        coasting_m,
        response,
        now.net_depth_m,
        lag_s,
        max(usual_m_s, SLOWEST_M_S),
        lags,
        astern_m,
        surge_m,
    )


def rough_forecast(net: Net, layback_m: float, speed_m_s: float) -> Forecast:
    """With no gear model: the net goes on as it is going, and comes to rest as the ship runs one layback."""
    lag_s = clamp(layback_m / speed_m_s, *_LAG_S)
    quick_s = _ROUGH_QUICK_SHARE * lag_s
    lags = Lags.of(((lag_s - quick_s, 0.0), (lag_s - quick_s, quick_s)))
    times_s = _STEP_NUMBERS * (HORIZON_LAGS * lag_s / STEPS)
    response = -np.expm1(times_s / -lag_s)
    path_m = net.depth_m + net.sink_m_s * quick_s * -np.expm1(times_s / -quick_s)
    return Forecast(times_s, path_m, path_m, response, float(path_m[-1]), lag_s, speed_m_s, lags)
