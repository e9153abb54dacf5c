"""Which of a sounder's channels to use. One that is listed need not ping, and several may have one frequency."""

import logging
from collections.abc import Iterable

from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad.trace import Channel, Trace
from trawlwing.errors import InputError

Rank = tuple[float, bool, bool, int]

_CHANNEL_TIMEOUT_S = 20.0  # channels may take turns, and in deep water each turn takes seconds
_log = logging.getLogger(__name__)


def rank(channel: Channel, passive: bool, settings: EchoSettings) -> Rank:
    """The lowest is best: the nearest frequency, then one that transmits, then one that looks down, then the first."""
    return abs(channel.frequency_hz - 1000 * settings.frequency_khz), passive, not channel.looks_down, channel.number


def allowed(channels: list[Channel], settings: EchoSettings, file: str) -> list[Channel]:
    """All, or those that the `channel` setting names by number or by a part of their name."""
    wanted = " ".join(str(settings.channel or "").casefold().split())
    found = [channel for channel in channels if str(channel.number) == wanted]
    if not (wanted.isdigit() and len(wanted) <= 2):  # a longer number is a serial number
        found = [channel for channel in channels if wanted in channel.name.casefold()]
    if channels and not found:
        raise InputError(f"{file} has no channel {settings.channel!r}. It has {listed(channels)}")
    return found


def listed(channels: Iterable[Channel]) -> str:
    return "; ".join(map(described, channels))


def described(channel: Channel) -> str:
    return f"{channel.number}: {channel.name} ({channel.frequency_hz / 1000:g} kHz)"


class LiveChoice:
    """Keeps the pings of a channel for as long as no better one has pinged lately, from one file to the next."""

    def __init__(self, settings: EchoSettings) -> None:
        self._settings = settings
        self._channels: list[Channel] = []
        self._allowed: list[Channel] = []
        self._heard: dict[Channel, tuple[Rank, float]] = {}  # with the time of its last ping
        self._chosen: Channel | None = None

    def keep(self, traces: list[Trace], channels: list[Channel], file: str) -> list[Trace]:
        if channels != self._channels:
            self._allowed = allowed(channels, self._settings, file)
            self._channels, self._heard = channels, {}
        return [trace for trace in traces if trace.channel in self._allowed and self._is_best(trace)]

    def _is_best(self, trace: Trace) -> bool:
        if not self._heard:  # each that is listed gets its chance before a worse one is used
            self._heard = {channel: (rank(channel, False, self._settings), trace.t) for channel in self._allowed}
        its_rank = rank(trace.channel, trace.passive, self._settings)
        self._heard[trace.channel] = its_rank, trace.t
        # Either way in time, since the sounder's clock may be set back.
        if any(other < its_rank and abs(trace.t - t) <= _CHANNEL_TIMEOUT_S for other, t in self._heard.values()):
            return False
        if trace.channel != self._chosen:
            self._chosen = trace.channel
            _log.info("The echogram comes from channel %s.", described(trace.channel))
        return True
