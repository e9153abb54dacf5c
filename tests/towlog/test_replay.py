import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import fields
from math import nextafter
from types import SimpleNamespace
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from typer.testing import CliRunner

from tests.towlog.bridge import NOON_S, simulate, sql
from trawlwing.cli.replay import app
from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, ModeOrder
from trawlwing.control.readings import Quantity
from trawlwing.core import Core
from trawlwing.drivers.intake import LinkHealth
from trawlwing.drivers.links.base import LinkStatus
from trawlwing.errors import InputError
from trawlwing.simulator.scenario import Change
from trawlwing.towlog import playback
from trawlwing.towlog.logbook import Logbook

ORDERS = {
    60: ModeOrder(mode="hold", depth_m=100 + 1 / 3),
    110: AlertOrder(action="acknowledge"),
    130: ModeOrder(mode="manual", angle_deg=-3.0),
}


def meddle(second, boat):
    if second == 70:
        boat.change(Change(fault="line_noise"))
    lost = frozenset({Quantity.HEADING_DEG})
    return [Condition("link", Priority.WARNING, Message("log.full", {"folder": "x"}), lost)] * (100 < second < 120)


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    """One tow over two runs, of 150 and 70 ticks, and the commands of each."""
    folder = tmp_path_factory.mktemp("log")
    first = simulate(folder, "steady", 150, ORDERS, meddle).commands
    second = simulate(folder, "steady", 70, ORDERS, utc_s=NOON_S + 200).commands
    assert len(first) > 60
    return folder, first, second


@pytest.fixture
def copy(flown, tmp_path):
    return shutil.copytree(flown[0], tmp_path / "copy")


