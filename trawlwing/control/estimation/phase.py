"""Which part of a tow this is: from the winches where they are measured, and from the sonde where they are not."""

from math import inf

from trawlwing.control.estimation.winches import ON_DECK_WARP_M, Warps
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_AT_SURFACE_M = 6.0
_TURNING_WINCH_M_S, _WORKING_WINCH_M_S, _HAULING_WINCH_M_S = 0.15, 0.3, 0.55
# Of the warp. Less than this in one go is a change of depth, and the tow goes on.
_BRISK_HAUL_SHARE, _ANY_RUN_SHARE = 0.25, 0.45
_ADVISED_OVERRUN_M = 20.0  # a run that was advised is a change of depth however long it is, unless it goes on
_WINCH_PAUSE_S = 25.0

# By the sonde, the net is on its way out or in when it moves so fast. Counters that count leave it less to tell.
_BRISK_M_S, _BRISK_WITH_COUNTERS_M_S, _AT_ONCE = 0.25, 0.5, 1.5
_BRISK_FOR_S, _STILL_FOR_S = 15.0, 40.0
_NO_DEPTH_S, _UNDER_WATER_S = 300.0, 30.0

_COUNTS_AFTER_JUMP_S, _COUNTED_LATELY_S = 30.0, 300.0
_LONG_WAY_M, _LONG_WAY_SHARE = 20.0, 0.3  # for the net to go while the length stands still


class PhaseTracker:
    def __init__(self) -> None:
        self.phase = Phase.UNKNOWN
        self.by_winches = False  # the winches say that the gear is on deck, or on its way out or in
        self.warp_typed = False
        self._sinking, self._rising = Latch(_BRISK_FOR_S, _STILL_FOR_S), Latch(_BRISK_FOR_S, _STILL_FOR_S)
        self._no_depth, self._under_water = Latch(_NO_DEPTH_S), Latch(_UNDER_WATER_S)
        self._deepest_m = 0.0
        self._steady_depth_m: float | None = None

    def update(self, t: float, warps: Warps, depth_m: float | None, sink_m_s: float, advised_m: float | None) -> None:
        """`sink_m_s` is the movement that no trusted gear model accounts for; `advised_m`, the length to run to."""
        counted = warps.moved_t > warps.jumped_t + _COUNTS_AFTER_JUMP_S
        brisk_m_s = _BRISK_WITH_COUNTERS_M_S if counted else _BRISK_M_S
        if self.phase in (Phase.UNKNOWN, Phase.ON_DECK) and abs(sink_m_s) > _AT_ONCE * brisk_m_s:
            (self._sinking if sink_m_s > 0 else self._rising).on = True
        self._sinking.update(t, sink_m_s > brisk_m_s / (1 + self._sinking.on))
        self._rising.update(t, -sink_m_s > brisk_m_s / (1 + self._rising.on))
        self._no_depth.update(t, depth_m is None)
        self._under_water.update(t, depth_m is not None and depth_m >= _AT_SURFACE_M and abs(sink_m_s) < brisk_m_s)

        self._deepest_m = 0.0 if self.phase is Phase.ON_DECK else max(self._deepest_m, depth_m or 0.0)

        from_winches = self._from_winches(t, warps, advised_m)
        self.by_winches = from_winches is not None
        self.phase = from_winches or self._from_sonde(depth_m, counted and warps.heard)
        self._check_warp(t, warps, depth_m, counted)

    def _from_winches(self, t: float, warps: Warps, advised_m: float | None) -> Phase | None:
        if not warps.heard or warps.length_m is None:
            return None
        if warps.length_m < ON_DECK_WARP_M:
            return Phase.ON_DECK
        way = Phase.SHOOTING if warps.payout_m_s > 0 else Phase.HAULING
        if self.by_winches:
            if abs(warps.payout_m_s) > _TURNING_WINCH_M_S:
                return way
            return self.phase if t - warps.moved_t < _WINCH_PAUSE_S and self.phase is not Phase.ON_DECK else None
        if not warps.running:
            return None
        if abs(warps.payout_m_s) > _WORKING_WINCH_M_S and self.phase is not Phase.TOWING:
            return way
        to_go_m = -inf if advised_m is None else (advised_m - warps.length_m) * (1 if warps.payout_m_s > 0 else -1)
        share = _BRISK_HAUL_SHARE if warps.payout_m_s < -_HAULING_WINCH_M_S else _ANY_RUN_SHARE
        far = abs(warps.length_m - warps.run_from_m) > share * max(warps.length_m, warps.run_from_m)
        return way if far and to_go_m < -_ADVISED_OVERRUN_M else None

    def _from_sonde(self, depth_m: float | None, warp_is_out: bool) -> Phase:
        if depth_m is None:
            if warp_is_out:
                return Phase.TOWING
            if self._no_depth.on:
                return Phase.ON_DECK if self.phase in (Phase.HAULING, Phase.ON_DECK) else Phase.UNKNOWN
            return self.phase
        if depth_m < _AT_SURFACE_M and not warp_is_out and self.phase is not Phase.TOWING:
            return Phase.ON_DECK
        if self._rising.on and depth_m < self._deepest_m - _LONG_WAY_M:
            return Phase.HAULING  # a net that is being hauled falls back at each pause of the winch
        if self._sinking.on != self._rising.on:
            return Phase.SHOOTING if self._sinking.on else Phase.HAULING
        unsure = self.phase in (Phase.UNKNOWN, Phase.ON_DECK) and not warp_is_out and not self._under_water.on
        return self.phase if self._sinking.on or unsure else Phase.TOWING

    def _check_warp(self, t: float, warps: Warps, depth_m: float | None, counted: bool) -> None:
        """A length is typed in if it jumps, or stands still while the net goes a long way out or in."""
        if counted and t - warps.moved_t < _COUNTED_LATELY_S:
            self.warp_typed, self._steady_depth_m = False, None
        elif warps.jumped_t == t:
            self.warp_typed = True
        elif depth_m is not None and warps.heard:
            steady_m = self._steady_depth_m
            if steady_m is None or self.phase is Phase.TOWING:
                self._steady_depth_m = depth_m
            elif abs(depth_m - steady_m) > _LONG_WAY_M + _LONG_WAY_SHARE * min(depth_m, steady_m):
                self.warp_typed = True
