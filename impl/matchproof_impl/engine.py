"""The engine's one door: a command goes in, and its events come out."""

from matchproof_impl.book import OrderBook
from matchproof_impl.requests import (
    cancel_order,
    list_orders,
    new_order,
    replace_order,
    take_quote,
    take_report,
)
from matchproof_impl.settling import settle
from matchproof_impl.venue import Venue
from matchproof_spec.messages import (
    Book,
    Cancel,
    Command,
    Event,
    InputError,
    Order,
    Quote,
    Rejected,
    Replace,
    RouteReport,
    Start,
    User,
)
from matchproof_spec.messages.checks import Given, wrong_type
from matchproof_spec.parameters import parameters_for


class Engine:
    """A venue under one rulebook, such as "edga" or "nyse@2024-07-24"."""

    def __init__(self, rulebook: Given[str] = "edga") -> None:
        self._venue = Venue(parameters_for(Start(rulebook)))
        self._books: dict[str, OrderBook] = {}

    def apply(self, command: Given[Command]) -> list[Event]:
        """Carry out one command, and return what came of it."""
        if not isinstance(command, Command):
            raise wrong_type("command", "a Command", command)
        venue = self._venue
        time = command.time
        if time is not None and not isinstance(command, Start):
            if time < venue.now_ns:
                raise InputError(f"time runs backwards: {time} ns is before {venue.now_ns} ns")
            venue.now_ns = time
        book = self._books.get(command.symbol)
        if book is None:
            book = OrderBook(venue, command.symbol)
            if isinstance(command, Order) or isinstance(command, Quote):  # noqa: SIM101
                self._books[command.symbol] = book

        events: list[Event] = []
        if isinstance(command, Order):
            id, fault = command.id, new_order(book, command, events)
        elif isinstance(command, Cancel):
            id, fault = command.id, cancel_order(book, command.id, events)
        elif isinstance(command, Replace):
            id, fault = command.id, replace_order(book, command, events)
        elif isinstance(command, RouteReport):
            id, fault = command.id, take_report(book, command, events)
        else:
            self._apply_other(book, command, events)
            return events
        if fault is None:
            self._settle(book, events)
        else:
            events.append(Rejected(id, fault))
        return events

    def _apply_other(self, book: OrderBook, command: Command, events: list[Event]) -> None:
        """The commands that name no order, and so are never rejected."""
        if isinstance(command, Start):
            self._venue = Venue(parameters_for(command))
            self._venue.now_ns = command.time or 0
            self._books = {}
            return
        if isinstance(command, Quote):
            take_quote(book, command)
        elif isinstance(command, User):
            self._venue.users[command.name] = command
        if not isinstance(command, Book) or command.time is not None:
            self._settle(book, events)
        if isinstance(command, Book):
            list_orders(book, events)

    def _settle(self, book: OrderBook, events: list[Event]) -> None:
        """Settle the command's own book, and then any other whose QDP period has ended."""
        venue = self._venue
        others = self._end_qdp_periods(book) if venue.now_ns >= venue.next_alarm_ns else None
        if book.bids.special_count or book.offers.special_count:
            settle(book, events)
        if others is not None:
            for symbol in others:
                settle(self._books[symbol], events)

    def _end_qdp_periods(self, own: OrderBook) -> list[str]:
        symbols = []
        for symbol in self._venue.take_alarms():
            if self._books[symbol].end_qdp_periods() and symbol != own.symbol:
                symbols.append(symbol)
        return sorted(symbols)
