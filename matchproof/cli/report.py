"""`matchproof report --out DIR [--filing FILE]... [--engine CMD]`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from matchproof.cli.errors import end_with
from matchproof.cli.options import (
    COMPARE,
    PATH,
    RULEBOOK_HELP,
    config_option,
    jobs_option,
    warn_of_dates,
)
from matchproof.cli.progress import progress
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_conformance.settings.file import load, pick
from matchproof_messages import InputError

if TYPE_CHECKING:
    from matchproof.report.results import Results

_MOST_LISTED = 10
_DEFAULT_COMMANDS = 100_000  # not seconds, so that the same command gives the same report


@click.command()
@click.option("--out", type=PATH, required=True, metavar="DIR", help="Where the pages are written.")
@click.option(
    "--filing",
    multiple=True,
    metavar="FILE",
    help="Your copy of a filing, text or PDF. May be repeated.",
)
@click.option("--engine", metavar="CMD", help="Report on this engine, as conform tests it.")
@click.option("--rulebook", multiple=True, metavar="R", help=f"{RULEBOOK_HELP} May be repeated.")
@click.option("--features", metavar="A,B", help="As for conform.")
@click.option("--compare", type=COMPARE, help="As for conform.")
@click.option("--known", type=PATH, metavar="DIR", help="As for conform.")
@click.option(
    "--commands",
    type=click.IntRange(1),
    help="To send the engine.",
    show_default=f"{_DEFAULT_COMMANDS:,}",
    metavar="N",
)
@click.option(
    "--seed", type=int, help="The same seed draws the same commands.", show_default="0", metavar="N"
)
@jobs_option
@config_option
def command(
    out: Path,
    filing: tuple[str, ...],
    engine: str | None,
    rulebook: tuple[str, ...],
    features: str | None,
    compare: Compare | None,
    known: Path | None,
    commands: int | None,
    seed: int | None,
    jobs: int | None,
    config: Path | None,
) -> None:
    """Write the auditor's pages on an engine, a rulebook or the model. Exit 1 if a check fails."""
    from matchproof.cli.version import version
    from matchproof.report import folder, gathering
    from matchproof.report.pages import render
    from matchproof.report.provenance import inputs_of, provenance
    from matchproof.report.secrets import masked, settings_shown, without_secrets
    from matchproof.report.texts import texts_of
    from matchproof_conformance.conform.budget import Budget
    from matchproof_conformance.core.workers import default_jobs
    from matchproof_conformance.settings.options import Given, settings_from, taken_for_search

    # Bad input is reported before the checks, not after them.
    file, settings = load(config), None
    given = Given(
        engine=engine,
        rulebooks=rulebook or None,
        features=features,
        compare=compare,
        seed=seed,
        known=known,
        out=out,
    )
    if taken := taken_for_search(file, given, commands=commands, seconds=commands):
        print(taken, flush=True)
    seed = pick(seed, file.seed, 0)
    if engine is not None or file.own_engine() is not None:
        given["seed"] = seed
        settings = settings_from(file, **given)._replace(out=None)
    elif any(each is not None for each in (features, compare, commands)):
        raise InputError("--features, --compare and --commands are about an engine: give --engine")
    selections = settings.selections if settings else file.rulebooks(rulebook)
    texts = texts_of(filing, selections)
    arguments = [
        *[("out", out), ("engine", engine and masked(engine)), ("features", features)],
        *[("compare", compare), ("known", known), ("config", file.path), ("commands", commands)],
        ("seed", seed),
        *[("rulebook", each) for each in rulebook],
        *[("filing", each) for each in filing],
    ]
    words = [w for name, value in arguments if value is not None for w in (f"--{name}", str(value))]
    inputs = inputs_of(file, settings, selections, [each.copy for each in texts])
    made = provenance(version(), seed, words, inputs, settings_shown(file))
    folder.prepare(out)
    warn_of_dates(*(selections if rulebook or file.rulebook else ()))
    for copy in (each.copy for each in texts):
        print(printable(f"{copy.document.name}: {copy.filing}, {copy.summary}"), flush=True)

    jobs = jobs or default_jobs()
    with progress("report", 1) as update:
        if settings is not None:
            commands = commands or file.commands or (None if file.seconds else _DEFAULT_COMMANDS)
            budget = Budget(commands, None if commands else file.seconds)
            results = gathering.of_an_engine(made, settings, budget, jobs, update)
        elif selections:
            results = gathering.of_rulebooks(made, selections, jobs, update)
        else:
            results = gathering.of_the_model(made, jobs, update)
    searched = results.engine and without_secrets(results.engine)
    results = results._replace(texts=texts, engine=searched)
    folder.write(out, render(results))
    print(*_lines(results), sep="\n")
    print(f"\nWrote {printable(str(out / 'index.html'))}")
    end_with(results.verdict)


def _lines(results: "Results") -> Iterator[str]:
    from matchproof.cli.check import table
    from matchproof_conformance.conform.summary import summary

    if results.engine is not None:
        yield from (each.heading for each in results.engine.findings)
        yield from summary(results.engine)
    if results.is_the_model:
        yield from table([each.result for each in results.subjects])
    for subject in () if results.is_the_model else results.subjects:
        unproved = [*subject.result.unproved, *subject.standings["waived"]]
        said = [f"{each.invariant} is {each.status}" for each in unproved]
        said += [f"each {'other ' * bool(said)}guarantee that applies is proved"] * (
            not subject.result.unproved
        )
        said += [f"the example at {each.place} fails" for each in subject.examples if each.failure]
        yield printable(f"{subject.name}: {'; '.join(said)}.")
    for copy in (each.copy for each in results.altered):
        for place in copy.differing[:_MOST_LISTED]:
            where, sentence = f"{copy.document.name}, {copy.place(place)}", copy.sentences[place]
            yield printable(f"{where}: {sentence.change}: {excerpt(sentence.text)}")
