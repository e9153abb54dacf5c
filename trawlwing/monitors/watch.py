"""The live monitors. Each is worked out at its own pace, so that most ticks only take in readings."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from typing import Generic, Protocol, TypeVar

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import Reading
from trawlwing.control.rig import Rig
from trawlwing.control.state import State
from trawlwing.monitors.door_watch import DoorWatch
from trawlwing.monitors.power_watch import PowerWatch
from trawlwing.monitors.report import DoorReport, PowerReport, Report, StabilityReport
from trawlwing.monitors.signals import Latest
from trawlwing.monitors.stability_watch import StabilityWatch
from trawlwing.monitors.vessel import Vessel

Part = TypeVar("Part")
Part_co = TypeVar("Part_co", covariant=True)

_EVERY_S = 5.0
_RETRY_TURNS = 120  # ten minutes
_LONGEST_ERROR = 80


class _Monitor(Protocol[Part_co]):
    def update(self, t: float, state: State) -> tuple[Part_co, tuple[Condition, ...]]: ...


class _Paced(Generic[Part]):
    """One monitor. A mistake in it must never cost control, so it is dropped, with an alert, and tried afresh later."""

    def __init__(self, name: str, begin: Callable[[], _Monitor[Part]], unknown: Part, turns: int) -> None:
        self._name, self._begin, self._unknown, self._turns = name, begin, unknown, turns
        self._monitor: _Monitor[Part] | None = None
        self._turn = 0

    def news(self, t: float, state: State) -> tuple[Part, tuple[Condition, ...]]:
        """Fresh once in so many turns, and the last in between."""
        if self._turn == 0:
            try:
                self._monitor = self._monitor or self._begin()
                self._news, self._turn = self._monitor.update(t, state), self._turns
            except Exception as error:
                self._monitor, self._news, self._turn = None, (self._unknown, _failed(self._name, error)), _RETRY_TURNS
        self._turn -= 1
        return self._news


class Watch:
    def __init__(self, vessel: Vessel | None, rig: Rig | None) -> None:
        ship, latest = vessel or Vessel(), Latest()
        self._latest, self._deaf = latest, tuple[Condition, ...]()
        self._doors = _Paced("doors", partial(DoorWatch, ship.doors, rig), DoorReport(), turns=3)
        self._power = _Paced("power", partial(PowerWatch, ship, rig, latest), PowerReport(), turns=2)
        self._stability = _Paced("stability", partial(StabilityWatch, ship, latest), StabilityReport(), turns=1)
        self._due_t = -inf
        self._report = Report()

    def step(self, t: float, readings: Sequence[Reading], state: State) -> Report:
        try:
            self._latest.hear(t, readings)
        except Exception as error:
            self._deaf = _failed("inputs", error)
        if t >= self._due_t:
            self._due_t = t + 0.95 * _EVERY_S  # so that a tick a moment early still counts
            doors, of_doors = self._doors.news(t, state)
            power, of_power = self._power.news(t, state)
            stability, of_stability = self._stability.news(t, state)
            self._report, self._deaf = (
                Report(doors, power, stability, of_doors + of_power + of_stability + self._deaf),
                (),
            )
        return self._report


def _failed(name: str, error: Exception) -> tuple[Condition, ...]:
    values = {"monitor_key": f"monitor_name.{name}", "error": f"{type(error).__name__}: {error}"[:_LONGEST_ERROR]}
    return (Condition(f"failed.{name}", Priority.WARNING, Message("alert.monitor_failed", values)),)
