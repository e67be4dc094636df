"""`matchproof rules [R]`"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path

import click

from matchproof.cli.options import RULEBOOK_HELP, config_option, warn_of_dates
from matchproof_conformance.diff.changes import only_in, parameter_changes
from matchproof_conformance.diff.text import change_text, cited, wrapped
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.words import value_text
from matchproof_conformance.scenarios.catalogue import TOPICS
from matchproof_conformance.settings.file import load
from matchproof_conformance.settings.options import taken_from
from matchproof_messages import Order
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.declared import ON_START
from matchproof_messages.parameters import VENUES, VERSIONS, Parameters, version_named, versions_of
from matchproof_spec.rulebook.additions import Additions
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, Clause
from matchproof_spec.rulebook.drafts import draft_of
from matchproof_spec.rulebook.form import (
    QUESTIONS,
    Rulebook,
    answers_to,
    clauses_of,
    consequences_of,
)
from matchproof_spec.rulebook.precedence import PRECEDENCE
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import RULEBOOKS, not_modelled


@click.command()
@click.argument("rulebook", required=False, metavar="[R]", help=RULEBOOK_HELP)
@config_option
def command(rulebook: str | None, config: Path | None) -> None:
    """List the rulebooks and choices, or one rulebook's versions, clauses and limits."""
    if rulebook is None:
        print("\n".join(_overview()))
    else:
        settings = load(config)
        if taken := taken_from(settings, choices=None):
            print(taken)
        (selection,) = settings.rulebooks([rulebook])
        warn_of_dates(selection)
        print("\n".join(_in_full(selection)))


def _overview() -> Iterator[str]:
    for venue in VENUES:
        yield from [venue, *_versions(venue), ""]
    yield "Choices, each with its values and the rulebooks whose default they are"
    for name in (*CHOICES, *AMOUNTS):
        yield from wrapped(f"{name}: {ON_START[name].meaning}", 2)
        defaults = [getattr(version, name) for version in VERSIONS]
        values = list(CHOICES[name]) if name in CHOICES else dict.fromkeys(defaults)
        for value in values:
            yield f"      {value_text(name, value):<20}{_having(name, value)}".rstrip()
        if None in defaults:
            yield f"      {'(no such choice)':<20}{_having(name, None)}"
    yield ""
    yield "A bare name is the newest version; edga@2025-01-02 is the one in force on that day."
    yield "A choice is set on `start`, in matchproof.toml, or after a rulebook's name."
    yield "`matchproof rules edga` lists a rulebook's clauses."


def _having(name: str, value: object) -> str:
    """A venue is named for its newest version, and a version that differs by its date."""
    names = []
    for venue in VENUES:
        having = [each.name for each in versions_of(venue) if getattr(each, name) == value]
        names += [venue] if versions_of(venue)[-1].name in having else having
    return ", ".join(names)


def _versions(venue: str) -> Iterator[str]:
    for position, version in enumerate(versions_of(venue)):
        when = f"from {version.day}, {version.filing}" if position else f"until {version.day}"
        yield f"  {version.name} ({when if '@' in version.name else 'one version, with no date'})"
        yield from wrapped(version.summary, 6)


def _in_full(selection: Selection) -> Iterator[str]:
    rules, on = selection.rules, selection.version
    venue, in_force = rules.parameters.venue, clauses_of(rules)
    yield from ["Versions", *_versions(venue), ""]
    bases = Counter(clause.basis(on) for clause in in_force)
    yield f"Clauses of {selection.name}: {len(in_force)}"
    yield from (f"  {bases[basis]:>4} {basis}" for basis in Basis)
    if changes := _swaps(selection.base.rules, rules):
        yield from ["", f"Changed from {selection.base.name}", *changes]
    yield from _additions(rules.additions)
    yield from ["", "Choices in force", *_choices(rules.parameters)]
    yield from _by_file(in_force, on)
    yield from ["", "Questions, each with its clauses in the order that they are asked"]
    for question in QUESTIONS:
        if names := [each.__name__ for each in answers_to(rules, question)]:
            yield from wrapped(f"{question}: {', '.join(names)}", 4)
    yield from ["", "Where the order of clauses decides", *_precedence(rules, on)]
    if consequences := consequences_of(rules):
        yield from ["", "Consequences: filed sentences that follow from the clauses"]
        for each in consequences:
            yield from [*_stated(each, on), *wrapped(f"Because: {each.because}", 8)]
    for older, newer in pairwise(versions_of(venue)):
        yield from ["", f"Changed on {newer.day}", *_amendment(older, newer)]
    yield from ["", "Not modelled", *(f"  {each}" for each in not_modelled(venue))]


