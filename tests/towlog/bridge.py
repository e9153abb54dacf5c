"""Two ways to fill a log: with made-up states, whose totals are known, and with the real core on the simulator."""

import sqlite3
import time
from contextlib import closing
from types import SimpleNamespace

from trawlwing.control.orders import Answer
from trawlwing.control.state import Phase, State
from trawlwing.core import Core, Setup, Tick
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.monitors.report import Report
from trawlwing.simulator.scenario import load_scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.towlog.config import LogConfig
from trawlwing.towlog.database import FILE_NAME
from trawlwing.towlog.logbook import Logbook
from trawlwing.towlog.writer import LogWriter

NOON_S = 1_780_315_200.0  # 2026-06-01 12:00 UTC
TOWING = {"phase": Phase.TOWING, "net_depth_m": 100.0, "net_depth_source": "sonde", "speed_m_s": 2.0}
ON_DECK = {"phase": Phase.ON_DECK}
ALL = {"first_tick": 0, "last_tick": 10**9}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def sql(folder, statement, *values):
    with closing(sqlite3.connect(folder / FILE_NAME, timeout=60)) as db, db:
        return db.execute(statement, values).fetchall()


class Bridge:
    """One run of a daemon, with the PC's clock in the test's hands."""

    def __init__(self, folder, utc_s=NOON_S, setup=None, vessel=None, **config):
        self.t, self.utc_s, self.book = 0.0, utc_s, Logbook(folder)
        self.log = LogWriter(folder, LogConfig(**config), setup or Setup(), vessel, lambda: self.utc_s)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.log.close(120)

    def tick(self, lines=None, orders=(), answer=None, report=None, command=None, step_s=1.0, **state):
        self.t += step_s
        self.utc_s += step_s
        lines = [f"$IIXXX,{self.t:.0f}".encode()] if lines is None else lines
        answers = (answer or Answer(True),) * len(orders)
        tick = Tick(state=State(self.t, **state), report=report or Report(), command=command, answers=answers)
        self.log.record(self.t, [RawLine(self.t - 0.1, "net", line) for line in lines], orders, [], tick)

    def run(self, seconds, **each):
        for second in range(1, seconds + 1):
            self.tick(**each)
            if second % 500 == 0:
                self.settle()
        return self

    def settle(self):
        until(lambda: not self.log.waiting_bytes)
        return self.book

    def whole_tow(self, seconds=100, **state):
        return self.run(seconds, **TOWING | state).run(61, **ON_DECK).settle()


def simulate(folder, scenario, seconds, orders=None, meddle=None, vessel=None, utc_s=NOON_S, learned=None):
    """Closed loop. Ticks are uneven, as the daemon's are; `orders` maps a second to one."""
    boat, commands = Trawler(load_scenario(scenario) if isinstance(scenario, str) else scenario), []
    setup = Setup(rig=boat.scenario.rig, vessel=boat.vessel, links=boat.links, learned=learned)
    core = Core(setup)
    with LogWriter(folder, LogConfig(), setup, vessel, lambda: utc_s + boat.t) as log:
        for second in range(seconds):
            lines, t = boat.step(), boat.t + second % 7 / 300
            given = [*boat.orders, *([orders[second]] if second in (orders or {}) else [])]
            conditions = (meddle and meddle(second, boat)) or []
            tick = core.tick(t, lines, given, conditions)
            log.record(t, lines, [(order, "web 127.0.0.1") for order in given], conditions, tick)
            if tick.command:
                boat.hear(command_sentence(tick.command))
                commands.append(tick.command)
            until(lambda: log.waiting_bytes < 2e6)
        until(lambda: not log.waiting_bytes)
    return SimpleNamespace(commands=commands, learned=core.learned())
