"""The right link for a configuration."""

from collections.abc import Callable

from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.links.base import Clock, Link, OnLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.datagrams import DatagramLink
from trawlwing.drivers.links.echogram import EchogramLink
from trawlwing.drivers.links.streams import ListenerLink, StreamLink


def make_link(
    name: str, config: LinkConfig, clock: Clock, on_line: OnLine, on_ping: Callable[[Ping], None] = lambda ping: None
) -> Link:
    """Nothing is opened until the link is run."""
    if config.modbus:
        from trawlwing.drivers.modbus.link import ModbusLink  # pymodbus is slow to import, and most boats lack it

        return ModbusLink(name, config, config.modbus, clock, on_line)
    match config.address.kind:
        case Kind.EK60:
            return EchogramLink(name, config, clock, on_line, on_ping)
        case Kind.SIGNAL_K:
            from trawlwing.drivers.links.signalk import SignalKLink  # it brings aiohttp

            return SignalKLink(name, config, clock, on_line)
        case Kind.TCP_LISTEN:
            return ListenerLink(name, config, clock, on_line)
        case Kind.UDP | Kind.UDP_SEND:
            return DatagramLink(name, config, clock, on_line)
        case _:
            return StreamLink(name, config, clock, on_line)
