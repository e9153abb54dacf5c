"""One closed-loop tow: the simulated trawler, a pilot that hears only its bytes, and a record of each second."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from trawlwing.bench.program import Program, running
from trawlwing.bench.rivals import SETTINGS, TUNED, Catenary, Gains, Pid, RuleOfThumb
from trawlwing.control.alerts import Alert, AlertState, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import AlertOrder, Mode, ModeOrder, Order
from trawlwing.control.readings import Reading
from trawlwing.control.state import Advice, State, WingCommand
from trawlwing.core import Core, Setup
from trawlwing.drivers.echo.detector import Detector
from trawlwing.drivers.echo.follower import report
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.intake import Intake
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.nmea import sentence
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.simulator.faults import DRIVE_FAULTS
from trawlwing.simulator.helmsman import Helmsman, Told
from trawlwing.simulator.inputs import Error
from trawlwing.simulator.scenario import Scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.simulator.truth import Truth

SKIPPER_LOOKS_S = 30
ENDLESS_CUT_S = 3600
LONGEST_S = 86_400
_RIVALS_READ = (b"$GPRMC", b"$VDVBW", b"$SD", b"$SCWLP", b"@", b"$PTWGE")  # decoding the rest would only cost time
_STANDBY = ModeOrder(mode=Mode.STANDBY)

Pilot = Callable[[Sequence[RawLine], ModeOrder], tuple[WingCommand | None, State | None]]


class Who(StrEnum):
    OURS = auto()
    YOURS = auto()  # the user's own program
    PID = auto()
    RULE = auto()  # of thumb, at the winch
    CATENARY = auto()
    FIXED = auto()  # wings and winch left alone


class Second(NamedTuple):
    truth: Truth
    faults: frozenset[str]
    order: ModeOrder  # what the skipper wants, obeyed or not
    wanted_m: float | None  # the depth that a perfect pilot would have now
    schools: tuple[tuple[int, float], ...]  # each one at the net, and the share of its thickness inside the mouth
    command: WingCommand | None
    state: State | None  # what the display shows
    errors: Mapping[str, Error]  # of the inputs that faults have spoiled
    winch_m: float  # the length that the winch is running to, or stands at
    started: bool  # the helmsman started the winch in this second

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self.state.alerts if self.state else ()

    @property
    def aground(self) -> bool:
        return self.truth.clearance_m is not None and self.truth.clearance_m <= 0


@dataclass
class Tow:
    scenario: Scenario
    rated_power_w: float
    seconds: list[Second] = field(default_factory=list)  # that of time t is at t - 1

    def between(self, first_t: float, last_t: float) -> list[Second]:
        return self.seconds[max(int(first_t) - 1, 0) : max(int(last_t), 0)]

    def raised(self) -> list[Alert]:
        """Each alert as it was when it was raised."""
        return [alert for second in self.seconds for alert in second.alerts if alert.raised_t == second.truth.t]


class Ours:
    """The product, under a skipper who looks up twice a minute to acknowledge, and to engage again when he can."""

    def __init__(self, boat: Trawler) -> None:
        self._core = Core(Setup(rig=boat.scenario.rig, vessel=boat.vessel, control=SETTINGS, links=boat.links))
        self._boat, self._state = boat, State(t=0.0)

    def __call__(self, lines: Sequence[RawLine], order: ModeOrder) -> tuple[WingCommand | None, State]:
        boat = self._boat
        orders: list[Order] = list(boat.orders)
        if boat.t % SKIPPER_LOOKS_S == 0:
            if any(alert.state is not AlertState.ACKNOWLEDGED for alert in self._state.alerts):
                orders.append(AlertOrder(action="acknowledge"))
            if self._state.order != order != _STANDBY and not boat.orders and DRIVE_FAULTS.isdisjoint(boat.faults):
                orders.append(order)
        tick = self._core.tick(boat.t, lines, orders)
        self._state = tick.state
        return tick.command, tick.state


class Rival:
    def __init__(self, boat: Trawler, who: Who, gains: Gains) -> None:
        rig, law = boat.scenario.rig, {Who.PID: Pid, Who.CATENARY: Catenary}.get(who)
        self._boat, self._intake = boat, Intake(boat.links)
        self._law = law(rig, rig.wing, gains) if law and rig.wing else None

    def __call__(self, lines: Sequence[RawLine], order: ModeOrder) -> tuple[WingCommand | None, None]:
        if self._law is None:
            return None, None
        t = self._boat.t
        self._law.lookout.hear(t, _read(self._intake, t, lines))
        if order.mode is Mode.STANDBY:
            return None, None
        angle_deg = self._law.steer(t, order)
        return WingCommand(round(t), angle_deg, angle_deg), None


class Skipper:
    """The rule of thumb, put as advice so that the same helmsman carries it out."""

    def __init__(self, boat: Trawler) -> None:
        self._boat, self._intake, self._rule = boat, Intake(boat.links), RuleOfThumb(boat.scenario.rig)

    def __call__(self, lines: Sequence[RawLine], order: ModeOrder) -> tuple[None, State]:
        t = self._boat.t
        self._rule.lookout.hear(t, _read(self._intake, t, lines))
        change_m = self._rule.change_m(t, order)
        return None, State(t, advice=(Advice("warp", change_m, 0.0, 0.0, Message("advice")),) if change_m else ())


def _read(intake: Intake, t: float, lines: Sequence[RawLine]) -> list[Reading]:
    return intake.read(t, [line for line in lines if line.data.startswith(_RIVALS_READ)])


def tow_with(scenario: Scenario, who: Who, gains: Gains = TUNED, program: Program | None = None) -> Tow:
    """For comparing: a helmsman works the winch only on a boat with no wings."""
    boat = Trawler(scenario)
    helmsman = None if scenario.rig.wing else Helmsman(boat.winches, scenario.seed)
    if who is Who.YOURS:
        assert program
        with running(program, boat) as pilot:
            return tow(boat, pilot, helmsman)
    if who is Who.OURS:
        return tow(boat, Ours(boat), helmsman)
    return tow(boat, Skipper(boat) if who is Who.RULE else Rival(boat, who, gains), helmsman)


def tow_on_watch(scenario: Scenario) -> Tow:
    """For judging safety: with wings too, somebody hauls in on a seabed warning."""
    boat = Trawler(scenario)
    return tow(boat, Ours(boat), Helmsman(boat.winches, scenario.seed, takes_advice=scenario.rig.wing is None))


def warp_advice(state: State | None) -> Advice | None:
    return next((advice for advice in state.advice if advice.kind == "warp"), None) if state else None


def _told(state: State | None) -> Told:
    advice = warp_advice(state)
    seabed = any(
        alert.id == "seabed" and alert.priority is not Priority.CAUTION and alert.state is not AlertState.RECTIFIED
        for alert in (state.alerts if state else ())
    )
    return Told(advice.change if advice else 0.0, seabed)


def tow(boat: Trawler, pilot: Pilot, helmsman: Helmsman | None = None) -> Tow:
    assert boat.vessel.engine
    record = Tow(boat.scenario, boat.vessel.engine.rated_power_kw * 1000)
    order, detector = _STANDBY, Detector(EchoSettings())
    for _ in range(boat.scenario.duration_s or ENDLESS_CUT_S):
        lines = boat.step()
        if (ping := boat.ping()) and (sighting := detector.add(ping)):
            lines += [RawLine(boat.t, "echogram", sentence(body).encode()) for body in report(sighting)]
        order = boat.orders[-1] if boat.orders else order
        command, state = pilot(lines, order)
        if command:
            boat.hear(command_sentence(command))
        started = helmsman is not None and helmsman.step(boat.t, _told(state))
        seen = boat.truth, frozenset(boat.faults), order, _wanted_m(boat.truth, order), _schools(boat)
        record.seconds.append(Second(*seen, command, state, boat.errors, boat.winches.wanted_m, started))
    return record


def _wanted_m(truth: Truth, order: ModeOrder) -> float | None:
    if truth.net_depth_m is None or truth.clearance_m is None:
        return None
    grounded_m = truth.net_depth_m + truth.clearance_m
    bottom_m = grounded_m - (order.clearance_m or 0)
    wanted_m = {Mode.HOLD: order.depth_m, Mode.SCHOOL: truth.school_depth_m, Mode.BOTTOM: bottom_m}.get(order.mode)
    return None if wanted_m is None else min(wanted_m, grounded_m - SETTINGS.seabed_clearance_m)


def _schools(boat: Trawler) -> tuple[tuple[int, float], ...]:
    depth_m, place_m, mouth_m = boat.truth.net_depth_m, boat.truth.net_run_m, boat.truth.mouth_height_m
    if depth_m is None or place_m is None or mouth_m is None:
        return ()
    return tuple((fish.number, fish.share_within(depth_m, mouth_m)) for fish in boat.fish.at(boat.t, place_m))
