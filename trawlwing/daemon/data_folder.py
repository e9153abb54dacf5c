"""One daemon to a data folder."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from trawlwing.errors import InputError
from trawlwing.system.disk import folder_lock

_log = logging.getLogger(__name__)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """A folder that cannot be made is no reason to leave the skipper with no display: the log raises that alert."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(folder_lock(folder))
        except BlockingIOError:
            raise InputError(
                f"another Trawlwing daemon is using the data folder {folder}. Stop it, or choose another data_dir"
            ) from None
        except OSError as error:
            _log.warning("Cannot use the data folder %s: %s", folder, error.strerror)
        yield
