"""Tells the skipper what to do with the winch. It commands nothing.

It says one thing at a time: a run is coming; start, to this length; so far to go; stop; wait for the gear. Once the
winch is running the length stands, unless the order changes or the seabed makes it unsafe: a pay-out is then stopped,
and a haul goes on. Before that it changes only when the plan has changed a good deal. With wings at work it speaks only
when they cannot reach or cannot clear.
"""

from dataclasses import dataclass, replace
from math import ceil, inf
from statistics import median

import numpy as np

from trawlwing.control.estimation.estimate import STEADY, Estimate
from trawlwing.control.estimation.gear_state import Array
from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.guidance.forecast import STEPS, Forecast
from trawlwing.control.guidance.what_if import (
    CLOSE_ENOUGH_M,
    WARP_STEP_M,
    other_remedies,
    round_warp_m,
    warp_for_depth_m,
)
from trawlwing.control.guidance.winch_planner import REST_S, WinchRun, WinchTask, plan_winch
from trawlwing.control.guidance.winch_task import SHORTEST_WARP_M, must_haul_slowly, winch_task
from trawlwing.control.messages import Message
from trawlwing.control.state import Advice, Phase, WinchInstruction, WinchStep

_CAUTIOUS_SHARE = 0.8  # of the planned pay-out, while the model is unproven
_SHORTEST_RUN_M = 7.5
_SHOOTING_MARGIN = 0.15  # of the depth: how far out the model may be before it has been tried in this tow
_STOP_EARLY_S, _AT_LENGTH_M = 1.5, 0.5  # a person and a winch take a moment to stop
_NEAR_ENOUGH_M = 4.0  # for a winch that has stopped
_STOP_SHOWN_S, _OVERRUN_S = 8.0, 40.0  # after the winch has stopped; and at most, for one that goes on
_GIVEN_UP_S = 20.0  # a winch that stands so long short of its length was stopped on purpose
_CHANGED_M, _CHANGED_SHARE, _UNWANTED_S = 10.0, 0.25, 20.0  # before what was said is changed, or withdrawn
_DUE_S = 8.0
_ANNOUNCED_S, _ANNOUNCED_AFTER_S, _ANNOUNCED_STEP_S = 180.0, 15.0, 30.0  # so far ahead, once it has stood so long
_PROMISED_LAGS = 0.7  # after the winch stops, at the latest
_REACH_TOLERANCE_M, _REACH_TOLERANCE_MOUTHS = 3.0, 0.2

# The seabed.
_UNSAFE_M = 2.0  # below the floor
_URGENT_S = 90.0  # so soon that there is no waiting for the gear
_HAUL_EARLY_S = 15.0  # for a person to get to the winch
_HAUL_EARLY_SHARE = 0.1  # of the run's time: a long haul may lift less than was forecast, and cannot be hurried
_LENGTHENED_WITHIN_S = 30.0  # of its end, when most is known, so that the figure seldom changes twice
_HEEDED_S, _TOO_CLOSE_S = 10.0, 30.0  # a haul that is not begun so soon, or comes so late, needs a warning


@dataclass(slots=True)
class _Run:
    to_m: float
    way: int  # 1 to pay out, -1 to haul
    due_t: float
    cautious: bool
    planned_t: float = -inf  # when it was first planned,
    wanted_t: float = 0.0  # and last
    spare_s: float = 0.0  # by which it is given sooner than the plan needs
    slowly: bool = False
    depth_m: float = 0.0  # the promise,
    arrives_s: float = 0.0  # so long after the winch has stopped
    others: tuple[Advice, ...] = ()
    given: bool = False  # it is for now, and no longer only announced
    begun: bool = False


