"""The simulator's folder: the daemon's configuration, and the rig and vessel files that go with it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically
from trawlwing.files.toml_writer import format_toml
from trawlwing.simulator.trawler import Trawler

CONFIG = "config.toml"
_RIG, _VESSEL = "rig.toml", "vessel.toml"
_MARK = "Written by `trawlwing simulate`, and again at its next start: keep your own changes in a copy."


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """One simulator to a folder, and never over a file that is somebody's own."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in (folder / name for name in (CONFIG, _RIG, _VESSEL)):
            if path.exists() and _MARK.encode() not in path.read_bytes():
                raise InputError(f"{path} was not written by the simulator. Choose another folder with --dir.")
        lock = FileLock(folder / ".lock")
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another simulator is using {folder}. Stop it, or choose another with --dir.") from None
    except OSError as error:
        raise InputError(f"cannot use the folder {folder}: {error.strerror}. Choose another with --dir.") from None
    try:
        (folder / CONFIG).unlink(missing_ok=True)  # its presence tells others that the ports are open
        yield
    finally:
        lock.release()


def write_files(folder: Path, trawler: Trawler, links: Mapping[str, Any], speed: float, control_port: int) -> None:
    for name, model in ((_RIG, trawler.scenario.rig), (_VESSEL, trawler.vessel)):
        write_atomically(folder / name, format_toml(model.model_dump(mode="json", exclude_defaults=True), {"": _MARK}))
    tables = {
        "name": trawler.vessel.name or "Simulated trawler",
        "rig": _RIG,
        "vessel": _VESSEL,
        "data_dir": "data",
        "bench": {"clock_speed": speed, "simulator": f"127.0.0.1:{control_port}"},
        "links": links,
    }
    comments = {
        "": _MARK,
        "rig": "The gear as its owner describes it. The simulated gear differs, as the scenario's [truth] says.",
        "bench": "Only for the bench: the daemon's clock keeps pace with the simulator's.",
    }
    write_atomically(folder / CONFIG, format_toml(tables, comments))
