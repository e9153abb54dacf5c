"""The scenario file: a seeded tow, with its gear, sea, fish, devices and what happens when."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from trawlwing.control.orders import MAX_DEPTH_M, ModeOrder
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.files.toml import load_toml, read_toml
from trawlwing.monitors.vessel import Vessel
from trawlwing.schema import Section
from trawlwing.simulator.faults import KINDS, fault_named
from trawlwing.simulator.inputs import INPUT_FAULTS, INPUTS
from trawlwing.simulator.winches import LONGEST_WARP_M

MAX_DELAY_S = 120
_BUILT_IN = Path(__file__).parent / "data"

Depth = Annotated[float, Field(ge=5, le=2 * MAX_DEPTH_M)]
Place = Annotated[float, Field(ge=-1e8, le=1e8)]
Stretch = Annotated[float, Field(ge=10, le=1e6)]
Thickness = Annotated[float, Field(ge=1, le=200)]
Speed = Annotated[float, Field(ge=1, le=7)]
WarpLength = Annotated[float, Field(ge=0, le=LONGEST_WARP_M)]
Bearing = Annotated[float, Field(ge=0, le=360)]
WaveHeight = Annotated[float, Field(ge=0, le=8)]
WavePeriod = Annotated[float, Field(ge=3, le=22)]
FaultName = Annotated[str, AfterValidator(fault_named)]
Cleared = Annotated[str, AfterValidator(lambda name: "all" if name.strip().lower() == "all" else fault_named(name))]


class GearTruth(Section):
    """How the real gear differs from its rig file, and what that file does not say."""

    drag: float = Field(default=1.0, ge=0.3, le=3)  # of the net; these three are multiples of the file's
    lift: float = Field(default=1.0, ge=0, le=3)
    door_weight: float = Field(default=1.0, ge=0.3, le=3)
    lift_coefficient: tuple[Annotated[float, Field(ge=-3, le=3)], ...] | None = None
    drag_exponent: float | None = Field(default=None, ge=1, le=2.2)
    door_spread_ratio: float = Field(default=1.6, ge=0, le=4)  # a door's side force over its drag
    bridle_diameter: float = Field(default=0.7, ge=0.1, le=2)  # as a multiple of the warp's


class Start(Section):
    speed_kn: Speed = 3.5
    warp_m: WarpLength = 0.0
    heading_deg: Bearing = 0.0
    latitude_deg: float = Field(default=34.0, ge=-80, le=80)
    longitude_deg: float = Field(default=128.5, ge=-180, le=180)


class Handling(Section):
    winch_speed_m_s: float = Field(default=0.5, ge=0.01, le=2)
    turn_deg_per_min: float = Field(default=12.0, ge=1, le=60)
    speed_wander_kn: float = Field(default=0.04, ge=0, le=0.4)


class Sea(Section):
    """Heights are significant heights, and periods are those at which the ship meets the waves."""

    wind_m_s: float = Field(default=6.0, ge=0, le=35)
    wind_from_deg: Bearing = 45.0
    wave_height_m: WaveHeight = 1.0
    wave_period_s: WavePeriod = 6.0
    swell_height_m: WaveHeight = 0.7
    swell_period_s: WavePeriod = 12.0
    current_kn: float = Field(default=0.3, ge=0, le=3)
    current_to_deg: Bearing = 20.0
    shear_m_s_per_100m: float = Field(default=0.03, ge=-0.3, le=0.3)  # the current's growth with depth


class School(Section):
    at_m: Place  # its near end, along the track from where the ship starts
    length_m: Stretch
    depth_m: tuple[Depth, ...] = Field(min_length=1, max_length=1000)  # of its middle, evenly from end to end
    thickness_m: Thickness = 10.0
    strength_db: float = Field(default=-45.0, ge=-90, le=-20)
    swim_m_s: float = Field(default=0.0, ge=-2, le=2)  # along the track
    sway_m: float = Field(default=0.0, ge=0, le=100)  # up and down
    sway_period_s: float = Field(default=900.0, ge=30, le=1e6)
    fill: float = Field(default=0.3, ge=0, le=10)  # the share of the codend that all of it would fill


class MoreSchools(Section):
    """Schools without end, each drawn between these least and greatest values."""

    depth_m: tuple[Depth, Depth]
    length_m: tuple[Stretch, Stretch] = (600, 1400)
    gap_m: tuple[Stretch, Stretch] = (200, 500)
    thickness_m: tuple[Thickness, Thickness] = (8, 14)
    paired: float = Field(default=0.0, ge=0, le=1)  # the share that have a second school above or below

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, values in self:
            if isinstance(values, tuple) and values[0] > values[1]:
                raise ValueError(f"{name} must give the least value first")
        return self


class Device(Section):
    fitted: bool = True
    period_s: int = Field(default=1, ge=1, le=600)
    delay_s: int = Field(default=0, ge=0, le=MAX_DELAY_S)
    noise: float = Field(default=1.0, ge=0, le=20)  # as a multiple of such a device's usual noise
    lost: float = Field(default=0.0, ge=0, le=1)  # the share of its reports that never arrive


class SpareSonde(Device):
    """It reports depth alone, from the same place on the net as the main one."""

    period_s: int = Field(default=5, ge=1, le=600)
    delay_s: int = Field(default=4, ge=0, le=MAX_DELAY_S)
    lost: float = Field(default=0.05, ge=0, le=1)
    wild: float = Field(default=0.005, ge=0, le=1)  # the share of its depths that are nonsense


class Sonde(SpareSonde):
    opening: bool = True  # whether it also reports the mouth's height
    door_spread: bool = True
    height: bool = False  # and the headrope's height over the seabed, while that is in range


class Sonar(Device):
    period_s: int = Field(default=2, ge=1, le=600)
    range_m: float = Field(default=200.0, ge=0, le=3000)


class Echogram(Device):
    range_m: float = Field(default=300.0, ge=20, le=2000)
    format: Literal["ek60", "ek80"] = "ek60"


class WingDrive(Device):
    backlash_deg: float = Field(default=0.3, ge=0, le=10)


class Devices(Section):
    gps: Device = Device()
    log: Device = Device()
    sounder: Device = Device()
    winches: Device = Device()
    sonde: Sonde = Sonde()
    sonar: Sonar = Sonar()
    motion: Device = Device()
    wind: Device = Device()
    engine: Device = Device()
    wing: WingDrive = WingDrive()
    # These three are aboard only where the scenario has their table.
    echogram: Echogram | None = None
    spare_sonde: SpareSonde | None = None
    spare_sounder: Device | None = None


class Change(Section):
    """Anything that can be done to a tow under way. What is left out stays as it is."""

    speed_kn: Speed | None = None
    warp_m: WarpLength | None = None
    heading_deg: Bearing | None = None
    gm_m: float | None = Field(default=None, ge=0.05, le=10)
    swell_height_m: WaveHeight | None = None
    swell_period_s: WavePeriod | None = None
    fault: FaultName | None = None
    for_s: float | None = Field(default=None, gt=0)  # else until it is cleared
    size: float | None = None
    side: Literal["port", "starboard", "both"] | None = None
    clear: Cleared | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fault is None and (self.for_s, self.size, self.side) != (None, None, None):
            raise ValueError("for_s, size and side describe a fault: name it with fault")
        on_input = INPUT_FAULTS.get(self.fault or "")
        if self.side == "both" and not (on_input and INPUTS[on_input.input].sided):
            raise ValueError(f'side = "both" is for the faults of warp_length, tension and drive, not {self.fault}')
        if self.fault and self.size is not None:
            least, greatest = KINDS[self.fault].sizes
            if least == greatest:
                raise ValueError(f"{self.fault} has no size")
            if not least <= self.size <= greatest:
                raise ValueError(f"the size of {self.fault} must lie between {least:g} and {greatest:g}")
        return self


class Event(Change):
    t_s: float = Field(ge=0)
    order: ModeOrder | None = None  # for the bench; over ports, orders are given to the daemon


class Scenario(Section):
    version: Literal[1] = 1
    summary: str = Field(default="", max_length=200)
    seed: int = Field(default=1, ge=0)
    duration_s: int | None = Field(default=None, ge=1)  # else for ever
    rig: Rig
    vessel: Vessel | None = None
    seabed_m: tuple[tuple[Place, Depth], ...] = Field(default=((0, 800),), min_length=1)  # (place, depth)
    seabed_relief_m: float = Field(default=0.0, ge=0, le=200)
    start: Start = Start()
    truth: GearTruth = GearTruth()
    handling: Handling = Handling()
    sea: Sea = Sea()
    devices: Devices = Devices()
    schools: tuple[School, ...] = Field(default=(), max_length=200)
    more_schools: MoreSchools | None = None
    events: tuple[Event, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(first[0] >= second[0] for first, second in pairwise(self.seabed_m)):
            raise ValueError("the places in seabed_m must rise from each pair to the next")
        curve, wing = self.truth.lift_coefficient, self.rig.wing
        if curve is not None and (wing is None or len(curve) != len(wing.angle_deg)):
            raise ValueError("truth.lift_coefficient needs one value for each of the rig's wing.angle_deg")
        return self


def built_in(kind: str = "scenarios") -> list[str]:
    return sorted(path.stem for path in (_BUILT_IN / kind).glob("*.toml"))


def load_scenario(name: str, seed: int | None = None) -> Scenario:
    """`name` is a file or a built-in scenario. Its `rig` and `vessel` are each a file, a built-in name or a table."""
    path = _find(name, "scenarios", Path())
    tables = read_toml(path)
    for key, value in list(tables.items()):
        if key.lower() == "rig" and isinstance(value, str):
            tables[key] = load_toml(_find(value, "rigs", path.parent), Rig)
        elif key.lower() == "vessel" and isinstance(value, str):
            tables[key] = load_toml(_find(value, "vessels", path.parent), Vessel)
    scenario = check(tables, Scenario, str(path))
    return scenario if seed is None else scenario.model_copy(update={"seed": seed})


def _find(name: str, kind: str, folder: Path) -> Path:
    if name.lower() in built_in(kind):
        return _BUILT_IN / kind / f"{name.lower()}.toml"
    path = folder / name.replace("\\", "/")
    if not path.suffix and not path.is_file():
        raise InputError(f"{name!r} is neither a file nor one of the built-in {kind}: {', '.join(built_in(kind))}.")
    return path