class Adviser:
    def __init__(self) -> None:
        self.out_of_reach = False
        self.seabed_in_hand = False  # the advice will clear the ground ahead, and is being heeded
        self.path_m: tuple[Array, Array] | None = None  # places and depths, if the advice is followed
        self._run: _Run | None = None
        self._begun: _Run | None = None  # at the last tick
        self._done: _Run | None = None
        self._done_t = self._winch_t = -inf
        self._new_order = False

    @property
    def advised_m(self) -> float | None:
        """The length that the winch is being run to, or has just been run to."""
        run = self._run if self._run and self._run.given else self._done
        return run.to_m if run else None

    @property
    def haul_to_m(self) -> float | None:
        """Of a haul that is advised."""
        return self._run.to_m if self._run and self._run.way < 0 else None

    def begin(self) -> None:
        """There is a new order, so nothing that was said before holds."""
        self._run, self._new_order = None, True

    def to_run_m(self, estimate: Estimate) -> float | None:
        run, length_m = self._run, estimate.warps.length_m
        return run.to_m - length_m if run and run.given and length_m is not None else None

    def plan(self, estimate: Estimate, guidance: Guidance, steering: bool) -> None:
        """Whenever the guidance is renewed. `steering` says that the wings are at work."""
        t, warps, run = estimate.t, estimate.warps, self._run
        self.out_of_reach = steering and self._is_out_of_reach(estimate, guidance)
        self.path_m, self.seabed_in_hand = None, False
        if _is_aboard(estimate) or (estimate.phase is Phase.SHOOTING and (estimate.gear is None or warps.running)):
            self._plan_to_shoot(estimate, guidance)
            return
        unsafe_s, by_winch = _unsafe_in_s(estimate, guidance), guidance.reference is not None and not steering
        unsafe = unsafe_s < inf
        wanted = unsafe or by_winch or self.out_of_reach
        able = estimate.phase in STEADY and warps.heard and estimate.ship.speed_m_s and not estimate.loads.damage
        # A skipper who is not working by the advice gets a warning at once, and with it a haul for now.
        at_once = unsafe and not by_winch
        hurried = self._new_order or at_once or unsafe_s < _URGENT_S
        start_s = 0.0 if hurried else max(self._winch_t + REST_S - t, 0.0), 0.0 if at_once else inf
        task = winch_task(estimate, guidance, steering, unsafe, start_s) if able and (wanted or run) else None
        if task is None or guidance.ahead is None:
            self._run = None
            return
        if run and run.way > 0 and (unsafe or (not run.begun and run.given and not task.may_pay_out_now)):
            run = self._run = None
        if run and run.begun:
            if run.way < 0 and _unsafe_in_s(estimate, guidance, 0.0) < inf:
                self._lengthen(estimate, guidance.ahead, task, run)
        # A winch that somebody is running unadvised is their business, unless it will ground the net.
        elif not warps.running or unsafe or self._new_order:
            self._reconsider(estimate, task, plan_winch(guidance.ahead, task) if wanted else None, unsafe)
        self._new_order = False
        if run := self._run:
            self._promise(estimate, guidance.ahead, task, run, steering)
            awaited = run.begun or not run.given or t - run.due_t < _HEEDED_S + run.spare_s
            heeded = warps.payout_m_s < 0 if warps.running else awaited
            hauls_in_time = by_winch and run.way < 0 and heeded and unsafe_s > _TOO_CLOSE_S
            self.seabed_in_hand = hauls_in_time and _can_clear(estimate, guidance, guidance.ahead, task)

    def update(self, estimate: Estimate) -> tuple[tuple[Advice, ...], WinchInstruction | None]:
        """At every tick, so that the countdown keeps up with the winch."""
        t, warps = estimate.t, estimate.warps
        if warps.running or warps.jumped_t == t:
            self._winch_t = t
        begun, run = self._begun, self._run
        if begun and run is not begun and not (run and run.given):  # it was withdrawn with the winch running
            self._done, self._done_t = replace(begun, to_m=warps.length_m or begun.to_m), t
        if self._run and warps.length_m is not None and not _is_aboard(estimate):
            self._follow_winch(t, self._run, warps.length_m, warps.payout_m_s if warps.running else 0.0)
        if self._done and (t - self._winch_t > REST_S or estimate.phase not in (*STEADY, Phase.SHOOTING)):
            self._done = None
        run, done = self._run, self._done
        self._begun = run if run and run.begun else None
        if run and (run.given or (not done and t - run.planned_t >= _ANNOUNCED_AFTER_S)):
            return _words(estimate, run)
        if done:
            stopping = t - self._winch_t < _STOP_SHOWN_S and t - self._done_t < _OVERRUN_S
            step = WinchStep.STOP if stopping else WinchStep.WAIT
            message = Message(f"winch.{step}", {"to_m": done.to_m})
            return (), WinchInstruction(step, done.to_m, 0.0, self._winch_t + REST_S - t, done.cautious, message)
        return (), None

    def _follow_winch(self, t: float, run: _Run, length_m: float, payout_m_s: float) -> None:
        left_m, closing_m_s = (run.to_m - length_m) * run.way, payout_m_s * run.way
        if closing_m_s > 0 and (run.given or not self._done):  # a run that was only announced may be started early
            run.given = run.begun = True
        if not run.given:
            return
        near_m = _NEAR_ENOUGH_M if run.begun and not payout_m_s else _AT_LENGTH_M
        if left_m <= max(near_m, _STOP_EARLY_S * closing_m_s):
            self._run, self._done, self._done_t = None, run, t
        elif run.begun and t - self._winch_t > _GIVEN_UP_S:
            self._run = None

    def _is_out_of_reach(self, estimate: Estimate, guidance: Guidance) -> bool:
        reference, reach = guidance.reference, guidance.reach
        if reference is None or reach is None:
            return False
        # The skipper's remedies take minutes, so go by what the net will meet by then, and never under a bank.
        soon = STEPS // 2
        target_m = min(median(reference.depth_m[:soon].tolist()), *reference.floor_m[:soon].tolist())
        allowed_m = max(_REACH_TOLERANCE_M, _REACH_TOLERANCE_MOUTHS * estimate.mouth_height_m) / (1 + self.out_of_reach)
        return not reach.depths_m[0] - allowed_m < target_m < reach.depths_m[-1] + allowed_m

    def _plan_to_shoot(self, estimate: Estimate, guidance: Guidance) -> None:
        run, reference, warps = self._run, guidance.reference, estimate.warps
        depth_m = to_m = None
        if reference and not self._done:
            depth_m = min(float(np.median(reference.depth_m)), (1 - _SHOOTING_MARGIN) * float(reference.floor_m.min()))
            to_m = warp_for_depth_m(estimate, depth_m)
        if run and run.way > 0 and run.begun and not _is_aboard(estimate):
            if depth_m and (to_m or 0.0) < run.to_m - _CHANGED_M and depth_m < run.depth_m:  # never further
                run.to_m, run.depth_m = to_m or SHORTEST_WARP_M, depth_m
            return
        still_short = warps.heard and not estimate.warp_typed and (to_m or 0.0) > (warps.length_m or 0.0)
        if not (depth_m and to_m and (_is_aboard(estimate) or still_short)):
            self._run = None
        elif run is None or run.way < 0 or abs(to_m - run.to_m) > _CHANGED_M:
            self._run = _Run(to_m, 1, estimate.t, cautious=True, depth_m=depth_m, given=True)

    def _reconsider(self, estimate: Estimate, task: WinchTask, planned: WinchRun | None, unsafe: bool) -> None:
        t, run, length_m = estimate.t, self._run, estimate.warps.length_m or 0.0
        cautious = estimate.trusted_gear is None or estimate.fit.far_out or not estimate.sonde.good
        in_s, change_m = planned if planned and (planned.in_s < _ANNOUNCED_S or unsafe) else (inf, 0.0)
        way = 1 if change_m > 0 else -1
        change_m *= _CAUTIOUS_SHARE if cautious and way > 0 else 1.0
        to_m = round_warp_m(length_m + change_m)
        if to_m - length_m > task.room_m[1]:
            to_m -= WARP_STEP_M
        if not change_m or (to_m - length_m) * way < _SHORTEST_RUN_M:
            if run and t - run.wanted_t > _UNWANTED_S:
                self._run = None
            return
        if run is None or run.way != way:
            run = self._run = _Run(to_m, way, t + in_s, cautious, planned_t=t)
        soonest_s = min(task.start_s[0], in_s)
        needed_s = max(in_s - _HAUL_EARLY_S * unsafe, soonest_s)
        in_s = max(needed_s - unsafe * _HAUL_EARLY_SHARE * change_m / task.effects[way > 0].payout_m_s, soonest_s)
        run.wanted_t = t
        becomes_due = not run.given and in_s < _DUE_S and (way < 0 or task.may_pay_out_now)
        if becomes_due or abs(to_m - run.to_m) > max(_CHANGED_M, _CHANGED_SHARE * abs(change_m)):
            run.to_m, run.cautious = to_m, cautious
        if becomes_due or (not run.given and not 0 < t + in_s - run.due_t < _ANNOUNCED_STEP_S):
            run.due_t, run.given, run.spare_s = t + in_s, becomes_due, needed_s - in_s

    def _lengthen(self, estimate: Estimate, ahead: Forecast, task: WinchTask, run: _Run) -> None:
        """The haul would end with the net inside its clearance, and to stop and start again would cost a minute."""
        length_m = estimate.warps.length_m or 0.0
        if (run.to_m - length_m) / task.effects[0].payout_m_s > _LENGTHENED_WITHIN_S:
            return
        planned = plan_winch(ahead, task._replace(start_s=(0.0, 0.0)))
        to_m = round_warp_m(length_m + planned.change_m) if planned else run.to_m
        if to_m <= run.to_m - _CHANGED_M:
            self._run = _Run(to_m, -1, estimate.t, run.cautious, wanted_t=estimate.t, given=True)

    def _promise(self, estimate: Estimate, ahead: Forecast, task: WinchTask, run: _Run, steering: bool) -> None:
        """When the net will have all but settled, or will be well on its way, and its depth by then."""
        effect, change_m = task.effects[run.way > 0], run.to_m - (estimate.warps.length_m or 0.0)
        run_s, wait_s = max(change_m / effect.payout_m_s, 0.0), 0.0 if run.given else max(run.due_t - estimate.t, 0.0)
        depths_m = np.maximum(task.path_m + effect.run_m(ahead.lags, ahead.times_s - wait_s, run_s), 0.0)
        astern_m = 0.0 if estimate.warps.running else effect.run_astern_m(ahead.times_s - wait_s, run_s)
        self.path_m = task.places_m - astern_m, depths_m
        if run.begun:
            return
        settled_m = task.settled_m + effect.per_warp * change_m
        since_stop_s = ahead.times_s - wait_s - run_s
        settling = (since_stop_s < 0) | (np.abs(depths_m - settled_m) > CLOSE_ENOUGH_M)
        step = min(
            int((settling & (since_stop_s < _PROMISED_LAGS * ahead.lag_s)).nonzero()[0].max(initial=0)) + 1, STEPS
        )
        run.depth_m, run.arrives_s = float(depths_m[step]), float(since_stop_s[step])
        if run.arrives_s < 0:  # the run outlasts the forecast
            run.depth_m, run.arrives_s = settled_m, _PROMISED_LAGS * ahead.lag_s
        if steering:  # the wings take up the rest
            run.depth_m = float(task.aim_m[step])
        run.slowly = run.way < 0 and must_haul_slowly(estimate)
        gear = estimate.trusted_gear
        run.others = other_remedies(gear, run.depth_m, ahead.lag_s) if gear and run.given else ()


