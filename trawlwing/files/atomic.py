"""Saving a file so that a crash or a full disk leaves the old one or the new one, and never a part."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from trawlwing.errors import InputError
from trawlwing.system.disk import replace, sync


def write_atomically(path: Path, data: bytes | str | Iterable[bytes], *, overwrite: bool = True) -> None:
    """Write, sync, rename. Text is saved as UTF-8. Any failure is an InputError that names the file."""
    content = [data.encode()] if isinstance(data, str) else [data] if isinstance(data, bytes) else data
    try:
        if not overwrite and path.exists():
            raise InputError(f"{path} already exists. Choose another name, or remove it first")
        if path.exists() and not path.is_file():
            with path.open("wb") as file:  # a pipe or a device must not be renamed over
                file.writelines(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from error


def draft_beside(path: Path) -> Path:
    """An unused name on the same disk, from which a rename is atomic."""
    return path.with_name(f".{secrets.token_hex(8)}.draft")


def _replace(path: Path, content: Iterable[bytes]) -> None:
    draft = draft_beside(path)
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.writelines(content)
            file.flush()
            os.fsync(file.fileno())
        replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)
