"""The ek80: or ek60: link: the files that a sounder is writing, heard as lines and pings."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from trawlwing.control.messages import Message
from trawlwing.drivers.echo.follower import follow
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.links.base import Clock, Link, LinkStatus, OnLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.errors import InputError


class EchogramLink(Link):
    def __init__(
        self, name: str, config: LinkConfig, clock: Clock, on_line: OnLine, on_ping: Callable[[Ping], None]
    ) -> None:
        super().__init__(name, config, clock, on_line)
        self._on_ping = on_ping
        self._trouble: Message | None = None

    @property
    def status(self) -> LinkStatus:
        status = super().status
        return replace(status, problem=status.problem or self._trouble)

    async def _serve(self) -> Message:
        path, settings = Path(self.config.address.place), self.config.echo or EchoSettings()
        self._opened()
        self._trouble = None
        try:
            await follow(path, settings, self._clock, lambda line: self._deliver([line]), self._on_ping, self._note)
        except OSError as error:
            return self._message("link.no_echogram", reason=error.strerror or str(error))
        except InputError as error:
            return self._message("link.bad_echogram", reason=str(error))

    def _note(self, trouble: Message | None) -> None:
        self._trouble = trouble and self._message(trouble.key, **trouble.values)
