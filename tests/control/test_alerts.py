import re
from pathlib import Path

import trawlwing
from trawlwing.catalogue import entries, render
from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder

WARNING = Condition("a", Priority.WARNING, Message("a"))
ALARM = Condition("a", Priority.ALARM, Message("a"))
CAUTION = Condition("c", Priority.CAUTION, Message("c"))
ACKNOWLEDGE, SILENCE = AlertOrder(action="acknowledge"), AlertOrder(action="silence")


def states(board, t, *conditions):
    return [alert.state for alert in board.update(t, conditions)]


def test_a_silence_lapses():
    board = AlertBoard(30)
    assert states(board, 0, WARNING) == ["active"]
    board.respond(1, SILENCE)
    assert states(board, 30, WARNING) == ["silenced"]
    assert states(board, 31, WARNING) == ["active"]


def test_an_alert_that_nobody_saw_stays_until_it_is_acknowledged():
    board = AlertBoard(30)
    board.update(0, [WARNING, CAUTION])
    assert states(board, 1) == ["rectified"]
    board.respond(2, ACKNOWLEDGE)
    assert states(board, 2) == []


def test_an_acknowledged_alert_sounds_again_if_it_gets_worse_and_leaves_with_its_cause():
    board = AlertBoard(30)
    board.update(0, [WARNING])
    board.respond(1, ACKNOWLEDGE)
    assert states(board, 1, WARNING) == ["acknowledged"]
    assert states(board, 2, ALARM) == ["active"]
    board.respond(3, ACKNOWLEDGE)
    assert states(board, 3) == []


def test_an_event_is_active_until_acknowledged():
    board = AlertBoard(30)
    board.update(0, [Condition("e", Priority.ALARM, Message("e"), once=True)])
    assert states(board, 100) == ["active"]
    assert not board.respond(101, AlertOrder(action="acknowledge", alert="other"))
    assert board.respond(101, AlertOrder(action="acknowledge", alert="e"))
    assert states(board, 101) == []


def test_the_most_urgent_comes_first():
    assert [alert.id for alert in AlertBoard(30).update(0, [CAUTION, ALARM])] == ["a", "c"]


def test_a_message_is_rendered_in_the_readers_language_and_units():
    message = Message("advice.warp.more", {"to_m": 55, "depth_m": 183, "in_s": 240})
    assert render(message) == "Pay out to 55 m: net at 183 m in about 4 min"
    assert render(message, "ko", "fm") == "끌줄을 30 fm까지 내주십시오: 약 4분 후 그물 수심 100 fm"
    nested = Message("alert.disengaged", {"reason_key": "drive.stuck", "side_key": "side.port"})
    assert render(nested) == "Now in standby. Port wing is stuck"


def test_every_text_is_in_both_languages_with_the_same_values():
    for key, entry in entries().items():
        assert set(re.findall(r"\{\w+", entry["en"])) == set(re.findall(r"\{\w+", entry["ko"])), key


def test_every_key_that_the_controller_names_is_in_the_catalogue():
    source = "".join(path.read_text() for path in (Path(trawlwing.__file__).parent / "control").rglob("*.py"))
    keys = set(re.findall(r'"((?:alert|drive|unready|side|order)\.[a-z_.]+)"', source))
    assert len(keys) > 30
    assert keys <= entries().keys()


def test_an_acknowledged_alarm_that_eases_sounds_again_when_it_returns():
    board = AlertBoard(30)
    board.update(0, [ALARM])
    board.respond(1, ACKNOWLEDGE)
    assert states(board, 2, WARNING) == ["acknowledged"]
    assert states(board, 3, ALARM) == ["active"]
