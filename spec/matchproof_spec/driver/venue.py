"""What reaches across symbols: the clock, expiry and mass cancel."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from matchproof_messages import Event, MassCancel
from matchproof_messages.state import Entry, OrderBook, live_in
from matchproof_spec.driver.commands import take_off
from matchproof_spec.driver.decide.waiting import expire
from matchproof_spec.driver.events import events_of, in_symbol
from matchproof_spec.driver.moves import Kind
from matchproof_spec.driver.progress import Made, Progress, by_first, make
from matchproof_spec.driver.resting import come_to_rest
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Dated, Purge

EMPTY = OrderBook()


class Venue(NamedTuple):
    """Every book, part of the way through one command."""

    rules: Rulebook
    now_ns: int
    symbol: str  # the command's
    books: Mapping[str, OrderBook]
    made: tuple[Made, ...] = ()
    events: tuple[Event, ...] = ()

    def open(self, symbol: str) -> Progress:
        """Its book, without the QDP periods that have run out."""
        book = without_ended_periods(self.books.get(symbol, EMPTY), self.now_ns)
        return Progress(self.rules, self.now_ns, book)

    def keep(self, symbol: str, done: Progress) -> "Venue":
        events = [event for each in done.made for event in events_of(self.rules, each.move)]
        if symbol != self.symbol:
            events = [in_symbol(symbol, event) for event in events]
        books, made = {**self.books, symbol: done.book}, self.made + done.made
        return Venue(self.rules, self.now_ns, self.symbol, books, made, (*self.events, *events))


class Held(NamedTuple):
    symbol: str
    order: Entry


def without_ended_periods(book: OrderBook, now_ns: int) -> OrderBook:
    if book.bid_qdp_ends_ns is not None and book.bid_qdp_ends_ns <= now_ns:
        book = book._replace(bid_qdp_ends_ns=None)
    if book.offer_qdp_ends_ns is not None and book.offer_qdp_ends_ns <= now_ns:
        book = book._replace(offer_qdp_ends_ns=None)
    return book


def with_ended_periods(venue: Venue) -> set[str]:
    """The symbols in which a QDP period has just run out."""
    books = venue.books.items()
    return {name for name, book in books if without_ended_periods(book, venue.now_ns) is not book}


def all_come_to_rest(venue: Venue, symbols: Iterable[str]) -> Venue:
    for symbol in symbols:
        venue = venue.keep(symbol, come_to_rest(venue.open(symbol)))
    return venue


def expire_all(venue: Venue) -> Venue:
    """Every order whose time has come is cancelled. Only then do their books come to rest."""
    rules, now_ns, in_turn = venue.rules, venue.now_ns, by_first(venue.rules.expires_first)
    expired = [
        Held(symbol, order)
        for symbol, book in venue.books.items()
        for order in (*book.bids, *book.offers, *book.parked)
        if expire(rules, Dated(order, now_ns)).kind is not Kind.NOTHING
    ]
    for symbol, order in sorted(expired, key=lambda held: in_turn(held.order)):
        venue = venue.keep(symbol, make(venue.open(symbol), expire(rules, Dated(order, now_ns))))
    return all_come_to_rest(venue, sorted({each.symbol for each in expired}))


def mass_cancel(venue: Venue, command: MassCancel) -> tuple[Venue, set[str]]:
    """Also gives the symbols in which it took an order."""
    takes = venue.rules.mass_cancelling
    named = [
        Held(symbol, order)
        for symbol, book in venue.books.items()
        for order in live_in(book)
        if takes(
            order, Purge(command.user, command.side, command.all_symbols, symbol == venue.symbol)
        )
    ]
    for symbol, order in sorted(named, key=lambda held: held.order.number):
        venue = venue.keep(symbol, take_off(venue.open(symbol), order, (takes.__name__,)))
    return venue, {each.symbol for each in named}
