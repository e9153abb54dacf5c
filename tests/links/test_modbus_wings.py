import asyncio
from contextlib import asynccontextmanager
from itertools import count, groupby

import pytest
from pymodbus.constants import ExcCodes

from tests.links.plant import HEARTBEAT, Plant, serving, wing_maps
from tests.links.ports import running
from tests.waiting import background, until
from trawlwing.control.state import WingCommand
from trawlwing.drivers.wing_protocol import command_sentence

OFF = [False] * 4


@asynccontextmanager
async def driving(port, kind, **relays):
    async with running(port, wing_drive=True, modbus={"timeout_s": 2, **wing_maps(kind, **relays)}) as link:
        await until(lambda: link.lines)
        yield link


def commanding(link, port_deg, starboard_deg):
    async def repeat():
        for sequence in count(1):
            link.send(command_sentence(WingCommand(sequence, port_deg, starboard_deg)))
            await asyncio.sleep(0.2)

    return background(repeat())


def status(link):
    sequence, port, starboard, state, faults = link.lines[-1].decode()[:-3].split(",")[1:]
    return {"sequence": int(sequence), "angles": (port, starboard), "state": state, "faults": faults}


async def reports(link, more):
    wanted = len(link.raw) + more
    await until(lambda: len(link.raw) >= wanted)


def is_near(plant, *angles_deg):
    return plant.angles_deg == pytest.approx(angles_deg, abs=0.56)


@pytest.mark.parametrize("wiring", ["tcp", "rtu"])
@pytest.mark.parametrize("kind", ["relays", "setpoint"])
async def test_the_wings_go_where_they_are_sent_and_say_so(kind, wiring, tmp_path):
    plant = Plant()
    async with serving(plant, wiring, tmp_path, kind) as (port, _), driving(port, kind) as link:
        assert status(link) == {"sequence": 0, "angles": ("0.00", "0.00"), "state": "R", "faults": "10"}
        assert plant.holding.history == []
        async with commanding(link, 3, -2):
            await until(lambda: is_near(plant, 3, -2) and plant.relays == OFF)
            await reports(link, 2)
            assert [float(angle) for angle in status(link)["angles"]] == pytest.approx([3, -2], abs=0.6)
            assert (status(link)["state"], status(link)["faults"]) == ("R", "00")
            assert status(link)["sequence"] > 1
            assert plant.holding.values[HEARTBEAT] > 3


async def test_both_relays_are_never_on_together_even_from_a_relay_left_on():
    plant = Plant()
    plant.coil.values[1] = True
    async with serving(plant) as (port, _), driving(port, "relays") as link:
        await until(lambda: plant.relays == OFF)
        for target_deg in (20, -20, 20, -20):
            async with commanding(link, target_deg, 0):
                await until(lambda up=target_deg > 0: plant.relays[:2] == [up, not up])
    states = [state for state, _ in groupby((bool(up), bool(down)) for up, down, *_ in plant.coil.history)]
    assert states[-9:] == [(False, False), (True, False), (False, False), (False, True)] * 2 + [(False, False)]
    assert (True, True) not in states


async def test_a_relay_is_not_closed_while_the_other_will_not_open():
    plant = Plant()
    async with serving(plant) as (port, _), driving(port, "relays") as link:
        async with commanding(link, 20, 0):
            await until(lambda: plant.relays[0])
        obey = plant.coil.setValues
        plant.coil.setValues = lambda at, values: ExcCodes.DEVICE_FAILURE if at == 1 else obey(at, values)
        async with commanding(link, -20, 0):
            await link.problem("link.unit_failed")
            await until(lambda: status(link)["state"] == "F")
            beat = plant.holding.values[HEARTBEAT]
            await reports(link, 2)
            assert plant.holding.values[HEARTBEAT] == beat  # which leaves the stuck relay to the drive's watchdog
    assert not any(down for _, down, *_ in plant.coil.history)


@pytest.mark.parametrize("kind", ["relays", "setpoint"])
async def test_when_commands_cease_the_wings_and_the_heartbeat_stop_and_the_next_command_is_obeyed(kind):
    plant = Plant()
    async with serving(plant, kind=kind) as (port, _), driving(port, kind) as link:
        link.send(command_sentence(WingCommand(7, 90, -25)))
        await until(lambda: status(link)["faults"] == "00")
        await until(lambda: status(link)["faults"] == "10")
        await reports(link, 2)
        stopped = list(plant.angles_deg), len(plant.holding.history), len(plant.coil.history)
        await reports(link, 2)
        assert (plant.angles_deg, len(plant.holding.history), len(plant.coil.history)) == stopped
        assert 0 < plant.angles_deg[0] < 15
        assert kind == "relays" or plant.holding.history[0][0] == 300  # 90° was cut to max_deg
        async with commanding(link, -30, 0):
            await until(lambda: plant.angles_deg[0] < stopped[0][0] - 0.5)


