"""Tows as plain text. Columns are padded here because Rich takes seconds over a season's list."""

import unicodedata
from collections.abc import Sequence

from trawlwing.towlog.blocks import Row
from trawlwing.towlog.output.figures import Wording, moment

_LISTED = {
    "duration_s": "Duration",
    "mean_net_depth_m": "Depth",
    "max_net_depth_m": "Deepest",
    "on_target_share": "On target",
    "catch_kg": "Catch",
    "alerts": "Alerts",
}


def tow_list(tows: Sequence[Row], wording: Wording) -> str:
    rows = [["Tow", "Start (UTC)", *_LISTED.values(), ""]]
    for tow in tows:
        remark = "in progress" if tow["ended_by"] is None else " ".join(note["text"] for note in tow["notes"][-1:])
        remark = f"imported{': ' if remark else ''}{remark}" if tow["imported"] else remark
        texts, start = wording.figures(tow), moment(tow["started_utc"])[:16]
        rows.append([str(tow["id"]), start, *(texts[name] for name in _LISTED), _shortened(remark)])
    return _table(rows, ">") if tows else "No tows yet."


def tow_details(tow: Row, alerts: Sequence[Row], orders: Sequence[Row], wording: Wording) -> str:
    ends = [*wording.ends(tow), *([("Rig", tow["rig"])] if tow["rig"] else [])]
    tables: dict[str, Sequence[Sequence[str]]] = {
        " · ".join(filter(None, (f"Tow {tow['id']}", tow["vessel"]))): ends,
        "Summary": wording.headlines(tow),
        "Bear in mind": [[caveat] for caveat in wording.caveats(tow)],
        "Catch": [[f"{entry['weight_kg']:,.10g} kg", entry["species"]] for entry in tow["catch"]],
        "Notes": [[moment(note["utc"]), note["text"]] for note in tow["notes"]],
        "Alerts": [[row["utc"][11:19], wording.event(row), wording.message(row)] for row in alerts],
        "Orders": [[row["utc"][11:19], wording.order(row), row["origin"], wording.answer(row)] for row in orders],
    }
    return "\n\n".join(f"{_printable(title)}\n{_table(rows, '<', '  ')}" for title, rows in tables.items() if rows)


def _table(rows: Sequence[Sequence[str]], align: str, indent: str = "") -> str:
    """The last column is not padded, so it may hold any script at any length."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (
        [*(f"{cell:{align}{width}}" for cell, width in zip(row[:-1], widths, strict=False)), row[-1]] for row in rows
    )
    return "\n".join(_printable(indent + "  ".join(cells)).rstrip() for cells in padded)


def _printable(text: str) -> str:
    return "".join(" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)


def _shortened(text: str, most: int = 30) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
