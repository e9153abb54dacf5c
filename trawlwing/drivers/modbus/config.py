"""A `[links.NAME.modbus]` table: the register maps of everything on one bus."""

import math
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from trawlwing.control.readings import Quantity
from trawlwing.drivers.modbus.registers import Cell, Contents, Counts, Flag, Measurement, Offset, Setpoint, Unit
from trawlwing.schema import Section
from trawlwing.units import KILOGRAM_N

_OVERTRAVEL_DEG = 10.0  # an angle further than this outside the limits is a broken sensor


class LoadCell(Counts):
    side: Literal["port", "starboard"]
    tare_counts: float = Field(default=0.0, ge=-1e10, le=1e10)
    kg_per_count: float = Field(gt=0, le=1e6)
    wrap_angle_deg: float | None = Field(default=None, ge=5, le=180)  # of the warp on a sheave; else it is in line

    @property
    def quantity(self) -> Quantity:
        return Quantity(f"warp_tension_{self.side}_n")

    def value(self, contents: Contents) -> float | None:
        """A sheave that turns a warp through an angle bears 2 T sin(angle / 2)."""
        counts = self.counts(contents)
        if counts is None:
            return None
        load_n = (counts - self.tare_counts) * self.kg_per_count * KILOGRAM_N
        return load_n / (2 * math.sin(math.radians(self.wrap_angle_deg) / 2)) if self.wrap_angle_deg else load_n


class Sensor(Measurement):
    quantity: Quantity

    @field_validator("quantity")
    @classmethod
    def _check_quantity(cls, quantity: Quantity) -> Quantity:
        if quantity.startswith("wing_drive"):
            raise ValueError("a drive's state comes from port_wing and starboard_wing")
        return quantity


class Relays(Section):
    """Chang's drive: a reversing motor, which we stop when the angle is right."""

    unit: Unit = 1
    up_coil: Offset  # raises the angle, and so lifts the gear
    down_coil: Offset
    deadband_deg: float = Field(default=0.5, ge=0.05, le=5)
    rest_s: float = Field(default=0.5, ge=0.1, le=10)  # with both off, before the motor starts again
    stall_s: float = Field(default=5.0, ge=0.2, le=30)
    stops_on_silence: bool = False  # the module's own watchdog opens the relays


class WingDrive(Section):
    unit: Unit = 1
    min_deg: float = Field(ge=-90, le=90)
    max_deg: float = Field(ge=-90, le=90)
    angle: Measurement
    setpoint: Setpoint | None = None
    relays: Relays | None = None
    heartbeat_address: Offset | None = None
    local: Flag | None = None
    fault: Flag | None = None
    overcurrent: Flag | None = None
    overtemperature: Flag | None = None
    end_stop: Flag | None = None

    @model_validator(mode="before")
    @classmethod
    def _hand_down_unit(cls, table: Any) -> Any:
        if not isinstance(table, dict) or "unit" not in table:
            return table
        return {key: {"unit": table["unit"]} | part if isinstance(part, dict) else part for key, part in table.items()}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.setpoint is None) == (self.relays is None):
            raise ValueError("give either setpoint, for a positioner, or relays, for a reversing motor")
        if self.min_deg >= self.max_deg:
            raise ValueError("min_deg must be less than max_deg")
        if self.heartbeat_address is None and not (self.relays and self.relays.stops_on_silence):
            other = ", or set stops_on_silence = true in relays if the module has such a watchdog" * bool(self.relays)
            raise ValueError(f"the drive must stop by itself if this PC dies: give its heartbeat_address{other}")
        if self.setpoint and not (self.setpoint.holds(self.min_deg) and self.setpoint.holds(self.max_deg)):
            raise ValueError("setpoint cannot hold min_deg and max_deg: check its format, zero_counts and scale")
        return self

    @property
    def flags(self) -> dict[str, Flag]:
        return {key: part for key, part in self if isinstance(part, Flag)}

    @property
    def inputs(self) -> list[Cell]:
        return self.angle.cells + [flag.cell for flag in self.flags.values()]

    def angle_deg(self, contents: Contents) -> float | None:
        """None if the sensor is faulty."""
        angle_deg = self.angle.value(contents)
        if angle_deg is None or not self.min_deg - _OVERTRAVEL_DEG <= angle_deg <= self.max_deg + _OVERTRAVEL_DEG:
            return None
        return angle_deg

    @property
    def outputs(self) -> list[Cell]:
        if self.setpoint:
            return [Cell(self.setpoint.unit, "holding", self.setpoint.address + n) for n in range(self.setpoint.size)]
        relays = self.relays
        return [Cell(relays.unit, "coil", coil) for coil in (relays.up_coil, relays.down_coil)] if relays else []

    @property
    def heartbeat(self) -> Cell | None:
        return None if self.heartbeat_address is None else Cell(self.unit, "holding", self.heartbeat_address)


class ModbusConfig(Section):
    framing: Literal["rtu", "tcp"] | None = None  # by default, that of the port
    poll_s: float = Field(default=0.5, ge=0.02, le=5)
    timeout_s: float = Field(default=0.3, ge=0.02, le=2)
    load_cell: tuple[LoadCell, ...] = Field(default=(), max_length=8)
    sensor: tuple[Sensor, ...] = Field(default=(), max_length=32)
    port_wing: WingDrive | None = None
    starboard_wing: WingDrive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.port_wing is None) != (self.starboard_wing is None):
            raise ValueError("give both port_wing and starboard_wing")
        if not (self.sensors or self.wings):
            raise ValueError("there is nothing to poll: give a load_cell, a sensor or the wings")
        written = [cell for wing in self.wings for cell in wing.outputs]
        written += {wing.heartbeat for wing in self.wings if wing.heartbeat}  # the wings may share one
        for cell in written:
            if written.count(cell) > 1:
                raise ValueError(f"{cell.table} {cell.address} of unit {cell.unit} has two jobs: give each its own")
        self.framing_on(is_serial=False)
        return self

    def framing_on(self, is_serial: bool) -> Literal["rtu", "tcp"]:
        """Raises ValueError if the map cannot be used with it."""
        framing = self.framing or ("rtu" if is_serial else "tcp")
        cells = [cell for sensor in self.sensors for cell in sensor.cells]
        cells += [cell for wing in self.wings for cell in (*wing.inputs, *wing.outputs, wing.heartbeat) if cell]
        if framing == "rtu" and any(cell.unit == 0 for cell in cells):
            raise ValueError("unit 0 is for Modbus TCP only. On RTU it addresses every device: give the device's own")
        return framing

    @property
    def sensors(self) -> tuple[LoadCell | Sensor, ...]:
        return (*self.load_cell, *self.sensor)

    @property
    def wings(self) -> tuple[WingDrive, ...]:
        return (self.port_wing, self.starboard_wing) if self.port_wing and self.starboard_wing else ()
