"""The `[mqtt]` table of the configuration, and the topics that follow from the vessel's name."""

import re
import ssl
import unicodedata
from typing import Self

from pydantic import Field, field_validator, model_validator

from trawlwing.daemon.paths import PathKey
from trawlwing.errors import InputError
from trawlwing.files.text import read_text
from trawlwing.schema import Section
from trawlwing.system.tls import trusting

_MAX_PASSWORD_BYTES = 4096


class MqttConfig(Section):
    host: str
    port: int | None = Field(default=None, ge=1, le=65535)
    username: str | None = Field(default=None, max_length=200)
    password: str | None = Field(default=None, max_length=_MAX_PASSWORD_BYTES, repr=False)
    password_file: PathKey | None = None
    tls: bool = False
    ca_file: PathKey | None = None
    cert_file: PathKey | None = None
    key_file: PathKey | None = None
    state_interval_s: float = Field(default=1.0, ge=0.1, le=3600)
    timeout_s: int = Field(default=20, ge=1, le=300)
    orders: bool = False
    order_age_s: float = Field(default=10.0, ge=1, le=60)

    @field_validator("host")
    @classmethod
    def _check_host(cls, host: str) -> str:
        if not re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*", host):
            raise ValueError('give a bare name or address, such as "127.0.0.1"; port and tls have keys of their own')
        return host

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.password is not None and self.password_file:
            raise ValueError("give password or password_file, not both")
        if (self.password is not None or self.password_file) and not self.username:
            raise ValueError('a password needs a user: add username = "..."')
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("ca_file and cert_file have no effect without TLS: add tls = true")
        if self.key_file and not self.cert_file:
            raise ValueError('a key needs its certificate: add cert_file = "..."')
        if self.orders and self.order_age_s < 2 * self.state_interval_s:
            raise ValueError("an order quotes a recent state, so make order_age_s at least twice state_interval_s")
        return self

    @property
    def broker_port(self) -> int:
        return self.port or (8883 if self.tls else 1883)

    def read_password(self) -> str | None:
        if self.password_file is None:
            return self.password
        try:
            return read_text(self.password_file, _MAX_PASSWORD_BYTES).rstrip("\r\n")
        except InputError as error:
            raise InputError(f"mqtt.password_file: {error}") from None

    def tls_context(self) -> ssl.SSLContext | None:
        """The broker's certificate and name are always checked."""
        if not self.tls:
            return None
        key, file = "ca_file", self.ca_file
        try:
            context = trusting(self.ca_file)
            if self.cert_file:
                key, file = "cert_file", self.cert_file
                # Without a password of our own, OpenSSL would wait for one at the terminal.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
        except OSError as error:
            raise InputError(
                f"mqtt.{key}: cannot use {file}: {error.strerror}. Give readable PEM files with no passphrase"
            ) from None
        return context


def topic_level(vessel_name: str) -> str:
    """Letters and digits of any script, so that no name can hold a separator or a wildcard."""
    return "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", vessel_name).lower()))
