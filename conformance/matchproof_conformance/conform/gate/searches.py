"""The gate's two searches. The spec judges every command, and the outside monitor the spec."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from tempfile import TemporaryDirectory

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.stateful import run_state_machine_as_test

from matchproof_conformance.conform.coverage import Counts, Meter
from matchproof_conformance.conform.gate.choice_pairs import Pair, pairs_under
from matchproof_conformance.conform.machine.comparison import Comparison, Departure
from matchproof_conformance.conform.machine.rules import ConformanceMachine
from matchproof_conformance.core.examine import finding_of
from matchproof_conformance.core.finding import Finding
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Violated, WatchedSpec, only_looks
from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.generate.cases import Case, Model, ModelFailed, plans
from matchproof_conformance.generate.drawing.episodes import draw_case
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.outside import Monitor
from matchproof_messages import Book, Command, Event, Start
from matchproof_messages.parameters import parameters_for
from matchproof_spec.rulebook.selection import Selection

_ONE_CASE_MONITORED_IN = 31  # by the spec's own monitor, which sets every move against each order
_LONGEST_MONITORED = 120  # commands


@dataclass
class Search:
    """What one search did on one version. Commands leave out `start`, `book` and repeats."""

    commands: int = 0
    seconds: float = 0  # of CPU
    coverage: Counts = field(default_factory=Counts)
    pairs: set[Pair] = field(default_factory=set)  # of choice values, under which commands ran
    guarantees: Counter[str] = field(default_factory=Counter)  # times the monitor tested each
    findings: list[Finding] = field(default_factory=list)

    def count(self, case: Case) -> None:
        start, *others = case.commands
        assert isinstance(start, Start)
        self.commands += len(others)
        if others:
            self.pairs |= pairs_under(start)


def search_by_machine(settings: Settings, number: int, cases: int) -> Search:
    """The public state machine, with every step held to the invariants as well."""
    return _searched(settings, lambda *tools: _run_machine(settings, number, cases, *tools))


def search_by_seed(settings: Settings, number: int, commands: int) -> Search:
    """Whole cases of the seeded generator, until there have been so many commands."""
    return _searched(settings, lambda *tools: _run_cases(settings, number, commands, *tools))


def _searched(
    settings: Settings, run: Callable[[Connection, Meter, Monitor, Search], None]
) -> Search:
    """Stops at its first finding."""
    search, meter, monitor = Search(), Meter(), Monitor(parameters_for)
    began = time.process_time()
    with settings.subject() as engine:
        try:
            run(engine, meter, monitor, search)
        except (Departure, ModelFailed) as error:
            search.findings.append(finding_of(settings, engine, _mismatch_in(error)))
    search.seconds = time.process_time() - began
    search.coverage = sum(meter.counts().values(), Counts())
    search.guarantees = monitor.counts
    return search


def _mismatch_in(error: Departure | ModelFailed) -> Mismatch:
    cause = error if isinstance(error, Departure) else error.__cause__
    if isinstance(cause, Departure):
        return cause.mismatch
    if isinstance(cause, Violated) and isinstance(error, ModelFailed):
        return cause.mismatch(error.commands, [[]] * (len(error.commands) - 1))
    raise error


class _Judge:
    """The spec as the generator's model. It compares the engine's events and books on the way."""

    def __init__(self, spec: Model, engine: Connection, monitor: Monitor) -> None:
        self._spec, self._comparison, self._monitor = spec, Comparison(engine), monitor
        self.books: dict[str, list[Event]] = {}

    def apply(self, command: Command) -> list[Event]:
        if only_looks(command):
            return self.books.get(command.symbol, [])
        events = self._checked(command)
        if not isinstance(command, Start):
            symbols = dict.fromkeys([*self.books, command.symbol])
            self.books = {symbol: self._checked(Book(symbol=symbol)) for symbol in symbols}
        return events

    def _checked(self, command: Command) -> list[Event]:
        events = self._spec.apply(command)
        self._comparison.check(command, events)
        for breach in self._monitor.see(command, events):
            raise self._comparison.breach(breach)
        return events


def _run_cases(
    settings: Settings,
    number: int,
    commands: int,
    engine: Connection,
    meter: Meter,
    monitor: Monitor,
    search: Search,
) -> None:
    drawn = plans(settings.scope, settings.rulebooks, settings.seed, number)
    for turn, (choose, plan) in enumerate(drawn, number):
        is_watched = turn % _ONE_CASE_MONITORED_IN == 0 and plan.length <= _LONGEST_MONITORED
        judge = _Judge(WatchedSpec(meter.rulebook_for, monitored=is_watched), engine, monitor)
        case = draw_case(choose, plan, judge)
        search.count(case)
        # An engine may bring its orders up to date as it lists them, and go wrong when left alone.
        again = Comparison(engine)
        for command, events in zip(case.commands, case.answers, strict=True):
            again.check(command, events)
        for symbol, resting in judge.books.items():
            again.check(Book(symbol=symbol), resting)
        if search.commands >= commands:
            return


def _run_machine(
    settings: Settings,
    number: int,
    cases: int,
    engine: Connection,
    meter: Meter,
    monitor: Monitor,
    search: Search,
) -> None:
    @hypothesis.seed(f"{settings.seed} {settings.selections[0].name} {number}")
    class Machine(ConformanceMachine):
        @classmethod
        def _what_is_tested(cls) -> tuple[Selection, Scope]:
            return settings.selections[0], settings.scope

        def _connect(self) -> Connection:
            return engine

        def _make_spec(self) -> Model:
            return WatchedSpec(meter.rulebook_for, monitored=True)

        def _make_monitor(self) -> Monitor:
            return monitor

        def teardown(self) -> None:
            if self._has_started:
                search.count(self._writer.case)
            super().teardown()

    limits = hypothesis.settings(
        max_examples=cases,
        phases=[hypothesis.Phase.generate],  # our own shrinker gives the scenario, and its cause
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    with _scratch_home():
        run_state_machine_as_test(Machine, settings=limits)


@contextmanager
def _scratch_home() -> Iterator[None]:
    """Or Hypothesis leaves a cache in the user's working directory."""
    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
