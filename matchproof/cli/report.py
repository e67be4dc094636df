"""`matchproof report --out DIR [--filing FILE]... [--engine CMD]`"""

import shlex
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from matchproof.cli.errors import end_with
from matchproof.cli.options import RULEBOOK_HELP, ConfigOption, JobsOption, warn_of_dates
from matchproof.cli.progress import progress
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.settings.file import load, pick
from matchproof_messages import InputError

_DEFAULT_COMMANDS = 100_000  # not seconds, so that the same command gives the same report


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the pages are written.")],
    filing: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Your copy of a filing, text or PDF. May be repeated."),
    ] = None,
    engine: Annotated[
        str | None, typer.Option(metavar="CMD", help="Report on this engine, as conform tests it.")
    ] = None,
    rulebook: Annotated[
        list[str] | None, typer.Option(metavar="R", help=f"{RULEBOOK_HELP} May be repeated.")
    ] = None,
    features: Annotated[str | None, typer.Option(metavar="A,B", help="As for conform.")] = None,
    compare: Annotated[
        Compare | None, typer.Option(case_sensitive=False, help="As for conform.")
    ] = None,
    known: Annotated[Path | None, typer.Option(metavar="DIR", help="As for conform.")] = None,
    commands: Annotated[
        int | None,
        typer.Option(min=1, help="To send the engine.", show_default=f"{_DEFAULT_COMMANDS:,}"),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="The same seed draws the same commands.", show_default="0")
    ] = None,
    jobs: JobsOption = None,
    config: ConfigOption = None,
) -> None:
    """Write the auditor's pages, about your engine or about the model. Exit 1 if either fails."""
    from matchproof.cli.check import table
    from matchproof.cli.version import version
    from matchproof.filings.copies import copies_in
    from matchproof.report import results as gather
    from matchproof.report.pages import write_report
    from matchproof.report.provenance import Input, files_named, provenance
    from matchproof.report.secrets import masked, settings_shown
    from matchproof.report.whole import wholes
    from matchproof_conformance.conform.budget import Budget
    from matchproof_conformance.conform.known.baseline import FILE_NAME
    from matchproof_conformance.conform.known.files import Known, read_known
    from matchproof_conformance.conform.summary import summary
    from matchproof_conformance.core.workers import default_jobs
    from matchproof_conformance.settings.options import settings_from, taken_from

    # Bad input is reported before the checks, not after them.
    file, settings = load(config), None
    asked: dict[str, object] = {
        "engine": engine,
        "rulebook": rulebook,
        "features": features,
        "compare": compare,
    }
    asked |= {"known": known, "commands": commands, "seconds": commands, "seed": seed}
    others = dict.fromkeys(["choices", "never_together", "timeout", "spec_judges", "fix"])
    if taken := taken_from(file, **asked, **others):
        print(taken, flush=True)
    seed, known = pick(seed, file.seed, 0), known or file.known
    if engine is not None or file.own_engine() is not None:
        settings = settings_from(
            file,
            engine=engine,
            rulebooks=rulebook,
            features=features,
            compare=compare,
            seed=seed,
            known=known,
        )._replace(out=None)
    elif any(each is not None for each in (features, compare, commands)):
        raise InputError("--features, --compare and --commands are about an engine: give --engine")
    selections = settings.selections if settings else file.rulebooks(rulebook)
    kept = read_known(known) if settings else Known()
    copies = wholes([copy for path in dict.fromkeys(filing or ()) for copy in copies_in(path)])
    _prepare(out)
    warn_of_dates(*(selections if rulebook or file.rulebook else ()))
    for whole in copies:
        said = f"{whole.copy.filing}, {whole.copy.summary}; {whole.summary}"
        print(f"{printable(whole.copy.file)}: {said}", flush=True)

    given = {
        "out": out,
        "engine": engine and masked(engine),
        "features": features,
        "compare": compare,
    }
    given |= {"known": known, "config": file.path}
    arguments = [(name, value) for name, value in given.items() if value is not None]
    words = [(f"--{name}", str(value)) for name, value in arguments]
    words += [("--commands", str(commands))] * (commands is not None) + [("--seed", str(seed))]
    words += [("--rulebook", each) for each in rulebook or ()]
    words += [("--filing", each) for each in filing or ()]
    inputs = [
        *files_named("Settings", [file.path] if file.path else []),
        *files_named("Named by the engine's command", _words(settings and settings.engine)),
        *files_named("Draft", [each.draft.path for each in selections if each.draft]),
        *files_named("Known finding", [each.file for each in kept.findings]),
        *files_named("Baseline", [known / FILE_NAME] if known and kept.baseline else []),
        *(Input(each.copy.filing, each.copy.file, each.copy.sha256) for each in copies),
    ]
    made = provenance(
        version(), seed, [w for pair in words for w in pair], inputs, settings_shown(file)
    )

    jobs = jobs or default_jobs()
    with progress("report", 1) as update:
        if settings is not None:
            commands = commands or file.commands or (None if file.seconds else _DEFAULT_COMMANDS)
            budget = Budget(commands, None if commands else file.seconds)
            results = gather.of_an_engine(made, settings, budget, jobs, update)
        elif selections:
            results = gather.of_rulebooks(made, selections, jobs, update)
        else:
            results = gather.of_the_model(made, jobs, update)
    front_page = write_report(out, results, copies)

    if results.engine is not None:
        print(
            *(each.heading for each in results.engine.findings), *summary(results.engine), sep="\n"
        )
    for selection, verdict in zip(selections, results.verdicts, strict=False):
        missing = ", ".join(f"{each.invariant} is {each.status}" for each in verdict.unproved)
        print(f"{printable(selection.name)}: {missing or 'each guarantee that applies is proved'}.")
    if not selections:
        print(*table(results.verdicts), sep="\n")
    print(f"\nWrote {printable(str(front_page))}")
    end_with(results.verdict)


def _words(engine: object) -> list[str]:
    try:
        return shlex.split(engine) if isinstance(engine, str) else []
    except ValueError:
        return []


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        if (folder / "index.html").exists() and not (folder / "traceability.csv").exists():
            raise InputError(f"{folder}: its index.html is no report's: give --out another folder")
    except FileExistsError:
        raise InputError(f"{folder}: --out must be a folder, and this is a file") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
