"""A recording's echogram, with what was found drawn on it."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from trawlwing.drivers.echo.survey import Survey

_MOST_LABELS = 12


def draw_echogram(survey: Survey, title: str) -> Figure:
    pings, deepest_m = len(survey.times), max(map(len, survey.columns)) - 1
    cells = np.array([np.pad(column[:-1], (0, deepest_m + 1 - len(column))) for column in survey.columns]).T
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes = figure.subplots()
    extent = (-0.5, len(survey.columns) * survey.stride - 0.5, deepest_m, 0)
    image = axes.imshow(
        10 * np.ma.log10(cells), extent=extent, aspect="auto", vmin=-80, vmax=-25, interpolation="nearest"
    )
    figure.colorbar(image, label="Sv (dB re 1/m)", extend="both", pad=0.01)
    for depths_m, label, style in (
        (survey.seabeds_m, "seabed found", "r-"),
        (survey.stored_seabeds_m, "seabed stored in the file", "k:"),
    ):
        if any(depths_m):
            axes.plot(np.array(depths_m, dtype=float), style, label=label)
    for number, school in enumerate(survey.schools, 1):
        corner, height_m = (school.first_ping - 0.5, school.top_m), school.bottom_m - school.top_m
        label = "school" if number == 1 else ""
        axes.add_patch(Rectangle(corner, school.pings, height_m, fill=False, color="magenta", lw=1.5, label=label))
        if len(survey.schools) <= _MOST_LABELS:
            axes.annotate(str(number), corner, (0, 3), textcoords="offset points", color="white", weight="bold")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    axes.set(xlabel="ping", ylabel="depth (m)", xlim=(-0.5, pings - 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(title, parse_math=False)
    return figure
