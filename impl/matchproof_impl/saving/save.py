"""Saving the books as a `State`: whole, or only the part that one command could change."""

from collections.abc import Collection, Iterator
from typing import Final

from matchproof_impl.book.books import Books
from matchproof_impl.book.ladder import Ladder
from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, seniority
from matchproof_impl.book.side import BookSide
from matchproof_impl.rules.facts import follows_market
from matchproof_impl.rules.prices import NONE, unsigned
from matchproof_messages import Side, StpLevel, changed
from matchproof_messages.security import first_listing
from matchproof_messages.state import Away, Entry, Owner, Quotes, State
from matchproof_messages.state import OrderBook as SavedBook

_FEWEST_AT_THE_FRONT: Final = 2  # orders, beside those that are named


def save(books: Books) -> State:
    return save_part(books, books.by_symbol, None)


def save_part(books: Books, symbols: Collection[str], ids: Collection[str] | None) -> State:
    """With `ids`, a book holds only those orders, and those that the others' changes may touch.

    These are the orders at its front, pegs too, and the stops that await a sale.
    """
    venue = books.venue
    saved = {symbol: _save_book(books.of(symbol), ids) for symbol in symbols}
    return State(saved, dict(venue.users), venue.now_ns, venue.accepted)


def _save_book(book: OrderBook, ids: Collection[str] | None) -> SavedBook:
    bids, offers = book.bids, book.offers
    bid, offer = bids.national_best(), offers.national_best()
    if bids.market.paused:
        bid, offer = bids.pegs.reference.best, offers.pegs.reference.best
    # In a pause, pegs stand on quotes that are gone.
    if ids is None or (bids.market.paused and bids.pegs.count + offers.pegs.count > 0):
        named = [*book.orders.values()]
        queues = [side.in_priority(side.all_orders()) for side in (bids, offers)]
    else:
        named = [book.orders[id] for id in sorted(ids) if id in book.orders]
        queues = [_part_of_side(book, side, named) for side in (bids, offers)]
    parked = {order: None for order in named if order in book.parked.orders}
    return SavedBook(
        bids=_save_side(book, bids, queues[0]),
        offers=_save_side(book, offers, queues[1]),
        routed=tuple(
            Away(_save_order(book, order), order.id in book.cancels_pending)
            for order in named
            if book.is_routed(order)
        ),
        away=Quotes(unsigned(bids.away), unsigned(offers.away)),
        pegged_to=Quotes(unsigned(bid), unsigned(offer)),
        bid_qdp_ends_ns=_qdp_end(book, bids),
        offer_qdp_ends_ns=_qdp_end(book, offers),
        sequence=book.sequence + len(book.orders),
        listing=None if book.listing == first_listing(book.venue.parameters) else book.listing,
        parked=tuple(
            _save_order(book, order)._replace(
                parked=True, awaits_sale=order in book.parked.awaiting_sale, entering=False
            )
            for order in sorted(parked | book.parked.awaiting_sale, key=seniority)
        ),
        last_sale=book.last_sale or None,
    )


def _qdp_end(book: OrderBook, side: BookSide) -> int | None:
    """A period that ran out with no alarm has already ended."""
    is_pending = side.qdp_ends_ns > book.venue.now_ns or side.qdp_ends_ns == side.qdp_alarm_ns
    return side.qdp_ends_ns or None if is_pending else None


def _part_of_side(book: OrderBook, side: BookSide, named: list[LiveOrder]) -> list[LiveOrder]:
    orders = {each: None for each in named if each.sign == side.sign and each.lane is not None}
    queues = [_lanes_of(side.lit), _lanes_of(side.dark)]
    if book.rules.new_rank_renews_time:  # a peg's time then depends on the others'
        orders |= dict.fromkeys(side.pegs.all_orders())
    else:
        for group in side.pegs.groups:
            queues += [iter([group.floating]), _lanes_of(group.by_limit)]
    for lanes in queues:
        count = shares = 0
        for order in _orders_in(lanes):
            if order not in orders:
                orders[order] = None
                count, shares = count + 1, shares + order.open - order.reserve
                is_enough = order.style.hidden or shares >= side.market.round_lot
                if is_enough and count >= _FEWEST_AT_THE_FRONT:
                    break
    return side.in_priority([side.refreshed(order) for order in orders])


def _lanes_of(ladder: Ladder) -> Iterator[Lane]:
    level = ladder.best
    while level.price != NONE:
        yield from level.lanes
        level = ladder.below(level)


def _orders_in(lanes: Iterator[Lane]) -> Iterator[LiveOrder]:
    for lane in lanes:
        order = lane.first
        while order is not None:
            yield order
            order = order.behind


def _save_side(book: OrderBook, side: BookSide, queue: list[LiveOrder]) -> tuple[Entry, ...]:
    return tuple(
        _save_order(book, order)._replace(
            ranked=unsigned(order.ranked),
            displayed=unsigned(order.displayed),
            reach=unsigned(side.reach(order)),
            place=place if order.style.pegged and book.rules.new_rank_renews_time else 0,
            shown=order.open - order.reserve if order.show else None,
            adjusts_to=unsigned(order.adjusts_to),
            entering=False,
        )
        for place, order in enumerate(queue)
    )


def _save_order(book: OrderBook, order: LiveOrder) -> Entry:
    """The order with no prices, as if routed. Its terms are rebuilt, at its present size."""
    side = Side.BUY if order.sign > 0 else Side.SELL
    mark = order.mark
    terms = changed(
        order.style.example,
        id=order.id,
        side=side,
        qty=order.open + order.filled,
        price=unsigned(order.limit),
        tif=order.tif,
        min_qty=order.minimum or None,
        show=order.show or None,
        user=None if mark is None else mark.user,
        stp=None if mark is None else mark.modifier,
        stp_level=StpLevel.MPID if mark is None else mark.level,
        stop=abs(order.stop) or None,
        expire=order.expire or None,
        symbol=book.symbol,
        time=None,
    )
    return Entry(
        terms,
        side,
        terms.price,
        order.open,
        order.filled,
        hidden=order.style.hidden,
        owner=Owner() if mark is None else mark.owner,
        may_route=order.may_route,
        follows=follows_market(book.rules, order) and not order.style.pegged,
        arrival=order.arrival,
        time=order.time,
        number=order.number,
        entering=True,
    )
