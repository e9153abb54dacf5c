"""A recorded tow, towed again with one thing changed. The simulator gives the same bytes until that change."""

from collections.abc import Sequence

from trawlwing.bench.towing import SKIPPER_LOOKS_S, Tow, tow
from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.control.state import WingCommand
from trawlwing.drivers.lines import RawLine
from trawlwing.simulator.faults import DRIVE_FAULTS, Fault
from trawlwing.simulator.trawler import Trawler
from trawlwing.simulator.winches import SHORTEST_TOWING_WARP_M


def lifted(record: Tow, from_t: float, until_t: float) -> Tow:
    """With the wings sent fully up from that time on, or on a boat with none, the winch hauling."""
    boat, wing = _boat(record, until_t), record.scenario.rig.wing

    def pilot(lines: Sequence[RawLine], order: ModeOrder) -> tuple[WingCommand | None, None]:
        """Where standby or a fault had rightly taken the wings from the controller, they are not its to raise."""
        lately = record.between(boat.t - SKIPPER_LOOKS_S, boat.t)
        boat.winches.wanted_m = lately[-1].winch_m
        if wing is None:
            if boat.t >= from_t:
                boat.winches.wanted_m = min(lately[-1].winch_m, SHORTEST_TOWING_WARP_M)
            return None, None
        taken = order.mode is Mode.STANDBY or any(
            second.faults & (DRIVE_FAULTS | {Fault.SNAG, Fault.WARP_PARTED}) for second in lately
        )
        if boat.t < from_t or (taken and lately[-1].command is None):
            return lately[-1].command, None
        return WingCommand(0, wing.angle_deg[-1], wing.angle_deg[-1]), None

    return tow(boat, pilot)


def unheeded(record: Tow, from_t: float, until_t: float) -> Tow:
    """With nobody at the winch from that time on, which shows what a warning saved the net from."""
    boat = _boat(record, until_t)

    def pilot(lines: Sequence[RawLine], order: ModeOrder) -> tuple[WingCommand | None, None]:
        second = record.seconds[int(boat.t) - 1]
        if boat.t < from_t:
            boat.winches.wanted_m = second.winch_m
        return second.command, None

    return tow(boat, pilot)


def _boat(record: Tow, until_t: float) -> Trawler:
    return Trawler(record.scenario.model_copy(update={"duration_s": min(int(until_t), len(record.seconds))}))
