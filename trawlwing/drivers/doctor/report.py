"""The survey as tables for a terminal, and as JSON."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from trawlwing.catalogue import render
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.drivers.doctor.abilities import INPUTS, missing_inputs, modes, monitors
from trawlwing.drivers.doctor.findings import boat_findings, port_findings
from trawlwing.drivers.doctor.survey import Port, carried_by, working_on
from trawlwing.drivers.links.address import Kind
from trawlwing.units import KNOT_M_S, TONNE_N

if TYPE_CHECKING:
    from trawlwing.drivers.modbus.probe import MapValue

_UNITS = {
    "_m3_s": (1e-3 / 3600, "{:.1f} l/h"),
    "_w": (1e3, "{:.0f} kW"),
    "_rpm": (1.0, "{:.0f} rpm"),
    "_share": (0.01, "{:.0f} %"),
    "_c": (1.0, "{:.1f} °C"),
    "_deg": (1.0, "{:.2f}°"),
    "_m_s": (KNOT_M_S, "{:.1f} kn"),
    "_m": (1.0, "{:.1f} m"),
    "_n": (TONNE_N, "{:.2f} t"),
    "_s": (1.0, "{:.1f} s"),
}
_STYLES = {"yes": "green", "advice only": "yellow", "not checked": "yellow", "no": "red"}


def as_json(ports: Sequence[Port], unset: Set[str] = frozenset()) -> dict[str, Any]:
    carried, working = carried_by(ports), working_on(ports)
    return {
        "ports": [
            {
                "port": port.config.port,
                "opened": port.opened,
                "baud": port.config.baud if _has_speed(port) else None,
                "serial_format": port.config.serial_format if _has_speed(port) else None,
                **asdict(port.health),
                **({"modbus": [_map_json(one) for one in port.map_values]} if port.config.modbus else {}),
                "findings": port_findings(port, ports),
            }
            for port in ports
        ],
        "missing": missing_inputs(carried),
        "modes": [asdict(ability) for ability in modes(carried, working, unset)],
        "monitors": [asdict(ability) for ability in monitors(carried, working, unset)],
        "findings": list(boat_findings(ports)),
    }


def sentence_table(ports: Sequence[Port]) -> Table:
    numbers = (Column(title, justify="right", no_wrap=True) for title in ("Count", "Per s", "Age, s"))
    table = _table(Column("Port", overflow="fold"), Column("Baud", no_wrap=True), "Sentence", *numbers)
    for port in ports:
        labels = [Text(port.config.port), Text(_speed(port))]
        for cells, style in list(_sentence_rows(port)) or [([_silence(port)], "yellow")]:
            table.add_row(*labels, *(Text(cell, style) for cell in cells))
            labels = [Text(), Text()]
    return table


def conclusions(ports: Sequence[Port], unset: Set[str] | None = None) -> RenderableType:
    """`unset` is what the configuration lacks, and None where there is no configuration yet."""
    placed = [(port.config.port, note) for port in ports for note in port_findings(port, ports)]
    findings = [note if place in note else f"{place}: {note}" for place, note in placed]
    notes = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for note in (*findings, *boat_findings(ports)):
        notes.add_row("-", Text(note))
    parts: list[RenderableType] = [sentence_table(ports), ""]
    if any(port.map_values for port in ports):
        parts += [_map_table(ports), ""]
    parts += [_input_table(ports), "", _ability_table(ports, unset or frozenset())]
    if unset is None:
        parts.append(Text("Moving wings also needs a rig file, and the last three features a vessel file.", "dim"))
    if Quantity.WING_DRIVE_STATE in carried_by(ports):
        parts.append(Text("Doctor moves nothing, so only trawlwing wing-test shows that the wings obey.", "dim"))
    if notes.rows:
        parts += ["", Text("To look into", "bold"), notes]
    return Group(*parts)


def _map_json(one: "MapValue") -> dict[str, Any]:
    problem = one.problem and render(one.problem)
    return {"name": one.name, **one.cell._asdict(), "value": one.value, "registers": one.words, "problem": problem}


def _map_table(ports: Sequence[Port]) -> Table:
    table = _table("Link", Column("Modbus entry", overflow="fold"), "Unit", "Address", "Registers", "Value")
    for port in ports:
        for one in port.map_values:
            shown = _value(one.quantity, one.value) if one.quantity else "set" if one.value else "clear"
            cells = [port.name, one.name, str(one.cell.unit), f"{one.cell.table} {one.cell.address}"]
            cells.append(" ".join(f"{word:04X}" for word in one.words))
            table.add_row(*map(Text, cells), Text("not read", "red") if one.problem else Text(shown))
    return table


def _sentence_rows(port: Port) -> Iterator[tuple[list[str], str]]:
    if answered := sum(bool(one.words) for one in port.map_values):
        yield ["Modbus", str(answered)], ""
    unused = [name for name, heard in port.health.sentences.items() if not heard.used]
    for name, heard in port.health.sentences.items():
        if heard.used:
            rate = "" if heard.rate_hz is None or heard.rate_hz > 1e4 else f"{heard.rate_hz:.1f}"
            yield [name, str(heard.count), rate, f"{heard.age_s:.0f}"], ""
    if unused:
        yield [f"not used: {' '.join(unused)}", str(sum(port.health.sentences[name].count for name in unused))], "dim"
    for reason, count in port.health.refusals.items():
        yield [f"error: {reason}", str(count)], "red"


def _input_table(ports: Sequence[Port]) -> Table:
    table = _table("Input", "Last value", Column("Source", overflow="fold"))
    carried = carried_by(ports)
    for name, quantities in INPUTS.items():
        chosen = [one for port in ports for one in port.health.sources if one.quantity in quantities and one.chosen]
        chosen.sort(key=lambda source: list(Quantity).index(source.quantity))
        if chosen:
            names = ", ".join(dict.fromkeys(source.source for source in chosen))
            table.add_row(name, Text(", ".join(_value(one.quantity, one.value) for one in chosen)), Text(names))
        elif quantities & carried:
            read = [one for port in ports for one in port.map_values if one.quantity in quantities]
            shown = ", ".join(_value(one.quantity, one.value) for one in read if one.quantity and not one.problem)
            table.add_row(name, shown or ("answers" if quantities & working_on(ports) else "not checked"), "Modbus")
        else:
            table.add_row(name, Text("missing", "red"))
    return table


def _ability_table(ports: Sequence[Port], unset: Set[str]) -> Table:
    table, found = _table("Feature", "Supported", "Missing"), (carried_by(ports), working_on(ports), unset)
    for kind, abilities in (("{} mode", modes(*found)), ("{}", monitors(*found))):
        for one in abilities:
            lacks = ", ".join([*one.missing, *(f"a working {name}" for name in one.unchecked)])
            table.add_row(kind.format(one.name), Text(one.support, _STYLES[one.support]), lacks)
    return table


def _table(*columns: Column | str) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _has_speed(port: Port) -> bool:
    return port.config.address.kind is Kind.SERIAL and port.opened and not port.trying_baud


def _speed(port: Port) -> str:
    if _has_speed(port):
        return f"{port.config.baud} {port.config.serial_format}".removesuffix(" 8N1")
    return f"{port.trying_baud}?" if port.trying_baud else ""


def _silence(port: Port) -> str:
    if not port.listened:
        return "not checked"
    return "cannot open" if port.problem else "noise" if port.noise_bytes else "silent"


def _value(quantity: Quantity, value: float | None) -> str:
    if value is None:
        return "blank"
    if quantity is Quantity.WING_DRIVE_STATE:
        return DriveState(int(value)).name.lower()
    size, layout = next((unit for end, unit in _UNITS.items() if quantity.endswith(end)), (1.0, "{:g}"))
    return layout.format(value / size) + " over ground" * (quantity is Quantity.SPEED_OVER_GROUND_M_S)
