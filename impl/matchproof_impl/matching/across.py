"""What reaches past the command's own book: expiry, mass cancels and the ends of QDP periods."""

from matchproof_impl.book.books import Books
from matchproof_impl.matching.execution import cancel
from matchproof_impl.matching.releasing import come_to_rest
from matchproof_messages import CancelReason, Event, MassCancel, Side, changed


def expire(books: Books, own: str) -> list[Event]:
    """`own` is the command's symbol. Routed shares are left until they return."""
    events: list[Event] = []
    if books.venue.now_ns < books.venue.alarms.next_expiry_ns:
        return events
    symbols = []
    for symbol, id in books.venue.alarms.take_orders(books.venue.now_ns):
        book = books.of(symbol)
        order = book.orders[id]
        if not book.is_routed(order):
            book.end_qdp_periods()
            symbols.append(symbol)
            events.append(_told_to(own, symbol, cancel(book, order, CancelReason.EXPIRED)))
    bring_to_rest(books, symbols, own, events)
    return events


def mass_cancel(books: Books, command: MassCancel, events: list[Event]) -> list[str]:
    """Return the other symbols from which it took an order."""
    own, symbols = command.symbol, []
    signs = [1, -1] if command.side is None else [1 if command.side is Side.BUY else -1]
    only = None if command.all_symbols else own
    for symbol, order in books.venue.by_user.find(command.user, only, signs):
        book = books.of(symbol)
        if book.is_routed(order):
            book.cancels_pending.add(order.id)
        else:
            symbols.append(symbol)
            events.append(_told_to(own, symbol, cancel(book, order, CancelReason.USER)))
    return [symbol for symbol in symbols if symbol != own]


def end_qdp_periods(books: Books, own: str) -> list[str]:
    """Return the other symbols in which one has run out."""
    due = books.venue.alarms.take_periods(books.venue.now_ns)
    return [symbol for symbol in due if books.of(symbol).end_qdp_periods() and symbol != own]


def bring_to_rest(books: Books, symbols: list[str], own: str, events: list[Event]) -> None:
    for symbol in sorted(set(symbols)):
        there: list[Event] = []
        come_to_rest(books.of(symbol), there)
        events.extend([_told_to(own, symbol, event) for event in there])


def _told_to(own: str, symbol: str, event: Event) -> Event:
    return event if symbol == own else changed(event, symbol=symbol)
