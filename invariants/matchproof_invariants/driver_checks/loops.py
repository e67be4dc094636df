"""The driver's loops change orders only by moves, take them in priority order, and finish."""

from collections.abc import Iterator
from itertools import pairwise, takewhile

from matchproof_invariants.driver_checks.lifetimes import has_due_stop
from matchproof_invariants.terms.words import BUY, is_peg, minimum_of, rests
from matchproof_messages import Tif
from matchproof_messages.state import Entry, OrderBook, State, live_in
from matchproof_spec.driver.decide.meeting import is_suspended, meet
from matchproof_spec.driver.decide.placing import reload, repeg, reprice
from matchproof_spec.driver.decide.queueing import goes_before
from matchproof_spec.driver.moves import Case, Change, Kind, Move
from matchproof_spec.driver.summary import pair_of, summarize
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.step import Trace
from matchproof_spec.terms.facts import Pair, Reloading, Repegging, Repricing


def lasting(order: Entry) -> Entry:
    """Without the flags that the driver itself clears, or sets at a quote."""
    if order.moved or order.regained_price or order.may_route or order.awaits_sale:
        return order._replace(moved=False, regained_price=False, may_route=False, awaits_sale=False)
    return order


def live_orders(state: State) -> dict[tuple[str, str], Entry]:
    return {
        (symbol, order.terms.id): lasting(order)
        for symbol, book in state.books.items()
        for order in live_in(book)
    }


def changes_in(done: Trace) -> Iterator[tuple[Kind, Change]]:
    for move, _ in done.made:
        yield from ((move.kind, each) for each in (move.change, move.contra) if each is not None)


def replayed(before: State, done: Trace) -> dict[tuple[str, str], Entry] | None:
    """None if some move did not begin where the last one left its order."""
    orders = live_orders(before)
    for kind, change in changes_in(done):
        key = change.before.terms.symbol, change.before.terms.id
        if orders.pop(key, None) != (None if kind is Kind.ADMIT else lasting(change.before)):
            return None
        if change.after.open != 0:
            orders[key] = lasting(change.after)
    return orders


def passes_an_order(rules: Rulebook, case: Case, book: OrderBook) -> bool:
    """An order that is being entered meets the first with which anything would happen."""
    if not isinstance(case, Pair) or not case.incoming.entering:
        return False
    contra = book.offers if case.incoming.side is BUY else book.bids
    return any(
        meet(rules, pair_of(book, case.market, case.incoming, position)).kind is not Kind.NOTHING
        for position in range(contra.index(case.resting))
    )


def trials_are_whole(done: Trace) -> bool:
    moves = [move for move, _ in done.made if move.kind not in (Kind.RELOAD, Kind.RELEASE)]
    for place, move in enumerate(moves):
        if move.kind is Kind.ENTER:
            order = move.change.after
            needed = order.open if order.terms.tif is Tif.FOK else minimum_of(order)
            trial = [
                *takewhile(lambda m: m.contra and m.change.before.entering, moves[place + 1 :])
            ]
            if trial and sum(each.change.traded for each in trial) < (needed or 0):
                return False
    return True


def reloads_at_once(rules: Rulebook, done: Trace) -> bool:
    """Leaving out short sales, which may have to wait."""
    moves = [move for move, _ in done.made if not (move.kind is Kind.RELOAD and is_short(move))]
    for place, move in enumerate(moves if rules.reloading_at_once else ()):
        if move.kind is Kind.TRADE and move.contra is not None:
            left = sorted((move.change.after, move.contra.after), key=lambda o: o.side is not BUY)
            due = [o for o in left if rests(o) and o.shown == 0 and not o.terms.short]
            due = [order for order in due if first(rules.reloading_at_once, order)[0]]
            following = moves[place + 1 : place + 1 + len(due)]
            if [m.change.before for m in following if m.kind is Kind.RELOAD] != due:
                return False
    return True


def is_short(move: Move) -> bool:
    return move.change.before.terms.short


def unsettled(rules: Rulebook, book: OrderBook) -> Iterator[str]:
    """Asks about every order and every pair, with none of the driver's short cuts."""
    sides = (book.bids, book.offers)
    if not all(goes_before(rules, *two) for orders in sides for two in pairwise(orders)):
        yield "A side is not in priority order."
    market = summarize(rules, book)
    if book.released:
        yield "A released order has not entered."
    if has_due_stop(rules, book):
        yield "A stop that is due is still parked."
    if is_suspended(rules, market):
        return
    if market.pegged_to != market.nbbo:
        yield "Pegs do not follow the NBBO."
    for orders, contra in (sides, sides[::-1]):
        for order in orders:
            if is_peg(order):
                move = repeg(rules, Repegging(order, market, 0, 0))
            else:
                move = reprice(rules, Repricing(order, market, 0))
            if order.shown is not None and move.kind is Kind.NOTHING:
                move = reload(rules, Reloading(order, market, 0))
            if move.kind is not Kind.NOTHING or order.moved or order.entering:
                yield f"Order {order.terms.id!r} is not at rest."
            for position, resting in enumerate(contra):
                if meet(rules, pair_of(book, market, order, position)).kind is not Kind.NOTHING:
                    yield f"Orders {order.terms.id!r} and {resting.terms.id!r} could still trade."
