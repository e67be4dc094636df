"""The books that a log is held to. They give each command's events, and can be put right.

Putting them right costs what the row involves, however deep the book is.
"""

from collections.abc import Collection, Iterator

from matchproof_impl.book.ladder import Ladder
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, priority
from matchproof_impl.book.side import BookSide
from matchproof_impl.rules.prices import NONE, unsigned
from matchproof_impl.snapshot import _restore_book, _save_book, _save_order, restore
from matchproof_messages import Command, Event
from matchproof_messages.security import first_listing
from matchproof_messages.state import Away, Entry, Quotes, State, live_in
from matchproof_messages.state import OrderBook as SavedBook
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import step

_FEWEST_AT_THE_FRONT = 2  # orders, beside those that are named


class SpecBooks:
    """For a draft, which the engine does not know, and whose clauses may act on any order."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._before = self._state = State()

    def apply(self, command: Command) -> list[Event]:
        self._before = self._state
        self._state, events = step(self._rules, self._state, command)
        return events

    def before_last(self, ids: Collection[str] | None) -> State:
        return self._before

    def amend(self, before: State, after: State, ids: Collection[str]) -> None:
        self._state = after


class EngineBooks:
    """Two engines, of which one stays a command behind."""

    def __init__(self, rules: Rulebook) -> None:
        self._ahead, self._behind = (restore(rules.parameters, State()) for _ in range(2))
        self._last: Command | None = None

    def apply(self, command: Command) -> list[Event]:
        if self._last is not None:
            self._behind.apply(self._last)
        self._last = command
        return self._ahead.apply(command)

    def before_last(self, ids: Collection[str] | None) -> State:
        """The books that the last command could change, as they stood before it.

        With `ids`, each holds only those orders, its pegs, and the orders that make its quotes.
        """
        assert self._last is not None
        engine, venue = self._behind, self._behind._venue
        symbols = {self._last.symbol, *(symbol for _, symbol in venue._alarms)}
        books = {symbol: _part_of(engine._book_of(symbol), ids) for symbol in symbols}
        return State(books, dict(venue.users), venue.now_ns)

    def amend(self, before: State, after: State, ids: Collection[str]) -> None:
        """Have `after` stand in place of `before`, and of what the last command did to `ids`."""
        self._last = None
        for engine in (self._ahead, self._behind):
            engine._venue.advance_to(after.time_ns)
            for name, user in after.users.items():
                if before.users.get(name) is not user:
                    engine._venue.add_user(user)
            for symbol, saved in after.books.items():
                held = (order.terms.id for order in live_in(before.books[symbol]))
                book = engine._book_of(symbol)
                _take_out(book, {*held, *ids})
                _restore_book(book, saved)


def _part_of(book: OrderBook, ids: Collection[str] | None) -> SavedBook:
    if ids is None or book.listing.halted:  # in a halt, pegs stand on quotes that are gone
        return _save_book(book)
    bids, offers = book.bids, book.offers
    named = [book.orders[id] for id in sorted(ids) if id in book.orders]
    return SavedBook(
        bids=_part_of_side(book, bids, named),
        offers=_part_of_side(book, offers, named),
        routed=tuple(
            Away(_save_order(book, order), order.id in book.cancels_pending)
            for order in named
            if order.lane is None
        ),
        away=Quotes(unsigned(bids.away), unsigned(offers.away)),
        pegged_to=Quotes(unsigned(bids.national_best()), unsigned(offers.national_best())),
        bid_qdp_ends_ns=bids.qdp_ends_ns or None,
        offer_qdp_ends_ns=offers.qdp_ends_ns or None,
        sequence=book.sequence + len(book.orders),
        listing=None if book.listing == first_listing(book.venue.parameters) else book.listing,
    )


def _part_of_side(book: OrderBook, side: BookSide, named: list[LiveOrder]) -> tuple[Entry, ...]:
    orders = dict.fromkeys(o for o in named if o.sign == side.sign and o.lane is not None)
    for ladder in (side.lit, side.dark):
        shares, lot = 0, side.market.round_lot * (ladder is side.lit)
        for count, order in enumerate((o for o in _from_the_front(ladder) if o not in orders), 1):
            orders[order] = None
            shares += order.open - order.reserve
            if shares >= lot and count >= _FEWEST_AT_THE_FRONT:
                break
    queue = sorted(orders | dict.fromkeys(side.pegs._all()), key=priority)
    if book.rules.new_rank_renews_time and side.pegs.reference.midpoint == NONE:
        ranked = len(queue) - side.pegs.count
        queue[ranked:] = sorted(queue[ranked:], key=side._unranked_order)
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
