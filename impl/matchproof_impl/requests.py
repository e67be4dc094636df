"""Each command's own work on its book. Each returns why it is rejected, or None once it is done."""

from matchproof_impl.book import OrderBook
from matchproof_impl.entry import enter
from matchproof_impl.execution import cancel
from matchproof_impl.orders import LiveOrder
from matchproof_impl.prices import ANY, NONE, signed, unsigned
from matchproof_impl.style import PLAIN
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
    Tif,
)


def new_order(book: OrderBook, terms: Order, events: list[Event]) -> RejectReason | None:
    if terms.id in book.orders:
        return RejectReason.DUPLICATE_ID
    venue = book.venue
    fault = order_fault(venue, terms)
    if fault is not None:
        return fault
    if venue.nyse and terms.peg is not None and terms.tif is Tif.IOC and not _has_market(book):
        return RejectReason.NO_MARKET
    order = book.orders[terms.id] = live_order(book, terms)
    events.append(Accepted(terms.id))
    enter(book, order, events)
    return None


def live_order(book: OrderBook, terms: Order) -> LiveOrder:
    side = book.bids if terms.side is Side.BUY else book.offers
    order = LiveOrder(
        terms.id, side, PLAIN, terms.tif, signed(side.sign, terms.price, ANY), terms.qty
    )
    if terms.instructed:
        order.style = book.venue.styles.of(terms)
        order.may_route = order.style.routes
        order.minimum = terms.min_qty or 0
    if terms.marked:
        order.iso = terms.iso
        identifier = book.venue.identifier(terms)
        if terms.stp is not None and identifier is not None:
            order.mark = SelfTradeMark(terms.stp, terms.stp_level, identifier, terms.user)
    return order


def cancel_order(book: OrderBook, id: str, events: list[Event]) -> RejectReason | None:
    order = book.orders.get(id)
    if order is None:
        return RejectReason.UNKNOWN_ORDER
    if order.lane is None:
        book.cancels_pending.add(id)
    else:
        cancel(book, order, CancelReason.USER, events)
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
        cancel(book, order, CancelReason.USER, events)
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
        book.retire(order)
    elif cancelled:
        cancel(book, order, CancelReason.USER, events)
    else:
        order.may_route = False
        book.admit(order)
        enter(book, order, events)
    return None


def take_quote(book: OrderBook, quote: Quote) -> None:
    book.bids.away = signed(1, quote.bid, NONE)
    book.offers.away = signed(-1, quote.ask, NONE)
    book.bids.stirred = True
    if book.awaiting_quote:
        for order in book.awaiting_quote.values():
            order.side.remove(order)
            order.may_route = True
            order.side.add(order)
        book.awaiting_quote.clear()


def list_orders(book: OrderBook, events: list[Event]) -> None:
    for name, side in ((Side.BUY, book.bids), (Side.SELL, book.offers)):
        for order in side.in_priority():
            ranked, displayed = unsigned(order.ranked), unsigned(order.displayed)
            events.append(Resting(order.id, name, order.open, ranked, displayed))


def _has_market(book: OrderBook) -> bool:
    bid, offer = book.bids.national_best(), book.offers.national_best()
    return bid != NONE and offer != NONE and bid < -offer
