"""The engine's one door: a command goes in, and its events come out."""

from typing import Final

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.venue import Venue
from matchproof_impl.matching.requests import (
    cancel_order,
    list_orders,
    listing_after,
    new_order,
    replace_order,
    take_listing,
    take_quote,
    take_report,
)
from matchproof_impl.matching.settling import settle
from matchproof_messages import (
    Book,
    Cancel,
    Clock,
    Command,
    Event,
    Order,
    Quote,
    Rejected,
    Replace,
    RouteReport,
    Security,
    Start,
    User,
)
from matchproof_messages.checks import Given, text, wrong_type
from matchproof_messages.compiled import mypyc_attr
from matchproof_messages.parameters import parameters_for
from matchproof_messages.security import check_quote

_RARER_COMMANDS: Final = (Book, Clock, User, Security, Start)


@mypyc_attr(allow_interpreted_subclasses=True)
class Engine:
    """A venue under one rulebook, such as "edga" or "nyse@2024-07-24"."""

    def __init__(self, rulebook: Given[str] = "edga") -> None:
        self._venue = Venue(parameters_for(Start(text("rulebook", rulebook))))
        self._books: dict[str, OrderBook] = {}
        self._book = self._book_of("")  # the last one used

    def apply(self, command: Given[Order | Cancel | Command]) -> list[Event]:
        """Carry out one command, and return what came of it."""
        # The annotation names the two usual commands because compiled code tests it in order.
        book = self._book
        if type(command) is Order:
            if command.time is not None or command.symbol != book.symbol:
                book = self._open(command.symbol, command.time)
            events = new_order(book, command)
        elif type(command) is Cancel:
            if command.time is not None or command.symbol != book.symbol:
                book = self._open(command.symbol, command.time)
            events = cancel_order(book, command.id)
        elif type(command) is Quote:
            # Bad input changes nothing, so it is refused before the clock moves.
            check_quote(command, self._open(command.symbol, None).bids.market.tick)
            book = self._open(command.symbol, command.time)
            take_quote(book, command)
            events = []
        elif type(command) is Replace:
            book = self._open(command.symbol, command.time)
            events = replace_order(book, command)
        elif type(command) is RouteReport:
            book = self._open(command.symbol, command.time)
            events = take_report(book, command)
        elif isinstance(command, Command) and type(command) in _RARER_COMMANDS:
            return self._apply_other(command)
        else:
            raise wrong_type("command", "a Command", command)
        is_plain = not (book.bids.special_count or book.offers.special_count)
        if is_plain and not self._venue.alarm_is_due:
            book.only_change_at = 0
            return events
        if not (events and type(events[0]) is Rejected):
            self._settle(book, events)
        return events

    def _apply_other(self, command: Command) -> list[Event]:
        """These are never rejected."""
        events: list[Event] = []
        if type(command) is Start:
            self._clear(Venue(parameters_for(command), command.time or 0))
            return events
        if type(command) is Security:
            listing = listing_after(self._open(command.symbol, None), command)
            take_listing(self._open(command.symbol, command.time), listing)
        book = self._open(command.symbol, command.time)
        if type(command) is User:
            self._venue.add_user(command)
        if type(command) is not Book or command.time is not None:
            self._settle(book, events)
        if type(command) is Book:
            list_orders(book, events)
        return events

    def _clear(self, venue: Venue) -> None:
        self._venue = venue
        self._books = {}
        self._book = self._book_of("")

    def _open(self, symbol: str, time_ns: int | None) -> OrderBook:
        """Move the clock, and turn to the command's book."""
        if time_ns is not None:
            self._venue.advance_to(time_ns)
        if symbol != self._book.symbol:
            self._book = self._book_of(symbol)
        return self._book

    def _book_of(self, symbol: str) -> OrderBook:
        book = self._books.get(symbol)
        if book is None:
            book = self._books[symbol] = OrderBook(self._venue, symbol)
        return book

    def _settle(self, book: OrderBook, events: list[Event]) -> None:
        """Settle the command's own book, and then any other whose QDP period has ended."""
        if not self._venue.alarm_is_due:
            settle(book, events)
            return
        due = [self._books[symbol] for symbol in sorted(self._venue.take_alarms())]
        others = [other for other in due if other.end_qdp_periods() and other is not book]
        for each in [book, *others]:
            settle(each, events)
