"""The `[control]` table of the configuration: limits that are the skipper's to choose."""

from pydantic import Field

from trawlwing.schema import Section


class ControlSettings(Section):
    seabed_clearance_m: float = Field(default=5.0, ge=0, le=100)  # under the footrope
    surface_clearance_m: float = Field(default=3.0, ge=0, le=100)  # over the headrope
    without_sonde_s: float = Field(default=600.0, ge=0, le=3600)  # how long to fly on the model
    off_depth_m: float = Field(default=10.0, gt=0, le=200)
    silence_s: float = Field(default=30.0, gt=0, le=300)
    clear_if_drive_stops: bool = True
