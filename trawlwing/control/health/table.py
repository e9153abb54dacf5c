"""How each quantity is judged. A new quantity needs one row here, and one that has none is only aged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from math import inf

from trawlwing.control.alerts import Priority
from trawlwing.control.health.status import Status
from trawlwing.control.orders import MAX_DEPTH_M
from trawlwing.control.readings import Quantity
from trawlwing.units import FATHOM_M, FOOT_M


class Zero(Enum):
    """What an exact zero means."""

    A_VALUE = auto()
    NOTHING = auto()
    UNCONNECTED = auto()  # unless the source has given something else before
    NO_ECHO = auto()  # unless the last value was nearly zero too


@dataclass(frozen=True, slots=True)
class InputAlert:
    """Raised when a quantity that was heard has had no good source for `after_s`."""

    id: str
    priority: Priority
    after_s: float
    lost: str  # the catalogue's key for silence or a blank; an empty key raises nothing
    words: Mapping[Status, str] = field(default_factory=dict)  # where the general wording is not the best


@dataclass(frozen=True, slots=True)
class Limits:
    """In the quantity's own unit. A test whose number is infinite is not made."""

    low: float = -inf
    high: float = inf
    zero: Zero = Zero.A_VALUE
    circular: bool = False  # an angle that wraps at 360°

    # Silence is five of the source's own periods, kept within these bounds.
    timeout_s: tuple[float, float] = (8.0, 90.0)

    # A sample is a jump if it is further from the last than step + share × value + rate × time, and the source's noise.
    step: float = inf
    share: float = 0.0
    rate_per_s: float = 0.0
    confirm_s: tuple[float, float] = (0.0, 0.0)  # how long a fall, and a rise, must last; 0 is three samples
    slips: tuple[float, ...] = ()  # a jump by such a factor is the instrument's mistake, however long it lasts
    by_tracks: bool = False  # too slow and noisy for that rule: see `sonde_gate`

    frozen_s: float = inf  # a noisy source that repeats itself for this long is frozen,
    witness_moves: float = inf  # and so is any that repeats itself while its witness changes by this much

    cross_checked: bool = False  # every sample is set against other instruments, and not only a jump
    # They cannot rule out a value that fell, or that rose, smoothly from one that they allowed.
    trusts_smooth: tuple[bool, bool] = (False, False)

    # Two sources dispute when they differ by more than this, plus twice the share. The safer one wins: -1 is the lower.
    agree_within: float = inf
    safer: int = 0
    guards_seabed: bool = False  # nothing but evidence or the skipper moves it the unsafe way
    placed_apart: float = 0.0  # by up to so much, two good sources may always differ
    late_s: float = 0.0  # and one may be so much later than the other, which counts while the value changes

    all_speak: bool = False  # equal sources see different things, so none is a spare
    alert: InputAlert | None = None


