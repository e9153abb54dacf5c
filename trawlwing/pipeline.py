"""The core's former name, until its last importers have moved."""

from trawlwing.core import Core as Pipeline
from trawlwing.core import Setup, Tick

__all__ = ["Pipeline", "Setup", "Tick"]
