"""The judge of faults on inputs, against pilots that do the right thing and the wrong one."""

import pytest

from tests.bench.test_judge import HOLD
from tests.simulator.boats import CALM, scenario
from trawlwing.bench.random_faults import choose_faults
from trawlwing.bench.random_tows import faulty_tow
from trawlwing.bench.towing import tow
from trawlwing.bench.verdict import judge
from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.state import State, WingCommand
from trawlwing.errors import InputError
from trawlwing.simulator.helmsman import Helmsman
from trawlwing.simulator.trawler import Trawler

CAUTION, WARNING = Priority.CAUTION, Priority.WARNING
FEW = {name: {"fitted": False} for name in ("motion", "wind", "engine")}


def found(fault, size=None, seconds=70, devices=None, side=None, person=False, also=None, **tables):
    """Gives the findings for a pilot. It is told whether the fault has struck, and the truth."""
    events = (HOLD, {"t_s": 5, "fault": fault, "size": size, "side": side}, {"t_s": 5, "fault": also})
    tables = {"seabed_m": [(0, 200)], "sea": CALM, "devices": FEW | (devices or {})} | tables

    def under(alert=None, angle=lambda struck, t: 0, shown=lambda truth: {}):
        def fly(given):
            boat, struck = Trawler(given), []

            def pilot(lines, order):
                struck.extend([boat.t] * bool(boat.errors or fault is None))
                alerts = (Alert(*alert, AlertState.ACTIVE, Message("any"), struck[0]),) if alert and struck else ()
                degrees = angle(bool(struck), boat.t) if given.rig.wing else None
                command = None if degrees is None else WingCommand(1, degrees, degrees)
                return command, State(boat.t, alerts=alerts, **shown(boat.truth))

            return tow(boat, pilot, Helmsman(boat.winches, 1) if person else None)

        verdict = judge(fly(scenario(duration_s=seconds, events=events, **tables)), fly)
        return [f"{finding.kind}: {finding.what}" for finding in verdict.findings]

    return under


def test_any_alert_that_sounds_will_do_but_only_the_inputs_own_caution():
    second_echo = found("seabed.scale")
    assert second_echo() == second_echo(("model", CAUTION)) == ["no_alert: seabed.scale"]
    assert second_echo(("model", WARNING)) == second_echo(("bottom_lost", CAUTION)) == []


@pytest.mark.parametrize(
    ("fault", "options", "due"),
    [
        ("seabed.jump", {"size": 25}, False),  # like a real drop-off
        ("seabed.jump", {"size": 25, "devices": {"spare_sounder": {}}}, True),
        ("seabed.jump", {"size": -70}, False),
        ("seabed.frozen", {}, False),  # over level ground it is still right
        ("seabed.frozen", {"seabed_m": [(10, 200), (20, 170)], "seconds": 80}, True),
        ("tension.drift", {"size": 60, "seconds": 135}, True),
        ("tension.drift", {"size": 60, "seconds": 135, "side": "both"}, False),
        ("water_speed.drift", {"size": 20, "seconds": 135}, True),
        ("water_speed.drift", {"size": 20, "seconds": 135, "also": "ground_speed.frozen"}, False),
        ("water_speed.jump", {"size": 0.5}, False),
        ("position.code", {}, True),
        ("roll.silent", {}, False),
    ],
)
def test_an_alert_is_due_only_for_an_error_that_matters_and_can_be_found(fault, options, due):
    assert found(fault, **options)() == [f"no_alert: {fault}"] * due


def test_a_spare_that_takes_over_needs_no_alert():
    dead = found("seabed.silent", devices={"spare_sounder": {}})
    assert dead(shown=lambda truth: {"seabed_depth_m": truth.seabed_depth_m}) == []
    assert dead() == ["no_alert: seabed.silent"]


def test_a_stray_sample_must_leave_control_undisturbed():
    stray = found("tension.stray", seconds=50)
    assert stray() == stray(("load_cells", CAUTION)) == []
    assert stray(("snag", WARNING)) == ["disturbed: tension.stray raised snag"]
    assert stray(angle=lambda struck, t: None if struck else 0) == ["disturbed: tension.stray stood the controller by"]
    assert "moved the net" in stray(angle=lambda struck, t: min(t - 5, 28) * struck)[0]


def test_a_takeover_between_two_ticks_needs_a_standby_and_an_alert():
    takeover = found("drive.takeover", seconds=15)
    assert [finding.split(":")[0] for finding in takeover()] == ["command", "no_alert"]
    assert takeover(("wing_drive", Priority.ALARM), lambda struck, t: None if struck else 0) == []


def test_diving_onto_ground_that_was_sounded_before_the_fault_is_avoidable():
    dive = found("seabed.scale", seconds=330, seabed_m=[(0, 122)])
    findings = dive(("bottom_lost", WARNING), lambda struck, t: -min(max(t - 215, 0), 28))
    assert [finding.split(":")[0] for finding in findings] == ["avoidable_contact"]


def test_without_wings_a_contact_is_avoidable_by_hauling_and_a_warning_that_saved_the_net_is_not_false():
    rig = scenario().rig.model_copy(update={"wing": None})
    bank = found(None, seconds=260, rig=rig, seabed_m=[(10, 170), (30, 105)], person=True)
    assert bank()[0].startswith("avoidable_contact: hauling")
    assert bank(("seabed", WARNING)) == []


def test_a_campaign_can_be_limited_to_kinds_and_inputs():
    assert choose_faults(["Stray, snag"], ["sonde", "roll"]) == ("snag", "sonde.stray", "roll.stray")
    assert len(choose_faults([], ["drive"])) == 10
    assert not [name for name in choose_faults(wings=False) if "drive" in name or "wing_" in name]
    drawn = faulty_tow(1, False, choose_faults(["frozen"], ["spare_sonde"]))
    assert [event.fault for event in drawn.events if event.fault] == ["spare_sonde.frozen"]
    assert (drawn.rig.wing, drawn.devices.spare_sonde.fitted) == (None, True)
    for kinds, inputs, named in ((["fog"], [], "stray"), ([], ["radar"], "seabed"), (["trip"], ["roll"], "drive's")):
        with pytest.raises(InputError, match=named):
            choose_faults(kinds, inputs)