_SEABED = Limits(
    low=1,  # sounders send a fraction of a metre for "no bottom"
    high=11_000,
    step=1.0,
    share=0.01,
    rate_per_s=1.0,  # a slope of 30° at four knots
    confirm_s=(0, 90),  # shallower ground at once; deeper ground well before the net gets there
    slips=(2, 3, 1 / FOOT_M, FATHOM_M, FATHOM_M / FOOT_M),  # later echoes, and wrong units
    frozen_s=20,
    agree_within=8.0,  # more than a ship's draught
    safer=-1,
    guards_seabed=True,
    alert=InputAlert(
        "bottom_lost",
        Priority.WARNING,
        after_s=20,  # in deep water a sounder often misses a few pings
        lost="alert.lost.bottom",
        words={Status.JUMPED: "alert.seabed_deeper", Status.CONTRADICTED: "alert.seabed_deeper"},
    ),
)
_SONDE = Limits(
    low=-2,  # a pressure sensor in air
    high=MAX_DEPTH_M,
    zero=Zero.NOTHING,
    timeout_s=(30, 150),  # an acoustic link has gaps of 15 s in an ordinary tow, and some pulse every 24 s
    by_tracks=True,
    frozen_s=0,
    witness_moves=4.0,  # of a trusted model's depth: more than any sonde's resolution
    cross_checked=True,
    agree_within=6.0,  # the mouth opens and closes
    safer=1,  # the deeper reading keeps the net further from the seabed
    placed_apart=40.0,  # one may be on the footrope or a door
    late_s=30.0,  # some receivers average over many pulses
    alert=InputAlert("sonde", Priority.WARNING, after_s=0, lost="alert.sonde.silent"),
)
_HEIGHT = Limits(
    low=-10,  # a footrope's is worked out from two readings
    high=500,  # beyond any trawl sounder's range
    zero=Zero.NO_ECHO,
    timeout_s=(20, 90),
    step=2.0,
    share=0.05,
    rate_per_s=0.5,
    confirm_s=(0, 30),
    frozen_s=60,
    witness_moves=6.0,  # of the height by sonde and sounder
    cross_checked=True,
    trusts_smooth=(True, False),  # in a turn the net meets ground that the ship did not; more room needs proof
    safer=-1,
    agree_within=8.0,
    alert=InputAlert("net_height", Priority.CAUTION, after_s=60, lost=""),  # it is often out of range of the seabed
)
_GPS_SPEED = Limits(
    low=-15,
    high=15,  # 29 knots
    step=0.35,  # the surge of a small boat in a swell
    rate_per_s=0.1,  # no ship brakes harder
    confirm_s=(300, 300),  # no ship's speed jumps, so the new one stands only if nothing better comes
    frozen_s=30,
    witness_moves=0.3,  # of the log's speed
    alert=InputAlert("position", Priority.CAUTION, after_s=5, lost="alert.lost.gps_speed"),
)
_LOG = replace(
    _GPS_SPEED,
    witness_moves=0.15,  # of the smoothed GPS speed: three steps of a log that reads to 0.1 kn
    cross_checked=True,
    agree_within=0.6,
    alert=InputAlert(
        "speed",
        Priority.WARNING,
        after_s=3,
        lost="alert.lost.speed_log",
        words=dict.fromkeys(
            (Status.OUT_OF_RANGE, Status.JUMPED, Status.FROZEN, Status.CONTRADICTED), "alert.speed_log_wrong"
        ),
    ),
)
_HEADING = Limits(
    low=0,
    high=360,
    circular=True,
    step=8.0,  # yaw
    rate_per_s=3.0,  # a small boat, hard over
    confirm_s=(20, 20),
    frozen_s=120,
    witness_moves=25.0,  # of the course: more than a change of leeway
    agree_within=25.0,  # more than a compass's error
    alert=InputAlert("heading", Priority.CAUTION, after_s=5, lost="alert.lost.heading"),
)
_LATITUDE = Limits(
    low=-90,
    high=90,
    step=0.0005,  # 55 m
    rate_per_s=0.00015,  # 32 knots
    confirm_s=(30, 30),
    witness_moves=100.0,  # metres made good that way
    agree_within=0.005,
    alert=InputAlert("position", Priority.CAUTION, after_s=5, lost="alert.lost.position"),
)
# A degree of longitude is shorter in high latitudes.
_LONGITUDE = replace(_LATITUDE, low=-180, high=180, circular=True, step=0.001, rate_per_s=0.0005, agree_within=0.02)
_WARP_LENGTH = Limits(
    low=-10,  # a counter is seldom zeroed just where the door hangs
    high=10_000,
    zero=Zero.UNCONNECTED,
    step=2.0,
    rate_per_s=4.0,  # the fastest winch
    slips=(1 / FOOT_M, FOOT_M),
    witness_moves=10.0,  # of the other counter, while the warps pull alike
    cross_checked=True,
    trusts_smooth=(True, True),  # the doors come up while the net still hangs on its bridles
    agree_within=30.0,
    safer=1,  # an idle winch reads short
    alert=InputAlert(
        "warp_length",
        Priority.WARNING,
        after_s=3,
        lost="alert.lost.warp_length",
        words={Status.CONTRADICTED: "alert.counter_reset", Status.ZERO: ""},
    ),
)
_TENSION = Limits(
    low=-20_000,  # a slack cell's drift
    high=5e6,
    zero=Zero.UNCONNECTED,
    step=500.0,
    share=0.25,  # the ship's heave
    frozen_s=30,
    agree_within=5000.0,
    safer=1,
    alert=InputAlert(
        "load_cells",
        Priority.CAUTION,
        after_s=14,  # a parted warp is named first
        lost="alert.lost.tension",
        words={Status.ZERO: "alert.load_cell_zero"},
    ),
)
_DRIVE_TIMEOUT_S = (3.0, 3.0)  # the drive's own, for our commands
_DRIVE = Limits(timeout_s=_DRIVE_TIMEOUT_S, all_speak=True)
_WING_ANGLE = Limits(low=-120, high=120, timeout_s=_DRIVE_TIMEOUT_S, step=1.5, rate_per_s=1.5)
_GEAR_DEPTH = Limits(low=-2, high=MAX_DEPTH_M, zero=Zero.NOTHING, step=5.0, rate_per_s=1.0, confirm_s=(30, 30))
_SPREAD = Limits(low=0, high=600, zero=Zero.NOTHING, step=5.0, share=0.1, rate_per_s=1.0)

