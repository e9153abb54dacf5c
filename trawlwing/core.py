"""The deterministic core, from raw lines to the wing command: the one path of daemon, replay, lockstep and bench."""

from collections.abc import Sequence
from typing import NamedTuple

from pydantic import Field

from trawlwing.control.alerts import Condition
from trawlwing.control.controller import Controller
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.guidance.what_if import Trial
from trawlwing.control.orders import Answer, Order
from trawlwing.control.rig import Rig
from trawlwing.control.settings import ControlSettings
from trawlwing.control.state import State, WingCommand
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.intake import Intake
from trawlwing.drivers.lines import RawLine
from trawlwing.monitors.report import Report
from trawlwing.monitors.vessel import Vessel
from trawlwing.monitors.watch import Watch
from trawlwing.schema import Section


class Setup(Section):
    """Everything besides its inputs that decides what the core does."""

    rig: Rig | None = None
    vessel: Vessel | None = None
    control: ControlSettings = ControlSettings()
    links: dict[str, Dialect] = Field(default_factory=dict)
    learned: Learned | None = None


class Tick(NamedTuple):
    state: State
    report: Report
    command: WingCommand | None
    answers: tuple[Answer, ...]  # one for each order, in turn


class Core:
    """The same setup and the same ticks always give the same commands."""

    def __init__(self, setup: Setup) -> None:
        self._controller = Controller(setup.rig, setup.control, setup.learned)
        self.intake = Intake(setup.links, self._controller.instruments)
        self._watch, self._report = Watch(setup.vessel, setup.rig), Report()

    def tick(
        self, t: float, lines: Sequence[RawLine], orders: Sequence[Order] = (), conditions: Sequence[Condition] = ()
    ) -> Tick:
        readings, origins = self.intake.decode(lines)
        # The monitors work from the controller's state, so their alerts join its list one tick later.
        step = self._controller.step(t, readings, orders, (*conditions, *self._report.conditions), origins)
        self._report = self._watch.step(t, step.believed, step.state)
        return Tick(step.state, self._report, step.command, step.answers)

    def learned(self) -> Learned | None:
        return self._controller.learned()

    def try_out(self, warp_m: float | None, speed_m_s: float | None, depth_m: float | None) -> Trial | None:
        return self._controller.try_out(warp_m, speed_m_s, depth_m)
