import re
from pathlib import Path

import pytest

from tests.links.plant import wing_maps
from trawlwing.daemon.config import load_config
from trawlwing.drivers.links.config import LinkConfig, check_links
from trawlwing.errors import InputError
from trawlwing.files.checking import check

CELL = {"side": "port", "address": 7, "kg_per_count": 1}


def drive(kind="relays", **changes):
    maps = wing_maps(kind)
    maps["port_wing"] |= changes
    return {"wing_drive": True, "modbus": maps}


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"port": "COM3"}, "/dev/ttyUSB0"),
        ({"port": "http://gateway:80"}, "is not a port"),
        ({"port": "tcp://gateway"}, "needs a host and a port number"),
        ({"port": "udp://:10110"}, "udp://0.0.0.0:10110"),
        ({"port": "tcp://gateway:70000"}, "1 to 65535"),
        ({"port": "/dev/tty\0"}, "is not a port"),
        ({"port": "udp://0.0.0.0:10110", "output": True}, "udp-send://"),
        ({"serial_format": "9X1"}, "8N1"),
        ({"echo": {}}, "ek80:"),
        ({"modbus": {}}, "nothing to poll"),
        ({"modbus": {"load_cell": [CELL]}, "output": True}, "another link"),
        ({"modbus": {"load_cell": [CELL | {"fault_bits": [0]}]}}, "status_address"),
        ({"modbus": {"sensor": [{"quantity": "roll_deg", "address": 0, "scale": 0}]}}, "cannot be 0"),
        (drive() | {"wing_drive": False}, "wing_drive = true"),
        (drive(heartbeat_address=None), "stop by itself"),
        (drive("setpoint", heartbeat_address=None), "stop by itself"),
        (drive(relays={"up_coil": 0, "down_coil": 0}), "two jobs"),
        (drive(relays={"up_coil": 0, "down_coil": 2}), "two jobs"),
        (drive("setpoint", heartbeat_address=0), "two jobs"),
        (drive(setpoint={"address": 0, "scale": 0.1}), "either setpoint"),
        (drive("setpoint", setpoint={"address": 0, "scale": 0.1, "format": "u16"}), "cannot hold"),
        (drive(min_deg=30), "less than max_deg"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(table, said):
    with pytest.raises(InputError, match=re.escape(said)):
        check({"port": "/dev/ttyUSB0"} | table, LinkConfig, "boat.toml")


def test_a_wing_hands_its_unit_down_unless_a_part_has_its_own():
    relays = {"unit": 9, "up_coil": 0, "down_coil": 1}
    wing = LinkConfig(port="/dev/ttyUSB0", **drive(unit=5, relays=relays)).modbus.port_wing
    assert (wing.angle.unit, wing.local.unit, wing.heartbeat.unit, wing.relays.unit) == (5, 5, 5, 9)


def test_a_port_has_one_owner_under_any_name(tmp_path):
    (tmp_path / "bus").symlink_to("/dev/ttyUSB0")
    with pytest.raises(ValueError, match="links a and b both use"):
        check_links({"a": LinkConfig(port="/dev/ttyUSB0"), "b": LinkConfig(port=str(tmp_path / "bus"))})
    with pytest.raises(ValueError, match="only one may"):
        check_links({name: LinkConfig(port=f"/dev/{name}", wing_drive=True) for name in "ab"})


def test_only_relative_paths_are_taken_from_the_folder():
    ports = ["ports/gps", "ek60:pings", "/dev/serial/by-path/pci-0000:00:14.0", "TCP://[::1]:502"]
    moved = [LinkConfig(port=port).relative_to(Path("/boat")).port for port in ports]
    assert moved == ["/boat/ports/gps", "ek60:/boat/pings", *ports[2:]]


def test_each_example_in_the_manual_loads(pytestconfig, tmp_path):
    examples = re.findall(r"```toml\n(.*?)```", (pytestconfig.rootpath / "docs/wiring.md").read_text(), re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "boat.toml").write_text(example)
        assert load_config(tmp_path / "boat.toml").links
