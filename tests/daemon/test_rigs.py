"""A boat with several rigs: the configuration, and changing one in the running daemon."""

import asyncio
import socket
from contextlib import asynccontextmanager

import aiohttp
import pytest

from tests.links.ports import free_port
from tests.waiting import background, until
from trawlwing.daemon.config import load_config
from trawlwing.daemon.rig_change import refusal
from trawlwing.daemon.rigs import load_rigs, save_choice
from trawlwing.daemon.service import running
from trawlwing.errors import InputError
from trawlwing.simulator.scenario import Scenario, load_scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.towlog.learned import learned_path
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.replay import OwnLog, setup_of

RIG = """
warp = {{ diameter_mm = 24, material = "steel" }}
door = {{ weight_in_water_kg = 1200 }}
net = {{ mouth_height_m = {} }}
"""
BOTH = 'rigs = ["herring.toml", "sprat.toml"]'


def configure(folder, top=BOTH, port=10110):
    (folder / "herring.toml").write_text('name = "Big herring"\n' + RIG.format(30))
    (folder / "sprat.toml").write_text(RIG.format(20))
    (folder / "twin.toml").write_text(RIG.format(20))
    link = f'[links.winches]\nport = "udp://127.0.0.1:{port}"'
    (folder / "boat.toml").write_text(f'{top}\ndata_dir = "data"\n[web]\nport = 0\n[bench]\nclock_speed = 5\n{link}\n')
    (folder / "data").mkdir(exist_ok=True)
    return load_config(folder / "boat.toml")


class Aboard:
    """The daemon, hearing two warp counters that stand at `warp_m`, or nothing while that is None."""

    def __init__(self, daemon, http, port):
        self.hub, self.warp_m, self._http, self._port = daemon.hub, None, http, port

    async def count(self):
        rig = load_scenario("no-wings").rig
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while True:
                if self.warp_m is not None:
                    trawler = Trawler(Scenario(rig=rig, start={"warp_m": self.warp_m}))
                    lines = [line.data + b"\r\n" for line in trawler.step() if line.link == "winches"]
                    sender.sendto(b"".join(lines), ("127.0.0.1", self._port))
                await asyncio.sleep(0.2)

    async def choose(self, file, **more):
        async with self._http.post("/api/rig", json={"file": file, **more}) as response:
            reason = (await response.json())["reason"]
            return reason["key"] if reason else response.status

    async def chosen(self):
        async with self._http.get("/api/rigs") as response:
            return [rig["name"] for rig in await response.json() if rig["chosen"]]


@asynccontextmanager
async def aboard(folder, top=BOTH):
    config = configure(folder, top, port := free_port(socket.SOCK_DGRAM))
    async with running(config, config.setup()) as daemon, aiohttp.ClientSession(daemon.address) as http:
        boat = Aboard(daemon, http, port)
        async with background(boat.count()):
            yield boat


