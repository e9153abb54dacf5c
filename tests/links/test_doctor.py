import asyncio
import json
import random
import sys
import termios
from itertools import islice
from subprocess import PIPE

import pytest
from rich.console import Console

from tests.decoders.bus import DEPTH, actisense, ikonvert
from tests.decoders.recorded import read_recording
from tests.links.plant import Plant, serving, wing_maps
from tests.links.ports import Adapter, gateway
from tests.waiting import background, until
from trawlwing.control.readings import Quantity
from trawlwing.daemon.config import load_config
from trawlwing.drivers.doctor.abilities import WINGS_IN_RIG, modes
from trawlwing.drivers.doctor.findings import boat_findings, port_findings
from trawlwing.drivers.doctor.report import as_json, conclusions
from trawlwing.drivers.doctor.starting_config import stable_name
from trawlwing.drivers.doctor.survey import Survey
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.nmea import sentence
from trawlwing.drivers.tags import tagged


def lines(*bodies):
    return "".join(f"{body if body[0] == '@' else sentence(body)}\r\n" for body in bodies).encode()


def as_heard(data, baud, heard_baud):
    """What a UART at one speed makes of 8N1 frames sent back to back at another."""
    bits = [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    width, at, heard = baud / heard_baud, 0.0, bytearray()

    def level(place):
        return bits[int(place)] if place < len(bits) else 1

    while at < len(bits):
        if level(at) or (at and not level(at - 1)):  # it starts at a falling edge
            at += 1
        else:
            heard.append(sum(level(at + (n + 1.5) * width) << n for n in range(8)))
            at = int(at + 9.5 * width) + 1
    return bytes(heard)


def talking(adapter, data, baud):
    speeds = {getattr(termios, name): int(name[1:]) for name in dir(termios) if name[0] == "B" and name[1:].isdigit()}

    async def talk():
        # A new pty is at 38400, and a burst made for that speed must not arrive after the port has been opened.
        await until(lambda: termios.tcgetattr(adapter.slave)[4] != termios.B38400)
        while True:
            await adapter.write(as_heard(data, baud, speeds[termios.tcgetattr(adapter.slave)[4]]))
            await asyncio.sleep(0.03)

    return background(talk())


async def hunt(adapter, data, baud, done):
    survey = Survey({"one": LinkConfig(port=str(adapter.path))}, find_bauds=True)
    async with survey.listening(), talking(adapter, data, baud):
        await until(lambda: done(survey.ports()[0]))
        assert adapter.received() == b""
        return survey.ports()[0]


@pytest.mark.parametrize("baud", [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200])
async def test_the_baud_rate_is_found_without_a_byte_sent(adapter, baud):
    data = lines("SDDPT,214.5,0.0", "HEHDT,181.5,T", "VDVBW,3.5,0.0,A,3.6,0.1,A") * 2
    port = await hunt(adapter, data, baud, lambda port: port.health.lines > 6)
    assert (port.config.baud, port.config.serial_format, port.health.refusals) == (baud, "8N1", {})


async def test_an_indicator_with_seven_bits_and_parity_is_found_and_its_side_asked_for(adapter):
    data = bytes(byte | byte.bit_count() % 2 << 7 for byte in b"ST,GS,+0008400kg\r\n" * 4)
    port = await hunt(adapter, data, 2400, lambda port: port.health.sources)
    assert (port.config.baud, port.config.serial_format) == (2400, "7E1")
    assert "port_side" in port_findings(port, [port])[0]


async def test_noise_at_every_speed_is_called_noise(adapter):
    port = await hunt(adapter, random.Random(1).randbytes(400), 9600, lambda port: port.trying_baud == 1200)
    assert "swap wires" in port_findings(port, [port])[0]


async def surveyed(*streams):
    async with gateway() as (address, connections):
        survey = Survey({f"p{n}": LinkConfig(port=address) for n in range(len(streams))}, find_bauds=True)
        async with survey.listening():
            await until(lambda: len(connections) == len(streams))
            for (_, writer), stream in zip(connections, streams, strict=True):
                writer.write(stream)
            await until(lambda: sum(port.health.lines for port in survey.ports()) == b"".join(streams).count(b"\n"))
            return survey.ports()


@pytest.mark.parametrize(
    ("streams", "said"),
    [
        ([b""], "Nothing was heard"),
        ([lines("GPZDA,1") + b"$SDDPT,1,0*00\r\n" * 5], "5 of 6 lines were damaged"),
        ([lines("GPGSV,1,1,00")], "none holds anything"),
        ([lines("SDDPT,,0.0")], "seabed depth is sent, but was blank"),
        ([lines("IIDBS,,f,101.2,M,,F")], "talker_ii"),
        ([lines("IIGLL,3506.000,N,12903.000,E")], "$IIGLL for the ship's position"),
        ([lines("IIDBS,,,101.2,M,,", "@IITDS,88.0,M", "IIDBS,,,101.2,M,,")], "$IIGLL for the net's position"),
        ([lines("SCWLP,-34.0,M,0.0,M")], "a warp length of -34 m"),
        ([b"".join(tagged(lines("SDDPT,214.5,0.0"), name) for name in "AB")], "SDDPT@A and SDDPT@B"),
        ([lines("MPMSD,T,CE,12,DPT,m,154.82")], 'sonde = "MPMSD'),
        ([lines("PTWGS,0,0.0,0.0,L,00")], "local control"),
        ([lines("GPVTG,147.2,T,166.0,M,3.5,N,6.5,K,A")], "no speed through the water"),
        ([lines("SDDPT,214.5,0.0")] * 2, "priority = 1"),
    ],
)
async def test_findings(streams, said):
    ports = await surveyed(*streams)
    assert said in " ".join([*port_findings(ports[0], ports), *boat_findings(ports)])


async def test_no_ability_is_claimed_for_an_input_that_gave_no_usable_value():
    gear = ("@IIDBS,,,101.2,M,,", "VDVBW,3.5,0.0,A,3.6,0.1,A", "SDDPT,,0.0", "PTWGS,0,1.0,1.0,R,00")

    async def supported(*more, unset=frozenset()):
        found = as_json(await surveyed(lines(*gear, *more)), unset)["modes"]
        return [mode["support"] for mode in found[1:]]

    assert await supported("SCWLP,400.0,M,0.0,M") == ["yes", "yes", "not checked", "no"]
    assert await supported("SCWLP,-34.0,M,0.0,M") == ["yes", "not checked", "not checked", "no"]
    assert await supported("SCWLP,400.0,M,0.0,M", unset={WINGS_IN_RIG}) == ["no", "advice only", "not checked", "no"]


@pytest.mark.parametrize(
    ("data", "baud"), [(actisense(128267, DEPTH) * 3, 115200), ((ikonvert(128267, DEPTH)[0] + b"\r\n") * 3, 230400)]
)
async def test_an_nmea_2000_gateway_is_found(adapter, data, baud):
    port = await hunt(adapter, data, baud, lambda port: port.health.sources)
    assert (port.config.baud, port.health.sources[0].source, port.health.sources[0].value) == (
        baud,
        "N2K/35/128267",
        219,
    )


async def test_a_sound_port_has_no_findings():
    survey = await surveyed(lines("SDDPT,214.5,0.0", "VDVBW,3.5,0.0,A,3.6,0.1,A"))
    assert [*port_findings(survey[0], survey), *boat_findings(survey)] == []


async def test_a_real_scanmar_tow_supports_advice_and_its_absent_load_cells_are_noticed(shared):
    recording = read_recording(shared / "data/logs/scanmar_2017-12-13_set039.nmea")
    ports = await surveyed(b"".join(line.data + b"\r\n" for line in islice(recording, 8000, 8400)))
    assert [mode.support for mode in modes(ports[0].quantities)] == ["yes", "no", "advice only", "advice only", "no"]
    assert "tension is zero" in " ".join(port_findings(ports[0], ports))


def test_modes_name_what_they_lack():
    carried = {Quantity.SONDE_DEPTH_M, Quantity.SPEED_OVER_GROUND_M_S, Quantity.WARP_LENGTH_PORT_M}
    assert {mode.name: mode.missing for mode in modes({*carried, Quantity.WING_DRIVE_STATE})} == {
        "standby": (),
        "manual": (),
        "hold": (),
        "bottom": ("seabed depth",),
        "school": ("school depth",),
    }


def test_an_adapter_gets_its_stable_name(tmp_path):
    (tmp_path / "by-id").mkdir()
    (tmp_path / "by-id/usb-FTDI-if00").symlink_to("../ttyUSB3")
    assert stable_name(str(tmp_path / "ttyUSB3"), tmp_path / "by-id") == str(tmp_path / "by-id/usb-FTDI-if00")
    assert stable_name("/dev/ttyS0", tmp_path / "by-id") == "/dev/ttyS0"


async def doctor(folder, *arguments, done):
    """Runs it until `done`, then ends it as Ctrl-C would."""
    command = [sys.executable, "-m", "trawlwing", "doctor", "--seconds", "200", *map(str, arguments)]
    process = await asyncio.create_subprocess_exec(*command, stdout=PIPE, stderr=PIPE, cwd=folder)
    await done()
    process.terminate()
    printed, _ = await process.communicate()
    assert process.returncode == 0
    return printed.decode()


async def test_the_command_writes_a_configuration_that_loads_and_can_be_checked_again(adapter, tmp_path):
    wing = Adapter(tmp_path / 'tty "[red]"')
    net = lines("@IIDBS,,,101.2,M,,", "VDVBW,3.5,0.0,A,3.6,0.1,A", "PSCMWLP,120000.00,300.0,M,0.0,M") * 2
    status = lines("PTWGS,0,1.0,1.0,R,10") * 4

    async def both_are_read():
        await until(lambda: termios.tcgetattr(adapter.slave)[4] == termios.B9600)
        await until(lambda: termios.tcgetattr(wing.slave)[4] == termios.B19200)
        for port, said in ((adapter, net), (wing, status)):
            # More than a pty holds, so it returns once doctor is reading. Blanks alone would fail the speed on trial.
            await port.write((said + b"\r\n" * 250) * 200)
        await asyncio.sleep(0.3)

    async with talking(adapter, net, 9600), talking(wing, status, 19200):
        ports = (adapter.path.name, wing.path, "absent")
        result = json.loads(await doctor(tmp_path, *ports, "--json", "--write", "boat.toml", done=both_are_read))
        assert [port["baud"] for port in result["ports"]] == [9600, 19200, None]
        assert [mode["name"] for mode in result["modes"] if mode["support"] == "yes"] == ["standby", "manual", "hold"]
        assert "seabed depth" in result["missing"]
        links = load_config(tmp_path / "boat.toml").links
        assert {name: (link.port, link.baud, link.wing_drive) for name, link in links.items()} == {
            "sonde": (str(adapter.path), 9600, False),
            "wing": (str(wing.path), 19200, True),
        }
        assert "101.2 m" in await doctor(tmp_path, "--config", "boat.toml", done=both_are_read)
    assert adapter.received() == wing.received() == b""
    wing.pull()


async def test_a_modbus_map_is_read_and_shown_and_only_what_answered_counts():
    plant = Plant()
    plant.holding.values[7] = 5200
    modbus = {
        "load_cell": [{"side": "port", "address": 7, "kg_per_count": 1}],
        "sensor": [{"quantity": "roll_deg", "address": 40008, "scale": 1}],
        **wing_maps("relays"),
    }
    async with serving(plant) as (address, _):
        survey = Survey({"deck": LinkConfig(port=address, wing_drive=True, modbus=modbus)}, find_bauds=False)
        assert as_json(survey.ports())["modes"][1]["support"] == "not checked"
        async with survey.listening():
            await until(lambda: survey.finished)
    found, console = as_json(survey.ports()), Console(width=200, record=True)
    console.print(conclusions(survey.ports()))
    assert "5.20 t" in console.export_text()
    assert (found["modes"][1]["support"], found["monitors"][-1]["support"]) == ("yes", "not checked")
    assert ["40008" in found["ports"][0]["findings"][0], "wing-test" in found["ports"][0]["findings"][1]] == [True] * 2
    assert plant.holding.history == plant.coil.history == []


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "name the ports"),
        (["absent"], "absent is not there"),
        (["COM3"], "is not a port"),
        (["absent", "--write", "mine.toml"], "never overwrites"),
    ],
)
def test_bad_input_is_refused_by_name(cli, tmp_path, arguments, said):
    (tmp_path / "mine.toml").write_text("mine")
    result = cli("doctor", *arguments, cwd=tmp_path)
    assert (result.returncode, (tmp_path / "mine.toml").read_text()) == (2, "mine")
    assert said in result.stderr
