"""Corrects the gear filter with the load cells, which see a change of drag a minute before the sonde does."""

from math import log

from trawlwing.control.estimation import gear_state as gs
from trawlwing.control.estimation.gear_filter import SURPRISE_SIGMAS, GearFilter
from trawlwing.control.estimation.signals import blend

_WINDOW_S = 16.0
_FLUX_KEPT = 0.5  # from one window to the next
_FAR_OUT = 0.35  # logarithm of the first tensions over the model's


class TensionFit:
    """The ship's heave swamps any one reading, so the filter is given the mean over a few waves."""

    def __init__(self) -> None:
        self._ratio_sum_s = self._summed_s = 0.0
        self._windows = 0
        self._last_gap = self._scatter_var = self._last_surprise = self._flux_var = 0.0

    @property
    def in_flux(self) -> bool:
        """The cells have contradicted the model within the last minute or so."""
        return self._last_surprise != 0 or self._flux_var > 0.05**2

    def hear(self, gear: GearFilter, tension_n: float | None, dt: float) -> None:
        if tension_n is None:
            self._ratio_sum_s = self._summed_s = self._last_surprise = self._flux_var = 0.0
            return
        self._ratio_sum_s += dt * tension_n / gear.balance.tension_n
        self._summed_s += dt
        if self._summed_s >= _WINDOW_S:
            self._correct(gear, log(self._ratio_sum_s / self._summed_s))
            self._ratio_sum_s = self._summed_s = 0.0

    def _correct(self, gear: GearFilter, gap: float) -> None:
        miss, slopes = gap - float(gear.mean[gs.CELL]), gear.tension_slopes()
        if self._windows:
            share = max(1 / self._windows, blend(_WINDOW_S, 300))
            self._scatter_var += share * (min((gap - self._last_gap) ** 2 / 2, 0.04) - self._scatter_var)
        elif abs(miss) > _FAR_OUT:
            # Either the cells or the rig file are far out, and the sonde will say which.
            gear.doubt_drag(abs(miss) / 2)
            gear.covariance[gs.CELL, gs.CELL] += miss**2
        self._windows, self._last_gap = self._windows + 1, gap
        noise_var = self._scatter_var + 0.01**2 + 0.1**2 / self._windows**2
        if miss**2 < SURPRISE_SIGMAS**2 * (slopes @ gear.covariance @ slopes + noise_var):
            self._last_surprise = 0.0
        else:
            lone, self._last_surprise = miss * self._last_surprise <= 0, miss
            if lone:
                return
            # Most likely the net's drag has changed, and perhaps a cell is failing: the sonde will decide.
            self._flux_var = max(self._flux_var, miss**2)
            gear.covariance[gs.CELL, gs.CELL] += (miss / 3) ** 2
        # Drag that has jumped goes on changing for a while, and the cells' scale must not be blamed for the rest.
        gear.covariance[gs.CATCH, gs.CATCH] += self._flux_var
        self._flux_var *= _FLUX_KEPT
        gear.correct(miss, slopes, noise_var)
