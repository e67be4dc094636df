"""Each command's own work on its book. Each returns why it is rejected, or None once it is done."""

from typing import Final

from matchproof_impl.book import OrderBook
from matchproof_impl.entry import enter
from matchproof_impl.execution import cancel
from matchproof_impl.orders import LiveOrder
from matchproof_impl.prices import ANY, NONE, signed, unsigned
from matchproof_impl.style import BUY, DAY
from matchproof_impl.validation import order_fault, replace_fault, report_fault
from matchproof_impl.venue import SelfTradeMark
from matchproof_spec.messages import (
    Accepted,
    CancelReason,
    Event,
    Order,
    Quote,
    RejectReason,
    Replace,
    Replaced,
    Resting,
    RoutedFill,
    RouteReport,
    Side,
)
from matchproof_spec.messages.instructions import NO_INSTRUCTIONS

_BY_USER: Final = CancelReason.USER


def new_order(book: OrderBook, terms: Order, events: list[Event]) -> RejectReason | None:
    id = terms.id
    fault = order_fault(book.venue, terms)
    instructed = terms.instructions is not NO_INSTRUCTIONS
    if instructed and fault is None and _lacks_market(book, terms):
        fault = RejectReason.NO_MARKET
    if fault is not None:
        return RejectReason.DUPLICATE_ID if id in book.orders else fault
    price = terms.price
    if terms.side is BUY:
        side, limit = book.bids, ANY if price is None else price
    else:
        side, limit = book.offers, ANY if price is None else -price
    order = LiveOrder(id, side, terms.tif, limit, terms.qty)
    if book.orders.setdefault(id, order) is not order:
        return RejectReason.DUPLICATE_ID
    if instructed:
        instruct(order, terms, book.venue.identifier(terms))
    events.append(Accepted(id))
    enter(book, order, events)
    return None


def instruct(order: LiveOrder, terms: Order, identifier: str | None) -> None:
    order.style = order.side.venue.styles.of(terms)
    order.may_route = order.style.routes
    order.minimum = terms.min_qty or 0
    order.iso = terms.iso
    if terms.stp is not None and identifier is not None:
        order.mark = SelfTradeMark(terms.stp, terms.stp_level, identifier, terms.user)


def cancel_order(book: OrderBook, id: str, events: list[Event]) -> RejectReason | None:
    order = book.orders.get(id)
    if order is None:
        return RejectReason.UNKNOWN_ORDER
    if order.lane is None:
        book.cancels_pending.add(id)
    else:
        cancel(book, order, _BY_USER, events)
    return None


def replace_order(book: OrderBook, replace: Replace, events: list[Event]) -> RejectReason | None:
    order = book.orders.get(replace.id)
    if order is None:
        return RejectReason.UNKNOWN_ORDER
    fault = replace_fault(order, replace)
    if fault is not None:
        return fault
    side = order.side
    qty = order.open if replace.qty is None else replace.qty - order.filled
    limit = signed(side.sign, replace.price, order.limit)
    if qty <= 0:
        cancel(book, order, _BY_USER, events)
        return None
    events.append(Replaced(order.id, qty, unsigned(limit)))
    if limit == order.limit and qty <= order.open:
        side.reduce(order, order.open - qty)
    else:
        side.remove(order)
        order.limit, order.open = limit, qty
        enter(book, order, events)
    return None


def take_report(book: OrderBook, report: RouteReport, events: list[Event]) -> RejectReason | None:
    order = book.orders.get(report.id)
    if order is None or order.lane is not None:
        return RejectReason.UNKNOWN_ORDER
    fault = report_fault(order, report)
    if fault is not None:
        return fault
    if report.qty and report.price is not None:
        events.append(RoutedFill(order.id, report.qty, report.price))
        order.open -= report.qty
        order.filled += report.qty
    cancelled = order.id in book.cancels_pending
    book.cancels_pending.discard(order.id)
    if order.open == 0:
        del book.orders[order.id]
    elif cancelled:
        cancel(book, order, _BY_USER, events)
    else:
        order.may_route = False
        enter(book, order, events)
    return None


def take_quote(book: OrderBook, quote: Quote) -> None:
    book.bids.away = signed(1, quote.bid, NONE)
    book.offers.away = signed(-1, quote.ask, NONE)
    book.bids.stirred = True
    if book.bids.awaiting_quote or book.offers.awaiting_quote:
        for order in [*book.bids.awaiting_quote, *book.offers.awaiting_quote]:
            order.side.remove(order)
            order.may_route = True
            order.side.add(order)


def list_orders(book: OrderBook, events: list[Event]) -> None:
    for name, side in ((Side.BUY, book.bids), (Side.SELL, book.offers)):
        for order in side.in_priority():
            ranked, displayed = unsigned(order.ranked), unsigned(order.displayed)
            events.append(Resting(order.id, name, order.open, ranked, displayed))


def _lacks_market(book: OrderBook, terms: Order) -> bool:
    """An MPL-IOC needs a midpoint now."""
    if not book.venue.nyse or terms.peg is None or terms.tif is DAY:
        return False
    bid, offer = book.bids.national_best(), book.offers.national_best()
    return bid == NONE or offer == NONE or bid >= -offer
