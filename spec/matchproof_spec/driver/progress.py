"""Making a move: the book changes, and the move is added to those made so far."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cmp_to_key
from typing import Any, NamedTuple

from matchproof_messages.state import Away, Entry, OrderBook, Price, live_in
from matchproof_spec.driver.decide.queueing import goes_before
from matchproof_spec.driver.moves import Change, Kind, Move
from matchproof_spec.driver.summary import listing_of, shown_by, summarize
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.rulebook.guard import never_ends
from matchproof_spec.terms.facts import Depletion, Market
from matchproof_spec.terms.prices import BUY, crosses


class Made(NamedTuple):
    move: Move
    book: OrderBook  # as it stood when the move was decided


class Progress(NamedTuple):
    """One book, part of the way through one command."""

    rules: Rulebook
    now_ns: int
    book: OrderBook
    made: tuple[Made, ...] = ()

    def with_book(self, book: OrderBook) -> "Progress":
        return Progress(self.rules, self.now_ns, book, self.made)

    def market(self) -> Market:
        return summarize(self.rules, self.book)


def by(goes_first: Callable[[Entry, Entry], bool]) -> Callable[[Entry], Any]:
    """A clause as a key to sort by."""
    return cmp_to_key(lambda order, other: -1 if goes_first(order, other) else 1)


def by_first(clauses: tuple[Callable[[Entry, Entry], bool | None], ...]) -> Callable[[Entry], Any]:
    return by(lambda order, other: first(clauses, order, other)[0] is True)


def make(progress: Progress, move: Move, decided_on: OrderBook | None = None) -> Progress:
    rules, book, after = progress.rules, progress.book, move.change.after
    if move.kind is Kind.RETURN:
        away = tuple(each for each in book.routed if each.entry is not move.change.before)
        book = book._replace(routed=away)
    else:
        book = changed(progress, book, move.change)
    if move.contra is not None:
        book = changed(progress, book, move.contra)
    if move.kind is Kind.ROUTE:
        book = book._replace(routed=(*book.routed, Away(after)))
    if move.kind is Kind.RELEASE:
        book = book._replace(released=(*book.released, after))
    if move.contra is not None and move.price is not None:
        book = after_sale(book, move.price)
    if move.away is not None:
        book = book._replace(away=move.away)
    if after.time > book.sequence:
        book = book._replace(sequence=after.time)
    made = (*progress.made, Made(move, progress.book if decided_on is None else decided_on))
    if len(made) > 10_000 and len(made) > most_moves(made[0].book):
        raise never_ends(len(made), (name for each in made[-100:] for name in each.move.clauses))
    return Progress(rules, progress.now_ns, book, made)


def most_moves(book: OrderBook) -> int:
    """In one command. Only a draft comes near this, by moves that lead nowhere."""
    orders = live_in(book)
    slices = sum(order.open // order.terms.show for order in orders if order.terms.show)
    return 10_000 + len(orders) ** 2 + 2 * slices


def after_sale(book: OrderBook, price: Price) -> OrderBook:
    parked = [o._replace(awaits_sale=False) if o.awaits_sale else o for o in book.parked]
    return book._replace(last_sale=price, parked=tuple(parked))


def changed(progress: Progress, book: OrderBook, change: Change) -> OrderBook:
    """Take the order off its side or the parked orders, and put it back in order if it stays."""
    before, after = change.before, change.after
    rests = after.open > 0 and not after.entering
    if before.entering and not rests:
        return book
    if after.parked:
        parked = [order for order in book.parked if order is not before] + [after] * rests
        return book._replace(parked=tuple(sorted(parked, key=lambda order: order.time)))
    is_bid = before.side is BUY
    orders = [order for order in (book.bids if is_bid else book.offers) if order is not before]
    if rests:
        place = bisect_left(orders, True, key=lambda each: goes_before(progress.rules, after, each))
        orders.insert(place, after)
    book = book._replace(bids=tuple(orders)) if is_bid else book._replace(offers=tuple(orders))
    if before.displayed is not None and (change.traded > 0 or after.open == 0):
        return after_depletion(progress, book, before, change.traded > 0)
    return book


def after_depletion(progress: Progress, book: OrderBook, order: Entry, traded: bool) -> OrderBook:
    """Start or refresh a QDP period, if the clauses say so."""
    is_bid = order.side is BUY
    left = book.bids if is_bid else book.offers
    depletion = Depletion(
        traded,
        was_best=not any(crosses(order.side, other.displayed, order.displayed) for other in left),
        shares_left=sum(shown_by(other) for other in left if other.displayed == order.displayed),
        round_lot=listing_of(progress.rules, book).round_lot,
        qdp_active=(book.bid_qdp_ends_ns if is_bid else book.offer_qdp_ends_ns) is not None,
    )
    period_ns, _ = first(progress.rules.qdp_triggers, depletion)
    if period_ns is None:
        return book
    ends = progress.now_ns + period_ns
    return book._replace(bid_qdp_ends_ns=ends) if is_bid else book._replace(offer_qdp_ends_ns=ends)
