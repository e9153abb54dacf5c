"""What the two load cells say has happened to the gear: a snag, a parted warp, or no load at all."""

from math import inf
from typing import NamedTuple

from trawlwing.control.estimation.load_cells import SAME_EVENT_S, LoadCell
from trawlwing.control.events import Cause, Side, Trouble
from trawlwing.control.health.instruments import Believed
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_WARP_OUT_M = 100.0  # with less, the doors come up one at a time
_FAILED_CELL_S = 3600.0  # for this long after a false zero, the same cell's zeros are not taken for a parting
_SLACK = 0.25  # of the other warp's tension, or of its own usual
_LIGHT, _STILL_LIGHT = 0.6, 0.75  # of the usual tension: no swell takes so much off both warps for long
_SHIFTED, _SHIFTED_SIGMAS = 0.1, 2.5  # how much the other warp's load changes when one parts
_AS_BEFORE, _AS_BEFORE_S = 0.12, 120.0
_SNAG_RATIO, _STILL_SNAGGED_RATIO, _SNAG_SIGMAS = 1.45, 1.25, 3.0
_STOPPING_RISE, _STOPPING_RESISTANCE = 1.2, 1.5
# Seconds for which each must hold, and then fail to hold.
_SNAG_S, _PARTED_S, _UNLOADED_S = (2.0, 60.0), (1.0, 30.0), (3.0, 30.0)


class Loads(NamedTuple):
    port_n: float | None = None
    starboard_n: float | None = None
    smooth_n: tuple[float, float] = (0.0, 0.0)  # 0 where unknown
    reads_zero: tuple[bool, bool] = (False, False)
    snagged: bool = False
    unloaded: bool = False
    parted: Side | None = None
    suspect: Side | None = None  # it reads zero, and it is too soon to say why
    light: bool = False  # both read far less than usual: the cells are wrong, or the gear has changed

    @property
    def damage(self) -> Trouble | None:
        """The gravest. With any, the gear is no longer the one that the model describes."""
        if self.parted:
            return Trouble(Cause.PARTED, self.parted)
        return Trouble(Cause.UNLOADED) if self.unloaded else Trouble(Cause.SNAG) if self.snagged else None

    @property
    def mean_n(self) -> float | None:
        """Of both warps or neither: one alone changes with a turn or an unequal length, not just with the drag."""
        return (self.port_n + self.starboard_n) / 2 if self.port_n and self.starboard_n else None


class WarpDamage:
    def __init__(self) -> None:
        port, starboard = self._cells = LoadCell(), LoadCell()
        self._sides = (Side.PORT, port, starboard), (Side.STARBOARD, starboard, port)
        self._snag, self._parted, self._unloaded = Latch(*_SNAG_S), Latch(*_PARTED_S), Latch(*_UNLOADED_S)
        self._unshifted = Latch(_AS_BEFORE_S)
        self._side: Side | None = None
        self._suspected_t: dict[Side, float] = {}
        self._loads = Loads()

    def update(self, believed: Believed, dt: float, phase: Phase, warp_m: float, towing_m_s: float | None) -> Loads:
        t, (port, starboard) = believed.t, self._cells
        port.hear(t, dt, believed.values.get(Quantity.WARP_TENSION_PORT_N))
        starboard.hear(t, dt, believed.values.get(Quantity.WARP_TENSION_STARBOARD_N))
        for _, cell, other in self._sides:
            cell.compare(dt, towing_m_s, other.just_unloaded(t), self._loads.damage is not None)
        gone = None if phase in (Phase.ON_DECK, Phase.UNKNOWN) else self._gone_side(t, phase)
        self._side = gone or self._side
        highest_ratio = max((cell.tension_ratio for cell in self._cells if cell.tension_n is not None), default=inf)
        self._loads = Loads(
            port.tension_n,
            starboard.tension_n,
            (port.smooth_n * (port.tension_n is not None), starboard.smooth_n * (starboard.tension_n is not None)),
            (port.reads_zero, starboard.reads_zero),
            self._snag.update(t, self._is_snagged()),
            self._unloaded.update(t, highest_ratio < _SLACK * (1 + self._unloaded.on)),
            self._side if self._parted.update(t, gone is not None) else None,
            self._suspect(t) if phase is Phase.TOWING or warp_m >= _WARP_OUT_M else None,
            highest_ratio < (_STILL_LIGHT if self._loads.light else _LIGHT),
        )
        return self._loads

    def _gone_side(self, t: float, phase: Phase) -> Side | None:
        """A failed cell reads zero and leaves the other as it was. A parted warp throws its load on the other."""
        for side, slack, other in self._sides:
            reads = other.tension_n is not None and (slack.tension_n is not None or slack.reads_zero)
            collapsed = slack.quick_n < _SLACK * other.smooth_n
            if side is self._loads.parted:
                # If the other warp goes back to what is usual at this speed, it was a failed cell and a manoeuvre.
                usual = phase is Phase.TOWING and abs(other.resistance - 1) < _AS_BEFORE
                mended = self._unshifted.update(t, reads and slack.reads_zero and usual)
                # But a warp does not mend because its load cells have gone quiet.
                return side if (collapsed or not reads) and not mended else None
            if reads and collapsed and slack.tension_ratio < 2 * _SLACK:
                # The ship leaps ahead when a warp parts, so here speed is no excuse.
                shifted = abs(other.rise - 1) > _SHIFTED + _SHIFTED_SIGMAS * other.ratio_sigma
                if slack.tension_n or (shifted and slack.just_unloaded(t)):
                    self._unshifted.update(t, False)
                    return side
        return None

    def _suspect(self, t: float) -> Side | None:
        """The skipper can look at the warp long before the load has shifted."""
        for side, slack, other in self._sides:
            # Two cells that fall to zero together have lost their power or their cable.
            if slack.reads_zero and slack.just_unloaded(t) and (other.tension_n or not other.has_carried):
                since_s = t - self._suspected_t.get(side, -inf)
                if since_s > _FAILED_CELL_S:
                    self._suspected_t[side] = t
                if not SAME_EVENT_S < since_s <= _FAILED_CELL_S:
                    return side
        return None

    def _is_snagged(self) -> bool:
        """Long warps take up the load slowly, but they also stop the ship: then a smaller rise on both is enough."""
        port, starboard = self._cells
        if port.rise < _STOPPING_RISE and starboard.rise < _STOPPING_RISE:
            return False
        ratio = _STILL_SNAGGED_RATIO if self._snag.on else _SNAG_RATIO
        return any(cell.tension_ratio > ratio + _SNAG_SIGMAS * cell.ratio_sigma for cell in self._cells) or all(
            cell.rise > _STOPPING_RISE + 2 * cell.ratio_sigma
            and cell.resistance > _STOPPING_RESISTANCE + _SNAG_SIGMAS * cell.ratio_sigma
            for cell in self._cells
        )
