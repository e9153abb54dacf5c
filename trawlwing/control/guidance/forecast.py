"""What the net will do if the wings stay as they are, and how it will answer if they move."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_filter import GearFilter
from trawlwing.control.estimation.gear_model import SLOWEST_M_S
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.estimation.motion import Motion
from trawlwing.control.estimation.signals import clamp
from trawlwing.control.physics.inverse import Authority, authority

STEPS = 36
_STEP_NUMBERS = np.arange(STEPS + 1.0)
HORIZON_LAGS = 2.0
_SURGE_FADES_S = 60.0
_GAIN_LASTS_S = 20.0
_WINCH_RUNS_S = 80.0  # how long a running winch is expected to go on
_FADING_PER_S = -1 / np.array([[gs.GUST_FADES_S], [_SURGE_FADES_S], [_WINCH_RUNS_S], [_GAIN_LASTS_S]])


class Forecast(NamedTuple):
    """The arrays have one value for now and one for the end of each step."""

    times_s: Array
    unsteered_m: Array
    response: Array  # share of a change in settled depth that the net has made by then
    settled_m: float  # at the present wing angles
    lag_s: float
    speed_m_s: float


class Leverage(NamedTuple):
    """How the settled depth answers to wing angle, speed and warp length. It changes slowly."""

    reach: Authority
    per_speed_s: float
    per_warp: float


def leverage(gear: GearFilter) -> Leverage:
    towing = gear.towing._replace(payout_m_s=0.0)

    def settled_m(**changes: float) -> float:
        return gear.settled(towing._replace(**changes)).net_depth_m

    angles_deg = gear.lift.knots_deg if gear.model.rig.wing else (0.0,)
    now_m, nudge_m_s = settled_m(), 0.02
    return Leverage(
        authority(angles_deg, lambda angle_deg: settled_m(port_deg=angle_deg, starboard_deg=angle_deg)),
        (settled_m(speed_m_s=towing.speed_m_s + nudge_m_s) - now_m) / nudge_m_s,
        settled_m(warp_m=towing.warp_m + 1) - now_m,
    )


def forecast(gear: GearFilter, levers: Leverage, motion: Motion) -> Forecast:
    usual_speed_m_s = motion.usual_m_s * motion.gear_share
    towing = gear.towing
    now = gear.settled(towing)
    stopped_m = gear.settled(towing._replace(payout_m_s=0.0)).net_depth_m if towing.payout_m_s else now.net_depth_m

    (a, b), (c, d) = gear.lags_s
    lag_s = clamp(a + d, 20.0, 1200.0)
    spread_s = sqrt(max((a - d) ** 2 + 4 * b * c, 1.0))
    slow_s, quick_s = max((a + d + spread_s) / 2, 10.0), max((a + d - spread_s) / 2, 1.0)
    times_s = _STEP_NUMBERS * (HORIZON_LAGS * lag_s / STEPS)
    slow, quick = np.exp(-times_s / slow_s), np.exp(-times_s / quick_s)

    def left_of(door_m: float, net_m: float) -> Array:
        """What remains of the net's distance from balance, by Sylvester's formula for exp(-t M⁻¹)."""
        slow_m = (c * door_m + (d - quick_s) * net_m) / (slow_s - quick_s)
        return np.asarray(slow_m * slow + (net_m - slow_m) * quick)

    response = 1 - left_of(1.0, 1.0)
    gust_m = float(gear.mean[gs.GUST])
    door_m, net_m = gear.door_depth_m - now.door_depth_m - gust_m, gear.depth_m - now.net_depth_m - gust_m
    middles_s = times_s[1:] - times_s[1] / 2
    winch_m = levers.per_warp * towing.payout_m_s * _WINCH_RUNS_S + stopped_m - now.net_depth_m
    surge_m = levers.per_speed_s * (usual_speed_m_s - towing.speed_m_s)
    left = np.exp(_FADING_PER_S * middles_s)
    gaining_m_s = levers.per_speed_s * motion.gaining_m_s2 * left[-1] + gear.settling_drift_m_s()
    drift_m = (-gust_m, surge_m, winch_m) @ (1 - left[:-1]) + gaining_m_s * middles_s
    unsteered_m = now.net_depth_m + gust_m + left_of(door_m, net_m)
    unsteered_m[1:] += np.convolve(drift_m, response[1:] - response[:-1])[:STEPS]
    speed_m_s = max(usual_speed_m_s, SLOWEST_M_S)
    return Forecast(times_s, unsteered_m, response, now.net_depth_m, lag_s, speed_m_s)
