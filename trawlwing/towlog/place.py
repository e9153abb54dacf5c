"""Where the log is kept when nobody has said."""

import os
from pathlib import Path

from trawlwing.system.disk import user_data_folder


def default_data_dir() -> Path:
    """systemd's state directory under a service, and the user's own data folder otherwise."""
    if state := os.environ.get("STATE_DIRECTORY"):
        return Path(state.split(os.pathsep)[0])
    return user_data_folder()
