"""Puts the believed readings together into one `Estimate` of the ship, the gear, the seabed and the fish.

Each tick goes one way: the ship's motion, the winches and the load cells; the gear filter, moved on by those and
corrected by the sonde; the net's depth, from the filter where it is trusted and else from the sonde's own track; the
phase of the tow; and last the net's place against the seabed and the schools.
"""

from math import hypot, sqrt

from trawlwing.control.estimation.estimate import STEADY, TOWING_M_S, Z_95, DriveReport, Estimate, Net
from trawlwing.control.estimation.fusion import Fit, Fusion
from trawlwing.control.estimation.gear import Gear, Towing
from trawlwing.control.estimation.gear_filter import GearFilter
from trawlwing.control.estimation.ground import GroundTracker
from trawlwing.control.estimation.learned import Learned
from trawlwing.control.estimation.motion import Motion, Ship
from trawlwing.control.estimation.net_position import NetPosition
from trawlwing.control.estimation.phase import PhaseTracker
from trawlwing.control.estimation.schools import Schools
from trawlwing.control.estimation.warp_damage import Loads, WarpDamage
from trawlwing.control.estimation.winches import Warps, Winches
from trawlwing.control.health.instruments import Believed, Sonde
from trawlwing.control.health.status import WITHHELD
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.readings import DriveFault, DriveState, Quantity
from trawlwing.control.rig import Rig
from trawlwing.control.rig_estimates import USUAL_SPEED_KN
from trawlwing.control.settings import ControlSettings
from trawlwing.control.signals import blend
from trawlwing.control.state import Phase
from trawlwing.units import KNOT_M_S

_LONGEST_STEP_S = 30.0  # after a longer gap between ticks, the gear model starts afresh
_LONGEST_RUN_STEP_S = 600.0
_STALE_DEPTH_S = 15.0
_SHORTEST_WARP_M = 10.0
_SINKING_BACK_M_S = 0.1
_TAUT_LAGS, _TAUT_S = 3.0, 10.0
_TOW_SPEED_S = 900.0
_KEPT_ASTERN_M, _USUAL_LAYBACK_M = 100.0, 1000.0  # of the net, for schools

# By how much the process noise grows when an input has had to be assumed, in a turn, and while the winch runs.
_SPEED_GUESSWORK = {"water": 1.0, "ground": 4.0, None: 50.0}
_NO_WARP_GUESSWORK, _TURN_GUESSWORK, _WINCH_GUESSWORK = 30.0, 200.0, 10.0

# What goes into the depth's interval besides the filter's own variance.
_WIDEST_COAST_M = 12.0  # 95 % half-width past which a depth carried on from the last reading is unknown
_TIMING_SIGMA_S = 4.0  # the filter is surer of the sonde's delay than the bench bears out
_UNKNOWN_DELAY_SIGMA_S, _KNOWN_DELAY_SIGMA_S, _KNOWN_DELAY_SHARE = 16.0, 3.0, 1 / 3
# The sonde is not at the centre, and the mouth opens and closes. These are shares of the distance between the two.
_MOUTH_MEASURED, _MOUTH_UNKNOWN, _MOUTH_PER_SPEED, _MOUTH_PER_CATCH = 0.005, 0.05, 0.2, 0.1
_LIKELY_OPENING, _OPENING_S = (0.4, 1.6), 20.0  # of the rig file's

_WING_ANGLES = Quantity.WING_ANGLE_PORT_DEG, Quantity.WING_ANGLE_STARBOARD_DEG
_DRIVE_STATES = {float(state): state for state in DriveState}
_ALL_FAULTS = sum(DriveFault)
_DRIVE_FAULTS = [DriveFault(bits) for bits in range(_ALL_FAULTS + 1)]
_EVERY_SAMPLE = frozenset(
    (
        Quantity.SEABED_DEPTH_M,
        Quantity.SCHOOL_DEPTH_M,
        Quantity.SONDE_DEPTH_M,
        Quantity.WING_DRIVE_STATE,
        Quantity.WING_DRIVE_FAULTS,
    )
)


