"""The old place of `RawWriter`."""

from trawlwing.drivers.echo.simrad.datagrams import datagram
from trawlwing.drivers.echo.simrad.writer import RawWriter

__all__ = ["RawWriter", "datagram"]
