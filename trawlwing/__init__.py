"""Depth control, advice and tow logging for midwater trawlers.

The names in `__all__` are the whole public API. Every module below this one is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.api import angle_for_depth_deg, load_rig, reachable_band_m, settled_depth_m
    from trawlwing.control.rig import Rig
    from trawlwing.lockstep import Lockstep
    from trawlwing.towlog.public import Logbook, open_logbook

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "Lockstep",
    "Logbook",
    "Rig",
    "angle_for_depth_deg",
    "load_rig",
    "open_logbook",
    "reachable_band_m",
    "settled_depth_m",
]
_HOMES = {"Lockstep": "lockstep", "Logbook": "towlog.public", "open_logbook": "towlog.public"}  # the rest are in api


def __getattr__(name: str) -> object:
    """Imported on first use, so that a command does not pay for what it does not need."""
    if name not in __all__:
        raise AttributeError(f"module 'trawlwing' has no attribute {name!r}")
    return getattr(import_module(f"trawlwing.{_HOMES.get(name, 'api')}"), name)
