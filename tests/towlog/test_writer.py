import json
import random
import subprocess
from dataclasses import dataclass, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.towlog.bridge import ALL, NOON_S, ON_DECK, TOWING, Bridge, sql
from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, Answer, ModeOrder
from trawlwing.control.state import WingCommand
from trawlwing.core import Setup
from trawlwing.drivers.lines import RawLine
from trawlwing.errors import InputError
from trawlwing.monitors.report import Report
from trawlwing.towlog import database, store
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.records import raw_line

HOLD = ModeOrder(mode="hold", depth_m=110.5)
ALERT = Alert("log", Priority.WARNING, AlertState.ACTIVE, Message("log.full", {"folder": "/data"}), 1.0)


@settings(max_examples=10)
@given(st.lists(st.tuples(st.floats(0, 1e9), st.text(max_size=5), st.binary(max_size=40)), max_size=30))
def test_any_line_comes_back_byte_for_byte_with_its_link_and_exact_time(tmp_path_factory, heard):
    lines = [RawLine(*line) for line in heard]
    with Bridge(tmp_path_factory.mktemp("log")) as bridge:
        for t, line in enumerate(lines):
            bridge.log.record(float(t), [line], [], [], None)
    assert [raw_line(row) for row in bridge.book.lines(ALL)] == lines


