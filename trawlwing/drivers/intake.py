"""Decodes every link, and marks each reading with where it came from. `control.health` judges and chooses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from trawlwing.control.health.instruments import Instruments, SourceHealth
from trawlwing.control.readings import Origin, Quantity, Reading
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.makers.registry import sentence_rank

__all__ = ["Intake", "LinkHealth", "SourceHealth"]

_ORIGINS_KEPT = 2048


@dataclass(frozen=True, slots=True)
class SentenceHealth:
    count: int
    rate_hz: float | None  # the mean since it was first heard
    age_s: float
    used: bool


@dataclass(frozen=True, slots=True)
class LinkHealth:
    lines: int
    age_s: float | None  # of the last sound sentence
    sentences: dict[str, SentenceHealth]
    refusals: dict[str, int]
    sources: tuple[SourceHealth, ...]


class Intake:
    def __init__(self, links: Mapping[str, Dialect], instruments: Instruments | None = None) -> None:
        """`instruments` are the controller's, where there is one."""
        self._decoders = {name: Decoder(dialect) for name, dialect in links.items()}
        self._instruments = instruments or Instruments()
        self._origin = lru_cache(_ORIGINS_KEPT)(self._find_origin)

    def decode(self, lines: Iterable[RawLine]) -> tuple[list[Reading], list[Origin]]:
        """Every source's readings, in order of arrival, and where each came from."""
        readings, origins = [], []
        for arrival_t, link, data in lines:
            if link not in self._decoders:
                self._decoders[link] = Decoder()
            for reading in self._decoders[link].decode(data, arrival_t):
                readings.append(reading)
                origins.append(self._origin(link, reading.quantity, reading.source))
        return readings, origins

    def read(self, t: float, lines: Iterable[RawLine]) -> list[Reading]:
        """For a listener with no controller: gives every reading, and has each source judged for `health`."""
        readings, origins = self.decode(lines)
        self._instruments.hear(t, readings, origins)
        return readings

    def in_use(self, link: str) -> frozenset[Quantity]:
        return self._instruments.in_use(link)

    def health(self, t: float) -> dict[str, LinkHealth]:
        sources = self._instruments.report(t)
        return {
            link: _health(decoder, t, tuple(source for source in sources if source.link == link))
            for link, decoder in self._decoders.items()
        }

    def _find_origin(self, link: str, quantity: Quantity, source: str) -> Origin:
        dialect = self._decoders[link].dialect
        priority = dialect.priorities.get(quantity, dialect.priority)
        return Origin(link, priority, sentence_rank(quantity, source), dialect.stale_s)


def _health(decoder: Decoder, t: float, sources: tuple[SourceHealth, ...]) -> LinkHealth:
    sentences = {}
    for name, heard in sorted(decoder.heard.items()):
        if heard.count:
            span_s = heard.last_t - heard.first_t
            rate_hz = (heard.count - 1) / span_s if span_s > 0 else None
            sentences[name] = SentenceHealth(heard.count, rate_hz, t - heard.last_t, heard.used)
    age_s = min((sentence.age_s for sentence in sentences.values()), default=None)
    refusals = {str(reason): count for reason, count in decoder.refusals.items()}
    return LinkHealth(decoder.lines, age_s, sentences, refusals, sources)