@pytest.mark.parametrize(
    ("table", "address", "value", "state", "faults"), [("discrete", 1, 1, "L", "00"), ("input", 2, 2, "F", "01")]
)
async def test_a_takeover_or_fault_at_one_wing_stops_both_and_the_old_command_is_not_resumed(
    table, address, value, state, faults
):
    plant = Plant()
    async with serving(plant) as (port, _), driving(port, "relays") as link:
        async with commanding(link, 20, 20):
            await until(lambda: plant.relays[0] and plant.relays[2])
            getattr(plant, table).values[address] = value
            await until(lambda: plant.relays == OFF and status(link)["state"] == state)
            assert status(link)["faults"] == faults
            await reports(link, 1)  # a stop also writes to relays that are off already, and ends before the next report
            writes = len(plant.coil.history)
            await reports(link, 2)
        await reports(link, 1)
        getattr(plant, table).values[address] = 0
        await until(lambda: status(link)["state"] == "R")
        await reports(link, 2)
        assert len(plant.coil.history) == writes


@pytest.mark.parametrize(("rate_deg_s", "key"), [(0, "link.wing_stalled"), (-30, "link.wing_reversed")])
async def test_a_motor_that_does_not_follow_its_relay_is_switched_off(rate_deg_s, key):
    plant = Plant()
    plant.rates_deg_s[1] = rate_deg_s
    stall_s = 30 if rate_deg_s else 0.5
    async with serving(plant) as (port, _), driving(port, "relays", stall_s=stall_s) as link, commanding(link, 0, 20):
        assert "Starboard wing" in await link.problem(key)
        await reports(link, 3)
        assert (plant.relays, status(link)["state"]) == (OFF, "F")


async def test_an_impossible_angle_is_a_sensor_fault_and_never_steered_on():
    plant = Plant()
    plant.angles_deg[0], plant.input.values[0] = 120, 1200
    async with serving(plant) as (port, _), driving(port, "relays") as link, commanding(link, 5, 5):
        await reports(link, 2)
        assert status(link) | {"sequence": 0} == {"sequence": 0, "angles": ("", "0.00"), "state": "F", "faults": "08"}
    assert not any(any(coils) for coils in plant.coil.history)


@pytest.mark.parametrize("wiring", ["tcp", "rtu"])
async def test_closing_the_link_opens_the_relays(wiring, tmp_path):
    plant = Plant()
    async with serving(plant, wiring, tmp_path) as (port, _):
        async with driving(port, "relays") as link, commanding(link, 20, -20):
            await until(lambda: plant.relays == [True, False, False, True])
        assert plant.relays == OFF


def refusing(plant, code, *functions):
    """Gives the list of the functions that were refused."""
    device, refused = plant.context[1], []
    obey = device.setValues

    def write(function, address, values):
        if function not in functions:
            return obey(function, address, values)
        refused.append(function)
        return code

    device.setValues = write
    return refused


@pytest.mark.parametrize(("kind", "wiring", "lacking"), [("setpoint", "tcp", [6]), ("relays", "rtu", [5, 6])])
async def test_a_drive_with_no_function_for_single_writes_is_driven(kind, wiring, lacking, tmp_path):
    plant = Plant()
    plant.coil.values[4] = True  # another machine's, next to ours
    refused = refusing(plant, ExcCodes.ILLEGAL_FUNCTION, 5, 6)
    async with serving(plant, wiring, tmp_path, kind) as (port, _), driving(port, kind) as link:
        async with commanding(link, 2, -1):
            await until(lambda: is_near(plant, 2, -1) and plant.holding.values[HEARTBEAT] > 3)
        assert (status(link)["state"], link.status.problem) == ("R", None)
    assert refused == lacking
    assert plant.coil.values[4]


@pytest.mark.parametrize(
    ("code", "key", "cause"),
    [
        (ExcCodes.ILLEGAL_FUNCTION, "link.unit_lacks_function", "does not accept function 16"),
        (ExcCodes.ILLEGAL_VALUE, "link.unit_refuses_value", "refuses the value"),
        (ExcCodes.DEVICE_BUSY, "link.unit_busy", "too busy"),
        (ExcCodes.MEMORY_PARITY_ERROR, "link.unit_exception", "exception 8"),
    ],
)
async def test_a_refused_write_is_named_by_its_cause(code, key, cause):
    plant = Plant()
    refusing(plant, code, 6, 16)
    async with serving(plant, kind="setpoint") as (port, _), driving(port, "setpoint") as link, commanding(link, 2, 2):
        assert cause in await link.problem(key)
