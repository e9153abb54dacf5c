"""Where the control loop, or a replay, meets the display and MQTT. Nothing that reads from here can hold it up."""

import asyncio
import math
from collections import deque
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from trawlwing.control.alerts import Condition
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer, Mode, ModeOrder, Order
from trawlwing.control.rig import Rig
from trawlwing.drivers.echo.ping import Ping

if TYPE_CHECKING:
    from trawlwing.control.guidance.what_if import Trial
    from trawlwing.towlog.writer import LogWriter

Json = dict[str, Any]

TREND_S = 7200
TREND_COLUMNS = (
    "t",
    "net_depth_m",
    "sonde_depth_m",
    "target_depth_m",
    "school_depth_m",
    "seabed_depth_m",
    "seabed_at_net_m",
    "speed_m_s",
    "warp_length_port_m",
    "warp_length_starboard_m",
    "warp_tension_port_n",
    "warp_tension_starboard_n",
    "wing_port_deg",
    "wing_starboard_deg",
)
_COLUMNS_KEPT = 1800
_MOST_LEVELS = 400
_MOST_WAITING_ORDERS = 32
STOPPING = Answer(False, Message("daemon.stopping"))


class EchoColumn(NamedTuple):
    """One ping, thinned for the screen. Each byte of `levels` is Sv in half decibels above -127.5 dB; 0 is nothing."""

    number: int
    t: float
    run_m: float
    top_m: float
    step_m: float
    levels: bytes


class Request(NamedTuple):
    order: Order
    origin: str
    answer: asyncio.Future[Answer]


@dataclass(kw_only=True, eq=False)
class Hub:
    """Use it from the event loop's thread only."""

    name: str
    rig: Rig | None = None
    rigs: dict[str, Rig] = field(default_factory=dict)  # by file name, on a boat that lists them
    rig_file: str | None = None  # which of those is in use
    choose_rig: Callable[[str, bool, str], Awaitable[Answer]] | None = None  # file name, "it is on deck", origin
    ship_length_m: float | None = None
    log: "LogWriter | None" = None  # to start and end tows by hand
    data_dir: Path | None = None  # of the logbook; None when nothing is stored
    replaying: bool = False  # a replay takes no orders
    clock_speed: float = 1.0  # seconds of `t` to a real second
    simulator: tuple[str, int] | None = None  # its control port, on the bench
    link_health: Callable[[], list[Json]] = list
    try_out: "Callable[[float | None, float | None, float | None], Trial | None] | None" = None  # as the core's

    snapshot: Json | None = field(default=None, init=False)
    closed: bool = field(default=False, init=False)  # the loop has ended
    faults: dict[str, Condition] = field(default_factory=dict, init=False)
    order_waiting: asyncio.Event = field(default_factory=asyncio.Event, init=False)

    def __post_init__(self) -> None:
        self._watchers: set[asyncio.Event] = set()
        self._trends: deque[tuple[Any, ...]] = deque(maxlen=TREND_S)
        self._columns: deque[EchoColumn] = deque(maxlen=_COLUMNS_KEPT)
        self._pings = 0
        self._requests: list[Request] = []

    async def snapshots(self) -> AsyncGenerator[Json, None]:
        """The newest snapshot, then each newer one. A slow reader skips those that it missed."""
        with self._watching() as changed:
            while True:
                changed.clear()
                if self.snapshot is not None:
                    yield self.snapshot
                await changed.wait()

    def trends(self, after_t: float = float("-inf")) -> list[tuple[Any, ...]]:
        """Rows of TREND_COLUMNS, a second apart, oldest first."""
        return list(takewhile(lambda row: row[0] > after_t, reversed(self._trends)))[::-1]

    def echo_columns(self, after_number: int = 0) -> list[EchoColumn]:
        return list(takewhile(lambda column: column.number > after_number, reversed(self._columns)))[::-1]

    async def submit(self, order: Order, origin: str) -> Answer:
        """Has the loop tick at once, and gives the core's answer. `origin` is logged with the order."""
        if self.replaying:
            return Answer(False, Message("daemon.replaying"))
        if self.closed:
            return STOPPING
        standby = isinstance(order, ModeOrder) and order.mode is Mode.STANDBY
        if len(self._requests) >= _MOST_WAITING_ORDERS and not standby:
            return Answer(False, Message("daemon.too_many_orders"))
        request = Request(order, origin, asyncio.get_running_loop().create_future())
        self._requests.append(request)
        self.order_waiting.set()
        # A client that hangs up has still given its order.
        return await asyncio.shield(request.answer)

    def take_requests(self) -> list[Request]:
        requests, self._requests = self._requests, []
        self.order_waiting.clear()
        return requests

    def refuse_orders(self) -> None:
        """For when the loop has ended, so that nobody waits for a tick."""
        self.closed = True
        for request in self.take_requests():
            request.answer.set_result(STOPPING)

    def publish(self, snapshot: Json) -> None:
        self.snapshot = snapshot
        if not self._trends or int(snapshot["t"]) > int(self._trends[-1][0]):
            self._trends.append(tuple(snapshot[name] for name in TREND_COLUMNS))
        for changed in self._watchers:
            changed.set()

    def change_rig(self, file_name: str) -> None:
        """The new core counts its distance from nothing, so the echogram so far has no place on its track."""
        self.rig, self.rig_file = self.rigs[file_name], file_name
        self._columns.clear()

    def add_ping(self, ping: Ping) -> None:
        """Neighbouring samples are merged by their strongest, so that a thin school stays in the picture."""
        merged = max(1, math.ceil(len(ping.sv_db) / _MOST_LEVELS))
        sv_db = np.fmax.reduceat(ping.sv_db, np.arange(0, len(ping.sv_db), merged))
        levels = np.clip(np.nan_to_num(2 * sv_db + 255).round(), 0, 255).astype(np.uint8)
        self.add_echo_column(
            ping.t, ping.top_m + (merged - 1) / 2 * ping.step_m, merged * ping.step_m, levels.tobytes()
        )

    def add_echo_column(self, t: float, top_m: float, step_m: float, levels: bytes) -> None:
        self._pings += 1
        run_m = self.snapshot["run_m"] if self.snapshot else 0.0
        self._columns.append(EchoColumn(self._pings, t, run_m, top_m, step_m, levels))

    @contextmanager
    def _watching(self) -> Iterator[asyncio.Event]:
        changed = asyncio.Event()
        self._watchers.add(changed)
        try:
            yield changed
        finally:
            self._watchers.discard(changed)
