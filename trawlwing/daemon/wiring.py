"""Every link of the boat as one thing: lines in, commands and plotter sentences out, and what is wrong."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime

from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.state import State, WingCommand
from trawlwing.daemon.clock import Clock
from trawlwing.daemon.faults import contained
from trawlwing.daemon.hub import Hub, Json
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.intake import Intake
from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.factory import make_link
from trawlwing.drivers.output import PlotterOutput
from trawlwing.drivers.wing_protocol import command_sentence
from trawlwing.snapshot import message_json


class Wiring:
    def __init__(self, configs: Mapping[str, LinkConfig], clock: Clock, intake: Intake, hub: Hub) -> None:
        self._clock = clock
        self.intake = intake  # the core's, so another comes with another rig
        self._hub = hub
        self._lines: list[RawLine] = []
        self.links = [make_link(name, each, clock.now, self._hear, self._show) for name, each in configs.items()]
        self._drive = next((link for link in self.links if link.config.wing_drive), None)
        self._plotters = [(link, PlotterOutput(link.config)) for link in self.links if link.config.output]

    def take_lines(self) -> list[RawLine]:
        lines, self._lines = self._lines, []
        return lines

    def command(self, command: WingCommand) -> None:
        if self._drive:
            self._drive.send(command_sentence(command))

    def tell_plotters(self, state: State) -> None:
        for link, output in self._plotters:
            with contained(self._hub, f"output {link.name}"):
                for line in output.sentences(state, datetime.fromtimestamp(self._clock.utc(state.t), UTC)):
                    link.send(line)

    def conditions(self) -> list[Condition]:
        """A link's alert accounts only for inputs that were taken from it. A plotter's link is a lesser matter."""
        conditions = []
        for link in self.links:
            if problem := (status := link.status).problem:
                carried = self.intake.in_use(link.name)
                only_output = link.config.output and not link.config.wing_drive and not carried
                priority = Priority.CAUTION if only_output else Priority.WARNING
                explains = frozenset() if status.flooding else carried
                conditions.append(Condition(f"link.{link.name}", priority, problem, explains))
        return conditions

    def health(self) -> list[Json]:
        heard = self.intake.health(self._clock.now())
        return [
            {
                "name": link.name,
                "port": link.config.port,
                **asdict(heard[link.name]),
                **asdict(status := link.status),
                "problem": status.problem and message_json(status.problem),
            }
            for link in self.links
        ]

    def _hear(self, line: RawLine) -> None:
        self._lines.append(line)

    def _show(self, ping: Ping) -> None:
        with contained(self._hub, "echogram"):
            self._hub.add_ping(ping)
