"""What the other instruments say of each quantity, for `health` to set its next sample against.

It goes by the last tick's estimate. Where two instruments may change at one stroke, as when both warp lengths are typed
in, it also looks at what the other has just sent, believed or not.
"""

from collections.abc import Callable
from math import inf

from trawlwing.control.estimation.estimate import STEADY, Estimate
from trawlwing.control.estimation.motion import TURNING_RAD
from trawlwing.control.estimation.winches import ON_DECK_WARP_M
from trawlwing.control.health.instruments import Instruments
from trawlwing.control.health.status import NO_OPINION, Expectation, Status
from trawlwing.control.readings import Quantity
from trawlwing.control.state import Phase
from trawlwing.units import KNOT_M_S

_UNSOUNDED_SLOPE = 0.15  # how steeply the ground may rise or fall where it was not sounded

# The sonde.
_SEABED_SHARE, _SEABED_MARGIN_M = 1.05, 15.0  # a sounder may be set for another speed of sound
_LONGEST_LAYBACK_M, _LAYBACK_MARGIN_M, _USUAL_BRIDLE_M = 2000.0, 200.0, 100.0
_MODEL_SIGMAS, _VAGUEST_MODEL_M = 3.0, 8.0
_UNPROVEN_MODEL_SHARE = 0.3  # an uncalibrated catenary misses by up to a third
_SHOOTING_M_S = 4.5 * KNOT_M_S

# Speeds.
_STRONGEST_CURRENT_M_S, _SPEEDS_AGREE_M_S = 1.5, 0.4
_STOPPED_M_S, _MAKING_WAY_M_S = 0.15, 0.8

# Warp counters.
_WELL_OUT_M = 60.0
_SIDES_DIFFER_M, _SIDES_DIFFER_SHARE, _SIDES_AGREE_M = 30.0, 0.2, 10.0
_TYPED_S = 10.0  # a length that has just jumped is no witness that the winches ran
_PULL_ALIKE = 0.1  # of the sum of the tensions

# Heights, against sonde and sounder.
_HEIGHT_MARGIN_M, _HEIGHT_MARGIN_SHARE = 6.0, 0.02


