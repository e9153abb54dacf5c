"""The one state machine that decides whether the wings are commanded: its table, and its guards.

An order becomes an event only if its guard lets it. At every tick the drive and the estimate may raise events of their
own. Pairs that the table lacks change nothing, so standby is left only by an order. It takes more to engage than to
stay engaged, and a refused order changes nothing and is not kept for later.
"""

from enum import Enum, auto
from math import inf

from trawlwing.control.estimation.estimate import TOWING_M_S, Estimate
from trawlwing.control.events import Cause, Trouble
from trawlwing.control.guidance.reference import schools_ahead
from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase

_BUSY_WINCH_M_S = 0.35
_BLIND_S = _SLOW_S = 30.0
_FIRST_PULSE_S = 15.0  # a working sonde may have said nothing yet
_LONGEST_WAIT_S = 90.0
_NOT_TOWING = {Phase.ON_DECK: Cause.ON_DECK, Phase.SHOOTING: Cause.SHOOTING, Phase.HAULING: Cause.HAULING}


class Engagement(Enum):
    STANDBY = auto()
    WAITING = auto()  # for a sonde that is being heard to be confirmed; nothing is commanded
    ADVISING = auto()  # a boat with no wings
    MANUAL = auto()
    AUTOMATIC = auto()

    @property
    def engaged(self) -> bool:
        return self in (Engagement.MANUAL, Engagement.AUTOMATIC)


class Event(Enum):
    STANDBY_ORDERED = auto()
    MANUAL_ORDERED = auto()
    AUTOMATIC_ORDERED = auto()
    AUTOMATIC_ORDERED_EARLY = auto()
    ADVICE_ORDERED = auto()
    INPUTS_READY = auto()
    WAITED_TOO_LONG = auto()
    INPUTS_FAILED = auto()
    DRIVE_FAILED = auto()  # or somebody took it over


_ORDERS = {
    Event.STANDBY_ORDERED: Engagement.STANDBY,
    Event.MANUAL_ORDERED: Engagement.MANUAL,
    Event.AUTOMATIC_ORDERED: Engagement.AUTOMATIC,
    Event.ADVICE_ORDERED: Engagement.ADVISING,
}
_EARLY = {Event.AUTOMATIC_ORDERED_EARLY: Engagement.WAITING}
_DRIVE = {Event.DRIVE_FAILED: Engagement.STANDBY}
_WAIT_ENDS = {Event.INPUTS_READY: Engagement.AUTOMATIC, Event.WAITED_TOO_LONG: Engagement.STANDBY}
TRANSITIONS: dict[Engagement, dict[Event, Engagement]] = {
    Engagement.STANDBY: _ORDERS | _EARLY,
    Engagement.WAITING: _ORDERS | _EARLY | _DRIVE | _WAIT_ENDS,
    Engagement.ADVISING: _ORDERS,
    Engagement.MANUAL: _ORDERS | _DRIVE,
    Engagement.AUTOMATIC: _ORDERS | _DRIVE | {Event.INPUTS_FAILED: Engagement.STANDBY},
}


def after(engagement: Engagement, event: Event) -> Engagement:
    return TRANSITIONS[engagement].get(event, engagement)


