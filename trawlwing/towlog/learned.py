"""What was learned about each rig, in a small JSON file of its own."""

import hashlib
import json
from pathlib import Path
from typing import Any

from trawlwing.control.estimation.learned import Learned
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically
from trawlwing.files.checking import check
from trawlwing.files.text import read_text

_FORMAT = 1
_NOT_THE_GEAR: dict[str, Any] = {"name": True, "estimated": True, "warp": {"working_load_kg", "length_m"}}


def learned_path(data_dir: Path, rig: Rig) -> Path:
    """Named by the rig's figures: what was learned of one gear must not be laid on another of the same name.

    Defaults are left out, so that a key which a later release adds does not orphan the file.
    """
    figures = rig.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_THE_GEAR)
    digest = hashlib.sha256(json.dumps(figures, sort_keys=True).encode()).hexdigest()
    return data_dir / "learned" / f"{digest[:16]}.json"


def load_learned(data_dir: Path, rig: Rig) -> Learned | None:
    """None if nothing has been learned yet; an InputError if the file is there and cannot be used."""
    path = learned_path(data_dir, rig)
    return _read(path) if path.exists() else None


def save_learned(data_dir: Path, rig: Rig, learned: Learned) -> None:
    """A file that this release cannot read is set aside, never overwritten."""
    path = learned_path(data_dir, rig)
    try:
        load_learned(data_dir, rig)
    except InputError:
        set_aside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {path.parent}: {error.strerror}") from error
    write_atomically(path, learned.model_dump_json(indent=1) + "\n")


def set_aside(path: Path) -> Path:
    number = 1
    while (kept := path.with_suffix(f".{number}.old")).exists():
        number += 1
    try:
        return path.rename(kept)
    except OSError as error:
        raise InputError(f"cannot set {path} aside: {error.strerror}") from error


def _read(path: Path) -> Learned:
    try:
        data = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). Start afresh with: trawlwing learned reset") from None
    if not isinstance(data, dict):
        raise InputError(f"{path} does not hold learned values. Start afresh with: trawlwing learned reset")
    if data.get("format") != _FORMAT:
        raise InputError(f"{path} has format {data.get('format')!r}, and this release reads format {_FORMAT}")
    return check(data, Learned, str(path))