async def test_a_rig_is_picked_on_deck_outlives_a_restart_and_its_runs_replay(tmp_path):
    data = tmp_path / "data"
    async with aboard(tmp_path) as boat:
        assert await boat.chosen() == ["Big herring"]
        assert await boat.choose("mackerel.toml") == "rig.no_such"
        assert await boat.choose("sprat.toml") == "rig.phase_unknown"
        boat.warp_m = 3
        await until(lambda: boat.hub.snapshot["phase"] == "on_deck")
        await asyncio.wrap_future(boat.hub.log.start_tow("test"))
        herring_m = boat.hub.try_out(None, None, 100).warp_m

        (data / "chosen-rig").mkdir()
        assert await boat.choose("sprat.toml") == "rig.not_saved"
        assert await boat.chosen() == ["Big herring"]
        (data / "chosen-rig").rmdir()

        assert await boat.choose("sprat.toml") == 200
        assert load_config(tmp_path / "boat.toml").rig.name == "sprat.toml"
        await until(lambda: (boat.hub.snapshot["rig_file"], boat.hub.snapshot["phase"]) == ("sprat.toml", "on_deck"))
        assert boat.hub.try_out(None, None, 100).warp_m < herring_m
        await asyncio.wrap_future(boat.hub.log.start_tow("test"))
    async with aboard(tmp_path) as boat:
        assert await boat.chosen() == ["sprat"]
        assert await boat.choose("herring.toml", on_deck=True) == 200
    async with aboard(tmp_path, 'rigs = ["sprat.toml"]') as boat:
        assert [alert["key"] for alert in boat.hub.snapshot["alerts"] if alert["id"] == "rig"] == ["rig.choice_lost"]

    book = Logbook(data)
    assert [setup_of(run).rig.name for run in book.runs()][:3] == ["Big herring", "sprat", "sprat"]
    assert [(tow["rig"], tow["ended_by"]) for tow in map(book.tow, (1, 2))] == [
        ("Big herring", "gear on deck"),
        ("sprat", "gear on deck"),
    ]
    replay = OwnLog(book)
    assert len(list(replay.play())) > 3
    assert replay.faithful
    assert [run["state_difference"] for run in replay.result()["runs"]] == [None] * len(book.runs())


@pytest.mark.parametrize(
    ("state", "key"),
    [
        ({"phase": "towing"}, "rig.gear_is_out"),
        ({"phase": "shooting"}, "rig.gear_is_out"),
        ({"phase": "hauling"}, "rig.gear_is_out"),
        ({"sonde_depth_m": 80.0}, "rig.gear_is_out"),
        ({"warp_length_port_m": 300.0}, "rig.gear_is_out"),
        ({"phase": "on_deck", "engaged": True}, "rig.engaged"),
    ],
)
def test_the_skippers_word_never_overrules_an_instrument(state, key):
    names = ("net_depth_m", "sonde_depth_m", "warp_length_port_m", "warp_length_starboard_m")
    unknown = {"phase": "unknown", "engaged": False} | dict.fromkeys(names)
    assert refusal(unknown, vouched=True) is None
    assert refusal(unknown | state, vouched=True).key == key


def test_the_single_key_is_the_first_of_the_list_or_stands_alone(tmp_path):
    config = configure(tmp_path, f'rig = "sprat.toml"\n{BOTH}')
    assert ([file.stem for file in config.rigs], config.setup().rig.name) == (["sprat", "herring"], "sprat")
    (tmp_path / "data/chosen-rig").write_text("herring.toml\r\n", encoding="utf-16")
    assert configure(tmp_path).setup().rig.name == "Big herring"
    assert configure(tmp_path, 'rig = "sprat.toml"').setup().rig.net.mouth_height_m == 20


def test_learned_reset_acts_on_the_rig_that_was_chosen_in_the_data_folder_that_it_is_given(tmp_path, cli):
    config, service = configure(tmp_path), tmp_path / "service"
    files = {name: learned_path(service, rig) for name, rig in load_rigs(config.rigs).items()}
    (service / "learned").mkdir(parents=True)
    for file in files.values():
        file.touch()
    save_choice(service, "sprat.toml")
    assert cli("learned", "reset", "--config", tmp_path / "boat.toml", "--data-dir", service).returncode == 0
    assert [name for name, file in files.items() if file.exists()] == ["herring.toml"]


@pytest.mark.parametrize(
    ("top", "said"),
    [
        ('rigs = "sprat.toml"', "rigs.*give a list"),
        ('rigs = ["sprat.toml", "old/Sprat.toml"]', "two files are called sprat"),
        ('rigs = ["sprat.toml", "absent.toml"]', "rigs: .*absent.toml"),
        ('rigs = ["sprat.toml", "twin.toml"]', "sprat.toml and twin.toml have the same figures"),
    ],
)
def test_a_bad_list_of_rigs_is_refused_at_the_start(tmp_path, top, said):
    with pytest.raises(InputError, match=said):
        configure(tmp_path, top).setup()
