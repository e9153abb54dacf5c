"""What the wire does not say: how the sentences of one link are to be understood."""

from typing import Annotated, Literal

from pydantic import Field

from trawlwing.control.readings import Quantity
from trawlwing.schema import Section

Correction = Annotated[float, Field(ge=-1e9, le=1e9)]


class Transducer(Section):
    """The meaning of one name in XDR sentences: the quantity is the value times `scale`, plus `offset`."""

    quantity: Quantity
    scale: Correction = 1.0
    offset: Correction = 0.0


class Dialect(Section):
    """A source is named as `trawlwing decode` prints it, or by its first parts: PSCMSM2/DP covers PSCMSM2/DP/1.

    A name covers every device that sends it, unless it ends in one: SDDPT@SD0002. A device's name alone covers all that
    the device sends.
    """

    # Among the sources of a quantity
    priority: int = 0  # the highest wins
    priorities: dict[Quantity, int] = Field(default_factory=dict)
    stale_s: float | None = Field(default=None, gt=0)  # by default it follows each source's own rate
    ignore: tuple[str, ...] = ()  # sources or quantities

    # Which sensor is which
    sonde: str | None = None
    door_spread: str | None = None
    port_side: tuple[str, ...] = ()
    starboard_side: tuple[str, ...] = ()
    xdr: dict[str, Transducer] = Field(default_factory=dict)

    # Ambiguous fields
    talker_ii: Literal["auto", "ship", "net"] = "auto"
    pashr: Literal["applanix", "sbg"] | None = None
    height_from: Literal["headrope", "footrope"] = "headrope"
    marks_are_schools: bool = False
    winch_length_unit: Literal["m", "ft", "fm"] = "m"
    winch_tension_unit: Literal["lb", "kg", "t", "kN"] = "lb"
    flow_unit: Literal["kn", "m/s"] | None = None

    # On an output link
    output_as_iti: bool = False

    # Corrections
    transducer_depth_m: float = Field(default=0.0, ge=0, le=30)
    min_seabed_m: float = Field(default=0.3, ge=0)
    scale: dict[Quantity, Correction] = Field(default_factory=dict)
    offset: dict[Quantity, Correction] = Field(default_factory=dict)

    @property
    def source_names(self) -> tuple[str, ...]:
        """Every name in the keys that pick sources."""
        return tuple(filter(None, (self.sonde, self.door_spread, *self.port_side, *self.starboard_side, *self.ignore)))
