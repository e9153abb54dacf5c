"""A calculator's answer, built once and printed as a table or as JSON."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from trawlwing.files.figures import save_figure
from trawlwing.monitors.report import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Callable[["Axes"], None]

_SIDE_BY_SIDE = 2  # more would not fit a terminal of 80 columns


class Line(NamedTuple):
    key: str  # in JSON, where the value is in the unit that the key names
    label: str
    value: float | None
    figure: Figure

    @property
    def text(self) -> str:
        return "unknown" if self.value is None else self.figure.show(self.value)


class Sheet:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self.panels: list[Panel] = []
        self._record: dict[str, Any] = {}
        self._tables: list[tuple[list[str], list[list[str]]]] = []

    def section(self, title: str, *lines: Line) -> None:
        self._record |= {line.key: line.value for line in lines}
        self._tables.append(([title, ""], [[line.label, line.text] for line in lines]))

    def comparison(self, key: str, title: str, columns: Mapping[str, list[Line]], abreast: int = _SIDE_BY_SIDE) -> None:
        """The same lines for several cases, side by side."""
        self._record[key] = [
            {"name": name} | {line.key: line.value for line in lines} for name, lines in columns.items()
        ]
        for first in range(0, len(columns), abreast):
            names = list(columns)[first : first + abreast]
            rows = zip(*(columns[name] for name in names), strict=True)
            self._tables.append(([title, *names], [[row[0].label, *(line.text for line in row)] for row in rows]))

    def detail(self, key: str, value: object) -> None:
        """For JSON alone."""
        self._record[key] = value

    def deliver(self, as_json: bool, plot: Path | None) -> None:
        if plot:
            self._draw(plot)
        if as_json:
            print(json.dumps(self._record | {"notes": self.notes}, indent=2))
            return
        from rich import box
        from rich.console import Console
        from rich.table import Column, Table

        console = Console(markup=False, highlight=False, emoji=False)
        for (title, *headings), rows in self._tables:
            columns = (Column(heading, justify="right", min_width=10) for heading in headings)
            table = Table(Column(title, min_width=34), *columns, box=box.SIMPLE_HEAD, show_edge=False)
            for row in rows:
                table.add_row(*row)
            console.print(table, "")
        for note in self.notes:
            console.print(note)

    def _draw(self, path: Path) -> None:
        import matplotlib.figure

        across = min(len(self.panels), 2)
        down = -(-len(self.panels) // across)
        picture = matplotlib.figure.Figure(figsize=(6.4 * across, 4.4 * down), layout="constrained")
        for index, panel in enumerate(self.panels, 1):
            axes = picture.add_subplot(down, across, index)
            axes.grid(alpha=0.3)
            panel(axes)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="small")
        save_figure(picture, path)