TABLE: Mapping[Quantity, Limits] = {
    Quantity.SEABED_DEPTH_M: _SEABED,
    Quantity.SONDE_DEPTH_M: _SONDE,
    Quantity.HEADROPE_TO_SEABED_M: replace(_HEIGHT, zero=Zero.NOTHING),
    Quantity.FOOTROPE_TO_SEABED_M: _HEIGHT,
    Quantity.NET_OPENING_M: Limits(low=0, high=300, step=3.0, share=0.2, rate_per_s=0.3),
    Quantity.DOOR_DEPTH_PORT_M: _GEAR_DEPTH,
    Quantity.DOOR_DEPTH_STARBOARD_M: _GEAR_DEPTH,
    Quantity.DOOR_SPREAD_M: _SPREAD,
    Quantity.WING_SPREAD_M: _SPREAD,
    # One sounder sees many schools, so there are no jumps. A stray detection never confirms a school.
    Quantity.SCHOOL_DEPTH_M: Limits(
        low=0,
        high=MAX_DEPTH_M,
        zero=Zero.NOTHING,
        frozen_s=90,
        all_speak=True,
        alert=InputAlert("sonar", Priority.CAUTION, after_s=30, lost=""),  # silence only means no fish
    ),
    Quantity.SPEED_THROUGH_WATER_M_S: _LOG,
    Quantity.SPEED_OVER_GROUND_M_S: _GPS_SPEED,
    Quantity.HEADING_DEG: _HEADING,
    Quantity.COURSE_OVER_GROUND_DEG: Limits(low=0, high=360, circular=True, step=30.0, rate_per_s=3.0),
    Quantity.LATITUDE_DEG: _LATITUDE,
    Quantity.LONGITUDE_DEG: _LONGITUDE,
    Quantity.WARP_LENGTH_PORT_M: _WARP_LENGTH,
    Quantity.WARP_LENGTH_STARBOARD_M: _WARP_LENGTH,
    Quantity.WARP_TENSION_PORT_N: _TENSION,
    Quantity.WARP_TENSION_STARBOARD_N: _TENSION,
    Quantity.ROLL_DEG: Limits(
        low=-90,
        high=90,
        step=15.0,  # a small boat rolls so far in a second
        frozen_s=60,
        alert=InputAlert("roll", Priority.CAUTION, after_s=30, lost=""),  # the stability monitor tells of silence
    ),
    Quantity.WING_ANGLE_PORT_DEG: _WING_ANGLE,
    Quantity.WING_ANGLE_STARBOARD_DEG: _WING_ANGLE,
    Quantity.WING_DRIVE_STATE: _DRIVE,
    Quantity.WING_DRIVE_FAULTS: _DRIVE,
    Quantity.WING_DRIVE_SEQUENCE: _DRIVE,
}
ONLY_AGED = Limits()
