"""What several commands take or say in the same way."""

import sys
from pathlib import Path

import click

from matchproof_conformance.formats.compare import Compare
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import date_warning

PATH = click.Path(readable=False, path_type=Path)
FILE = click.Path(readable=False, dir_okay=False, path_type=Path)
COMPARE = click.Choice(Compare, case_sensitive=False)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, 64),
    metavar="N",
    help="Processes to use.",
    show_default="the cores",
)
config_option = click.option(
    "--config",
    type=PATH,
    metavar="FILE",
    help="The settings.",
    show_default="matchproof.toml, or pyproject.toml",
)
engine_option = click.option(
    "--engine",
    metavar="CMD",
    help="A program that speaks the line protocol, py:MODULE:CLASS, or fix://...",
)
RULEBOOK_HELP = 'A name such as edga, one with choices such as "price-time tick=0.05", or FILE.py.'


def warn_of_dates(*selections: Selection) -> None:
    """Say what is uncertain about the version that a dated name picks."""
    names = [each.start.rulebook for each in selections if each.draft is None]
    for warning in dict.fromkeys(map(date_warning, names)):
        if warning is not None:
            print(f"matchproof: {warning}", file=sys.stderr)
