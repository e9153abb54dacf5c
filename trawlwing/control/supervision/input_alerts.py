"""Inputs that were there and have been lost, or are no longer believed. `health.table` says which alert each raises."""

from collections.abc import Set

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.health.instruments import Fault
from trawlwing.control.health.status import Status
from trawlwing.control.health.table import TABLE, InputAlert, Zero
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.settings import ControlSettings
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_RECOVERED_S = 10.0
_NEAR_SEABED_M = 20.0  # further off, a height sensor may simply be out of range
_FIRST_DEPTH_S = 90.0  # a sonde that has only begun is given so long to be confirmed
_MODEL_UNFIT_S = (20.0, 60.0)
_TIME_LEFT_STEP_S = 30
_ABSENT = Status.SILENT, Status.BLANK, Status.ZERO, Status.SELF_DOUBTED
_ALERTS = {quantity: limits.alert for quantity, limits in TABLE.items() if limits.alert}
SEABED_ALERT = _ALERTS[Quantity.SEABED_DEPTH_M]
_CELLS = Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N
_CELLS_ALERT = _ALERTS[Quantity.WARP_TENSION_PORT_N]


class InputAlerts:
    def __init__(self, settings: ControlSettings) -> None:
        self._settings = settings
        self._latches = {alert.id: Latch(alert.after_s, _RECOVERED_S) for alert in _ALERTS.values()}
        self._standing: dict[str, Condition] = {}
        self._unfit, self._unconfirmed = Latch(*_MODEL_UNFIT_S), Latch(_FIRST_DEPTH_S)

    def update(self, estimate: Estimate, flying: bool, explained: Set[Quantity]) -> list[Condition]:
        """`explained` are the quantities whose loss already has an alert, such as that of their link."""
        t, found, complaints = estimate.t, [], dict[str, Condition]()
        for quantity, fault in self._faults(estimate).items():
            alert = _ALERTS.get(quantity)
            if alert is None or quantity in explained:
                continue
            if fault.spare and fault.status is not Status.DISPUTED:
                found.append(Condition(f"spare.{alert.id}", Priority.CAUTION, _said("alert.spare", quantity, fault)))
            elif message := self._complaint(estimate, flying, quantity, alert, fault):
                complaints.setdefault(alert.id, Condition(alert.id, alert.priority, message))
        ground, net = estimate.ground, estimate.net
        if ground.seen_lost and net and (ground.seen_m or 0.0) - net.depth_m < estimate.mouth_height_m + _NEAR_SEABED_M:
            lost = Condition(SEABED_ALERT.id, SEABED_ALERT.priority, Message("alert.lost.height"))
            complaints.setdefault(lost.id, lost)
        if estimate.loads.light and not estimate.loads.damage:
            light = Condition(_CELLS_ALERT.id, _CELLS_ALERT.priority, Message("alert.light_load"))
            complaints.setdefault(light.id, light)
        self._standing |= complaints
        for alert_id, condition in list(self._standing.items()):
            if self._latches[alert_id].update(t, alert_id in complaints):
                found.append(condition)
            elif alert_id not in complaints:
                del self._standing[alert_id]

        if estimate.warp_typed and estimate.phase is not Phase.ON_DECK:
            found.append(Condition("warp_typed", Priority.CAUTION, Message("alert.warp_typed")))
        fit, is_towed = estimate.fit, estimate.phase is Phase.TOWING and not estimate.warp_typed
        if self._unfit.update(t, is_towed and estimate.gear is not None and (fit.far_out or not fit.fits)):
            found.append(Condition("model", Priority.CAUTION, Message("alert.model")))
        if _nears_unsounded_ground(estimate) and not self._latches[SEABED_ALERT.id].on:
            # The warning that stood goes on under these words. After a link's alert, it is a caution.
            found.append(Condition(SEABED_ALERT.id, Priority.CAUTION, Message("alert.unsounded")))
        return found

    def _faults(self, estimate: Estimate) -> dict[Quantity, Fault]:
        if estimate.phase is Phase.ON_DECK:
            self._unconfirmed.update(estimate.t, False)
            return {}
        faults = dict(estimate.faults)
        sonde = faults.get(Quantity.SONDE_DEPTH_M)
        is_due = sonde is not None and (sonde.status not in _ABSENT or estimate.phase is not Phase.UNKNOWN)
        self._unconfirmed.update(estimate.t, is_due)
        if estimate.sonde.fix is None and not self._unconfirmed.on:
            faults.pop(Quantity.SONDE_DEPTH_M, None)
        # A cell that falls to zero under load is judged with the warps, as it may be a parting.
        for cell, reads_zero in zip(_CELLS, estimate.loads.reads_zero, strict=True):
            if reads_zero:
                faults[cell] = Fault(Status.ZERO, "", 0.0)
            if estimate.phase is Phase.UNKNOWN and cell in faults and faults[cell].status is Status.ZERO:
                del faults[cell]
        # With the log gone too, the GPS's speed is part of a graver alert.
        if estimate.ship.speed_source is None and (gps := faults.pop(Quantity.SPEED_OVER_GROUND_M_S, None)):
            faults.setdefault(Quantity.SPEED_THROUGH_WATER_M_S, gps)
        return faults

    def _complaint(
        self, estimate: Estimate, flying: bool, quantity: Quantity, alert: InputAlert, fault: Fault
    ) -> Message | None:
        status = fault.status
        if status is Status.DISPUTED:
            return _said("alert.disputed", quantity, fault)
        if quantity is Quantity.SONDE_DEPTH_M:
            return self._sonde(estimate, flying, status)
        no_echo = fault.reading == 0 and TABLE[quantity].zero is Zero.NO_ECHO
        key = alert.words.get(status, alert.lost if status in _ABSENT or no_echo else "alert.doubted")
        if not key or (status in _ABSENT and status is not Status.ZERO and not fault.ever_good):
            return None
        if quantity is Quantity.SPEED_THROUGH_WATER_M_S and estimate.ship.speed_source is None:
            return Message("alert.lost.speed")
        return _said(key, quantity, fault)

    def _sonde(self, estimate: Estimate, flying: bool, status: Status) -> Message:
        cause = "silent" if status in _ABSENT else "frozen" if status is Status.FROZEN else "false"
        values = {"cause_key": f"alert.sonde.{cause}"}
        if not flying or estimate.sonde.fix is None:
            return Message("alert.sonde", values)
        steps = max(round((self._settings.without_sonde_s - estimate.sonde.fix.age_s) / _TIME_LEFT_STEP_S), 0)
        return Message("alert.sonde.on_model", {**values, "left_s": _TIME_LEFT_STEP_S * steps})


def _said(key: str, quantity: Quantity, fault: Fault) -> Message:
    words = {"quantity_key": f"quantity.{quantity}", "why_key": f"status.{fault.status}"}
    return Message(key, {**words, "source": fault.source, "spare": fault.spare or ""})


def _nears_unsounded_ground(estimate: Estimate) -> bool:
    profile = estimate.ground.profile
    if profile is None or estimate.layback_m is None or Quantity.SEABED_DEPTH_M not in estimate.values:
        return False
    return estimate.net_place_m < profile.gap_ends_m
