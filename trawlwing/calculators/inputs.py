"""The calculators' options, checked and laid over the vessel file."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from trawlwing.calculators.tables import read_cross_curves, read_door_curves
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.files.toml import load_toml
from trawlwing.monitors.vessel import Vessel

Options = SimpleNamespace

_LIMITS = {
    "area": (0.001, 100),
    "beta": (0, 5),
    "breadth": (0.1, 70),
    "bridle": (1, 1000),
    "bridle_tension": (0.001, 500),
    "current": (0, 5),
    "declination": (0, 90),
    "depth": (0.05, 40),
    "displacement": (0.001, 1e6),
    "door_depth": (0, 3000),
    "draft": (0.05, 30),
    "efficiency": (0.01, 1),
    "flooding_angle": (1, 180),
    "gear_drag": (0.001, 1000),
    "gm": (0.01, 30),
    "gyration_radius": (0.01, 50),
    "kg": (0.01, 100),
    "length": (0.5, 400),
    "load": (1, 110),
    "messenger": (0, 20_000),
    "messenger_at": (0, 6000),
    "mouth_width": (0.1, 500),
    "net_length": (1, 2000),
    "rated_power": (0.1, 1e5),
    "roll_period": (0.5, 120),
    "shaft_power": (0.1, 1e5),
    "speed": (0.5, 10),
    "spread": (0.1, 1000),
    "tank": (0.01, 70),
    "target": (0, 3000),
    "tension": (0.001, 500),
    "tensions": (0, 500),
    "warp": (5, 6000),
    "wind": (0, 70),
    "wind_angle": (-360, 360),
    "wing_band": (0.1, 3000),
    "wire": (2, 100),
}
_IN_VESSEL = {
    "length": ("hull", "length_m"),
    "breadth": ("hull", "breadth_m"),
    "draft": ("hull", "draft_m"),
    "depth": ("hull", "depth_m"),
    "displacement": ("hull", "displacement_t"),
    "rated_power": ("engine", "rated_power_kw"),
    "gyration_radius": ("stability", "gyration_radius_m"),
    "beta": ("stability", "beta_m"),
    "flooding_angle": ("stability", "flooding_angle_deg"),
    "kg": ("stability", "kg_m"),
    "area": ("doors", "area_m2"),
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def checked(values: Mapping[str, Any]) -> Options:
    for name, given in values.items():
        if name in _LIMITS and given is not None:
            low, high = _LIMITS[name]
            for value in given if isinstance(given, tuple) else [given]:
                if not low <= value <= high:
                    raise InputError(f"{_flag(name)} must be from {low:g} to {high:g} (it is {value:g})")
    return Options(**values)


def require(options: Options, *names: str, otherwise: str = "") -> None:
    if lacking := [_flag(name) for name in names if getattr(options, name) is None]:
        raise InputError(f"give {', '.join(lacking)}{otherwise and ', or '}{otherwise}")


def vessel_of(options: Options) -> Vessel:
    """The vessel file, if any, with the options laid over it."""
    tables = load_toml(options.vessel, Vessel).model_dump(exclude_none=True) if options.vessel else {}
    given = {name: value for name, value in vars(options).items() if value is not None}
    if "hull" not in tables and any(_IN_VESSEL[name][0] == "hull" for name in given.keys() & _IN_VESSEL):
        require(options, "length", "breadth", "draft")
    for name in given.keys() & _IN_VESSEL:
        table, key = _IN_VESSEL[name]
        tables.setdefault(table, {})[key] = given[name]
    if "kg" in given:
        tables["stability"].pop("gm_m", None)
    if "cross_curves" in given:
        tables.setdefault("stability", {})["cross_curves"] = read_cross_curves(options.cross_curves).model_dump()
    if "curves" in given and "doors" in tables:
        tables["doors"]["curves"] = read_door_curves(options.curves).model_dump()
    return check(tables, Vessel, "the vessel")
