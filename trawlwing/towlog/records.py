"""From what the core took and gave at a tick to rows of the log, and back for a replay."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from trawlwing.catalogue import render
from trawlwing.control.alerts import Alert, AlertState, Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer, Order
from trawlwing.control.readings import Quantity
from trawlwing.control.rig import Rig
from trawlwing.drivers.lines import RawLine
from trawlwing.monitors.power import swept_mouth_m2
from trawlwing.towlog.blocks import Row, to_json

if TYPE_CHECKING:
    from trawlwing.core import Tick

_NOT_SCALARS = frozenset({"order", "cannot_engage", "advice", "winch", "alerts", "outlook"})


class Entry(NamedTuple):
    """One tick, as it waits for the disk. `count_in_run` starts at 0."""

    count_in_run: int
    utc_s: float
    t: float
    tick: "Tick | None"  # None if the core raised
    lines: Sequence[RawLine]
    orders: int
    conditions: Sequence[Condition]
    alerts_raised: int


class OrderEvent(NamedTuple):
    count_in_run: int
    utc_s: float
    order: Order
    origin: str
    answer: Answer


class AlertEvent(NamedTuple):
    count_in_run: int
    utc_s: float
    alert: Alert
    event: str  # "raised", "cleared", or the state that it has entered


class Recorder:
    """Turns each tick of one run into what the log takes."""

    def __init__(self) -> None:
        self._count = 0
        self._alerts: Sequence[Alert] = ()

    def record(
        self,
        utc_s: float,
        t: float,
        lines: Sequence[RawLine],
        orders: Sequence[tuple[Order, str]],
        conditions: Sequence[Condition],
        tick: "Tick | None",
    ) -> tuple[Entry, list[OrderEvent | AlertEvent]]:
        when = (self._count, utc_s)
        alerts, answers = (tick.state.alerts, tick.answers) if tick else (self._alerts, [Answer(False)] * len(orders))
        changes = [AlertEvent(*when, *change) for change in alert_changes(self._alerts, alerts)]
        answered = [OrderEvent(*when, *given, answer) for given, answer in zip(orders, answers, strict=True)]
        raised = sum(change.event == "raised" for change in changes)
        self._count, self._alerts = self._count + 1, alerts
        return Entry(*when, t, tick, tuple(lines), len(orders), tuple(conditions), raised), [*answered, *changes]


def alert_changes(before: Sequence[Alert], now: Sequence[Alert]) -> Iterator[tuple[Alert, str]]:
    standing = {alert.id: alert for alert in before}
    for alert in now:
        old = standing.pop(alert.id, None)
        if old is None or old.raised_t != alert.raised_t:
            yield alert, "raised"
            if alert.state is not AlertState.ACTIVE:
                yield alert, alert.state.value
        elif old.state is not alert.state:
            yield alert, alert.state.value
    for alert in standing.values():
        yield alert, "cleared"


def state_row(entry: Entry, tick_number: int, rig: Rig | None) -> Row:
    """What a replay needs is exact. The rest is rounded, which makes the log a third of the size."""
    row: Row = {"tick": tick_number, "utc_s": round(entry.utc_s, 3)}
    if entry.tick is None:
        row["failed"] = True
    else:
        row |= state_columns(entry.tick)
        mouth_m2 = swept_mouth_m2(rig, row["mouth_height_m"])
        row["mouth_area_m2"] = mouth_m2 and round(mouth_m2, 1)
    return row | {
        "t": entry.t,
        "command": entry.tick and entry.tick.command,
        "lines": len(entry.lines),
        "orders": entry.orders,
        "alerts_raised": entry.alerts_raised,
        "conditions": [_condition_json(condition) for condition in entry.conditions] or None,
    }


def state_columns(tick: "Tick") -> Row:
    """Every scalar of the state and of each monitor, whatever their names."""
    row = _scalars(tick.state, "")
    for field in fields(tick.report):
        if is_dataclass(monitor := getattr(tick.report, field.name)):
            row |= _scalars(monitor, f"{field.name}_")
    return row | {"t": tick.state.t}


def line_rows(entry: Entry, tick_number: int) -> Iterator[Row]:
    """Latin-1 maps each byte to one character, so a line of noise comes back as it arrived."""
    for line in entry.lines:
        yield {"tick": tick_number, "t": line.t, "link": line.link, "data": line.data.decode("latin-1")}


def raw_line(row: Row) -> RawLine:
    return RawLine(row["t"], row["link"], row["data"].encode("latin-1"))


def conditions_of(row: Row) -> list[Condition]:
    return [
        Condition(
            stored["id"],
            Priority(stored["priority"]),
            Message(stored["key"], stored["values"]),
            frozenset(map(Quantity, stored["explains"])),
            stored["once"],
        )
        for stored in row.get("conditions") or ()
    ]


def message_columns(message: Message | None) -> tuple[str | None, str | None]:
    """The English text, for people, and the key and values, for another language."""
    return (None, None) if message is None else (_encodable(render(message)), to_json(_message_json(message)))


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _message_json(message: Message) -> Row:
    known = {name: value for name, value in message.values.items() if isinstance(value, str) or math.isfinite(value)}
    return {"key": message.key, "values": known}


def _condition_json(condition: Condition) -> Row:
    extras = {"explains": sorted(condition.explains), "once": condition.once}
    return {"id": condition.id, "priority": condition.priority} | _message_json(condition.message) | extras


def _scalars(part: Any, prefix: str) -> Row:
    row: Row = {}
    for name in part.__dataclass_fields__:
        if name in _NOT_SCALARS:
            continue
        value = getattr(part, name)
        if isinstance(value, float):
            row[prefix + name] = _rounded(name, value) if math.isfinite(value) else None
        elif isinstance(value, Message):
            row[prefix + name] = _message_json(value)
        elif value is None or isinstance(value, str | int):
            row[prefix + name] = value
    return row


def _rounded(name: str, value: float) -> float:
    if name.endswith(("latitude_deg", "longitude_deg")):
        return round(float(value), 6)
    if name.endswith("_m"):
        return round(float(value), 2 if abs(value) >= 10 else 3)
    return float(f"{value:.5g}")
