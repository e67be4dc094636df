"""What a page says about each clause, and the order in which it says it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from matchproof.report.results import Results
from matchproof.report.scope import Place, Scope
from matchproof_conformance.conform.coverage import Outcome, outcomes_of_clause
from matchproof_conformance.readings import Reading
from matchproof_conformance.scenarios import Shipped
from matchproof_invariants.prover import Result as Proof
from matchproof_invariants.prover import Status
from matchproof_messages.parameters import versions_of
from matchproof_spec.rulebook.clauses import CLAUSES, Clause

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")


class Reach(NamedTuple):
    outcome: Outcome
    here: int  # on the entry's venues
    anywhere: int


class Entry(NamedTuple):
    """A clause on venues that give it one page. The first of them gives it its citation."""

    places: Sequence[Place]
    scenarios: Sequence[Shipped]  # the most telling first
    reach: Sequence[Reach]
    proofs: (
        dict[str, str] | None
    )  # each guarantee that needs it, with its status; None if not tried
    readings: Sequence[Reading]

    @property
    def first(self) -> Place:
        return self.places[0]

    @property
    def clause(self) -> Clause:
        return self.first.clause

    @property
    def force(self) -> str:
        return " ".join(dict.fromkeys(each.force for each in self.places))

    @property
    def older_than_source(self) -> list[str]:
        versions = [each for place in self.places for each in place.versions]
        return [each for each in versions if self.first.source and not self.clause.source(each)]

    @property
    def answers(self) -> int:
        """How often a generated command drew an answer from it."""
        return sum(each.here for each in self.reach if each.outcome.returns != "None")


def entries_of(scope: Scope, results: Results) -> list[Entry]:
    """In paragraph order, and within a paragraph as they were written."""
    by_link: dict[str, list[Place]] = {}
    for place in sorted(
        scope.places, key=lambda p: bool(p.source and p.venue not in p.source.venues)
    ):
        by_link.setdefault(place.link, []).append(place)
    written = {name: at for at, name in enumerate(CLAUSES)}
    entries = (_entry(places, scope, results) for places in by_link.values())
    return sorted(
        entries, key=lambda e: (paragraph_order(e.first.citation), written[e.clause.name])
    )


def paragraph_order(citation: str) -> tuple[tuple[int, str], ...]:
    """11.6 before 11.10, and (iv) before (ix). Rules with a name and no number come last."""
    number = re.fullmatch(r"(?:as \w+ )?(\d+\.\d+.*)", citation)
    if number is None:
        return ((10**6, citation),)
    parts = re.findall(r"\w+", number[1])
    # Only the fourth level of a paragraph, (e)(2)(B)(i), is in Roman numerals.
    parts[5:6] = [str(_ROMAN.index(part)) if part in _ROMAN else part for part in parts[5:6]]
    return tuple((int(part), "") if part.isdigit() else (0, part) for part in parts)


def _entry(places: Sequence[Place], scope: Scope, results: Results) -> Entry:
    clause, venues = places[0].clause, {place.venue for place in places}
    here = [each for each in results.subjects if each.selection.rules.parameters.venue in venues]
    reach = [
        Reach(
            outcome,
            sum(each.result.coverage[outcome] for each in here),
            sum(each.result.coverage[outcome] for each in results.subjects),
        )
        for outcome in ([] if clause.because else outcomes_of_clause(clause))
    ]
    needing = ["filed-consequences"] if clause.because else results.needs.get(clause.name)
    proofs = None
    if needing is not None and here:
        made = [proof for each in here for proof in each.result.proofs]
        proofs = {name: _status(name, made) for name in needing}
    own = [each for each in scope.readings if clause.name in each.clauses]
    return Entry(places, _scenarios(places, own, results), reach, proofs, own)


def _status(name: str, proofs: Sequence[Proof]) -> str:
    """A lemma has no result of its own, and falls with every guarantee."""
    own = [each for each in proofs if each.invariant == name]
    if wrong := [each for each in own if not each.passed]:
        return wrong[0].status
    statuses = [each.status for each in own or proofs]
    return Status.PROVED if Status.PROVED in statuses else statuses[0] if own else "not proved"


def _scenarios(places: Sequence[Place], own: Sequence[Reading], results: Results) -> list[Shipped]:
    """Those written for its own module come first, and among them the filings' examples."""
    clause, cited = places[0].clause, {each.scenario for each in own}
    topic = "/".join(clause.function.__module__.split(".")[2:])
    versions = {v.name for p in places if not p.is_a_drafts for v in versions_of(p.venue)}
    return sorted(
        (each for each in results.exercising.get(clause.name, ()) if versions & set(each.versions)),
        key=lambda each: (each.topic != topic, each.example is None, each.title not in cited),
    )
