"""The public state machine, with a rule for each command."""

import atexit
import sys
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any, ClassVar, TypeAlias

from hypothesis import Phase, settings, stateful
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, initialize, invariant, rule

from matchproof_conformance.conform.machine.example import Example
from matchproof_conformance.conform.machine.run import Run
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.drawing.commands import LiveOrder
from matchproof_conformance.generate.drawing.episodes import next_step, opening, take_step
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.features import SECURITY
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.rulebooks import select
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, InputError

__tracebackhide__ = True  # pytest then shows the user's code and not ours

Entered: TypeAlias = Any  # the orders that join the bundle, as `stateful.multiple` gives them

_OWN_RULES_PERCENT = 25  # of steps that go to a subclass's own rules, if one can run


class ConformanceMachine(stateful.RuleBasedStateMachine):
    """Holds an engine to a rulebook. Subclass it, and give its `TestCase` to pytest.

        class MyMachine(ConformanceMachine):
            engine = MyEngine
            rulebook = "price-time post_only_action=reject"
            features = "cancel,replace,ioc,post_only"

        TestMyEngine = MyMachine.TestCase

    `engine` is called with a rulebook's name, as by `assert_conforms`, or is a command line.
    `rulebook`, `features`, `never_together`, `compare` and `timeout` are as for `conform`. What is
    not set here comes from the settings file.

    A rule of your own may call `send`, and draw from the bundle `live_orders`. That holds the
    orders that rest or are routed away, each with an `id` and a `symbol`:

        @rule(order=ConformanceMachine.live_orders)
        def withdraw(self, order):
            self.send(Cancel(order.id, symbol=order.symbol))
    """

    engine: ClassVar[Any] = None
    rulebook: ClassVar[str | None] = None
    features: ClassVar[str | Iterable[str] | None] = None
    never_together: ClassVar[Iterable[Iterable[str]] | None] = None
    compare: ClassVar[str | None] = None
    timeout: ClassVar[float | None] = None

    live_orders: ClassVar[Bundle[LiveOrder]] = Bundle("live_orders")

    def __init_subclass__(cls, **options: Any) -> None:
        """The `explain` phase traces every line of the spec, which makes shrinking very slow."""
        super().__init_subclass__(**options)
        usual = cls.TestCase.settings
        phases = [phase for phase in usual.phases if phase is not Phase.explain]
        cls.TestCase.settings = settings(usual, phases=phases)

    def __init__(self) -> None:
        super().__init__()
        self._run = self._shared_run()
        self._handled_outside = sys.exception()
        self._bundled: set[LiveOrder] = set()
        self._step = "order"
        # Hypothesis would weigh all rules alike, and in half of the examples send no order.
        self._can_run = self._rules_strategy.is_valid
        self._rules_strategy = _next_rule(self)  # type: ignore[assignment]
        self._run.begin_example()

    @classmethod
    def _shared_run(cls) -> Run:
        return _run_of(cls)

    @cached_property
    def _example(self) -> Example:
        """It begins when first needed, since `initialize` rules run in any order."""
        example = Example(self._run)
        opening(example.case)
        return example

    @property
    def view(self) -> View:
        """The book of the symbol in hand, as the spec has it."""
        case = self._example.case
        return case.writer.look(case.view.symbol)

    @property
    def now_ns(self) -> int:
        return self._example.case.writer.now_ns

    def send(self, command: Command) -> bool:
        """Compare the engine's answer with the spec's.

        False if it was not sent, since the spec rejects it and the features allow no such command.
        """
        is_sent = self._example.case.writer.send(command)
        self._compare()
        return is_sent

    @initialize()
    def start(self) -> None:
        self._compare()

    @rule(target=live_orders)
    def order(self) -> Entered:
        self._take("order")
        return self._entered()

    @rule(order=live_orders)
    def cancel(self, order: LiveOrder) -> None:
        self._take("cancel", order)

    @rule(order=live_orders)
    def replace(self, order: LiveOrder) -> None:
        self._take("replace", order)

    @rule()
    def quote(self) -> None:
        self._take("quote")

    @rule()
    def route_report(self) -> None:
        self._take("route_report")

    @rule()
    def user(self) -> None:
        self._take("user")

    @rule()
    def security(self) -> None:
        self._take(self._step)

    @rule()
    def clock(self) -> None:
        self._take("clock")

    @rule()
    def book(self) -> None:
        self._take("book")

    @rule()
    def unknown_orders(self) -> None:
        """A cancel or a replace of an order that has gone, or never was."""
        self._take("unknown_orders")

    @rule(target=live_orders)
    def invalid(self) -> Entered:
        """A command that is just invalid, or only just valid."""
        self._take("invalid")
        return self._entered()

    @rule(target=live_orders)
    def surge(self) -> Entered:
        """Orders pile up while pegs have no price, and then all wake."""
        self._take("surge")
        return self._entered()

    @invariant()
    def the_book_is_the_specs(self) -> None:
        """Every resting order, in priority order, with its size and prices."""
        self._example.compare_books()

    @invariant()
    def the_guarantees_hold(self) -> None:
        """Judged from the engine's own events, by a monitor that shares nothing with the spec."""
        self._example.fail_on_breach()

    def teardown(self) -> None:
        try:
            if sys.exception() is self._handled_outside:
                self._example.finish()
        finally:
            self._run.end_example()

    def _take(self, step: str, about: LiveOrder | None = None) -> None:
        take_step(self._example.case, step, about)
        self._compare()

    def _compare(self) -> None:
        """Orders that have finished then leave the bundle."""
        self._example.compare()
        live, bundle = set(self._example.live_orders()), self.bundle(self.live_orders.name)
        bundle[:] = [each for each in bundle if self.names_to_values[each.name] in live]
        self._bundled &= live

    def _entered(self) -> Entered:
        new = [order for order in self._example.live_orders() if order not in self._bundled]
        self._bundled.update(new)
        return stateful.multiple(*new)

    def _choose_rule(self) -> stateful.Rule:
        """The one for the step that the seeded search would take, or one of a subclass's."""
        case, rules = self._example.case, {each.function.__name__: each for each in self.rules}
        own = [rules[name] for name in rules if name not in _RULES and self._can_run(rules[name])]
        if own and case.choose.chance(_OWN_RULES_PERCENT):
            return case.choose.pick(own)
        self._step = next_step(case)
        planned = rules.get("security" if self._step in SECURITY else self._step)
        return planned if planned and self._can_run(planned) else rules["order"]


_RULES = frozenset(vars(ConformanceMachine))


@st.composite
def _next_rule(
    draw: st.DrawFn, machine: ConformanceMachine
) -> tuple[stateful.Rule, dict[str, Any]]:
    chosen = machine._choose_rule()
    return chosen, {name: draw(each) for name, each in chosen.arguments_strategies.items()}


@cache
def _run_of(machine: type[ConformanceMachine]) -> Run:
    if machine.engine is None:
        raise InputError(f"{machine.__name__} needs `engine`: a class, or a command line")
    if str(machine.engine).startswith("fix://"):
        raise InputError("the state machine takes no FIX address: use `matchproof conform`")
    scope = scope_for(machine.features, outside=True, never_together=machine.never_together or ())
    compare = Compare(machine.compare or "events")
    run = Run(
        Settings(
            machine.engine,
            (select(machine.rulebook or "price-time"),),
            scope,
            compare=compare,
            timeout=machine.timeout or DEFAULT_TIMEOUT,
            answers_book=compare is Compare.EVENTS,
        )
    )
    atexit.register(run.engine.close)
    return run
