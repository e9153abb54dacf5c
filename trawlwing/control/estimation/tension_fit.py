"""Corrects the gear filter with the load cells, which see a change of drag a minute before the sonde does."""

from math import log

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_filter import GATE_SIGMAS, GearFilter
from trawlwing.control.signals import blend

# Tensions are taken as the logarithm of the cells' reading over the model's.
_WINDOW_S = 16.0
_SCATTER_MEMORY_S, _MOST_SCATTER = 300.0, 0.2
_LEAST_SIGMA, _FIRST_SIGMA = 0.01, 0.1
_SHEAVE_SIGMA, _RUNNING_M_S = 0.05, 0.05  # a running winch adds the friction of its sheaves to what the cells read
_FAR_OUT = 0.35
_IN_FLUX, _FLUX_KEPT = 0.05, 0.5  # the share that is kept from one window to the next
_CELL_BLAME = 1 / 3


class TensionFit:
    """The ship's heave swamps any one reading, so the filter is given the mean over a few waves."""

    def __init__(self) -> None:
        self._ratio_sum_s = self._summed_s = 0.0
        self._windows, self._ran = 0, False
        self._last_log_ratio = self._scatter_var = self._failed_innovation = self._flux_var = 0.0

    @property
    def in_flux(self) -> bool:
        return self._failed_innovation != 0 or self._flux_var > _IN_FLUX**2

    def hear(self, gear: GearFilter, tension_n: float | None, dt: float) -> None:
        if tension_n is None:
            self._ratio_sum_s = self._summed_s = self._failed_innovation = self._flux_var = 0.0
            return
        self._ratio_sum_s += dt * tension_n / gear.balance.tension_n
        self._summed_s += dt
        self._ran = self._ran or abs(gear.towing.payout_m_s) > _RUNNING_M_S
        if self._summed_s >= _WINDOW_S:
            self._correct(gear, log(self._ratio_sum_s / self._summed_s))
            self._ratio_sum_s, self._summed_s, self._ran = 0.0, 0.0, False

    def _correct(self, gear: GearFilter, log_ratio: float) -> None:
        innovation, jacobian = log_ratio - float(gear.mean[gs.CELL]), gear.tension_jacobian()
        if self._windows and not self._ran:  # what a winch does to the tension is no noise, but the thing to learn from
            share = max(1 / self._windows, blend(_WINDOW_S, _SCATTER_MEMORY_S))
            seen_var = min((log_ratio - self._last_log_ratio) ** 2 / 2, _MOST_SCATTER**2)
            self._scatter_var += share * (seen_var - self._scatter_var)
        elif not self._windows and abs(innovation) > _FAR_OUT:
            # Either the cells or the rig file are far out, and the sonde will say which.
            gear.inflate_drag_variance(abs(innovation) / 2)
            gear.covariance[gs.CELL, gs.CELL] += innovation**2
        self._windows, self._last_log_ratio = self._windows + 1, log_ratio
        noise_var = self._scatter_var + _LEAST_SIGMA**2 + (_FIRST_SIGMA / self._windows) ** 2
        noise_var += self._ran * _SHEAVE_SIGMA**2
        if innovation**2 < GATE_SIGMAS**2 * (jacobian @ gear.covariance @ jacobian + noise_var):
            self._failed_innovation = 0.0
        else:
            lone, self._failed_innovation = innovation * self._failed_innovation <= 0, innovation
            if lone:
                return
            # Most likely the net's drag has changed, and perhaps a cell is failing: the sonde will decide.
            self._flux_var = max(self._flux_var, innovation**2)
            gear.covariance[gs.CELL, gs.CELL] += (_CELL_BLAME * innovation) ** 2
        # Drag that has jumped goes on changing for a while, and the cells' scale must not be blamed for the rest.
        gear.covariance[gs.CATCH, gs.CATCH] += self._flux_var
        self._flux_var *= _FLUX_KEPT
        gear.correct(innovation, jacobian, noise_var)
