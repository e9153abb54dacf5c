"""All that is believed at one tick. It is frozen, and it is all that guidance and supervision read."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from trawlwing.control.estimation.fusion import Fit
from trawlwing.control.estimation.gear import Gear
from trawlwing.control.estimation.motion import Ship
from trawlwing.control.estimation.schools import School
from trawlwing.control.estimation.seabed import Profile
from trawlwing.control.estimation.warp_damage import Loads
from trawlwing.control.estimation.winches import Warps
from trawlwing.control.health.instruments import NO_SONDE, Fault, Sonde
from trawlwing.control.readings import DriveFault, DriveState, Quantity
from trawlwing.control.rig import Rig
from trawlwing.control.state import Phase

Z_95 = 1.96
TOWING_M_S = 0.5
STEADY = Phase.TOWING, Phase.UNKNOWN


class Net(NamedTuple):
    """The centre of the mouth."""

    depth_m: float
    sigma_m: float
    sink_m_s: float
    source: Literal["sonde", "model"]


class Ground(NamedTuple):
    """The seabed, as it concerns the net."""

    profile: Profile | None = None
    sounded_m: float | None = None  # under the net, where the ship sounded it
    seen_m: float | None = None  # under the net, by a height sensor, now or a little while ago
    clearance_m: float | None = None  # under the footrope
    seen_lost: bool = False  # that sensor has lost the seabed, and there is no sounder to go by


class DriveReport(NamedTuple):
    """The worst that the wing drive said during this tick, or else the last. A takeover may be shorter than a tick."""

    state: DriveState
    faults: DriveFault
    angle_doubted: bool  # the last that it sent for a wing was rejected


class Estimate(NamedTuple):
    """None always means unknown."""

    t: float
    rig: Rig | None
    values: Mapping[Quantity, float] = {}  # each believed reading
    faults: Mapping[Quantity, Fault] = {}
    sonde: Sonde = NO_SONDE
    drive: DriveReport | None = None
    ship: Ship = Ship()
    warps: Warps = Warps()
    loads: Loads = Loads()
    phase: Phase = Phase.UNKNOWN
    warp_typed: bool = False
    net: Net | None = None
    mouth_height_m: float = 0.0  # 0 without a rig
    sonde_to_centre_m: float = 0.0
    layback_m: float | None = None
    net_position_deg: tuple[float, float] | None = None
    gear: Gear | None = None
    unshot_gear: Gear | None = None  # as the rig file and earlier tows have it, while there is no other
    fit: Fit = Fit()
    ground: Ground = Ground()
    schools: tuple[School, ...] = ()

    @property
    def net_place_m(self) -> float:
        """Along the track."""
        return self.ship.run_m - (self.layback_m or 0.0)

    @property
    def trusted_gear(self) -> Gear | None:
        return self.gear if self.fit.trusted and self.phase in STEADY else None
