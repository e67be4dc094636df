"""`matchproof conform`"""

import errno
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from matchproof import InputError
from matchproof.cli.errors import end_with
from matchproof.cli.options import (
    COMPARE,
    FILE,
    PATH,
    RULEBOOK_HELP,
    config_option,
    engine_option,
    warn_of_dates,
)
from matchproof.cli.progress import progress
from matchproof_conformance.conform import coverage
from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.conform import conform, written
from matchproof_conformance.conform.export import export_logs
from matchproof_conformance.conform.junit import junit_error, junit_xml
from matchproof_conformance.conform.known.accept import accept
from matchproof_conformance.conform.result import Result
from matchproof_conformance.conform.summary import standing_text, summary
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.finding import publish
from matchproof_conformance.core.findings.saved import saved_in
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import counted, printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.settings.file import load
from matchproof_conformance.settings.options import (
    FINDINGS_FOLDER,
    Given,
    settings_from,
    taken_for_search,
)
from matchproof_conformance.settings.search import Settings

_DEFAULT_SECONDS = 10
_DEFAULT_EXPORT = 10_000
_MOST_JOBS = 1024


@click.command()
@click.option(
    "--rulebook",
    multiple=True,
    metavar="R",
    help=f"{RULEBOOK_HELP} May be repeated.",
    show_default="price-time, or all for our own engine",
)
@engine_option
@click.option(
    "--features",
    metavar="A,B",
    help="What to generate beside plain day limit orders, such as cancel,ioc.",
    show_default="all",
)
@click.option(
    "--compare",
    type=COMPARE,
    help="Every event and the book, trades only, or the guarantees of any venue.",
    show_default="events",
)
@click.option(
    "--known", type=PATH, metavar="DIR", help="Pass if nothing is worse than the baseline here."
)
@click.option(
    "--accept", "accepts", is_flag=True, help="Record what fails now in --known, as the baseline."
)
@click.option(
    "--seed", type=int, help="The same seed draws the same commands.", show_default="0", metavar="N"
)
@click.option(
    "--seconds",
    type=float,
    help="Stop after this long.",
    show_default=f"{_DEFAULT_SECONDS}, or --commands",
    metavar="S",
)
@click.option(
    "--commands", type=click.IntRange(1), help="Stop after this many commands.", metavar="N"
)
@click.option(
    "--timeout",
    type=float,
    help="Seconds that one reply may take.",
    show_default=f"{DEFAULT_TIMEOUT:g}",
    metavar="S",
)
@click.option(
    "--spec-judges", is_flag=True, help="Ask the spec about every command, one at a time."
)
@click.option(
    "--outcomes", is_flag=True, help="Count each outcome of each clause. The spec judges."
)
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    help="Local processes to use.",
    show_default="1",
    metavar="N",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Where findings are written, as scenarios.",
    show_default=str(FINDINGS_FOLDER),
)
@click.option("--junit", type=FILE, metavar="FILE", help="Write JUnit XML.")
@click.option("--export", type=PATH, metavar="DIR", help="Write cases as logs, and test no engine.")
@config_option
def command(
    rulebook: tuple[str, ...],
    engine: str | None,
    features: str | None,
    compare: Compare | None,
    known: Path | None,
    accepts: bool,
    seed: int | None,
    seconds: float | None,
    commands: int | None,
    timeout: float | None,
    spec_judges: bool,
    outcomes: bool,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    junit: Path | None,
    export: Path | None,
    config: Path | None,
) -> None:
    """Search for commands on which an engine departs from the spec."""
    for name, value in (("--seconds", seconds), ("--timeout", timeout)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} must be a number above zero")
    if export is not None and any(each is not None for each in (engine, junit, scheduler, known)):
        raise InputError(
            "--export tests no engine, so it takes no --engine, --junit, --known or --scheduler"
        )
    with _junit_on_error(junit):
        file = load(config)
    has_budget, has_place = (commands, seconds) != (None, None), (jobs, scheduler) != (None, None)
    given = Given(
        engine=engine,
        rulebooks=rulebook or None,
        features=features,
        compare=compare,
        seed=seed,
        timeout=timeout,
        spec_judges=spec_judges or outcomes,
        known=known,
        out=out,
        exports=export is not None,
    )
    # A budget among the options is the whole budget.
    others: dict[str, object] = dict.fromkeys(["commands", "seconds"], has_budget or None)
    if export is None:
        others |= {"junit": junit, **dict.fromkeys(["jobs", "scheduler"], has_place or None)}
        junit = junit or file.junit
    if taken := taken_for_search(file, given, **others):
        print(taken, flush=True)
    budget = Budget(
        *((commands, seconds) if has_budget else (file.commands, file.seconds)),
        *((jobs or 1, scheduler) if has_place else (file.jobs or 1, file.scheduler)),
    )
    with _junit_on_error(junit):
        settings = settings_from(file, **given)
        if rulebook or file.rulebook:
            warn_of_dates(*settings.selections)
        if export is not None:
            amount = budget.commands or _DEFAULT_EXPORT
            for path, count in export_logs(settings, export, amount, budget.seconds):
                print(f"{path}: {count:,} rows")
            return
        _refuse_spread(settings, budget.jobs, budget.scheduler)
        folders = settings.out, junit and junit.parent, settings.known if accepts else None
        for folder in filter(None, folders):
            _refuse_unwritable(folder)
        if accepts:
            _accept(settings, budget)
            return
        if budget.commands is None and budget.seconds is None:
            budget = budget._replace(seconds=_DEFAULT_SECONDS)
        result, texts = _search(settings, budget)
    if junit is not None:
        write_text(junit, junit_xml(result, texts))
    if outcomes and result.coverage:
        print(*coverage.table(result.coverage), "", coverage.summary(result.coverage), sep="\n")
    print(*summary(result), sep="\n")
    if result.interrupted and not result.findings:
        raise KeyboardInterrupt
    end_with(result.verdict)


