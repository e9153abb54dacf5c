"""The layout of the gear filter's state, and what is assumed of it before and during a tow."""

from math import exp, log

import numpy as np
from numpy.typing import NDArray

from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import KNOTS, LiftCurve
from trawlwing.control.rig import Rig

Array = NDArray[np.float64]

DOOR, NET = 0, 1  # depths
OFFSET = 2  # lasting error of the model's settled depth, in metres: what a wrong warp length leaves
GUST = 3  # passing error of the same: currents at depth, and noise in the speed
CATCH, CATCH_RATE = 4, 5  # logarithm of the growth in drag during this tow
CELL = 6  # logarithm of the load cells' reading over the model's tension
LAG = 7  # logarithm of the true lags over the model's
DRAG, EXPONENT, WEIGHT, DELAY = 8, 9, 10, 11
LIFT = slice(12, 12 + KNOTS)
KEPT = slice(DRAG, LIFT.stop)  # from one tow to the next
PAST = slice(LIFT.stop, LIFT.stop + 8)  # the net's depth at earlier times, newest first: what a late sonde reports
SIZE = PAST.stop

PAST_SPACING_S = 8.0
LONGEST_DELAY_S = 55.0
GUST_FADES_S = 60.0
CATCH_RATE_FADES_S = 2000.0
_GUST_M = 0.6  # at a depth of 100 m
_CHANGE_BETWEEN_TOWS = 0.1  # how far the doubt goes back toward that of the first tow

LEAST, MOST = np.full(SIZE, -np.inf), np.full(SIZE, np.inf)
LEAST[[CATCH, CELL, LAG, DRAG, EXPONENT, WEIGHT, DELAY]] = -0.5, -1.2, -0.5, -1.5, 1.0, -0.7, 0.0
MOST[[CATCH, CELL, LAG, DRAG, EXPONENT, WEIGHT, DELAY]] = 1.5, 1.2, 0.5, 1.5, 2.3, 1.0, LONGEST_DELAY_S
LEAST[LIFT], MOST[LIFT] = -3.0, 3.0


def prior(rig: Rig, lift: LiftCurve, learned: Learned | None) -> tuple[Array, Array]:
    """Mean and covariance of everything but the depths."""
    mean, sigma = np.zeros(SIZE), np.zeros(SIZE)
    known_delay_s = rig.net.sonde_delay_s
    mean[EXPONENT], mean[DELAY] = rig.net.drag_exponent, 13.0 if known_delay_s is None else known_delay_s
    sigma[[CATCH_RATE, CELL, LAG, DRAG, EXPONENT, WEIGHT]] = 3e-5, 0.06, 0.12, 0.2, 0.2, 0.12
    sigma[DELAY] = 12.0 if known_delay_s is None else 2.0
    covariance = np.diag(sigma**2)
    covariance[LIFT, LIFT] = lift.prior()
    if learned:
        scalars = log(learned.net_drag_factor), learned.drag_exponent, learned.door_weight_factor - 1
        mean[KEPT] = *scalars, learned.sonde_delay_s, *learned.lift_corrections
        covariance[KEPT, KEPT] *= _CHANGE_BETWEEN_TOWS
        covariance[KEPT, KEPT] += (1 - _CHANGE_BETWEEN_TOWS) * np.array(learned.covariance)
    return mean, covariance


def wander_per_s(depth_m: float, unrest: float) -> Array:
    """The variance that each part of the state gains in a second. `unrest` is 1 in an ordinary sea."""
    wander = np.zeros(SIZE)
    scale_m2 = (max(depth_m, 30.0) / 100) ** 2
    wander[OFFSET] = 2e-4 * scale_m2 * unrest
    wander[GUST] = _GUST_M**2 * scale_m2 * unrest * 2 / GUST_FADES_S
    wander[CATCH], wander[CATCH_RATE] = 1e-7, 3e-5**2 * 2 / CATCH_RATE_FADES_S
    wander[CELL], wander[WEIGHT], wander[DELAY] = 2e-8, 2e-8, 2e-4
    return wander


def to_learned(mean: Array, covariance: Array, reference_m_s: float, towed_s: float) -> Learned:
    drag, exponent, weight, delay_s, *corrections = mean[KEPT].tolist()
    return Learned(
        towed_s=towed_s,
        reference_speed_m_s=reference_m_s,
        net_drag_factor=exp(drag),
        drag_exponent=exponent,
        door_weight_factor=1 + weight,
        sonde_delay_s=delay_s,
        lift_corrections=tuple(corrections),
        covariance=tuple(map(tuple, covariance[KEPT, KEPT].tolist())),
    )
