import csv
import json
import re
import tomllib
import warnings
from pathlib import Path
from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trawlwing import InputError, Rig, load_rig, settled_depth_m
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.rig_checks import UnlikelyRigWarning
from trawlwing.control.rig_tow import predict_tow
from trawlwing.files.checking import check
from trawlwing.files.toml_writer import format_toml
from trawlwing.towlog.learned import learned_path
from trawlwing.units import KNOT_M_S, TONNE_N

pytestmark = pytest.mark.filterwarnings("error::trawlwing.control.rig_checks.UnlikelyRigWarning")

ROOT = Path(__file__).parents[2]
SMALL, FULL = (
    tomllib.loads(block)
    for block in re.findall(r"```toml\n(.*?)```", (ROOT / "docs/rig.md").read_text("utf-8"), re.S)[:2]
)


def small(**tables):
    names = SMALL.keys() | tables.keys()
    return check({name: SMALL.get(name, {}) | tables.get(name, {}) for name in names}, Rig, "rig.toml")


def on_the_tow(rig):
    balance = steady_state(rig, rig.usual_tow.speed_kn * KNOT_M_S, rig.usual_tow.warp_m)
    return balance.net_depth_m - rig.sonde_to_centre_m, balance.tension_n / TONNE_N


def test_three_lines_make_a_whole_rig_with_or_without_wings():
    rig = small()
    assert rig.estimated == {
        "warp.weight_in_water_kg_per_m",
        "door.drag_area_m2",
        "bridle.length_m",
        "net.drag_area_m2",
        "net.weight_in_water_kg",
    }
    assert 2.5 < 800 / settled_depth_m(rig, 3.5 * KNOT_M_S, 800) < 4
    assert rig.warp.length_m is None
    assert small(wing=FULL["wing"]).net == rig.net


def test_a_full_rig_is_left_as_it_was():
    rig = check(FULL, Rig, "rig.toml")
    assert (rig.estimated, rig.model_dump(mode="json", exclude_unset=True)) == (frozenset(), FULL)
    assert (rig.warp.axial_stiffness_n, rig.warp.working_load_n / TONNE_N) == pytest.approx((1.92e7, 12))
    stored = ROOT / "tests/fixtures/format-1"
    assert learned_path(stored, load_rig(stored / "rig.toml")).exists()


def test_a_completed_rig_survives_json_and_toml():
    rig = small(warp={"length_m": 1500}, usual_tow={"warp_m": 600, "depth_m": 150})
    assert Rig.model_validate_json(rig.model_dump_json()) == rig
    assert check(json.loads(rig.model_dump_json()), Rig, "log") == rig
    assert check(tomllib.loads(format_toml(rig.model_dump())), Rig, "file") == rig


def test_a_door_may_be_known_by_its_weight_in_air_or_its_area():
    by_air, by_area = (check(SMALL | {"door": door}, Rig, "") for door in ({"weight_in_air_kg": 2000}, {"area_m2": 7}))
    assert by_air.door.weight_in_water_kg == 1740
    assert by_area.door.weight_in_water_kg == pytest.approx(1740, rel=0.1)
    assert "door.weight_in_water_kg" in by_air.estimated & by_area.estimated


@pytest.mark.parametrize("warp", [{"material": "fibre"}, {"material": "Fiber"}, {"weight_in_water_kg_per_m": 0.02}])
def test_a_fibre_warp_is_as_strong_as_steel_and_runs_shallower(warp):
    fibre, steel = check(SMALL | {"warp": {"diameter_mm": 24} | warp}, Rig, ""), small()
    assert fibre.warp.working_load_n == pytest.approx(steel.warp.working_load_n, rel=0.2)
    assert fibre.warp.axial_stiffness_n == pytest.approx(steel.warp.axial_stiffness_n, rel=0.3)
    assert settled_depth_m(fibre, 1.8, 800) < 0.75 * settled_depth_m(steel, 1.8, 800)


@pytest.mark.parametrize("wing", [{}, {"wing": FULL["wing"] | {"lift_coefficient": [-1, -0.4, 0.2, 0.8, 1.3]}}])
@pytest.mark.parametrize("tow", [{"depth_m": 90}, {"depth_m": 380}, {"tension_t": 9}, {"depth_m": 200, "tension_t": 4}])
def test_the_controllers_physics_gives_back_the_remembered_tow(tow, wing):
    rig = small(usual_tow={"speed_kn": 3.8, "warp_m": 600} | tow, **wing)
    depth_m, tension_t = on_the_tow(rig)
    assert {key: {"depth_m": depth_m, "tension_t": tension_t}[key] for key in tow} == pytest.approx(tow, rel=0.01)


def test_a_remembered_tow_moves_no_stated_figure():
    rig = small(net={"drag_area_m2": 70}, usual_tow={"warp_m": 600, "depth_m": 200})
    assert (rig.net.drag_area_m2, on_the_tow(rig)[0]) == (70, pytest.approx(200, rel=0.01))