class CrossChecks:
    def __init__(self, instruments: Instruments) -> None:
        self._instruments, self._last = instruments, Estimate(0.0, None)
        self._t = self._model_sunk_m = 0.0
        water, ground = Quantity.SPEED_THROUGH_WATER_M_S, Quantity.SPEED_OVER_GROUND_M_S
        port, starboard = Quantity.WARP_LENGTH_PORT_M, Quantity.WARP_LENGTH_STARBOARD_M
        self._checks: dict[Quantity, Callable[[], Expectation | None]] = {
            Quantity.SONDE_DEPTH_M: self._sonde,
            Quantity.SEABED_DEPTH_M: self._seabed,
            Quantity.FOOTROPE_TO_SEABED_M: lambda: self._height(1),
            Quantity.HEADROPE_TO_SEABED_M: lambda: self._height(-1),
            water: lambda: self._speed(water, ground),
            ground: lambda: self._speed(ground, water),
            port: lambda: self._counter(starboard),
            starboard: lambda: self._counter(port),
            Quantity.HEADING_DEG: lambda: Expectation(witness=self._last.ship.course_deg),
            Quantity.LATITUDE_DEG: lambda: self._position(0),
            Quantity.LONGITUDE_DEG: lambda: self._position(1),
        }

    def update(self, t: float, last: Estimate) -> None:
        if gear := last.trusted_gear:
            self._model_sunk_m += gear.sink_m_s * (t - self._t)
        self._t, self._last = t, last

    def expect(self, quantity: Quantity) -> Expectation | None:
        check = self._checks.get(quantity)
        return check() if check else None

    def _sent(self, quantity: Quantity) -> float | None:
        source = self._instruments.source(quantity)
        return source.reading if source and source.status(self._t) not in (Status.SILENT, Status.FROZEN) else None

    def _sonde(self) -> Expectation:
        last, warps, profile = self._last, self._last.warps, self._last.ground.profile
        deepest_m = inf
        if profile:
            astern_m = last.ship.run_m - (warps.length_m or _LONGEST_LAYBACK_M) - _LAYBACK_MARGIN_M
            # Just after the start, and after the bottom is lost, the net is over ground that may be deeper.
            first_m, latest_m = float(profile.places_m[0]), float(profile.places_m[-1])
            unsounded_m = max(first_m + (warps.length_m or 0.0) - last.ship.run_m, last.net_place_m - latest_m, 0.0)
            deepest_m = _SEABED_SHARE * profile.deepest_m(astern_m) + _SEABED_MARGIN_M + _UNSOUNDED_SLOPE * unsounded_m
        if warps.heard and warps.length_m is not None:
            deepest_m = min(deepest_m, warps.length_m + (last.rig.bridle.length_m if last.rig else _USUAL_BRIDLE_M))
        if gear := last.trusted_gear:
            likely_m = gear.depth_m + gear.sink_m_s * (self._t - last.t - gear.delay_s) - last.sonde_to_centre_m
            within_m = _MODEL_SIGMAS * min(gear.sigma_m, _VAGUEST_MODEL_M)
            return Expectation(-inf, deepest_m, likely_m, within_m, self._model_sunk_m, proven=True)
        # A length that is typed in says nothing of whether the gear is out yet, and no more do cells that read zero.
        cells_idle = not last.loads.mean_n and self._sent(Quantity.WARP_TENSION_PORT_N) == 0
        if last.gear and last.phase in STEADY and not last.warp_typed and not cells_idle and not last.fit.fixed:
            rough_m = last.gear.depth_m
            return Expectation(-inf, deepest_m, rough_m - last.sonde_to_centre_m, _UNPROVEN_MODEL_SHARE * rough_m)
        fast = (last.ship.speed_m_s or 0.0) > _SHOOTING_M_S and not last.loads.mean_n
        return Expectation(high=deepest_m, shooting=fast)

    def _seabed(self) -> Expectation | None:
        """On deck nothing is at stake. In the water, only a second sounder can vouch for a jump."""
        if self._last.phase is Phase.ON_DECK:
            return None
        good = [each for each in self._instruments.sources(Quantity.SEABED_DEPTH_M) if self._t <= each.good_until_t]
        in_use = self._instruments.source(Quantity.SEABED_DEPTH_M)
        other = next((each for each in good if each is not in_use and not each.disputed), None)
        return Expectation(likely=other.value, within=other.limits.agree_within) if other else NO_OPINION

    def _height(self, below_centre: int) -> Expectation | None:
        last = self._last
        if last.net is None:
            return None
        sensor_m = last.net.depth_m + below_centre * last.mouth_height_m / 2
        if last.ground.profile is None:
            return Expectation(witness=sensor_m)
        seabed_m, unsounded_m = last.ground.profile.near(last.net_place_m)
        height_m = seabed_m - sensor_m
        margin_m = _HEIGHT_MARGIN_M + _HEIGHT_MARGIN_SHARE * seabed_m + 2 * last.net.sigma_m
        allowed_m = margin_m + _UNSOUNDED_SLOPE * unsounded_m
        return Expectation(height_m - allowed_m, height_m + allowed_m, height_m, margin_m, height_m)

    def _speed(self, own: Quantity, other: Quantity) -> Expectation:
        ship, is_log = self._last.ship, own is Quantity.SPEED_THROUGH_WATER_M_S
        current_m_s = -ship.current_m_s if is_log else ship.current_m_s
        believed_m_s, sent_m_s, own_m_s = self._last.values.get(other), self._sent(other), self._sent(own)
        likely_m_s = None if sent_m_s is None else sent_m_s + current_m_s
        in_a_turn = abs(ship.trail_rad) > TURNING_RAD  # the current then comes from another side
        witness = None if believed_m_s is None or in_a_turn else ship.ground_m_s if is_log else ship.speed_m_s
        if likely_m_s is not None and own_m_s is not None and abs(own_m_s - likely_m_s) < _SPEEDS_AGREE_M_S:
            # They do not fail together.
            return Expectation(likely=likely_m_s, within=_SPEEDS_AGREE_M_S, witness=witness)
        making_way = (ship.usual_m_s if believed_m_s is None else believed_m_s + current_m_s) > _MAKING_WAY_M_S
        low_m_s, high_m_s = _STOPPED_M_S if making_way else -inf, inf
        if is_log and believed_m_s is not None:  # where the two drift apart, a fouled log is the likelier
            middle_m_s, apart_m_s = believed_m_s, _STRONGEST_CURRENT_M_S
            if ship.log_drifted:
                middle_m_s, apart_m_s = believed_m_s + current_m_s, _SPEEDS_AGREE_M_S
            low_m_s, high_m_s = max(low_m_s, middle_m_s - apart_m_s), middle_m_s + apart_m_s
        # But where one jumps away from the other, the one that went on as before is right.
        opposed = believed_m_s is not None and abs((own_m_s or 0.0) - believed_m_s) > _STRONGEST_CURRENT_M_S
        return Expectation(low_m_s, high_m_s, likely_m_s, _SPEEDS_AGREE_M_S, witness, proven=opposed)

    def _counter(self, other: Quantity) -> Expectation | None:
        last, other_m = self._last, self._last.values.get(other)
        net_is_down = last.net is not None and last.net.depth_m > ON_DECK_WARP_M
        if other_m is None or other_m < _WELL_OUT_M:
            return Expectation(low=ON_DECK_WARP_M) if net_is_down else None
        sent_m = self._sent(other) or other_m
        margin_m = _SIDES_DIFFER_M + _SIDES_DIFFER_SHARE * other_m
        low_m = max(min(other_m, sent_m) - margin_m, ON_DECK_WARP_M if net_is_down or sent_m > _WELL_OUT_M else -inf)
        # One winch can be run alone, but then the warps do not pull alike, and it is never run far.
        (port_n, starboard_n), (port_m, starboard_m) = last.loads.smooth_n, last.warps[:2]
        pull_alike = abs(port_n - starboard_n) < _PULL_ALIKE * (port_n + starboard_n)
        far_apart = port_m is not None and starboard_m is not None and abs(port_m - starboard_m) > _SIDES_DIFFER_M
        witness = other_m if (pull_alike or far_apart) and last.t - last.warps.jumped_t > _TYPED_S else None
        return Expectation(low_m, max(other_m, sent_m) + margin_m, other_m, _SIDES_AGREE_M, witness)

    def _position(self, axis: int) -> Expectation:
        made_good_m = self._last.ship.made_good_m
        return Expectation(witness=made_good_m[axis] if made_good_m else None)
