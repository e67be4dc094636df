"""`matchproof init`"""

import math
import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from matchproof.cli.options import RULEBOOK_HELP, warn_of_dates
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import DEFAULT_FILE, Config, as_written, load
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages import InputError
from matchproof_spec.rulebook.selection import Selection

_FIRST_WAIT = 0.5  # seconds, for a kind of command that the engine may not know
_LEARNT = ("engine", "rulebook", "compare", "features", "never_together", "choices")


def command(
    engine: Annotated[
        str | None,
        typer.Option(metavar="CMD", help="A program that speaks the line protocol, or fix://..."),
    ] = None,
    rulebook: Annotated[
        str | None, typer.Option(metavar="R", help=RULEBOOK_HELP, show_default="the nearest")
    ] = None,
    config: Annotated[
        Path, typer.Option(metavar="FILE", dir_okay=False, help="The settings file to write.")
    ] = DEFAULT_FILE,
    force: Annotated[
        bool, typer.Option("--force", help="Overwrite it, but for settings that are not learnt.")
    ] = False,
    timeout: Annotated[
        float | None,
        typer.Option(
            help="Seconds that one reply may take.",
            show_default=f"{DEFAULT_TIMEOUT:g}, or {_FIRST_WAIT:g} for a new kind of command",
        ),
    ] = None,
) -> None:
    """Question an engine, and write its features and choices to matchproof.toml."""
    from matchproof_conformance.init.survey import survey
    from matchproof_conformance.init.text import settings_text, summary_lines

    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError("--timeout must be a number above zero")
    earlier = _earlier(config, force)
    named = None if rulebook is None else select(rulebook)
    if engine is None:
        if (engine := earlier.engine) is None:
            raise InputError('name the engine to question, as in --engine "python adapter.py"')
        if named is None and earlier.rulebook:
            named = select(earlier.rulebook[0], config.parent)
    warn_of_dates(*filter(None, [named]))
    waits = timeout or earlier.timeout
    with connect(engine, waits or DEFAULT_TIMEOUT, fix=earlier.fix) as connection:
        profile = survey(
            connection, named, None if waits or connection.one_session else _FIRST_WAIT
        )

    kept = {key: value for key, value in as_written(earlier).items() if key not in _LEARNT}
    kept |= {} if timeout is None or timeout <= DEFAULT_TIMEOUT else {"timeout": timeout}
    write_text(config, settings_text(profile, engine, _name(profile.selection, config), kept))
    print("\n".join(summary_lines(profile)))
    elsewhere = "" if config == DEFAULT_FILE else f" --config {shlex.quote(str(config))}"
    print(f"\nWrote {printable(str(config))}. Next: {printable(f'matchproof conform{elsewhere}')}")


def _earlier(path: Path, force: bool) -> Config:
    if not os.path.lexists(path):
        return Config()
    if not force:
        raise InputError(f"{path} is already there: --force overwrites it")
    with suppress(InputError):
        return load(path)
    return Config()


def _name(selection: Selection, config: Path) -> str:
    """The rulebook as the file is to name it. Its choices have a table of their own."""
    if selection.draft is None:
        return selection.start.rulebook
    return os.path.relpath(selection.draft.path, config.parent)