class Estimator:
    def __init__(self, rig: Rig | None, settings: ControlSettings, learned: Learned | None) -> None:
        self._rig, self._settings, self._learned = rig, settings, learned
        self._motion, self._winches, self._damage = Motion(), Winches(), WarpDamage()
        self._phases, self._ground, self._schools = PhaseTracker(), GroundTracker(), Schools()
        self._position = NetPosition()
        self._fusion: Fusion | None = None
        self._last: Estimate | None = None
        self._mouth_m, self._mouth_measured = rig.net.mouth_height_m if rig else 0.0, False
        self._wings_deg = 0.0, 0.0
        self._just_shot = False
        self._usual_m_s = 0.0  # the usual speed of the last tow
        self._unshot: tuple[Learned | None, Gear] | None = None

    def learned(self) -> Learned | None:
        return (self._fusion and self._fusion.learned()) or self._learned

    def release_seabed(self, estimate: Estimate) -> None:
        """The skipper takes the ground beyond the last good sounding upon themselves."""
        self._ground.forget_seen()
        fault = estimate.faults.get(Quantity.SEABED_DEPTH_M)
        if fault and fault.status not in WITHHELD:  # there is no new sounding to go by
            self._ground.seabed.forget()

    def update(self, believed: Believed, advised_m: float | None = None) -> Estimate:
        """`advised_m` is the warp length that the skipper has been told to run to."""
        t, rig, phases = believed.t, self._rig, self._phases
        last = self._last or Estimate(t, rig)
        dt = t - last.t
        towing_n = last.loads.mean_n if last.phase is Phase.TOWING else None
        ship = self._motion.update(believed, min(dt, _LONGEST_RUN_STEP_S), last.layback_m, towing_n)
        warps = self._winches.update(believed)
        towed_m_s = _towed_m_s(last, ship, warps) if last.phase is Phase.TOWING and ship.speed_source else None
        loads = self._damage.update(believed, dt, last.phase, warps.length_m or 0.0, towed_m_s)
        self._measure_mouth(believed, dt)
        self._advance_gear(believed, dt, ship, warps, loads)
        drive = self._take_news(believed, ship)

        gear, fit = (self._fusion.gear(), self._fusion.fit()) if self._fusion else (None, Fit())
        net, fix = self._net(believed.sonde, ship, gear, fit), believed.sonde.fix
        if net and fix:
            explained = not phases.warp_typed and gear and self._explains(gear, fit, fix.depth_m, fix.sink_m_s)
            phases.update(t, warps, fix.depth_m, 0.0 if explained else fix.sink_m_s, advised_m)
        else:
            phases.update(t, warps, None, 0.0, advised_m)

        layback_m = gear.layback_m if gear and fit.fits else self._straight_layback_m(net, warps)
        self._schools.forget(t, ship.run_m - (layback_m or _USUAL_LAYBACK_M) - _KEPT_ASTERN_M)
        if phases.phase is Phase.ON_DECK:
            self._position.forget()
            self._ground.forget_seen()
            if Quantity.SEABED_DEPTH_M not in believed.values:
                self._ground.seabed.forget()
        place_m, towing = ship.run_m - layback_m if layback_m else None, phases.phase is Phase.TOWING
        self._last = Estimate(
            t,
            rig,
            believed.values,
            believed.faults,
            believed.sonde,
            drive,
            ship,
            warps,
            loads,
            phases.phase,
            phases.warp_typed,
            net,
            self._mouth_m,
            self._sonde_to_centre_m,
            layback_m,
            self._position.update(believed, ship, layback_m) if net and layback_m else None,
            gear,
            None if gear else self._unshot_gear(),
            fit,
            self._ground.update(believed, net, place_m, self._mouth_m, gear.delay_s if gear else 0.0, towing),
            self._schools.confirmed(),
        )
        return self._last

    @property
    def _sonde_to_centre_m(self) -> float:
        rig = self._rig
        return rig.sonde_to_centre_m * self._mouth_m / rig.net.mouth_height_m if rig else 0.0

    def _unshot_gear(self) -> Gear | None:
        rig, learned = self._rig, self._learned
        if rig and (self._unshot is None or self._unshot[0] is not learned):
            speed_m_s = (
                learned.reference_speed_m_s if learned else (rig.net.rated_speed_kn or USUAL_SPEED_KN) * KNOT_M_S
            )
            towing = Towing(self._usual_m_s or speed_m_s, _USUAL_LAYBACK_M, 0.0, 0.0, 0.0)
            self._unshot = learned, GearFilter(rig, learned, 0.0, towing, 0.0).frozen()
        return self._unshot[1] if self._unshot else None

    def _measure_mouth(self, believed: Believed, dt: float) -> None:
        opening_m, (least, most) = believed.values.get(Quantity.NET_OPENING_M, 0.0), _LIKELY_OPENING
        self._mouth_measured = self._rig is not None and least < opening_m / self._rig.net.mouth_height_m < most
        if self._mouth_measured:
            self._mouth_m += blend(dt, _OPENING_S) * (opening_m - self._mouth_m)

    def _advance_gear(self, believed: Believed, dt: float, ship: Ship, warps: Warps, loads: Loads) -> None:
        t, phases = believed.t, self._phases
        if phases.by_winches or phases.phase is Phase.ON_DECK or dt > _LONGEST_STEP_S or not warps.length_m:
            self._learned, self._fusion, self._just_shot = self.learned(), None, True
            return
        if believed.sonde.disproved_s or ship.speed_jumped:
            self._fusion, self._just_shot = None, True  # it has learned from a lie, or is about to
        port_deg, starboard_deg = map(believed.values.get, _WING_ANGLES)
        if port_deg is not None and starboard_deg is not None:
            self._wings_deg = port_deg, starboard_deg
        towing = Towing(ship.gear_m_s, max(warps.length_m, _SHORTEST_WARP_M), warps.payout_m_s, *self._wings_deg)
        if self._fusion is None:
            if self._rig and ship.speed_source and towing.speed_m_s > TOWING_M_S:
                self._fusion = Fusion(self._rig, self._learned, t, towing, self._just_shot)
            return
        if phases.phase is Phase.TOWING and not warps.running:
            self._usual_m_s += (
                blend(dt, _TOW_SPEED_S) * (ship.usual_m_s - self._usual_m_s) if self._usual_m_s else ship.usual_m_s
            )
        if loads.damage:
            self._fusion.end_learning()
        if warps.jumped_t == t:
            self._fusion.allow_for_new_length(towing)
        guesswork = _SPEED_GUESSWORK[ship.speed_source] + _NO_WARP_GUESSWORK * (not warps.heard)
        guesswork += _TURN_GUESSWORK * ship.trail_rad**2 + _WINCH_GUESSWORK * abs(towing.payout_m_s)
        self._fusion.advance(t, towing, guesswork, loads.mean_n if ship.speed_source else None)

    def _take_news(self, believed: Believed, ship: Ship) -> DriveReport | None:
        """Of these, every sample counts, and not only the last of the tick."""
        t, seabed = believed.t, self._ground.seabed
        state = believed.values.get(Quantity.WING_DRIVE_STATE)
        faults = _bits(believed.values.get(Quantity.WING_DRIVE_FAULTS))
        self._schools.follow_heading(ship.run_m, ship.heading_deg)
        for reading in [reading for reading in believed.news if reading.quantity in _EVERY_SAMPLE]:
            quantity, value = reading.quantity, reading.value or 0.0
            if quantity is Quantity.SEABED_DEPTH_M:
                seabed.hear(t, ship.run_m, value)
            elif quantity is Quantity.SCHOOL_DEPTH_M:
                self._schools.hear(t, ship.run_m, reading)
            elif quantity is Quantity.WING_DRIVE_FAULTS:
                faults |= _bits(value)
            elif quantity is Quantity.WING_DRIVE_STATE:
                state = None if state is None else max(state, value)
            elif self._fusion and t - reading.t < _STALE_DEPTH_S:
                jumped = quantity in believed.jumped
                self._fusion.hear_depth(value + self._sonde_to_centre_m, believed.sonde.noise_m, jumped)
        if believed.scaled_seabed_m is not None:
            seabed.hear_doubted(t, ship.run_m, believed.scaled_seabed_m)
        if state is None:
            return None
        doubted = not believed.doubted.isdisjoint(_WING_ANGLES)
        return DriveReport(_DRIVE_STATES.get(state, DriveState.FAULT), _DRIVE_FAULTS[faults], doubted)

    def _net(self, sonde: Sonde, ship: Ship, gear: Gear | None, fit: Fit) -> Net | None:
        fix, phases = sonde.fix, self._phases
        if fix is None:
            return None
        trusted = fit.trusted and phases.phase in STEADY
        mouth_share = _MOUTH_MEASURED
        if not self._mouth_measured and gear and trusted:
            speed_change = abs(ship.usual_m_s / gear.model.reference_m_s - 1)
            mouth_share += _MOUTH_PER_SPEED * speed_change + _MOUTH_PER_CATCH * abs(gear.catch)
        elif not self._mouth_measured:
            mouth_share += _MOUTH_UNKNOWN
        mouth_sigma_m = mouth_share * abs(self._sonde_to_centre_m)
        coasts = not sonde.opposed and (Z_95 * fix.sigma_m < _WIDEST_COAST_M or fix.age_s <= sonde.period_s)
        if sonde.good and coasts and not trusted:
            delay_s, delay_sigma_s = self._sonde_delay_s()
            depth_m = fix.depth_m + fix.sink_m_s * delay_s + self._sonde_to_centre_m
            sigma_m = hypot(fix.sigma_m, mouth_sigma_m, fix.sink_m_s * delay_sigma_s)
            return Net(max(depth_m, 0.0), sigma_m, fix.sink_m_s, "sonde")
        if gear is None or not fit.fixed or phases.phase not in STEADY or (phases.warp_typed and not trusted):
            return None
        if not sonde.good and fix.age_s > self._settings.without_sonde_s:
            return None
        sigma_m = hypot(gear.sigma_m, mouth_sigma_m, gear.sink_m_s * _TIMING_SIGMA_S)
        return Net(max(gear.depth_m, 0.0), sigma_m, gear.sink_m_s, "sonde" if sonde.good else "model")

    def _sonde_delay_s(self) -> tuple[float, float]:
        """As far as it is known, and its standard deviation. An unknown delay is not guessed at."""
        filed_s = self._rig.net.sonde_delay_s if self._rig else None
        known_s = self._learned.sonde_delay_s if self._learned else filed_s
        if known_s is None:
            return 0.0, _UNKNOWN_DELAY_SIGMA_S
        return known_s, _KNOWN_DELAY_SIGMA_S + _KNOWN_DELAY_SHARE * known_s

    def _explains(self, gear: Gear, fit: Fit, depth_m: float, sink_m_s: float) -> bool:
        """The net's movement: by a trusted model; or, as when a snag lets go, it is only sinking back to its place."""
        if fit.trusted and fit.calm:
            return True
        if self._phases.phase is not Phase.TOWING or sink_m_s < _SINKING_BACK_M_S:
            return False
        towing = gear.towing
        angle_deg = min(towing.port_deg, towing.starboard_deg, 0.0)
        return depth_m < steady_state(gear.model.rig, towing.speed_m_s, towing.warp_m, angle_deg).net_depth_m

    def _straight_layback_m(self, net: Net | None, warps: Warps) -> float | None:
        if net is None or not warps.length_m or warps.length_m <= net.depth_m or self._phases.phase is Phase.ON_DECK:
            return None
        return sqrt(warps.length_m**2 - net.depth_m**2) + (self._rig.bridle.length_m if self._rig else 0.0)


def _towed_m_s(last: Estimate, ship: Ship, warps: Warps) -> float:
    """The speed that explains the tension. After a haul the warps stay stretched, and taut, for a while."""
    speed_m_s, gear = ship.gear_m_s - warps.payout_m_s, last.gear
    if gear and last.t - warps.moved_t < _TAUT_LAGS * gear.stretch_s + _TAUT_S:
        return max(speed_m_s, gear.pull_m_s)
    return speed_m_s


def _bits(faults: float | None) -> int:
    return int(faults or 0) & _ALL_FAULTS
