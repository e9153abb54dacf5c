"""What the two load cells say has happened to the gear: a snag, a parted warp, or no load at all."""

from math import inf

from trawlwing.control.estimation.load_cells import SAME_EVENT_S, LoadCell, LoadCells
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.state import Phase

_WARP_OUT_M = 100.0  # with less, the doors come up one at a time
_FAILED_CELL_S = 3600.0  # for this long after a false zero, the same cell's zeros are not taken for a parting
_SLACK = 0.25  # of the other warp's tension, or of its own usual


class WarpDamage:
    """A side is the catalogue's key for it."""

    def __init__(self, cells: LoadCells) -> None:
        self._cells = cells.port, cells.starboard
        self._sides = ("side.port", cells.port, cells.starboard), ("side.starboard", cells.starboard, cells.port)
        self._snag, self._parted, self._unloaded, self._unshifted = Latch(2, 60), Latch(1, 30), Latch(3, 30), Latch(120)
        self._side: str | None = None
        self._suspected_t: dict[str, float] = {}
        self.snagged = self.unloaded = False
        self.parted_side: str | None = None
        self.suspect_side: str | None = None  # it reads zero, and it is too soon to say why

    def update(self, t: float, phase: Phase, warp_m: float | None) -> None:
        gone = None if phase in (Phase.ON_DECK, Phase.UNKNOWN) else self._gone_side(t, phase)
        self._side = gone or self._side
        self.parted_side = self._side if self._parted.update(t, gone is not None) else None
        self.snagged = self._snag.update(t, self._is_snagged())
        surges = [cell.surge for cell in self._cells if cell.tension_n is not None]
        self.unloaded = self._unloaded.update(t, bool(surges) and max(surges) < _SLACK * (1 + self.unloaded))
        is_out = phase is Phase.TOWING or (warp_m or 0.0) >= _WARP_OUT_M
        self.suspect_side = self._suspect(t) if is_out else None
        for cell in self._cells:
            cell.alarmed = self.snagged or self.unloaded or self._parted.on

    def _gone_side(self, t: float, phase: Phase) -> str | None:
        """A failed cell reads zero and leaves the other as it was. A parted warp throws its load on the other."""
        for side, slack, other in self._sides:
            reads = other.tension_n is not None and (slack.tension_n is not None or slack.reads_zero)
            collapsed = slack.quick_n < _SLACK * other.smooth_n
            if side == self.parted_side:
                # If the other warp goes back to what is usual at this speed, it was a failed cell and a manoeuvre.
                as_before = reads and slack.reads_zero and phase is Phase.TOWING and abs(other.resistance - 1) < 0.12
                # But a warp does not mend because its load cells have gone quiet.
                return side if (collapsed or not reads) and not self._unshifted.update(t, as_before) else None
            if reads and collapsed and slack.surge < 2 * _SLACK:
                # The ship leaps ahead when a warp parts, so here speed is no excuse.
                shifted = slack.just_unloaded(t) and abs(other.rise - 1) > 0.1 + 2.5 * other.surge_spread
                if slack.tension_n or shifted:
                    self._unshifted.update(t, False)
                    return side
        return None

    def _suspect(self, t: float) -> str | None:
        """The load of a large net takes half a minute to shift, and the skipper can look at the warp at once."""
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
        if port.rise < 1.2 and starboard.rise < 1.2:
            return False
        return any(_surges(cell, 1.25 if self.snagged else 1.45) for cell in self._cells) or all(
            cell.rise > 1.2 + 2 * cell.surge_spread and cell.resistance > 1.5 + 3 * cell.surge_spread
            for cell in self._cells
        )


def _surges(cell: LoadCell, ratio: float) -> bool:
    return cell.surge > ratio + 3 * cell.surge_spread
