"""What the state machine's rules stand on: the engine, the spec, and the case so far."""

import atexit
import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import cache
from typing import Any, ClassVar, NamedTuple

from hypothesis import Phase, event, settings, stateful

from matchproof_conformance.conform.machine.comparison import Comparison
from matchproof_conformance.conform.machine.strategies import Setup, setups
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, Connection
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.generate.drawing.episodes import closing
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.drawing.writer import Model, Writer
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.scope import Scope, scope_for
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.outside import Monitor
from matchproof_messages import Book, Command, InputError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec


class LiveOrder(NamedTuple):
    id: str
    symbol: str = ""


class CaseMachine(stateful.RuleBasedStateMachine):
    engine: ClassVar[Any] = None
    rulebook: ClassVar[str] = "edga"
    features: ClassVar[str | Iterable[str] | None] = None
    never_together: ClassVar[Iterable[Iterable[str]]] = ()
    compare: ClassVar[str] = "events"
    timeout: ClassVar[float] = DEFAULT_TIMEOUT

    live_orders: ClassVar[stateful.Bundle[LiveOrder]] = stateful.Bundle("live_orders")

    def __init_subclass__(cls, **options: Any) -> None:
        """The `explain` phase traces every line of the spec, which makes shrinking very slow."""
        super().__init_subclass__(**options)
        usual = cls.TestCase.settings
        phases = [phase for phase in usual.phases if phase is not Phase.explain]
        cls.TestCase.settings = settings(usual, phases=phases)

    def __init__(self) -> None:
        super().__init__()
        self.selection, self.scope = self._what_is_tested()
        self._open = ExitStack()
        self._comparison = Comparison(self._connect(), must_agree=self.compare != "guarantees")
        self._spec, self._monitor = self._make_spec(), self._make_monitor()
        self._sent = self._monitored = 0  # commands so far
        self._has_started = False

    @classmethod
    def _what_is_tested(cls) -> tuple[Selection, Scope]:
        return _settings_of(cls)

    def _connect(self) -> Connection:
        """A Python engine is made for each case. A program serves them all."""
        engine, compare = type(self).engine, Compare(self.compare)
        if isinstance(engine, str):
            return _program(engine, self.timeout, compare)
        return self._open.enter_context(connect(engine, self.timeout, compare=compare))

    def _make_spec(self) -> Model:
        return Spec(self.selection)

    def _make_monitor(self) -> Monitor:
        return Monitor()

    @stateful.initialize(setup=setups())
    def start(self, setup: Setup) -> None:
        self.plan, self._symbol = setup.plan, setup.plan.symbols[0]
        self._writer = Writer(setup.plan, self._spec)
        self._catch_up()
        self._has_started = True
        for command in setup.opening:
            self.send(command)

    @property
    def view(self) -> View:
        """The book of the symbol in hand, as the spec has it."""
        return self._writer.look(self._symbol)

    @property
    def now_ns(self) -> int:
        return self._writer.now_ns

    def _after(self, wait: int | None) -> int | None:
        return None if wait is None else self.now_ns + wait

    def send(self, command: Command) -> bool:
        """Compare the engine's answer with the spec's. False if the command may not be sent."""
        __tracebackhide__ = True
        is_sent = self._writer.send(command)
        self._catch_up()
        live = self.bundle(self.live_orders.name)
        ids = {symbol: self._writer.look(symbol).live() for symbol in self.plan.symbols}
        orders: Mapping[str, LiveOrder] = self.names_to_values
        live[:] = [each for each in live if orders[each.name].id in ids[orders[each.name].symbol]]
        return is_sent

    def _catch_up(self) -> None:
        __tracebackhide__ = True
        _, commands, answers = self._writer.case
        while self._sent < len(commands):
            command, events = commands[self._sent], answers[self._sent]
            self._sent += 1
            for kind in {each.TYPE for each in events}:
                event(f"{command.TYPE}: {kind}")
            self._comparison.check(command, events)

    @stateful.invariant()
    def the_book_is_the_specs(self) -> None:
        """Every resting order, in priority order, with its size and prices."""
        __tracebackhide__ = True
        if self.compare == "events":
            for symbol in self.plan.symbols:
                view = self._writer.look(symbol)
                self._comparison.check(Book(symbol=symbol), [*view.bids, *view.offers])

    @stateful.invariant()
    def the_guarantees_hold(self) -> None:
        """Judged from the engine's own events, by a monitor that shares nothing with the spec."""
        __tracebackhide__ = True
        case = self._comparison
        if self.selection.draft is not None and self.compare != "guarantees":
            return  # whether a draft keeps them is for `prove` to say
        for place in range(self._monitored, len(case.commands)):
            self._monitored = place + 1
            for breach in self._monitor.see(case.commands[place], case.actual[place]):
                raise case.breach(breach, place)

    def teardown(self) -> None:
        """Where the book is not asked for, trade against it, so that a wrong one shows."""
        __tracebackhide__ = True
        with self._open:
            if self._has_started and self.compare != "events" and sys.exception() is None:
                closing(Seeded(0), self._writer)
                self._catch_up()
                self.the_guarantees_hold()


@cache
def _settings_of(machine: type[CaseMachine]) -> tuple[Selection, Scope]:
    if machine.engine is None:
        raise InputError(f"{machine.__name__} needs `engine`: a class, or a command line")
    if machine.compare not in ("events", "trades", "guarantees"):
        raise InputError(
            f"compare must be 'events', 'trades' or 'guarantees', not {excerpt(machine.compare)}"
        )
    if str(machine.engine).startswith("fix://"):
        raise InputError("the state machine takes no FIX address: use `matchproof conform`")
    scope = scope_for(machine.features, outside=True, never_together=machine.never_together)
    return select(machine.rulebook), scope if machine.compare == "events" else scope.without("book")


@cache
def _program(command_line: str, timeout: float, compare: Compare) -> Connection:
    connection = connect(command_line, timeout, compare=compare)
    atexit.register(connection.close)
    return connection
