"""One tick of control, from readings to the wing command. It reads from top to bottom:

    readings -> health -> Believed -> estimation -> Estimate -> supervision and guidance -> command, alerts, State

Each stage sees only what the one before it made. The one loop is that the last tick's estimate is the evidence that
this tick's readings are checked against. Guidance is renewed every few seconds, and at once when the order changes.
"""

from collections.abc import Sequence
from math import inf

from trawlwing.control import view
from trawlwing.control.alerts import AlertBoard, Condition, Priority
from trawlwing.control.estimation.cross_checks import CrossChecks
from trawlwing.control.estimation.estimate import Estimate
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.events import Cause, Trouble
from trawlwing.control.guidance import what_if
from trawlwing.control.guidance.adviser import Adviser
from trawlwing.control.guidance.depth_controller import DepthController
from trawlwing.control.guidance.planner import REPLAN_S
from trawlwing.control.health.instruments import Instruments
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, Answer, Mode, ModeOrder, Order
from trawlwing.control.readings import Origin, Quantity, Reading
from trawlwing.control.rig import Rig
from trawlwing.control.settings import ControlSettings
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase, Step, WingCommand
from trawlwing.control.supervision.depth_alerts import DepthAlerts
from trawlwing.control.supervision.drift_alerts import DriftAlerts
from trawlwing.control.supervision.drive import Drive
from trawlwing.control.supervision.engagement import Engagement, Supervisor
from trawlwing.control.supervision.engagement_alerts import EngagementAlerts
from trawlwing.control.supervision.input_alerts import SEABED_ALERT, InputAlerts
from trawlwing.control.supervision.limits import limited
from trawlwing.control.supervision.warp_alerts import WarpAlerts
from trawlwing.errors import InputError

_EARLY_TICK_S = 0.5
_LIMIT_ENDS_S = 20.0


