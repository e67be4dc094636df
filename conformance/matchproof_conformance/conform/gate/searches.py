"""The gate's two searches. The spec judges every command, and the outside monitor the spec."""

import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from tempfile import TemporaryDirectory
from typing import NoReturn

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.stateful import run_state_machine_as_test

from matchproof_conformance.conform.coverage import Counts, Meter
from matchproof_conformance.conform.gate.choice_pairs import Pair, pairs_under
from matchproof_conformance.conform.machine.rules import ConformanceMachine
from matchproof_conformance.conform.machine.run import Departure, Run
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script, Violated, WatchedSpec, only_looks
from matchproof_conformance.engines.connection import Applies, Fault
from matchproof_conformance.generate.cases import ModelFailed, cases
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.outside import Monitor
from matchproof_messages import Book, Command, Event, Start
from matchproof_messages.parameters import parameters_for
from matchproof_spec.rulebook.selection import Selection

_ONE_CASE_MONITORED_IN = 31  # by the spec's own monitor, which sets every move against each order
_MOST_MONITORED = 300  # commands of that case, each `book` among them


@dataclass
class Search:
    """What one search did on one version. Commands leave out `start`, `book` and repeats."""

    commands: int = 0
    seconds: float = 0  # of CPU
    coverage: Counts = field(default_factory=Counts)
    pairs: set[Pair] = field(default_factory=set)  # of choice values, under which commands ran
    guarantees: Counter[str] = field(default_factory=Counter)  # times the monitor tested each
    findings: list[Finding] = field(default_factory=list)

    def count(self, commands: Sequence[Command]) -> None:
        start, *others = commands
        assert isinstance(start, Start)
        self.commands += len(others)
        if others:
            self.pairs |= pairs_under(start)


def search_by_seed(settings: Settings, number: int, commands: int) -> Search:
    """Whole cases of the seeded generator, until there have been so many commands."""
    with _searching(settings) as run, run.engine:
        spec = _ComparingSpec(run, number)
        for case in cases(settings.scope, settings.rulebooks, settings.seed, number, spec):
            run.search.count(case.commands)
            # An engine may bring its orders up to date as it lists them, and go wrong left alone.
            books = [Book(symbol=symbol) for symbol in spec.books]
            again = Script([*case.commands, *books], [*case.answers, *spec.books.values()])
            if mismatch := Comparison(run.engine).run(again):
                run.fail(mismatch)
            if run.search.commands >= commands:
                break
    return run.search


def search_by_machine(settings: Settings, number: int, examples: int) -> Search:
    """The public state machine, with every step held to the invariants as well."""
    limits = hypothesis.settings(
        max_examples=examples,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    with _searching(settings) as run, _scratch_home():

        @hypothesis.seed(f"{settings.seed} {settings.selections[0].name} {number}")
        class Machine(ConformanceMachine):
            @classmethod
            def _shared_run(cls) -> Run:
                return run

            def teardown(self) -> None:
                if sys.exception() is None:
                    run.search.count(self._example.case.writer.case.commands)
                super().teardown()

        run_state_machine_as_test(Machine, settings=limits)
    return run.search


class _CountingRun(Run):
    """It counts the outcomes reached and the guarantees tested."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.search, self.meter, self.outside = Search(), Meter(), Monitor(parameters_for)

    def model(self, selection: Selection) -> Applies:
        return WatchedSpec(self.meter.rulebook_for, monitored=True)

    def monitor(self, selection: Selection) -> Monitor:
        return self.outside

    def fail(self, mismatch: Mismatch) -> NoReturn:
        finding = self.finding(mismatch)
        if mismatch.fault is Fault.BREACH and finding.mismatch.fault is not Fault.BREACH:
            # The shrinker's monitor is not told the rulebook, and so demands less than this one.
            judge = Judge(self.settings, self.settings.selection_for(mismatch.start), self.engine)
            finding = Finding.of(judge, mismatch)
        self.search.findings.append(finding)
        raise Departure(mismatch.fault)


@contextmanager
def _searching(settings: Settings) -> Iterator[_CountingRun]:
    """A search stops at its first finding."""
    run, began = _CountingRun(settings), time.process_time()
    with suppress(Departure):
        try:
            yield run
        except ModelFailed as error:
            if isinstance(cause := error.__cause__, Violated):
                with run.engine:
                    run.fail(cause.mismatch(error.commands, [[]] * (len(error.commands) - 1)))
            if not isinstance(cause, Departure):
                raise
    run.search.seconds = time.process_time() - began
    run.search.coverage = sum(run.meter.counts().values(), Counts())
    run.search.guarantees = run.outside.counts


class _ComparingSpec:
    """The spec as the generator's model. It compares the engine's events and books on the way."""

    def __init__(self, run: _CountingRun, first_case: int) -> None:
        self._run, self._numbers = run, count(first_case)
        self._spec, self._comparison = WatchedSpec(run.meter.rulebook_for), Comparison(run.engine)
        self.books: dict[str, list[Event]] = {}

    def apply(self, command: Command) -> list[Event]:
        if only_looks(command):
            return self.books.get(command.symbol, [])
        if isinstance(command, Start):
            self._spec.monitored = next(self._numbers) % _ONE_CASE_MONITORED_IN == 0
            self._comparison, self.books = Comparison(self._run.engine, self._run.outside), {}
            return self._compared(command)
        self._spec.monitored &= len(self._comparison.commands) < _MOST_MONITORED
        events, symbols = self._compared(command), dict.fromkeys([*self.books, command.symbol])
        self.books = {symbol: self._compared(Book(symbol=symbol)) for symbol in symbols}
        return events

    def _compared(self, command: Command) -> list[Event]:
        events = self._spec.apply(command)
        if mismatch := self._comparison.check(command, events):
            self._run.fail(mismatch)
        return events


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Or Hypothesis leaves a cache in the user's working directory."""
    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
