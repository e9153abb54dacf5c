"""The doors while towing: each one's angle, and a spread that collapses."""

from collections import deque
from dataclasses import replace
from statistics import median

from trawlwing.control.alerts import AlertState, Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.rig import Rig
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase, State
from trawlwing.monitors import door
from trawlwing.monitors.cable import Tow
from trawlwing.monitors.report import DoorReport, lacks
from trawlwing.monitors.signals import tensions_n
from trawlwing.monitors.vessel import Doors

_COLLAPSED, _RECOVERED = 0.7, 0.8  # shares of the usual spread
_LEARNT_FROM, _REMEMBERED = 8, 80  # updates: two minutes, and twenty
_NEW_WARP = 0.25  # a change of warp length after which the usual spread is learnt again
_CAUSES = frozenset({"snag", "overload", "parted_warp"})  # the controller's alerts that already explain a collapse
_DEEP_STALL_DEG = 8.0  # doors are commonly rigged a few degrees past their most lift, where they are steadier


class DoorWatch:
    def __init__(self, doors: Doors | None, rig: Rig | None) -> None:
        self._doors, self._rig = doors, rig
        self._spreads_m: deque[float] = deque(maxlen=_REMEMBERED)
        self._learnt_on_m: float | None = None
        self._collapsed, self._stalled = Latch(on_after_s=30, off_after_s=20), Latch(on_after_s=60, off_after_s=30)

    def update(self, t: float, state: State) -> tuple[DoorReport, tuple[Condition, ...]]:
        share = self._spread_share(state)
        report = replace(self._angles(state), spread_m=state.door_spread_m, spread_share=share)
        limit = _RECOVERED if self._collapsed.on else _COLLAPSED
        past_deg = -(report.stall_margin_deg or 0)
        stalled = self._stalled.update(t, not report.assumed and past_deg > _DEEP_STALL_DEG)
        collapsed = self._collapsed.update(t, share is not None and share < limit)
        if any(alert.id in _CAUSES and alert.state is not AlertState.RECTIFIED for alert in state.alerts):
            return report, ()
        if collapsed:
            message = Message("monitor.alert.spread", {} if share is None else {"spread_share": round(share, 2)})
            return report, (Condition("door_spread", Priority.WARNING, message),)
        if stalled:
            return report, (Condition("door_stall", Priority.CAUTION, Message("monitor.alert.stall")),)
        return report, ()

    def _spread_share(self, state: State) -> float | None:
        """The usual spread is a median that does not follow a collapse down, so a slow one shows too."""
        length_m, spread_m = state.warp_length_port_m or state.warp_length_starboard_m, state.door_spread_m
        rewound = length_m and self._learnt_on_m and abs(length_m / self._learnt_on_m - 1) > _NEW_WARP
        if state.phase is not Phase.TOWING or rewound:
            self._spreads_m.clear()
            self._learnt_on_m = None
            return None
        self._learnt_on_m = self._learnt_on_m or length_m
        if spread_m is None:
            return None
        usual_m = median(self._spreads_m) if len(self._spreads_m) >= _LEARNT_FROM else None
        if spread_m > 0.9 * (usual_m or 0):
            self._spreads_m.append(spread_m)
        return spread_m / usual_m if usual_m else None

    def _angles(self, state: State) -> DoorReport:
        doors, rig, spread_m, speed = self._doors, self._rig, state.door_spread_m, state.speed_m_s
        tensions, port_m, starboard_m = tensions_n(state), state.warp_length_port_m, state.warp_length_starboard_m
        depth_m = state.net_depth_m if state.door_depth_m is None else state.door_depth_m
        if doors is None or rig is None:
            return DoorReport(missing=lacks("doors" if doors is None else "rig"))
        if state.phase in (Phase.ON_DECK, Phase.SHOOTING, Phase.HAULING):
            return DoorReport(missing=Message("monitor.doors.not_towing"))
        if speed is None or spread_m is None:
            return DoorReport(missing=lacks("speed" if speed is None else "spread"))
        if tensions is None or depth_m is None:
            return DoorReport(missing=lacks("tension" if tensions is None else "door_depth"))
        if port_m is None or starboard_m is None:
            return DoorReport(missing=lacks("warp_length"))
        width_m = min(rig.net.mouth_width_m or rig.net.mouth_height_m, spread_m)
        delta = door.bridle_angle_rad(spread_m, width_m, rig.bridle.length_m)

        def angle_deg(length_m: float, tension_n: float) -> float | None:
            tow = Tow(rig.warp, length_m, tension_n, speed)
            pulled = None if delta is None else door.pulls_on_door(tow, depth_m, spread_m, delta, pieces=3)
            found = pulled and door.balance(doors, pulled[0], speed)
            return found.angle_deg if found else None

        port_deg, starboard_deg = angle_deg(port_m, tensions[0]), angle_deg(starboard_m, tensions[1])
        known = [angle for angle in (port_deg, starboard_deg) if angle is not None]
        return DoorReport(
            angle_port_deg=port_deg,
            angle_starboard_deg=starboard_deg,
            stall_margin_deg=door.stall_deg(doors.curves) - max(known) if known else None,
            assumed=bool(known) and (doors.bracket is None or doors.curves is None),
            missing=None if len(known) == 2 else Message("monitor.doors.no_balance"),
        )
