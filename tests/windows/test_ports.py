"""COM ports, which under Wine are ptys."""

import re
import signal

import pytest

from tests.daemon.processes import Simulator, until
from tests.windows.wine import Adapter
from trawlwing.drivers.decoder import Decoder
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler


def next_second(trawler):
    return [line.data for line in trawler.step() if line.link in ("sonde", "gps", "sounder")]


def play(adapter, lines):
    rest = b"".join(line + b"\r\n" for line in lines)

    def sent():
        nonlocal rest
        rest = rest[adapter.send(rest) :]
        return not rest

    until(sent, "the port to take the recording")


def test_a_recording_played_into_a_com_port_is_shown_also_after_its_adapter_was_pulled(wine, home):
    trawler, lines = Trawler(load_scenario("steady")), []
    config = home / "boat.toml"
    config.write_text("[links.deck]\nport = \"com12\"\n[links.plotter]\nport = '\\\\.\\COM9'\noutput = true\n")
    with (
        Adapter(wine, "COM12") as deck,
        Adapter(wine, "COM9") as plotter,
        wine.daemon(home / "data", "run", "--config", config) as daemon,
    ):
        until(lambda: daemon.links()["deck"]["up"], "the port to open")

        def shown():
            lines.extend(second := next_second(trawler))
            play(deck, second)
            return daemon.state()["net_depth_m"]

        depth_m = until(shown, "a depth", 200, every_s=1)
        decoder = Decoder()
        sent = [one.value for line in lines for one in decoder.decode(line) if one.quantity == "sonde_depth_m"]
        assert depth_m == pytest.approx(sent[-1], abs=5)
        until(lambda: daemon.links()["deck"]["lines"] == len(lines), "the last line")
        until(lambda: re.search(rb"\$\w+,.*\*..\r\n", plotter.received()), "a sentence for the plotter")

        deck.pull()
        daemon.says("COM12 is not there")
        deck.plug()
        until(lambda: daemon.links()["deck"]["up"], "the port to open again")
        play(deck, lines)
        until(lambda: daemon.links()["deck"]["lines"] == 2 * len(lines), "the last line again")
        daemon.ticks(2)
        assert daemon.stop(signal.SIGINT) == 0
    (run,) = daemon.logbook.runs()
    assert [line["data"].encode() for line in daemon.logbook.lines(run)] == 2 * lines


def test_doctor_lists_the_ports_and_writes_a_configuration_for_one(wine, home):
    assert re.search("COM9\n +COM10\n +COM11\n +COM12", wine.cli("doctor", status=2))
    lines = next_second(Trawler(load_scenario("steady")))
    config = home / "boat.toml"
    words = ("-m", "trawlwing", "doctor", "COM10", "--seconds", 12, "--write", config)
    with Adapter(wine, "COM10") as deck, wine.start(*words) as doctor:

        def ended():
            deck.send(b"\r\n".join([*lines, b""]))
            return doctor.popen.poll() is not None

        until(ended, "doctor to end", 300, every_s=0.5)
        assert doctor.popen.returncode == 0, doctor.output
    assert 'port = "COM10"' in config.read_text()


def test_wing_test_hears_the_drive_and_moves_nothing_without_a_yes(wine, home):
    with Simulator(home, "steady", 1, "--tcp") as simulator:
        said = wine.cli("wing-test", "--config", simulator.config, stdin=b"no\r\n", status=1)
    assert "The drive answers" in said
    assert "it was not confirmed" in said
