"""The simulator and the real core behind the real web server, on a clock that stands still until the test moves it."""

import asyncio
from contextlib import asynccontextmanager

from tests.waiting import background
from trawlwing.core import Core, Setup
from trawlwing.daemon.hub import Hub
from trawlwing.daemon.web.config import WebConfig
from trawlwing.daemon.web.server import serving
from trawlwing.simulator.scenario import Scenario, load_scenario
from trawlwing.simulator.trawler import Trawler
from trawlwing.snapshot import snapshot


def on_deck(name, **changes):
    """That scenario's boat, over level ground, with her gear aboard and only the instruments that advice needs."""
    unfitted = {device: {"fitted": False} for device in ("motion", "wind", "engine")}
    tables = {"rig": load_scenario(name).rig, "seabed_m": [[0, 220]], "devices": unfitted}
    return Scenario.model_validate(tables | {"handling": {"winch_speed_m_s": 1.0}} | changes)


class Stepped:
    def __init__(self, scenario):
        self.trawler = Trawler(scenario)
        self.core = Core(Setup(rig=scenario.rig, links=self.trawler.links))
        self.hub = Hub(name="Sea Star", rig=scenario.rig, try_out=self.core.try_out)
        self.url, self._published = None, 0
        self.step()

    @property
    def state(self):
        return self._tick.state

    def step(self):
        lines = self.trawler.step()
        self._tick = self.core.tick(self.trawler.t, lines)

    async def run(self, until, within_s):
        """Shows the first state of which `until` is true."""
        end_t = self.trawler.t + within_s
        while not until(self.state):
            assert self.trawler.t < end_t, f"not within {within_s} s: {self.state.phase}, {self.state.winch}"
            self.step()
            if self.trawler.t % 10 == 0:
                self._publish()
                await asyncio.sleep(0)
        self._publish()

    async def run_for(self, seconds):
        end_t = self.trawler.t + seconds
        await self.run(lambda state: state.t >= end_t, seconds + 1)

    def _publish(self):
        # The page takes a time that does not move for a dead daemon.
        self._published += 1
        self.hub.publish(snapshot(self.state, self._tick.report) | {"t": self.state.t + self._published * 1e-6})

    async def take_orders(self):
        while True:
            if requests := self.hub.take_requests():
                self._tick = self.core.tick(self.trawler.t, [], [request.order for request in requests])
                for request, answer in zip(requests, self._tick.answers, strict=True):
                    request.answer.set_result(answer)
            self._publish()
            await asyncio.sleep(0.2)


@asynccontextmanager
async def stepped(scenario):
    boat = Stepped(scenario)
    async with serving(boat.hub, WebConfig(port=0)) as boat.url, background(boat.take_orders()):
        yield boat
