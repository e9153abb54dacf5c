from collections import defaultdict

import numpy as np
import pytest

from tests.simulator.boats import calm_boat, run, scenario
from trawlwing.drivers.echo.detector import Detector
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.intake import Intake
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler

EXACT_SONDE = {"period_s": 1, "delay_s": 0, "noise": 0, "lost": 0, "wild": 0}
SCHOOL = {"at_m": -1000, "length_m": 3000, "depth_m": [90]}


def decoded(boat, lines):
    intake, values = Intake(boat.links), defaultdict(list)
    for line in lines:
        for reading in intake.read(line.t, [line]):
            if reading.value is not None or line.link != "log":  # it leaves its speeds over the ground blank
                values[reading.quantity.value].append(reading.value)
    return values


@pytest.mark.parametrize(("latitude_deg", "longitude_deg"), [(34.5, 128.5), (-41.999999, -179.2)])
def test_the_daemons_decoders_read_the_truth_from_every_device(latitude_deg, longitude_deg):
    start = {"warp_m": 300, "heading_deg": 200, "latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    devices = {"sonde": EXACT_SONDE} | {name: {"noise": 0} for name in calm_boat().links if name != "sonde"}
    boat = Trawler(scenario(start=start, devices=devices, schools=[SCHOOL]))
    values, truth = decoded(boat, run(boat, 20, (5, -3))), boat.truth
    expected = {
        "sonde_depth_m": truth.net_depth_m - truth.mouth_height_m / 2,
        "net_opening_m": truth.mouth_height_m,
        "door_spread_m": truth.door_spread_m,
        "school_depth_m": 90,
        "warp_length_starboard_m": 300,
        "warp_tension_port_n": truth.warp_tension_n[0],
        "wing_angle_starboard_deg": truth.wing_deg[1],
        "speed_through_water_m_s": truth.speed_m_s,
        "course_over_ground_deg": truth.course_deg,
        "wind_angle_relative_deg": truth.wind_angle_deg,
        "wind_speed_relative_m_s": round(truth.wind_speed_m_s, 1),
        "roll_deg": truth.roll_deg[-1],
        "heave_m": truth.heave_m[-1],
    }
    for name in ("seabed_depth_m", "heading_deg", "speed_over_ground_m_s", "shaft_power_w", "engine_speed_rpm"):
        expected[name] = getattr(truth, name)
    assert {name: values[name][-1] for name in expected} == pytest.approx(expected, rel=0.006, abs=0.006)
    assert values["fuel_rate_m3_s"][-1] == pytest.approx(truth.fuel_rate_m3_s, rel=0.002)
    assert values["latitude_deg"][-1] == pytest.approx(truth.latitude_deg, abs=1e-6)
    assert values["longitude_deg"][-1] == pytest.approx(truth.longitude_deg, abs=1e-6)
    assert len(values["roll_deg"]) == 40


def test_the_same_seed_gives_the_same_bytes_and_another_does_not():
    first, again, other = (run(Trawler(load_scenario("steady", seed)), 30) for seed in (4, 4, 5))
    assert first == again != other


def test_a_sonde_is_late():
    prompt, late = (calm_boat(devices={"sonde": EXACT_SONDE | {"delay_s": delay}}) for delay in (0, 30))
    now, then = (decoded(boat, run(boat, 90, (28, 28)))["sonde_depth_m"] for boat in (prompt, late))
    assert then[30:] == now[:-30]
    assert now[-1] < now[0] - 10


def test_a_sonde_is_slow_noisy_and_lossy():
    boat = calm_boat(devices={"sonde": {"period_s": 2, "lost": 0.3, "noise": 3, "wild": 0}})
    depths = decoded(boat, run(boat, 400))["sonde_depth_m"]
    assert len(depths) == pytest.approx(140, abs=20)
    assert np.std(depths) == pytest.approx(0.9, rel=0.2)


@pytest.mark.parametrize(
    ("fault", "quantity", "expected"),
    [
        ("sonde_false", "sonde_depth_m", lambda before, after: min(after) > max(before) + 55),
        ("sonde_frozen", "sonde_depth_m", lambda before, after: set(after) == {before[-1]}),
        ("sonde_silent", "sonde_depth_m", lambda before, after: not after),
        ("load_cells_zero", "warp_tension_port_n", lambda before, after: set(after) == {0}),
        ("warp_typed", "warp_length_port_m", lambda before, after: set(after) == {300}),
        ("bottom_lost", "seabed_depth_m", lambda before, after: set(after) == {None}),
        ("log_dead", "speed_through_water_m_s", lambda before, after: set(after) == {0}),
        ("log_silent", "speed_through_water_m_s", lambda before, after: not after),
        ("gps_silent", "latitude_deg", lambda before, after: not after),
        ("sounder_silent", "seabed_depth_m", lambda before, after: not after),
        ("winches_silent", "warp_length_port_m", lambda before, after: not after),
        ("motion_silent", "roll_deg", lambda before, after: not after),
        ("line_noise", "roll_deg", lambda before, after: 180 < len(after) < 235),
        ("snag", "warp_tension_port_n", lambda before, after: max(after[:15]) > 2 * max(before)),
        ("overload", "warp_tension_port_n", lambda before, after: after[5] < 1.1 * before[-1] < after[-1] / 1.1),
        ("warp_parted", "warp_tension_port_n", lambda before, after: set(after) == {0}),
        ("warp_parted", "warp_tension_starboard_n", lambda before, after: after[-1] > 1.5 * max(before)),
        ("warps_unequal", "warp_length_port_m", lambda before, after: after[-1] == pytest.approx(1.08 * 305)),
        ("door_collapsed", "door_spread_m", lambda before, after: after[-1] < 0.6 * min(before)),
    ],
)
def test_each_fault_shows_on_the_wire(fault, quantity, expected):
    boat = calm_boat(devices={"sonde": {"wild": 0, "period_s": 1, "lost": 0}})
    before = decoded(boat, run(boat, 5))[quantity]
    assert expected(before, decoded(boat, run(boat, 120, fault=fault, warp_m=305))[quantity])


def test_a_fault_ends_when_its_time_is_up_or_it_is_cleared():
    boat = calm_boat()
    assert len(decoded(boat, run(boat, 10, fault="log_silent", for_s=4))["speed_through_water_m_s"]) == 6
    run(boat, 10, fault="warp_parted")
    run(boat, 2, clear="all")
    assert min(boat.truth.warp_tension_n) > 20_000


def test_the_demos_school_and_seabed_are_found_in_its_pings():
    boat, detector = Trawler(load_scenario("demo")), Detector(EchoSettings())
    for _ in range(15):
        lines, sighting = boat.step(), detector.add(boat.ping())
        assert not [line for line in lines if line.link == "sonar"]
    (school,) = boat.fish.at(boat.t, boat.truth.run_m)
    assert [mark.depth_m for mark in sighting.marks] == pytest.approx([school.depth_m], abs=1.5)
    assert sighting.seabed_m == pytest.approx(boat.truth.seabed_depth_m, abs=1.5)
