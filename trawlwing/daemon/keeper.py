"""What one run leaves for the next: what it learned, which rig it had, and how it ended.

Once the loop runs, the disk is used only from a thread, so that a slow one cannot delay a tick.
"""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress
from pathlib import Path

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.messages import Message
from trawlwing.control.rig import Rig
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.rigs import save_choice
from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically
from trawlwing.towlog.learned import load_learned, save_learned

_SAVE_EVERY_S = 60.0
_ENGAGED, _STANDBY = b"engaged\n", b"standby\n"
_log = logging.getLogger(__name__)


class Keeper:
    """A disk that cannot be written raises no alert here: the tow log's alert is about the same folder."""

    def __init__(self, folder: Path, rig: Rig | None) -> None:
        self._folder = folder
        self._rig = rig
        self._mark = folder / "running"  # exists until a stop that needs no alert
        self._disk = ThreadPoolExecutor(1, "keeper")  # one thread keeps the writes in order
        self._engaged: bool | None = None
        self.events: list[Condition] = []
        self._read_mark()
        self.learned, events = self._load(rig)
        self.events += events
        self._saved = rig, self.learned  # by the disk's thread alone

    async def run(self, hub: Hub, learned: Callable[[], Learned | None]) -> None:
        saved_t = 0.0
        async with aclosing(hub.snapshots()) as snapshots:
            async for snapshot in snapshots:
                if snapshot["engaged"] != self._engaged:
                    self._engaged = snapshot["engaged"]
                    await asyncio.wrap_future(self._disk.submit(self._write_mark, snapshot["engaged"]))
                if snapshot["t"] - saved_t >= _SAVE_EVERY_S * max(1, hub.clock_speed / 10):
                    saved_t = snapshot["t"]
                    await asyncio.wrap_future(self._disk.submit(self._save, self._rig, learned()))

    async def recall(self, rig: Rig) -> tuple[Learned | None, list[Condition]]:
        """What was learned of another rig, and an alert if that is lost."""
        return await asyncio.wrap_future(self._disk.submit(self._load, rig))

    async def save_choice(self, file_name: str) -> None:
        """Raises InputError if it is not on the disk."""
        await asyncio.wrap_future(self._disk.submit(save_choice, self._folder, file_name))

    def change_rig(self, rig: Rig, learned_of_old: Learned | None) -> None:
        self._disk.submit(self._save, self._rig, learned_of_old)
        self._rig = rig

    async def finish(self, learned: Learned | None, engaged: bool) -> None:
        """After a clean stop only. Even that is worth an alert at the next start if the wings were engaged."""
        self._disk.submit(self._save, self._rig, learned)
        await asyncio.wrap_future(self._disk.submit(self._write_mark, True if engaged else None))

    def _read_mark(self) -> None:
        with suppress(OSError):
            engaged = self._mark.read_bytes() == _ENGAGED
            message = Message("daemon.restarted_engaged" if engaged else "daemon.restarted")
            priority = Priority.ALARM if engaged else Priority.WARNING
            self.events.append(Condition("restarted", priority, message, once=True))

    def _write_mark(self, engaged: bool | None) -> None:
        with suppress(OSError, InputError):
            if engaged is None:
                self._mark.unlink()
            else:
                write_atomically(self._mark, _ENGAGED if engaged else _STANDBY)

    def _load(self, rig: Rig | None) -> tuple[Learned | None, list[Condition]]:
        try:
            return load_learned(self._folder, rig) if rig else None, []
        except (InputError, OSError) as error:
            _log.warning("%s", error)
            return None, [Condition("learned", Priority.WARNING, Message("daemon.learned_lost"), once=True)]

    def _save(self, rig: Rig | None, learned: Learned | None) -> None:
        # A folder that has gone is a disk that was pulled, and is not made again on whatever lies beneath.
        if rig and learned and (rig, learned) != self._saved:
            try:
                self._folder.stat()
                save_learned(self._folder, rig, learned)
                self._saved = rig, learned
            except (InputError, OSError) as error:
                _log.warning("What was learned is not saved yet: %s", error)
