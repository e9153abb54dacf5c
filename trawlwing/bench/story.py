"""What happened in one tow, in order of time."""

from itertools import pairwise

from trawlwing.bench.campaigns import Card
from trawlwing.bench.towing import Tow
from trawlwing.catalogue import render


def story(tow: Tow) -> list[Card]:
    entries = [
        (event.t_s, "event", _words(told))
        for event in tow.scenario.events
        if (told := event.model_dump(mode="json", exclude_none=True, exclude={"t_s"}))
    ]
    entries += [
        (alert.raised_t, alert.priority.value, f"{alert.id}: {render(alert.message)}") for alert in tow.raised()
    ]
    for before, now in pairwise(tow.seconds):
        entries += [(now.truth.t, "cleared", str(fault)) for fault in sorted(before.faults - now.faults)]
        if now.started:
            change_m = now.winch_m - now.truth.warp_length_m[0]
            entries.append((now.truth.t, "winch", f"{'pays out' if change_m > 0 else 'hauls'} {abs(change_m):.0f} m"))
        if before.state and now.state and before.state.mode is not now.state.mode:
            entries.append((now.truth.t, "mode", now.state.mode.value))
    return [{"t": t, "kind": kind, "what": what} for t, kind, what in sorted(entries, key=lambda entry: entry[0])]


def _words(told: Card) -> str:
    return ", ".join(_words(value) if isinstance(value, dict) else f"{key} = {value}" for key, value in told.items())