def _additions(own: Additions) -> Iterator[str]:
    sections = {
        "Its own instructions": [f"{n}: {Order.DECLARED[n].meaning}" for n in own.instructions],
        "Its own guarantees": [f"{each.name}: {each.statement}" for each in own.guarantees],
        "Waived": [f"{name}: {because}" for name, because in own.waived.items()],
    }
    for heading, items in sections.items():
        yield from ["", heading] if items else ()
        yield from (line for each in items for line in wrapped(printable(each), 2))


def _choices(parameters: Parameters) -> Iterator[str]:
    default = version_named(parameters.name)
    for name in (*CHOICES, *AMOUNTS):
        value, usual = getattr(parameters, name), getattr(default, name)
        if value is not None:
            others = [
                value_text(name, each) + " (the default)" * (each == usual)
                for each in CHOICES.get(name, (usual,))
                if each != value
            ]
            besides = f"or {', '.join(others)}" if others else ""
            yield f"  {f'{name}={value_text(name, value)}':<38}{besides}".rstrip()


def _by_file(clauses: Sequence[Clause], on: str) -> Iterator[str]:
    files = [f"matchproof_spec/rules/{topic}.py" for topic in TOPICS]

    def place(clause: Clause) -> int:
        return files.index(_file(clause)) if _file(clause) in files else -1

    as_written = [clause for clause in CLAUSES.values() if clause in clauses]
    for file, its_clauses in groupby(sorted(as_written, key=place), _file):
        yield from ["", f"  {file}"]
        for clause in its_clauses:
            yield from _stated(clause, on)


def _precedence(rules: Rulebook, on: str) -> Iterator[str]:
    for each in PRECEDENCE:
        if each.is_in_force(rules):
            basis = str(each.basis(on))
            if each.source is not None and basis != Basis.ASSUMED:
                basis += ": " + ", ".join(filter(None, (each.source.name, each.at)))
            yield from wrapped(f"{each.statement} [{basis}]", 4)
            question = max(each.questions.split(), key=lambda q: len(each.steps(rules, q)))
            steps = ", then ".join(" and ".join(step) for step in each.steps(rules, question))
            yield from wrapped(
                steps if each.order else "docs/reference/rules.md lists the reasons.", 8
            )


def _file(clause: Clause) -> str:
    return str(draft_of(clause.function) or clause.function.__module__.replace(".", "/") + ".py")


def _stated(clause: Clause, on: str) -> Iterator[str]:
    yield from [f"    {cited(clause, on)}", *wrapped(clause.statement, 8)]
    if clause.assumes:
        yield from wrapped(f"Assumed: {clause.assumes}", 8)


def _swaps(before: Rulebook, after: Rulebook) -> list[str]:
    return [
        *(f"  - {cited(clause, before.parameters.name)}" for clause in only_in(before, after)),
        *(f"  + {cited(clause, after.parameters.name)}" for clause in only_in(after, before)),
    ]


def _amendment(older: Parameters, newer: Parameters) -> list[str]:
    lines = [f"  {change_text(change)}" for change in parameter_changes(older, newer)]
    lines += _swaps(RULEBOOKS[older.name], RULEBOOKS[newer.name])
    return lines or ["  No clause or parameter."]
