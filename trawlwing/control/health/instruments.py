"""Every source of every quantity: judges each reading, chooses among the sources, and says what is believed.

This is the only way from a reading into control. `Instruments.hear` takes one tick's readings and gives a `Believed`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from math import inf
from types import MappingProxyType
from typing import NamedTuple

from trawlwing.control.health.choice import Choice
from trawlwing.control.health.sonde_gate import Fix
from trawlwing.control.health.source import Expect, Source
from trawlwing.control.health.status import WITHHELD, Status
from trawlwing.control.health.table import ONLY_AGED, TABLE
from trawlwing.control.readings import Origin, Quantity, Reading

_FRESH_S = 5.0
_OPPOSED_PERIODS = 4


class Fault(NamedTuple):
    """Why a quantity that was once heard has no believed value, or has it only from a spare."""

    status: Status
    source: str
    reading: float | None
    spare: str | None = None  # the source that stands in
    ever_good: bool = True


class Sonde(NamedTuple):
    """The sonde in use."""

    fix: Fix | None
    good: bool
    opposed: bool  # it is still good, but has missed some pulses and its latest depth was rejected
    reading_m: float | None  # as it says it, believed or not
    noise_m: float
    period_s: float
    acquiring: bool  # some sonde is being heard that will be believed within seconds, if it keeps up
    disproved_s: float | None  # at one tick only: the depths of so many seconds before it were false


NO_SONDE = Sonde(None, False, False, None, 0.0, 0.0, False, None)


class Believed(NamedTuple):
    t: float
    values: Mapping[Quantity, float]  # of the source in use, while it is good
    faults: Mapping[Quantity, Fault]
    news: Sequence[Reading]  # this tick's believed readings from the sources in use, in order of arrival
    jumped: frozenset[Quantity]  # whose new value does not follow on from the old
    doubted: frozenset[Quantity]  # whose value still stands, although a later sample was rejected
    sonde: Sonde
    scaled_seabed_m: float | None  # while soundings are doubted: the last good one, changed as they have changed


@dataclass(frozen=True, slots=True)
class SourceHealth:
    link: str
    quantity: Quantity
    source: str
    value: float | None  # as it was last sent
    age_s: float
    stale: bool
    chosen: bool
    status: Status


def _no_opinion(_: Quantity) -> None:
    return None


class Instruments:
    def __init__(self) -> None:
        self._sources: dict[tuple[Quantity, str, str], Source] = {}
        self._choices: dict[Quantity, Choice] = {}
        self._contested: list[Choice] = []

    def source(self, quantity: Quantity) -> Source | None:
        """The one in use, or the last that was."""
        choice = self._choices.get(quantity)
        return choice.chosen if choice else None

    def sources(self, quantity: Quantity) -> Sequence[Source]:
        choice = self._choices.get(quantity)
        return choice.sources if choice else ()

    def hear(
        self, t: float, readings: Sequence[Reading], origins: Sequence[Origin], expect: Expect = _no_opinion
    ) -> Believed:
        """`origins` has one for each reading, or is empty if all came by one link."""
        believed = []
        known = self._sources.get
        for reading, origin in zip(readings, origins or repeat(Origin()), strict=False):
            source = known((reading.quantity, reading.source, origin.link)) or self._enrol(reading, origin)
            if source.hear(reading, expect):
                believed.append((source, reading))

        jumped, faults = set(), {}
        for choice in self._contested:
            before = choice.chosen
            choice.choose(t, expect)
            chosen, limits = choice.chosen, choice.limits
            if choice.switched and before.believed_t > -inf and abs(chosen.value - before.value) > limits.step:
                jumped.add(chosen.quantity)
            if (failed := choice.failed(t)) and not limits.all_speak:
                faults[chosen.quantity] = Fault(failed.status(t), failed.name, failed.reading, chosen.name)

        news = []
        for source, reading in believed:
            if source.speaks:
                news.append(reading._replace(value=source.value + source.offset) if source.offset else reading)
                if source.jumped:
                    jumped.add(source.quantity)

        values, doubted = {}, []
        for quantity, choice in self._choices.items():
            chosen = choice.chosen
            if True in choice.limits.trusts_smooth and t <= chosen.good_until_t:
                chosen.recheck(expect)
            if t <= chosen.good_until_t and not chosen.disputed:
                values[quantity] = chosen.value + chosen.offset
                if chosen.heard_t > chosen.believed_t:
                    doubted.append(quantity)
            elif choice.limits is not ONLY_AGED:
                faults[quantity] = Fault(chosen.status(t), chosen.name, chosen.reading, None, chosen.believed_t > -inf)
        sounder = self.source(Quantity.SEABED_DEPTH_M)
        scaled_m = sounder.gate.scaled if sounder and sounder.gate and sounder.heard_t > t - _FRESH_S else None
        return Believed(
            t,
            MappingProxyType(values),
            MappingProxyType(faults),
            news,
            frozenset(jumped),
            frozenset(doubted),
            self._sonde(t, values, jumped),
            scaled_m,
        )

    def rest(self, t: float) -> None:
        """The gear is on deck, so what was known of the last tow holds nothing against the next."""
        if sondes := self._choices.get(Quantity.SONDE_DEPTH_M):
            sondes.rest(t)

    def accept(self, alert_id: str, faults: Mapping[Quantity, Fault]) -> list[Quantity]:
        """The skipper vouches for the readings that this alert doubts. Gives their quantities."""
        doubted = [each for each in faults if (alert := self._choices[each].limits.alert) and alert.id == alert_id]
        for quantity in doubted:
            self._choices[quantity].accept()
        return doubted

    def in_use(self, link: str) -> frozenset[Quantity]:
        """The quantities that this link supplies, or was the last to supply."""
        return frozenset(quantity for quantity, choice in self._choices.items() if choice.chosen.origin.link == link)

    def report(self, t: float) -> list[SourceHealth]:
        reports = []
        for (quantity, name, link), source in self._sources.items():
            speaks = source.speaks or source is self._choices[quantity].chosen
            age_s, status = max(t - source.heard_t, 0.0), source.status(t)
            reports.append(
                SourceHealth(link, quantity, name, source.reading, age_s, status is Status.SILENT, speaks, status)
            )
        return reports

    def _sonde(self, t: float, values: Mapping[Quantity, float], jumped: set[Quantity]) -> Sonde:
        quantity = Quantity.SONDE_DEPTH_M
        source = self.source(quantity)
        if source is None or source.tracks is None:
            return NO_SONDE
        good = quantity in values
        acquiring = not good and any(
            each.tracks and each.tracks.acquiring and each.status(t) is not Status.SILENT
            for each in self.sources(quantity)
        )
        return Sonde(
            source.fix(t),
            good,
            source.verdict in WITHHELD and t - source.believed_t > _OPPOSED_PERIODS * source.habits.period_s,
            None if source.status(t) is Status.SILENT else source.reading,
            source.tracks.noise_m,
            source.habits.period_s,
            acquiring,
            source.tracks.disproved_s if quantity in jumped else None,
        )

    def _enrol(self, reading: Reading, origin: Origin) -> Source:
        quantity = reading.quantity
        if choice := self._choices.get(quantity):
            source, dropped = choice.enrol(reading, origin)
            if dropped:
                del self._sources[quantity, dropped.name, dropped.origin.link]
            if choice not in self._contested:
                self._contested.append(choice)
        else:
            source = Source(reading, origin, TABLE.get(quantity, ONLY_AGED))
            self._choices[quantity] = Choice(source.limits, source)
        self._sources[quantity, reading.source, origin.link] = source
        return source
