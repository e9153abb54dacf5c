"""Live stability: GM from the rolling, and the heel that the warps cause."""

from dataclasses import replace
from math import inf

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase, State
from trawlwing.monitors import righting, stability
from trawlwing.monitors.assessment import WarpHeel, assess_warps, assess_weather
from trawlwing.monitors.report import StabilityReport, lacks
from trawlwing.monitors.roll import UNCHECKED_ERROR, RollPeriod, Series, seaway_period
from trawlwing.monitors.roll_trend import WINDOW_S, Trend
from trawlwing.monitors.signals import STALE_S, Latest, declination_deg, tensions_n
from trawlwing.monitors.vessel import Vessel

_ANALYSE_EVERY_S = 60.0
_REDRAW = 0.02  # a change of GM that is worth a new righting curve
_LIST_OVER_S = 60.0
_ALERT_OUTLASTS_S = 1800.0  # a sea that hides her period is no sign that she has recovered


class StabilityWatch:
    def __init__(self, vessel: Vessel, latest: Latest) -> None:
        self._vessel, self._latest = vessel, latest
        self._trend = Trend()
        self._analysed_t = -inf
        self._rolling = False
        self._report = StabilityReport()
        self._loaded_gm_m = righting.loaded_gm_m(vessel.hull, vessel.stability) if vessel.hull else None
        self._last_gm_m = self._loaded_gm_m  # a snag spoils the rolling just when the warps' heel matters most
        self._curve: righting.Curve | None = None
        self._curve_gm_m = inf
        self._weather: righting.Weather | None = None
        self._gm_alert: tuple[Condition, ...] = ()
        self._judged_t = -inf
        self._heeling = Latch(on_after_s=3, off_after_s=20)

    def update(self, t: float, state: State) -> tuple[StabilityReport, tuple[Condition, ...]]:
        rolling = t - self._latest.traces[Quantity.ROLL_DEG].last_t <= STALE_S
        if t - self._analysed_t >= _ANALYSE_EVERY_S or rolling != self._rolling:
            self._analysed_t, self._rolling = t, rolling
            self._report = self._analyse(t)
            self._judge_gm(t)
        report, hull, blocks = self._report, self._vessel.hull, self._vessel.blocks
        tensions, slope_deg = tensions_n(state), declination_deg(state)
        dangerous = False
        if hull and blocks and self._curve and tensions and slope_deg is not None:
            warps = assess_warps(hull, blocks, self._curve, tensions, slope_deg)
            dangerous = self._is_dangerous(warps, tensions, blocks.heel_limit_deg)
            report = replace(
                report,
                warp_moment_n_m=warps.moment_n_m,
                warp_heel_deg=warps.heel_deg,
                abeam_lever_share=warps.abeam_share,
            )
        elif report.missing is None and state.phase is not Phase.ON_DECK:
            report = replace(report, missing=lacks("tension" if tensions is None else "warp_slope"))
        if self._heeling.update(t, dangerous):
            return report, (*self._gm_alert, Condition("warp_heel", Priority.ALARM, Message("monitor.alert.warp_heel")))
        return report, self._gm_alert

    def _is_dangerous(self, warps: WarpHeel, tensions: tuple[float, float], limit_deg: float) -> bool:
        """Many a trawler could be capsized by her own pull abeam, so that counts only with a sign of a snag."""
        if warps.heel_deg is None or abs(warps.heel_deg) >= limit_deg:
            return True
        snagged = max(tensions) > 2 * min(tensions) or abs(self._report.list_deg or 0) >= limit_deg
        return snagged and warps.abeam_share >= 1

    def _analyse(self, t: float) -> StabilityReport:
        report, period = self._time_the_roll(t)
        vessel, hull = self._vessel, self._vessel.hull
        if hull is None:
            return replace(report, missing=lacks("hull"))
        report = replace(
            report,
            gm_required_m=stability.required_gm_m(hull, vessel.stability),
            danger_period_s=stability.danger_period_s(hull),
        )
        if period:
            rolled_m = stability.metacentric_height_m(
                stability.gyration_radius_m(hull, vessel.stability), period.period_s
            )
            low_m, high_m = stability.gm_interval_m(rolled_m, period.error, vessel.stability)
            report = replace(report, gm_m=rolled_m, gm_low_m=low_m, gm_high_m=high_m)
            self._last_gm_m = rolled_m if self._trend.steady else self._last_gm_m
        gm_m = self._last_gm_m
        if gm_m is None or gm_m <= 0:
            return replace(report, missing=report.missing or lacks("gm"))
        if self._curve is None or abs(gm_m / self._curve_gm_m - 1) > _REDRAW:
            self._curve, self._curve_gm_m = righting.righting_curve(hull, vessel.stability, gm_m), gm_m
            self._weather = assess_weather(vessel, self._curve, gm_m, righting.RULE_WIND_M_S)
        weather = self._weather
        needs = {"blocks": vessel.blocks, "cross_curves": vessel.stability.cross_curves, "wind_lever": weather}
        missing = next((lacks(name) for name, value in needs.items() if value is None), None)
        return replace(report, c2=weather.c2 if weather else None, missing=report.missing or missing)

    def _time_the_roll(self, t: float) -> tuple[StabilityReport, RollPeriod | None]:
        if not self._rolling:
            self._trend.add(t, None)
            told_s = self._latest.get(t, Quantity.ROLL_PERIOD_S)
            if told_s is None or told_s < 1:
                return StabilityReport(missing=lacks("roll")), None
            return StabilityReport(roll_period_s=told_s, assumed=True), RollPeriod(told_s, UNCHECKED_ERROR, 0.0, False)
        roll = self._latest.traces[Quantity.ROLL_DEG].series(t - WINDOW_S)
        found = seaway_period(roll, self._waves(roll))
        if not isinstance(found, str) and self._is_likelier_a_swell(found):
            found = "forced"
        self._trend.add(t, None if isinstance(found, str) else found)
        period = self._trend.steady or (None if isinstance(found, str) else found)
        settled = roll.t[-1] - roll.t[0] >= _LIST_OVER_S
        report = StabilityReport(
            gm_change_share=self._trend.gm_change,
            roll_period_s=period.period_s if period else None,
            roll_rms_deg=float(roll.values.std()) if settled else None,
            list_deg=float(roll.values[roll.t >= roll.t[-1] - _LIST_OVER_S].mean()) if settled else None,
            assumed=period is not None and not period.checked,
            missing=None if period else Message(f"monitor.roll.{found}"),
        )
        return report, period

    def _is_likelier_a_swell(self, period: RollPeriod) -> bool:
        """With no heave to ask, a period far from the one that her loading gives is not believed."""
        hull, gm_m = self._vessel.hull, self._loaded_gm_m
        if period.checked or hull is None or gm_m is None or gm_m <= 0:
            return False
        expected_s = stability.roll_period_s(stability.gyration_radius_m(hull, self._vessel.stability), gm_m)
        return not 0.7 < period.period_s / expected_s < 1.4

    def _waves(self, roll: Series) -> Series | None:
        motions = (
            self._latest.traces[quantity].series(roll.t[0]) for quantity in (Quantity.HEAVE_M, Quantity.PITCH_DEG)
        )
        return next((motion for motion in motions if motion.tells_of(roll)), None)

    def _judge_gm(self, t: float) -> None:
        """Only a period that was checked against the waves can raise an alert, or clear one."""
        if self._trend.steady and self._rolling:
            standing = self._gm_alert[0].message.key if self._gm_alert else None
            alert = _gm_alert(self._report, self._trend.steady, self._trend.loss, standing)
            self._judged_t, self._gm_alert = t, (Condition("gm", *alert),) if alert else ()
        elif t - self._judged_t > _ALERT_OUTLASTS_S:
            self._gm_alert = ()