def _is_aboard(estimate: Estimate) -> bool:
    """After a start in harbour the phase is unknown, as counters that read zero may not be connected."""
    unheard = estimate.net is None and estimate.warps.length_m is None
    return estimate.phase is Phase.ON_DECK or (estimate.phase is Phase.UNKNOWN and unheard)


def _can_clear(estimate: Estimate, guidance: Guidance, ahead: Forecast, task: WinchTask) -> bool:
    """Whether the net would stay off the sounded ground if the winch hauled from now on."""
    hauling = task.effects[0]
    run_s = max(((estimate.warps.length_m or 0.0) - SHORTEST_WARP_M) / -hauling.payout_m_s, 0.0)
    depths_m = task.path_m + hauling.run_m(ahead.lags, ahead.times_s, run_s)
    places_m = task.places_m - hauling.run_astern_m(ahead.times_s, run_s)
    floor_m = np.interp(places_m, guidance.places_m, guidance.floor_m)
    return not ((depths_m > floor_m + _UNSAFE_M) & (places_m < estimate.ship.run_m)).any()


def _unsafe_in_s(estimate: Estimate, guidance: Guidance, below_m: float = _UNSAFE_M) -> float:
    """When the net will be so far below its floor, over ground that has been sounded, as things are going."""
    path_m = guidance.path_m
    if path_m is None or estimate.net is None:
        return inf
    unsafe = (path_m > guidance.floor_m + below_m) & (guidance.places_m < estimate.ship.run_m)
    return (
        float(guidance.places_m[unsafe.argmax()] - guidance.places_m[0]) / guidance.speed_m_s if unsafe.any() else inf
    )


