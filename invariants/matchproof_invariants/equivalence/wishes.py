"""What makes a case easy to build with commands, and plain to read. Each list is by importance."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import z3

from matchproof_invariants.equivalence import small_book
from matchproof_invariants.equivalence.small_book import Bystanders
from matchproof_invariants.mirror import amounts
from matchproof_invariants.proving.obligations import holds
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.terms import is_below, is_same, plus
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_invariants.symbolic.values import (
    Maybe,
    Truth,
    Value,
    all_of,
    any_of,
    equal,
    not_,
    split,
)
from matchproof_invariants.terms.words import BUY, DOLLAR, SELL, reaches
from matchproof_messages import Order
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_messages.declared import Kind, instructions, names_of
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Amendment, Application, Market, Pair, Report


class Scene(NamedTuple):
    """A case, and enough of what led to it to write commands."""

    case: Any
    market: Market
    bids: Bystanders
    offers: Bystanders
    earlier: tuple[Quotes, ...]  # for each of its orders, the away quote when that was sent

    @property
    def orders(self) -> list[Entry]:
        return [each for each in self.case if isinstance(each, Entry)]


def any_scene(case: Value, market: Value) -> Scene:
    bids, offers = (unknown(Bystanders, f"plain.{side}") for side in (BUY, SELL))
    scene = Scene(case, market, bids, offers, ())
    return scene._replace(
        earlier=tuple(unknown(Quotes, f"earlier.{n}") for n in range(len(scene.orders)))
    )


def within_limits(scene: Scene) -> Iterator[Truth]:
    """So that a command can hold each number."""
    prices = {id(price) for price in _prices(scene)}
    for number in _numbers(scene):
        most = MAX_PRICE if id(number) in prices else MAX_SHARES
        yield _between(number, -most, most)


def buildable(rules: Rulebook, scene: Scene) -> Iterator[Truth]:
    case, market, orders = scene.case, scene.market, scene.orders
    yield holds(small_book.is_sound, market, (scene.bids, scene.offers, *scene.earlier))
    is_away = case.is_away if isinstance(case, Amendment) else isinstance(case, Report)
    for order, earlier in zip(orders, scene.earlier, strict=True):
        yield holds(small_book.is_accepted, rules, order, market)
        if is_away is not False:
            yield any_of(not_(is_away), holds(small_book.routes, rules, order, market, earlier))
        yield any_of(is_away, holds(small_book.stands_as_sent, rules, order, market, earlier))
    yield from _summary_is_of_these_orders(rules, scene)
    for order in orders:
        yield holds(small_book.has_a_price, order)
        yield equal(order.terms.price, order.limit)
        yield is_same(order.terms.qty, plus(order.open, order.filled))
        yield holds(small_book.shows_as_sent, order)
        yield equal(order.arrival, order.time)
        yield any_of(is_same(order.filled, 0), holds(small_book.can_fill, order, market))
    yield equal(market.pegged_to, market.nbbo)
    for own, side, contra in ((scene.bids, BUY, market.offers), (scene.offers, SELL, market.bids)):
        for price in own:
            yield not_(holds(reaches, side, price, contra.ranked))
            yield not_(holds(reaches, side, price, contra.away))
    if isinstance(case, Pair):
        yield from (case.incoming.entering, case.only_super_aggressive_ahead)
    if isinstance(case, Amendment):
        yield any_of(split(case.qty)[0], split(case.limit)[0])


def apart_until_now(rules: Rulebook, scene: Scene) -> Iterator[Truth]:
    """Two orders that both rest did not trade when the later one came. This is dear to solve."""
    case, market = scene.case, scene.market
    if isinstance(case, Pair):
        (one, other), (then, other_then) = scene.orders, scene.earlier
        passed = holds(small_book.passes, rules, one, other, market, then)
        was_passed = holds(small_book.passes, rules, other, one, market, other_then)
        yield any_of(one.entering, passed, was_passed)


def _summary_is_of_these_orders(rules: Rulebook, scene: Scene) -> Iterator[Truth]:
    case, market, lot = scene.case, scene.market, scene.market.round_lot
    for side, top, plain, best in (
        (BUY, market.bids, scene.bids, market.nbbo.bid),
        (SELL, market.offers, scene.offers, market.nbbo.ask),
    ):
        own = tuple(order for order in scene.orders if order.side is side)
        yield equal(top, evaluate(small_book.top_of, side, top, plain, own).value)
        protected = evaluate(small_book.protected_quote, rules, side, top, plain, own, lot)
        yield equal(best, protected.value)
        if isinstance(case, Pair) and case.incoming.side is side:
            yield equal(case.beside, evaluate(small_book.top_of, side, top, plain, ()).value)


def plain(rules: Rulebook, scene: Scene, tick: int) -> Iterator[Truth]:
    case, market, orders = scene.case, scene.market, scene.orders
    away = Quotes(market.bids.away, market.offers.away)
    yield all_of(*(_between(n, 10 * DOLLAR, 10 * DOLLAR + 10 * tick) for n in _prices(scene)))
    yield from (equal(earlier, away) for earlier in scene.earlier)
    yield from _unset((*scene.bids, *scene.offers))
    yield from (is_same(order.filled, 0) for order in orders)
    yield equal(market.round_lot, rules.parameters.round_lot)
    yield from _unset((market.bids.qdp_active, market.offers.qdp_active, *market))
    usual = Order("", BUY, 100)
    for terms in [case.order] if isinstance(case, Application) else [o.terms for o in orders]:
        yield split(terms.price)[0]
        for name in (*instructions(), "qty", "time"):
            yield equal(getattr(terms, name), getattr(usual, name))
        for kind, low, high in ((Kind.SHARES, 1, 1_000), (Kind.MONEY, -5 * tick, 5 * tick)):
            held = (split(getattr(terms, name))[1] for name in names_of(Order, kind))
            yield from (_between(number, low, high) for number in held)
    for order in orders:
        yield from _unset((order.moved, order.regained_price, *order.owner))
        yield _between(order.arrival, 1, 2)
    yield from _unset(case)
    if (now_ns := getattr(case, "now_ns", None)) is not None:
        yield from (_between(now_ns, 0, most) for most in (MAX_SHARES, 1, 0))
    yield not_(holds(reaches, BUY, *away))
    yield from _unset(away)


def _prices(scene: Scene) -> list[Value]:
    return [split(price)[1] for part in (scene, *scene.earlier) for price in amounts(part)]


def _numbers(value: Value) -> Iterator[Value]:
    if isinstance(value := split(value)[1], tuple):
        for field in value:
            yield from _numbers(field)
    elif isinstance(value, z3.ArithRef):
        yield value


def _between(number: Value, low: int, high: int) -> Truth:
    return all_of(not_(is_below(number, low)), not_(is_below(high, number)))


def _unset(values: Sequence[Value]) -> Iterator[Truth]:
    for value in values:
        if isinstance(value, Maybe):
            yield not_(value.present)
        elif isinstance(value, z3.BoolRef):
            yield not_(value)
