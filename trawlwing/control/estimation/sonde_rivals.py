"""Depths that do not follow on from the believed one, kept as rival tracks until one has earned belief."""

from collections import deque
from dataclasses import dataclass

from trawlwing.control.estimation.depth_track import DepthTrack
from trawlwing.control.estimation.sonde_habits import REPEAT_IS_NEWS_S, SondeHabits

_MOST_RIVALS = 4
_LAPSES_S, _LAPSES_PERIODS = 45.0, 5  # with no depth that fits it, whichever is longer
_STRAYS_COUNT_S = 240.0
_STEEP_M_S = 1.0
_YOUNGEST_S = 6.0
_REPEATING_S, _UNCHECKED_REPEATING_S = 8.0, 30.0


@dataclass(slots=True)
class Rival:
    track: DepthTrack
    after_silence: bool  # no other was being heard when it began
    patience_s: float = 0.0  # how long it must last
    support: int = 0  # new values that the receiver itself did not call worthless
    heard: int = 0


class Rivals:
    """The one last heard is first."""

    def __init__(self, habits: SondeHabits) -> None:
        self._habits = habits
        self._rivals: list[Rival] = []
        self._strays: deque[float] = deque(maxlen=_MOST_RIVALS)

    def heard_within(self, t: float, span_s: float) -> bool:
        return bool(self._rivals) and t - self._rivals[0].track.t < span_s

    def any_unopposed(self, t: float) -> bool:
        return any(rival.patience_s == 0 and t - rival.track.t < _LAPSES_S for rival in self._rivals)

    def claim(self, t: float, depth_m: float, believed: DepthTrack, strain: float) -> bool:
        """Whether this depth fits one of them better than it fits the believed track, where it has `strain`."""
        return any(
            (rival.heard > 1 or rival.patience_s)
            and rival.track.t > believed.t
            and rival.track.strain(t, depth_m, self._habits.noise_m) < min(strain, 1)
            for rival in self._rivals
        )

    def clear(self) -> None:
        self._rivals = []

    def drop_older(self, t: float, age_s: float) -> None:
        self._rivals = [rival for rival in self._rivals if t - rival.track.t < age_s]

    def hear(self, t: float, depth_m: float, new: bool, worthless: bool) -> Rival:
        """The one that this depth carries on, or begins."""
        noise_m, lapse_s = self._habits.noise_m, max(_LAPSES_S, _LAPSES_PERIODS * self._habits.period_s)
        alive = [rival for rival in self._rivals if t - rival.track.t <= lapse_s]
        rival = min(alive, key=lambda rival: rival.track.strain(t, depth_m, noise_m), default=None)
        if rival is None or rival.track.strain(t, depth_m, noise_m) > 1:
            rival = Rival(DepthTrack(t, depth_m), after_silence=not alive)
            self._strays.append(t)
        elif new or t - rival.track.t >= REPEAT_IS_NEWS_S:
            rival.track.add(t, depth_m, noise_m)
        rival.heard += 1
        rival.support += new and not worthless
        self._rivals = [rival, *(other for other in alive if other is not rival)][:_MOST_RIVALS]
        return rival

    def holds_together(self, t: float, rival: Rival, new: bool, adrift: bool, checked: bool) -> bool:
        """`adrift` says that nothing has been believed of late; `checked`, that the seabed or the warp bounds it."""
        age_s = t - rival.track.born_t
        # Among many scattered depths a few will line up by chance, most easily on a steep line.
        strays = sum(t - stray_t < _STRAYS_COUNT_S for stray_t in self._strays) if adrift else 1
        if new:
            steep = adrift and abs(rival.track.sink_m_s) > _STEEP_M_S
            return rival.support >= 2 + max(strays, 1) + 2 * steep and age_s >= _YOUNGEST_S
        # A value that only repeats may be stale, so with nothing to check it against it has to last longer.
        return rival.heard >= 3 and age_s >= (_REPEATING_S if checked else _UNCHECKED_REPEATING_S) * max(strays - 1, 1)
