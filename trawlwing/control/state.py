"""What the controller believes and does at one tick. None always means unknown."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Literal, NamedTuple

from trawlwing.control.alerts import Alert
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer, Mode, ModeOrder
from trawlwing.control.readings import Reading


class Phase(StrEnum):
    UNKNOWN = auto()
    ON_DECK = auto()
    SHOOTING = auto()
    TOWING = auto()
    HAULING = auto()


class WingCommand(NamedTuple):
    sequence: int
    port_deg: float
    starboard_deg: float


@dataclass(frozen=True, slots=True)
class Advice:
    """One way to reach the target that the wing cannot, best first. The net is promised at that depth in `in_s`."""

    kind: Literal["warp", "messenger", "speed"]
    change: float  # metres of warp to pay out, newtons to hang on each warp, or m/s to add; negative for less
    expected_depth_m: float
    in_s: float
    message: Message


class WinchStep(StrEnum):
    SHOOT = auto()  # the gear is on deck, and this is the length to shoot
    COMING = auto()  # a run will be asked for in `in_s`
    START = auto()
    RUNNING = auto()  # it will be at its length in `in_s`
    STOP = auto()
    WAIT = auto()  # for the gear to settle


@dataclass(frozen=True, slots=True)
class WinchInstruction:
    """The one thing to do with the winch."""

    step: WinchStep
    to_m: float  # the warp length to run to
    change_m: float  # still to pay out; negative to haul
    in_s: float
    cautious: bool  # the model is unproven
    message: Message


@dataclass(frozen=True, slots=True)
class School:
    id: int
    followed: bool
    # (metres ahead of the ship, negative astern; depth; thickness or None), from the net forward
    outline: tuple[tuple[float, float, float | None], ...]


@dataclass(frozen=True, slots=True)
class Outlook:
    """The side view. Places are metres ahead of the ship at `run_m`, negative astern. Renewed every few seconds."""

    run_m: float = 0.0
    warp: tuple[tuple[float, float], ...] = ()  # (place, depth) from the ship to the doors
    seabed: tuple[tuple[float, float], ...] = ()  # (place, depth)
    schools: tuple[School, ...] = ()
    path: tuple[tuple[float, float, float], ...] = ()  # the net's predicted (place, depth, 95 % half-width)
    advised_path: tuple[tuple[float, float], ...] = ()  # (place, depth) if the winch is worked as advised


@dataclass(frozen=True, slots=True)
class State:
    """Flat on purpose: every field above `order` is a scalar, and a column of the log and its exports."""

    t: float
    mode: Mode = Mode.STANDBY
    engaged: bool = False  # commanding the wings; a boat without them has a mode and advice, and is never engaged
    phase: Phase = Phase.UNKNOWN
    run_m: float = 0.0  # distance made good since the start

    net_depth_m: float | None = None
    net_depth_interval_m: float | None = None  # half-width of the 95 % interval
    net_depth_source: Literal["sonde", "model"] | None = None
    rough_depth_m: float | None = None  # the gear model's guess, given only when net_depth_m is unknown
    rough_depth_interval_m: float | None = None
    sink_rate_m_s: float | None = None
    sonde_depth_m: float | None = None  # as the sonde says it, believed or not
    target_depth_m: float | None = None
    reach_shallow_m: float | None = None
    reach_deep_m: float | None = None
    layback_m: float | None = None
    mouth_height_m: float | None = None
    door_depth_m: float | None = None
    door_spread_m: float | None = None

    catch_drag_share: float | None = None  # how much the net's drag has grown during this tow

    seabed_depth_m: float | None = None  # under the ship
    seabed_at_net_m: float | None = None
    clearance_m: float | None = None  # under the footrope
    school_depth_m: float | None = None  # of the followed school, where the net meets it next
    intercept_s: float | None = None
    expected_miss_m: float | None = None  # positive when the net will pass below the school

    speed_m_s: float | None = None
    speed_source: Literal["water", "ground"] | None = None
    speed_over_ground_m_s: float | None = None
    heading_deg: float | None = None
    course_deg: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    net_latitude_deg: float | None = None
    net_longitude_deg: float | None = None

    warp_length_port_m: float | None = None
    warp_length_starboard_m: float | None = None
    warp_tension_port_n: float | None = None
    warp_tension_starboard_n: float | None = None
    warp_declination_deg: float | None = None  # below the horizontal, at the ship
    wing_port_deg: float | None = None
    wing_starboard_deg: float | None = None
    command_port_deg: float | None = None
    command_starboard_deg: float | None = None
    drive_state: Literal["remote", "local", "fault"] | None = None

    doubted_seabed_m: float | None = None  # a deeper sounding that is not believed, and that the skipper may accept
    wing_spread_m: float | None = None  # between the net's wing ends
    disproved_s: float | None = None  # at one tick only: the net depths of so many seconds before it were false

    order: ModeOrder | None = None  # the one that stands
    cannot_engage: Message | None = None  # why an automatic mode would be refused now
    advice: tuple[Advice, ...] = ()
    winch: WinchInstruction | None = None
    alerts: tuple[Alert, ...] = ()
    outlook: Outlook = Outlook()


class Step(NamedTuple):
    state: State
    command: WingCommand | None
    answers: tuple[Answer, ...]  # one for each order, in turn
    believed: Sequence[Reading]  # of this tick's readings, for the monitors
