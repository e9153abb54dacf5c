"""Each command does its job once, as a process. `make test-floors` runs these on the oldest libraries allowed."""

import json
import re
import shutil
from importlib import import_module

import pytest
from typer.main import get_command

from tests.daemon.processes import TRAWLWING, Broker, Daemon, Simulator, Subscriber, until
from tests.decoders.bus import DEPTH, yacht_devices
from tests.echo.scenes import ping, raw_bytes
from trawlwing.drivers.echo.simrad import ek80_writer

HULL = "--length 36 --breadth 8.6 --draft 3.5"
DOOR = "--door-depth 142 --spread 48 --area 4.4 --wire 20 --bridle 80 --mouth-width 19"
# A command, what it prints, and the file that it writes.
ONE_OFF = [
    ("rig --warp-diameter 24 --material steel --door-area 5 --mouth-height 30 --write new.toml", "kn", "new.toml"),
    ("depth --rig rig.toml --speed 3.5 --warp 300 --target 95 --plot out.png", "95", "out.png"),
    (f"door --speed 3.4 --warp 300 --tension 3 {DOOR} --plot out.svg", "stall", "out.svg"),
    (f"power --speed 3.5 {HULL} --rated-power 720 --gear-drag 9", "kW", None),
    (f"stability {HULL} --roll-period 8", "GM", None),
    ("validate --source chang", "Chang", None),
    ("decode bus.log", "seabed_depth_m", None),
    ("echo pings.raw --sv out.csv", "Seabed at 199.9", "out.csv"),
    ("calibrate hauls.csv --rig rig.toml", "동해", None),
    ("tows report --data-dir . --language ko", "", "tow-1.html"),
    ("tows export --data-dir . -o out.gpx", "", "out.gpx"),
    ("learned show --config config.toml", "drag", None),
    ("lockstep --rig rig.toml", "net_depth_m", None),
    ("bench compare --scenario short.toml --tows 1 --jobs 1", "PID", None),
]
# `wing-test` has its own file, which `make test-floors` runs too, and `autostart` is for Windows alone.
IN_OTHER_TESTS = {"simulate", "doctor", "run", "replay", "demo", "wing-test", "autostart"}


@pytest.fixture
def folder(pytestconfig, tmp_path):
    folder = shutil.copytree(pytestconfig.rootpath / "tests/fixtures/format-1", tmp_path / "boat")
    (folder / "bus.log").write_bytes(b"\r\n".join([*yacht_devices(128267, DEPTH), b""]))
    (folder / "pings.raw").write_bytes(raw_bytes([ping(float(t)) for t in range(8)], ek80_writer))
    hauls = [f"제일동해호;{warp_m};3,5;{warp_m // 3}" for warp_m in range(200, 700, 50)]
    (folder / "hauls.csv").write_text("\r\n".join(["vessel;warp_m;speed_kn;depth_m", *hauls]), encoding="cp949")
    order = '[[events]]\nt_s = 30\norder = { mode = "hold", depth_m = 95 }'
    (folder / "short.toml").write_text(f'rig = "pelagic"\nduration_s = 400\nstart.warp_m = 300\n{order}')
    return folder


def test_no_command_is_left_out(cli):
    listed = set(re.findall(r"^  (\S+)", cli("--help").stdout, re.MULTILINE))
    assert listed == {command.split()[0] for command, _, _ in ONE_OFF} | IN_OTHER_TESTS


@pytest.mark.parametrize("name", sorted({command.split()[0] for command, _, _ in ONE_OFF} | IN_OTHER_TESTS))
def test_help_names_each_value_plainly_and_not_by_its_python_type(name, capsys):
    top = get_command(import_module(f"trawlwing.cli.{name.replace('-', '_')}").app)
    for command in (top, *getattr(top, "commands", {}).values()):
        command(["--help"], prog_name=name, standalone_mode=False)
    shown = capsys.readouterr().out
    assert "--help" in shown
    assert re.findall(r"<(?:str|int|float|path|list)\b|INTEGER|FLOAT|\bNone\b|[{}]\.\.\.|\[\[", shown) == []


@pytest.mark.parametrize(("command", "said", "written"), ONE_OFF, ids=[each[0][:11] for each in ONE_OFF])
def test_a_command_that_ends_by_itself(cli, folder, command, said, written):
    result = cli(*command.split(), cwd=folder, input='{"t": 0, "lines": []}\n')
    assert result.returncode == 0, result.stderr
    assert said in result.stdout
    assert written is None or (folder / written).stat().st_size > 100


def test_simulate_doctor_run_and_replay(cli, program, tmp_path):
    program("mosquitto")
    with Simulator(tmp_path, "steady", 5) as simulator, Broker(tmp_path / "broker") as broker:
        assert "RMC" in cli("doctor", "--config", simulator.config, "--seconds", 3).stdout
        config = tmp_path / "boat.toml"
        config.write_text(f'{simulator.config.read_text()}\n[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n')
        with Subscriber(broker) as office, Daemon.run(config) as daemon:
            daemon.engage(mode="hold", depth_m=95)
            until(lambda: any(b'"hold"' in message.payload for message in office.messages), "the mode on MQTT")
            assert daemon.stop() == 0
    replay = cli("replay", tmp_path / "data", "--json")
    assert (replay.returncode, len(json.loads(replay.stdout)["runs"])) == (0, 1), replay.stderr


def test_demo(tmp_path):
    command = [*TRAWLWING, "demo", "--no-wings", "--port", 0, "--data-dir", tmp_path, "--no-browser"]
    with Daemon(command, tmp_path / "demo.out", tmp_path) as demo:
        assert b"<html" in demo.fetch("/")
        demo.until(lambda state: state["net_depth_m"], "a depth")
        assert demo.stop() == 0
