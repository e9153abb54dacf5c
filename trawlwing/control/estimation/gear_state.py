"""The layout of the gear filter's state, and what is assumed of it before and during a tow."""

from math import exp, log

import numpy as np
from numpy.typing import NDArray

from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import KNOTS, LiftCurve
from trawlwing.control.rig import Rig
from trawlwing.control.signals import clamp

Array = NDArray[np.float64]

DOOR, NET = 0, 1  # depths
OFFSET = 2  # lasting error of the model's settled depth, in metres: what a wrong warp length leaves
GUST = 3  # passing error of the same: currents at depth, and noise in the speed
CATCH, CATCH_RATE = 4, 5  # logarithm of the growth in drag during this tow
CELL = 6  # logarithm of the load cells' reading over the model's tension
LAG = 7  # logarithm of the true lags over the model's
PULL = (
    8  # how fast the gear is drawn through the water: the ship's speed less the winch's, once the stretch is taken up
)
STRETCH = 9  # seconds that this takes beyond what the rig file's warp accounts for: bridles and netting stretch too
DRAG, EXPONENT, WEIGHT, DELAY = 10, 11, 12, 13
LIFT = slice(14, 14 + KNOTS)
KEPT = slice(DRAG, LIFT.stop)  # from one tow to the next
PAST = slice(LIFT.stop, LIFT.stop + 9)  # the net's depth at earlier times, newest first: what a late sonde reports
SIZE = PAST.stop

PAST_SPACING_S = 8.0
LONGEST_DELAY_S = 60.0  # as in the rig file; the past must reach further back than this
GUST_FADES_S = 60.0
CATCH_RATE_FADES_S = 2000.0

_USUAL_DELAY_S, _USUAL_DELAY_SIGMA_S, _STATED_DELAY_SIGMA_S = 13.0, 12.0, 2.0
_CATCH_RATE_SIGMA = 3e-5  # a tenth more drag in an hour
_FIRST_SIGMAS = {CATCH_RATE: _CATCH_RATE_SIGMA, CELL: 0.06, LAG: 0.12, DRAG: 0.2, EXPONENT: 0.2, WEIGHT: 0.12}
# Where the rig file only estimates a figure: how far the estimates are from published gears.
_ESTIMATED_SIGMAS = {"net.drag_area_m2": (DRAG, 0.5), "net.weight_in_water_kg": (WEIGHT, 0.3)}
_CHANGE_BETWEEN_TOWS = 0.1  # how far the variance goes back toward that of the first tow

# The variance gained in a second. That of the depths is for 100 m, and grows with the square of the depth.
_PROCESS_NOISE = np.zeros(SIZE)
_PROCESS_NOISE[[CATCH, CELL, WEIGHT, DELAY]] = 1e-7, 2e-8, 2e-8, 2e-4
_PROCESS_NOISE[CATCH_RATE] = 2 * _CATCH_RATE_SIGMA**2 / CATCH_RATE_FADES_S
_OFFSET_NOISE, _GUST_SIGMA_M = 2e-4, 0.6
_NOISE_DEPTH_M, _LEAST_NOISE_DEPTH_M = 100.0, 30.0

# Beyond these the model has lost its meaning.
_BOUNDS = {
    CATCH: (-0.5, 1.5),
    CELL: (-1.2, 1.2),
    LAG: (-0.5, 0.5),
    STRETCH: (0.0, 200.0),
    DRAG: (-2.0, 2.0),
    EXPONENT: (1.0, 2.3),
    WEIGHT: (-2.5, 2.5),
    DELAY: (0.0, LONGEST_DELAY_S),
} | dict.fromkeys(range(LIFT.start, LIFT.stop), (-3.0, 3.0))
LEAST, MOST = np.array([_BOUNDS.get(index, (-np.inf, np.inf)) for index in range(SIZE)]).T


def prior(rig: Rig, lift: LiftCurve, learned: Learned | None) -> tuple[Array, Array]:
    """Mean and covariance of everything but the depths."""
    mean, sigma = np.zeros(SIZE), np.zeros(SIZE)
    sigma[list(_FIRST_SIGMAS)] = list(_FIRST_SIGMAS.values())
    for key in rig.estimated & _ESTIMATED_SIGMAS.keys():
        index, sigma[index] = _ESTIMATED_SIGMAS[key]
    stated_s = rig.net.sonde_delay_s
    mean[EXPONENT], mean[DELAY] = rig.net.drag_exponent, _USUAL_DELAY_S if stated_s is None else stated_s
    sigma[DELAY] = _USUAL_DELAY_SIGMA_S if stated_s is None else _STATED_DELAY_SIGMA_S
    covariance = np.diag(sigma**2)
    covariance[LIFT, LIFT] = lift.prior()
    if learned:
        scalars = log(learned.net_drag_factor), learned.drag_exponent, learned.door_weight_factor - 1
        mean[KEPT] = *scalars, learned.sonde_delay_s, *learned.lift_corrections
        covariance[KEPT, KEPT] *= _CHANGE_BETWEEN_TOWS
        covariance[KEPT, KEPT] += (1 - _CHANGE_BETWEEN_TOWS) * np.array(learned.covariance)
    return np.clip(mean, LEAST, MOST), covariance


def process_noise_per_s(depth_m: float, noise_scale: float) -> Array:
    """`noise_scale` is 1 in an ordinary sea."""
    noise = _PROCESS_NOISE.copy()
    scale = noise_scale * (clamp(depth_m, _LEAST_NOISE_DEPTH_M, np.inf) / _NOISE_DEPTH_M) ** 2
    noise[OFFSET], noise[GUST] = _OFFSET_NOISE * scale, 2 * _GUST_SIGMA_M**2 * scale / GUST_FADES_S
    return noise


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
