"""A controller fed with plain readings, for tests in which the gear's answer does not matter."""

import random

from tests.control.rigs import RIG
from trawlwing.control.controller import Controller
from trawlwing.control.orders import parse_order
from trawlwing.control.physics.balance import steady_state
from trawlwing.control.readings import DriveState, Quantity, Reading
from trawlwing.control.settings import ControlSettings

SETTLED = steady_state(RIG, 1.8, 300)
HOLD = {"mode": "hold", "depth_m": round(SETTLED.net_depth_m)}


class Bridge:
    """`values` are sent at every tick, but the sonde every 5 s. `obeys` gives the angle that a wing takes."""

    def __init__(self, rig=RIG, **settings):
        self.noise, self.spares = {}, {}  # standard deviations, and a second source's values, by quantity
        self.controller = Controller(rig, ControlSettings(**settings))
        self.t, self.commands, self.states, self.raised = 0, [], [], []
        self.obeys = lambda command_deg, angle_deg: command_deg
        self.step_s, self.noise_m, self._random = 1, 0.3, random.Random(1)
        self.values = {
            "sonde_depth_m": SETTLED.net_depth_m - RIG.sonde_to_centre_m,
            "speed_through_water_m_s": 1.8,
            "speed_over_ground_m_s": 1.8,
            "heading_deg": 0.0,
            "latitude_deg": 34.0,
            "longitude_deg": 128.0,
            "seabed_depth_m": 600.0,
            "warp_length_port_m": 300.0,
            "warp_length_starboard_m": 300.0,
            "warp_tension_port_n": SETTLED.tension_n,
            "warp_tension_starboard_n": SETTLED.tension_n,
            "wing_angle_port_deg": 0.0,
            "wing_angle_starboard_deg": 0.0,
            "wing_drive_state": float(DriveState.REMOTE),
            "wing_drive_faults": 0.0,
        }

    def run(self, ticks=1, order=None, also=(), conditions=(), **ramps):
        """Each ramp is a change at each tick."""
        for tick in range(ticks):
            self.t += self.step_s
            for name, rate in ramps.items():
                self.values[name] += rate
            readings = [
                Reading(Quantity(name), self._noisy(name, value), source, self.t)
                for source, values in (("test", self.values), ("spare", self.spares))
                for name, value in values.items()
                if name != "sonde_depth_m" or self.t % 5 == 0
            ]
            orders = [parse_order(order)] if order and tick == 0 else []
            step = self.controller.step(self.t, [*readings, *also], orders, conditions)
            self._record(step)
        return self.state

    def _noisy(self, name, value):
        sigma = self.noise_m if name == "sonde_depth_m" else self.noise.get(name)
        return value if sigma is None or not value else round(value + self._random.gauss(0, sigma), 2)

    def _record(self, step):
        self.state, self.command = step.state, step.command
        self.answer = step.answers[0] if step.answers else getattr(self, "answer", None)
        self.states.append(step.state)
        self.raised += [alert.id for alert in step.state.alerts if alert.raised_t == self.t]
        if step.command:
            self.commands.append(step.command)
            for name, angle_deg in zip(("port", "starboard"), step.command[1:], strict=True):
                key = f"wing_angle_{name}_deg"
                if self.values.get(key) is not None:
                    self.values[key] = self.obeys(angle_deg, self.values[key])

    def drop(self, *prefixes):
        self.values = {name: value for name, value in self.values.items() if not name.startswith(prefixes)}

    def alert(self, alert_id):
        return next((alert for alert in self.state.alerts if alert.id == alert_id), None)


def engaged(order=HOLD, **settings):
    bridge = Bridge(**settings)
    bridge.run(120)
    assert bridge.run(1, order).engaged
    return bridge
