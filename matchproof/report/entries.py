"""What a page says about each clause, and the order in which it says it."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matchproof.filings.anchors import anchors
from matchproof.report.results import Results
from matchproof.report.rulebooks import InForce, Turn, in_force, turns
from matchproof_conformance.conform.coverage import Outcome, outcomes_of_clause
from matchproof_conformance.readings import Reading
from matchproof_conformance.scenarios import Shipped
from matchproof_invariants.prover import Status
from matchproof_messages.parameters import VERSIONS
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, Clause
from matchproof_spec.rulebook.sources import Source

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")


class Reach(NamedTuple):
    outcome: Outcome
    here: int  # on the entry's venues
    anywhere: int


class Entry(NamedTuple):
    """A clause on venues that give it one source. The first of them gives it its citation."""

    places: Sequence[InForce]
    scenarios: Sequence[Shipped]  # the most telling first
    reach: Sequence[Reach]
    proofs: dict[str, bool]  # each guarantee that needs it, and whether that was proved
    readings: Sequence[Reading]

    @property
    def clause(self) -> Clause:
        return self.places[0].clause

    @property
    def venues(self) -> list[str]:
        return [place.venue for place in self.places]

    @property
    def versions(self) -> list[str]:
        return [version for place in self.places for version in place.versions]

    @property
    def in_every_version(self) -> bool:
        return len(self.versions) == sum(each.venue in self.venues for each in VERSIONS)

    @property
    def older_than_source(self) -> list[str]:
        return [each for each in self.versions if self.source and not self.clause.source(each)]

    @property
    def citation(self) -> str:
        return self.clause.citation(self.places[0].version)

    @property
    def basis(self) -> Basis:
        return self.clause.basis(self.places[0].version)

    @property
    def source(self) -> Source | None:
        return self.clause.source(self.places[0].version)

    @property
    def turns(self) -> list[Turn]:
        return list(turns(self.places[0]))

    @property
    def answers(self) -> int:
        """How often a generated command drew an answer from it."""
        return sum(each.here for each in self.reach if each.outcome.returns != "None")


def is_filed(place: InForce) -> bool:
    return place.clause.source(place.version) in place.clause.filed


def places_on(venue: str, results: Results) -> list[InForce]:
    """In paragraph order."""
    every = in_force(tuple(results.selections)).values()
    places = [on[venue] for on in every if venue in on]
    return sorted(places, key=lambda place: paragraph_order(place.clause.citation(venue)))


def filed_entries(filing: Source, results: Results) -> list[Entry]:
    entries = []
    for on in in_force(tuple(results.selections)).values():
        places = [each for each in on.values() if each.clause.source(each.version) == filing]
        places.sort(key=lambda place: place.venue not in filing.venues)
        entries += [entry(places, results)] if places else []
    # Within a paragraph they follow the filing's sentences, as the anchors do.
    told = [name for anchor in anchors() for name in anchor.shows] + list(CLAUSES)
    entries.sort(key=lambda entry: told.index(entry.clause.name))
    return sorted(entries, key=lambda entry: paragraph_order(entry.citation))


def unfiled_entries(venue: str, results: Results) -> list[Entry]:
    return [entry([place], results) for place in places_on(venue, results) if not is_filed(place)]


def paragraph_order(citation: str) -> tuple[tuple[int, str], ...]:
    """11.6 before 11.10, and (iv) before (ix). Rules with a name and no number come last."""
    number = re.fullmatch(r"(?:as \w+ )?(\d+\.\d+.*)", citation)
    if number is None:
        return ((10**6, citation),)
    parts = re.findall(r"\w+", number[1])
    # Only the fourth level of a paragraph, (e)(2)(B)(i), is in Roman numerals.
    parts[5:6] = [str(_ROMAN.index(part)) if part in _ROMAN else part for part in parts[5:6]]
    return tuple((int(part), "") if part.isdigit() else (0, part) for part in parts)


def entry(places: Sequence[InForce], results: Results) -> Entry:
    clause, venues = places[0].clause, {place.venue for place in places}
    here = [each for each in results.verdicts if each.version.partition("@")[0] in venues]
    reach = [
        Reach(
            outcome,
            sum(verdict.coverage[outcome] for verdict in here),
            sum(verdict.coverage[outcome] for verdict in results.verdicts),
        )
        for outcome in ([] if clause.because else outcomes_of_clause(clause))
    ]
    proofs: dict[str, bool] = {}
    for verdict in (each for each in here if each.proofs):
        needing = results.needs.get(clause.name, ())
        for name in ["filed-consequences"] if clause.because else needing:
            # A lemma has no result of its own, and falls with every guarantee.
            own = [each for each in verdict.proofs if each.invariant == name]
            holds = any(each.status is Status.PROVED for each in own or verdict.proofs)
            proofs[name] = holds and proofs.get(name, True)
    readings = [reading for reading in results.readings if clause.name in reading.clauses]
    return Entry(places, _scenarios(clause, venues, readings, results), reach, proofs, readings)


def _scenarios(
    clause: Clause, venues: Iterable[str], readings: Sequence[Reading], results: Results
) -> list[Shipped]:
    """Those written for its own module come first, and among them the filings' examples."""
    topic = "/".join(clause.function.__module__.split(".")[2:])
    cited, versions = {each.scenario for each in readings}, set[str]()
    versions.update(each.name for each in VERSIONS if each.venue in venues)
    return sorted(
        (each for each in results.exercising.get(clause.name, ()) if versions & set(each.versions)),
        key=lambda each: (each.topic != topic, each.example is None, each.title not in cited),
    )
