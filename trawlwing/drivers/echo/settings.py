"""The `[links.NAME.echo]` table, and the options of `trawlwing echo`."""

from typing import Annotated

from pydantic import Field

from trawlwing.schema import Section


class EchoSettings(Section):
    frequency_khz: float = Field(default=38, ge=1, le=1000)  # the nearest channel that pings is used
    channel: Annotated[int, Field(ge=1)] | Annotated[str, Field(max_length=128)] | None = None  # number or name
    threshold_db: float = Field(default=-50, ge=-90, le=-20)  # about one 30 cm herring in 7 m3, at 38 kHz
    min_thickness_m: float = Field(default=2, ge=1, le=100)
    blanking_m: float = Field(default=5, ge=0, le=500)  # below the transducer: its ringing, and the hull's bubbles
    seabed_threshold_db: float = Field(default=-25, ge=-60, le=0)  # the least Sv of its strongest metre, down to 100 m
