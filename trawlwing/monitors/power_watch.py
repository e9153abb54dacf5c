"""The live split of the shaft power, and each tow's fuel."""

from math import cos, radians

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.rig import Rig
from trawlwing.control.signals import Latch
from trawlwing.control.state import Phase, State
from trawlwing.monitors import power, resistance
from trawlwing.monitors.report import PowerReport, lacks
from trawlwing.monitors.signals import STALE_S, Latest, declination_deg, tensions_n
from trawlwing.monitors.vessel import Vessel

_LEAST_COVERED = 0.9  # of a tow's time, for a total to be worth showing
_GEAR_OUT = (Phase.SHOOTING, Phase.TOWING, Phase.HAULING)


class _Total:
    """The integral of a rate that is sometimes unknown. Short gaps are filled with the mean."""

    def __init__(self) -> None:
        self._sum = self._known_s = self._all_s = 0.0

    def add(self, rate: float | None, step_s: float) -> None:
        self._all_s += step_s
        if rate is not None:
            self._sum += rate * step_s
            self._known_s += step_s

    @property
    def value(self) -> float | None:
        if self._known_s <= _LEAST_COVERED * self._all_s:
            return None
        return self._sum * self._all_s / self._known_s


class PowerWatch:
    def __init__(self, vessel: Vessel, rig: Rig | None, latest: Latest) -> None:
        self._vessel, self._rig, self._latest = vessel, rig, latest
        self._overload = Latch(on_after_s=60, off_after_s=30)
        self._last_t: float | None = None
        self._on_deck = True
        self._fuel_l, self._swept_m3 = _Total(), _Total()

    def update(self, t: float, state: State) -> tuple[PowerReport, tuple[Condition, ...]]:
        hull, engine, speed = self._vessel.hull, self._vessel.engine, state.speed_m_s
        gear_n, head_current = _gear_drag_n(state), _head_current_m_s(state)
        hull_n = None if hull is None or speed is None else resistance.hull_resistance_1978_n(hull, abs(speed))
        current_n = (
            None if hull is None or head_current is None else resistance.current_resistance_n(hull, head_current)
        )
        wind_n = self._wind_n(t, state)
        hull_w, gear_w, current_w = (_times(force_n, speed) for force_n in (hull_n, gear_n, current_n))
        wind_w = _times(wind_n, speed if state.speed_over_ground_m_s is None else state.speed_over_ground_m_s)

        shaft_w = metered_w = self._latest.get(t, Quantity.SHAFT_POWER_W)
        fuel_l_h = metered_l_h = _times(self._latest.get(t, Quantity.FUEL_RATE_M3_S), 3.6e6)
        idling_w = margin = rest_w = efficiency = None
        if engine:
            mode = power.mode_at(engine, self._latest.get(t, Quantity.ENGINE_SPEED_RPM))
            idling_w = mode.idling_kw * 1000
            if shaft_w is None and hull_n is not None and gear_n is not None and speed is not None:
                shaft_w = power.shaft_power_w(mode, hull_n + gear_n + (wind_n or 0), abs(speed))
            if shaft_w is not None:
                margin = power.engine_margin(engine, shaft_w)
                fuel_l_h = power.fuel_l_h(engine, mode, shaft_w) if fuel_l_h is None else fuel_l_h
        if shaft_w is not None and shaft_w > 0 and hull_w is not None and gear_w is not None:
            loads = power.Loads(hull_w, gear_w, wind_w or 0, current_w or 0)
            rest_w, efficiency = loads.rest_w(shaft_w, idling_w or 0), loads.efficiency(shaft_w)

        self._add_to_tow(t, state, fuel_l_h)
        fuel_l, swept_m3 = self._fuel_l.value, self._swept_m3.value
        needs = {
            "speed": speed,
            "tension" if tensions_n(state) is None else "warp_slope": gear_n,
            "hull": hull,
            "engine": engine,
            "shaft_power": metered_w,
            "windage": self._vessel.windage,
            "wind": wind_n,
            "both_speeds": head_current,
        }
        report = PowerReport(
            shaft_w=shaft_w,
            idling_w=idling_w,
            hull_w=hull_w,
            gear_w=gear_w,
            wind_w=wind_w,
            current_w=current_w,
            rest_w=rest_w,
            gear_drag_n=gear_n,
            head_current_m_s=head_current,
            efficiency_share=efficiency,
            engine_margin_share=margin,
            fuel_l_h=fuel_l_h,
            tow_fuel_l=fuel_l,
            tow_swept_m3=swept_m3,
            fuel_l_per_million_m3=fuel_l / swept_m3 * 1e6 if fuel_l is not None and swept_m3 else None,
            assumed=(shaft_w, fuel_l_h) != (metered_w, metered_l_h),
            missing=next((lacks(name) for name, value in needs.items() if value is None), None),
        )
        if self._overload.update(t, metered_w is not None and margin is not None and margin < 0):
            return report, (Condition("engine_overload", Priority.WARNING, Message("monitor.alert.engine_overload")),)
        return report, ()

    def _wind_n(self, t: float, state: State) -> float | None:
        windage = self._vessel.windage
        speed = self._latest.get(t, Quantity.WIND_SPEED_RELATIVE_M_S)
        angle = self._latest.get(t, Quantity.WIND_ANGLE_RELATIVE_DEG)
        if windage is None:
            return None
        if speed is not None and angle is not None:
            return resistance.wind_resistance_n(windage, speed, angle)
        speed = self._latest.get(t, Quantity.WIND_SPEED_TRUE_M_S)
        direction = self._latest.get(t, Quantity.WIND_DIRECTION_TRUE_DEG)
        if speed is None or direction is None or state.heading_deg is None or state.speed_over_ground_m_s is None:
            return None
        relative = resistance.relative_wind(speed, direction - state.heading_deg, state.speed_over_ground_m_s)
        return resistance.wind_resistance_n(windage, *relative)

    def _add_to_tow(self, t: float, state: State, fuel_l_h: float | None) -> None:
        """Fuel counts from shooting to hauling, and water only while towing. The totals stand until the next tow."""
        step_s = 0.0 if self._last_t is None else min(t - self._last_t, 4 * STALE_S)
        self._last_t = t
        if state.phase is Phase.ON_DECK:
            self._on_deck = True
        elif self._on_deck and state.phase in _GEAR_OUT:
            self._on_deck = False
            self._fuel_l, self._swept_m3 = _Total(), _Total()
        if not self._on_deck:
            self._fuel_l.add(_times(fuel_l_h, 1 / 3600), step_s)
        if state.phase is Phase.TOWING:
            self._swept_m3.add(_times(power.swept_mouth_m2(self._rig, state.mouth_height_m), state.speed_m_s), step_s)


def _times(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first * second


def _gear_drag_n(state: State) -> float | None:
    if state.phase is Phase.ON_DECK:
        return 0.0
    tensions, slope_deg = tensions_n(state), declination_deg(state)
    return None if tensions is None or slope_deg is None else resistance.gear_resistance_n(*tensions, slope_deg)


def _head_current_m_s(state: State) -> float | None:
    if state.speed_source != "water" or state.speed_m_s is None or state.speed_over_ground_m_s is None:
        return None
    drift_deg = 0.0 if state.course_deg is None or state.heading_deg is None else state.course_deg - state.heading_deg
    return state.speed_m_s - state.speed_over_ground_m_s * cos(radians(drift_deg))
