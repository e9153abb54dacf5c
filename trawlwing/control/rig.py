"""The rig file: the gear as its owner describes it. Weights are in kilograms, as gear makers give them.

A rig completes itself as it loads. What the owner left out is estimated by `rig_estimates` and named in
`Rig.estimated`, and what they stated is questioned by `rig_checks`.
"""

import warnings
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_serializer, model_validator

from trawlwing.control import rig_checks, rig_estimates, ropes
from trawlwing.schema import Section
from trawlwing.units import KILOGRAM_N


class Warp(Section):
    """Each of the two."""

    diameter_mm: float = Field(gt=0, le=100)
    material: Literal["steel", "fibre"] | None = None
    weight_in_water_kg_per_m: float = Field(gt=0, le=50)
    length_m: float | None = Field(default=None, gt=0, le=10_000)  # the most that the drum can pay out
    drag_coefficient: float = Field(default=1.2, ge=0, le=5)
    friction_coefficient: float = Field(default=0.02, ge=0, le=1)  # along the wire, on its wetted surface
    stiffness_n: float | None = Field(default=None, ge=1e4)
    working_load_kg: float | None = Field(default=None, gt=0)

    @field_validator("material", mode="before")
    @classmethod
    def _take_other_names(cls, material: object) -> object:
        return ropes.MATERIALS.get(material.strip().casefold(), material) if isinstance(material, str) else material

    @property
    def is_fibre(self) -> bool:
        """As stated, or else as the weight shows."""
        if self.material:
            return self.material == "fibre"
        return ropes.is_too_light_for_steel(self.diameter_mm, self.weight_in_water_kg_per_m)

    @property
    def weight_n_per_m(self) -> float:
        return self.weight_in_water_kg_per_m * KILOGRAM_N

    @property
    def axial_stiffness_n(self) -> float:
        return self.stiffness_n or ropes.stiffness_n(self.diameter_mm, self.weight_in_water_kg_per_m, self.is_fibre)

    @property
    def working_load_n(self) -> float:
        usual_kg = ropes.working_load_kg(self.diameter_mm, self.weight_in_water_kg_per_m, self.is_fibre)
        return (self.working_load_kg or usual_kg) * KILOGRAM_N


class Door(Section):
    """Each of the two, with its wing."""

    weight_in_water_kg: float = Field(gt=0, le=20_000)
    weight_in_air_kg: float | None = Field(default=None, gt=0, le=23_000)
    area_m2: float | None = Field(default=None, gt=0, le=50)
    drag_area_m2: float = Field(gt=0, le=100)


class Wing(Section):
    """Each of the two. A positive angle lifts the gear; the table's ends are the angle limits."""

    area_m2: float = Field(gt=0, le=100)
    max_rate_deg_s: float = Field(gt=0, le=30)
    angle_deg: tuple[float, ...] = Field(min_length=2, max_length=100)
    lift_coefficient: tuple[float, ...]
    drag_coefficient: tuple[float, ...]

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        for name in ("lift_coefficient", "drag_coefficient"):
            if len(getattr(self, name)) != len(self.angle_deg):
                raise ValueError(f"{name} needs one value for each of the {len(self.angle_deg)} in angle_deg")
        if any(first >= second for first, second in pairwise(self.angle_deg)):
            raise ValueError("angle_deg must rise from each value to the next")
        if self.angle_deg[0] < -90 or self.angle_deg[-1] > 90:
            raise ValueError("angle_deg must lie between -90 and 90")
        if self.lift_coefficient[-1] <= self.lift_coefficient[0]:
            raise ValueError("lift_coefficient must end higher than it starts: a positive angle lifts the gear")
        if min(self.drag_coefficient) < 0:
            raise ValueError("drag_coefficient cannot be negative")
        return self


class Bridle(Section):
    length_m: float = Field(ge=0, le=1000)


class Net(Section):
    """The whole net. Its depth is that of the mouth's centre."""

    drag_area_m2: float = Field(gt=0, le=2000)
    weight_in_water_kg: float = Field(ge=-20_000, le=50_000)
    mouth_height_m: float = Field(gt=0, le=300)
    sonde: Literal["headrope", "centre", "footrope"] = "headrope"
    mouth_width_m: float | None = Field(default=None, gt=0, le=500)
    drag_exponent: float = Field(default=1.6, ge=1, le=2.2)
    rated_speed_kn: float | None = Field(default=None, gt=0, le=10)  # where drag_area_m2 holds; else the towing speed
    sonde_delay_s: float | None = Field(default=None, ge=0, le=60)


