"""The core in closed loop with the simulator."""

import numpy as np

from tests.control.rigs import RIG
from trawlwing.control.orders import parse_order
from trawlwing.core import Core, Setup
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.simulator.scenario import Scenario
from trawlwing.simulator.trawler import Trawler


class Voyage:
    def __init__(self, rig=RIG, learned=None, control=(), known="the same", **tables):
        unused = {name: {"fitted": False} for name in ("motion", "wind", "engine")}
        tables["devices"] = unused | tables.get("devices", {})
        self.boat = Trawler(Scenario.model_validate({"rig": rig, "start": {"warp_m": 300}} | tables))
        rig = rig if known == "the same" else known
        self.core = Core(Setup(rig=rig, links=self.boat.links, learned=learned, control=dict(control)))
        self.raised = []
        self.run(80)

    def run(self, seconds, order=None):
        """The truth at each second."""
        truths = []
        for second in range(seconds):
            lines = self.boat.step()
            tick = self.core.tick(self.boat.t, lines, [parse_order(order)] if order and not second else [])
            if tick.command:
                self.boat.hear(command_sentence(tick.command))
            self.state = tick.state
            self.raised += [alert.id for alert in tick.state.alerts if alert.raised_t == self.boat.t]
            truths.append(self.boat.truth)
        return truths


def depths_m(truths):
    return np.array([truth.net_depth_m for truth in truths])


def hold(depth_m):
    return {"mode": "hold", "depth_m": depth_m}
