"""The Typer application. Only the command that was asked for is imported."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from matchproof.cli.version import version

COMMANDS = ("init", "conform", "run", "audit", "rules", "diff", "prove", "report", "serve", "check")


def application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Rich's help gives each flag a type, and takes [fix] for markup
    )
    app.callback()(overview)
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        command = import_module(f"matchproof.cli.{name}").command
        app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(command)
    return app


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(version())
        raise typer.Exit


def overview(
    _: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, and whether the engine is compiled.",
        ),
    ] = False,
) -> None:
    """US equity exchange rules as code that runs, is proved, and holds engines to account.

    To test an engine, begin with `matchproof init --engine CMD`.

    Exit status: 0 a pass; 1 a failure; 2 no verdict, or bad input.
    """
