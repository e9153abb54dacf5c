"""The daemon's configuration file."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import Field, field_validator, model_validator

from trawlwing.control.rig import Rig
from trawlwing.control.settings import ControlSettings
from trawlwing.daemon.mqtt.config import MqttConfig, topic_level
from trawlwing.daemon.paths import PathKey, Table, anchored
from trawlwing.daemon.rigs import load_rigs, saved_choice
from trawlwing.daemon.web.config import WebConfig
from trawlwing.drivers.links.config import LinkConfig, check_links
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.files.toml import load_toml, read_toml
from trawlwing.monitors.vessel import Vessel
from trawlwing.schema import Section
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.place import default_data_dir

if TYPE_CHECKING:
    from trawlwing.core import Setup

FORMAT_VERSION = 1
MOST_LINKS = 64
MOST_RIGS = 12


class BenchConfig(Section):
    clock_speed: float = Field(default=1.0, ge=0.1, le=1000)
    simulator: str | None = None

    @field_validator("simulator")
    @classmethod
    def _check_simulator(cls, address: str) -> str:
        found = re.fullmatch(r"127\.0\.0\.1:([0-9]{1,5})", address)
        if not found or not 0 < int(found[1]) < 65536:
            raise ValueError('give the control port that `trawlwing simulate` prints, such as "127.0.0.1:40123"')
        return address

    @property
    def simulator_address(self) -> tuple[str, int] | None:
        if self.simulator is None:
            return None
        host, _, port = self.simulator.partition(":")
        return host, int(port)


class Config(Section):
    version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: str | None = Field(default=None, min_length=1, max_length=80)
    rig: PathKey | None = None  # once loaded, the one in use
    rigs: tuple[PathKey, ...] = Field(default=(), max_length=MOST_RIGS)
    vessel: PathKey | None = None
    data_dir: PathKey = Field(default_factory=default_data_dir)
    control: ControlSettings = ControlSettings()
    log: LogConfig = LogConfig()
    web: WebConfig = WebConfig()
    mqtt: MqttConfig | None = None
    bench: BenchConfig = BenchConfig()
    links: dict[str, LinkConfig] = Field(default={}, max_length=MOST_LINKS)

    @field_validator("links")
    @classmethod
    def _check_links(cls, links: dict[str, LinkConfig]) -> dict[str, LinkConfig]:
        for name in links:
            if not re.fullmatch(r"[\w.-]{1,40}", name):
                raise ValueError(f"rename the link {name[:50]!r}: use up to 40 letters, digits, '-', '_' and '.'")
        check_links(links)
        return links

    @field_validator("rigs", mode="before")
    @classmethod
    def _check_rigs(cls, files: object) -> object:
        if not isinstance(files, list | tuple):
            raise ValueError('give a list of rig files, such as ["herring.toml", "mackerel.toml"]')
        return files

    @model_validator(mode="after")
    def _check_name(self) -> Self:
        if self.mqtt and not topic_level(self.name or ""):
            raise ValueError(
                'MQTT topics carry the vessel\'s name: add name = "..." at the top, with a letter or digit'
            )
        return self

    def overridden(self, port: int | None, data_dir: Path | None) -> Self:
        """With what the command line says in place of the file."""
        web = self.web if port is None else self.web.model_copy(update={"port": port})
        return self.model_copy(
            update={"web": web, "data_dir": (data_dir or self.data_dir).absolute()}
        ).with_chosen_rig()

    def with_chosen_rig(self) -> Self:
        """So that every command which reads the configuration works with the rig that the skipper picked."""
        if not self.rigs:
            return self
        chosen = saved_choice(self.data_dir)
        return self.model_copy(update={"rig": next((file for file in self.rigs if file.name == chosen), self.rigs[0])})

    def setup(self) -> "Setup":
        """Reads the rig and vessel files. What was learned is left for the caller to add."""
        from trawlwing.core import Setup  # slow to import, and most readers of a configuration need no core

        return Setup(
            rig=load_rigs(self.rigs)[self.rig.name] if self.rig and self.rigs else _load("rig", self.rig, Rig),
            vessel=_load("vessel", self.vessel, Vessel),
            control=self.control,
            links={name: link.dialect() for name, link in self.links.items()},
        )


def load_config(path: Path) -> Config:
    """Every path in it comes back absolute, taken from the file's own folder."""
    tables = read_toml(path)
    if isinstance(version := tables.get("version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: version: the file is of format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Install a newer Trawlwing."
        )
    folder = path.absolute().parent
    config = anchored(check(tables, Config, str(path)), folder)
    links = {name: link.relative_to(folder) for name, link in config.links.items()}
    changes = {"links": links, "mqtt": config.mqtt and anchored(config.mqtt, folder), "rigs": _listed(config, path)}
    return config.model_copy(update=changes).with_chosen_rig()


def load_for_running(file: Path, port: int | None = None, data_dir: Path | None = None) -> "tuple[Config, Setup]":
    """Reads the configuration and every file that it names."""
    config = load_config(file).overridden(port, data_dir)
    if not config.links:
        raise InputError(f'{file}: links: there is nothing to listen to. Add a [links.NAME] table with port = "..."')
    if os.path.isfile(config.data_dir):  # noqa: PTH113 (Path.is_file raises on a closed folder)
        raise InputError(f"the data folder {config.data_dir} is a file. Name a folder as data_dir or --data-dir")
    try:
        setup = config.setup()
        if config.mqtt:
            config.mqtt.read_password()
            config.mqtt.tls_context()
        for link in config.links.values():
            link.read_token()
            link.tls_context()
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return config, setup


def _listed(config: Config, path: Path) -> tuple[Path, ...]:
    """The rigs to choose from. Where both keys are given, `rig` is the first of them."""
    files = [path.absolute().parent / file for file in config.rigs]
    if files and config.rig:
        files = [config.rig, *(file for file in files if file != config.rig)]
    stems = [file.stem.casefold() for file in files]
    if twice := next((file for file in files if stems.count(file.stem.casefold()) > 1), None):
        raise InputError(f"{path}: rigs: two files are called {twice.stem}. List each once, under a name of its own")
    return tuple(files)


def _load(key: str, path: Path | None, model: type[Table]) -> Table | None:
    try:
        return load_toml(path, model) if path else None
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
