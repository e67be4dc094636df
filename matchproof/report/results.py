"""Everything that a report says about one run, and the verdict that follows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matchproof.report.examples import Ran
from matchproof.report.provenance import Provenance
from matchproof.report.texts import Text
from matchproof_conformance.conform.gate.gate import VersionResult
from matchproof_conformance.conform.result import Result
from matchproof_conformance.core.verdict import Status, Verdict, decide
from matchproof_conformance.diff import Diff
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.scenarios import Shipped
from matchproof_invariants.prover import Result as Proof
from matchproof_invariants.prover import Status as Proved
from matchproof_invariants.proving.results import SCOPE
from matchproof_spec.rulebook.clauses import Basis, Clause
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.selection import Selection


class Subject(NamedTuple):
    """A rulebook that the report is about."""

    selection: Selection
    result: VersionResult
    page: str
    change: Diff | None = None  # from the rulebook that its draft or its choices amend
    examples: Sequence[Ran] = ()

    @property
    def name(self) -> str:
        draft, name = self.selection.draft, self.selection.name
        return f"{self.selection.version} ({name})" if draft and draft.is_a_venue else name

    @property
    def proofs(self) -> list[Proof]:
        return [*self.result.proofs, *self.result.proofs_with_choices]

    @property
    def standings(self) -> dict[str, list[Proof]]:
        """Its proofs, under what became of them. A proof within a bound is kept apart."""
        names = ("proved", "proved within a bound", "waived", "not applying", "not proved")
        found: dict[str, list[Proof]] = {name: [] for name in names}
        for each in self.proofs:
            is_bounded = each.status is Proved.PROVED and each.scope != SCOPE
            found[names[1] if is_bounded else each.status if each.passed else names[-1]].append(
                each
            )
        return found

    @property
    def by_basis(self) -> dict[Basis, list[Clause]]:
        clauses, version = clauses_of(self.selection.rules), self.selection.version
        return {basis: [c for c in clauses if c.basis(version) is basis] for basis in Basis}

    @property
    def passed(self) -> bool:
        return self.result.passed and not any(each.failure for each in self.examples)


class Results(NamedTuple):
    provenance: Provenance
    subjects: Sequence[Subject]
    is_the_model: bool  # so that the whole gate ran, on every version
    texts: Sequence[Text] = ()
    amendments: Sequence[Diff] = ()
    exercising: Mapping[str, Sequence[Shipped]] = {}  # by the name of the clause
    needs: Mapping[str, Sequence[str]] = {}  # the guarantees that need each clause that was tried
    engine: Result | None = None  # of the search of a user's engine
    sent: Sequence[Scenario] = ()  # that were due to go to that engine before the search
    left_out: Sequence[str] = ()  # the features that it was not sent

    @property
    def failed(self) -> list[Subject]:
        return [each for each in self.subjects if not each.passed]

    @property
    def altered(self) -> list[Text]:
        return [each for each in self.texts if each.copy.differing]

    @property
    def verdict(self) -> Verdict:
        findings, why = (self.engine.findings, self.engine.verdict.why) if self.engine else ((), "")
        failures = len(self.failed) + len(findings) + len(self.altered)
        return decide(failures=failures, judged=len(self.subjects), gaps=filter(None, [why]))

    @property
    def passed(self) -> bool:
        return self.verdict.status is Status.PASS
