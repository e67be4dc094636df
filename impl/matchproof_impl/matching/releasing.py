"""Bringing a book to rest: it settles, and each order that is released then enters in turn."""

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.matching.entry import enter
from matchproof_impl.matching.settling import settle
from matchproof_messages import Event, Trade, Triggered


def come_to_rest(book: OrderBook, events: list[Event]) -> None:
    """Any trade already in `events` must be this book's, and this command's."""
    settle(book, events)
    parked, rules, seen = book.parked, book.rules, 0
    while parked.stop_count or parked.released:
        # A trade that was tried and taken back has left no event, and so is no sale.
        for event in events[seen:]:
            if type(event) is Trade:
                note_sale(book, event.price)
        seen = len(events)
        if not (rules.stops_wait_for_batch and parked.released):
            _read_last_sale(book)
        if not parked.released:
            break
        order, is_stop = parked.released.popleft()
        if is_stop:
            events.append(Triggered(order.id))
        enter(book, order, events)
        settle(book, events)
    book.set_qdp_alarms()


def note_sale(book: OrderBook, price: int) -> None:
    book.last_sale = price
    book.parked.note_sale()
    if book.rules.any_trade_triggers:
        _read_last_sale(book)


def _read_last_sale(book: OrderBook) -> None:
    if not book.bids.market.paused:
        book.parked.release(book.last_sale, book.rules.stops_go_by_time)
