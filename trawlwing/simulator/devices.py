"""The bridge's instruments: each turns a past truth into its maker's sentences, late, noisy, or not at all."""

import math
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from random import Random

from trawlwing.control.readings import DriveFault, DriveState, Quantity
from trawlwing.drivers.dialect import Dialect, Transducer
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.nmea import sentence
from trawlwing.drivers.wing_protocol import status_sentence
from trawlwing.simulator.drive import Drive
from trawlwing.simulator.faults import Fault, Faults, spoilings
from trawlwing.simulator.inputs import Input, InputFault, Kind, Spoiler
from trawlwing.simulator.scenario import MAX_DELAY_S, Device, Scenario, SpareSonde
from trawlwing.simulator.sea import SAMPLES_A_SECOND, Fish
from trawlwing.simulator.truth import Truth
from trawlwing.units import KNOT_M_S, NAUTICAL_MILE_M, TONNE_N

EPOCH = datetime(2026, 4, 1, 5, tzinfo=UTC)  # on the ship's clocks when a scenario starts
# What a reader of each device has to be told.
DIALECTS = {
    "engine": Dialect(
        xdr={
            "SHAFTPOWER": Transducer(quantity=Quantity.SHAFT_POWER_W, scale=1000),
            "FUELRATE": Transducer(quantity=Quantity.FUEL_RATE_M3_S, scale=1 / 3.6e6),
        }
    ),
    "spare_sonde": Dialect(priority=-1),
    "spare_sounder": Dialect(priority=-1),
}
_HEIGHT_RANGE_M = 150.0  # of the net's downward sounder
_DEGREE_M = 60 * NAUTICAL_MILE_M
_BRIEF_STATES = {
    InputFault(Input.DRIVE, Kind.TAKEOVER).name: (DriveState.LOCAL, 0),
    InputFault(Input.DRIVE, Kind.TRIP).name: (DriveState.FAULT, DriveFault.OVERCURRENT),
}
_SILENCED_BY = {
    "gps": Fault.GPS_SILENT,
    "log": Fault.LOG_SILENT,
    "sounder": Fault.SOUNDER_SILENT,
    "winches": Fault.WINCHES_SILENT,
    "sonde": Fault.SONDE_SILENT,
    "motion": Fault.MOTION_SILENT,
    "wing": Fault.DRIVE_SILENT,
}

Noise = Callable[[float], float]  # a draw, given the usual standard deviation


