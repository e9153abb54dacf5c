"""One tow of a campaign, run alone and told in full."""

from collections.abc import Mapping
from pathlib import Path

from trawlwing.bench.campaigns import Card, Plan, comparison_card, safety_card, score_each, tow_each
from trawlwing.bench.story import story
from trawlwing.bench.towing import Tow, Who, tow_on_watch
from trawlwing.bench.verdict import judge
from trawlwing.files.atomic import write_atomically
from trawlwing.files.toml_writer import format_toml


def compare(seed: int, plan: Plan, folder: Path | None) -> Card:
    tows = tow_each(seed, plan)
    if folder:
        _save(tows, folder / f"compare-{seed}")
    return comparison_card({seed: score_each(tows)}) | {"story": story(tows[Who.OURS])}


def try_faults(seed: int, plan: Plan, folder: Path | None) -> Card:
    tow = tow_on_watch(plan.faulty(seed))
    if folder:
        _save({Who.OURS: tow}, folder / f"faults-{seed}")
    return safety_card([judge(tow, tow_on_watch)]) | {"story": story(tow)}


def _save(tows: Mapping[Who, Tow], stem: Path) -> None:
    from trawlwing.bench.plots import draw_tow
    from trawlwing.files.figures import save_figure

    save_figure(draw_tow(tows), stem.with_suffix(".png"))
    tables = tows[Who.OURS].scenario.model_dump(mode="json", exclude_defaults=True)
    write_atomically(
        stem.with_suffix(".toml"), format_toml(tables, {"": "A scenario for `trawlwing simulate` or `bench`."})
    )
