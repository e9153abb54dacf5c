"""What a person can ask of the core, and its answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Literal, Self

from pydantic import Field, ValidationError, model_validator

from trawlwing.control.messages import Message
from trawlwing.errors import InputError
from trawlwing.schema import Section

MAX_DEPTH_M = 3000.0


class Mode(StrEnum):
    STANDBY = auto()
    MANUAL = auto()
    HOLD = auto()
    BOTTOM = auto()
    SCHOOL = auto()


_NEEDED = {Mode.MANUAL: "angle_deg", Mode.HOLD: "depth_m", Mode.BOTTOM: "clearance_m"}


class ModeOrder(Section):
    """In school mode, `school` or `depth_m` picks one school among several, and the window bounds the choice."""

    mode: Mode
    angle_deg: float | None = Field(default=None, ge=-90, le=90, strict=True)
    depth_m: float | None = Field(default=None, ge=0, le=MAX_DEPTH_M, strict=True)
    clearance_m: float | None = Field(default=None, ge=0, le=MAX_DEPTH_M, strict=True)
    school: int | None = Field(default=None, ge=0, strict=True)
    min_depth_m: float | None = Field(default=None, ge=0, le=MAX_DEPTH_M, strict=True)
    max_depth_m: float | None = Field(default=None, ge=0, le=MAX_DEPTH_M, strict=True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = _NEEDED.get(self.mode)
        if needed and getattr(self, needed) is None:
            raise ValueError(f"mode {self.mode} needs {needed}")
        if self.min_depth_m is not None and self.max_depth_m is not None and self.min_depth_m >= self.max_depth_m:
            raise ValueError("min_depth_m must be less than max_depth_m")
        return self


class AlertOrder(Section):
    """Acknowledges or silences the alert with this id, or every alert. `accept` vouches for what one alert doubts."""

    action: Literal["acknowledge", "silence", "accept"]
    alert: str | None = Field(default=None, max_length=200)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.action == "accept" and self.alert is None:
            raise ValueError('accept needs the alert whose reading is vouched for, such as "bottom_lost"')
        return self


Order = ModeOrder | AlertOrder


@dataclass(frozen=True, slots=True)
class Answer:
    accepted: bool
    reason: Message | None = None


def parse_order(data: object) -> Order:
    """Checks an order that arrived as JSON. Standby is obeyed whatever else comes with it."""
    if not isinstance(data, Mapping):
        raise InputError('an order is an object, such as {"mode": "hold", "depth_m": 110}')
    if data.get("mode") == Mode.STANDBY:
        return ModeOrder(mode=Mode.STANDBY)
    try:
        return AlertOrder.model_validate(data) if "action" in data else ModeOrder.model_validate(data)
    except ValidationError as error:
        problem = error.errors()[0]
        place = "".join(f"{part}: " for part in problem["loc"])
        raise InputError(f"bad order: {place}{problem['msg'].removeprefix('Value error, ')}") from None