def replay(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_another_process_reproduces_every_command_and_state(flown, cli):
    folder, first, second = flown
    result = cli("replay", folder, "--json", env=os.environ | {"PYTHONHASHSEED": "7"})
    assert result.returncode == 0, result.stdout + result.stderr
    runs = json.loads(result.stdout)["runs"]
    assert [(run["outcome"], run["checked_ticks"], run["commands"], run["state_difference"]) for run in runs] == [
        ("exact", 150, len(first), None),
        ("exact", 70, len(second), None),
    ]


def test_a_tow_is_shown_from_its_start_with_the_faults_of_the_day(copy):
    sql(copy, "UPDATE tows SET first_tick = 105, last_tick = 115")
    result = replay(copy, "--tow", 1, "--states")
    states = [json.loads(line) for line in result.stdout.splitlines()]
    assert [round(state["t"]) for state in states] == list(range(105, 116))
    link = [alert["state"] for state in states for alert in state["alerts"] if alert["id"] == "link"]
    assert (link[0], link[-1]) == ("active", "acknowledged")
    assert "reproduced exactly" in result.stderr


def test_a_difference_is_found_at_its_tick(copy):
    sql(copy, "UPDATE orders SET request = replace(request, '-3.0', '-3.5') WHERE tick = 131")
    sql(copy, "UPDATE orders SET request = replace(request, '100.33', '101.33') WHERE tick = 211")
    result = replay(copy, "--json")
    manual, hold = json.loads(result.stdout)["runs"]
    assert result.exit_code == 1
    assert manual["outcome"] == "different"
    assert manual["checked_ticks"] + 1 == manual["difference"]["tick"] >= 131
    assert (hold["state_difference"]["tick"], hold["state_difference"]["name"]) == (211, "target_depth_m")
    assert f"DIFFERENT at tick {manual['difference']['tick']}" in replay(copy, "--run", 1).stdout


def test_a_change_in_the_last_bit_of_a_command_is_a_difference(flown, monkeypatch):
    def nudged(self, *inputs, honest=Core.tick):
        tick = honest(self, *inputs)
        command = tick.command and tick.command._replace(port_deg=nextafter(tick.command.port_deg, 99))
        return tick._replace(command=command)

    monkeypatch.setattr(Core, "tick", nudged)
    (run,) = json.loads(replay(flown[0], "--run", 2, "--json").stdout)["runs"]
    assert (run["outcome"], run["commands"]) == ("different", 0)


@pytest.mark.parametrize(
    ("loss", "missing"),
    [
        ("DELETE FROM lines WHERE first_tick = 1", "raw lines"),
        ("DELETE FROM states WHERE first_tick = 1", "state"),
        ("DELETE FROM states WHERE last_tick = 150", "state"),
        ("DELETE FROM orders WHERE tick = 61", "orders"),
    ],
)
def test_a_hole_is_never_passed_as_exact(copy, loss, missing):
    sql(copy, loss)
    result = replay(copy, "--run", 1, "--json")
    (run,) = json.loads(result.stdout)["runs"]
    assert (result.exit_code, run["outcome"], run["hole"]["missing"]) == (1, "incomplete", missing)
    assert run["checked_ticks"] == run["hole"]["tick"] - 1 < 150


def test_a_hole_in_one_run_leaves_the_next_exact(copy):
    sql(copy, "DELETE FROM lines WHERE first_tick = 1")
    said = replay(copy).stdout
    assert "Run 1: NOT CHECKED from tick 1: the log lacks its raw lines" in said
    assert "Run 2: reproduced exactly" in said


@pytest.fixture
def recording(tmp_path):
    """Two hauls of a sonde, a day apart, with a logger's times. A gap in each raises an alert."""
    lines = [
        f"2024-03-{day:02}T10:{second // 60:02}:{second % 60:02}Z @IIDBS,,,{depth_m + second % 3 / 10},M,,"
        for day, depth_m in ((1, 80), (2, 150))
        for second in (*range(0, 120, 2), *range(420, 540, 2))
    ]
    path = tmp_path / "net.log.gz"
    path.write_bytes(gzip.compress("\r\n".join(lines).encode()))
    return path


def test_a_recording_is_saved_as_tows_that_replay_in_turn(recording, tmp_path):
    found = json.loads(replay(recording, "--json", "--save", tmp_path / "saved").stdout)
    tows = Logbook(tmp_path / "saved").tows()[::-1]
    assert found["lines"] == 240
    assert found["ticks"] < 1100  # the day between is not ticked through
    for listed in (found["tows"], tows):
        days_and_depths = [(tow["started_utc"][:10], round(tow["mean_net_depth_m"], -1)) for tow in listed]
        assert days_and_depths == [("2024-03-01", 80), ("2024-03-02", 150)]
    assert [tow["ended_by"] for tow in tows] == ["gear silent", "end of recording"]
    assert sql(tmp_path / "saved", "SELECT DISTINCT origin FROM orders") == [("replay",)]
    assert replay(tmp_path / "saved").exit_code == 0


@pytest.mark.parametrize(("name", "depths_m"), [("2017-12-13_set039", [320]), ("2017-12-06_harbour", [])])
def test_a_real_log_with_a_typed_warp_length_and_no_rig(shared, name, depths_m):
    found = json.loads(replay(shared / f"data/logs/scanmar_{name}.nmea", "--json").stdout)
    assert [tow["max_net_depth_m"] for tow in found["tows"]] == pytest.approx(depths_m, abs=10)


def test_a_recording_is_decoded_as_its_link_in_the_configuration(recording, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('[links.gps]\nport = "/dev/a"\n[links.net]\nport = "/dev/b"\nscale = {sonde_depth_m = 2}\n')
    found = json.loads(replay(recording, "--json", "--config", config).stdout)
    assert [round(tow["mean_net_depth_m"], -1) for tow in found["tows"]] == [160, 300]


def test_pacing_follows_the_log_and_takes_a_second_over_a_restart(flown, monkeypatch):
    now_s = [0.0]
    clock = SimpleNamespace(monotonic=lambda: now_s[0], sleep=lambda seconds: now_s.insert(0, now_s[0] + seconds))
    monkeypatch.setattr(playback, "time", clock)
    monkeypatch.setattr("trawlwing.cli.replay.time", clock)
    replay(flown[0], "--speed", 10)
    assert now_s[0] == pytest.approx((149 + 1 + 69) / 10, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["{log}", "--tow", "5"], "has no tow 5"),
        (["{log}", "--run", "5"], "holds no run 5"),
        (["{log}", "--rig", "rig.toml"], "the setup that it holds"),
        (["{log}", "--speed", "nan"], "--speed must be"),
        (["{recording}", "--tow", "1"], "use --save"),
        (["{recording}", "--save", "{log}"], "already holds a log"),
        (["{recording}", "--save", "{recording}/below"], "cannot write"),
        (["{recording}.absent"], "absent"),
    ],
)
def test_a_mistake_is_named(flown, recording, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        replay(*(argument.format(log=flown[0], recording=recording) for argument in arguments))


def test_the_display_shows_a_replay_and_takes_no_orders(flown):
    command = [sys.executable, "-m", "trawlwing", "replay", flown[0], "--display", "--speed", "1000"]
    fetch = build_opener(ProxyHandler({})).open
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().removeprefix("Bridge display: ").strip()
            assert "Run 1: reproduced exactly" in process.stdout.readline()
            state = json.load(fetch(f"{address}api/state"))
            assert (round(state["t"]), state["mode"]) == (220, "hold")
            sonde = {link["name"]: link for link in json.load(fetch(f"{address}api/links"))}["sonde"]
            assert sonde["lines"] > 0
            assert sonde.keys() == {"name", "port", *(field.name for field in fields(LinkStatus) + fields(LinkHealth))}
            with pytest.raises(HTTPError) as refusal:
                fetch(Request(f"{address}api/order", b'{"mode": "standby"}', {"Content-Type": "application/json"}))
            assert refusal.value.code == 409
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0
