"""What a report does not show. The front page and the signed document both give all of it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof.report.entries import Entry
from matchproof.report.results import Results
from matchproof.report.texts import passages
from matchproof_conformance.scenarios import Shipped
from matchproof_invariants.prover import Result as Proof
from matchproof_spec.rulebook.versions import date_warning, not_modelled


class Limit(NamedTuple):
    """Something that holds on some of the report's rulebooks."""

    name: str
    text: str
    where: Sequence[str]  # none if it holds on all


def not_modelled_in(results: Results) -> list[Limit]:
    found: dict[str, dict[str, None]] = {}
    venues = dict.fromkeys(each.selection.rules.parameters.venue for each in results.subjects)
    for venue in venues:
        for limit in not_modelled(venue):
            found.setdefault(limit, {})[venue] = None
    return [Limit("", text, [*on] if on != venues else ()) for text, on in found.items()]


def proofs_that_are(standing: str, results: Results) -> list[Limit]:
    """Each with its bound or its reason."""
    found: dict[tuple[str, str], list[str]] = {}
    for subject in results.subjects:
        for proof in subject.standings[standing]:
            name = subject.name if proof in subject.result.proofs else proof.rulebook
            found.setdefault((proof.invariant, _qualified(proof)), []).append(name)
    every = {each.name for each in results.subjects}
    return [Limit(*key, () if every <= set(on) else on) for key, on in found.items()]


def _qualified(proof: Proof) -> str:
    return f"Only for {proof.scope}." if proof.status == "proved" else proof.detail


def uncertain_dates(results: Results) -> list[str]:
    return [*filter(None, (date_warning(each.selection.version) for each in results.subjects))]


def missing_passages(
    results: Results, entries: Sequence[Entry], examples: Sequence[Shipped]
) -> Iterator[tuple[str, str]]:
    """The filing, and the clause or example, where a copy was given and has no passage for it."""
    wanted = [(each.first.filing, each.clause.name) for each in entries]
    wanted += [(each.example.filing, each.example.name) for each in examples if each.example]
    for filing, name in wanted:
        if any(passage is None for _, passage in passages(results.texts, filing, name)):
            yield filing, name
