"""`matchproof check`"""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from matchproof.cli.errors import end_with
from matchproof.cli.options import PATH, jobs_option
from matchproof.cli.progress import progress
from matchproof_conformance.conform import coverage
from matchproof_conformance.conform.gate import choice_pairs
from matchproof_conformance.core.findings.finding import distinct, publish
from matchproof_conformance.core.workers import default_jobs
from matchproof_conformance.settings.options import FINDINGS_FOLDER
from matchproof_invariants import outside
from matchproof_spec.rulebook.clauses import CLAUSES

if TYPE_CHECKING:
    from matchproof_conformance.conform.gate.gate import VersionResult


@click.command()
@click.option(
    "--seed",
    type=int,
    default=0,
    help="The same seed draws the same commands.",
    metavar="N",
    show_default=True,
)
@jobs_option
@click.option(
    "--out",
    type=PATH,
    default=FINDINGS_FOLDER,
    metavar="DIR",
    help="Where findings are written, as scenarios.",
    show_default=True,
)
def command(seed: int, jobs: int | None, out: Path) -> None:
    """The release gate: scenarios, conformance, coverage and proofs for every rulebook."""
    from matchproof_conformance.conform.gate.gate import gate, verdict_of

    began = time.monotonic()
    with progress("check", 1) as update:
        verdicts = gate(seed, jobs or default_jobs(), on_progress=update)
    print(*table(verdicts), "", sep="\n")
    for line in dict.fromkeys(_complaints(verdicts)):
        print(line)
    publish(distinct(finding for each in verdicts for finding in each.findings), out)
    failed = [verdict for verdict in verdicts if not verdict.passed]
    if not any(verdict.findings for verdict in verdicts):
        print(*_extent(verdicts), sep="\n")
    result = f"FAILED on {len(failed)} of" if failed else "Passed on all"
    print(f"{result} {len(verdicts)} versions (seed {seed}, {time.monotonic() - began:.0f} s).")
    end_with(verdict_of(verdicts))


def table(verdicts: Sequence["VersionResult"]) -> Iterator[str]:
    row = "{:<17}{:>10}{:>12}{:>10}{:>10}{:>9}  {}".format
    yield row("version", "scenarios", "Hypothesis", "bulk", "findings", "proved", "result")
    for each in verdicts:
        yield row(
            each.version,
            each.scenarios,
            f"{each.machine_commands:,}",
            f"{each.bulk_commands:,}",
            len(each.findings),
            _proved(each),
            "pass" if each.passed else "FAIL",
        )


def _extent(verdicts: Sequence["VersionResult"]) -> Iterator[str]:
    yield coverage.summary({verdict.version: verdict.coverage for verdict in verdicts})
    pairs = {pair for each in verdicts for pair in choice_pairs.pairs_on(each.version)}
    untried = {pair for each in verdicts for pair in each.untried_pairs}
    yield f"Ran under {len(pairs - untried)} of the {len(pairs)} pairs of choice values."
    tested = outside.coverage(sum((each.guarantees for each in verdicts), Counter[str]()))
    yield (
        f"The outside monitor tested {sum(each.checked > 0 for each in tested)} of its "
        f"{len(tested)} guarantees on the spec's events."
    )
    by_machine = sum(each.machine_seconds for each in verdicts)
    if seconds := by_machine + sum(each.bulk_seconds for each in verdicts):
        yield f"The state machine had {by_machine / seconds:.0%} of the search's time."


def _complaints(verdicts: Sequence["VersionResult"]) -> Iterator[str]:
    for verdict in verdicts:
        for place in verdict.failed_scenarios:
            yield f"Scenario failed: {place}"
        for proof in verdict.unproved:
            yield f"Not proved on {proof.rulebook}: {proof.invariant} is {proof.status}"
            yield from ([f"  {proof.detail}"] if proof.detail else [])
        for proof in (*verdict.proofs, *verdict.proofs_with_choices):
            if proof.status == "proved" and "a side" in proof.scope:
                yield f"Proved only {proof.scope} on {proof.rulebook}: {proof.invariant}"
        for pair in verdict.untried_pairs:
            yield f"Never tried: {choice_pairs.text_of(pair)}"
        for outcome in verdict.unreached:
            module = CLAUSES[outcome.clause].function.__module__
            place = f"{module}, line {outcome.line}"
            yield f"Never reached: {outcome.clause} returning {outcome.returns} ({place})"


def _proved(verdict: "VersionResult") -> str:
    """Of the guarantees that apply, under its own choices and under the others."""
    proved = sum(p.status == "proved" for p in (*verdict.proofs, *verdict.proofs_with_choices))
    return f"{proved}/{proved + len(verdict.unproved)}"
