"""What a rig is fitted to."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from trawlwing.control.rig import Rig


class Observation(NamedTuple):
    """The gear at rest in its balance."""

    warp_m: float
    speed_m_s: float
    sonde_depth_m: float
    angle_deg: float = 0.0
    tension_n: float | None = None  # in one warp


@dataclass
class Evidence:
    """All that is known of one gear. The observations of one set share their errors, so are left out together."""

    name: str
    unit: Literal["hauls", "tows", "steady stretches"]  # what a set is
    sets: list[list[Observation]] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)  # by reason
    unused_columns: list[str] = field(default_factory=list)  # of a table, by heading
    notes: list[str] = field(default_factory=list)
    logged_rig: Rig | None = None

    @property
    def observations(self) -> list[Observation]:
        return [observation for members in self.sets for observation in members]
