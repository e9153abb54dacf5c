"""A commented configuration for the ports that were surveyed."""

from collections.abc import Collection, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from trawlwing.control.readings import Quantity
from trawlwing.drivers.doctor.abilities import INPUTS
from trawlwing.drivers.doctor.findings import boat_findings, port_findings
from trawlwing.drivers.doctor.survey import Port
from trawlwing.drivers.links.address import Kind
from trawlwing.files.toml_writer import format_toml

_STABLE_NAMES = Path("/dev/serial/by-id")
_WIDTH = 110
# A link is named after the first of these that it carries.
_ROLES = {
    "wing": INPUTS["wing drive"],
    "sonde": {Quantity.SONDE_DEPTH_M, Quantity.SENSOR_DEPTH_M},
    "winches": INPUTS["warp length"] | INPUTS["warp tension"] | {Quantity.WINCH_LENGTH_M, Quantity.WINCH_TENSION_N},
    "gps": INPUTS["position"],
    "sounder": INPUTS["seabed depth"],
    "sonar": INPUTS["school depth"],
    "log": {Quantity.SPEED_THROUGH_WATER_M_S},
    "motion": INPUTS["roll"],
    "wind": {Quantity.WIND_SPEED_RELATIVE_M_S, Quantity.WIND_SPEED_TRUE_M_S},
    "engine": {Quantity.ENGINE_SPEED_RPM, Quantity.SHAFT_SPEED_RPM},
    "compass": {Quantity.HEADING_DEG},
}
_HEAD = """Trawlwing's configuration, started by `trawlwing doctor`. Paths are relative to this file.
Run it with `trawlwing run --config FILE`, and check it again with `trawlwing doctor --config FILE`.
"""
_NO_RIG = """Without a rig file Trawlwing shows and logs the tow, and gives rougher advice. The seabed alert and wing
control need one. Describe the gear with `trawlwing rig --write rig.toml`, then take the # off the next line.
rig = "rig.toml"
"""
_NO_VESSEL = """The door, power and stability monitors need a vessel file.
vessel = "vessel.toml"
"""


def starting_config(ports: Sequence[Port], rig: Path | None = None) -> str:
    """Ports that could not be opened are left out. Silent ones stay, since a net sonde says nothing on deck."""
    links: dict[str, dict[str, Any]] = {}
    notes = [fill(note, _WIDTH) + "\n" for note in boat_findings(ports)]
    notes += [f"Left out, since it could not be opened: {port.config.port}\n" for port in ports if not port.opened]
    comments = {"": "\n".join([_HEAD, *notes, *([] if rig else [_NO_RIG]), _NO_VESSEL])}
    for port in (port for port in ports if port.opened):
        name = _name(port, links)
        is_drive = Quantity.WING_DRIVE_STATE in port.quantities and port.config.address.kind is not Kind.UDP
        is_drive = is_drive and not any(link["wing_drive"] for link in links.values())
        links[name] = _settings(port) | {"wing_drive": is_drive or None}
        comments |= _comments(port, f"links.{name}", port_findings(port, ports))
    return format_toml({"version": 1, "rig": rig and str(rig), "links": links}, comments)


def _name(port: Port, taken: Collection[str]) -> str:
    role = next((role for role, quantities in _ROLES.items() if quantities & port.quantities), port.name)
    role = {Kind.EK60: "echogram", Kind.SIGNAL_K: "signalk"}.get(port.config.address.kind, role)
    role = "nmea2000" if any(name.startswith("PGN") for name in port.health.sentences) else role
    names = (role, *(f"{role}{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def _settings(port: Port) -> dict[str, Any]:
    config = port.config
    if config.address.kind is not Kind.SERIAL:
        return {"port": config.port, "interface": config.interface, "token_file": config.token_file}
    serial_format = None if config.serial_format == "8N1" else config.serial_format
    return {"port": stable_name(config.port), "baud": config.baud, "serial_format": serial_format}


def _comments(port: Port, table: str, findings: list[str]) -> dict[str, str]:
    used = ", ".join(name for name, sentence in port.health.sentences.items() if sentence.used)
    lines = [f"Heard: {used}."] * bool(used) + findings
    return {
        table: "\n".join(fill(line, _WIDTH) for line in lines),
        f"{table}.baud": "A guess, since the speed was not found." if port.trying_baud else "",
        f"{table}.wing_drive": "Commands go to this link. Prove it on deck with `trawlwing wing-test --config FILE`.",
    }


def stable_name(path: str, folder: Path = _STABLE_NAMES) -> str:
    """ttyUSB numbers change with the order in which adapters are found. A name that the user made is kept."""
    if not folder.is_dir() or Path(path).is_symlink():
        return path
    return next((str(name) for name in sorted(folder.iterdir()) if name.resolve() == Path(path)), path)