def _search(settings: Settings, budget: Budget) -> tuple[Result, list[str]]:
    """Each finding is printed and saved as it comes. Gives their texts too."""
    texts: list[str] = []
    with progress("conform", 1) as update:

        def show(tally: Tally) -> None:
            texts.extend(publish(tally.findings[len(texts) :], settings.out or Path(), settings))
            total = tally.commands.total()
            done = (
                total / (budget.commands or math.inf),
                tally.seconds / (budget.seconds or math.inf),
            )
            update(max(done), f"{total:,} commands, {len(tally.findings)} found")

        return conform(settings, budget, show), texts


def _accept(settings: Settings, budget: Budget) -> None:
    if (folder := settings.known) is None:
        raise InputError("--accept needs a folder to record in: give --known DIR, or set known")
    with progress("accept"):
        accepted = accept(settings, budget, saved_in(folder), written(settings))
    if unsure := [f for f in accepted.findings if f.mismatch.fault is Fault.UNREPEATABLE]:
        publish(unsure, settings.out or Path(), settings)
        raise InputError("nothing was accepted: the engine does not repeat itself")
    publish(accepted.findings, folder, settings)
    path = accepted.baseline.write(folder)
    cases = accepted.baseline.cases
    failing = sum(each.wrong is not None for each in cases)
    print(*map(standing_text, accepted.replayed), sep="\n", end="\n" * bool(accepted.replayed))
    print(
        f"Accepted: {failing:,} of {counted(len(cases), 'case')} fail, and are cut short there. "
        f"Saved {counted(len(accepted.findings), 'new finding')}.\n"
        f"Wrote {printable(str(path))}. Commit its folder."
    )


@contextmanager
def _junit_on_error(junit: Path | None) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if junit is not None:
            with suppress(OSError):
                write_text(junit, junit_error(str(error) or type(error).__name__))
        raise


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
    if folder != FINDINGS_FOLDER and not os.access(existing, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(existing))
