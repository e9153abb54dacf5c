"""When a fault of an input needs an alert: when the error matters, and the bridge's instruments can reveal it.

A code, a silence, a frozen value and a sudden step show in the input itself. A slow drift shows only against a
witness, which is another instrument that measures the same thing. Where a spare can take over, an alert is due only
while the display is wrong or blank.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from trawlwing.bench.towing import Second, Tow
from trawlwing.simulator.faults import Fault
from trawlwing.simulator.inputs import INPUT_FAULTS, Input, InputFault, Kind
from trawlwing.simulator.scenario import Devices

HARMLESS = (Kind.STRAY, Kind.SWING)  # these need no alert, and must leave control as it would have been
DUE_S = 60
DRIFT_DUE_S = 120
_UNLIKE_A_DROP_OFF = 0.3  # of the depth. With no witness, a smaller step down may be the real ground
_DISPLAY_OFF_M = 10.0
_DISPLAY_OFF_DEG = 10.0


class Watch(NamedTuple):
    alerts: tuple[str, ...]  # the input's own, which count even as cautions
    matters: float  # an error of more than this, in the input's unit,
    share: float = 0.0  # and of more than this share of the value
    witnessed: Callable[[Devices], bool] = lambda devices: False


def _two_sounders(devices: Devices) -> bool:
    return any(device and device.fitted for device in (devices.spare_sounder, devices.echogram))


def _two_sondes(devices: Devices) -> bool:
    return bool(devices.spare_sonde and devices.spare_sonde.fitted)


def _both_speeds(devices: Devices) -> bool:
    return devices.gps.fitted and devices.log.fitted


_SOUNDER = Watch(("bottom_lost", "seabed"), 10, 0.05, _two_sounders)
_SONDE = Watch(("sonde",), 15, 0.1, _two_sondes)
_SPEED = Watch(("speed", "position"), 1.5, 0, _both_speeds)  # a current explains a smaller difference

# Roll, schools, opening and door spread have no row. Nothing can check them, or nothing but a monitor reads them.
WATCHES = {
    Input.SEABED: _SOUNDER,
    Input.SPARE_SEABED: _SOUNDER,
    Input.SONDE: _SONDE,
    Input.SPARE_SONDE: _SONDE,
    Input.NET_HEIGHT: Watch(("net_height", "seabed"), 10, 0.1, lambda devices: devices.sounder.fitted),
    Input.WATER_SPEED: _SPEED,
    Input.GROUND_SPEED: _SPEED,
    Input.HEADING: Watch(("heading",), 30, 0, lambda devices: devices.gps.fitted),
    Input.POSITION: Watch(("position",), 500),
    Input.WARP_LENGTH: Watch(("warp_length", "warp_typed", "model"), 20, 0.15),
    Input.TENSION: Watch(("load_cells", "model"), 0, 0.5),
    Input.DRIVE: Watch(("wing_drive",), 5, 0, lambda devices: True),  # the command is its witness
}

# The faults with a name of their own, and the input that each takes away.
NAMED: dict[str, Input] = {
    Fault.SONDE_FALSE: Input.SONDE,
    Fault.SONDE_FROZEN: Input.SONDE,
    Fault.SONDE_SILENT: Input.SONDE,
    Fault.BOTTOM_LOST: Input.SEABED,
    Fault.SOUNDER_SILENT: Input.SEABED,
}


def faults_of(*inputs: Input) -> frozenset[str]:
    """All that leave one of these inputs wrong for longer than a sample."""
    lasting = {name for name, fault in INPUT_FAULTS.items() if fault.input in inputs and fault.kind not in HARMLESS}
    return frozenset(lasting | {name for name, lost in NAMED.items() if lost in inputs})


_SPOILS_WITNESS = {
    Input.SEABED: faults_of(Input.SPARE_SEABED),
    Input.SPARE_SEABED: faults_of(Input.SEABED),
    Input.SONDE: faults_of(Input.SPARE_SONDE),
    Input.SPARE_SONDE: faults_of(Input.SONDE),
    Input.NET_HEIGHT: faults_of(Input.SEABED, Input.SONDE),
    Input.WATER_SPEED: faults_of(Input.GROUND_SPEED) | {Fault.GPS_SILENT},
    Input.GROUND_SPEED: faults_of(Input.WATER_SPEED) | {Fault.LOG_DEAD, Fault.LOG_SILENT},
}


def needs_alert(fault: InputFault, tow: Tow, second: Second) -> bool:
    watch, error = WATCHES[fault.input], second.errors.get(fault.name)
    if error is None or is_covered(fault.input, tow, second):
        return False
    if fault.input is Input.DRIVE and second.command is None:
        return False
    if math.isinf(error.by):
        return True
    if abs(error.by) <= max(watch.matters, watch.share * abs(error.honest)):
        return False
    witness_is_sound = second.faults.isdisjoint(_SPOILS_WITNESS.get(fault.input, ()))
    if (watch.witnessed(tow.scenario.devices) and witness_is_sound) or _has_one_sound_side(fault, tow):
        return True
    if fault.input is Input.SEABED and fault.kind is not Kind.FROZEN:
        return fault.kind is not Kind.DRIFT and error.by > _UNLIKE_A_DROP_OFF * error.honest  # shallower is safe
    # A counter that stands still looks like a winch that does.
    return fault.kind is not Kind.DRIFT and fault != (Input.WARP_LENGTH, Kind.FROZEN)


def is_covered(name: Input, tow: Tow, second: Second) -> bool:
    """Whether another instrument has taken over, so that the display is still right."""
    devices, state, truth = tow.scenario.devices, second.state, second.truth
    if state is None:
        return False
    if name in (Input.SONDE, Input.SPARE_SONDE) and _two_sondes(devices):
        return state.net_depth_source == "sonde" and _agree(state.net_depth_m, truth.net_depth_m)
    if name in (Input.SEABED, Input.SPARE_SEABED) and _two_sounders(devices):
        return _agree(state.seabed_depth_m, truth.seabed_depth_m)
    if name is Input.NET_HEIGHT:
        return devices.sounder.fitted and (state.clearance_m is None or _agree(state.clearance_m, truth.clearance_m))
    if name is Input.HEADING and devices.motion.fitted and state.heading_deg is not None:
        return abs((state.heading_deg - truth.heading_deg + 180) % 360 - 180) < _DISPLAY_OFF_DEG
    return False


def _agree(shown_m: float | None, true_m: float | None) -> bool:
    return shown_m is not None and true_m is not None and abs(shown_m - true_m) < _DISPLAY_OFF_M


def _has_one_sound_side(fault: InputFault, tow: Tow) -> bool:
    both = any(event.fault == fault.name and event.side == "both" for event in tow.scenario.events)
    return fault.input in (Input.WARP_LENGTH, Input.TENSION) and not both
