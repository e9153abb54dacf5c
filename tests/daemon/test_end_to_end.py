"""The daemon against the simulator's process, and against a real recording."""

import json
import os
import signal
import time

import psutil
import pytest

from tests.daemon.boat import Cable
from tests.daemon.processes import TRAWLWING, Daemon, Simulator, until


def test_the_true_depth_settles_within_a_metre_although_drag_is_a_tenth_off(tmp_path, cli):
    with Simulator(tmp_path, "steady", 20) as simulator, Daemon.run(simulator.config) as daemon:
        assert all(link["port"].startswith(str(tmp_path / "ports")) for link in daemon.links().values())
        start = truth = simulator.truth()
        assert abs(start["net_depth_m"] - 95) > 10
        off_t = start["t"]
        while truth["t"] - off_t < 120:
            assert truth["t"] - start["t"] < 2000, f"still at {truth['net_depth_m']:.1f} m:\n{daemon.output}"
            if not daemon.state()["engaged"]:  # at the start, and if this machine starves one of the two
                daemon.engage(mode="hold", depth_m=95)
            truth = simulator.truth(until_t_s=truth["t"] + 5)
            off_t = truth["t"] if abs(truth["net_depth_m"] - 95) > 1 else off_t
        daemon.until(lambda _: list(tmp_path.glob("data/learned/*.json")), "what was learned to be saved")
        assert daemon.stop() == 0

    (run,) = daemon.logbook.runs()
    assert daemon.logbook.orders(run)[0]["origin"] == "web 127.0.0.1"
    assert json.loads(run["setup"])["learned"] is None
    replay = cli("replay", tmp_path / "data" / "towlog.sqlite")
    assert replay.returncode == 0, replay.stdout + replay.stderr

    with Daemon.run(simulator.config) as again:
        assert again.stop() == 0
    assert json.loads(again.logbook.runs()[1]["setup"])["learned"]


@pytest.mark.parametrize("speed", [100, 1], ids=["paced at bench speed", "poured in"])
def test_a_recorded_scanmar_tow_is_shown_and_logged(tmp_path, shared, speed):
    recording = (shared / "data/logs/scanmar_2017-12-13_set039.nmea").read_bytes()
    lines = recording.splitlines(keepends=True)
    config, cable, shown = tmp_path / "config.toml", Cable(tmp_path / "scanmar"), []
    config.write_text(f'[bench]\nclock_speed = {speed}\n[links.scanmar]\nport = "scanmar"\n')
    with Daemon.run(config) as daemon:
        until(lambda: daemon.links()["scanmar"]["up"], "the port to open")
        start, pieces = time.monotonic(), 200
        for piece in range(pieces):
            cable.pour(b"".join(lines[len(lines) * piece // pieces : len(lines) * (piece + 1) // pieces]))
            if speed > 1:
                time.sleep(max(0, start + 29 * 60 / speed * piece / pieces - time.monotonic()))
            shown.append(daemon.state()["net_depth_m"])
        until(lambda: daemon.links()["scanmar"]["lines"] == len(lines), "the last line")
        shown.append(daemon.ticks(2)["net_depth_m"])
        assert daemon.stop() == 0
    cable.pull()

    # The sonde dives at 1.1 m/s to 324 m, and turns back. The recording is sent 9 s at a time, and for that long the
    # shown depth may carry the dive on, or may miss its end.
    deepest_m = pytest.approx(324, abs=1.1 * 9)
    assert max(depth for depth in shown if depth) == deepest_m
    (tow,), (run,) = daemon.logbook.tows(), daemon.logbook.runs()
    assert tow["max_net_depth_m"] == deepest_m
    assert [line["data"].encode() for line in daemon.logbook.lines(run)] == recording.splitlines()


def demo(tmp_path, name):
    command = [*TRAWLWING, "demo", "--port", 0, "--speed", 10, "--data-dir", tmp_path / "tows", "--no-browser"]
    return Daemon(command, tmp_path / name, tmp_path / "tows", cwd=tmp_path)


def test_the_demo_engages_on_a_school_and_leaves_its_tow_and_no_process(tmp_path, cli):
    with demo(tmp_path, "first.out") as killed:
        (simulator,) = psutil.Process(killed.pid).children()
        second = cli("demo", "--port", 0, "--data-dir", tmp_path / "tows", "--no-browser")
        assert (second.returncode, "another Trawlwing daemon" in second.stderr) == (2, True)
        killed.until(lambda state: state["tow"] == 1, "a tow")
    until(lambda: not alive(simulator), "the simulator to follow a demo that was killed")

    with demo(tmp_path, "second.out") as running:
        (simulator,) = psutil.Process(running.pid).children()
        state = running.until(lambda state: state["engaged"] and state["school_depth_m"], "a school to be followed")
        assert state["mode"] == "school"
        assert state["target_depth_m"] == pytest.approx(state["school_depth_m"], abs=10)

        running.fetch("/page/simulator", {"fault": "drive_silent"})
        running.until(lambda state: not state["engaged"], "the visitor's fault to stand it by")
        running.fetch("/page/simulator", {"clear": "all"})
        running.until(lambda state: not state["cannot_engage"], "the drive to answer again")
        assert running.ticks(5)["mode"] == "standby" or "engages again" in running.output  # this PC blinked first
        running.engage(mode="school")

        simulator.suspend()
        try:
            running.until(lambda state: not state["engaged"], "the blink to stand it by")
        finally:
            simulator.resume()
        running.until(lambda state: state["engaged"], "the demo to order again")
        os.kill(running.pid, signal.SIGINT)
        assert running.stop() == 0
    assert not alive(simulator)
    assert f"The tow is in {tmp_path / 'tows'}" in running.output
    tow = running.logbook.tow()
    assert (tow["id"], tow["ended_by"]) == (2, "hand: demo")
    first = running.logbook.orders(tow)[0]
    assert (first["origin"], first["request"]["mode"]) == ("demo", "school")


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
