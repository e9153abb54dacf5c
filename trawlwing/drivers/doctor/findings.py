"""What a technician should look into, and which key settles it."""

from collections.abc import Iterator, Sequence

from trawlwing.catalogue import render
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.drivers.doctor.abilities import INPUTS
from trawlwing.drivers.doctor.survey import Port, carried_by
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.nmea import Refusal

_ERROR_SHARE = 0.03
_LEAST_ERRORS = 3
_CONTESTED = {
    "net depth": Quantity.SONDE_DEPTH_M,
    "seabed depth": Quantity.SEABED_DEPTH_M,
    "speed through the water": Quantity.SPEED_THROUGH_WATER_M_S,
}
_SILENCE = {
    Kind.SERIAL: "Check that the device is on, that its output is enabled, and that its TX goes to this port's RX.",
    Kind.TCP: "It accepts the connection. Check that its NMEA output is enabled on this port number.",
    Kind.TCP_LISTEN: "Check that the sender is set to connect to this PC's address and this port number.",
    Kind.UDP: "Check the address and port number that the sender uses. Broadcasts are heard only on 0.0.0.0.",
    Kind.SIGNAL_K: "The server answers. Check in its Data Browser that it has live navigation or depth data.",
    Kind.EK60: "Only new pings count: check that the sounder is pinging, and recording .raw files there.",
}


def port_findings(port: Port, everything: Sequence[Port]) -> list[str]:
    return [*_reception(port), *_choices(port, carried_by(everything)), *_values(port)]


def boat_findings(ports: Sequence[Port]) -> Iterator[str]:
    carried = carried_by(ports)
    if Quantity.SPEED_OVER_GROUND_M_S in carried and Quantity.SPEED_THROUGH_WATER_M_S not in carried:
        yield "There is no speed through the water. Speed over ground stands in, and is wrong by the current."
    for name, quantity in _CONTESTED.items():
        rivals = [port for port in ports if quantity in port.quantities]
        ranks = {port.config.priorities.get(quantity, port.config.priority) for port in rivals}
        if len(rivals) > 1 and len(ranks) == 1:
            places = " and ".join(port.config.port for port in rivals)
            yield f"The {name} comes on {places}. Give the link that you trust most priority = 1."


def _reception(port: Port) -> Iterator[str]:
    health = port.health
    errors = sum(count for reason, count in health.refusals.items() if reason != Refusal.NOT_A_SENTENCE)
    if not port.listened:
        yield "Not checked: it speaks only when spoken to, and doctor never transmits."
    elif port.problem:
        yield render(port.problem).removeprefix(f"{port.name}: ")
    elif port.noise_bytes:
        yield (
            "Only noise was heard at the baud rates tried. Listen for longer with --seconds; if it stays so, swap wires"
            " A and B. It may also be a binary protocol, such as Modbus."
        )
    elif not health.lines:
        yield f"Nothing was heard. {_SILENCE[port.config.address.kind]}"
    elif not health.sentences:
        speed = " The baud rate may be wrong." if "\\x" in port.last_line else ""
        yield f"No line is a sentence that Trawlwing knows.{speed} The last was: {port.last_line}"
    elif errors >= _LEAST_ERRORS and errors > _ERROR_SHARE * health.lines:
        yield (
            f"{errors} of {health.lines} lines were damaged. Look for two talkers on one wire, a loose or unscreened"
            " cable, or another program reading the port."
        )
    elif not health.sources:
        yield "Its sentences are sound, but none holds anything that Trawlwing uses."


def _choices(port: Port, carried: frozenset[Quantity]) -> Iterator[str]:
    """What the wire cannot tell us."""
    config = port.config

    def sources(*quantities: Quantity) -> list[str]:
        return sorted({source.source for source in port.health.sources if source.quantity in quantities})

    sondes, depths = sources(Quantity.SONDE_DEPTH_M), sources(Quantity.SONDE_DEPTH_M, Quantity.SENSOR_DEPTH_M)
    if not config.sonde and (len(sondes) > 1 or (depths and Quantity.SONDE_DEPTH_M not in carried)):
        yield f'Say which of {", ".join(depths)} is on the net\'s mouth, as in sonde = "{depths[0]}".'
    winches = sources(Quantity.WINCH_LENGTH_M, Quantity.WINCH_TENSION_N)
    if winches and not sources(*INPUTS["warp tension"]):
        yield (
            f'The side of {", ".join(winches)} is not known. Name it, as in port_side = ["{winches[0]}"] or'
            " starboard_side, and check the value's unit."
        )
    if "IIDBS" in sources(Quantity.SEABED_DEPTH_M) and Quantity.SONDE_DEPTH_M not in carried:
        yield '$IIDBS is taken for the seabed. If it comes from a Simrad ITI it is the net: set talker_ii = "net".'
    if {name[2:] for name in sources(Quantity.SEABED_DEPTH_M)} == {"DBT"} and not config.transducer_depth_m:
        yield "DBT is measured from the transducer. Set transducer_depth_m to its depth below the waterline."
    sends_xdr = any(name.endswith("XDR") for name in port.health.sentences)
    if sends_xdr and not config.xdr and not sources(Quantity.ROLL_DEG):
        yield "XDR values are read by name. To use engine power or fuel, list their names under xdr."


def _values(port: Port) -> Iterator[str]:
    sources = port.health.sources
    for name, quantities in INPUTS.items():
        values = [source.value for source in sources if source.quantity in quantities]
        if values and name != "school depth" and all(value is None for value in values):
            yield f"The {name} is sent, but was blank at the end. Check it again with the device working."
        elif values and name == "warp tension" and not any(values):
            yield "The warp tension is zero. Winches send that when they have no load cells: check it under load."
    if any(source.quantity is Quantity.WING_DRIVE_STATE and source.value != DriveState.REMOTE for source in sources):
        yield "The wing drive is in local control or in fault, and will not obey until that is cleared."
