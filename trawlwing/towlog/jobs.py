"""Exports for the web server, made by another process at low priority so that they cannot delay a tick."""

import asyncio
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from trawlwing.catalogue import DepthUnit, Language
from trawlwing.errors import InputError
from trawlwing.system.processes import start_in_background


class Format(NamedTuple):
    suffix: str
    content_type: str


FORMATS = {
    "csv": Format(".csv", "text/csv; charset=utf-8"),
    "json": Format(".json", "application/json"),
    "gpx": Format(".gpx", "application/gpx+xml"),
    "geojson": Format(".geojson", "application/geo+json"),
    "nmea": Format(".nmea", "text/plain; charset=iso-8859-1"),
    "log": Format(".log", "text/plain; charset=iso-8859-1"),  # raw lines, each after its time
    "html": Format(".html", "text/html; charset=utf-8"),
}
MAX_JOBS = 2
_CHUNK_BYTES = 65_536


class Exporter:
    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._turns = asyncio.Semaphore(MAX_JOBS)

    async def stream(
        self, tow: int | Literal["all"], form: str, language: Language = "en", depth_unit: DepthUnit = "m"
    ) -> AsyncGenerator[bytes, None]:
        """The file in pieces. A refusal is an InputError before the first; closing the generator ends the process."""
        if form not in FORMATS:
            raise InputError(f"there is no format {form!r}. Choose from {', '.join(FORMATS)}")
        verb = ["export", f"--format={form}"]
        if form == "html":
            verb = ["report", f"--language={language}", f"--depth-unit={depth_unit}"]
        arguments = ["tows", *verb, f"--data-dir={self._data_dir}", "--output=-", "--", str(tow)]
        async with self._turns:
            process = await start_in_background(sys.executable, "-P", "-m", "trawlwing", *arguments)
            assert process.stdout is not None
            try:
                while chunk := await process.stdout.read(_CHUNK_BYTES):
                    yield chunk
                complaint = (await process.communicate())[1].decode(errors="replace").strip()
            finally:
                if process.returncode is None:
                    with suppress(ProcessLookupError):
                        process.kill()
                    await process.communicate()
        if process.returncode:
            raise InputError(complaint.rpartition("\n")[2].removeprefix("trawlwing: ") or "the export was stopped")
