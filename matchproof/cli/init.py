"""`matchproof init`"""

import math
import os
import shlex
from pathlib import Path
from typing import Any

import click

from matchproof.cli.options import COMPARE, FILE, RULEBOOK_HELP, engine_option, warn_of_dates
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import DEFAULT_FILE, load, pick
from matchproof_conformance.settings.options import (
    LIKELY_FAULTS_FOLDER,
    PLAIN_RULEBOOK,
    settings_from,
    taken_from,
)
from matchproof_messages import InputError
from matchproof_spec.rulebook.selection import Selection

_ALWAYS_TAKEN = ("features", "never_together", "choices", "fix")


@click.command()
@engine_option
@click.option("--rulebook", metavar="R", help=RULEBOOK_HELP, show_default="the nearest")
@click.option("--features", metavar="A,B", help="What the engine is meant to do. None is left off.")
@click.option(
    "--compare",
    type=COMPARE,
    help="What conform is to check: every event, trades only, or only the guarantees.",
    show_default="as much as the engine reports",
)
@click.option(
    "--config",
    type=FILE,
    metavar="FILE",
    help="The settings file to write.",
    show_default=f"{DEFAULT_FILE}, or pyproject.toml if the settings are there",
)
@click.option("--force", is_flag=True, help="Update the settings, but for your edits and comments.")
@click.option(
    "--timeout",
    type=float,
    help="Seconds that one reply may take.",
    show_default=f"{DEFAULT_TIMEOUT:g}",
    metavar="S",
)
def command(
    engine: str | None,
    rulebook: str | None,
    features: str | None,
    compare: Compare | None,
    config: Path | None,
    force: bool,
    timeout: float | None,
) -> None:
    """Question an engine, and write its features and choices to matchproof.toml."""
    from matchproof_conformance.init import faults
    from matchproof_conformance.init.adapting import surveyed
    from matchproof_conformance.init.settings_file import SettingsFile
    from matchproof_conformance.init.summary import fault_lines, summary_lines

    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError("--timeout must be a number above zero")
    file = SettingsFile(config)
    earlier = file.config
    if earlier.path and not force:
        raise InputError(f"{file.path} already holds settings: --force updates them")
    if (asked := engine or earlier.engine) is None:
        raise InputError('name the engine to question, as in --engine "python adapter.py"')
    overridden = {"engine": engine, "rulebook": rulebook, "timeout": timeout, "compare": compare}
    if taken := taken_from(earlier, **overridden, **dict.fromkeys(_ALWAYS_TAKEN)):
        print(taken, flush=True)

    waits = pick(timeout, earlier.timeout, DEFAULT_TIMEOUT)
    usual = connect(asked, waits, fix=earlier.fix).default_rulebook or PLAIN_RULEBOOK
    claims = file.claims(rulebook, features, usual, compare)
    warn_of_dates(*filter(None, [claims.selection]))
    with surveyed(asked, waits, earlier.fix, claims) as (connection, profile):
        options: dict[str, Any] = {"engine": asked}
        if compare is not None:
            options["compare"] = compare.value
        if rulebook is not None:
            options["rulebook"] = _name(profile.selection, file.path)
        if waits > max(DEFAULT_TIMEOUT, earlier.timeout or 0):
            options["timeout"] = waits
        changes = file.write(profile, options)
        print("\n".join(summary_lines(profile)), flush=True)
        settings = settings_from(load(file.path), compare=profile.compare, timeout=waits)
        findings = faults.findings_of(profile, settings, connection)
    faults.save(findings, folder := file.path.parent / LIKELY_FAULTS_FOLDER)

    ending = [*fault_lines(profile, findings, file.dotted), ""]
    ending += [f"Changed {change}." for change in changes]
    if findings:
        ending.append(printable(f"Saved the likely faults in {folder}. `conform` replays them."))
    elsewhere = "" if config is None else f" --config {shlex.quote(str(config))}"
    ending.append(printable(f"Wrote {file.path}. Next: matchproof conform{elsewhere}"))
    print("\n".join(ending))


def _name(selection: Selection, settings: Path) -> str:
    """The rulebook as the file is to name it. Its choices have a table of their own."""
    if selection.draft is None:
        return selection.start.rulebook
    return os.path.relpath(selection.draft.path, settings.parent)