class Supervisor:
    def __init__(self) -> None:
        self.engagement = Engagement.STANDBY
        self.order: ModeOrder | None = None
        self.cannot_engage: Trouble | None = None
        self._cannot_continue: Trouble | None = None
        self._drive_trouble: Trouble | None = None
        self._slow, self._blind = Latch(_SLOW_S), Latch(_BLIND_S)
        self._started_t, self._ordered_t = inf, 0.0

    @property
    def mode(self) -> Mode:
        return self.order.mode if self.order and self.engagement is not Engagement.WAITING else Mode.STANDBY

    def supervise(self, estimate: Estimate, drive_trouble: Trouble | None) -> Trouble | None:
        """At every tick, before its orders. Gives the reason at the tick when an order is dropped."""
        self._drive_trouble = drive_trouble
        self._check_inputs(estimate)
        for event, happened, reason in (
            (Event.DRIVE_FAILED, drive_trouble is not None, drive_trouble),
            (Event.INPUTS_FAILED, self._cannot_continue is not None, self._cannot_continue),
            (Event.INPUTS_READY, self.cannot_engage is None, None),
            (Event.WAITED_TOO_LONG, estimate.t - self._ordered_t > _LONGEST_WAIT_S, self.cannot_engage),
        ):
            if happened and self._happen(event) and self.engagement is Engagement.STANDBY:
                self.order = None
                return reason
        return None

    def obey(self, estimate: Estimate, order: ModeOrder) -> Trouble | None:
        """Gives the reason if it refuses."""
        outcome = self._guard(estimate, order)
        if isinstance(outcome, Trouble):
            return outcome
        self._happen(outcome)
        self.order, self._ordered_t = None if self.engagement is Engagement.STANDBY else order, estimate.t
        return None

    def _happen(self, event: Event) -> bool:
        before, self.engagement = self.engagement, after(self.engagement, event)
        return self.engagement is not before

    def _guard(self, estimate: Estimate, order: ModeOrder) -> Event | Trouble:
        if order.mode is Mode.STANDBY:
            return Event.STANDBY_ORDERED
        if order.mode is Mode.BOTTOM and Quantity.SEABED_DEPTH_M not in estimate.values and not estimate.ground.seen_m:
            return Trouble(Cause.NO_SEABED)
        picked = order.school if order.mode is Mode.SCHOOL else None
        if picked is not None and all(school.id != picked for school in schools_ahead(estimate, order)):
            return Trouble(Cause.NO_SUCH_SCHOOL)
        if estimate.rig is None or estimate.rig.wing is None:
            return Trouble(Cause.NO_WING) if order.mode is Mode.MANUAL else Event.ADVICE_ORDERED
        if order.mode is Mode.MANUAL:
            return self._drive_trouble or Event.MANUAL_ORDERED
        # A new depth may be ordered while riding out a fault that would have prevented engaging.
        unready = self._cannot_continue if self.engagement is Engagement.AUTOMATIC else self.cannot_engage
        reason = self._drive_trouble or unready
        if reason and reason.cause is Cause.SONDE_UNCONFIRMED and self.engagement is not Engagement.MANUAL:
            return Event.AUTOMATIC_ORDERED_EARLY
        return reason or Event.AUTOMATIC_ORDERED

    def _check_inputs(self, estimate: Estimate) -> None:
        t, speed_m_s, warps = estimate.t, estimate.ship.speed_m_s, estimate.warps
        on_sonde = estimate.net is not None and estimate.net.source == "sonde"
        too_slow = speed_m_s is not None and speed_m_s < TOWING_M_S
        self._slow.update(t, too_slow)
        self._blind.update(t, not on_sonde and (speed_m_s is None or not warps.heard))
        self._started_t = min(self._started_t, t)
        sonde_coming = estimate.sonde.acquiring or t - self._started_t < _FIRST_PULSE_S

        not_towing = _NOT_TOWING.get(estimate.phase)
        stop = Trouble(not_towing) if not_towing else estimate.loads.damage
        self._cannot_continue = stop or _first(
            (estimate.net is None, Cause.NO_DEPTH),
            (self._blind.on, Cause.BLIND),
            (self._slow.on, Cause.TOO_SLOW),
            (estimate.gear is None, Cause.NO_MODEL),
        )
        self.cannot_engage = stop or _first(
            (speed_m_s is None, Cause.NO_SPEED),
            (not warps.heard, Cause.NO_WARP),
            (too_slow, Cause.TOO_SLOW),
            (abs(warps.payout_m_s) > _BUSY_WINCH_M_S, Cause.WINCHES_RUNNING),
            (not on_sonde, Cause.SONDE_UNCONFIRMED if sonde_coming else Cause.NO_DEPTH),
            (estimate.gear is None, Cause.NO_MODEL),
        )


def _first(*checks: tuple[bool, Cause]) -> Trouble | None:
    for failed, cause in checks:
        if failed:
            return Trouble(cause)
    return None
