"""How far the net is from the seabed: by the ship's soundings, and by a height sensor on the net."""

from math import inf

from trawlwing.control.estimation.estimate import Ground, Net
from trawlwing.control.estimation.seabed import Seabed
from trawlwing.control.health.instruments import Believed
from trawlwing.control.health.status import Status
from trawlwing.control.readings import Quantity
from trawlwing.control.signals import blend

_HEIGHTS = Quantity.FOOTROPE_TO_SEABED_M, Quantity.HEADROPE_TO_SEABED_M
_SEEN_LASTS_S, _SEEN_LOST_S = 300.0, 20.0  # a lost echo is no licence to dive. With no sounder, the floor stays
_SHOALS_S, _DEEPENS_S = 3.0, 15.0  # smoothing of the ground that the height sensor sees


class GroundTracker:
    def __init__(self) -> None:
        self.seabed = Seabed()
        self._seen_m, self._seen_t = 0.0, -inf
        self._had_net = False

    def forget_seen(self) -> None:
        self._seen_t = -inf

    def update(
        self, believed: Believed, net: Net | None, place_m: float | None, mouth_m: float, late_s: float, towing: bool
    ) -> Ground:
        """`place_m` is the net's, along the track; `mouth_m` is 0 without a rig; `late_s` is the sensors' delay."""
        t, profile = believed.t, self.seabed.profile
        # A height is set against the net's depth one tick after that is first known.
        judged, self._had_net = self._had_net if net else towing, net is not None
        measured_m = _measured_clearance_m(believed, mouth_m) if judged else None
        if net is None:
            return Ground(profile, clearance_m=measured_m)
        footrope_m = net.depth_m + mouth_m / 2
        if measured_m is not None:
            seen_m = footrope_m - net.sink_m_s * late_s + measured_m
            share = blend(t - self._seen_t, _SHOALS_S if seen_m < self._seen_m else _DEEPENS_S)
            self._seen_m, self._seen_t = self._seen_m + share * (seen_m - self._seen_m), t
        elif any(_was_false(believed, height, profile is not None) for height in _HEIGHTS):
            self._seen_t = -inf
        sounded_m = profile.sounded_at(place_m) if profile and place_m is not None else None
        by_soundings_m = sounded_m - footrope_m if sounded_m is not None and mouth_m else None
        unseen_s = t - self._seen_t
        stands = unseen_s < (_SEEN_LASTS_S if profile else inf)
        clearance_m, lost = by_soundings_m if measured_m is None else measured_m, stands and unseen_s > _SEEN_LOST_S
        return Ground(profile, sounded_m, self._seen_m if stands else None, clearance_m, lost and profile is None)


def _was_false(believed: Believed, height: Quantity, sounded: bool) -> bool:
    fault = believed.faults.get(height)
    return fault is not None and fault.status in (Status.FROZEN, Status.CONTRADICTED) and (sounded or not fault.reading)


def _measured_clearance_m(believed: Believed, mouth_m: float) -> float | None:
    """A sensor that has no echo sends zero for the opening as well as for the height."""
    footrope_m, headrope_m = map(believed.values.get, _HEIGHTS)
    if footrope_m or (footrope_m == 0 and believed.values.get(Quantity.NET_OPENING_M) != 0):
        return footrope_m
    return headrope_m - mouth_m if headrope_m and mouth_m else None
