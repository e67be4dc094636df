"""The engine's one door: a command goes in, and its events come out."""

from typing import Final

from matchproof_impl.book.books import Books
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.matching.across import bring_to_rest, end_qdp_periods, expire, mass_cancel
from matchproof_impl.matching.auction import hold_auction
from matchproof_impl.matching.listing import list_orders, listing_after, take_quote, take_security
from matchproof_impl.matching.releasing import come_to_rest
from matchproof_impl.matching.requests import cancel_order, new_order, replace_order, take_report
from matchproof_impl.saving.resume import resume
from matchproof_impl.saving.save import save
from matchproof_messages import (
    Auction,
    Book,
    Cancel,
    Clock,
    Command,
    Event,
    MassCancel,
    Order,
    Quote,
    Rejected,
    Replace,
    Restart,
    RouteReport,
    Security,
    Start,
    User,
)
from matchproof_messages.checks import Given, text, wrong_type
from matchproof_messages.compiled import mypyc_attr
from matchproof_messages.parameters import parameters_for
from matchproof_messages.security import check_has_auctions, check_quote

_RARER_COMMANDS: Final = (Book, Clock, User, Security, MassCancel, Auction, Restart, Start)


@mypyc_attr(allow_interpreted_subclasses=True)
class Engine:
    """A venue under one rulebook, such as "edga" or "nyse@2024-07-24"."""

    def __init__(self, rulebook: Given[str] = "edga") -> None:
        self._books = Books(parameters_for(Start(text("rulebook", rulebook))), 0)
        self._book = self._books.of("")  # the last one used
        self._on_alarm: list[Event] | None = None  # what came of it, if one rang in this command
        # Compiled, each kind of event has room for one spare. While the last answers are kept,
        # one event is freed for each that is made, so that a spare is always there.
        self._last_to_order: list[Event] = []
        self._last_to_cancel: list[Event] = []

    def apply(self, command: Given[Order | Cancel | Command]) -> list[Event]:
        """Carry out one command, and return what came of it."""
        # The annotation names the two usual commands because compiled code tests it in order.
        if type(command) is Order:
            book = _open(self, command)
            events = self._last_to_order = new_order(book, command)
        elif type(command) is Cancel:
            book = _open(self, command)
            events = self._last_to_cancel = cancel_order(book, command.id)
        elif type(command) is Quote:
            # Bad input changes nothing, so it is refused before the clock moves.
            check_quote(command, self._books.of(command.symbol).bids.market.tick)
            book = _open(self, command)
            take_quote(book, command)
            events = []
        elif type(command) is Replace:
            book = _open(self, command)
            events = replace_order(book, command)
        elif type(command) is RouteReport:
            book = _open(self, command)
            events = take_report(book, command)
        elif isinstance(command, Command) and type(command) in _RARER_COMMANDS:
            return self._apply_other(command)
        else:
            raise wrong_type("command", "a Command", command)
        has_special = book.bids.special_count or book.offers.special_count or book.parked.stop_count
        if not has_special and self._on_alarm is None:
            book.only_change_at = 0
            return events
        if events and type(events[0]) is Rejected:
            return _after_alarm(self, events)
        return _close(self, book, events)

    def _apply_other(self, command: Command) -> list[Event]:
        """These are never rejected."""
        books = self._books
        if type(command) is Start:
            self._hold(Books(parameters_for(command), command.time or 0))
            return []
        if type(command) is Book or type(command) is Restart:
            events = [] if command.time is None else _close(self, _open(self, command), [])
            if type(command) is Book:
                list_orders(books.of(command.symbol), events)
            else:
                self._hold(resume(books.venue.parameters, save(books)))
            return events
        events, others = [], []
        if type(command) is Security:
            listing = listing_after(books.of(command.symbol), command)
            take_security(_open(self, command), listing, command.last_sale)
        elif type(command) is Auction:
            check_has_auctions(books.venue.parameters)
            hold_auction(_open(self, command), events)
        else:
            _open(self, command)
            if type(command) is User:
                books.venue.add_user(command)
            elif type(command) is MassCancel:
                others = mass_cancel(books, command, events)
        return _close(self, self._book, events, tuple(others))

    def _hold(self, books: Books) -> None:
        self._books, self._book = books, books.of("")


# These are no methods, since compiled code would look for each in a subclass.


def _open(engine: Engine, command: Command) -> OrderBook:
    """Move the clock, let orders expire, and turn to the command's book."""
    book = engine._book
    if command.time is not None:
        book.venue.advance_to(command.time)
    if book.venue.now_ns >= book.venue.alarms.next_ns:
        engine._on_alarm = expire(engine._books, command.symbol)
    if command.symbol != book.symbol:
        book = engine._book = engine._books.of(command.symbol)
    return book


def _close(
    engine: Engine, book: OrderBook, events: list[Event], others: tuple[str, ...] = ()
) -> list[Event]:
    """The command's book comes to rest. So do the others, and any whose QDP period ended."""
    if engine._on_alarm is not None:
        others += tuple(end_qdp_periods(engine._books, book.symbol))
    come_to_rest(book, events)
    if others:
        bring_to_rest(engine._books, list(others), book.symbol, events)
    return _after_alarm(engine, events)


def _after_alarm(engine: Engine, events: list[Event]) -> list[Event]:
    first = engine._on_alarm
    if first is None:
        return events
    engine._on_alarm = None
    return first + events
