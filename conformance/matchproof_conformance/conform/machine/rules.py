"""The public state machine, with a rule for each command."""

import atexit
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, wraps
from traceback import FrameSummary, extract_stack
from types import FunctionType
from typing import Any, ClassVar, TypeAlias

from hypothesis import Phase, settings, stateful
from hypothesis.stateful import Bundle, initialize, invariant, rule

from matchproof_conformance.conform.machine.choosing import choose_rules_by
from matchproof_conformance.conform.machine.example import Example
from matchproof_conformance.conform.machine.run import Departure, Run
from matchproof_conformance.conform.testing import settings_for
from matchproof_conformance.generate.drawing.commands import LiveOrder
from matchproof_conformance.generate.drawing.episodes import next_step, opening, take_step
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.drawing.writer import ModelFailed
from matchproof_conformance.generate.features import SECURITY
from matchproof_messages import Command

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
    orders that rest, are parked or are routed away, each with an `id` and a `symbol`:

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
        super().__init_subclass__(**options)
        # The `explain` phase traces every line of the spec, which makes shrinking very slow.
        usual = cls.TestCase.settings
        phases = [phase for phase in usual.phases if phase is not Phase.explain]
        cls.TestCase.settings = settings(usual, phases=phases)
        run_test = _as_if_at(extract_stack(limit=2)[0], _to_the_end(cls, cls.TestCase.runTest))
        cls.TestCase.runTest = wraps(cls.TestCase.runTest)(run_test)  # type: ignore[method-assign]

    def __init__(self) -> None:
        super().__init__()
        self._run = self._shared_run()
        self._handled_outside = sys.exception()
        self._bundled: set[LiveOrder] = set()
        self._step = "order"
        choose_rules_by(self, self._choose_rule)
        self._run.begin_example()

    @classmethod
    def _shared_run(cls) -> Run:
        if cls not in _runs:
            given = (cls.rulebook, cls.features, cls.never_together, cls.compare, cls.timeout)
            _runs[cls] = Run(settings_for(cls.engine, *given))
            atexit.register(_runs[cls].engine.close)
        return _runs[cls]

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

        False if it was not sent: `never_together` bars it, or the spec rejects it and the features
        allow no such command.
        """
        try:
            is_sent = self._example.case.writer.send(command)
        except ModelFailed as error:  # such as at a time that has passed
            raise error.__cause__ or error from None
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

    @rule()
    def any_other_command(self) -> None:
        """One with no rule of its own, such as a mass cancel, an auction or a restart."""
        self._take(self._step)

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

    def _choose_rule(self, rules: Mapping[str, stateful.Rule]) -> stateful.Rule:
        """The one for the step that the seeded search would take, or one of a subclass's."""
        case = self._example.case
        own = [each for name, each in rules.items() if name not in vars(ConformanceMachine)]
        if own and case.choose.chance(_OWN_RULES_PERCENT):
            return case.choose.pick(own)
        self._step = next_step(case)
        name = "security" if self._step in SECURITY else self._step
        planned = rules.get(name if name in vars(ConformanceMachine) else "any_other_command")
        return planned or rules.get("order") or case.choose.pick(list(rules.values()))


_runs: dict[type[ConformanceMachine], Run] = {}


def _to_the_end(
    machine: type[ConformanceMachine], run_test: Callable[[Any], None]
) -> Callable[[Any], None]:
    """Only a `TestCase` knows when the last example has run, and the engine's input ends."""

    def run_and_finish(test_case: Any) -> None:
        try:
            run = machine._shared_run()
            run_test(test_case)
            run.finish()
        except Departure as departure:
            raise departure.with_traceback(None)  # noqa: B904 (it keeps its own cause)
        finally:
            if machine in _runs:
                _runs.pop(machine).engine.close()

    return run_and_finish


def _as_if_at(place: FrameSummary, run_test: Callable[[Any], None]) -> Callable[..., None]:
    """pytest must show some source with a failure, so let it be the line of the user's class."""
    code = compile("lambda self: run_test(self)", place.filename, "eval").co_consts[0]
    return FunctionType(code.replace(co_firstlineno=place.lineno), {"run_test": run_test})
