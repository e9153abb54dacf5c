"""Starting at sign-in, on Windows. On Linux that is systemd's work."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable

from trawlwing.errors import InputError


class Startup(ABC):
    """The entry that starts us at sign-in, and one switch that stops every process which came of it."""

    @abstractmethod
    def add(self, arguments: list[str]) -> None:
        """Has Python run with these arguments and no window, now and at each sign-in."""

    @abstractmethod
    def remove(self) -> None: ...

    @abstractmethod
    def is_added(self) -> bool: ...

    @abstractmethod
    def on_switch(self, stop: Callable[[], object]) -> None:
        """Counts this process as running until it ends. `stop` is called on another thread."""

    @abstractmethod
    def is_running(self) -> bool: ...

    @abstractmethod
    def switch_off(self) -> None: ...


def startup() -> Startup:
    if sys.platform == "win32":
        from trawlwing.system.windows.run_key import RunKey

        return RunKey()
    raise InputError("autostart is for Windows. On Linux, systemd starts Trawlwing: see docs/installation.md")
