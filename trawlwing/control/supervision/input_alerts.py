"""Inputs that were there and have been lost, or are no longer believed."""

from collections.abc import Callable, Set
from typing import NamedTuple

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.estimation.estimator import Estimator
from trawlwing.control.estimation.signals import Latch
from trawlwing.control.messages import Message
from trawlwing.control.readings import Quantity
from trawlwing.control.settings import ControlSettings
from trawlwing.control.state import Phase


class _Watched(NamedTuple):
    id: str
    quantities: tuple[Quantity, ...]
    priority: Priority
    complaint: Callable[[], Message | None]
    latch: Latch


class InputAlerts:
    def __init__(self, estimator: Estimator, settings: ControlSettings) -> None:
        self._estimator, self._settings = estimator, settings
        self._flying = False
        warps = Quantity.WARP_LENGTH_PORT_M, Quantity.WARP_LENGTH_STARBOARD_M
        cells = Quantity.WARP_TENSION_PORT_N, Quantity.WARP_TENSION_STARBOARD_N
        speeds = Quantity.SPEED_THROUGH_WATER_M_S, Quantity.SPEED_OVER_GROUND_M_S
        position, heading = (Quantity.LATITUDE_DEG, Quantity.LONGITUDE_DEG), (Quantity.HEADING_DEG,)
        seabed = (Quantity.SEABED_DEPTH_M,)
        self._watched = (
            _Watched("sonde", (Quantity.SONDE_DEPTH_M,), Priority.WARNING, self._sonde, Latch(0, 5)),
            _Watched("speed", speeds, Priority.WARNING, self._speed, Latch(3, 10)),
            _Watched("warp_length", warps, Priority.WARNING, lambda: self._warps(warps), Latch(3, 10)),
            _Watched("warp_typed", (), Priority.CAUTION, self._typed, Latch(0, 0)),
            _Watched("load_cells", cells, Priority.CAUTION, lambda: self._cells(cells), Latch(14, 10)),
            _Watched("bottom_lost", seabed, Priority.WARNING, lambda: self._lost("bottom", seabed), Latch(20, 10)),
            _Watched("position", position, Priority.CAUTION, lambda: self._lost("position", position), Latch(5, 10)),
            _Watched("heading", heading, Priority.CAUTION, lambda: self._lost("heading", heading), Latch(5, 10)),
            _Watched("model", (), Priority.CAUTION, self._model, Latch(20, 60)),
        )
        self._standing: dict[str, Message] = {}

    def update(self, t: float, flying: bool, explained: Set[Quantity]) -> list[Condition]:
        """`explained` are the quantities whose loss already has an alert, such as that of their link."""
        self._flying = flying
        on_deck = self._estimator.stage.phase is Phase.ON_DECK
        conditions = []
        for watched in self._watched:
            complaint = None if on_deck else watched.complaint()
            if complaint and explained and not explained.isdisjoint(watched.quantities):
                complaint = None
            if complaint:
                self._standing[watched.id] = complaint
            if watched.latch.update(t, complaint is not None):
                conditions.append(Condition(watched.id, watched.priority, self._standing[watched.id]))
        if self._nears_unsounded_ground() and all(condition.id != "bottom_lost" for condition in conditions):
            # The warning that stood goes on under these words. After a link's alert, it is a caution.
            conditions.append(Condition("bottom_lost", Priority.CAUTION, Message("alert.unsounded")))
        return conditions

    def _nears_unsounded_ground(self) -> bool:
        estimator = self._estimator
        if estimator.layback_m is None or estimator.inputs.get(Quantity.SEABED_DEPTH_M) is None:
            return False
        return estimator.motion.run_m - estimator.layback_m < estimator.seabed.gap_ends_m

    def _lost(self, name: str, quantities: tuple[Quantity, ...]) -> Message | None:
        inputs = self._estimator.inputs
        for quantity in quantities:
            if inputs.get(quantity) is None and inputs.age_s(quantity) is not None:
                return Message(f"alert.lost.{name}")
        return None

    def _sonde(self) -> Message | None:
        estimator = self._estimator
        trouble = estimator.sonde.trouble(estimator.sonde_t)
        if trouble is None:
            return None
        cause = {"cause_key": f"alert.sonde.{trouble}"}
        if not self._flying:
            return Message("alert.sonde", cause)
        left_s = self._settings.without_sonde_s - (estimator.sonde.unbelieved_s(estimator.sonde_t) or 0.0)
        return Message("alert.sonde.on_model", {**cause, "left_s": 30 * max(round(left_s / 30), 0)})

    def _speed(self) -> Message | None:
        motion = self._estimator.motion
        if motion.source is None:
            speeds = Quantity.SPEED_THROUGH_WATER_M_S, Quantity.SPEED_OVER_GROUND_M_S
            heard = any(self._estimator.inputs.age_s(speed) is not None for speed in speeds)
            return Message("alert.lost.speed") if heard else None
        if motion.log_disbelieved:
            return Message("alert.speed_log_wrong")
        return self._lost("speed_log", (Quantity.SPEED_THROUGH_WATER_M_S,))

    def _warps(self, quantities: tuple[Quantity, ...]) -> Message | None:
        reset = self._estimator.winches.counter_reset
        return Message("alert.counter_reset") if reset else self._lost("warp_length", quantities)

    def _cells(self, quantities: tuple[Quantity, ...]) -> Message | None:
        cells = self._estimator.cells
        if self._estimator.stage.phase is not Phase.UNKNOWN and (cells.port.reads_zero or cells.starboard.reads_zero):
            return Message("alert.load_cell_zero")
        return self._lost("tension", quantities)

    def _typed(self) -> Message | None:
        return Message("alert.warp_typed") if self._estimator.stage.warp_typed else None

    def _model(self) -> Message | None:
        estimator = self._estimator
        explained = estimator.stage.warp_typed or estimator.stage.phase is not Phase.TOWING
        unfit = estimator.fusion is not None and (not estimator.fusion.fits or estimator.fusion.far_out)
        return Message("alert.model") if unfit and not explained else None
