"""Readings that are odd and may yet be right, so they are still used: two that drift apart, and a wall of ground."""

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimate import STEADY, Estimate
from trawlwing.control.messages import Message
from trawlwing.control.signals import Latch

_APART_S = (30.0, 60.0)  # to begin, and to end
_CURRENT_CHANGE_M_S = 0.5  # a knot: a tide takes an hour to change by so much
_SHALLOWER_M, _SHALLOWER_SHARE = 6.0, 0.02  # more than a ship's draught, and a wrong speed of sound


class DriftAlerts:
    def __init__(self) -> None:
        self._speeds, self._seabeds = Latch(*_APART_S), Latch(*_APART_S)

    def update(self, estimate: Estimate, standing: list[Condition]) -> list[Condition]:
        """Nothing is said of an instrument that already has an alert among those `standing`."""
        t, towing, found = estimate.t, estimate.phase in STEADY, []
        sounded_m, seen_m = estimate.ground.sounded_m, estimate.ground.seen_m
        if self._speeds.update(t, towing and abs(estimate.ship.current_change_m_s) > _CURRENT_CHANGE_M_S):
            found.append(Condition("speed", Priority.CAUTION, Message("alert.speeds_apart")))
        shallower = bool(sounded_m and seen_m and sounded_m - seen_m > _SHALLOWER_M + _SHALLOWER_SHARE * sounded_m)
        if self._seabeds.update(t, towing and shallower):
            found.append(Condition("net_height", Priority.CAUTION, Message("alert.ground_shallower")))
        step = estimate.ground.profile.step if estimate.ground.profile else None
        if step and towing and estimate.layback_m and estimate.net_place_m < step.place_m:
            message = Message("alert.seabed_step", {"from_m": step.from_m, "to_m": step.to_m})
            found.append(Condition("bottom_lost", Priority.CAUTION, message))
        return [condition for condition in found if all(other.id != condition.id for other in standing)]
