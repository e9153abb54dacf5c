"""Net depths that the core takes back are left out of all that follows from them."""

import csv
import io
import json
import random

import pytest

from tests.towlog.bridge import NOON_S, ON_DECK, TOWING, Bridge
from trawlwing import open_logbook
from trawlwing.towlog.output.export import export
from trawlwing.towlog.output.figures import Wording
from trawlwing.towlog.output.tracks import tracks
from trawlwing.towlog.tracker import Tracker

PLACE = {"latitude_deg": 60.0, "longitude_deg": 5.0, "net_latitude_deg": 60.0, "net_longitude_deg": 5.01}
TRUE = TOWING | PLACE | {"target_depth_m": 102.0, "clearance_m": 50.0}
FALSE = TRUE | {"net_depth_m": 480.0, "clearance_m": -330.0, "net_latitude_deg": 61.0}
FIGURES = ("max_net_depth_m", "mean_net_depth_m", "min_clearance_m", "rms_error_m", "on_target_share")


def figures(tow):
    return [tow[name] for name in FIGURES]


def test_figures_and_track_leave_it_out_and_the_export_marks_it(tmp_path):
    with Bridge(tmp_path) as bridge:
        assert bridge.run(30, **TRUE).run(40, **FALSE).settle().tow()["max_net_depth_m"] == 480
        book = bridge.run(1, **TRUE, disproved_s=40.0).whole_tow(29, **TRUE)
    tow = book.tow()
    assert (figures(tow), tow["disproved_s"], tow["duration_s"]) == ([100, 100, 50, 2, 1], 40, 99)
    assert "40 s were later found to be false" in Wording().caveats(tow)[0]
    assert {(fix.latitude_deg, fix.depth_m) for part in tracks(book, tow)["net"] for fix in part} == {(60, 100)}
    rows = csv.DictReader(io.StringIO(b"".join(export(book, [1], "csv", print)).decode("utf-8-sig")))
    true, false = ("100.0", "False"), ("480.0", "True")
    assert [(row["net_depth_m"], row["disproved"]) for row in rows] == [true] * 30 + [false] * 40 + [true] * 30


def test_it_reaches_back_over_a_restart_and_outlasts_the_next(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.run(30, **TRUE).run(20, **FALSE)
    with Bridge(tmp_path, NOON_S + 60) as bridge:
        bridge.run(20, **FALSE).run(1, **TRUE, disproved_s=50.0).run(5, **TRUE)
    with Bridge(tmp_path, NOON_S + 100) as bridge:
        book = bridge.run(5, **TRUE).run(5, **FALSE).run(1, **TRUE, disproved_s=5.0).whole_tow(5, **TRUE)
    assert figures(book.tow()) == [100, 100, 50, 2, 1]
    assert sum(row["disproved"] for row in book.states(book.tow())) == 45


def test_a_tow_that_has_ended_is_revised_and_delivered_again(tmp_path):
    with Bridge(tmp_path) as bridge:
        book = bridge.whole_tow(30, **FALSE)
        book.mark_delivered(book.tow())
    with Bridge(tmp_path, NOON_S + 100) as bridge:
        bridge.run(1, **ON_DECK, disproved_s=200.0)
    (tow,) = book.undelivered()
    assert (figures(tow), tow["ended_by"]) == ([None] * 5, "gear on deck")


@pytest.mark.parametrize("seed", range(3))
def test_any_disproofs_give_the_figures_of_a_tow_that_never_showed_those_depths(seed):
    rng, rows = random.Random(seed), []
    for tick in range(1, 1500):
        depths = {"net_depth_m": rng.uniform(50, 150), "clearance_m": rng.uniform(0, 90), "target_depth_m": 100.0}
        row = {"tick": tick, "t": 5.0 * tick, "utc_s": 5.0 * tick, "alerts_raised": 0, "warp_length_port_m": 300.0}
        rows.append(row | TOWING | depths | {"disproved_s": rng.choice([7, 300, 1800]) if tick % 450 == 0 else None})
    false = {old["tick"] for row in rows if row["disproved_s"] for old in rows[: row["tick"] - 1]
             if old["t"] >= row["t"] - row["disproved_s"]}  # fmt: skip
    shown, clean = Tracker(), Tracker()
    for row in rows:
        if row["tick"] % 400 == 0:
            shown = Tracker(json.loads(json.dumps(shown.memory())))
            shown.recall((old, False) for old in rows[max(shown.recent_from - 2, 0) : row["tick"] - 1])
        shown.step(row, restarted=False)
        unknown = {"net_depth_m": None, "clearance_m": None} if row["tick"] in false else {}
        clean.step(row | unknown | {"disproved_s": None}, restarted=False)
    assert figures(shown.tows()[0].tally.summary()) == pytest.approx(figures(clean.tows()[0].tally.summary()))


def test_python_leaves_it_out_unless_asked(tmp_path):
    with Bridge(tmp_path) as bridge:
        bridge.run(3, **FALSE).run(1, **TRUE, disproved_s=3.0)
    book = open_logbook(tmp_path)
    assert book.states(columns="net_depth_m")["net_depth_m"] == [None, None, None, 100]
    assert book.states(as_shown=True)["net_depth_m"] == [480, 480, 480, 100]


@pytest.mark.parametrize(("wet_s", "tows"), [(20, 1), (400, 2)])
def test_a_false_track_splits_no_tow_as_it_is_shot_and_joins_none_on_deck(tmp_path, wet_s, tows):
    with Bridge(tmp_path) as bridge:
        book = bridge.run(wet_s, **TOWING).run(100, **ON_DECK, sonde_depth_m=600.0).whole_tow(20)
    assert len(book.tows()) == tows