@given(st.lists(st.floats(1e-3, 2e4) | st.floats(1, 100), min_size=6, max_size=6), st.sampled_from(["steel", "fibre"]))
def test_any_figures_give_a_rig_or_blame_a_stated_key(figures, material):
    mm, door_kg, mouth_m, warp_m, depth_m, tension_t = figures
    tables = {
        "warp": {"diameter_mm": mm, "material": material},
        "door": {"weight_in_water_kg": door_kg},
        "net": {"mouth_height_m": mouth_m},
        "usual_tow": {"warp_m": warp_m, "depth_m": depth_m, "tension_t": tension_t},
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            rig, said = small(**tables), ""
    except InputError as error:
        rig, said = None, str(error)
    if rig:
        assert predict_tow(rig, rig.usual_tow, rig.net.drag_area_m2, rig.net.weight_in_water_kg).tension_t > 0
    else:
        assert any(f"{name}.{key}" in said for name, table in tables.items() for key in table)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"door": {"weight_in_water_kg": 1.2}}, "Were tonnes meant\\? Then write 1200"),
        ({"door": {"weight_in_air_kg": 1.4}}, "weight_in_air_kg is 1.4.*tonnes"),
        ({"door": {"weight_in_air_kg": 1000}}, "wrong way round"),
        ({"warp": {"diameter_mm": 1}}, "inches"),
        ({"warp": {"diameter_mm": 2.4}, "door": {"weight_in_water_kg": 1.2}}, "centimetres"),
        ({"warp": {"weight_in_water_kg_per_m": 190}}, "less than or equal to 50"),
        ({"warp": {"weight_in_water_kg_per_m": 19}}, "newtons"),
        ({"warp": {"working_load_kg": 15}}, "Then write 15000"),
        ({"warp": {"length_m": 1.5}}, "kilometres"),
        ({"warp": {"material": "hemp"}}, "warp.material should be 'steel' or 'fibre'"),
        ({"usual_tow": {"tension_t": 6000}}, "kilograms"),
        ({"usual_tow": {"warp_m": 200, "depth_m": 600}}, "wrong way round"),
        ({"usual_tow": {"depth_m": 200}}, "add usual_tow.warp_m"),
        ({"usual_tow": {"warp_m": 900, "depth_m": 250}, "warp": {"length_m": 600}}, "fathoms"),
        ({"net": {"drag_aera_m2": 50}}, "Did you mean net.drag_area_m2"),
    ],
)
def test_what_no_trawl_can_be_is_refused(tables, said):
    with pytest.raises(InputError, match=said):
        small(**tables)


@pytest.mark.parametrize(
    ("tables", "said"),
    [({"warp": {"diameter_mm": 24}}, "warp.material is missing"), ({"door": {}}, "weight_in_water_kg is missing")],
)
def test_what_cannot_be_estimated_is_asked_for(tables, said):
    with pytest.raises(InputError, match=said):
        check(SMALL | tables, Rig, "")


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"door": {"weight_in_water_kg": 120}}, "very light door"),
        ({"door": {"weight_in_water_kg": 11_800}}, "newtons"),
        ({"door": {"area_m2": 0.5}}, "square metres"),
        ({"net": {"mouth_height_m": 98}}, "feet"),
        ({"net": {"drag_area_m2": 900}}, "area of the mouth"),
        ({"net": {"weight_in_water_kg": 1.5}}, "tonnes"),
        ({"warp": {"weight_in_water_kg_per_m": 0.03}}, "warp.material"),
        ({"warp": {"working_load_kg": 140_000}}, "newtons"),
        ({"usual_tow": {"speed_kn": 1.8}}, "metres a second"),
        ({"usual_tow": {"tension_t": 20}}, "overload alarm"),
        ({"usual_tow": {"warp_m": 600, "depth_m": 690}}, "would run at about"),
    ],
)
def test_the_unlikely_loads_with_a_warning(tables, said):
    with pytest.warns(UnlikelyRigWarning, match=said):
        small(**tables)


def test_an_implausible_rig_in_a_log_still_opens():
    stored = check(FULL, Rig, "").model_dump(mode="json")
    stored["door"]["weight_in_water_kg"] = 1.05
    assert Rig.model_validate_json(json.dumps(stored)).door.weight_in_water_kg == 1.05
    assert check(stored, Rig, "the rig of tow 1").door.weight_in_water_kg == 1.05


@pytest.mark.parametrize(("door_kg", "status", "said"), [(1.2, 2, "tonnes meant"), (120, 0, "warning: door.weight")])
def test_a_command_passes_the_question_on(cli, tmp_path, door_kg, status, said):
    (tmp_path / "rig.toml").write_text(format_toml(SMALL | {"door": {"weight_in_water_kg": door_kg}}))
    done = cli("depth", "--rig", tmp_path / "rig.toml", "--speed", 3, "--warp", 600)
    assert (done.returncode, said in done.stderr, done.stderr.count("\n")) == (status, True, 1)


def test_the_small_rig_runs_as_deep_as_survey_ships_nets_do(shared):
    rig, ratios = small(), {}
    with (shared / "data/trawl/pelagic_hauls.csv").open(encoding="utf-8") as file:
        for haul in csv.DictReader(file):
            if haul["flag"] == "ok" and haul["speed_kn"]:
                depth_m = settled_depth_m(rig, float(haul["speed_kn"]) * KNOT_M_S, float(haul["warp_m"]))
                ratios.setdefault(haul["vessel"], []).append((depth_m - rig.sonde_to_centre_m) / float(haul["depth_m"]))
    assert 0.8 < median(map(median, ratios.values())) < 1.25
