import json

from tests.towlog.bridge import simulate, sql
from trawlwing import Rig
from trawlwing.simulator.scenario import load_scenario


def test_a_small_rig_on_fibre_warps_is_flown_logged_and_replayed_exactly(cli, tmp_path):
    scenario = load_scenario("steady")
    rig = Rig.model_validate(
        {
            "warp": {"diameter_mm": 22, "material": "fibre"},
            "door": {"weight_in_air_kg": 1500},
            "net": {"mouth_height_m": 18},
            "wing": scenario.rig.wing.model_dump(),
        }
    )
    assert simulate(tmp_path, scenario.model_copy(update={"rig": rig}), 120).commands
    [(setup,)] = sql(tmp_path, "SELECT setup FROM runs")
    assert set(json.loads(setup)["rig"]["estimated"]) == rig.estimated != set()
    done = cli("replay", tmp_path, "--json")
    assert (done.returncode, json.loads(done.stdout)["exact"]) == (0, True)
