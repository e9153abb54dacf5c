"""Every kind of fault on every input, as the daemon's own decoders read it."""

import math

import pytest

from tests.simulator.boats import calm_boat, run
from tests.simulator.test_devices import EXACT_SONDE, SCHOOL
from trawlwing.control.readings import DriveState
from trawlwing.drivers.decoder import Decoder
from trawlwing.simulator.inputs import INPUT_FAULTS, Input, Kind
from trawlwing.simulator.scenario import Change
from trawlwing.units import KNOT_M_S, TONNE_N

# The link, the quantity, and what one of the input's units is in that quantity's.
READ_AS = {
    Input.SEABED: ("sounder", "seabed_depth_m", 1),
    Input.SPARE_SEABED: ("spare_sounder", "seabed_depth_m", 1),
    Input.SONDE: ("sonde", "sonde_depth_m", 1),
    Input.SPARE_SONDE: ("spare_sonde", "sonde_depth_m", 1),
    Input.NET_HEIGHT: ("sonde", "headrope_to_seabed_m", 1),
    Input.NET_OPENING: ("sonde", "net_opening_m", 1),
    Input.DOOR_SPREAD: ("sonde", "door_spread_m", 1),
    Input.WATER_SPEED: ("log", "speed_through_water_m_s", KNOT_M_S),
    Input.GROUND_SPEED: ("gps", "speed_over_ground_m_s", KNOT_M_S),
    Input.HEADING: ("gps", "heading_deg", 1),
    Input.POSITION: ("gps", "latitude_deg", 1 / 111_120),
    Input.WARP_LENGTH: ("winches", "warp_length_port_m", 1),
    Input.TENSION: ("winches", "warp_tension_port_n", TONNE_N),
    Input.ROLL: ("motion", "roll_deg", 1),
    Input.SCHOOL: ("sonar", "school_depth_m", 1),
    Input.DRIVE: ("wing", "wing_angle_port_deg", 1),
}
ABOARD = {
    "seabed_m": [(0, 180)],
    "schools": [SCHOOL],
    "start": {"warp_m": 300, "heading_deg": 40},
    "devices": {
        "sonde": EXACT_SONDE | {"height": True},
        "spare_sonde": EXACT_SONDE,
        "spare_sounder": {},
        "sonar": {"period_s": 1},
    },
}


def values(lines, link, quantity):
    decoder = Decoder()
    readings = (reading for line in lines if line.link == link for reading in decoder.decode(line.data, line.t))
    return [reading.value for reading in readings if reading.quantity == quantity and reading.value is not None]


@pytest.mark.parametrize("name", Input)
def test_each_kind_spoils_its_input_as_it_says_and_no_other(name):
    link, quantity, unit = READ_AS[name]
    boat, twin = calm_boat(**ABOARD), calm_boat(**ABOARD)

    def seconds(kind, size=None):
        """Three seconds with the fault: each one's last value, as sent and as it would have been."""
        before = values(run(boat, 1, (9, 9)), link, quantity)[-1] / unit
        run(twin, 1, (9, 9))
        boat.change(Change(fault=f"{name}.{kind}", size=size, for_s=3))
        lines, sound = run(boat, 3, (9, 9)), run(twin, 3, (9, 9))
        for other in READ_AS.keys() - {name}:
            assert values(lines, *READ_AS[other][:2]) == values(sound, *READ_AS[other][:2])
        return before, *([value / unit for value in values(each, link, quantity)] for each in (lines, sound))

    def errors(kind, size):
        _, sent, honest = seconds(kind, size)
        return [one - other for one, other in zip(sent, honest, strict=True)]

    def near(expected):
        return pytest.approx(expected, abs=1.01 if name is Input.SCHOOL else 0.16)

    first, *rest = errors(Kind.STRAY, 7)
    assert (first, set(rest)) == (near(7), {0})
    assert errors(Kind.JUMP, 7)[-3:] == near([7] * 3)
    assert errors(Kind.DRIFT, 180)[-1] == near(9)
    assert errors(Kind.SWING, 3)[-1] == near(3 * math.sin(2 * math.pi * boat.t / 12))
    _, sent, honest = seconds(Kind.SCALE, 1.2)
    assert sent == near([1.2 * value for value in honest])
    before, sent, _ = seconds(Kind.FROZEN)
    assert set(sent) == {before}
    assert seconds(Kind.CODE, 12)[1][-3:] == near([12] * 3)
    assert seconds(Kind.SILENT)[1] == []


def test_every_fault_can_be_sent_at_once_at_its_default_or_largest_size():
    boat = calm_boat(**ABOARD)
    for size in (None, 1e9, -1e9):
        for name, fault in INPUT_FAULTS.items():
            if fault.kind is not Kind.SILENT:
                boat.change(Change(fault=name, size=None if fault.size is None else size))
        assert max(len(line.data) for line in run(boat, 2)) < 120


def test_a_stray_sample_waits_for_a_slow_sonde_and_then_clears():
    boat = calm_boat(devices={"sonde": EXACT_SONDE | {"period_s": 5}})
    first, second = values(run(boat, 10, fault="sonde.stray"), "sonde", "sonde_depth_m")
    assert (first - second, boat.faults) == (pytest.approx(60, abs=1), {})


@pytest.mark.parametrize(("kind", "state"), [("takeover", DriveState.LOCAL), ("trip", DriveState.FAULT)])
def test_a_brief_state_of_the_drive_is_gone_by_the_tick(kind, state):
    states = values(run(calm_boat(), 2, fault=f"drive.{kind}"), "wing", "wing_drive_state")
    assert states == [state, DriveState.REMOTE, DriveState.REMOTE]


@pytest.mark.parametrize(("side", "lengths"), [("starboard", (300, 400)), ("both", (400, 400))])
def test_a_fault_takes_its_side(side, lengths):
    lines = run(calm_boat(), 1, fault="warp_length.jump", side=side)
    assert tuple(values(lines, "winches", f"warp_length_{each}_m")[0] for each in ("port", "starboard")) == lengths