def _words(estimate: Estimate, run: _Run) -> tuple[tuple[Advice, ...], WinchInstruction]:
    warps, way = estimate.warps, "more" if run.way > 0 else "slowly" if run.slowly else "less"
    change_m = run.to_m - (warps.length_m or 0.0)
    run_s = abs(change_m) / warps.winch_m_s[run.way > 0]
    values = {"to_m": run.to_m, "change_m": abs(change_m), "depth_m": run.depth_m, "in_s": run_s + run.arrives_s}
    said = WinchInstruction(WinchStep.START, run.to_m, change_m, run_s, run.cautious, Message(f"winch.{way}", values))
    if _is_aboard(estimate):
        return (), replace(said, step=WinchStep.SHOOT, message=Message("winch.shoot", values))
    if not run.given:
        in_s = _ANNOUNCED_STEP_S * max(ceil((run.due_t - estimate.t) / _ANNOUNCED_STEP_S), 1)
        message = Message("winch.coming", {"run_key": f"winch.{way}", "to_m": run.to_m, "in_s": in_s})
        return (), replace(said, step=WinchStep.COMING, in_s=in_s, message=message)
    message = Message(f"advice.warp.{way}", values)
    if run.cautious:
        message = Message("advice.cautious", {"advice_key": message.key, **values})
    advice = Advice("warp", change_m, run.depth_m, run_s + run.arrives_s, message)
    return ((advice,), replace(said, step=WinchStep.RUNNING)) if run.begun else ((advice, *run.others), said)
