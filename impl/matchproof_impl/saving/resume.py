"""Resuming from a `State`, or putting one in place of a part of the books."""

from collections.abc import Collection

from matchproof_impl.book.books import Books
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.reference import Reference
from matchproof_impl.matching.repegging import repeg
from matchproof_impl.matching.requests import instruct
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.pegging import peg_rank
from matchproof_impl.rules.prices import ANY, NONE, signed
from matchproof_messages import Side
from matchproof_messages.parameters import Parameters
from matchproof_messages.security import first_listing
from matchproof_messages.state import Entry, Quotes, State, live_in
from matchproof_messages.state import OrderBook as SavedBook


def resume(parameters: Parameters, state: State) -> Books:
    """Pegs take their prices from the state's NBBO. Nothing else is checked or settled."""
    books = Books(parameters, state.time_ns)
    books.venue.accepted = state.accepted
    for user in state.users.values():
        books.venue.add_user(user)
    for symbol, saved in state.books.items():
        _restore_book(books.of(symbol), saved)
    return books


def replace_part(books: Books, before: State, after: State, ids: Collection[str]) -> None:
    venue = books.venue
    venue.advance_to(after.time_ns)
    venue.accepted = max(venue.accepted, after.accepted)
    for name, user in after.users.items():
        if before.users.get(name) is not user:
            venue.add_user(user)
    for symbol, saved in after.books.items():
        book = books.of(symbol)
        gone = [*live_in(before.books[symbol]), *live_in(saved)]
        _take_out(book, {*[entry.terms.id for entry in gone], *ids})
        _restore_book(book, saved)


def _take_out(book: OrderBook, ids: set[str]) -> None:
    """With the listing and the QDP periods, which a saved book leaves out when it has none."""
    for id in ids:
        book.cancels_pending.discard(id)
        if (order := book.orders.get(id)) is not None:
            book.take_off(order)
            book.drop(order)
    book.relist(first_listing(book.venue.parameters))
    book.bids.qdp_ends_ns = book.offers.qdp_ends_ns = 0


def _restore_book(book: OrderBook, saved: SavedBook) -> None:
    bids, offers = book.bids, book.offers
    if saved.listing is not None:
        book.relist(saved.listing)
    bids.set_away(signed(1, saved.away.bid, NONE))
    offers.set_away(signed(-1, saved.away.ask, NONE))
    resting = [(_restore_order(book, entry), entry) for entry in saved.bids + saved.offers]
    for away in saved.routed:
        order = _restore_order(book, away.entry)
        if away.cancel_pending:
            book.cancels_pending.add(order.id)
    for entry in saved.parked:
        book.parked.add(_restore_order(book, entry), entry.awaits_sale)
    book.last_sale = saved.last_sale or 0
    for order, entry in resting:
        if not order.style.pegged:
            order.ranked = signed(order.sign, entry.ranked, order.limit)
            if not order.style.hidden:
                order.displayed = signed(order.sign, entry.displayed, order.ranked)
            if order.style.adjusts:
                order.adjusts_to = signed(order.sign, entry.adjusts_to, NONE)
            if order.show and entry.shown is not None:
                order.reserve = max(0, order.open - max(0, entry.shown))
            book.side_of(order).add(order)
    repeg(book)
    book.forget_moves()
    pegs = [(order, entry) for order, entry in resting if order.style.pegged]
    if book.bids.market.paused:
        _freeze_references(book, saved.pegged_to, pegs)
    for side, ends_ns in ((bids, saved.bid_qdp_ends_ns), (offers, saved.offer_qdp_ends_ns)):
        side.pegs.reference.all_moved_at = side.pegs.reference.price_moved_at = -1
        side.needs_search = True
        if ends_ns is not None:
            side.qdp_ends_ns = side.qdp_alarm_ns = ends_ns
            book.venue.alarms.add_period(ends_ns, book.symbol)
    book.sequence = saved.sequence
    _restore_pegs(book, [order for order, _ in pegs])


def _freeze_references(book: OrderBook, nbbo: Quotes, pegs: list[tuple[LiveOrder, Entry]]) -> None:
    """In a pause pegs stand as when it began, under a band that the state may have lost."""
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
        if book.bids.market.paused:
            book.side_of(peg).pegs.set_apart_if_unlike_group(peg)
        latest[peg.sign] = max(latest[peg.sign], peg.arrival)


def _restore_order(book: OrderBook, entry: Entry) -> LiveOrder:
    terms = entry.terms
    side = book.bids if entry.side is Side.BUY else book.offers
    order = book.orders[terms.id] = LiveOrder(
        terms.id, side.sign, terms.tif, signed(side.sign, entry.limit, ANY), entry.open
    )
    if terms.instructions:
        instruct(book, order, terms, entry.owner, max(1, entry.number))
    order.filled = entry.filled
    order.iso, order.may_route = False, entry.may_route
    order.stopped = not entry.follows
    order.arrival, order.time = entry.arrival, entry.time
    return order
