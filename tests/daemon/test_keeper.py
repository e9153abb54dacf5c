import pytest

from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.lift_curve import KNOTS
from trawlwing.daemon.keeper import Keeper
from trawlwing.simulator.scenario import load_scenario
from trawlwing.towlog.learned import learned_path


@pytest.mark.parametrize(("engaged", "alerts"), [(False, []), (True, ["alarm"])])
async def test_a_clean_stop_is_an_alert_at_the_next_start_only_if_it_was_engaged(tmp_path, engaged, alerts):
    (tmp_path / "running").write_text("standby\n")
    keeper = Keeper(tmp_path, None)
    assert [event.priority for event in keeper.events] == ["warning"]
    await keeper.finish(None, engaged)
    assert [event.priority for event in Keeper(tmp_path, None).events] == alerts


def test_a_damaged_file_of_what_was_learned_is_an_alert_and_no_refusal(tmp_path):
    rig = load_scenario("steady").rig
    (file := learned_path(tmp_path, rig)).parent.mkdir()
    file.write_text("{")
    keeper = Keeper(tmp_path, rig)
    assert (keeper.learned, [event.id for event in keeper.events], file.read_text()) == (None, ["learned"], "{")


async def test_each_rig_keeps_what_was_learned_of_it_through_a_change(tmp_path):
    first, second = (load_scenario(name).rig for name in ("steady", "no-wings"))
    figures = {"towed_s": 600, "reference_speed_m_s": 1.8, "drag_exponent": 2, "door_weight_factor": 1}
    rest = {"sonde_delay_s": 4, "lift_corrections": [0] * KNOTS, "covariance": [[0] * (4 + KNOTS)] * (4 + KNOTS)}
    heavy, light = (Learned(net_drag_factor=factor, **figures, **rest) for factor in (1.3, 0.8))
    keeper = Keeper(tmp_path, first)
    keeper.change_rig(second, heavy)
    assert (await keeper.recall(first), await keeper.recall(second)) == ((heavy, []), (None, []))
    await keeper.finish(light, engaged=False)
    assert [Keeper(tmp_path, rig).learned for rig in (first, second)] == [heavy, light]
