"""The daemon's life on Windows: a tow, each kind of end, and its outputs."""

import json
import signal
import socket
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest

from tests.daemon.processes import Broker, Simulator, Subscriber, until
from tests.links.ports import free_port

PATIENT = {"timeout_s": 400}


def simulators(folder):
    """Wine's processes are not each other's children, so they are known by the folder that they were given."""
    wanted = f"{folder.parent.name}\\{folder.name}"
    commands = ((each, " ".join(each.info["cmdline"] or [])) for each in psutil.process_iter(["cmdline"]))
    return [each for each, command in commands if " simulate " in command and wanted in command]


def listening(home, tables=""):
    number = free_port(socket.SOCK_DGRAM)
    config = home / "boat.toml"
    config.write_text(f'name = "Sea Star"\n{tables}\n[links.deck]\nport = "udp://127.0.0.1:{number}"\n')
    return config, number


def is_heard(daemon, number):
    with socket.socket(type=socket.SOCK_DGRAM) as sonde:
        sonde.sendto(b"@IIDBS,,,101.20,M,,\r\n", ("127.0.0.1", number))
    return daemon.links()["deck"]["lines"]


def test_the_demo_flies_onto_a_school_logs_its_tow_and_stops_at_ctrl_c(wine, home):
    def on_school(state):
        depths = state["net_depth_m"], state["school_depth_m"]
        return state["engaged"] and state["mode"] == "school" and all(depths) and abs(depths[0] - depths[1]) < 3

    with wine.daemon(home / "tows", "demo", "--no-browser", "--speed", 5) as demo:
        demo.until(on_school, "the net to reach the school", **PATIENT)
        assert len(simulators(home)) == 1
        assert all(link["lines"] for link in demo.links().values()), demo.links()
        with urlopen(f"{demo.address}page/main.js") as script:  # this PC's registry calls it text/plain
            assert "javascript" in script.headers["Content-Type"]
        assert demo.fetch("/api/tows/1/csv").count(b"\n") > 10  # by a child process
        assert demo.stop(signal.SIGINT) == 0
    assert "The PC is kept awake" in demo.output
    assert "Traceback" not in demo.output
    assert "어선 Blåfjord" in demo.output
    until(lambda: not simulators(home), "the simulator to end")
    tow = demo.logbook.tow()
    assert tow["ended_by"] == "hand: demo"
    assert tow["max_net_depth_m"] > 20


def test_a_killed_demo_leaves_a_log_that_opens_and_no_simulator(wine, home):
    data = home / "tows"
    with wine.daemon(data, "demo", "--no-browser", "--speed", 2) as demo:
        assert "another Trawlwing daemon" in wine.cli("demo", "--no-browser", "--data-dir", data, status=2)
        demo.until(lambda state: state["tow"] and state["net_depth_m"], "a tow")
        assert json.loads(demo.fetch("/api/tows/1/notes", {"text": "고등어 på dekk"}))["accepted"]
        assert simulators(home)
    until(lambda: not simulators(home), "the simulator to follow a demo that was killed")
    assert "고등어 på dekk" in wine.cli("tows", "show", 1, "--data-dir", data)
    with wine.daemon(data, "run", "--config", listening(home)[0]) as again:
        again.says("restarted: ")


def test_it_stands_by_after_a_sleep(wine, home):
    with (
        Simulator(home, "steady", 1, "--tcp") as simulator,
        wine.daemon(home / "data", "run", "--config", simulator.config) as daemon,
    ):
        daemon.engage(mode="hold", depth_m=95)
        daemon.popen.send_signal(signal.SIGSTOP)
        simulator.truth(until_t_s=simulator.truth()["t"] + 6)
        daemon.popen.send_signal(signal.SIGCONT)
        daemon.says("Warning stalled: ")
        daemon.until(lambda state: state["mode"] == "standby", "standby")


@pytest.mark.parametrize("event", ["close", "shutdown"])
def test_closing_the_console_or_shutting_down_is_a_clean_stop(wine, home, event):
    data, cue = home / "data", home / "now"
    program = (Path(__file__).with_name("ended_by_windows.py"), event, cue)
    with wine.daemon(data, "run", "--config", listening(home)[0], program=program) as daemon:
        until((data / "running").exists, "the mark of a run")
        until(lambda: (data / "towlog.sqlite-wal").exists(), "the log to open")
        cue.touch()
        assert daemon.popen.wait(200) == 0, daemon.output
    assert not (data / "running").exists()
    assert not (data / "towlog.sqlite-wal").exists()


def test_mqtt_reaches_mosquitto_and_doctor_leaves_the_daemons_udp_port_alone(wine, home, tmp_path):
    with Broker(tmp_path / "broker") as broker, Subscriber(broker) as shore:
        config, number = listening(home, f'[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\nstate_interval_s = 1')
        with wine.daemon(home / "data", "run", "--config", config) as daemon:
            until(lambda: is_heard(daemon, number), "a datagram to be heard")
            assert shore.next("state")["mode"] == "standby"
            assert "another program" in wine.cli("doctor", f"udp://127.0.0.1:{number}", status=2)
            taken = wine.cli("run", "--config", config, "--port", daemon.port, "--data-dir", home / "other", status=2)
            assert "running already" in taken
            assert daemon.stop(signal.SIGINT) == 0