class Instruments:
    """The method `_NAME` speaks for the device NAME."""

    def __init__(self, scenario: Scenario, faults: Faults, fish: Fish, drive: Drive | None) -> None:
        self._scenario, self._faults, self._fish, self._drive = scenario, faults, fish, drive
        self._past: deque[Truth] = deque(maxlen=MAX_DELAY_S + 1)
        self._luck = Random(f"{scenario.seed} luck")
        self._spare_luck = Random(f"{scenario.seed} spare luck")
        self.spoiler = Spoiler()
        self._typed_m = 0.0
        self._devices = {
            name: (device, getattr(self, f"_{name}"), *self._chance(name, device))
            for name, device in scenario.devices
            if name != "echogram" and device and device.fitted and (drive or name != "wing")
        }

    @property
    def names(self) -> list[str]:
        return list(self._devices)

    def report(self, now: Truth, swell_period_s: float) -> list[RawLine]:
        """The lines of the second that ends now, in order of time."""
        self._past.appendleft(now)
        self.spoiler.begin_second(now.t, spoilings(self._faults), swell_period_s)
        lines = []
        for name, (device, speak, draw, noise) in self._devices.items():
            if now.t % device.period_s or draw() < device.lost or _SILENCED_BY.get(name) in self._faults:
                continue
            texts = speak(self._past[min(device.delay_s, len(self._past) - 1)], noise)
            gap_s = 1 / SAMPLES_A_SECOND if name in ("motion", "wing") else 0.0
            for later, text in enumerate(texts, 1 - len(texts)):
                lines.append(RawLine(now.t + gap_s * later, name, text.encode()))
        if garbling := self._faults.get(Fault.LINE_NOISE):
            lines = [self._garble(line) if self._luck.random() < garbling.size else line for line in lines]
        return sorted(lines, key=lambda line: line.t)

    def _chance(self, name: str, device: Device) -> tuple[Callable[[], float], Noise]:
        """Each device draws from a stream of its own, so that changing one leaves the noise of the others alone."""
        rng = Random(f"{self._scenario.seed} {name}")
        return rng.random, lambda usual: rng.gauss(0.0, usual * device.noise)

    def _garble(self, line: RawLine) -> RawLine:
        at = self._luck.randrange(1, len(line.data))
        rest = self._luck.choice([b"", b"\0" + line.data[at + 1 :]])
        return line._replace(data=line.data[:at] + rest)

    def _gps(self, truth: Truth, noise: Noise) -> list[str]:
        now = EPOCH + timedelta(seconds=truth.t)
        north = self.spoiler(Input.POSITION, (truth.latitude_deg + noise(1e-5)) * _DEGREE_M)
        east_degree_m = _DEGREE_M * math.cos(math.radians(self._scenario.start.latitude_deg))
        east = self.spoiler(Input.POSITION, (truth.longitude_deg + noise(1e-5)) * east_degree_m, 1)
        place = ",,,"
        if north is not None and east is not None:
            north, east = north / _DEGREE_M, east / east_degree_m
            place = f"{_minutes(north):010.5f},{'NS'[north < 0]},{_minutes(east):011.5f},{'EW'[east < 0]}"
        knots = self.spoiler(Input.GROUND_SPEED, abs(truth.speed_over_ground_m_s / KNOT_M_S + noise(0.04)))
        motion = f"{_field(knots, '.2f')},{_bearing(truth.course_deg + noise(0.5))}"
        heading = self.spoiler(Input.HEADING, truth.heading_deg + noise(0.2))
        return [
            sentence(f"GPRMC,{now:%H%M%S}.00,A,{place},{motion},{now:%d%m%y},,,A"),
            *_said("HEHDT,{:.1f},T", heading),
        ]

    def _log(self, truth: Truth, noise: Noise) -> list[str]:
        knots = truth.speed_m_s / KNOT_M_S + noise(0.05)
        return _said("VDVBW,{:.2f},0.00,A,,,V,,V,,V", self.spoiler(Input.WATER_SPEED, knots))

    def _sounder(self, truth: Truth, noise: Noise) -> list[str]:
        return _said("SDDPT,{:.2f},0.0", self.spoiler(Input.SEABED, _sounding_m(truth, noise)))

    def _spare_sounder(self, truth: Truth, noise: Noise) -> list[str]:
        return _said("IIDPT,{:.2f},0.0", self.spoiler(Input.SPARE_SEABED, _sounding_m(truth, noise)))

    def _winches(self, truth: Truth, noise: Noise) -> list[str]:
        typed, texts = self._faults.get(Fault.WARP_TYPED), []
        if not typed:
            self._typed_m = round(truth.warp_length_m[0], -1)
        for side, letter in enumerate("PS"):
            length, speed = truth.warp_length_m[side], truth.warp_speed_m_s[side]
            if typed:
                length, speed = max(self._typed_m + typed.size, 0), 0
            tonnes = truth.warp_tension_n[side] * (1 + noise(0.01)) / TONNE_N
            texts += _said(f"SCWL{letter},{{:.1f}},M,{speed:.2f},M", self.spoiler(Input.WARP_LENGTH, length, side))
            texts += _said(f"SCWT{letter},{{:.3f}},T", self.spoiler(Input.TENSION, tonnes, side))
        return texts

    def _sonde(self, truth: Truth, noise: Noise) -> list[str]:
        if truth.mouth_height_m is None or truth.door_spread_m is None or truth.clearance_m is None:
            return []
        sonde, spoil = self._scenario.devices.sonde, self.spoiler
        depth = spoil(Input.SONDE, self._sonde_m(truth, noise, sonde, self._luck))
        opening = spoil(Input.NET_OPENING, truth.mouth_height_m + noise(0.2)) if sonde.opening else None
        spread = spoil(Input.DOOR_SPREAD, truth.door_spread_m + noise(0.4)) if sonde.door_spread else None
        true_height = truth.clearance_m + truth.mouth_height_m
        in_range = sonde.height and true_height < _HEIGHT_RANGE_M
        height = spoil(Input.NET_HEIGHT, true_height + noise(0.3)) if in_range else None
        texts = [] if depth is None else [f"@IIDBS,,,{depth:.1f},M,,"]
        if sonde.opening or sonde.height:
            texts.append(f"@IIHFB,{_field(opening, '.1f')},M,{_field(height, '.1f')},M")
        if spread is not None:
            texts.append(f"@IITDS,{spread:.1f},M")
        return texts

    def _spare_sonde(self, truth: Truth, noise: Noise) -> list[str]:
        sonde = self._scenario.devices.spare_sonde
        if sonde is None or truth.net_depth_m is None:
            return []
        depth = self.spoiler(Input.SPARE_SONDE, self._sonde_m(truth, noise, sonde, self._spare_luck))
        return _said(f"PSCMSM2,{EPOCH + timedelta(seconds=truth.t):%H%M%S}.00,A,DP,1,D,{{:.1f}},15", depth)

    def _sonde_m(self, truth: Truth, noise: Noise, sonde: SpareSonde, luck: Random) -> float:
        assert truth.net_depth_m is not None
        assert truth.mouth_height_m is not None
        rig = self._scenario.rig
        depth = truth.net_depth_m - rig.sonde_to_centre_m * truth.mouth_height_m / rig.net.mouth_height_m + noise(0.3)
        return luck.uniform(0, 2.5 * depth + 50) if luck.random() < sonde.wild else depth

    def _sonar(self, truth: Truth, noise: Noise) -> list[str]:
        ahead_m = self._scenario.devices.sonar.range_m
        seen = enumerate(self._fish.at(truth.t, truth.run_m + ahead_m))
        depths = (self.spoiler(Input.SCHOOL, max(fish.depth_m + noise(1.0), 1), place) for place, fish in seen)
        return [f"@SSTPP,{ahead_m:04.0f},M,000,P,{depth:04.0f},M,00" for depth in depths if depth is not None]

    def _motion(self, truth: Truth, noise: Noise) -> list[str]:
        heading, texts = _bearing(truth.heading_deg), []
        for true_roll, heave in zip(truth.roll_deg, truth.heave_m, strict=True):
            roll = _field(self.spoiler(Input.ROLL, true_roll + noise(0.03)), ".2f")
            texts.append(sentence(f"PSXN,23,{roll},{noise(0.03):.2f},{heading},{noise(0.02) - heave:.2f}"))
        return texts

    def _wind(self, truth: Truth, noise: Noise) -> list[str]:
        speed = abs(truth.wind_speed_m_s * (1 + noise(0.08)))
        return [sentence(f"WIMWV,{_bearing(truth.wind_angle_deg + noise(3))},R,{speed:.1f},M,A")]

    def _engine(self, truth: Truth, noise: Noise) -> list[str]:
        power_kw = truth.shaft_power_w * (1 + noise(0.01)) / 1000
        fuel_l_h = truth.fuel_rate_m3_s * (1 + noise(0.02)) * 3.6e6
        return [
            sentence(f"ERXDR,G,{power_kw:.1f},,SHAFTPOWER,G,{fuel_l_h:.1f},,FUELRATE"),
            sentence(f"ERRPM,E,1,{truth.engine_speed_rpm + noise(1.5):.0f},,A"),
        ]

    def _wing(self, truth: Truth, noise: Noise) -> list[str]:
        assert self._drive
        drive, sides = self._drive, enumerate(truth.wing_deg)
        port, starboard = (self.spoiler(Input.DRIVE, angle + noise(0.04), side) for side, angle in sides)
        states = [state for name, state in _BRIEF_STATES.items() if name in self._faults]
        states.append((drive.state, drive.fault_bits))
        return [status_sentence(drive.sequence, port, starboard, *state) for state in states]


def _said(body: str, value: float | None) -> list[str]:
    """The sentence with the value filled in, or nothing for an input that is silent."""
    return [] if value is None else [sentence(body.format(value))]


def _field(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _sounding_m(truth: Truth, noise: Noise) -> float:
    return truth.seabed_depth_m + truth.heave_m[-1] + noise(0.2)


def _minutes(degrees: float) -> float:
    """As NMEA's dddmm.mmmmm."""
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return whole * 100 + minutes


def _bearing(degrees: float) -> str:
    return f"{round(degrees, 1) % 360:.1f}"
