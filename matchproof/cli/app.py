"""The command line. Only the command that was asked for is imported."""

import sys
from importlib import import_module

import click

from matchproof.cli.version import version

COMMANDS = ("init", "conform", "run", "audit", "rules", "diff", "prove", "report", "serve", "check")


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)


def run(arguments: list[str]) -> None:
    """Click's own `main` would end an interrupt with status 1, which here claims a finding."""
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        command = import_module(f"matchproof.cli.{name}").command
        command.short_help = command.help.partition("\n")[0]
        overview.add_command(command, name)
    try:
        with overview.make_context("matchproof", arguments) as context:
            overview.invoke(context)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.exceptions.Exit as ending:
        sys.exit(ending.exit_code)


def _show_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        print(version())
        context.exit()


@click.group(cls=_InOrder)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the engine is compiled.",
)
def overview() -> None:
    """US equity exchange rules as code that runs, is proved, and holds engines to account.

    To test an engine, begin with `matchproof init --engine CMD`.

    Exit status: 0 a pass; 1 a failure; 2 no verdict, or bad input.
    """
