"""Saving an engine as the spec's `State` between commands, and resuming from one."""

from collections.abc import Collection, Iterator
from typing import Final

from matchproof_impl.book.ladder import Ladder
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, priority
from matchproof_impl.book.reference import Reference
from matchproof_impl.book.side import BookSide
from matchproof_impl.book.venue import Venue
from matchproof_impl.engine import Engine
from matchproof_impl.matching.repegging import repeg
from matchproof_impl.matching.requests import instruct
from matchproof_impl.rules.facts import follows_market
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.pegging import peg_rank
from matchproof_impl.rules.prices import ANY, NONE, signed, unsigned
from matchproof_messages import Side, StpLevel, changed
from matchproof_messages.parameters import Parameters
from matchproof_messages.security import first_listing
from matchproof_messages.state import Away, Entry, Owner, Quotes, State, live_in
from matchproof_messages.state import OrderBook as SavedBook

_FEWEST_AT_THE_FRONT: Final = 2  # orders, beside those that are named


def snapshot(engine: Engine) -> State:
    books = {symbol: _save_book(book, None) for symbol, book in engine._books.items()}
    return State(books, dict(engine._venue.users), engine._venue.now_ns)


def snapshot_of_part(engine: Engine, symbol: str, ids: Collection[str] | None) -> State:
    """The books that a command in this symbol could change.

    With `ids`, each holds only those orders, its pegs, and the orders that make its quotes.
    """
    venue = engine._venue
    symbols = {symbol, *[other for _, other in venue._alarms]}
    books = {each: _save_book(engine._book_of(each), ids) for each in symbols}
    return State(books, dict(venue.users), venue.now_ns)


def amend(engine: Engine, before: State, after: State, ids: Collection[str]) -> None:
    """Have `after` stand in place of the part `before`, and of the orders with those ids."""
    engine._venue.advance_to(after.time_ns)
    for name, user in after.users.items():
        if before.users.get(name) is not user:
            engine._venue.add_user(user)
    for symbol, saved in after.books.items():
        book = engine._book_of(symbol)
        _take_out(book, {*[order.terms.id for order in live_in(before.books[symbol])], *ids})
        _restore_book(book, saved)


def restore(parameters: Parameters, state: State) -> Engine:
    """Pegs take their prices from the state's NBBO. Nothing else is checked or settled."""
    engine = Engine()
    engine._clear(Venue(parameters, state.time_ns))
    for user in state.users.values():
        engine._venue.add_user(user)
    for symbol, saved in state.books.items():
        _restore_book(engine._book_of(symbol), saved)
    return engine


def _save_book(book: OrderBook, ids: Collection[str] | None) -> SavedBook:
    bids, offers = book.bids, book.offers
    bid, offer = bids.national_best(), offers.national_best()
    if book.listing.halted:
        bid, offer = bids.pegs.reference.best, offers.pegs.reference.best
    if ids is None or book.listing.halted:  # in a halt, pegs stand on quotes that are gone
        named = [*book.orders.values()]
        queues = [[*side.in_priority()] for side in (bids, offers)]
    else:
        named = [book.orders[id] for id in sorted(ids) if id in book.orders]
        queues = [_part_of_side(book, side, named) for side in (bids, offers)]
    return SavedBook(
        bids=_save_side(book, bids, queues[0]),
        offers=_save_side(book, offers, queues[1]),
        routed=tuple(
            Away(_save_order(book, order), order.id in book.cancels_pending)
            for order in named
            if order.lane is None
        ),
        away=Quotes(unsigned(bids.away), unsigned(offers.away)),
        pegged_to=Quotes(unsigned(bid), unsigned(offer)),
        bid_qdp_ends_ns=bids.qdp_ends_ns or None,
        offer_qdp_ends_ns=offers.qdp_ends_ns or None,
        sequence=book.sequence + len(book.orders),
        listing=None if book.listing == first_listing(book.venue.parameters) else book.listing,
    )


def _part_of_side(book: OrderBook, side: BookSide, named: list[LiveOrder]) -> list[LiveOrder]:
    orders = {each: None for each in named if each.sign == side.sign and each.lane is not None}
    for ladder in (side.lit, side.dark):
        count, shares, lot = 0, 0, side.market.round_lot if ladder is side.lit else 0
        for order in _from_the_front(ladder):
            if order not in orders:
                orders[order] = None
                count, shares = count + 1, shares + order.open - order.reserve
                if shares >= lot and count >= _FEWEST_AT_THE_FRONT:
                    break
    queue = sorted(orders | dict.fromkeys(side.pegs._all()), key=priority)
    if book.rules.new_rank_renews_time and side.pegs.reference.midpoint == NONE:
        ranked = len(queue) - side.pegs.count
        queue[ranked:] = sorted(queue[ranked:], key=side._unranked_order)
    return queue


