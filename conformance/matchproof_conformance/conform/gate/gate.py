"""The release gate: scenarios, conformance, coverage and proofs for every rulebook version."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from matchproof_conformance.conform.coverage import Counts, Outcome, outcomes_within, unreached
from matchproof_conformance.conform.gate.choice_pairs import Pair, covering, pairs_on
from matchproof_conformance.conform.gate.searches import Search, search_by_machine, search_by_seed
from matchproof_conformance.conform.shard import collecting_rarely
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.examine import finding_of
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.scripts import Script, script_of
from matchproof_conformance.core.verdict import Status, Verdict, decide
from matchproof_conformance.core.workers import Workers, in_processes, workers
from matchproof_conformance.formats.scenario import first_failure
from matchproof_conformance.scenarios import runs
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_invariants.prover import Result, prove
from matchproof_invariants.proving.rulebooks import WITH_CHOICES
from matchproof_messages import Command, Event
from matchproof_messages.parameters import VERSIONS
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.rulebook.versions import RULEBOOKS, rulebook_named
from matchproof_spec.runner import Spec

COMMANDS_A_VERSION = 6_000  # seeded ones, on a version with clauses of its own
_COMMANDS_A_ROUND = 3_000
# This gives the state machine about a third of the search's time.
_COMMANDS_A_MACHINE_CASE = 500
_SHARE_OF_COVERING_START = 20  # each gets a version's commands divided by this
_FURTHER_SEARCH = 45  # times one version's commands, at most, for outcomes that it missed
_TIMEOUT = 5.0


@dataclass
class VersionResult:
    """How one version fared."""

    version: str
    seed: int
    scenarios: int = 0  # that were run, mirror images included
    failed_scenarios: list[str] = field(default_factory=list)  # each with its place and program
    machine_commands: int = 0  # drawn by Hypothesis
    bulk_commands: int = 0
    findings: list[Finding] = field(default_factory=list)
    coverage: Counts = field(default_factory=Counts)  # by generated commands on this version
    unreached: list[Outcome] = field(default_factory=list)  # its outcomes that no version reached
    proofs: list[Result] = field(default_factory=list)
    proofs_with_choices: list[Result] = field(default_factory=list)
    pairs: set[Pair] = field(default_factory=set)  # of choice values, under which commands ran
    untried_pairs: list[Pair] = field(default_factory=list)  # its pairs that no version ran under
    guarantees: Counter[str] = field(default_factory=Counter)  # times the monitor tested each
    machine_seconds: float = 0  # of CPU
    bulk_seconds: float = 0

    @property
    def commands(self) -> int:
        return self.machine_commands + self.bulk_commands

    @property
    def unproved(self) -> list[Result]:
        return [proof for proof in (*self.proofs, *self.proofs_with_choices) if not proof.passed]

    @property
    def verdict(self) -> Verdict:
        """The gate is there to show that the search reaches everything, so a miss is a failure."""
        wrong = len(self.failed_scenarios) + len(self.findings) + len(self.unproved)
        missed = len(self.unreached) + len(self.untried_pairs)
        judged = self.scenarios + self.commands + len(self.proofs)
        return decide(failures=wrong + missed, judged=judged)

    @property
    def passed(self) -> bool:
        return self.verdict.status is Status.PASS

    def count(self, by_machine: Search, by_seed: Search) -> None:
        self.machine_commands += by_machine.commands
        self.machine_seconds += by_machine.seconds
        self.bulk_commands += by_seed.commands
        self.bulk_seconds += by_seed.seconds
        for search in (by_machine, by_seed):
            self.findings += search.findings
            self.coverage.update(search.coverage)
            self.guarantees.update(search.guarantees)
            self.pairs |= search.pairs


def verdict_of(results: Sequence[VersionResult]) -> Verdict:
    """The whole gate passes only if every version does."""
    statuses = {each.version: each.verdict.status for each in results}
    gaps = [f"nothing was judged on {v}" for v in statuses if statuses[v] is Status.NO_VERDICT]
    return decide(failures=[*statuses.values()].count(Status.FAIL), judged=len(results), gaps=gaps)


class _Round(NamedTuple):
    """Both searches, under one rulebook."""

    selection: Selection
    commands: int
    is_seeded_only: bool = False


def gate(
    seed: int = 0,
    jobs: int = 1,
    *,
    on_progress: Callable[[float, str], None] = lambda done, stage: None,
) -> list[VersionResult]:
    """`on_progress` is told the part that is done, from 0 to 1, and what is under way."""
    results = conformance(
        seed, jobs, versions=tuple(RULEBOOKS), commands=COMMANDS_A_VERSION, on_progress=on_progress
    )
    on_progress(0.55, "proofs")
    proofs = prove([*RULEBOOKS, *WITH_CHOICES], partial(in_processes, jobs=jobs), with_engine=True)
    for result in results:
        result.proofs = [proof for proof in proofs if proof.rulebook == result.version]
        chosen = [each.name for each in WITH_CHOICES if each.version == result.version]
        result.proofs_with_choices = [proof for proof in proofs if proof.rulebook in chosen]
    return results


def conformance(
    seed: int = 0,
    jobs: int = 1,
    *,
    versions: Sequence[str] = tuple(RULEBOOKS),
    commands: int = COMMANDS_A_VERSION,
    on_progress: Callable[[float, str], None] = lambda done, stage: None,
) -> list[VersionResult]:
    """The gate without its proofs."""
    settings = Settings(Engine, seed=seed, timeout=_TIMEOUT, monitored=True)
    with workers(jobs, None) as pool:
        on_progress(0, "scenarios")
        futures = [pool.submit(_run_scenarios, settings, version) for version in versions]
        search = _Rounds(pool, settings, list(map(pool.result, futures)))
        rounds = list(_planned(versions, commands))
        search.run(rounds, lambda done: on_progress(0.05 + 0.4 * done / len(rounds), "conformance"))
        on_progress(0.45, "coverage")
        _reach_the_rest(search, commands)
    return search.results


def _planned(versions: Sequence[str], commands: int) -> Iterator[_Round]:
    """A version gets one round in three if a later one of its venue has the same clauses."""
    size = min(commands, _COMMANDS_A_ROUND)
    for turn in range(-(-commands // size)):
        for version in versions:
            if turn % 3 == 0 or _has_own_rules(version, versions):
                yield _Round(built_in(version), size)
    for start in covering([each for each in versions if _has_own_rules(each, versions)]):
        yield _Round(Selection(start), max(commands // _SHARE_OF_COVERING_START, 1))


def _has_own_rules(version: str, versions: Sequence[str]) -> bool:
    """Which orders it takes is left aside, since a few commands show that."""

    def matching(name: str) -> tuple[str, Rulebook]:
        rules = rulebook_named(name)
        return rules.parameters.venue, rules._replace(parameters=VERSIONS[0], order_checks=())

    return matching(version) not in map(matching, versions[versions.index(version) + 1 :])


class _Rounds:
    """Results are taken in order, so a seed gives the same results on any number of cores."""

    def __init__(self, pool: Workers, settings: Settings, results: list[VersionResult]) -> None:
        self._pool, self._settings, self._number = pool, settings, 0
        self.results = results

    def has_found(self) -> bool:
        return any(result.findings for result in self.results)

    def run(
        self, rounds: Sequence[_Round], on_done: Callable[[int], None] = lambda _: None
    ) -> None:
        """One finding is enough to fail a version, so it gets no more rounds."""
        by_version = {result.version: result for result in self.results}
        running: dict[int, Future[tuple[Search, Search]]] = {}
        for place, (selection, *_) in enumerate(rounds):
            for next_place, each in list(enumerate(rounds))[place : place + self._pool.ahead()]:
                if next_place not in running and not by_version[each.selection.version].findings:
                    settings = self._settings._replace(rulebooks=(each.selection,))
                    task = (settings, self._number + next_place, each)
                    running[next_place] = self._pool.submit(_run_round, *task)
            if not (result := by_version[selection.version]).findings:
                result.count(*self._pool.result(running[place]))
            on_done(place + 1)
        self._number += len(rounds)


def _run_round(settings: Settings, number: int, due: _Round) -> tuple[Search, Search]:
    with collecting_rarely():
        by_seed = search_by_seed(settings, number, due.commands)
        if by_seed.findings or due.is_seeded_only:
            return Search(), by_seed
        cases = -(-due.commands // _COMMANDS_A_MACHINE_CASE)
        return search_by_machine(settings, number, cases), by_seed


def _run_scenarios(settings: Settings, version: str) -> VersionResult:
    """The spec must do as each scenario says, and the engine exactly as the spec does."""
    result, settings = (
        VersionResult(version, settings.seed),
        settings._replace(rulebooks=(version,)),
    )
    with settings.subject() as engine:
        for scenario in runs(version):
            result.scenarios += 1
            script = script_of(Spec(), scenario.commands, looking=True)
            if failure := first_failure(scenario, _replaying(script)):
                result.failed_scenarios.append(f"{scenario.file}:{failure.step.line} (spec)")
            engine.restart()
            if mismatch := Comparison(engine).run(script):
                result.failed_scenarios.append(f"{scenario.file}:{scenario.line} (engine)")
                result.findings.append(finding_of(settings, engine, mismatch))
                break
    return result


def _replaying(script: Script) -> Callable[[Command], list[Event]]:
    """Gives the script's answers again, and passes over each `book` that was added to it."""
    rows = zip(script.commands, script.answers, strict=True)
    return lambda command: next(events for sent, events in rows if sent is command)


def _reach_the_rest(search: _Rounds, commands: int) -> None:
    """Search on, two rounds at a time, in the versions with outcomes that are still unreached."""
    size = min(commands, _COMMANDS_A_ROUND)
    for turn in range(0, _FURTHER_SEARCH * commands // size, 2):
        if search.has_found() or not (lacking := _note_gaps(search.results)):
            break
        chosen = [lacking[-1 - (turn + extra) % len(lacking)] for extra in range(2)]
        search.run([_Round(built_in(each.version), size, is_seeded_only=True) for each in chosen])
    if not search.has_found():
        _note_gaps(search.results)


def _note_gaps(results: list[VersionResult]) -> list[VersionResult]:
    """Gives the results with unreached outcomes."""
    missed = set(unreached({result.version: result.coverage for result in results}))
    tried = set[Pair]().union(*[result.pairs for result in results])
    for result in results:
        result.unreached = [each for each in outcomes_within(result.version) if each in missed]
        result.untried_pairs = [each for each in pairs_on(result.version) if each not in tried]
    return [result for result in results if result.unreached]
