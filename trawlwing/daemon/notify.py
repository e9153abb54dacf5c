"""Tells whatever started the daemon how it is. For systemd that is sd_notify(3): a datagram of KEY=VALUE lines."""

import faulthandler
import os
from contextlib import suppress

from trawlwing.daemon.watcher import WATCHED
from trawlwing.system.power import monotonic_s
from trawlwing.system.sockets import send_local_datagram

_HUNG_S = 10.0  # as WatchdogSec in the unit


class Notifier:
    """Does nothing outside systemd and autostart, and never blocks."""

    def __init__(self) -> None:
        # Taken out of the environment so that no child process can speak for us.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._feed_every_s = min(int(os.environ.pop("WATCHDOG_USEC", 0)) / 4e6, 0.5)
        self._watched = bool(os.environ.pop(WATCHED, ""))
        self._fed_s = float("-inf")
        self._status = ""

    def ready(self) -> None:
        self._send("READY=1")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def alive(self, status: str) -> None:
        """Only a finished tick may call this: it feeds the watchdog."""
        if self._feed_every_s and monotonic_s() - self._fed_s >= self._feed_every_s:
            self._fed_s = monotonic_s()
            self._send("WATCHDOG=1")
        if self._watched:  # its timer needs no Python to run: it says where we hung, and ends us
            faulthandler.dump_traceback_later(_HUNG_S, exit=True, file=2)
        if status != self._status:
            self._status = status
            self._send(f"STATUS={status}")

    def _send(self, text: str) -> None:
        if self._address:
            with suppress(OSError):
                send_local_datagram(self._address, text.encode())
