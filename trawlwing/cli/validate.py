"""`trawlwing validate`."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Option

from trawlwing.cli.calculator_options import Plot
from trawlwing.cli.common import AsJson, new_app
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.validation.case import Study

app = new_app()


@app.command()
def validate(
    source: Annotated[str | None, Option(metavar="AUTHOR", help="Only Chang, Park, Lee, Wang or Jang.")] = None,
    as_json: AsJson = False,
    markdown: Annotated[bool, Option("--markdown", help="Print the validation page of the docs.")] = False,
    plot: Plot = None,
) -> None:
    """Recompute the figures of the source papers, and show each assumption and disagreement."""
    from trawlwing.validation.studies import SOURCES, all_studies, page, records

    if source is not None and source.capitalize() not in SOURCES:
        raise InputError(f"--source must be one of {', '.join(SOURCES)} (it is {source!r})")
    studies = all_studies([source.capitalize()] if source else list(SOURCES))
    if plot:
        from trawlwing.files.figures import save_figure
        from trawlwing.validation.picture import draw

        save_figure(draw(studies), plot)
    if as_json:
        print(json.dumps(records(studies), indent=2))
    elif markdown:
        print(page(studies))
    else:
        _print_tables(studies)


def _print_tables(studies: "list[Study]") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from trawlwing.validation.studies import HEADINGS, cells, remarks, tally

    console = Console(markup=False, highlight=False)
    for study in studies:
        columns = (Column(heading, justify="right") for heading in HEADINGS[1:])
        table = Table(HEADINGS[0], *columns, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
        for case in study.cases:
            table.add_row(*cells(case), style="yellow" if case.verdict == "differs" else None)
        console.print(f"{study.source}: {study.title}", style="bold")
        console.print(table, *remarks(study), "", sep="\n")
    console.print(tally(studies))