class UsualTow(Section):
    """A steady tow as the skipper remembers it. The net's estimated drag and weight are fitted to it."""

    speed_kn: float = Field(default=rig_estimates.USUAL_SPEED_KN, ge=0.5, le=10)  # through the water
    tension_t: float | None = Field(default=None, gt=0)  # in each warp
    warp_m: float | None = Field(default=None, gt=0, le=10_000)
    depth_m: float | None = Field(default=None, gt=0, le=10_000)  # as the sonde reads it

    @model_validator(mode="after")
    def _check_depth(self) -> Self:
        if self.depth_m and not self.warp_m:
            raise ValueError("a depth needs the warp that gave it: add usual_tow.warp_m, or remove usual_tow.depth_m")
        return self


class Rig(Section):
    """Without a wing it is a conventional trawl: monitoring and advice, no command."""

    name: str | None = Field(default=None, max_length=80)
    warp: Warp
    door: Door
    wing: Wing | None = None
    bridle: Bridle
    net: Net
    usual_tow: UsualTow | None = None
    estimated: frozenset[str] = frozenset()  # the dotted keys that were not stated, such as "net.drag_area_m2"

    @model_validator(mode="wrap")
    @classmethod
    def _complete(cls, tables: Any, validate: Callable[[Any], Self], info: ValidationInfo) -> Self:
        if not isinstance(tables, Mapping):
            return validate(tables)
        # With stand-ins in the gaps, a mistake in what was stated is reported under its own key.
        lacking = frozenset(key for key in rig_estimates.KEYS if _lacks(tables, key))
        rig = validate(_with(tables, dict.fromkeys(lacking, 1.0)))
        if lacking:
            figures = rig_estimates.rules_of_thumb(rig, lacking)
            tables = {**tables, "estimated": rig.estimated | lacking}
            rig = validate(_with(tables, figures))
            rig = validate(_with(tables, figures | rig_estimates.fitted_to_tow(rig, lacking)))
        if _is_from_a_file(tables, info):
            if faults := rig_checks.impossible(rig):
                raise ValueError(" ".join(faults))
            for doubt in rig_checks.unlikely(rig):
                warnings.warn(doubt, rig_checks.UnlikelyRigWarning, stacklevel=1)
        return rig

    @field_validator("usual_tow", mode="before")
    @classmethod
    def _drop_if_empty(cls, table: object) -> object:
        return None if table == {} else table

    @field_validator("estimated")
    @classmethod
    def _check_estimated(cls, keys: frozenset[str]) -> frozenset[str]:
        if unknown := sorted(keys - set(rig_estimates.KEYS)):
            raise ValueError(f"{unknown[0]!r:.60} is never estimated: choose from {', '.join(rig_estimates.KEYS)}")
        return keys

    @model_serializer(mode="wrap")
    def _dump(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        """The same rig always gives the same text, and one with no estimates does not mention them."""
        tables = dump(self)
        if estimated := tables.pop("estimated", None):
            tables["estimated"] = sorted(estimated)
        return tables

    @property
    def sonde_to_centre_m(self) -> float:
        """What to add to the sonde's depth to get that of the mouth's centre."""
        return {"headrope": 0.5, "centre": 0.0, "footrope": -0.5}[self.net.sonde] * self.net.mouth_height_m


def _lacks(tables: Mapping[str, Any], dotted: str) -> bool:
    name, key = dotted.split(".")
    table = tables.get(name, {})
    return isinstance(table, Mapping) and table.get(key) is None


def _with(tables: Mapping[str, Any], figures: Mapping[str, float]) -> dict[str, Any]:
    filled = dict(tables)
    for dotted, figure in figures.items():
        name, key = dotted.split(".")
        filled[name] = {**filled.get(name, {}), key: figure}
    return filled


def _is_from_a_file(tables: Mapping[str, Any], info: ValidationInfo) -> bool:
    """Only a rig file is questioned: a log must open whatever rig it stored, and a program may build what it likes.

    A file is TOML, so it holds plain tables and no null. A log holds JSON, with a null for each key that was not set.
    """
    values = [*tables.values(), *(v for table in tables.values() if isinstance(table, Mapping) for v in table.values())]
    return info.mode == "python" and not any(value is None or isinstance(value, Section) for value in values)
