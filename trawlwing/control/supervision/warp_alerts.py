"""Overload, snag, and parted or unequal warps."""

from math import inf

from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.load_cells import LoadCell
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.estimation.warp_damage import WarpDamage
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.state import Phase

_CELLS = frozenset({Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N})


class WarpAlerts:
    def __init__(self, estimator: Estimator, board: AlertBoard) -> None:
        self._estimator, self._board = estimator, board
        self._damage = WarpDamage(estimator.cells)
        self._overload, self._unequal = Latch(1, 20), Latch(30, 30)
        self._limit_n = estimator.rig.warp.working_load_n if estimator.rig else inf
        self.trouble: Message | None = None  # the gear is no longer the one that the model describes

    def update(self, t: float) -> list[Condition]:
        """The gravest one only: a parted warp also overloads the other, and both leave the warps unequal."""
        estimator = self._estimator
        port, starboard, phase = estimator.cells.port, estimator.cells.starboard, estimator.stage.phase
        self._damage.update(t, phase, estimator.winches.length_m)
        heaviest_n = max(cell.smooth_n if cell.tension_n is not None else 0.0 for cell in (port, starboard))
        self._overload.update(t, heaviest_n > self._limit_n * (0.9 if self._overload.on else 1.0))
        self._unequal.update(t, phase is Phase.TOWING and self._is_unequal(port, starboard))

        found = self._damaged(one_reads=port.tension_n is not None or starboard.tension_n is not None)
        self.trouble = found[0].message if found else None
        if self._overload.on:
            found.append(Condition("overload", Priority.ALARM, Message("alert.overload", {"limit_n": self._limit_n})))
        if side := self._damage.suspect_side:
            message = Message("alert.parted_or_cell", {"side_key": side})
            found.append(Condition("parted_warp", Priority.WARNING, message, _CELLS))
        if self._unequal.on:
            found.append(Condition("unequal_warps", Priority.WARNING, Message("alert.unequal")))
        for lesser in found[1:]:
            if lesser.id != found[0].id:
                self._board.withdraw(lesser.id)
        return found[:1]

    def _damaged(self, one_reads: bool) -> list[Condition]:
        damage, found = self._damage, []
        if damage.parted_side:
            message = Message("alert.parted", {"side_key": damage.parted_side})
            found.append(Condition("parted_warp", Priority.ALARM, message, _CELLS if one_reads else frozenset()))
        elif damage.unloaded:
            found.append(Condition("parted_warp", Priority.ALARM, Message("alert.unloaded")))
        if damage.snagged:
            found.append(Condition("snag", Priority.ALARM, Message("alert.snag")))
        return found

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
