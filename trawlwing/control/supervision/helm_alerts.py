"""Alerts about who has the wings: an order refused, control dropped, or a drive that is not fit to engage."""

from collections.abc import Set

from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer
from trawlwing.control.readings import Quantity
from trawlwing.control.state import Phase
from trawlwing.control.supervision.engagement import Helm
from trawlwing.control.supervision.readiness import SONDE_UNCONFIRMED

_REFUSAL_SHOWN_S = 30.0
_DELIBERATE = {"drive.local", "unready.hauling", "unready.shooting", "unready.on_deck"}
_DRIVE_ID = "wing_drive"


class HelmAlerts:
    def __init__(self, estimator: Estimator, board: AlertBoard) -> None:
        self._estimator, self._board = estimator, board
        self._refusal: Message | None = None
        self._refused_t = 0.0
        self._events: set[str] = set()
        self._drive_unfit = Latch(5, 5)
        self._drive_trouble = Message("drive.silent")

    def answered(self, answer: Answer) -> None:
        self._refusal, self._refused_t = None if answer.accepted else answer.reason, self._estimator.inputs.t

    def update(
        self,
        t: float,
        found: list[Condition],
        helm: Helm,
        dropped: Message | None,
        drive_trouble: Message | None,
        explained: Set[Quantity],
    ) -> None:
        """Adds to `found`. When control is dropped, the alert for the cause says so, and no second one is raised."""
        if helm.engaged:
            while self._events:
                self._board.end_event(self._events.pop())
            self._drive_unfit.on = False
        if helm is Helm.WAITING:
            found.append(Condition("order_waiting", Priority.CAUTION, SONDE_UNCONFIRMED))
        if self._refusal and t - self._refused_t < _REFUSAL_SHOWN_S:
            found.append(Condition("order_refused", Priority.CAUTION, _because("alert.refused", self._refusal)))

        estimator, unfit = self._estimator, False
        if drive_trouble and Quantity.WING_DRIVE_STATE not in explained:
            if self._drive_unfit.on and self._drive_trouble.key in _DELIBERATE and drive_trouble.key not in _DELIBERATE:
                self._board.withdraw(_DRIVE_ID)  # a fault is news, whatever was said of the takeover before it
            self._drive_trouble = drive_trouble
            heard = estimator.inputs.age_s(Quantity.WING_DRIVE_STATE) is not None
            unfit = heard and estimator.stage.phase is not Phase.ON_DECK
        if event := _event(found, dropped, drive_trouble):
            self._events.add(event.id)
            found.append(event)
            self._drive_unfit.on |= unfit  # at once, so that acknowledging the event covers what lasts of it
        if self._drive_unfit.update(t, unfit):
            priority = Priority.CAUTION if self._drive_trouble.key in _DELIBERATE else Priority.WARNING
            found.append(Condition(_DRIVE_ID, priority, self._drive_trouble))


def _event(found: list[Condition], dropped: Message | None, drive_trouble: Message | None) -> Condition | None:
    """It stands until it is acknowledged, since control does not come back when its cause goes."""
    if dropped is None:
        if drive_trouble and drive_trouble.key == "drive.runaway":
            return Condition(_DRIVE_ID, Priority.ALARM, drive_trouble, once=True)
        return None
    if dropped is drive_trouble:
        links = (each.id for each in found if Quantity.WING_DRIVE_STATE in each.explains and not each.once)
        alert_id = next(links, _DRIVE_ID) if dropped.key == "drive.silent" else _DRIVE_ID
    elif any(condition.message == dropped for condition in found):
        return None
    else:
        alert_id = "disengaged"
    priority = Priority.WARNING if dropped.key in _DELIBERATE else Priority.ALARM
    return Condition(alert_id, priority, _because("alert.disengaged", dropped), once=True)


def _because(key: str, reason: Message) -> Message:
    return Message(key, {"reason_key": reason.key, **reason.values})
