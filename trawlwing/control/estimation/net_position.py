"""Where the net is on the chart."""

from cmath import rect
from math import cos, radians

from trawlwing.control.estimation.motion import Ship
from trawlwing.control.health.instruments import Believed
from trawlwing.control.readings import Quantity
from trawlwing.units import NAUTICAL_MILE_M

_FASTEST_M_S = 2.5  # of the net, relative to the ship: a winch at full speed
_M_PER_DEG = 60 * NAUTICAL_MILE_M
_LEAST_COS_LATITUDE = 0.01


class NetPosition:
    """The layback and the heading may change at a stroke, as when a length is typed in. A net cannot, so it follows."""

    def __init__(self) -> None:
        self._from_ship_m: complex | None = None  # north, and east as the imaginary part
        self._t = 0.0

    def forget(self) -> None:
        self._from_ship_m = None

    def update(self, believed: Believed, ship: Ship, layback_m: float) -> tuple[float, float] | None:
        latitude_deg, longitude_deg = map(believed.values.get, (Quantity.LATITUDE_DEG, Quantity.LONGITUDE_DEG))
        if latitude_deg is None or longitude_deg is None or ship.heading_deg is None:
            return None
        from_ship_m = -rect(layback_m, radians(ship.heading_deg) - ship.trail_rad)
        if self._from_ship_m is not None and (gap_m := from_ship_m - self._from_ship_m):
            from_ship_m = self._from_ship_m + gap_m * min(_FASTEST_M_S * (believed.t - self._t) / abs(gap_m), 1.0)
        self._from_ship_m, self._t = from_ship_m, believed.t
        east_deg = from_ship_m.imag / _M_PER_DEG / max(cos(radians(latitude_deg)), _LEAST_COS_LATITUDE)
        return latitude_deg + from_ship_m.real / _M_PER_DEG, (longitude_deg + east_deg + 180) % 360 - 180
