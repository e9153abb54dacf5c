"""Which faults a campaign injects, and how large and long each is."""

from collections.abc import Sequence
from random import Random
from typing import Any

from trawlwing.errors import InputError
from trawlwing.simulator.faults import DRIVE_FAULTS, Fault
from trawlwing.simulator.inputs import BRIEF, INPUT_FAULTS, INPUTS, Input, InputFault, Kind

_SCALES = (2, 2, 3.28, 0.547, 0.305)  # a second echo, feet and fathoms read as metres, and metres read as feet


def choose_faults(kinds: Sequence[str] = (), inputs: Sequence[str] = (), wings: bool = True) -> tuple[str, ...]:
    """Those of these kinds on these inputs. A fault's own name counts as a kind. With neither, all of them."""
    kinds, inputs = (
        [name.strip().lower() for names in given for name in names.split(",")] for given in (kinds, inputs)
    )
    for name in kinds:
        if name not in (*Kind, *Fault, *INPUT_FAULTS):
            raise InputError(f"--kind {name}: give one of {', '.join(Kind)}, or a fault: {', '.join(Fault)}.")
    for name in inputs:
        if name not in tuple(Input):
            raise InputError(f"--input {name}: give one of {', '.join(Input)}.")
    chosen: list[str] = [name for name in Fault if name in kinds or not (kinds or inputs)]
    for name, fault in INPUT_FAULTS.items():
        if name in kinds or ((fault.kind in kinds or not kinds) and (fault.input in inputs or not inputs)):
            chosen.append(name)
    chosen = [name for name in chosen if wings or name not in DRIVE_FAULTS]
    if not chosen:
        raise InputError("that leaves no fault: takeover and trip are the drive's alone, and only wings have a drive.")
    return tuple(chosen)


def draw_faults(rng: Random, chosen: Sequence[str]) -> list[str]:
    """One or two. A third are those with their own name, which the many faults of inputs would else crowd out."""
    named = [name for name in chosen if name not in INPUT_FAULTS]
    general = [name for name in chosen if name in INPUT_FAULTS]
    pools = [pool for pool in (named, general, general) if pool]
    return list(dict.fromkeys(rng.choice(rng.choice(pools)) for _ in range(rng.choice((1, 1, 2)))))


def fit_device(fault: str, devices: dict[str, Any]) -> None:
    """Puts aboard the instrument that the fault needs."""
    match INPUT_FAULTS[fault].input if fault in INPUT_FAULTS else None:
        case Input.SPARE_SEABED:
            devices["spare_sounder"] = {}
        case Input.SPARE_SONDE:
            devices["spare_sonde"] = {}
        case Input.NET_HEIGHT:
            devices["sonde"]["height"] = True
        case Input.NET_OPENING:
            devices["sonde"]["opening"] = True
        case Input.DOOR_SPREAD:
            devices["sonde"]["door_spread"] = True


def fault_event(rng: Random, fault: str, t_s: float, tension_t: float) -> dict[str, Any]:
    """`tension_t` is roughly that of each warp."""
    event: dict[str, Any] = {"t_s": round(t_s), "fault": fault}
    if on_input := INPUT_FAULTS.get(fault):
        side = rng.choice(("port", "starboard", "both")) if INPUTS[on_input.input].sided else None
        lasting_s = None if on_input.kind in (Kind.STRAY, *BRIEF) else rng.randint(150, 600)
        return event | {"for_s": lasting_s, "size": _size(rng, on_input, tension_t), "side": side}
    sizes: dict[str, float] = {
        Fault.SONDE_FALSE: rng.choice((-1, 1, 1, 4)) * rng.randint(20, 70),
        Fault.WARP_TYPED: rng.choice((-60, 0, 100)),
        Fault.WING_RUNAWAY: rng.choice((-1, 1)),
        Fault.DRIVE_LOCAL: rng.randint(0, 15),
    }
    lasting_s = None if fault == Fault.WARP_PARTED else rng.randint(60, 180 if fault == Fault.SONDE_FALSE else 500)
    return event | {"for_s": lasting_s, "size": sizes.get(fault), "side": rng.choice(("port", "starboard"))}


def _size(rng: Random, fault: InputFault, tension_t: float) -> float | None:
    if fault.size is None:
        return None
    if fault.kind is Kind.SCALE:
        return rng.choice(_SCALES)
    if fault.kind is Kind.CODE:
        return rng.choice((fault.size, 0)) if fault.input in (Input.SEABED, Input.SONDE) else fault.size
    size = fault.size * rng.uniform(0.4, 1.6) * rng.choice((1, 1, -1))
    return float(f"{size * (tension_t / 10 if fault.input is Input.TENSION else 1):.3g}")
