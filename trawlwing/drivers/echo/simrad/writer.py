"""Records pings as a sounder would, so that the simulator's echogram reaches the daemon as real bytes."""

from pathlib import Path
from typing import Literal

from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.simrad import ek60_writer, ek80_writer

RawFormat = Literal["ek60", "ek80"]

_ENCODERS = {
    "ek60": (ek60_writer.configuration_datagram, ek60_writer.ping_datagram),
    "ek80": (ek80_writer.configuration_datagram, ek80_writer.ping_datagram),
}


class RawWriter:
    """Starts a new file in the folder every so many pings, and removes all but the newest few of its own."""

    def __init__(
        self, folder: Path, pings_per_file: int = 600, keep_files: int = 3, raw_format: RawFormat = "ek60"
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._pings_per_file, self._keep_files = folder, pings_per_file, keep_files
        self._files = sorted(folder.glob(f"simulated-{'[0-9]' * 8}.raw"))
        self._pings = 0
        self._configuration, self._ping = _ENCODERS[raw_format]

    def write(self, ping: Ping) -> None:
        data = self._ping(ping)
        if self._pings % self._pings_per_file == 0:
            self._start_file()
            data = self._configuration(ping) + data
        with self._files[-1].open("ab") as file:
            file.write(data)
        self._pings += 1

    def _start_file(self) -> None:
        number = int(self._files[-1].stem[-8:]) + 1 if self._files else 1
        self._files.append(self._folder / f"simulated-{number:08}.raw")
        while len(self._files) > self._keep_files:
            self._files.pop(0).unlink(missing_ok=True)
