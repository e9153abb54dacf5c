"""Puts the readings together into one belief about the ship, the gear, the seabed and the fish."""

from collections.abc import Sequence
from math import hypot, sqrt
from typing import Literal, NamedTuple

from trawlwing.control.estimation.fusion import Fusion
from trawlwing.control.estimation.gear_filter import GearFilter, Towing
from trawlwing.control.estimation.inputs import Inputs
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.load_cells import LoadCells
from trawlwing.control.estimation.motion import Motion
from trawlwing.control.estimation.phase import PhaseTracker
from trawlwing.control.estimation.schools import Schools
from trawlwing.control.estimation.seabed import Seabed
from trawlwing.control.estimation.signals import blend, clamp
from trawlwing.control.estimation.sonde import Expectation, Sonde
from trawlwing.control.estimation.winches import Winches
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.readings import Quantity, Reading
from trawlwing.control.rig import Rig
from trawlwing.control.settings import ControlSettings
from trawlwing.control.state import Phase

Z_95 = 1.96
TOWING_M_S = 0.5
_LONGEST_STEP_S = 30.0  # after a longer gap between ticks, the gear model starts afresh
_MOST_DEPTHS_A_SECOND = 12
_USUAL_SONDE_PERIOD_S = 4.0
_TIMING_SIGMA_S = 4.0  # the filter is surer of the sonde's delay than the bench bears out
_ECHOES = frozenset({Quantity.SEABED_DEPTH_M, Quantity.SCHOOL_DEPTH_M, Quantity.SONDE_DEPTH_M})  # each one counts
_STEADY = Phase.TOWING, Phase.UNKNOWN
_VAGUEST_EXPECTATION_M = 8.0
_STALE_SONDE_S = 15.0
_WIDEST_COAST_M = 12.0  # 95 % half-width past which a depth carried on from the last reading is unknown


class NetDepth(NamedTuple):
    depth_m: float
    sigma_m: float
    sink_m_s: float
    source: Literal["sonde", "model"]


