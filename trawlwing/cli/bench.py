"""`trawlwing bench`."""

import json
from collections.abc import Callable
from enum import StrEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Exit, Option

from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.bench.campaigns import Plan

app = new_app()
Result = TypeVar("Result")


class Campaign(StrEnum):
    ALL = auto()
    COMPARE = auto()
    FAULTS = auto()
    TUNE = auto()


@app.command()
def bench(
    campaign: Annotated[Campaign, Argument(metavar="CAMPAIGN", help="all, compare, faults or tune.")] = Campaign.ALL,
    tows: Annotated[
        int, Option(min=1, max=100_000, metavar="N", help="In each campaign. One tow is told in full.")
    ] = 10,
    seed: Annotated[int, Option(min=0, metavar="N", help="Of the first tow; the others count up from it.")] = 1,
    scenario: Annotated[
        str | None, Option(metavar="SCENARIO", help="A file or a built-in scenario, in place of random tows.")
    ] = None,
    no_wings: Annotated[bool, Option("--no-wings", help="Boats with plain doors, worked by a helmsman.")] = False,
    kinds: Annotated[
        list[str] | None, Option("--kind", metavar="KIND", help="Inject only these kinds of fault, or named faults.")
    ] = None,
    inputs: Annotated[
        list[str] | None, Option("--input", metavar="INPUT", help="Inject only into these inputs.")
    ] = None,
    program: Annotated[
        str | None, Option(metavar="COMMAND", help="Your own controller, which speaks the lockstep protocol.")
    ] = None,
    timeout: Annotated[float, Option(metavar="S", help="Seconds that your program may take over a reply.")] = 10,
    jobs: Annotated[int | None, Option(min=1, max=256, metavar="N", help="Tows at once. [all cores]")] = None,
    plots: Annotated[
        Path | None, Option(metavar="DIR", help="A folder for plots, and for one tow's scenario file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score controllers over seeded campaigns of simulated tows.

    compare flies each tow with Trawlwing, its rivals and your own --program. faults injects faults, and exits with 1
    if a safety target is missed; `trawlwing simulate --list` names the kinds and inputs. all runs both. tune searches
    for the PID's gains.
    """
    if program is not None and campaign is Campaign.ALL:
        campaign = Campaign.COMPARE
    if program is not None and campaign is not Campaign.COMPARE:
        raise InputError("--program is scored by `bench compare` alone.")
    if (kinds or inputs) and (scenario or campaign in (Campaign.COMPARE, Campaign.TUNE)):
        raise InputError("--kind and --input choose the faults of `bench faults` on random tows, with no --scenario.")
    if campaign is Campaign.TUNE:
        return _tune(tows, jobs)
    plan = _plan(scenario, not no_wings, kinds or [], inputs or [], program, timeout)
    if plots:
        try:
            plots.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {plots}: {error.strerror}.") from None
    cards = {}
    for name, run in ((Campaign.COMPARE, _compare), (Campaign.FAULTS, _faults)):
        if campaign in (name, Campaign.ALL):
            cards[name] = run(range(seed, seed + tows), plan, jobs, plots)
            if not as_json:
                _show(name, cards[name])
    if as_json:
        print(json.dumps(cards, indent=2))
    raise Exit(0 if cards.get(Campaign.FAULTS, {}).get("safe", True) else 1)


def _plan(
    scenario: str | None, wings: bool, kinds: list[str], inputs: list[str], program: str | None, timeout_s: float
) -> "Plan":
    from trawlwing.bench.campaigns import Plan
    from trawlwing.bench.program import parse_program
    from trawlwing.bench.random_faults import choose_faults
    from trawlwing.bench.towing import LONGEST_S
    from trawlwing.simulator.scenario import load_scenario

    given = load_scenario(scenario) if scenario else None
    if given and (given.duration_s or 0) > LONGEST_S:
        raise InputError(f"{scenario}: the bench keeps every second, so duration_s must be at most {LONGEST_S}.")
    if given and given.rig.wing and not wings:
        raise InputError(f"{scenario} has wings. Leave out --no-wings, or give the scenario a rig without them.")
    if not 0 < timeout_s <= 3600:
        raise InputError(f"--timeout must be over 0 and at most 3600 seconds (it is {timeout_s:g}).")
    yours = None if program is None else parse_program(program, timeout_s)
    return Plan(given, wings, choose_faults(kinds, inputs, wings), yours)


def _each(
    work: "Callable[[int, Plan], Result]", seeds: range, plan: "Plan", jobs: int | None, title: str
) -> list[Result]:
    from itertools import repeat

    from rich.console import Console
    from rich.progress import track

    from trawlwing.bench.campaigns import workers

    console = Console(stderr=True)
    with workers(jobs) as pool:
        results = pool.map(work, seeds, repeat(plan))
        return list(track(results, title, len(seeds), console=console, transient=True, disable=not console.is_terminal))


def _compare(seeds: range, plan: "Plan", jobs: int | None, folder: Path | None) -> dict[str, Any]:
    from trawlwing.bench import campaigns, single

    if len(seeds) == 1:
        return single.compare(seeds[0], plan, folder)
    card = campaigns.comparison_card(
        dict(zip(seeds, _each(campaigns.compare, seeds, plan, jobs, "Comparing"), strict=True))
    )
    if folder:
        from trawlwing.bench.plots import draw_comparison
        from trawlwing.files.figures import save_figure

        save_figure(draw_comparison(card), folder / "compare.png")
    return card


def _faults(seeds: range, plan: "Plan", jobs: int | None, folder: Path | None) -> dict[str, Any]:
    from trawlwing.bench import campaigns, single

    if len(seeds) == 1:
        return single.try_faults(seeds[0], plan, folder)
    card = campaigns.safety_card(_each(campaigns.try_faults, seeds, plan, jobs, "Injecting faults"))
    if folder:
        from trawlwing.bench.plots import draw_safety
        from trawlwing.files.figures import save_figure

        save_figure(draw_safety(card), folder / "faults.png")
    return card


def _show(name: Campaign, card: dict[str, Any]) -> None:
    from trawlwing.bench import scorecard

    scorecard.show_story(card.get("story", ()))
    (scorecard.show_comparison if name is Campaign.COMPARE else scorecard.show_safety)(card)
    if "story" not in card and (card.get("findings") or card.get(f"lost_to_{card.get('rival')}")):
        print(f"To see one of them, run `bench {name}` with the same options and --tows 1 --seed SEED --plots FOLDER")


def _tune(tows: int, jobs: int | None) -> None:
    from trawlwing.bench.campaigns import workers
    from trawlwing.bench.rivals import TUNED
    from trawlwing.bench.tuning import tune

    with workers(jobs) as pool:
        for gains, cost in tune(TUNED, tows, pool):
            print(json.dumps({"cost": round(cost, 4)} | gains._asdict()), flush=True)
