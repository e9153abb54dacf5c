"""Which of a quantity's sources is in use. Each has been judged by itself before it comes here.

The best-ranked good source is used, and keeps its place against its equals. When two good sources disagree for a
while, the one that is safer to believe wins, and the other counts as disputed until they agree again.
"""

from dataclasses import dataclass, field
from math import inf

from trawlwing.control.health.source import Expect, Source
from trawlwing.control.health.status import NO_OPINION
from trawlwing.control.health.table import Limits
from trawlwing.control.readings import Origin, Reading
from trawlwing.control.signals import Latch, turn_deg

_MOST_SOURCES = 32
_DISPUTE_S = 15.0  # to begin and to end
_COMPARE_S = 3.0
_PLACING_SAMPLES = 20  # comparisons in which the usual difference between two sensors on the gear is learned
_AT_ONCE_S = 6.0  # values further apart in time are not compared
_DISPUTE_LAPSES_S = 60.0  # after the winner has gone
_SPARE_TOLD_S = 300.0


@dataclass(slots=True)
class _Comparison:
    apart: Latch = field(default_factory=lambda: Latch(_DISPUTE_S, _DISPUTE_S))
    samples: int = 0


class Choice:
    def __init__(self, limits: Limits, first: Source) -> None:
        self.limits, self.sources = limits, [first]
        self.chosen = first  # the last that was in use, if none is good now
        self.switched = False  # at this tick
        self._replaced: Source | None = None
        self._replaced_t = self._compared_t = -inf
        self._comparisons: dict[frozenset[Source], _Comparison] = {}

    def failed(self, t: float) -> Source | None:
        """A source that is disputed; or one that failed a short while ago, and that a spare now stands in for."""
        for source in self.sources:
            if source.disputed and t <= source.good_until_t:
                return source
        old = self._replaced
        return old if old and t - self._replaced_t < _SPARE_TOLD_S and t > old.good_until_t else None

    def rest(self, t: float) -> None:
        """The gear is on deck, and its sensors may be moved before the next tow."""
        self._forget_disputes()
        for source in self.sources:
            source.rest(t)

    def accept(self) -> None:
        """Takes the source in use at its word, or the disputed one if there is one."""
        self.chosen = next((source for source in self.sources if source.disputed), self.chosen)
        self.chosen.accept()

    def enrol(self, reading: Reading, origin: Origin) -> tuple[Source, Source | None]:
        """The new source, and the one that had to make room for it."""
        dropped, chosen = None, self.chosen
        if len(self.sources) >= _MOST_SOURCES:
            dropped = min((old for old in self.sources if old is not chosen), key=lambda old: old.heard_t)
            self.sources.remove(dropped)
            self._comparisons = {pair: kept for pair, kept in self._comparisons.items() if dropped not in pair}
        source = Source(reading, origin, self.limits)
        self._pass_on_seabed(reading.t, source)
        self.sources.append(source)
        return source, dropped

    def choose(self, t: float, expect: Expect) -> None:
        old = self.chosen
        if self.limits.guards_seabed:
            for source in self.sources:
                self._pass_on_seabed(t, source)
        good = [source for source in self.sources if t <= source.good_until_t]
        if self.limits.agree_within < inf and t >= self._compared_t + _COMPARE_S:
            self._compared_t = t
            self._compare(t, good, expect)
        best = old if old in good and not old.disputed else None
        for source in good:
            if not source.disputed and (best is None or source.rank > best.rank):
                best = source
        best = best or old
        self.switched = best is not old
        if self.switched:
            self.chosen = best
            # One that only stood in for the better source, or was heard for a moment, is no loss.
            if old.rank >= best.rank and old.believed_t > old.first_t + _DISPUTE_S and t > old.good_until_t:
                self._replaced, self._replaced_t = old, t
        for source in self.sources:
            in_use = source is best or (self.limits.all_speak and source.rank == best.rank)
            source.speaks = in_use and not source.disputed

    def _forget_disputes(self) -> None:
        self._comparisons.clear()
        for source in self.sources:
            source.disputed = False

    def _pass_on_seabed(self, t: float, source: Source) -> None:
        """A sounder that first finds the bottom when the other has lost it must answer to the last good seabed too."""
        chosen = self.chosen
        if (
            self.limits.guards_seabed
            and source.gate
            and source.believed_t < chosen.believed_t
            and t > chosen.good_until_t
        ):
            source.gate.start_from(chosen.believed_t, chosen.value, chosen.first_t)

    def _compare(self, t: float, good: list[Source], expect: Expect) -> None:
        chosen, limits = self.chosen, self.limits
        if chosen not in good:
            at_stake = limits.guards_seabed and expect(chosen.quantity) is not None
            if t - chosen.believed_t > _DISPUTE_LAPSES_S and not at_stake:
                self._forget_disputes()
            return
        for spare in good:
            if spare is chosen or abs(spare.believed_t - chosen.believed_t) > _AT_ONCE_S + spare.habits.period_s:
                continue
            ours, theirs = chosen.value + chosen.offset, spare.value + spare.offset
            difference = turn_deg(ours, theirs) if limits.circular else theirs - ours
            comparison = self._comparisons.setdefault(frozenset((chosen, spare)), _Comparison())
            if limits.placed_apart and not (expect(chosen.quantity) or NO_OPINION).proven:
                continue  # sensors on different parts of the gear keep their distance only in a steady tow
            by_delay = limits.late_s * min(
                abs(fix.sink_m_s) if (fix := each.fix(t)) else 0.0 for each in (chosen, spare)
            )
            if comparison.samples < _PLACING_SAMPLES and abs(difference - spare.offset) < limits.placed_apart:
                if by_delay < limits.agree_within / 2:
                    comparison.samples += 1
                    spare.offset -= difference / comparison.samples
                continue
            allowed = limits.agree_within + 2 * limits.share * min(abs(ours), abs(theirs)) + by_delay
            was_apart = comparison.apart.on
            if not comparison.apart.update(t, abs(difference) > allowed):
                spare.disputed = False
            # A sentence that only stands in for a better one cannot overrule it, and raises no dispute.
            elif not was_apart and spare.origin.sentence_rank >= chosen.origin.sentence_rank:
                (chosen if difference * limits.safer > 0 else spare).disputed = True
