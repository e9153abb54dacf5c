"""Which part of a tow this is: from the winches where they are measured, and from the sonde where they are not."""

from trawlwing.control.estimation.signals import Latch
from trawlwing.control.estimation.winches import ON_DECK_WARP_M, Winches
from trawlwing.control.state import Phase

_AT_SURFACE_M = 6.0
_WORKING_WINCH_M_S = 0.3
_HAULING_WINCH_M_S = 0.55
# Of the warp. Less than this in one go is a change of depth, and the tow goes on.
_BRISK_HAUL_SHARE, _ANY_RUN_SHARE = 0.25, 0.45
_WINCH_PAUSE_S = 25.0


class PhaseTracker:
    def __init__(self) -> None:
        self.phase = Phase.UNKNOWN
        self.by_winches = False  # the winches say that the gear is on deck, or on its way out or in
        self.warp_typed = False
        self._sinking, self._rising = Latch(15, 40), Latch(15, 40)
        self._no_depth, self._under_water = Latch(300), Latch(30)
        self._steady_depth_m: float | None = None

    def update(self, t: float, winches: Winches, depth_m: float | None, sink_m_s: float, explained: bool) -> None:
        """`explained` says that a trusted gear model accounts for the net's movement."""
        counted = winches.moved_t is not None and (winches.jumped_t is None or winches.moved_t > winches.jumped_t + 30)
        brisk_m_s = 0.5 if counted else 0.25
        sink_m_s = 0.0 if depth_m is None or (explained and not self.warp_typed) else sink_m_s
        if self.phase in (Phase.UNKNOWN, Phase.ON_DECK) and abs(sink_m_s) > 1.5 * brisk_m_s:
            (self._sinking if sink_m_s > 0 else self._rising).on = True
        self._sinking.update(t, sink_m_s > brisk_m_s * (0.5 if self._sinking.on else 1))
        self._rising.update(t, -sink_m_s > brisk_m_s * (0.5 if self._rising.on else 1))
        self._no_depth.update(t, depth_m is None)
        self._under_water.update(t, depth_m is not None and depth_m >= _AT_SURFACE_M)

        from_winches = self._from_winches(t, winches)
        self.by_winches = from_winches is not None
        self.phase = from_winches or self._from_sonde(depth_m, counted and winches.heard)
        self._check_warp(t, winches, depth_m, counted)

    def _from_winches(self, t: float, winches: Winches) -> Phase | None:
        if not winches.heard or winches.length_m is None:
            return None
        if winches.length_m < ON_DECK_WARP_M:
            return Phase.ON_DECK
        way = Phase.SHOOTING if winches.payout_m_s > 0 else Phase.HAULING
        if self.by_winches:
            if winches.running and abs(winches.payout_m_s) > 0.15:
                return way
            busy = winches.moved_t is not None and t - winches.moved_t < _WINCH_PAUSE_S
            return self.phase if busy and self.phase is not Phase.ON_DECK else None
        working = abs(winches.payout_m_s) > _WORKING_WINCH_M_S
        share = _BRISK_HAUL_SHARE if winches.payout_m_s < -_HAULING_WINCH_M_S else _ANY_RUN_SHARE
        far = abs(winches.length_m - winches.run_from_m) > share * max(winches.length_m, winches.run_from_m)
        return way if (working and self.phase is not Phase.TOWING) or (far and winches.running) else None

    def _from_sonde(self, depth_m: float | None, warp_is_out: bool) -> Phase:
        if depth_m is None:
            if warp_is_out:
                return Phase.TOWING
            if self._no_depth.on:
                return Phase.ON_DECK if self.phase in (Phase.HAULING, Phase.ON_DECK) else Phase.UNKNOWN
            return self.phase
        if depth_m < _AT_SURFACE_M and not warp_is_out and self.phase is not Phase.TOWING:
            return Phase.ON_DECK
        if self._sinking.on != self._rising.on:
            return Phase.SHOOTING if self._sinking.on else Phase.HAULING
        unsure = self.phase in (Phase.UNKNOWN, Phase.ON_DECK) and not warp_is_out and not self._under_water.on
        return self.phase if self._sinking.on or unsure else Phase.TOWING

    def _check_warp(self, t: float, winches: Winches, depth_m: float | None, counted: bool) -> None:
        """A length is typed in if it jumps, or stands still while the net goes a long way out or in."""
        if counted and winches.moved_t is not None and t - winches.moved_t < 300:
            self.warp_typed, self._steady_depth_m = False, None
        elif winches.jumped_t == t:
            self.warp_typed = True
        elif depth_m is not None and winches.heard:
            if self._steady_depth_m is None or self.phase is Phase.TOWING:
                self._steady_depth_m = depth_m
            elif abs(depth_m - self._steady_depth_m) > 20 + 0.3 * min(depth_m, self._steady_depth_m):
                self.warp_typed = True
