"""Overload, snag, and parted or unequal warps."""

from math import inf

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.load_cells import SAME_EVENT_S, LoadCell
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.state import Phase

_CELLS = frozenset({Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N})
_WARP_OUT_M = 100.0  # with less, the doors come up one at a time
_FAILED_CELL_S = 3600.0  # for this long after a false zero, the same cell's zeros are not taken for a parting


class WarpAlerts:
    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._overload, self._snag = Latch(1, 20), Latch(2, 60)
        self._parted, self._unequal = Latch(1, 30), Latch(30, 30)
        self._parted_side = ""
        self._suspected_t: dict[str, float] = {}
        self.trouble: Message | None = None  # the gear is no longer the one that the model describes

    def update(self, t: float) -> list[Condition]:
        """The gravest one only: a parted warp also overloads the other, and both leave the warps unequal."""
        estimator = self._estimator
        port, starboard = estimator.cells.port, estimator.cells.starboard
        heaviest_n = max(cell.smooth_n if cell.tension_n is not None else 0.0 for cell in (port, starboard))
        limit_n = estimator.rig.warp.working_load_n if estimator.rig else inf
        gone = self._gone_side(t, port, starboard)
        self._parted_side = gone or self._parted_side
        self._parted.update(t, gone is not None)
        self._snag.update(t, _is_snagged(port, starboard))
        self._overload.update(t, heaviest_n > limit_n * (0.9 if self._overload.on else 1.0))
        self._unequal.update(t, estimator.stage.phase is Phase.TOWING and self._is_unequal(port, starboard))
        suspect = self._suspect_side(t, port, starboard)

        self.trouble = None
        if self._parted.on:
            self.trouble = Message("alert.parted", {"side_key": self._parted_side})
            explains = _CELLS if port.tension_n is not None or starboard.tension_n is not None else frozenset()
            return [Condition("parted_warp", Priority.ALARM, self.trouble, explains)]
        if self._snag.on:
            self.trouble = Message("alert.snag")
            return [Condition("snag", Priority.ALARM, self.trouble)]
        if self._overload.on:
            return [Condition("overload", Priority.ALARM, Message("alert.overload", {"limit_n": limit_n}))]
        if suspect:
            message = Message("alert.parted_or_cell", {"side_key": suspect})
            return [Condition("parted_warp", Priority.WARNING, message, _CELLS)]
        return [Condition("unequal_warps", Priority.WARNING, Message("alert.unequal"))] if self._unequal.on else []

    def _gone_side(self, t: float, port: LoadCell, starboard: LoadCell) -> str | None:
        """A failed cell reads zero and leaves the other as it was. A parted warp throws its load on the other."""
        if self._estimator.stage.phase in (Phase.ON_DECK, Phase.UNKNOWN):
            return None
        for side, slack, other in (("side.port", port, starboard), ("side.starboard", starboard, port)):
            reads = other.tension_n is not None and (slack.tension_n is not None or slack.reads_zero)
            collapsed = slack.quick_n < 0.25 * other.smooth_n
            if self._parted.on and self._parted_side == side:
                # A warp does not mend because its load cells have gone quiet.
                return side if collapsed or not reads else None
            # The ship leaps ahead when a warp parts, so here speed is no excuse.
            shifted = slack.just_unloaded(t) and abs(other.rise - 1) > 0.04 + 2.5 * other.surge_spread
            if reads and collapsed and slack.surge < 0.5 and (slack.tension_n or shifted):
                return side
        return None

    def _suspect_side(self, t: float, port: LoadCell, starboard: LoadCell) -> str | None:
        """The load of a large net takes half a minute to shift, and the skipper can look at the warp at once."""
        estimator = self._estimator
        if estimator.stage.phase is not Phase.TOWING and (estimator.winches.length_m or 0.0) < _WARP_OUT_M:
            return None
        for side, slack, other in (("side.port", port, starboard), ("side.starboard", starboard, port)):
            if slack.reads_zero and slack.just_unloaded(t) and other.tension_n:
                since_s = t - self._suspected_t.get(side, -inf)
                if since_s > _FAILED_CELL_S:
                    self._suspected_t[side] = t
                if not SAME_EVENT_S < since_s <= _FAILED_CELL_S:
                    return side
        return None

    def _is_unequal(self, port: LoadCell, starboard: LoadCell) -> bool:
        winches, ease = self._estimator.winches, 0.8 if self._unequal.on else 1.0
        if winches.port_m and winches.starboard_m:
            difference_m = abs(winches.port_m - winches.starboard_m)
            if difference_m > ease * (5 + 0.015 * winches.port_m):
                return True
        if port.tension_n is None or starboard.tension_n is None:
            return False
        allowed = 0.4 + 1.5 * abs(self._estimator.motion.trail_rad)
        return abs(port.smooth_n - starboard.smooth_n) > ease * allowed * (port.smooth_n + starboard.smooth_n) / 2


def _is_snagged(port: LoadCell, starboard: LoadCell) -> bool:
    """Long warps take up the load slowly, but they also stop the ship: then a smaller rise on both is enough."""
    if port.rise < 1.2 and starboard.rise < 1.2:
        return False
    return any(cell.surge > 1.45 + 3 * cell.surge_spread for cell in (port, starboard)) or all(
        cell.rise > 1.2 + 2 * cell.surge_spread and cell.resistance > 1.5 + 3 * cell.surge_spread
        for cell in (port, starboard)
    )
