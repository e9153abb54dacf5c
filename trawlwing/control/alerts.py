"""The life of an alert, after bridge practice: raised, silenced for a while, acknowledged, rectified."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder
from trawlwing.control.readings import Quantity


class Priority(StrEnum):
    ALARM = auto()  # act now
    WARNING = auto()  # look now
    CAUTION = auto()  # be aware: no sound, and nothing to acknowledge


class AlertState(StrEnum):
    ACTIVE = auto()
    SILENCED = auto()
    ACKNOWLEDGED = auto()
    RECTIFIED = auto()  # the cause has gone, and nobody has acknowledged it yet


@dataclass(frozen=True, slots=True)
class Condition:
    """Something that is wrong now. It is passed in on every tick for as long as it holds."""

    id: str
    priority: Priority
    message: Message
    explains: frozenset[Quantity] = frozenset()  # inputs whose loss it accounts for, so they raise no second alert
    once: bool = False  # an event: passed in once, and active until it is acknowledged


@dataclass(frozen=True, slots=True)
class Alert:
    id: str
    priority: Priority
    state: AlertState
    message: Message
    raised_t: float


_RANK = {priority: rank for rank, priority in enumerate(Priority)}


class AlertBoard:
    def __init__(self, silence_s: float) -> None:
        self._silence_s = silence_s
        self._alerts: dict[str, Alert] = {}
        self._silent_until: dict[str, float] = {}
        self._events: set[str] = set()
        self._holding: dict[str, Condition] = {}

    def update(self, t: float, conditions: Sequence[Condition]) -> tuple[Alert, ...]:
        """The alerts that stand, most urgent first. An event and a lasting condition with one id are one alert."""
        self._holding = {condition.id: condition for condition in conditions if not condition.once}
        for condition in conditions:
            if condition.once:
                self._raise(t, condition)
        for condition in self._holding.values():
            if condition.id not in self._events:
                self._raise(t, condition)
        for alert in list(self._alerts.values()):
            if alert.id not in self._holding and alert.id not in self._events:
                self._rectify(alert)
            elif alert.state is AlertState.SILENCED and t >= self._silent_until[alert.id]:
                self._alerts[alert.id] = replace(alert, state=AlertState.ACTIVE)
        return tuple(sorted(self._alerts.values(), key=_urgency))

    def respond(self, t: float, order: AlertOrder) -> bool:
        """False when the order names an alert that does not stand."""
        chosen = [alert for alert in self._alerts.values() if order.alert in (None, alert.id)]
        for alert in chosen:
            if order.action == "silence":
                if alert.state is AlertState.ACTIVE and alert.priority is not Priority.CAUTION:
                    self._alerts[alert.id] = replace(alert, state=AlertState.SILENCED)
                    self._silent_until[alert.id] = t + self._silence_s
            elif alert.state is AlertState.RECTIFIED or (alert.id in self._events and alert.id not in self._holding):
                self._remove(alert.id)
            else:
                self._events.discard(alert.id)
                self._alerts[alert.id] = replace(alert, state=AlertState.ACKNOWLEDGED)
        return bool(chosen) or order.alert is None

    def end_event(self, alert_id: str) -> None:
        """For one that no longer needs an answer."""
        self._events.discard(alert_id)

    def withdraw(self, alert_id: str) -> None:
        """For one whose cause still holds, but is now told by a graver alert: it must not be shown as rectified."""
        if alert_id in self._alerts:
            self._remove(alert_id)

    def _rectify(self, alert: Alert) -> None:
        if alert.state is AlertState.ACKNOWLEDGED or alert.priority is Priority.CAUTION:
            self._remove(alert.id)
        elif alert.state is not AlertState.RECTIFIED:
            self._alerts[alert.id] = replace(alert, state=AlertState.RECTIFIED)

    def _raise(self, t: float, condition: Condition) -> None:
        old = None if condition.once and condition.id not in self._events else self._alerts.get(condition.id)
        if condition.once:
            self._events.add(condition.id)
        if old is None or old.state is AlertState.RECTIFIED or _RANK[condition.priority] < _RANK[old.priority]:
            self._alerts[condition.id] = Alert(
                condition.id, condition.priority, AlertState.ACTIVE, condition.message, t
            )
        elif old.state is AlertState.ACKNOWLEDGED and condition.priority is not old.priority:
            # It has eased, so it will sound again if it gets worse again.
            self._alerts[condition.id] = replace(old, priority=condition.priority, message=condition.message)
        elif condition.message != old.message:
            self._alerts[condition.id] = replace(old, message=condition.message)

    def _remove(self, alert_id: str) -> None:
        del self._alerts[alert_id]
        self._silent_until.pop(alert_id, None)
        self._events.discard(alert_id)


def _urgency(alert: Alert) -> tuple[bool, int, bool, float]:
    rectified, seen = alert.state is AlertState.RECTIFIED, alert.state is AlertState.ACKNOWLEDGED
    return rectified, _RANK[alert.priority], seen, -alert.raised_t
