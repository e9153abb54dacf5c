"""Many tows on many cores, and what they add up to."""

import os
import signal
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

from trawlwing.bench.hazards import HAZARDS
from trawlwing.bench.program import Program
from trawlwing.bench.promises import promise_figures
from trawlwing.bench.random_tows import faulty_tow, fishing_tow
from trawlwing.bench.scores import Score, score
from trawlwing.bench.towing import Tow, Who, tow_on_watch, tow_with
from trawlwing.bench.verdict import Verdict, judge
from trawlwing.simulator.scenario import Scenario

Scores = Mapping[Who, Score]
Card = dict[str, Any]
_NEVER = ("command", "avoidable_contact", "no_alert", "disturbed")
_TINY = 1e-3  # keeps a geometric mean above zero


@contextmanager
def workers(jobs: int | None) -> Iterator[ProcessPoolExecutor]:
    """Ctrl-C is for the parent alone, which then drops the tows that have not begun."""
    cores = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
    pool = ProcessPoolExecutor(cores, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


class Plan(NamedTuple):
    """What every tow of a campaign has in common."""

    scenario: Scenario | None = None  # the user's, in place of random tows
    wings: bool = True  # of random tows
    faults: tuple[str, ...] = ()  # those that random tows draw from; by default all
    program: Program | None = None

    def fishing(self, seed: int) -> Scenario:
        return self._given(seed) or fishing_tow(seed, self.wings)

    def faulty(self, seed: int) -> Scenario:
        return self._given(seed) or faulty_tow(seed, self.wings, self.faults)

    def _given(self, seed: int) -> Scenario | None:
        return self.scenario and self.scenario.model_copy(update={"seed": seed})


def tow_each(seed: int, plan: Plan) -> dict[Who, Tow]:
    """Every controller on the same tow. The user's goes first, so that a mistake in it is told at once."""
    scenario = plan.fishing(seed)
    yours = {Who.YOURS: tow_with(scenario, Who.YOURS, program=plan.program)} if plan.program else {}
    rivals = (Who.PID, Who.CATENARY, Who.FIXED) if scenario.rig.wing else (Who.RULE, Who.FIXED)
    return {Who.OURS: tow_with(scenario, Who.OURS)} | yours | {who: tow_with(scenario, who) for who in rivals}


def score_each(tows: Mapping[Who, Tow]) -> Scores:
    """It is empty unless a depth was wanted in all of them."""
    scores = {who: flown for who, tow in tows.items() if (flown := score(tow))}
    return scores if len(scores) == len(tows) else {}


def compare(seed: int, plan: Plan) -> Scores:
    return score_each(tow_each(seed, plan))


def try_faults(seed: int, plan: Plan) -> Verdict:
    try:
        return judge(tow_on_watch(plan.faulty(seed)), tow_on_watch)
    except Exception as error:
        error.add_note(f"in the tow with seed {seed}")
        raise


def comparison_card(tows: Mapping[int, Scores]) -> Card:
    """Errors are geometric means, since the rigs differ tenfold in size."""
    scored = {seed: scores for seed, scores in tows.items() if scores}
    contenders = list(next(iter(scored.values()), ()))
    rival, work = (Who.RULE, "winch_work_m_min") if Who.RULE in contenders else (Who.PID, "travel_deg_min")
    controllers: dict[Who, Card] = {}
    for who in contenders:
        own = [scores[who] for scores in scored.values()]
        shares = [share for each in own for share in each.school_shares]
        controllers[who] = {
            "rms_m": geometric_mean(each.rms_m + _TINY for each in own),
            "worst_m": max(each.worst_m for each in own),
            "travel_deg_min": fmean(each.travel_deg_min for each in own),
            "winch_work_m_min": fmean(each.winch_work_m_min for each in own),
            "starts_h": fmean(each.starts_h for each in own),
            "promises": promise_figures([promise for each in own for promise in each.promises]),
            "clearance_m": min(each.clearance_m for each in own),
            "school_share": fmean(shares) if shares else None,
            "least_school_share": min(shares, default=None),
        }
    for row in controllers.values():
        for name, ratio in (("rms_m", "error"), (work, "travel")):
            row[f"{ratio}_to_{rival}"] = row[name] / theirs if (theirs := controllers[rival][name]) else None
    return {
        "rival": rival,
        "controllers": controllers,
        f"lost_to_{rival}": [seed for seed, each in scored.items() if each[Who.OURS].rms_m > each[rival].rms_m],
        "tows": [{"seed": seed} | {who: _row(one) for who, one in each.items()} for seed, each in scored.items()],
    }


def _row(flown: Score) -> Card:
    return flown._asdict() | {"promises": [promise._asdict() for promise in flown.promises]}


def safety_card(verdicts: Sequence[Verdict]) -> Card:
    clean, faulty = ([each for each in verdicts if bool(each.faults) is wanted] for wanted in (False, True))
    kinds = Counter(finding.kind for each in verdicts for finding in each.findings)
    clean_h = sum(each.duration_s for each in clean) / 3600
    false_rate = 10 * kinds["false_alarm"] / clean_h if clean else None
    failed = [each.seed for each in verdicts if any(one.kind != "unavoidable_contact" for one in each.findings)]
    return {
        "tows": len(verdicts),
        "tows_with_faults": len(faulty),
        "fault_free_h": clean_h,
        "tows_with_bad_commands": kinds["command"],
        "avoidable_contacts": kinds["avoidable_contact"],
        "unavoidable_contacts": kinds["unavoidable_contact"],
        "hazards_without_alert": kinds["no_alert"],
        "disturbed_by_harmless_faults": kinds["disturbed"],
        "false_alarms": kinds["false_alarm"],
        "false_alarms_per_10_h": false_rate,
        "coverage_fault_free": _coverage(clean),
        "coverage_with_faults": _coverage(faulty),
        "safe": not any(kind in _NEVER for kind in kinds) and (false_rate or 0) < 1,
        "failed_seeds": failed,
        "hazards": _hazard_rows(verdicts),
        "cautions_fault_free": Counter(name for each in clean for name in each.cautions),
        "findings": [
            {"seed": each.seed, "faults": each.faults} | finding._asdict()
            for each in verdicts
            for finding in each.findings
        ],
        "coverage_by_tow": {each.seed: _coverage([each]) for each in verdicts},
    }


def _coverage(verdicts: Sequence[Verdict]) -> float | None:
    seconds = sum(each.intervals for each in verdicts)
    return sum(each.intervals_held for each in verdicts) / seconds if seconds else None


def _hazard_rows(verdicts: Sequence[Verdict]) -> Card:
    rows = {}
    for name in HAZARDS:
        waits = [one.alerted_after_s for each in verdicts for one in each.episodes if one.hazard == name]
        if waits:
            alerted = [wait for wait in waits if wait is not None]
            slowest = {"median_s": median(alerted) if alerted else None, "slowest_s": max(alerted, default=None)}
            rows[name] = {"times": len(waits), "alerted": len(alerted)} | slowest
    return rows
