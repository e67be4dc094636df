"""Commands for two rulebooks: examples, every simple meeting of two orders, then seeded cases."""

from collections.abc import Callable, Iterator
from itertools import chain, combinations, count, islice, product
from math import lcm
from typing import Any

from matchproof_conformance.core.shrink import Case
from matchproof_conformance.diff.examples import ORDINARY, at_the_limits, from_scenarios
from matchproof_conformance.diff.fork import Abreast, Attempt, Both, Fork, fork_at_end
from matchproof_conformance.generate.drawing.episodes import draw_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.features import ON_START
from matchproof_conformance.generate.plans.plan import Plan, draw_plan
from matchproof_conformance.generate.plans.space import Space, Style, fixed_fields, space_for
from matchproof_conformance.generate.plans.styles import instructions_in
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import (
    Book,
    Command,
    Event,
    Order,
    Quote,
    Rejected,
    RejectReason,
    Side,
    Start,
)
from matchproof_messages.state import Price
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import EMPTY
from matchproof_spec.terms.prices import BUY, CENT, SELL

COMMANDS = 9_000

# One symbol, under each rulebook's own amounts and choices.
_SCOPE = Scope().without(*ON_START, "symbols", "time", "reused_ids", "odd_ids", "book")


def forks(
    sides: tuple[Selection, Selection], advance: Callable[[int], None]
) -> Iterator[tuple[Case, Fork]]:
    both, spaces = (sides[0].rules, sides[1].rules), [space_for(each, _SCOPE) for each in sides]
    written = chain(at_the_limits(both), from_scenarios(both), _enumerated(both, spaces))
    for tried, attempt in enumerate(islice(chain(written, _seeded(both, spaces)), COMMANDS)):
        advance(tried)
        if attempt is not None:
            yield attempt


def _enumerated(both: Both, spaces: list[Space]) -> Iterator[Attempt]:
    """Each order with up to two instructions: alone, under a quote, and against a simple order."""
    names = sorted(set(instructions_in(spaces[0])))
    styles = [frozenset(each) for size in (0, 1, 2) for each in combinations(names, size)]
    valid = {each: [space.is_valid(each) for space in spaces] for each in styles}
    tick = lcm(*(rules.parameters.tick for rules in both))
    start, limit = Start(both[0].parameters.name), ORDINARY + 2 * tick
    quote = Quote(ORDINARY, ORDINARY + 5 * tick)

    cases: list[Case] = [
        (start, quote, _order("1", SELL, limit, style))
        for style in styles
        if sum(valid[style]) == 1
    ]
    shared = [style for style in styles if all(valid[style])]
    cases += [
        (start, _order("1", SELL, limit, style), Quote(bid, limit + 3 * tick))
        for style in shared
        for bid in (limit - tick, limit, limit + tick)
    ]
    for incoming, resting in product(shared, shared):
        if len(resting) <= 1 and (len(incoming) <= 1 or resting <= {"hidden"}):
            cases += [
                (start, quote, _order("1", SELL, limit, resting), _order("2", BUY, price, incoming))
                for price in (limit - tick, limit, limit + tick)
            ]
    for case in cases:
        fork = fork_at_end(both, case)
        yield fork and (case, fork)


def _order(id: str, side: Side, limit: Price, style: Style) -> Order:
    amounts: dict[str, Any] = {"min_qty": 100, "discretion": 2 * CENT, "offset": 0, "show": 100}
    fields = {name: amounts[name] for name in amounts if name in style} | fixed_fields(style)
    return Order(id, side, 100, None if "market" in style else limit, **fields)


def _seeded(both: Both, spaces: list[Space]) -> Iterator[Attempt]:
    """The two sides take turns to plan a case. Every third reuses a plan that found something."""
    fruitful: dict[object, tuple[int, Plan]] = {}
    for number in count():
        choose = Seeded(number)
        if fruitful and number % 3 == 2:
            side, plan = choose.pick(list(fruitful.values()))
        else:
            side, plan = number % 2, _plan(choose, spaces[number % 2])
        model = _OneSide(both, side)
        draw_case(choose, plan, model)
        for attempt in model.attempts:
            yield attempt
            if attempt is not None and not attempt[1].refusal:
                fruitful.setdefault(attempt[1].kind, (side, plan))


class _OneSide:
    """Answers the generator as one rulebook does. A command that forks is called rejected."""

    def __init__(self, both: Both, side: int) -> None:
        self._abreast, self._rules, self._side = Abreast(both), both[side], side
        self._agreed: list[Command] = []
        self.attempts: list[Attempt] = []

    def apply(self, command: Command) -> list[Event]:
        state = self._abreast.state_of(self._side)()
        if isinstance(command, Book):
            return resting_orders(self._rules, state.books.get(command.symbol, EMPTY))
        fork = self._abreast.offer(command)
        self.attempts.append(fork and ((*self._agreed, command), fork))
        if fork is not None or not self._abreast.events:
            return [Rejected("", RejectReason.UNSUPPORTED)]
        self._agreed.append(command)
        return self._abreast.events[self._side]


def _plan(choose: Seeded, space: Space) -> Plan:
    plan = draw_plan(choose, space)
    # Invalid commands are allowed, so that none is drawn again, but none is asked for.
    plan = plan._replace(kinds=tuple(kind for kind in plan.kinds if kind != "invalid"))
    if choose.chance(80):
        return plan._replace(centres=(ORDINARY,), large_sizes=())
    return plan
