"""The Typer application. Only the command that was asked for is imported."""

from collections.abc import Sequence
from importlib import import_module

import typer

COMMANDS = ("check", "run", "serve", "conform", "prove", "audit", "diff", "rules", "report")


def application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(overview)
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"matchproof.cli.{name}").command)
    return app


def overview() -> None:
    """US equity exchange rules as code that runs, is proved, and holds engines to account.

    `--version` says whether the engine is compiled.

    Exit status: 0 all is well; 1 a divergence, departure, difference or failed proof; 2 bad input.
    """
