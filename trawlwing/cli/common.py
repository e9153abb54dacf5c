"""What every command shares."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand
from typer.models import CommandFunctionType

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


class _Command(TyperCommand):
    """Shows an argument by its metavar alone. Typer's own help adds the Python type, as in `{LOG} <list[Path]>`.

    The context and the formatter are untyped because their classes differ between versions of Typer.
    """

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = ["[OPTIONS]"]
        for param in self.get_params(ctx):
            if isinstance(param, TyperArgument):
                name = param.metavar if param.required else f"[{param.metavar}]"
                pieces.append(f"{name}{'' if param.nargs == 1 else '...'}")
        return pieces

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str | None, str]]] = {"Arguments": [], "Options": []}
        for param in self.get_params(ctx):
            if record := param.get_help_record(ctx):
                if isinstance(param, TyperArgument):
                    sections["Arguments"].append((param.metavar, record[1]))
                else:
                    sections["Options"].append(record)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


class _App(typer.Typer):
    def command(self, name: str | None = None, **options: Any) -> Callable[[CommandFunctionType], CommandFunctionType]:
        return super().command(name, cls=_Command, **options)


def new_app() -> typer.Typer:
    """Plain help, because importing Rich for it would double the time to answer.

    Give every argument, and every option that takes a value, a `metavar` such as FILE or a unit.
    """
    return _App(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
