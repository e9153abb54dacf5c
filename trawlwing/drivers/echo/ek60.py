"""The old place of `Datagrams`."""

from trawlwing.drivers.echo.simrad.datagrams import Datagrams

__all__ = ["Datagrams"]
