"""Which book each event of a reply is about, and whether the command or the clock caused it."""

from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.observation import ids_in
from matchproof_invariants.outside.orders import Where
from matchproof_messages import (
    Accepted,
    Auction,
    Cancel,
    Cancelled,
    CancelReason,
    Command,
    Event,
    MassCancel,
    Order,
    Quote,
    Reduced,
    Rejected,
    Replace,
    Replaced,
    Routed,
    RouteReport,
    Security,
    Trade,
)


def is_expiry(book: KnownBook, event: Event) -> bool:
    """Routed shares that have expired are cancelled by their report, and not by the clock."""
    if not isinstance(event, Cancelled) or event.reason is not CancelReason.EXPIRED:
        return False
    return event.id not in book.orders or book.orders[event.id].where is not Where.ROUTED


def where_command_starts(book: KnownBook, command: Command, events: list[Event]) -> int | None:
    """A book comes to rest after an expiry, before the command acts. None if we cannot tell."""
    if book.is_suspended or not events:
        return 0
    is_new = isinstance(command, Order) and command.id not in book.orders
    if is_new and _names(events[0], command):
        return 0
    is_report = isinstance(command, RouteReport)
    is_away = isinstance(command, RouteReport) and _is_routed(book, command.id)
    for at, event in enumerate(events):
        if _answers(book, command, event) or (is_away and _names(event, command)):
            return at
        is_away = is_away or (is_report and isinstance(event, Routed) and _names(event, command))
    acts_in_silence = isinstance(command, (Quote, Security)) or (
        book.rules is None
        and isinstance(command, (Order, Cancel, MassCancel, Replace, RouteReport))
    )
    return None if acts_in_silence else len(events)


def _is_routed(book: KnownBook, id: str) -> bool:
    return id in book.orders and book.orders[id].where is Where.ROUTED


def _names(event: Event, command: Command) -> bool:
    return isinstance(command, (Order, RouteReport)) and command.id in ids_in(event)


def _answers(book: KnownBook, command: Command, event: Event) -> bool:
    """Whether only a command could have caused it."""
    if isinstance(event, Cancelled):
        is_left_over = (
            isinstance(command, Auction) and book.orders.get(event.id) in book.for_auction
        )
        return is_left_over or event.reason is CancelReason.USER
    if isinstance(event, Trade):
        return isinstance(command, Auction) and event.remover is None
    return isinstance(event, (Accepted, Rejected, Replaced))


def inferred_symbols(
    command: Command, events: list[Event], books: dict[str, KnownBook]
) -> dict[str, list[Event]] | None:
    """For an engine whose events name no symbol. None if an event fits two of the books.

    The first book is the command's. As a QDP period ends, the others may add theirs, in order.
    """
    symbols = [*books]
    found: dict[str, list[Event]] = {symbol: [] for symbol in symbols}
    for event in events:
        fitting = [
            symbol
            for symbol in symbols
            if _fits(event, books[symbol], command if symbol == command.symbol else None)
            and (symbol == symbols[0] or _may_follow_period(event, books[symbol]))
        ]
        if len(fitting) > 1 and books[command.symbol].rules is None:
            return None
        symbols = symbols[symbols.index(fitting[0]) :] if fitting else symbols
        found[symbols[0]].append(event)
    return found


def _fits(event: Event, book: KnownBook, command: Command | None) -> bool:
    new = command.id if isinstance(command, Order) else None
    return all(id == new or id in book.orders for id in ids_in(event))


def _may_follow_period(event: Event, book: KnownBook) -> bool:
    """The first thing to happen is that an order with QDP meets another."""
    if isinstance(event, Trade):
        return any(book.orders[id].how.qdp for id in ids_in(event))
    if isinstance(event, Cancelled):
        return event.reason is CancelReason.SELF_TRADE
    return isinstance(event, Reduced)
