"""Runs the checks behind a report: those that bear on what it is about, and no others."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

from matchproof.report import links
from matchproof.report.examples import examples_of
from matchproof.report.provenance import Provenance
from matchproof.report.results import Results, Subject
from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.conform import conform, written
from matchproof_conformance.conform.coverage import Counts
from matchproof_conformance.conform.gate.gate import VersionResult, gate
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.conform.result import Result
from matchproof_conformance.core.workers import in_processes
from matchproof_conformance.diff import amendments, compare
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import EVERYTHING, PLAIN
from matchproof_conformance.scenarios import scenarios_by_clause
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.prover import prove
from matchproof_invariants.proving.needs import needs
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.selection import Selection, built_in

OnProgress: TypeAlias = Callable[[float, str], None]
COUNTED_COMMANDS = 3_000  # on a user's engine, with the spec judging each so as to count clauses


class _Beside:
    """Runs other tasks in the processes of a proof, so that those are started only once."""

    def __init__(
        self, jobs: int, *tasks: Callable[[], Any], meanwhile: Callable[[], object] = lambda: None
    ) -> None:
        self._jobs, self._tasks, self._meanwhile = jobs, tasks, meanwhile
        self.done: list[Any] = []

    def __call__(self, tasks: Sequence[Callable[[], Any]]) -> list[Any]:
        waiting = self._tasks[len(self.done) :]
        done = in_processes([*waiting, *tasks], self._jobs, self._meanwhile)
        self.done += done[: len(waiting)]
        return done[len(waiting) :]


def of_the_model(provenance: Provenance, jobs: int, on_progress: OnProgress) -> Results:
    """Run the release gate, and search each amendment for what it changed."""
    verdicts = gate(provenance.seed, jobs, on_progress=lambda done, at: on_progress(0.5 * done, at))
    subjects = [Subject(built_in(v.version), v, links.rulebook(v.version)) for v in verdicts]
    on_progress(0.5, "amendments, and what each proof needs")
    run = _Beside(jobs, scenarios_by_clause, *(partial(compare, *pair) for pair in amendments()))
    selections = [each.selection for each in subjects]
    clauses = {c.name: c for each in selections for c in clauses_of(each.rules)}.values()
    # It takes z3 seconds a clause, and is asked so as to lead from a source to a proof.
    sourced = [
        each.name for each in clauses if (each.filed or each.documented) and not each.because
    ]
    needed = _by_clause(needs(selections, run, sourced))
    exercising, *filed = run.done
    return Results(provenance, subjects, True, (), filed, exercising, needed)


def of_rulebooks(
    provenance: Provenance,
    selections: Sequence[Selection],
    jobs: int,
    on_progress: OnProgress,
    *,
    are_the_subject: bool = True,
    meanwhile: Callable[[], object] = lambda: None,
) -> Results:
    """Prove each rulebook, and search for what its draft, its choices or its filing changed.

    What the proofs need is asked of the clauses that a draft or a choice brings in, or else of the
    filed ones. Neither that nor a filed amendment bears on an engine.
    """
    examples = [list(examples_of(each)) for each in selections]
    on_progress(0.5, "proofs and differences")
    amended = [each for each in selections if each.name != each.version or each.draft]
    plain = [each.version for each in selections if each not in amended and are_the_subject]
    pairs = [(each.base, each) for each in amended]
    tasks = [partial(compare, *pair) for pair in pairs]
    tasks += [partial(compare, *pair) for pair in amendments() if pair[1] in plain]
    tried = [(each, name) for each in selections if are_the_subject for name in _telling(each)]
    # A named draft is no version of ours, so no shipped scenario holds on it.
    heard = partial(scenarios_by_clause, tuple(each.version for each in selections))
    needing = (partial(needs, [each], clauses=[name]) for each, name in tried)
    run = _Beside(jobs, *tasks, heard, *needing, meanwhile=meanwhile)
    proofs = prove(selections, run)
    changes = dict(zip(amended, run.done, strict=False))
    filed, (exercising, *needed) = run.done[len(amended) : len(tasks)], run.done[len(tasks) :]
    subjects = []
    for number, (each, ran) in enumerate(zip(selections, examples, strict=True), 1):
        own = [proof for proof in proofs if proof.rulebook == each.name]
        result = VersionResult(each.version, provenance.seed, proofs=own)
        subjects.append(Subject(each, result, links.rulebook(number), changes.get(each), ran))
    return Results(provenance, subjects, False, (), filed, exercising, _by_clause(*needed))


def of_an_engine(
    provenance: Provenance, settings: Settings, budget: Budget, jobs: int, on_progress: OnProgress
) -> Results:
    """Search the engine as `conform` does, and prove the rulebooks that it is held to."""
    on_progress(0, "the engine")
    searched = cache(partial(_searched, settings, budget))
    if budget.seconds is not None:  # a search against the clock is not to share the cores
        searched()
    results = of_rulebooks(
        provenance,
        settings.selections,
        jobs,
        on_progress,
        are_the_subject=False,
        meanwhile=searched,
    )
    result, coverage = searched()
    for each in results.subjects:
        each.result.coverage.update(coverage.pop(each.selection.version, {}))
    left_out = sorted(EVERYTHING - PLAIN - settings.generated.features, key=str.lower)
    sent = written(settings, budget.commands)
    return results._replace(engine=result, sent=sent, left_out=left_out)


def _searched(settings: Settings, budget: Budget) -> tuple[Result, dict[str, Counts]]:
    """With the clauses that the commands reached, on each version."""
    result = conform(settings, budget)
    if result.interrupted:
        raise KeyboardInterrupt
    if settings.compare is Compare.GUARANTEES or result.stopped:
        return result, {}
    judged, count = settings._replace(spec_judges=True), COUNTED_COMMANDS
    known = read_known(settings.known)._replace(findings=())
    if known.baseline is not None:  # its suite has just been run
        known = known._replace(baseline=known.baseline._replace(cases=[]))
    counted = campaign(judged, commands=min(budget.commands or count, count), known=known)
    return result.with_findings(counted.findings), counted.coverage


def _telling(selection: Selection) -> list[str]:
    clauses = [each for each in clauses_of(selection.rules) if not each.because]
    if selection.name == selection.version and not selection.draft:
        return [each.name for each in clauses if each.source(selection.version) in each.filed]
    usual = built_in(selection.rules.parameters.built_in).rules.labels
    return [each.name for each in clauses if each.name not in usual]


def _by_clause(*found: dict[tuple[str, str], tuple[str, ...]]) -> dict[str, Sequence[str]]:
    return {clause: names for each in found for (_, clause), names in each.items()}