def _gm_alert(
    report: StabilityReport, period: RollPeriod, loss: float, standing: str | None
) -> tuple[Priority, Message] | None:
    """The gravest of what is wrong. The alert that stands needs a clear recovery to go."""

    def holds(name: str, share_of_limit: float, recovered: float = 0.95) -> bool:
        return share_of_limit > (recovered if standing == f"monitor.alert.{name}" else 1.0)

    gm_m, high_m, required_m, danger_s = report.gm_m, report.gm_high_m, report.gm_required_m, report.danger_period_s
    if holds("gm_loss", loss, recovered=0.6):
        figures = {"loss_share": round(-(report.gm_change_share or 0), 2)}
        return Priority.WARNING, Message("monitor.alert.gm_loss", figures)
    if gm_m and high_m and required_m and holds("gm_low", required_m / high_m):
        figures = {"gm_metres": round(gm_m, 2), "required_metres": round(required_m, 2)}
        return Priority.WARNING, Message("monitor.alert.gm_low", figures)
    if danger_s and holds("danger_period", period.period_s / (danger_s * (1 + period.error))):
        figures = {"period_seconds": round(period.period_s, 1), "danger_seconds": round(danger_s, 1)}
        return Priority.CAUTION, Message("monitor.alert.danger_period", figures)
    if report.c2 is not None and holds("c2", 1 / max(report.c2, 0.01)):
        return Priority.CAUTION, Message("monitor.alert.c2")
    return None
