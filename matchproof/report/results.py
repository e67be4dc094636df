"""Everything that a report says about one run, gathered before any page is made."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from matchproof.report.provenance import Provenance
from matchproof.report.secrets import masked
from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.conform import conform
from matchproof_conformance.conform.gate.gate import VersionResult, gate
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.conform.result import Result
from matchproof_conformance.core.verdict import Status, Verdict, decide
from matchproof_conformance.core.workers import in_processes, workers
from matchproof_conformance.diff import Diff, amendments, compare
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import EVERYTHING, PLAIN
from matchproof_conformance.readings import Reading, readings
from matchproof_conformance.scenarios import Shipped, scenarios_by_clause, shipped
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.prover import Result as Proof
from matchproof_invariants.prover import prove
from matchproof_invariants.proving.needs import needs
from matchproof_messages import Start
from matchproof_spec.rulebook.selection import Selection

OnProgress: TypeAlias = Callable[[float, str], None]
COUNTED_COMMANDS = 3_000  # on a user's engine, with the spec judging each so as to count clauses


class Results(NamedTuple):
    provenance: Provenance
    verdicts: Sequence[VersionResult]
    comparisons: Sequence[Diff]  # one for each amendment
    scenarios: Sequence[Shipped]
    exercising: Mapping[str, Sequence[Shipped]]  # by the name of the clause
    readings: Sequence[Reading]
    needs: Mapping[str, Sequence[str]] = {}  # the guarantees that need each clause
    selections: Sequence[Selection] = ()  # one for each verdict, unless the whole gate ran
    changes: Mapping[Selection, Diff] = {}  # how each differs from its built-in version
    engine: Result | None = None  # of the search of a user's engine
    left_out: Sequence[str] = ()  # the features that it was not sent

    @classmethod
    def of(
        cls, provenance: Provenance, verdicts: Sequence[VersionResult], comparisons: Sequence[Diff]
    ) -> "Results":
        return cls(provenance, verdicts, comparisons, shipped(), scenarios_by_clause(), readings())

    @property
    def failed(self) -> list[VersionResult]:
        return [verdict for verdict in self.verdicts if not verdict.passed]

    @property
    def verdict(self) -> Verdict:
        findings, why = (self.engine.findings, self.engine.verdict.why) if self.engine else ((), "")
        failures = len(self.failed) + len(findings)
        return decide(failures=failures, judged=len(self.verdicts), gaps=filter(None, [why]))

    @property
    def passed(self) -> bool:
        return self.verdict.status is Status.PASS


def of_the_model(provenance: Provenance, jobs: int, on_progress: OnProgress) -> Results:
    """Run the release gate, and search each amendment for what it changed."""
    verdicts = gate(provenance.seed, jobs, on_progress=lambda done, at: on_progress(0.6 * done, at))
    on_progress(0.6, "amendments")
    results = Results.of(provenance, verdicts, _compared(amendments(), jobs))
    on_progress(0.8, "what each proof needs")
    return results._replace(needs=needing([each.version for each in verdicts], jobs))


def of_rulebooks(
    provenance: Provenance, selections: Sequence[Selection], jobs: int, on_progress: OnProgress
) -> Results:
    """Prove each rulebook, and search for what its choices or its draft change."""
    on_progress(0.5, "proofs")
    verdicts = [
        VersionResult(each.version, provenance.seed, proofs=proofs)
        for each, proofs in zip(selections, _proved(selections, jobs), strict=True)
    ]
    on_progress(0.8, "differences")
    versions = {each.version for each in selections}
    filed = _compared([pair for pair in amendments() if pair[1] in versions], jobs)
    own = [each for each in selections if each.name != each.version]
    changes = _compared([(Selection(Start(each.version)), each) for each in own], jobs)
    return Results.of(provenance, verdicts, filed)._replace(
        needs=needing(selections, jobs),
        selections=selections,
        changes=dict(zip(own, changes, strict=True)),
    )


def of_an_engine(
    provenance: Provenance, settings: Settings, budget: Budget, jobs: int, on_progress: OnProgress
) -> Results:
    """Search the engine as `conform` does, and prove the rulebooks that it is held to."""
    on_progress(0, "the engine")
    result = conform(settings, budget)
    if result.interrupted:
        raise KeyboardInterrupt
    coverage = {}
    if settings.compare is not Compare.GUARANTEES and not result.stopped:
        judged, count = settings._replace(spec_judges=True), COUNTED_COMMANDS
        known = read_known(settings.known)._replace(findings=())
        if known.baseline is not None:  # its suite has just been run
            known = known._replace(baseline=known.baseline._replace(cases=[]))
        counted = campaign(judged, commands=min(budget.commands or count, count), known=known)
        coverage, result = counted.coverage, result.with_findings(counted.findings)
    results = of_rulebooks(provenance, settings.selections, jobs, on_progress)
    for verdict in results.verdicts:
        verdict.coverage.update(coverage.pop(verdict.version, {}))
    left_out = sorted(EVERYTHING - PLAIN - settings.generated.features, key=str.lower)
    return results._replace(
        engine=result._replace(engine=result.engine and masked(result.engine)), left_out=left_out
    )


def needing(
    rulebooks: Sequence[str | Selection], jobs: int = 1, clauses: Sequence[str] | None = None
) -> dict[str, Sequence[str]]:
    """Each clause is tried on one of the rulebooks that have it."""
    needed = needs(rulebooks, partial(in_processes, jobs=jobs), clauses)
    return {clause: names for (_, clause), names in needed.items()}


def _proved(selections: Sequence[Selection], jobs: int) -> list[list[Proof]]:
    proofs = prove(selections, partial(in_processes, jobs=jobs))
    size = len(proofs) // len(selections)
    return [proofs[start : start + size] for start in range(0, len(proofs), size)]


def _compared(pairs: Sequence[tuple[str | Selection, str | Selection]], jobs: int) -> list[Diff]:
    with workers(min(jobs, max(len(pairs), 1)), None) as pool:
        return [pool.result(search) for search in [pool.submit(compare, *pair) for pair in pairs]]
