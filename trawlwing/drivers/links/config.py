"""A `[links.NAME]` table of the configuration."""

import os
import re
import ssl
from collections.abc import Mapping
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.links.address import Address, Kind, parse_address
from trawlwing.drivers.modbus.config import ModbusConfig
from trawlwing.errors import InputError
from trawlwing.files.text import read_text
from trawlwing.system.port_names import com_port
from trawlwing.system.tls import trusting

_MAX_TOKEN_BYTES = 4096
_FileName = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]+$")]


class LinkConfig(Dialect):
    """How to reach a port, on top of how to read what it says."""

    port: str = Field(max_length=1000)
    baud: int = Field(default=4800, ge=300, le=4_000_000)
    serial_format: Annotated[str, StringConstraints(to_upper=True)] = "8N1"
    reconnect_after_s: float = Field(default=10.0, ge=0.1, le=3600)  # of silence, on a tcp:// port
    interface: str | None = None  # this PC's address on the network that carries a multicast group
    wing_drive: bool = False
    output: bool = False
    token: str | None = Field(default=None, max_length=_MAX_TOKEN_BYTES, repr=False)  # for a Signal K server
    token_file: _FileName | None = None
    ca_file: _FileName | None = None
    modbus: ModbusConfig | None = None
    echo: EchoSettings | None = None

    @field_validator("port")
    @classmethod
    def _check_port(cls, port: str) -> str:
        parse_address(port)
        return port.strip()

    @field_validator("serial_format")
    @classmethod
    def _check_format(cls, text: str) -> str:
        if len(text) != 3 or text[0] not in "78" or text[1] not in "NEO" or text[2] not in "12":
            raise ValueError('write data bits (7 or 8), parity (N, E or O) and stop bits (1 or 2), such as "8N1"')
        return text

    @field_validator("interface")
    @classmethod
    def _check_interface(cls, interface: str | None) -> str | None:
        try:
            return None if interface is None else str(IPv4Address(interface.strip()))
        except ValueError:
            raise ValueError('give this PC\'s own address on that network, such as "192.168.1.5"') from None

    @model_validator(mode="after")
    def _check_roles(self) -> Self:
        if self.interface and not self.address.is_group:
            raise ValueError("interface is for a multicast group, such as udp://239.192.0.4:60004: remove it")
        if (self.wing_drive or self.output) and self.address.kind in (Kind.UDP, Kind.EK60):
            raise ValueError(f"{self.port} only listens: put wing_drive or output on a serial, TCP or udp-send:// link")
        if self.echo and self.address.kind is not Kind.EK60:
            raise ValueError('an echo table needs port = "ek80:FOLDER"')
        if self.modbus:
            self._check_bus(self.modbus)
        self._check_server()
        return self

    def _check_server(self) -> None:
        if self.address.kind is not Kind.SIGNAL_K and (self.token or self.token_file):
            raise ValueError('a token is for a Signal K server, as in port = "ws://192.168.1.20:3000"')
        if self.address.kind is Kind.SIGNAL_K and self.wing_drive:
            raise ValueError("wings cannot be driven through Signal K: put wing_drive on the drive's own link")
        if self.token and self.token_file:
            raise ValueError("give token or token_file, not both")
        if self.ca_file and not self.port.lower().startswith("wss:"):
            raise ValueError("ca_file has no effect without TLS: start the port with wss://")

    def _check_bus(self, modbus: ModbusConfig) -> None:
        if self.address.kind not in (Kind.SERIAL, Kind.TCP):
            raise ValueError("Modbus needs a serial or tcp:// port")
        modbus.framing_on(is_serial=self.address.kind is Kind.SERIAL)
        if self.output:
            raise ValueError("a Modbus bus cannot carry NMEA: put output = true on another link")
        if self.wing_drive != bool(modbus.wings):
            raise ValueError("on Modbus, wing_drive = true goes with port_wing and starboard_wing: give all, or none")

    @property
    def address(self) -> Address:
        return parse_address(self.port)

    def dialect(self) -> Dialect:
        return Dialect(**{key: getattr(self, key) for key in Dialect.model_fields})

    def read_token(self) -> str | None:
        try:
            token = read_text(Path(self.token_file), _MAX_TOKEN_BYTES) if self.token_file else self.token
        except InputError as error:
            raise InputError(f"token_file: {error}") from None
        if token is not None and not re.fullmatch(r"\s*[!-~]+\s*", token):
            raise InputError(f"{'token_file' if self.token_file else 'token'}: give the token alone, as one word")
        return token and token.strip()

    def tls_context(self) -> ssl.SSLContext | None:
        """None where the system's own authorities will do."""
        try:
            return trusting(Path(self.ca_file)) if self.ca_file else None
        except OSError as error:
            raise InputError(f"ca_file: cannot use {self.ca_file}: {error.strerror}. Give a PEM file") from None

    def relative_to(self, folder: Path) -> Self:
        """The same link, with its relative paths taken from this folder."""
        kind, place, _ = self.address
        if kind is Kind.SERIAL and com_port(place):
            return self.model_copy(update={"port": place})
        if kind not in (Kind.SERIAL, Kind.EK60):
            files = {key: name.replace("\\", "/") for key in ("token_file", "ca_file") if (name := getattr(self, key))}
            return self.model_copy(update={key: str(folder / Path(name).expanduser()) for key, name in files.items()})
        prefix = f"{self.port.partition(':')[0]}:" if kind is Kind.EK60 else ""
        return self.model_copy(update={"port": f"{prefix}{folder / Path(place).expanduser()}"})


def port_identity(link: LinkConfig) -> Address:
    """The same for two names of one serial port."""
    address = link.address
    is_path = address.kind is Kind.SERIAL and not com_port(address.place)
    return address._replace(place=os.path.realpath(address.place)) if is_path else address


def check_links(links: Mapping[str, LinkConfig]) -> None:
    """Each port has one owner, and the wings have one drive."""
    owners: dict[Address, str] = {}
    for name, link in links.items():
        address = port_identity(link)
        if address.kind is not Kind.EK60 and owners.setdefault(address, name) != name:
            raise ValueError(f"links {owners[address]} and {name} both use {link.port}: make them one link")
    drives = [name for name, link in links.items() if link.wing_drive]
    if len(drives) > 1:
        raise ValueError(f"links {' and '.join(drives)} have wing_drive = true: only one may")
