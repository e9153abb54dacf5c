import pytest
from pymodbus.datastore import ModbusServerContext

from tests.links.plant import WIRINGS, Plant, serving, wing_maps
from tests.links.ports import free_port
from trawlwing.catalogue import render
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.modbus.config import ModbusConfig
from trawlwing.drivers.modbus.probe import read_map

CELL = {"side": "port", "address": 7, "kg_per_count": 2, "status_address": 6, "fault_bits": [0]}


async def read(port, **modbus):
    link = LinkConfig(port=port, wing_drive="port_wing" in modbus, modbus={"timeout_s": 2, **modbus})
    return {each.name: each for each in await read_map("deck", link)}


@pytest.mark.parametrize("wiring", WIRINGS)
async def test_a_whole_map_is_read_and_nothing_is_written(wiring, tmp_path):
    plant = Plant()
    plant.holding.values[7], plant.discrete.values[1], plant.angles_deg = 500, True, [4.0, -2.5]
    plant.input.values[:2] = [40, 0x10000 - 25]
    async with serving(plant, wiring, tmp_path) as (port, framing):
        found = await read(port, load_cell=[CELL], **wing_maps("relays"), **framing)
    assert {name: each.value for name, each in found.items()} == {
        "warp_tension_port_n": pytest.approx(9806.65),
        "port_wing.angle": 4.0,
        "port_wing.local": False,
        "port_wing.overcurrent": False,
        "starboard_wing.angle": -2.5,
        "starboard_wing.local": True,
        "starboard_wing.overcurrent": False,
    }
    assert found["warp_tension_port_n"].words == (0, 500)
    assert plant.holding.history == plant.coil.history == []


async def test_each_mistake_in_a_map_is_named_beside_its_value():
    plant = Plant()
    plant.holding.values[6] = 1
    sensors = [
        {"quantity": "roll_deg", "address": 40008, "scale": 1},
        {"quantity": "pitch_deg", "address": 0, "unit": 9, "scale": 1},
        {"quantity": "heading_deg", "address": 0, "scale": 1},
    ]
    async with serving(plant) as (port, _):
        found = await read(port, load_cell=[CELL], sensor=sensors)
    keys = [each.problem and each.problem.key for each in found.values()]
    assert keys == ["link.sensor_fault", "link.unit_refuses", "link.unit_silent", None]
    assert [each.value for each in found.values()] == [None, None, None, 0]
    assert "address 40008" in render(found["roll_deg"].problem)


async def test_a_port_that_does_not_open_is_every_values_problem():
    found = await read(f"tcp://127.0.0.1:{free_port()}", **wing_maps("setpoint"))
    assert [(each.value, each.problem.key) for each in found.values()] == [(None, "link.refused")] * 6


async def test_unit_0_is_read_on_modbus_tcp():
    plant = Plant()
    plant.holding.values[7] = 50
    plant.context = ModbusServerContext({0: plant.context[1]}, single=False)
    async with serving(plant) as (port, _):
        found = await read(port, load_cell=[CELL | {"unit": 0}])
    assert found["warp_tension_port_n"].value == pytest.approx(980.665)


def test_unit_0_is_refused_on_rtu_where_it_would_move_every_drive():
    wings = wing_maps("setpoint")
    wings["port_wing"]["setpoint"]["unit"] = 0
    with pytest.raises(ValueError, match="Modbus TCP only"):
        ModbusConfig(framing="rtu", **wings)
    with pytest.raises(ValueError, match="Modbus TCP only"):
        ModbusConfig(**wings).framing_on(is_serial=True)