class Estimator:
    def __init__(self, rig: Rig | None, settings: ControlSettings, learned: Learned | None) -> None:
        self.rig, self._settings, self._learned = rig, settings, learned
        self.inputs, self.motion, self.winches, self.cells = Inputs(), Motion(), Winches(), LoadCells()
        self.sonde, self.seabed, self.schools, self.stage = Sonde(), Seabed(), Schools(), PhaseTracker()
        self.fusion: Fusion | None = None
        self.t: float | None = None
        self.net: NetDepth | None = None
        self.layback_m: float | None = None
        self.mouth_height_m = rig.net.mouth_height_m if rig else 0.0
        self.mouth_measured = False
        self.seabed_at_net_m: float | None = None
        self.clearance_m: float | None = None
        self._wings_deg = 0.0, 0.0
        self._just_shot = False
        self._sonde_ahead_s = 0.0

    def learned(self) -> Learned | None:
        return (self.fusion and self.fusion.learned()) or self._learned

    def update(self, t: float, readings: Sequence[Reading]) -> None:
        dt = 0.0 if self.t is None else t - self.t
        self.t = t
        self.inputs.update(t, readings)
        self.motion.update(self.inputs, min(dt, 600.0), self.layback_m)
        self.winches.update(self.inputs, self.net.depth_m if self.net else None)
        towed = self.stage.phase is Phase.TOWING and self.motion.speed_m_s is not None
        self.cells.update(self.inputs, dt, self._gear_speed_m_s() - self.winches.payout_m_s if towed else None)
        self._measure_mouth(dt)
        self._advance_gear(t, dt)

        depths = []
        for reading in [reading for reading in readings if reading.quantity in _ECHOES]:
            if reading.quantity is Quantity.SEABED_DEPTH_M and reading.value is not None:
                self.seabed.hear(t, self.motion.run_m, reading.value)
            elif reading.quantity is Quantity.SCHOOL_DEPTH_M:
                self.schools.hear(t, self.motion.run_m, reading)
            elif reading.quantity is Quantity.SONDE_DEPTH_M and reading.measured:
                depths.append(reading)
        for reading in depths:
            if len(depths) > _MOST_DEPTHS_A_SECOND * max(dt, 1.0):
                self._sonde_ahead_s += _USUAL_SONDE_PERIOD_S
            if t - reading.t < _STALE_SONDE_S:
                self._hear_sonde(t, reading)

        if self.stage.phase is Phase.ON_DECK:
            self.sonde.rest(self.sonde_t)
        self.net = self._net_depth()
        track = self.sonde.track
        sonde_m = track.depth_m if track and self.net else None
        self.stage.update(t, self.winches, sonde_m, track.sink_m_s if track else 0.0, self._is_movement_explained())
        self._place_net(t)

    @property
    def sonde_t(self) -> float:
        """The sonde's own clock. Depths that arrive in a flood, as from a gateway's buffer, were measured apart."""
        return self.inputs.t + self._sonde_ahead_s

    @property
    def _sonde_to_centre_m(self) -> float:
        rig = self.rig
        return rig.sonde_to_centre_m * self.mouth_height_m / rig.net.mouth_height_m if rig else 0.0

    def _gear_speed_m_s(self) -> float:
        motion = self.motion
        return (motion.usual_m_s if motion.speed_m_s is None else motion.speed_m_s) * motion.gear_share

    def _measure_mouth(self, dt: float) -> None:
        opening_m = self.inputs.get(Quantity.NET_OPENING_M)
        if self.rig:
            nominal_m = self.rig.net.mouth_height_m
            self.mouth_measured = opening_m is not None and 0.4 * nominal_m < opening_m < 1.6 * nominal_m
            if opening_m is not None and self.mouth_measured:
                self.mouth_height_m += blend(dt, 20) * (opening_m - self.mouth_height_m)

    def _advance_gear(self, t: float, dt: float) -> None:
        warp_m, speed_m_s = self.winches.length_m, self._gear_speed_m_s()
        if self.stage.by_winches or self.stage.phase is Phase.ON_DECK or dt > _LONGEST_STEP_S or not warp_m:
            self._learned, self.fusion, self._just_shot = self.learned(), None, True
            return
        port_deg, starboard_deg = map(
            self.inputs.get, (Quantity.WING_ANGLE_PORT_DEG, Quantity.WING_ANGLE_STARBOARD_DEG)
        )
        if port_deg is not None and starboard_deg is not None:
            self._wings_deg = port_deg, starboard_deg
        towing = Towing(speed_m_s, max(warp_m, 10.0), self.winches.payout_m_s, *self._wings_deg)
        if self.fusion is None:
            if self.rig and self.motion.source and speed_m_s > TOWING_M_S:
                self.fusion = Fusion(self.rig, self._learned, t, towing, self._just_shot)
            return
        if self.cells.port.alarmed:
            self.fusion.end_lesson()
        if self.winches.jumped_t == t:
            # Nobody knows whether the old number or the new one is the truth.
            gear = self.fusion.filter
            gear.doubt_depth(0.0, gear.settled(towing).net_depth_m - gear.settled(gear.towing).net_depth_m)
        guesswork = {"water": 1.0, "ground": 4.0, None: 50.0}[self.motion.source] + 30 * (not self.winches.heard)
        self.fusion.advance(t, towing, guesswork + 200 * self.motion.trail_rad**2 + 100 * abs(towing.payout_m_s))
        # A running winch adds the friction of its sheaves to what the cells read.
        readable = self.motion.source and not self.winches.running
        self.fusion.tension.hear(self.fusion.filter, self.cells.mean_n if readable else None, dt)
        if trusted := self._trusted_gear():
            self.sonde.drift(trusted.net_sink_m_s, dt)

    def _hear_sonde(self, t: float, reading: Reading) -> None:
        if reading.value is None:
            return
        warp_m, fusion = self.winches.length_m, self.fusion
        seabed_m = self.seabed.deepest_m(t, self.motion.run_m - (warp_m or 2000.0) - 200)
        bridle_m = self.rig.bridle.length_m if self.rig else 100.0
        # Just after the start, the net is over ground that the ship has not sounded, which may be deeper.
        unsounded_m = max((warp_m or 0.0) - self.motion.run_m, 0.0)
        bounds = [1.05 * seabed_m + 15 + 0.15 * unsounded_m] if seabed_m else []
        bounds += [warp_m + bridle_m] if warp_m is not None and self.winches.heard else []
        expected = Expectation(min(bounds, default=None))
        if gear := self._trusted_gear():
            depth_m, variance, _ = gear.delayed_depth()
            sigma_m = clamp(sqrt(abs(variance)), 0.0, _VAGUEST_EXPECTATION_M)
            expected = Expectation(expected.deepest_m, depth_m - self._sonde_to_centre_m, sigma_m)
        if self.sonde.hear(self.sonde_t, reading, expected) and fusion:
            fusion.hear_depth(reading.value + self._sonde_to_centre_m, self.sonde.habits.noise_m, self.sonde.took_over)

    def _net_depth(self) -> NetDepth | None:
        t = self.sonde_t
        track, fusion, unbelieved_s = self.sonde.track, self.fusion, self.sonde.unbelieved_s(t)
        if track is None or unbelieved_s is None:
            return None
        heard, trusted = self.sonde.trouble(t) is None, self._trusted_gear() is not None
        coasting_m = track.sigma_at(t)
        fresh = Z_95 * coasting_m < _WIDEST_COAST_M or unbelieved_s <= self.sonde.habits.period_s
        if heard and fresh and not trusted:
            delay_s, delay_sigma_s = self._sonde_delay_s()
            sigma_m = hypot(coasting_m, self._mouth_sigma_m(), track.sink_m_s * delay_sigma_s)
            depth_m = track.depth_at(t) + track.sink_m_s * delay_s + self._sonde_to_centre_m
            return NetDepth(max(depth_m, 0.0), sigma_m, track.sink_m_s, "sonde")
        if fusion is None or fusion.fixed_t is None or self.stage.phase not in _STEADY:
            return None
        if (self.stage.warp_typed and not trusted) or (not heard and unbelieved_s > self._settings.without_sonde_s):
            return None
        gear = fusion.filter
        sigma_m = hypot(gear.sigma_m, self._mouth_sigma_m(), gear.net_sink_m_s * _TIMING_SIGMA_S)
        return NetDepth(max(gear.depth_m, 0.0), sigma_m, gear.net_sink_m_s, "sonde" if heard else "model")

    def _is_movement_explained(self) -> bool:
        """By a trusted model; or, as when a snag lets go, the net is only sinking back to where this warp hangs it."""
        fusion, track, rig = self.fusion, self.sonde.track, self.rig
        if fusion is None or track is None or rig is None:
            return False
        if fusion.trusted and fusion.calm:
            return True
        if self.stage.phase is not Phase.TOWING or track.sink_m_s < 0.1:
            return False
        towing = fusion.filter.towing
        angle_deg = min(towing.port_deg, towing.starboard_deg, 0.0)
        return track.depth_m < steady_state(rig, towing.speed_m_s, towing.warp_m, angle_deg).net_depth_m

    def _trusted_gear(self) -> GearFilter | None:
        fusion = self.fusion
        return fusion.filter if fusion and fusion.trusted and self.stage.phase in _STEADY else None

    def _sonde_delay_s(self) -> tuple[float, float]:
        """As far as it is known, and its standard deviation. An unknown delay is not guessed at."""
        filed_s = self.rig.net.sonde_delay_s if self.rig else None
        known_s = self._learned.sonde_delay_s if self._learned else filed_s
        return (0.0, 16.0) if known_s is None else (known_s, 3 + known_s / 3)

    def _mouth_sigma_m(self) -> float:
        """The sonde is not at the centre, and the mouth opens and closes with speed and catch."""
        doubt = 0.005
        if not self.mouth_measured and (gear := self._trusted_gear()):
            doubt += 0.2 * abs(self.motion.usual_m_s / gear.model.reference_m_s - 1) + 0.1 * abs(gear.catch)
        elif not self.mouth_measured:
            doubt += 0.05
        return abs(self._sonde_to_centre_m) * doubt

    def _place_net(self, t: float) -> None:
        net, warp_m = self.net, self.winches.length_m
        if self.fusion and self.fusion.fits:
            self.layback_m = self.fusion.filter.balance.layback_m
        elif net and warp_m and warp_m > net.depth_m and self.stage.phase is not Phase.ON_DECK:
            self.layback_m = sqrt(warp_m**2 - net.depth_m**2) + (self.rig.bridle.length_m if self.rig else 0.0)
        else:
            self.layback_m = None
        self.seabed_at_net_m = None
        self.clearance_m = self._measured_clearance_m() if net or self.stage.phase is Phase.TOWING else None
        if net and self.layback_m:
            self.seabed_at_net_m = self.seabed.sounded_at(t, self.motion.run_m - self.layback_m)
        if net and self.clearance_m is None and self.seabed_at_net_m and self.rig:
            self.clearance_m = self.seabed_at_net_m - net.depth_m - self.mouth_height_m / 2

    def _measured_clearance_m(self) -> float | None:
        """By a sensor on the net. One that has no echo sends zero for the opening as well as for the height."""
        footrope_m = self.inputs.get(Quantity.FOOTROPE_TO_SEABED_M)
        if footrope_m or (footrope_m == 0 and self.inputs.get(Quantity.NET_OPENING_M) != 0):
            return footrope_m
        headrope_m = self.inputs.get(Quantity.HEADROPE_TO_SEABED_M)
        return headrope_m - self.mouth_height_m if headrope_m and self.rig else None
