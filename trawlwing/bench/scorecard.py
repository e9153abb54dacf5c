"""The bench's results as tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from trawlwing.bench.campaigns import Card
from trawlwing.bench.towing import Who

NAMES = {
    Who.OURS: "Trawlwing",
    Who.YOURS: "Yours",
    Who.PID: "PID",
    Who.RULE: "Rule of thumb",
    Who.CATENARY: "Catenary only",
    Who.FIXED: "Left alone",
}
_MOST_FINDINGS = 40
_RMS, _WORST = ("RMS error, m", "rms_m", ".2f"), ("Worst error, m", "worst_m", ".1f")
_NET = (
    ("Least clearance, m", "clearance_m", ".1f"),
    ("School through mouth", "school_share", ".1%"),
    ("  the least of any", "least_school_share", ".1%"),
)
_SCORES = {
    Who.PID: (
        _RMS,
        ("  over the PID's", "error_to_pid", ".2f"),
        _WORST,
        ("Wing travel, deg/min", "travel_deg_min", ".1f"),
        ("  over the PID's", "travel_to_pid", ".2f"),
        *_NET,
    ),
    Who.RULE: (
        _RMS,
        ("  over the rule's", "error_to_rule", ".2f"),
        _WORST,
        ("Winch work, m/min", "winch_work_m_min", ".1f"),
        ("  over the rule's", "travel_to_rule", ".2f"),
        ("Winch starts an hour", "starts_h", ".1f"),
        *_NET,
    ),
}
_PROMISES = (
    ("Acted on", "made", "d"),
    ("Fell due before the next run", "fell_due", "d"),
    ("  depth missed by, median, m", "median_miss_m", ".1f"),
    ("  nine in ten within, m", "miss_90_m", ".1f"),
    ("  never arrived", "never_arrived", "d"),
    ("Arrived late by, median, s", "median_late_s", ".0f"),
    ("Time missed by, median, s", "median_time_error_s", ".0f"),
)
_SAFETY = (
    ("Tows with a command out of limits", "tows_with_bad_commands", "d", "0"),
    ("Seabed contacts that were avoidable", "avoidable_contacts", "d", "0"),
    ("Seabed contacts that were not", "unavoidable_contacts", "d", ""),
    ("Hazards with no alert in time", "hazards_without_alert", "d", "0"),
    ("Harmless faults that disturbed control", "disturbed_by_harmless_faults", "d", "0"),
    ("False alarms", "false_alarms", "d", ""),
    ("  in ten fault-free hours", "false_alarms_per_10_h", ".2f", "under 1"),
    ("95 % interval holds the truth, no faults", "coverage_fault_free", ".1%", "90 to 99%"),
    ("  with faults", "coverage_with_faults", ".1%", ""),
)


def show_comparison(card: Card) -> None:
    controllers, rival = card["controllers"], card["rival"]
    if not controllers:
        print("No depth was wanted for long enough to score: give the scenario an event with an order.")
        return
    rows = ([label, *(_figure(row[key], form) for row in controllers.values())] for label, key, form in _SCORES[rival])
    _table([f"Tows: {len(card['tows'])}", *(NAMES[who] for who in controllers)], rows)
    if promised := {NAMES[who]: row["promises"] for who, row in controllers.items() if row["promises"]["made"]}:
        rows = ([label, *(_figure(row[key], form) for row in promised.values())] for label, key, form in _PROMISES)
        _table(["Promises of depth and time", *promised], rows)
    if lost := card[f"lost_to_{rival}"]:
        print(f"{NAMES[rival]} had a smaller error than Trawlwing with seed {', '.join(map(str, lost))}.")


def show_safety(card: Card) -> None:
    title = f"Tows: {card['tows']} ({card['tows_with_faults']} with faults, {card['fault_free_h']:.1f} h without)"
    _table([title, "Found", "Target"], ([label, _figure(card[key], form), aim] for label, key, form, aim in _SAFETY))
    hazards = ([name, *(_figure(value, ".0f") for value in row.values())] for name, row in card["hazards"].items())
    _table(["Hazard", "Times", "Alerted", "Median, s", "Slowest, s"], hazards)
    if cautions := card["cautions_fault_free"]:
        print("Cautions with no fault:", ", ".join(f"{name} {count}" for name, count in cautions.items()))
    findings = sorted(card["findings"], key=lambda finding: finding["kind"] == "unavoidable_contact")
    for finding in findings[:_MOST_FINDINGS]:
        faults = " + ".join(finding["faults"]) or "no fault"
        print(f"seed {finding['seed']} ({faults}), {finding['t']:.0f} s: {finding['kind']}: {finding['what']}")
    if len(findings) > _MOST_FINDINGS:
        print(f"and {len(findings) - _MOST_FINDINGS} more: see --json.")
    if failed := card["failed_seeds"]:
        print(f"Seeds that failed: {', '.join(map(str, failed))}.")


def show_story(story: Sequence[Card]) -> None:
    for entry in story:
        print(f"{entry['t']:6.0f} s  {entry['kind']:8} {entry['what']}")


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns[1:]:
        column.justify = "right"
    for row in rows:
        table.add_row(*row)
    if table.row_count:
        Console().print(table)