class Controller:
    def __init__(self, rig: Rig | None, settings: ControlSettings, learned: Learned | None = None) -> None:
        self._wing, self._settings = rig.wing if rig else None, settings
        self._estimate = Estimate(-inf, rig)
        self.instruments = Instruments()
        self._cross_checks = CrossChecks(self.instruments)
        self._estimator = Estimator(rig, settings, learned)
        self._supervisor, self._drive = Supervisor(), Drive(self._wing) if self._wing else None
        self._depth_controller, self._adviser = DepthController(settings), Adviser()
        self._guidance = self._depth_controller.look_ahead(Estimate(0.0, rig), None, None)
        self._board = AlertBoard(settings.silence_s)
        self._input_alerts, self._warp_alerts = InputAlerts(settings), WarpAlerts(self._board)
        self._depth_alerts, self._engagement_alerts = DepthAlerts(settings), EngagementAlerts(self._board)
        self._drift_alerts = DriftAlerts()
        self._guided_t = -inf
        self._guided_for: tuple[Engagement, ModeOrder | None] | None = None
        self._guided_net = False
        self._ahead = view.Ahead()
        self._guidance_conditions: list[Condition] = []
        self._limit: Message | None = None
        self._limit_stands = Latch(0.0, _LIMIT_ENDS_S)

    def learned(self) -> Learned | None:
        return self._estimator.learned()

    def try_out(self, warp_m: float | None, speed_m_s: float | None, depth_m: float | None) -> what_if.Trial | None:
        """What another warp or speed would give, or else the warp that would give a depth. It changes nothing."""
        if depth_m is not None and (warp_m := what_if.warp_for_depth_m(self._estimate, depth_m, speed_m_s)) is None:
            return None
        return what_if.try_out(self._estimate, self._guidance, warp_m, speed_m_s, self._settings.seabed_clearance_m)

    def step(
        self,
        t: float,
        readings: Sequence[Reading],
        orders: Sequence[Order] = (),
        conditions: Sequence[Condition] = (),
        origins: Sequence[Origin] = (),
    ) -> Step:
        """`conditions` are those that others have found, such as a link that is down; they share the alert list."""
        last, supervisor = self._estimate, self._supervisor
        if not t >= last.t:
            raise InputError(f"time must not go back, but {t} came after {last.t}")
        self._cross_checks.update(t, last)
        believed = self.instruments.hear(t, readings, origins, self._cross_checks.expect)
        estimate = self._estimate = self._estimator.update(believed, self._adviser.advised_m)
        if estimate.phase is Phase.ON_DECK:
            self.instruments.rest(t)

        drive_trouble = self._drive.trouble(estimate) if self._drive else None
        dropped = supervisor.supervise(estimate, drive_trouble)
        answers = tuple(self._obey(estimate, order) for order in orders)
        if t - self._guided_t > REPLAN_S - _EARLY_TICK_S or self._is_guidance_outdated(estimate):
            self._guide(estimate)
        command = self._command(estimate, 1.0 if last.t == -inf else t - last.t)
        advice, winch = self._adviser.update(estimate)

        found = [*conditions, *self._warp_alerts.update(estimate), *self._guidance_conditions]
        explained = {quantity for condition in found for quantity in condition.explains}
        found += self._input_alerts.update(estimate, supervisor.engagement is Engagement.AUTOMATIC, explained)
        found += self._drift_alerts.update(estimate, found)
        found += self._engagement_alerts.update(estimate, conditions, supervisor.engagement, dropped, drive_trouble)
        unready = (drive_trouble or supervisor.cannot_engage) if self._wing else None
        alerts = self._board.update(t, found)
        state = view.state(estimate, self._ahead, supervisor, unready, command, advice, winch, alerts)
        return Step(state, command, answers, believed.news)

    def _obey(self, estimate: Estimate, order: Order) -> Answer:
        if isinstance(order, AlertOrder):
            return self._respond(estimate, order)
        refusal = self._supervisor.obey(estimate, order)
        self._engagement_alerts.answered(estimate.t, refusal)
        if refusal:
            return Answer(False, refusal.message)
        if self._supervisor.engagement is Engagement.WAITING:
            return Answer(True, Trouble(Cause.SONDE_UNCONFIRMED).message)
        self._guide(estimate)
        return Answer(True, limited(order, self._wing, self._guidance))

    def _respond(self, estimate: Estimate, order: AlertOrder) -> Answer:
        if not self._board.respond(estimate.t, order):
            return Answer(False, Message("order.no_such_alert"))
        if order.action == "accept" and order.alert:
            accepted = self.instruments.accept(order.alert, estimate.faults)
            if Quantity.SEABED_DEPTH_M in accepted or (order.alert == SEABED_ALERT.id and estimate.ground.seen_lost):
                self._estimator.release_seabed(estimate)
            elif not accepted:
                return Answer(False, Message("order.nothing_to_accept"))
        return Answer(True)

    def _is_guidance_outdated(self, estimate: Estimate) -> bool:
        supervisor = self._supervisor
        return (supervisor.engagement, supervisor.order) != self._guided_for or bool(estimate.net) != self._guided_net

    def _guide(self, estimate: Estimate) -> None:
        supervisor, adviser, alerts = self._supervisor, self._adviser, self._depth_alerts
        order = supervisor.order if supervisor.mode is not Mode.STANDBY else None
        if (supervisor.engagement, supervisor.order) != self._guided_for:
            self._depth_controller.begin(order)
            adviser.begin()
            self._limit_stands.on = False
        self._guided_t, self._guided_net = estimate.t, estimate.net is not None
        self._guided_for, steering = (
            (supervisor.engagement, supervisor.order),
            supervisor.engagement is Engagement.AUTOMATIC,
        )
        wing, to_run_m = self._wing if steering else None, adviser.to_run_m(estimate)
        guidance = self._guidance = self._depth_controller.look_ahead(estimate, wing, to_run_m)
        adviser.plan(estimate, guidance, steering)
        self._ahead = view.ahead(estimate, guidance, adviser.path_m)

        found = alerts.seabed(estimate, guidance, adviser.haul_to_m, adviser.seabed_in_hand)
        found += alerts.target(estimate, guidance, steering, adviser.out_of_reach, graver=bool(found))
        found += alerts.school(estimate, lost=supervisor.mode is Mode.SCHOOL and guidance.school is None)
        limit = limited(order, self._wing, guidance)
        self._limit = limit or self._limit
        if self._limit_stands.update(estimate.t, limit is not None) and self._limit:
            found.append(Condition("order_limited", Priority.CAUTION, self._limit))
        self._guidance_conditions = found

    def _command(self, estimate: Estimate, dt: float) -> WingCommand | None:
        order = self._supervisor.order
        if self._drive is None:
            return None
        if order is None or not self._supervisor.engagement.engaged:
            self._drive.release()
            return None
        if order.mode is Mode.MANUAL and order.angle_deg is not None:
            return self._drive.command(estimate, dt, (order.angle_deg, order.angle_deg))
        return self._drive.command(estimate, dt, self._guidance.goal_deg)
