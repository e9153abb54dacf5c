"""A boat's several rigs: reading them, and the note in the data folder that says which one is on the warps."""

from collections.abc import Sequence
from pathlib import Path

from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically
from trawlwing.files.text import read_text
from trawlwing.files.toml import load_toml

_NOTE = "chosen-rig"  # holds the rig file's name, which outlasts a change of its figures or a move of its folder


def load_rigs(files: Sequence[Path]) -> dict[str, Rig]:
    """By file name. Each has a name of its own, by which the skipper and the log know it."""
    from trawlwing.towlog.learned import learned_path  # slow to import, and most boats have one rig

    try:
        rigs = {file: load_toml(file, Rig) for file in files}
    except InputError as error:
        raise InputError(f"rigs: {error}") from None
    first_with: dict[Path, Path] = {}
    for file, rig in rigs.items():
        if (twin := first_with.setdefault(learned_path(Path(), rig), file)) != file:
            raise InputError(
                f"rigs: {twin.name} and {file.name} have the same figures, so what is learned of one would be laid on "
                "the other. State a figure in which they differ, however little, or list only one"
            )
    names = [rig.name for rig in rigs.values()]
    return {
        file.name: rig if rig.name and names.count(rig.name) == 1 else rig.model_copy(update={"name": file.stem[:80]})
        for file, rig in rigs.items()
    }


def saved_choice(data_dir: Path) -> str | None:
    """None if no rig was ever chosen. A note that cannot be read gives a name that no file has."""
    try:
        (data_dir / _NOTE).stat()
    except OSError:
        return None
    try:
        return read_text(data_dir / _NOTE).strip()
    except (InputError, OSError):
        return ""


def save_choice(data_dir: Path, file_name: str) -> None:
    write_atomically(data_dir / _NOTE, f"{file_name}\n")
