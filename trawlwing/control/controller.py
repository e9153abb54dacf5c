"""One tick of control: believe, obey, supervise, plan, command and tell."""

from collections.abc import Sequence
from typing import Any

from trawlwing.control import view
from trawlwing.control.alerts import AlertBoard, Condition
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.guidance.advice import Adviser
from trawlwing.control.guidance.pilot import Pilot
from trawlwing.control.guidance.planner import REPLAN_S
from trawlwing.control.guidance.target import Target
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, Answer, Mode, ModeOrder, Order
from trawlwing.control.readings import Quantity, Reading
from trawlwing.control.rig import Rig
from trawlwing.control.settings import ControlSettings
from trawlwing.control.state import State, Step, WingCommand
from trawlwing.control.supervision.depth_alerts import DepthAlerts
from trawlwing.control.supervision.drive import Drive
from trawlwing.control.supervision.engagement import Helm
from trawlwing.control.supervision.helm_alerts import HelmAlerts
from trawlwing.control.supervision.helmsman import Helmsman
from trawlwing.control.supervision.input_alerts import InputAlerts
from trawlwing.control.supervision.readiness import Readiness
from trawlwing.control.supervision.warp_alerts import WarpAlerts
from trawlwing.errors import InputError


class Controller:
    def __init__(self, rig: Rig | None, settings: ControlSettings, learned: Learned | None = None) -> None:
        self._wing = rig.wing if rig else None
        estimator = self._estimator = Estimator(rig, settings, learned)
        self._target = Target(estimator, settings)
        self._pilot, self._adviser = Pilot(estimator, self._target, settings), Adviser(estimator)
        self._drive = Drive(self._wing, estimator.inputs) if self._wing else None
        self._readiness = Readiness(estimator)
        self._helmsman = Helmsman(self._readiness, self._wing is not None)
        self._board = AlertBoard(settings.silence_s)
        self._helm_alerts, self._warp_alerts = HelmAlerts(estimator, self._board), WarpAlerts(estimator, self._board)
        self._input_alerts, self._depth_alerts = InputAlerts(estimator, settings), DepthAlerts(estimator, settings)
        self._planned_t = float("-inf")
        self._planned_for: tuple[Helm, ModeOrder | None, bool] | None = None
        self._planned: dict[str, Any] = {}
        self._depth_conditions: list[Condition] = []

    def learned(self) -> Learned | None:
        return self._estimator.learned()

    def step(
        self, t: float, readings: Sequence[Reading], orders: Sequence[Order] = (), conditions: Sequence[Condition] = ()
    ) -> Step:
        """`conditions` are those that others have found, such as a link that is down; they share the alert list."""
        estimator, helmsman = self._estimator, self._helmsman
        if estimator.t is not None and not t >= estimator.t:
            raise InputError(f"time must not go back, but {t} came after {estimator.t}")
        dt = 1.0 if estimator.t is None else t - estimator.t
        estimator.update(t, readings)
        found = [*conditions, *self._warp_alerts.update(t)]
        self._readiness.update(t, self._warp_alerts.trouble)
        drive_trouble = self._drive.trouble() if self._drive else None

        dropped = helmsman.supervise(t, drive_trouble)
        answers = tuple(self._obey(t, order, drive_trouble) for order in orders)
        situation = helmsman.helm, helmsman.order, estimator.net is None
        if situation != self._planned_for or t - self._planned_t > REPLAN_S - 0.5:
            self._look_ahead(t, situation)
        command = self._command(dt)

        explained = {quantity for condition in found for quantity in condition.explains}
        found += self._input_alerts.update(t, helmsman.helm is Helm.AUTOMATIC, explained)
        found += self._depth_conditions
        self._helm_alerts.update(t, found, helmsman.helm, dropped, drive_trouble, explained)
        state = State(
            t=t,
            mode=helmsman.mode,
            engaged=helmsman.helm.engaged,
            command_port_deg=command.port_deg if command else None,
            command_starboard_deg=command.starboard_deg if command else None,
            order=helmsman.order,
            cannot_engage=(drive_trouble or self._readiness.cannot_engage) if self._wing else None,
            alerts=self._board.update(t, found),
            **view.believed(estimator),
            **self._planned,
        )
        return Step(state, command, answers)

    def _obey(self, t: float, order: Order, drive_trouble: Message | None) -> Answer:
        if isinstance(order, AlertOrder):
            known = self._board.respond(t, order)
            return Answer(known, None if known else Message("order.no_such_alert"))
        seabed_known = self._estimator.inputs.get(Quantity.SEABED_DEPTH_M) is not None
        answer = self._helmsman.obey(t, order, drive_trouble, seabed_known)
        self._helm_alerts.answered(answer)
        return answer

    def _look_ahead(self, t: float, situation: tuple[Helm, ModeOrder | None, bool]) -> None:
        estimator, helmsman = self._estimator, self._helmsman
        if self._planned_for is None or situation[:2] != self._planned_for[:2]:
            self._target.begin(helmsman.order if helmsman.mode is not Mode.STANDBY else None)
        self._planned_t, self._planned_for = t, situation
        automatic = helmsman.helm is Helm.AUTOMATIC
        estimator.schools.follow_heading(estimator.motion.run_m, estimator.motion.heading_deg)
        estimator.schools.forget(t, estimator.motion.run_m - (estimator.layback_m or 1000.0) - 100)
        self._pilot.look_ahead(t, self._wing if automatic else None)
        picture, school = self._pilot.picture, self._target.school
        self._planned = view.planned(estimator, picture, school) | {"advice": self._adviser.update(t, picture)}
        school_lost = helmsman.mode is Mode.SCHOOL and school is None
        self._depth_conditions = self._depth_alerts.update(
            t, picture, automatic, self._adviser.out_of_reach, school_lost
        )

    def _command(self, dt: float) -> WingCommand | None:
        order = self._helmsman.order
        if self._drive is None:
            return None
        if order is None or not self._helmsman.helm.engaged:
            self._drive.release()
            return None
        if order.mode is Mode.MANUAL and order.angle_deg is not None:
            return self._drive.command(dt, (order.angle_deg, order.angle_deg))
        return self._drive.command(dt, self._pilot.goal_deg)
