"""Overload, snag, and parted or unequal warps."""

from math import inf

from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.events import Cause, Trouble
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_CELLS = frozenset({Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N})
_OVERLOAD_S, _UNEQUAL_S = (1.0, 20.0), (30.0, 30.0)  # to begin, and to end
_STILL_OVERLOADED, _STILL_UNEQUAL = 0.9, 0.8  # of the limit
_UNEQUAL_M, _UNEQUAL_SHARE = 5.0, 0.015
_UNEQUAL_LOAD, _UNEQUAL_LOAD_PER_RAD = 0.4, 1.5  # in a turn the outer warp pulls harder


class WarpAlerts:
    def __init__(self, board: AlertBoard) -> None:
        self._board = board
        self._overload, self._unequal = Latch(*_OVERLOAD_S), Latch(*_UNEQUAL_S)

    def update(self, estimate: Estimate) -> list[Condition]:
        """The gravest one only: a parted warp also overloads the other, and both leave the warps unequal."""
        t, loads, found = estimate.t, estimate.loads, []
        limit_n = estimate.rig.warp.working_load_n if estimate.rig else inf
        if (damage := loads.damage) and damage.cause is not Cause.SNAG:
            one_reads = loads.parted and (loads.port_n is not None or loads.starboard_n is not None)
            found.append(Condition("parted_warp", Priority.ALARM, damage.message, _CELLS if one_reads else frozenset()))
        if loads.snagged:
            found.append(Condition("snag", Priority.ALARM, Trouble(Cause.SNAG).message))
        if self._overload.update(t, max(loads.smooth_n) > limit_n * (_STILL_OVERLOADED if self._overload.on else 1.0)):
            found.append(Condition("overload", Priority.ALARM, Message("alert.overload", {"limit_n": limit_n})))
        if loads.suspect:
            message = Message("alert.parted_or_cell", {"side_key": loads.suspect.value})
            found.append(Condition("parted_warp", Priority.WARNING, message, _CELLS))
        if self._unequal.update(t, estimate.phase is Phase.TOWING and self._is_unequal(estimate)):
            found.append(Condition("unequal_warps", Priority.WARNING, Message("alert.unequal")))
        for lesser in found[1:]:
            if lesser.id != found[0].id:
                self._board.withdraw(lesser.id)
        return found[:1]

    def _is_unequal(self, estimate: Estimate) -> bool:
        (port_m, starboard_m), (port_n, starboard_n) = estimate.warps[:2], estimate.loads.smooth_n
        ease = _STILL_UNEQUAL if self._unequal.on else 1.0
        if port_m and starboard_m and abs(port_m - starboard_m) > ease * (_UNEQUAL_M + _UNEQUAL_SHARE * port_m):
            return True
        allowed = _UNEQUAL_LOAD + _UNEQUAL_LOAD_PER_RAD * abs(estimate.ship.trail_rad)
        return bool(port_n and starboard_n) and abs(port_n - starboard_n) > ease * allowed * (port_n + starboard_n) / 2
