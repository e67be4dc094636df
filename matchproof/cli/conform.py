"""`matchproof conform`"""

import errno
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from matchproof import InputError
from matchproof.cli.errors import INTERRUPTED
from matchproof.cli.options import RULEBOOK_HELP, ConfigOption, warn_of_dates
from matchproof.cli.progress import progress
from matchproof_conformance.conform import coverage
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.export import export_logs
from matchproof_conformance.conform.junit import junit_xml
from matchproof_conformance.conform.known import read_known
from matchproof_conformance.conform.result import result_of, summary
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.finding import DEFAULT_FOLDER, publish
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.generate.features import features_named, stranded
from matchproof_conformance.settings.file import load, pick
from matchproof_conformance.settings.options import cannot_take, settings_from
from matchproof_conformance.settings.search import Settings

_DEFAULT_SECONDS = 10
_DEFAULT_EXPORT = 10_000
_MOST_JOBS = 1024


def command(
    rulebook: Annotated[
        list[str] | None,
        typer.Option(metavar="R", help=f"{RULEBOOK_HELP} May be repeated.", show_default="all"),
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(metavar="CMD", help="Test this program over the line protocol, or fix://..."),
    ] = None,
    features: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="What to generate beside plain day limit orders, such as cancel,ioc; or all.",
        ),
    ] = None,
    compare: Annotated[
        Compare | None,
        typer.Option(
            case_sensitive=False,
            help="Every event and the book, trades only, or the guarantees of any venue.",
            show_default="events",
        ),
    ] = None,
    known: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Accept the findings that are kept here.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="The same seed draws the same commands.", show_default="0")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(
            help="Stop after this long.", show_default=f"{_DEFAULT_SECONDS}, or --commands"
        ),
    ] = None,
    commands: Annotated[
        int | None, typer.Option(min=1, help="Stop after this many commands.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(help="Seconds that one reply may take.", show_default=f"{DEFAULT_TIMEOUT:g}"),
    ] = None,
    spec_judges: Annotated[
        bool,
        typer.Option("--spec-judges", help="Ask the spec about every command, one at a time."),
    ] = False,
    outcomes: Annotated[
        bool, typer.Option("--outcomes", help="Count each outcome of each clause. The spec judges.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, max=_MOST_JOBS, help="Local processes to use.", show_default="1"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where findings are written, as scenarios.",
            show_default=str(DEFAULT_FOLDER),
        ),
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Write JUnit XML.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write cases as logs, and test no engine.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Search for commands on which an engine departs from the spec."""
    for name, value in (("--seconds", seconds), ("--timeout", timeout)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} must be a number above zero")
    if export is not None and any(each is not None for each in (engine, junit, scheduler, known)):
        raise InputError(
            "--export tests no engine, so it takes no --engine, --junit, --known or --scheduler"
        )
    file = load(config)
    settings = settings_from(
        file,
        engine=engine,
        rulebooks=rulebook,
        features=features,
        compare=compare,
        seed=seed,
        timeout=timeout,
        spec_judges=spec_judges or outcomes,
        exports=export is not None,
    )
    _warn(settings, pick(features, file.features, ""), is_named=bool(rulebook or file.rulebook))
    if commands is None and seconds is None:  # a budget among the options is the whole budget
        commands, seconds = file.commands, file.seconds
    if export is not None:
        for path, count in export_logs(settings, export, commands or _DEFAULT_EXPORT, seconds):
            print(f"{path}: {count:,} rows")
        return

    if jobs is None and scheduler is None:
        jobs, scheduler = file.jobs, file.scheduler
    _refuse_spread(settings, jobs or 1, scheduler)
    out, junit, known = (
        pick(out, file.out, DEFAULT_FOLDER),
        junit or file.junit,
        known or file.known,
    )
    for folder in (out, *([junit.parent] if junit else [])):
        _refuse_unwritable(folder)
    if commands is None and seconds is None:
        seconds = _DEFAULT_SECONDS
    replay, texts = _replay_options(settings, config), list[str]()
    with progress("conform", 1) as update:

        def show(tally: Tally) -> None:
            texts.extend(publish(tally.findings[len(texts) :], out, replay))
            total = tally.commands.total()
            done = max(total / (commands or math.inf), tally.seconds / (seconds or math.inf))
            update(done, f"{total:,} commands, {len(tally.findings)} found")

        tally = campaign(
            settings._replace(out=out if scheduler is None else None),
            commands=commands,
            seconds=seconds,
            jobs=jobs or 1,
            scheduler=scheduler,
            known=read_known(known) if known else (),
            on_progress=show,
        )
        show(tally)
    result = result_of(settings, tally, commands)
    if outcomes and tally.coverage:
        print(*coverage.table(tally.coverage), "", coverage.summary(tally.coverage), sep="\n")
    print(*summary(result), sep="\n")
    if junit is not None:
        write_text(junit, junit_xml(result, texts))
    if result.no_verdict:
        raise InputError(f"no verdict: {result.no_verdict}")
    if not result.passed:
        raise typer.Exit(1 if result.findings else INTERRUPTED)


def _warn(settings: Settings, features: Sequence[str], *, is_named: bool) -> None:
    if is_named:
        warn_of_dates(*settings.selections)
    for reason, names in cannot_take(settings, features_named(features)).items():
        print(f"matchproof: cannot test {', '.join(names)}: {reason}", file=sys.stderr)
    for name, needed in stranded(settings.scope.features).items():
        if name in features_named(features):
            print(f"matchproof: to test {name}, also name {' or '.join(needed)}", file=sys.stderr)


def _refuse_spread(settings: Settings, jobs: int, scheduler: str | None) -> None:
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    if (scheduler is not None or jobs > 1) and settings.subject().one_session:
        raise InputError("this engine has one session, so it takes no --jobs or --scheduler")


def _refuse_unwritable(folder: Path) -> None:
    """Say so now, and not when hours of search have found something to write."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), str(existing))
    if folder != DEFAULT_FOLDER and not os.access(existing, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(existing))


def _replay_options(settings: Settings, config: Path | None) -> list[str]:
    if not isinstance(settings.engine, str):
        return []
    options = ["--engine", settings.engine]
    if settings.compare != "events":
        options += ["--compare", settings.compare]
    if settings.timeout != DEFAULT_TIMEOUT:
        options += ["--timeout", f"{settings.timeout:g}"]
    return options + (["--config", str(config)] if config else [])
