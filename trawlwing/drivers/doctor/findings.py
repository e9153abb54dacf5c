"""What a technician should look into, and which key settles it."""

import re
from collections.abc import Iterator, Sequence

from trawlwing.catalogue import render
from trawlwing.control.readings import DriveState, Quantity
from trawlwing.drivers.doctor.abilities import INPUTS, LENGTHS, is_usable
from trawlwing.drivers.doctor.survey import OF_THE_NET, Port, carried_by
from trawlwing.drivers.links.address import Kind
from trawlwing.drivers.makers.registry import sentence_rank
from trawlwing.drivers.nmea import Refusal

_ERROR_SHARE = 0.03
_LEAST_ERRORS = 3
_FROM_UNDER_WATER = re.compile("^..DB[TK]|belowKeel")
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
    if port.map_values:
        return list(dict.fromkeys(_bus(port)))
    return [*_reception(port), *_talker_ii(port), *_choices(port, carried_by(everything)), *_values(port)]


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


def _bus(port: Port) -> Iterator[str]:
    for one in port.map_values:
        if one.problem:
            yield render(one.problem).removeprefix(f"{port.name}: ")
        elif one.value is True:
            yield f"The flag {one.name} is set. If the drive shows otherwise, check its address, bit and inverted."
        elif one.quantity in LENGTHS and not is_usable(one.quantity, one.value):
            yield f"{one.name} is negative. Check its zero_counts and the sign of its scale."
    if port.config.wing_drive and port.opened:
        yield "Nothing was written to the drive. Prove that it obeys, on deck, with trawlwing wing-test."


def _reception(port: Port) -> Iterator[str]:
    health = port.health
    errors = sum(count for reason, count in health.refusals.items() if reason != Refusal.NOT_A_SENTENCE)
    if not port.listened:
        yield (
            "Not checked: its map was not read in time. Allow longer with --seconds."
            if port.config.modbus
            else "Not checked: it speaks only when spoken to, and doctor never transmits on it."
        )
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


def _talker_ii(port: Port) -> Iterator[str]:
    """A Simrad ITI sends the net's depth and position in sentences that a ship's instruments also use."""
    if port.config.talker_ii != "auto":
        return
    heard = {(one.source.partition("@")[0], one.quantity) for one in port.health.sources}
    with_dollar = {"IIDBS", "IIGLL"} & port.health.sentences.keys()
    if ("IIDBS", Quantity.SEABED_DEPTH_M) in heard or ("IIGLL", Quantity.LATITUDE_DEG) in heard:
        yield (
            "$IIDBS is taken for the seabed and $IIGLL for the ship's position, where nothing better is heard. From a"
            ' Simrad ITI they are the net\'s: set talker_ii = "net". Otherwise set talker_ii = "ship".'
        )
    elif any((name, quantity) in heard for name in with_dollar for quantity in OF_THE_NET):
        yield (
            "A Simrad ITI was heard, so $IIDBS is taken for the net's depth and $IIGLL for the net's position. Set"
            ' talker_ii = "net" to have that from the first line, or "ship" if they come from other instruments.'
        )


def _choices(port: Port, carried: frozenset[Quantity]) -> Iterator[str]:
    """What the wire cannot tell us."""
    config = port.config

    def sources(*quantities: Quantity) -> list[str]:
        return sorted({source.source for source in port.health.sources if source.quantity in quantities})

    def best(quantity: Quantity) -> list[str]:
        top = max((sentence_rank(quantity, name) for name in sources(quantity)), default=0)
        return [name for name in sources(quantity) if sentence_rank(quantity, name) == top]

    sondes, depths = best(Quantity.SONDE_DEPTH_M), sources(Quantity.SONDE_DEPTH_M, Quantity.SENSOR_DEPTH_M)
    sounders = best(Quantity.SEABED_DEPTH_M)
    if not config.sonde and (len(sondes) > 1 or (depths and Quantity.SONDE_DEPTH_M not in carried)):
        yield f'Say which of {", ".join(depths)} is on the net\'s mouth, as in sonde = "{depths[0]}".'
    winches = sources(Quantity.WINCH_LENGTH_M, Quantity.WINCH_TENSION_N)
    if winches and not sources(*INPUTS["warp tension"]):
        yield (
            f'The side of {", ".join(winches)} is not known. Name it, as in port_side = ["{winches[0]}"] or'
            " starboard_side, and check the value's unit."
        )
    if len(sounders) > 1:
        yield f'The seabed comes from {" and ".join(sounders)}. To leave one out: ignore = ["{sounders[-1]}"].'
    if sounders and _FROM_UNDER_WATER.search(sounders[0]) and not config.transducer_depth_m:
        yield f"{sounders[0]} counts from under water. Set transducer_depth_m to the depth that it counts from."
    if "PASHR" in port.health.sentences and not config.pashr:
        yield 'Makers differ on the status and the heave in $PASHR. Set pashr = "applanix" or "sbg".'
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
    for source in sources:
        if source.quantity in LENGTHS and source.value is not None and source.value < 0:
            yield (
                f"{source.source} gives a warp length of {source.value:.0f} m. Zero its counter with the doors at the"
                f' gallows or, if this winch is idle, leave it out: ignore = ["{source.source}"].'
            )
    if any(source.quantity is Quantity.WING_DRIVE_STATE and source.value != DriveState.REMOTE for source in sources):
        yield "The wing drive is in local control or in fault, and will not obey until that is cleared."