def _from_the_front(ladder: Ladder) -> Iterator[LiveOrder]:
    level = ladder.best
    while level.price != NONE:
        for lane in level.lanes:
            order = lane.first
            while order is not None:
                yield order
                order = order.behind
        level = ladder.below(level)


def _take_out(book: OrderBook, ids: set[str]) -> None:
    """With the listing and the QDP periods, which a saved book leaves out when it has none."""
    for id in ids:
        book.cancels_pending.discard(id)
        if (order := book.orders.pop(id, None)) is not None and order.lane is not None:
            book.side_of(order).remove(order)
    book.relist(first_listing(book.venue.parameters))
    book.bids.qdp_ends_ns = book.offers.qdp_ends_ns = 0


def _save_side(book: OrderBook, side: BookSide, queue: list[LiveOrder]) -> tuple[Entry, ...]:
    return tuple(
        _save_order(book, order)._replace(
            ranked=unsigned(order.ranked),
            displayed=unsigned(order.displayed),
            reach=unsigned(side.reach(order)),
            place=place if order.style.pegged and book.rules.new_rank_renews_time else 0,
            shown=order.open - order.reserve if order.show else None,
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
        entering=True,
    )


def _restore_book(book: OrderBook, saved: SavedBook) -> None:
    bids, offers = book.bids, book.offers
    if saved.listing is not None:
        book.relist(saved.listing)
    bids.set_away(signed(1, saved.away.bid, NONE))
    offers.set_away(signed(-1, saved.away.ask, NONE))
    resting = [(_restore_order(book, entry), entry) for entry in saved.bids + saved.offers]
    for away in saved.routed:
        order = book.orders[away.entry.terms.id] = _restore_order(book, away.entry)
        if away.cancel_pending:
            book.cancels_pending.add(order.id)
    for order, entry in resting:
        book.orders[order.id] = order
        if not order.style.pegged:
            order.ranked = signed(order.sign, entry.ranked, order.limit)
            if not order.style.hidden:
                order.displayed = signed(order.sign, entry.displayed, order.ranked)
            if order.show and entry.shown is not None:
                order.reserve = max(0, order.open - max(0, entry.shown))
            book.side_of(order).add(order)
    repeg(book)
    book.forget_moves()
    pegs = [(order, entry) for order, entry in resting if order.style.pegged]
    if book.listing.halted:
        _freeze_references(book, saved.pegged_to, pegs)
    for side, ends_ns in ((bids, saved.bid_qdp_ends_ns), (offers, saved.offer_qdp_ends_ns)):
        side.pegs.reference.all_moved_at = side.pegs.reference.price_moved_at = -1
        side.needs_search = True
        if ends_ns is not None:
            side.qdp_ends_ns = ends_ns
            book.venue.set_alarm(ends_ns, book.symbol)
    book.sequence = saved.sequence
    _restore_pegs(book, [order for order, _ in pegs])


def _freeze_references(book: OrderBook, nbbo: Quotes, pegs: list[tuple[LiveOrder, Entry]]) -> None:
    """In a halt pegs stand as they did when it began, under a band that the state may have lost."""
    for peg, entry in pegs:
        peg.ranked = signed(peg.sign, entry.ranked, NONE)
        peg.displayed = signed(peg.sign, entry.displayed, NONE)
    bid, ask = signed(1, nbbo.bid, NONE), signed(1, nbbo.ask, ANY)
    for side, best, offer in ((book.bids, bid, ask), (book.offers, -ask, -bid)):
        market = Market(book.rules)
        market.tick = book.listing.tick
        unbanded = Reference(market, side.sign, best, offer, best)
        for peg, _ in pegs:
            is_held = NONE < peg.ranked < peg_rank(peg.style, peg.limit, unbanded)
            if peg.sign == side.sign and is_held:
                market.band = peg.ranked
        side.pegs.reference = Reference(market, side.sign, best, offer, best)


def _restore_pegs(book: OrderBook, pegs: list[LiveOrder]) -> None:
    latest = {1: -1, -1: -1}
    for peg in pegs:
        book.sequence = peg.place = book.sequence + 1
        # Where times renew, a peg may stand behind a later one, and so cannot share its lane.
        book.side_of(peg).add(
            peg, may_float=peg.arrival > latest[peg.sign] or not book.rules.new_rank_renews_time
        )
        if book.listing.halted:
            book.side_of(peg).pegs.set_apart_if_unlike_group(peg)
        latest[peg.sign] = max(latest[peg.sign], peg.arrival)


def _restore_order(book: OrderBook, entry: Entry) -> LiveOrder:
    terms = entry.terms
    side = book.bids if entry.side is Side.BUY else book.offers
    order = LiveOrder(
        terms.id, side.sign, terms.tif, signed(side.sign, entry.limit, ANY), entry.open
    )
    instruct(book, order, terms, entry.owner)
    order.filled = entry.filled
    order.iso, order.may_route = False, entry.may_route
    order.stopped = not entry.follows
    order.arrival, order.time = entry.arrival, entry.time
    return order