def test_commands_and_times_are_exact_and_the_rest_is_rounded(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.tick(step_s=1 / 3, command=WingCommand(7, 1 / 7, -2 / 7), net_depth_m=100 / 3, latitude_deg=100 / 3)
        bridge.tick(net_depth_m=float("nan"), speed_m_s=float("inf"))
    first, second = bridge.book.states(ALL)
    assert (first["t"], first["command"]) == (1 / 3, [7, 1 / 7, -2 / 7])
    assert (first["net_depth_m"], first["latitude_deg"]) == (33.33, 33.333333)
    assert (second["net_depth_m"], second["speed_m_s"], second["command"]) == (None, None, None)


def test_orders_keep_their_origin_and_answer(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.tick(orders=[(HOLD, "web 10.0.0.2"), (AlertOrder(action="silence"), "mqtt")])
        bridge.tick(orders=[(HOLD, "web 10.0.0.3")], answer=Answer(False, Message("report.none")))
        bridge.log.record(3.0, [], [(HOLD, "when the core raised")], [], None)
    assert [(row["origin"], row["request"], row["accepted"], row["text"]) for row in bridge.book.orders(ALL)] == [
        ("web 10.0.0.2", {"mode": "hold", "depth_m": 110.5}, True, None),
        ("mqtt", {"action": "silence"}, True, None),
        ("web 10.0.0.3", {"mode": "hold", "depth_m": 110.5}, False, "None."),
        ("when the core raised", {"mode": "hold", "depth_m": 110.5}, False, None),
    ]


def test_an_alert_is_logged_once_for_each_change(tmp_path):
    with Bridge(tmp_path) as bridge:
        for state in (AlertState.ACTIVE, AlertState.SILENCED, AlertState.ACTIVE, AlertState.ACKNOWLEDGED):
            bridge.run(3, alerts=(replace(ALERT, state=state),), **TOWING)
        bridge.run(3, **TOWING)
    events = [(row["tick"], row["event"]) for row in bridge.book.alerts(ALL)]
    assert events == [(1, "raised"), (4, "silenced"), (7, "active"), (10, "acknowledged"), (13, "cleared")]
    assert bridge.book.tow()["alerts"] == 1


def test_a_tow_lists_the_alerts_that_stood_when_it_began(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.tick(alerts=(replace(ALERT, id="of the run before"),))
    with Bridge(tmp_path) as bridge:
        bridge.tick(alerts=(ALERT, replace(ALERT, id="gone")))
        book = bridge.run(5, alerts=(ALERT,)).run(5, alerts=(ALERT,), **TOWING).settle()
    assert [(row["tick"], row["alert"], row["event"]) for row in book.alerts(book.tow())] == [(2, "log", "raised")]


def test_a_new_monitor_needs_no_migration(tmp_path):
    @dataclass(frozen=True)
    class Ice:
        thickness_m: float = 0.25

    @dataclass(frozen=True)
    class LaterReport(Report):
        ice: Ice = Ice()

    with Bridge(tmp_path) as bridge:
        bridge.run(2).settle()
        bridge.run(2, report=LaterReport()).settle()
        bridge.run(1)
    assert [row["ice_thickness_m"] for row in bridge.book.states(ALL)] == [None, None, 0.25, 0.25, None]


def test_blocks_are_merged_and_compressed_under_a_reader(tmp_path):
    with Bridge(tmp_path) as bridge:
        for _ in range(3):
            bridge.run(10).settle()
        reader = bridge.book.states(ALL)
        ticks = [next(reader)["tick"] for _ in range(5)]
        bridge.run(100).settle()
        assert ticks + [row["tick"] for row in reader] == list(range(1, 131))
    for table in ("states", "lines"):
        ((blocks, plain, stored),) = sql(tmp_path, f"SELECT count(*), sum(size), sum(length(data)) FROM {table}")
        assert blocks <= 3
        assert stored < plain / 2
        assert sql(tmp_path, "SELECT bytes FROM usage WHERE name = ?", table) == [(stored,)]


def test_retention_prunes_the_first_written_whatever_its_date_and_never_a_summary(tmp_path):
    noise = random.Random(1)
    with Bridge(tmp_path, max_raw_mb=0.1, max_states_mb=0.004) as bridge:
        for date_s in (NOON_S + 4e8, NOON_S, NOON_S - 1024 * 7 * 86400, 0.0):
            bridge.utc_s = date_s
            bridge.tick(orders=[(HOLD, "web")], **TOWING)
            for _ in range(120):
                bridge.tick(lines=[noise.randbytes(200).hex().encode()] * 2 + [noise.randbytes(100)], **TOWING)
            bridge.run(61, **ON_DECK).settle()
    oldest, *_, newest = tows = bridge.book.tows()[::-1]
    assert [(tow["id"], tow["duration_s"], tow["max_net_depth_m"]) for tow in tows] == [
        (number, 120, 100) for number in (1, 2, 3, 4)
    ]
    assert list(bridge.book.lines(oldest)) == list(bridge.book.states(oldest)) == []
    assert len(bridge.book.orders(oldest)) == 1
    assert newest["started_utc"].startswith("1970")
    assert len(list(bridge.book.lines(newest))) == 361
    assert sql(tmp_path, "SELECT sum(length(data)) FROM lines")[0][0] <= 100_000


def test_a_lowered_cap_gives_space_back_to_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_SPARE_PAGES", 20)
    noise = random.Random(1)
    with Bridge(tmp_path) as bridge:
        for _ in range(8):
            bridge.tick(lines=[noise.randbytes(500).hex().encode() for _ in range(260)])
    before = bridge.book.path.stat().st_size
    with Bridge(tmp_path, max_raw_mb=0.2) as bridge:
        bridge.run(61)
    assert bridge.book.path.stat().st_size < 0.5 * before


def test_an_older_format_is_read_untouched_and_migrated_by_the_writer(tmp_path, monkeypatch):
    with Bridge(tmp_path) as bridge:
        book = bridge.whole_tow()
    version, before = len(database.MIGRATIONS), book.path.read_bytes()
    step = "ALTER TABLE tows ADD COLUMN licence TEXT; UPDATE tows SET licence = 'none'"
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, step])
    assert book.tow(1)["licence"] == "none"
    assert book.path.read_bytes() == before
    with Bridge(tmp_path) as bridge:
        bridge.whole_tow()
    assert sql(tmp_path, "PRAGMA user_version") == [(version + 1,)]
    assert [tow["licence"] for tow in book.tows()] == [None, "none"]


def test_a_migration_that_fails_leaves_the_old_format_whole(tmp_path, monkeypatch):
    with Bridge(tmp_path) as bridge:
        book = bridge.whole_tow()
    with monkeypatch.context() as patch:
        patch.setattr(
            database, "MIGRATIONS", [*database.MIGRATIONS, "DELETE FROM tows; INSERT INTO tracker VALUES (2, '')"]
        )
        with pytest.raises(InputError, match="cannot write"):
            book.add_note(1, "a note", "test")
    assert len(book.tows()) == 1


def test_the_queries_in_the_docs_work_with_sqlite3_alone(tmp_path, program, pytestconfig):
    with Bridge(tmp_path) as bridge:
        bridge.tick(orders=[(HOLD, "web 127.0.0.1")], alerts=(ALERT,), lines=[b"$SDDPT,412.0,0.0"], **TOWING)
        bridge.whole_tow().set_catch(1, "herring", 4200)
    page = (pytestconfig.rootpath / "docs/logbook.md").read_text()
    queries = page.split("```sql\n")[1].split("```")[0].split("\n\n")
    shell = [program("sqlite3"), "-readonly", "-json", str(bridge.book.path)]
    tows, orders, alerts, states, lines = (
        json.loads(subprocess.run(shell, input=query, capture_output=True, text=True, check=True).stdout)
        for query in queries
    )
    assert (tows[0]["deepest_m"], tows[0]["catch_kg"]) == (100, 4200)
    assert orders[0]["origin"] == "web 127.0.0.1"
    assert "the disk is full" in alerts[0]["text"]
    assert [row["net_depth_m"] for row in states] == [100] * 101
    assert lines[0]["line"] == "$SDDPT,412.0,0.0"


def test_a_folder_with_awkward_characters_in_its_name(tmp_path):
    with Bridge(tmp_path / "배 #1?mode=memory 50%") as bridge:
        bridge.whole_tow()
    assert len(Logbook(bridge.book.path.parent.rename(tmp_path / "plain")).tows()) == 1


def test_a_new_run_follows_without_waiting_and_starts_its_own_tow(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.run(30, **TOWING)
        bridge.log = bridge.log.next_run(Setup())
        bridge.run(20, **TOWING)
    assert [(tow["first_tick"], tow["last_tick"], tow["ended_by"]) for tow in bridge.book.tows()] == [
        (31, 50, None),
        (1, 30, "gear on deck"),
    ]
    assert len(bridge.book.runs()) == 2
