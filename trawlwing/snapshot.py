"""The state as JSON: what the display, MQTT and lockstep publish. Keys are only ever added."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

from trawlwing.catalogue import render
from trawlwing.control.alerts import Alert
from trawlwing.control.messages import Message
from trawlwing.control.state import Advice, Outlook, State, WinchInstruction
from trawlwing.monitors.report import Report

_NAMES = [field.name for field in fields(State)]
SCALARS = tuple(_NAMES[: _NAMES.index("order")])


def scalars(state: State) -> dict[str, Any]:
    return {name: _rounded(name, getattr(state, name)) for name in SCALARS}


def snapshot(state: State, report: Report) -> dict[str, Any]:
    return scalars(state) | {
        "order": state.order.model_dump(mode="json", exclude_none=True) if state.order else None,
        "cannot_engage": message_json(state.cannot_engage) if state.cannot_engage else None,
        "advice": [advice_json(advice) for advice in state.advice],
        "winch": winch_json(state.winch),
        "alerts": [alert_json(alert) for alert in state.alerts],
        "outlook": _outlook_json(state.outlook),
        "monitors": {name: _monitor_json(getattr(report, name)) for name in ("doors", "power", "stability")},
    }


def message_json(message: Message) -> dict[str, Any]:
    return {"key": message.key, "values": dict(message.values), "text": render(message)}


def alert_json(alert: Alert) -> dict[str, Any]:
    head = {"id": alert.id, "priority": alert.priority, "state": alert.state, "raised_t": alert.raised_t}
    return head | message_json(alert.message)


def advice_json(advice: Advice) -> dict[str, Any]:
    figures = {name: _rounded(name, getattr(advice, name)) for name in ("kind", "change", "expected_depth_m", "in_s")}
    return figures | message_json(advice.message)


def winch_json(winch: WinchInstruction | None) -> dict[str, Any] | None:
    if winch is None:
        return None
    figures = {name: _rounded(name, getattr(winch, name)) for name in ("step", "to_m", "change_m", "in_s", "cautious")}
    return figures | message_json(winch.message)


def _rounded(name: str, value: Any) -> Any:
    return round(value, 7 if "itude" in name else 3) if isinstance(value, float) else value


def _monitor_json(part: Any) -> dict[str, Any]:
    return {
        field.name: message_json(value) if isinstance(value := getattr(part, field.name), Message) else value
        for field in fields(part)
    }


@lru_cache(maxsize=1)  # it changes only every few ticks
def _outlook_json(outlook: Outlook) -> dict[str, Any]:
    def points(rows: tuple[tuple[float | None, ...], ...]) -> list[list[float | None]]:
        return [[value and round(value, 1) for value in row] for row in rows]

    return {
        "run_m": round(outlook.run_m, 1),
        "warp": points(outlook.warp),
        "seabed": points(outlook.seabed),
        "schools": [
            {"id": one.id, "followed": one.followed, "outline": points(one.outline)} for one in outlook.schools
        ],
        "path": points(outlook.path),
        "advised_path": points(outlook.advised_path),
    }
