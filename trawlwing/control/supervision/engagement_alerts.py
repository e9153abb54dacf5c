"""Alerts about who has the wings: an order refused, control dropped, or a drive that is not fit to engage."""

from collections.abc import Sequence

from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.events import Cause, Trouble
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase
from trawlwing.control.supervision.engagement import Engagement

_REFUSAL_SHOWN_S = 30.0
_UNFIT_S = 5.0
_DRIVE_ID = "wing_drive"


class EngagementAlerts:
    def __init__(self, board: AlertBoard) -> None:
        self._board = board
        self._refusal: Trouble | None = None
        self._refused_t = 0.0
        self._events: set[str] = set()
        self._drive_unfit = Latch(_UNFIT_S, _UNFIT_S)
        self._drive_trouble = Trouble(Cause.DRIVE_SILENT)

    def answered(self, t: float, refusal: Trouble | None) -> None:
        self._refusal, self._refused_t = refusal, t

    def update(
        self,
        estimate: Estimate,
        others: Sequence[Condition],
        engagement: Engagement,
        dropped: Trouble | None,
        drive_trouble: Trouble | None,
    ) -> list[Condition]:
        """When control is dropped, the alert for the cause says so, and no second one is raised."""
        t, found, unfit = estimate.t, [], False
        if engagement.engaged:
            while self._events:
                self._board.end_event(self._events.pop())
            self._drive_unfit.on = False
        if engagement is Engagement.WAITING:
            found.append(Condition("order_waiting", Priority.CAUTION, Trouble(Cause.SONDE_UNCONFIRMED).message))
        if self._refusal and t - self._refused_t < _REFUSAL_SHOWN_S:
            found.append(Condition("order_refused", Priority.CAUTION, _because("alert.refused", self._refusal)))

        links = [each for each in others if Quantity.WING_DRIVE_STATE in each.explains]
        if drive_trouble and not links:
            if self._drive_unfit.on and self._drive_trouble.cause.is_deliberate > drive_trouble.cause.is_deliberate:
                self._board.withdraw(_DRIVE_ID)  # a fault is news, whatever was said of the takeover before it
            self._drive_trouble = drive_trouble
            heard = estimate.drive is not None or Quantity.WING_DRIVE_STATE in estimate.faults
            unfit = heard and estimate.phase is not Phase.ON_DECK
        if event := _event(links, dropped, drive_trouble):
            self._events.add(event.id)
            found.append(event)
            self._drive_unfit.on |= unfit  # at once, so that acknowledging the event covers what lasts of it
        if self._drive_unfit.update(t, unfit):
            priority = Priority.CAUTION if self._drive_trouble.cause.is_deliberate else Priority.WARNING
            found.append(Condition(_DRIVE_ID, priority, self._drive_trouble.message))
        return found


def _event(links: Sequence[Condition], dropped: Trouble | None, drive_trouble: Trouble | None) -> Condition | None:
    """It stands until it is acknowledged, since control does not come back when its cause goes."""
    if dropped is None:
        if drive_trouble and drive_trouble.cause is Cause.RUNAWAY:
            return Condition(_DRIVE_ID, Priority.ALARM, drive_trouble.message, once=True)
        return None
    if dropped.cause.is_damage:
        return None
    alert_id = _DRIVE_ID if dropped is drive_trouble else "disengaged"
    if dropped.cause is Cause.DRIVE_SILENT:
        alert_id = next((link.id for link in links if not link.once), _DRIVE_ID)
    priority = Priority.WARNING if dropped.cause.is_deliberate else Priority.ALARM
    return Condition(alert_id, priority, _because("alert.disengaged", dropped), once=True)


def _because(key: str, trouble: Trouble) -> Message:
    reason = trouble.message
    return Message(key, {"reason_key": reason.key, **reason.values})
