"""The search that is not aimed: written cases, and then seeded ones."""

from collections.abc import Iterator
from itertools import chain, combinations, count, cycle, islice
from math import lcm

from matchproof_conformance.diff.divergence import (
    Attempt,
    Both,
    BothBooks,
    attempts,
)
from matchproof_conformance.diff.edits import ORDINARY, edited
from matchproof_conformance.generate.drawing.episodes import draw_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.features import ON_START
from matchproof_conformance.generate.plans.plan import Plan, draw_plan
from matchproof_conformance.generate.plans.space import Space, Style, example_fields, space_for
from matchproof_conformance.generate.plans.styles import instructions_in
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.scenarios.catalogue import shipped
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
    changed,
)
from matchproof_messages.state import Price
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.terms.prices import BUY, SELL, rounded_back

_EDITED_CASES = 250


def random_attempts(sides: tuple[Selection, Selection]) -> Iterator[Attempt]:
    """They have no end, and the same two rulebooks always get the same ones."""
    # One symbol, under each rulebook's own amounts and choices.
    left_out = (*ON_START, "symbols", "reused_ids", "odd_ids", "book")
    scope = scope_for(outside=False).without(*left_out)
    both, spaces = (sides[0].rules, sides[1].rules), [space_for(each, scope) for each in sides]
    return chain(
        _at_the_limits(both),
        _from_scenarios(both),
        _taken_by_one(both, spaces),
        _seeded(both, spaces),
    )


def _at_the_limits(both: Both) -> Iterator[Attempt]:
    """An order that is just within each side's amounts."""
    for each in (rules.parameters for rules in both):
        low = rounded_back(SELL, each.min_price, each.tick)
        high = rounded_back(BUY, each.max_price, each.tick)
        usual = min(max(ORDINARY, low), high)
        for price in (usual + each.tick, low, high):
            yield from attempts(both, [Order("1", BUY, min(100, each.max_qty), price)])
        yield from attempts(both, [Order("1", BUY, each.max_qty, usual)])


def _from_scenarios(both: Both) -> Iterator[Attempt]:
    """Between them they make every clause decide something.

    One difference may hide another, so those on which the two part are then edited.
    """
    versions, telling = {rules.parameters.built_in for rules in both}, []
    for each in shipped():
        if not versions.isdisjoint(each.versions):
            tried = list(attempts(both, each.scenario.commands[1:]))
            yield from tried
            if any(found and Rejected not in map(type, found.difference) for found in tried):
                telling.append(each.scenario.commands[1:])
    choose = Seeded("edits")
    for commands in islice(cycle(telling), _EDITED_CASES):
        yield from attempts(both, edited(choose, commands, both[0].parameters.tick))


def _taken_by_one(both: Both, spaces: list[Space]) -> Iterator[Attempt]:
    """Each order with up to two instructions that only one of the two offers."""
    names = sorted({name for each in spaces for name in instructions_in(each)})
    tick = lcm(*(rules.parameters.tick for rules in both))
    quote = Quote(ORDINARY, ORDINARY + 5 * tick)
    for style in (frozenset(each) for size in (0, 1, 2) for each in combinations(names, size)):
        if spaces[0].is_valid(style) != spaces[1].is_valid(style):
            yield from attempts(both, [quote, _order("1", SELL, ORDINARY + 2 * tick, style)])


def _order(id: str, side: Side, limit: Price, style: Style) -> Order:
    return changed(
        Order(id, side, 100, None if "market" in style else limit), **example_fields(style)
    )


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
            if attempt is not None and Rejected not in (kinds := (*map(type, attempt.difference),)):
                fruitful.setdefault(kinds, (side, plan))


class _OneSide:
    """Answers the generator as one rulebook does. A command that is taken back is rejected."""

    def __init__(self, both: Both, side: int) -> None:
        self._books, self._rules, self._side = BothBooks(both), both[side], side
        self.attempts: list[Attempt] = []

    def apply(self, command: Command) -> list[Event]:
        if isinstance(command, Book):
            books = self._books.states[self._side].books
            return resting_orders(self._rules, books.get(command.symbol, EMPTY))
        if isinstance(command, Start):
            return []
        self.attempts.append(self._books.offer(command))
        events = self._books.events
        return [Rejected("", RejectReason.UNSUPPORTED)] if events is None else events


def _plan(choose: Seeded, space: Space) -> Plan:
    plan = draw_plan(choose, space)
    # Invalid commands are allowed, so that none is drawn again, but none is asked for.
    plan = plan._replace(kinds=tuple(kind for kind in plan.kinds if kind != "invalid"))
    if choose.chance(80):
        return plan._replace(centres=(ORDINARY,), large_sizes=())
    return plan
