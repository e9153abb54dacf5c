"""The whole simulated trawler, one second at a time. The same scenario and commands give the same bytes."""

import cmath
import math
from random import Random

from trawlwing.control.orders import ModeOrder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.wing_protocol import parse_command
from trawlwing.simulator.devices import DIALECTS, Instruments
from trawlwing.simulator.drive import Drive
from trawlwing.simulator.echogram import Sounder
from trawlwing.simulator.faults import KINDS, Fault, Faults, Injected
from trawlwing.simulator.gear import Gear
from trawlwing.simulator.inputs import BRIEF, INPUT_FAULTS, Error, Kind
from trawlwing.simulator.scenario import Change, Scenario
from trawlwing.simulator.sea import Fish, Seabed
from trawlwing.simulator.ship import Ship, equip
from trawlwing.simulator.truth import Truth
from trawlwing.simulator.winches import Winches
from trawlwing.units import KNOT_M_S, NAUTICAL_MILE_M

_ON_DECK_M = 15.0  # with less warp than this out, the gear is aboard
_SIDES = {"starboard": (1,), "both": (0, 1)}
_DRAG_GROWS_S = {Fault.SNAG: 15.0, Fault.OVERLOAD: 300.0}


class Trawler:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.t = scenario, 0.0
        towing_m_s, devices = scenario.start.speed_kn * KNOT_M_S, scenario.devices
        self.vessel = equip(scenario.vessel, scenario.rig, towing_m_s)
        self.faults: Faults = {}
        self.orders: list[ModeOrder] = []  # the scenario's, that fell due in the last second
        self.real_wing_deg: tuple[float, float] | None = None  # a real drive's angles, which then move the gear

        rng = Random(f"{scenario.seed} sea")
        self.seabed = Seabed(scenario, rng)
        self.fish = Fish(scenario, self.seabed, rng)
        self.ship = Ship(scenario, self.vessel)
        self.winches = Winches(scenario.start.warp_m, scenario.handling.winch_speed_m_s)
        self.gear = Gear(scenario.rig, scenario.truth, towing_m_s)
        self.gear.current_m_s, self.gear.seabed_m = self.ship.current_m_s, self._seabed_at
        self.gear.shear_per_s = cmath.rect(
            scenario.sea.shear_m_s_per_100m / 100, math.radians(scenario.sea.current_to_deg)
        )
        self._drive = Drive(scenario.rig.wing, devices.wing.backlash_deg) if scenario.rig.wing else None
        self._instruments = Instruments(scenario, self.faults, self.fish, self._drive)
        self._sounder = None
        if devices.echogram and devices.echogram.fitted and self.vessel.hull:
            self._sounder = Sounder(devices.echogram, self.vessel.hull.draft_m, self.fish, self.faults, scenario.seed)
        self._sea = scenario.sea
        self._events = sorted(scenario.events, key=lambda event: event.t_s)[::-1]
        self._latitude_deg, self._longitude_deg = scenario.start.latitude_deg, scenario.start.longitude_deg
        self._streamed = False
        self._tow_gear()
        self.truth = self._observe()

    @property
    def links(self) -> dict[str, Dialect]:
        """The devices that speak in lines, and how each is to be read."""
        return {name: DIALECTS.get(name, Dialect()) for name in self._instruments.names}

    @property
    def errors(self) -> dict[str, Error]:
        """For each fault that has spoiled an input, how wrong the worst of its last samples is."""
        spoiled = self._instruments.spoiler.errors.items()
        return {name: max(errors.values(), key=lambda error: abs(error.by)) for name, errors in spoiled if errors}

    @property
    def has_echogram(self) -> bool:
        return self._sounder is not None

    @property
    def finished(self) -> bool:
        return self.t >= (self.scenario.duration_s or math.inf)

    def hear(self, line: bytes | str) -> None:
        """A line sent to the wing drive."""
        if self._drive and (command := parse_command(line)):
            self._drive.hear(self.t, command, self.faults)

    def change(self, change: Change) -> None:
        ship = self.ship
        if change.speed_kn is not None:
            ship.wanted_speed_m_s = change.speed_kn * KNOT_M_S
        if change.heading_deg is not None:
            ship.wanted_heading_deg = change.heading_deg
        if change.warp_m is not None:
            self.winches.wanted_m = change.warp_m
        ship.gm_m = change.gm_m or ship.gm_m
        if swell := change.model_dump(include={"swell_height_m", "swell_period_s"}, exclude_none=True):
            self._sea = self._sea.model_copy(update=swell)
            ship.waves.change(self._sea)
        for name in [name for name in self.faults if change.clear in (name, "all")]:
            self._clear(name)
        if change.fault:
            size = KINDS[change.fault].size if change.size is None else change.size
            sides = _SIDES.get(change.side or "port", (0,))
            self._instruments.spoiler.errors.pop(change.fault, None)
            self.faults[change.fault] = Injected(size, sides, self.t, self.t + (change.for_s or math.inf))

    def step(self) -> list[RawLine]:
        """Advances one second, and returns what the devices said in it."""
        self.orders = []
        for name in [name for name in self.faults if self._is_over(name)]:
            self._clear(name)
        while self._events and self._events[-1].t_s <= self.t:
            event = self._events.pop()
            self.change(event)
            self.orders += [event.order] if event.order else []
        if self._drive:
            self._drive.step(self.t, 1.0, self.faults)
        self.t += 1.0
        self.ship.step(self._pull_n())
        self.winches.step(self.faults)
        self.fish.update(self.t, self.ship.run_m)
        self._tow_gear()
        moved_deg = self.ship.velocity_m_s / (60 * NAUTICAL_MILE_M)
        self._latitude_deg = min(max(self._latitude_deg + moved_deg.real, -89), 89)
        east_deg = self._longitude_deg + moved_deg.imag / math.cos(math.radians(self._latitude_deg))
        self._longitude_deg = (east_deg + 180) % 360 - 180
        self.truth = self._observe()
        return self._instruments.report(self.truth, self._sea.swell_period_s)

    def ping(self) -> Ping | None:
        """The echogram's ping of this second, made only for whoever asks."""
        return self._sounder.ping(self.truth) if self._sounder else None

    def _is_over(self, name: str) -> bool:
        """A stray sample is over once it has been sent, and so is a brief state of the drive."""
        once = name in INPUT_FAULTS and INPUT_FAULTS[name].kind in (Kind.STRAY, *BRIEF)
        return self.faults[name].until_t <= self.t or (once and name in self.errors)

    def _clear(self, name: str) -> None:
        del self.faults[name]
        if name == Fault.WARP_PARTED:
            self._streamed = False

    def _pull_n(self) -> list[list[float]]:
        return self.gear.pull_n if self._streamed else [[0.0] * 3] * 2

    def _along_track_m(self, place_m: complex) -> float:
        return self.ship.run_m - abs(place_m - self.ship.place_m)

    def _seabed_at(self, place_m: complex) -> float:
        return self.seabed.depth_m(self._along_track_m(place_m))

    def _tow_gear(self) -> None:
        gear, warp_m = self.gear, self.winches.length_m
        gear.wing_deg = list(self.real_wing_deg or (self._drive.angle_deg if self._drive else (0.0, 0.0)))
        if min(warp_m) < _ON_DECK_M:
            self._streamed, gear.catch = False, 0.0
            return
        if not self._streamed:
            self._streamed = True
            gear.stream(self.ship.blocks_m, self.ship.velocity_m_s, warp_m)
            return
        self._damage_gear()
        gear.step(1.0, self.ship.blocks_m, warp_m)
        for fish in self.fish.at(self.t, self._along_track_m(gear.net_place_m)):
            swept = gear.net_flow_m_s / fish.school.length_m * fish.share_within(gear.net_depth_m, gear.mouth_height_m)
            gear.catch = min(gear.catch + swept * fish.school.fill, 1.0)

    def _damage_gear(self) -> None:
        gear, faults = self.gear, self.faults
        fouling = [(faults[name].size, seconds) for name, seconds in _DRAG_GROWS_S.items() if name in faults]
        drag, seconds = max(fouling, default=(0.0, 15.0))
        gear.extra_drag += (drag - gear.extra_drag) / seconds
        collapsed = faults.get(Fault.DOOR_COLLAPSED)
        gear.spreading = 1 - collapsed.size if collapsed else 1.0
        if parted := faults.get(Fault.WARP_PARTED):
            gear.part(parted.side)

    def _observe(self) -> Truth:
        ship, gear, winches = self.ship, self.gear, self.winches
        velocity, wind, (port, starboard) = ship.velocity_m_s, ship.relative_wind_m_s, self._pull_n()
        truth = Truth(
            t=self.t,
            run_m=ship.run_m,
            latitude_deg=self._latitude_deg,
            longitude_deg=self._longitude_deg,
            heading_deg=ship.heading_deg,
            course_deg=math.degrees(cmath.phase(velocity)) % 360,
            speed_m_s=ship.speed_m_s,
            speed_over_ground_m_s=abs(velocity),
            seabed_depth_m=self.seabed.depth_m(ship.run_m),
            wind_angle_deg=math.degrees(cmath.phase(wind)) % 360,
            wind_speed_m_s=abs(wind),
            roll_deg=ship.roll_deg,
            heave_m=ship.heave_m,
            gm_m=ship.gm_m,
            shaft_power_w=ship.shaft_power_w,
            engine_speed_rpm=ship.engine_speed_rpm,
            fuel_rate_m3_s=ship.fuel_rate_m3_s,
            warp_length_m=(winches.length_m[0], winches.length_m[1]),
            warp_speed_m_s=(winches.speed_m_s[0], winches.speed_m_s[1]),
            warp_tension_n=(math.hypot(*port), math.hypot(*starboard)),
            wing_deg=(gear.wing_deg[0], gear.wing_deg[1]),
            catch=gear.catch,
        )
        if not self._streamed:
            return truth
        depth, place = gear.net_depth_m, self._along_track_m(gear.net_place_m)
        schools = (fish.depth_m for fish in self.fish.at(self.t, place))
        return truth._replace(
            net_depth_m=depth,
            net_run_m=place,
            mouth_height_m=gear.mouth_height_m,
            mouth_width_m=gear.mouth_width_m,
            door_depth_m=gear.door_depth_m,
            door_spread_m=gear.door_spread_m,
            clearance_m=self.seabed.depth_m(place) - depth - gear.mouth_height_m / 2,
            school_depth_m=min(schools, key=lambda school_m: abs(school_m - depth), default=None),
        )
