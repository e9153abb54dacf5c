"""From what the system says went wrong to which port, why, and what to do."""

import errno
import socket

from trawlwing.control.messages import Message
from trawlwing.drivers.links.address import Kind, parse_address
from trawlwing.system.port_names import com_port
from trawlwing.system.sockets import reason

_SERIAL = {
    errno.ENOENT: "link.missing",
    errno.ENODEV: "link.missing",
    errno.ENXIO: "link.missing",
    errno.EIO: "link.missing",
    errno.ECONNRESET: "link.missing",
    errno.EACCES: "link.denied",
    errno.EPERM: "link.denied",
    errno.EBUSY: "link.held",
    errno.EAGAIN: "link.held",
    errno.ENOTTY: "link.not_serial",
    errno.EISDIR: "link.not_serial",
    errno.EINVAL: "link.bad_settings",
}
_COM = _SERIAL | {errno.EBUSY: "link.com_held", errno.ENOTTY: "link.not_com"}  # whose remedies differ
_NETWORK = {
    errno.ECONNREFUSED: "link.refused",
    errno.ECONNRESET: "link.closed",
    errno.ECONNABORTED: "link.closed",
    errno.EPIPE: "link.closed",
    errno.ETIMEDOUT: "link.unreachable",
    errno.EHOSTUNREACH: "link.unreachable",
    errno.ENETUNREACH: "link.unreachable",
    errno.EADDRINUSE: "link.address_held",
    errno.EADDRNOTAVAIL: "link.not_our_address",
    errno.ENODEV: "link.no_interface",
    errno.EACCES: "link.low_port",
    errno.EPROTO: "link.not_modbus_tcp",
}


def explain(error: OSError, link: str, port: str) -> Message:
    values = {"link": link, "port": port}
    if isinstance(error, socket.gaierror):
        return Message("link.unknown_host", values)
    number = errno.ETIMEDOUT if isinstance(error, TimeoutError) else error.errno
    serial_keys = _COM if com_port(port) else _SERIAL
    key = (serial_keys if parse_address(port).kind is Kind.SERIAL else _NETWORK).get(number or 0)
    if key is None:
        return Message("link.failed", values | {"reason": reason(number) if number else str(error)})
    return Message(key, values)
