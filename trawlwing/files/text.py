"""A user's file as text, however their editor or spreadsheet saved it."""

import codecs
import logging
import stat
from pathlib import Path

from trawlwing.errors import InputError
from trawlwing.files.code_pages import LANGUAGES, guess_code_page

_log = logging.getLogger(__name__)

# UTF-32 comes first because its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path, max_bytes: int = 1_000_000) -> str:
    """The text with plain line feeds and no byte-order mark."""
    try:
        status = path.stat()
        if stat.S_ISCHR(status.st_mode):
            raise InputError(f"{path} is a device, not a file")
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            data = file.read(max_bytes + 1) if status.st_size <= max_bytes else None
    except OSError as error:
        raise unreadable(path, error) from None
    if data is None or len(data) > max_bytes:
        raise InputError(f"{path} is larger than the {max_bytes / 1e6:g} MB allowed for this kind of file")
    return decode_text(data, str(path))


def unreadable(path: Path, error: OSError) -> InputError:
    hint = ". Separate folders with / and not \\" if "\\" in path.as_posix() else ""
    return InputError(f"cannot read {path}: {(error.strerror or str(error)).lower()}{hint}")


def decode_text(data: bytes, name: str) -> str:
    """Follows a byte-order mark; without one tries UTF-16, UTF-8, then the likeliest Windows code page."""
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{name} is a workbook, document or archive. Save it as CSV or as plain text")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is damaged at byte {error.start}: it is not valid {encoding.upper()}") from None
        text = _decode_legacy(data, name)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z; a power cut pads it with zeros
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly-Latin text in UTF-16 has a zero in every other byte."""
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 4 or min(even, odd) > len(head) / 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_legacy(data: bytes, name: str) -> str:
    """Nothing in a file names its code page. The guess can spoil only names and comments, and it is announced."""
    lenient = data.decode("utf-8", "replace")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) > 2 * lenient.count("\ufffd"):
        _log.warning("%s is UTF-8 with some stray bytes, which were read as unknown characters.", name)
        return lenient
    encoding = guess_code_page(data)
    language = LANGUAGES[encoding]
    if b"\0" not in data:
        _log.warning("%s is not UTF-8, and was read as %s text. If names look wrong, save it as UTF-8.", name, language)
    return data.decode(encoding, "replace")
