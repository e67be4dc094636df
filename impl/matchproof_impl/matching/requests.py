"""The commands that name one order. Each returns its events, or a lone `Rejected`."""

from typing import Final

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.entry import enter, park
from matchproof_impl.matching.execution import cancel
from matchproof_impl.rules.pegging import midpoint_of
from matchproof_impl.rules.prices import ANY, NONE, signed, unsigned
from matchproof_impl.rules.priority import open_after, replace_keeps_priority
from matchproof_impl.rules.self_trade import Mark, identifier
from matchproof_impl.rules.style import BUY, DAY, is_immediate
from matchproof_impl.rules.validation import (
    order_fault,
    replace_fault,
    report_fault,
    timing_fault,
)
from matchproof_impl.rules.waiting import awaits_sale, must_park, triggers_on_arrival
from matchproof_messages import (
    Accepted,
    Cancelled,
    CancelReason,
    Event,
    Order,
    Posted,
    Rejected,
    RejectReason,
    Replace,
    Replaced,
    RoutedFill,
    RouteReport,
    Triggered,
)
from matchproof_messages.state import Owner

_BY_USER: Final = CancelReason.USER
_MOST_SPARE_ORDERS: Final = 64


def new_order(book: OrderBook, terms: Order) -> list[Event]:
    price = terms.price
    if terms.side is BUY:
        side, limit = book.bids, ANY if price is None else price
    else:
        side, limit = book.offers, ANY if price is None else -price
    fault = order_fault(terms, side.market)
    if fault is not None or terms.instructions or terms.tif is not DAY:
        return _admit(book, side, terms, limit, fault)
    if limit >= side.clear_below or -limit <= side.contra.furthest:
        return _admit(book, side, terms, limit, None)
    # Most orders are plain and reach nothing, here or away. No rule has anything to say of them.
    order = book.spare_order
    if order is None:
        order = LiveOrder(terms.id, side.sign, DAY, limit, terms.qty)
    else:
        book.spare_order = order.behind
        book.spare_count -= 1
        order.behind = None
        order.id = terms.id
        order.sign = side.sign
        order.limit = limit
        order.open = terms.qty
    if book.claim_id(terms.id, order) is not order:
        return [Rejected(terms.id, RejectReason.DUPLICATE_ID)]
    book.sequence = order.arrival = order.time = book.sequence + 1
    order.ranked = order.displayed = book.only_change_at = limit
    side.add_plain(order)
    return [Accepted(terms.id), Posted(terms.id, terms.qty, price, price)]


def _admit(
    book: OrderBook, side: BookSide, terms: Order, limit: int, fault: RejectReason | None
) -> list[Event]:
    id = terms.id
    if fault is None:
        fault = _fault_here(book, side, terms, limit)
    if fault is not None:
        return [Rejected(id, RejectReason.DUPLICATE_ID if id in book.orders else fault)]
    order = LiveOrder(id, side.sign, terms.tif, limit, terms.qty)
    if book.claim_id(id, order) is not order:
        return [Rejected(id, RejectReason.DUPLICATE_ID)]
    if terms.instructions:
        venue = book.venue
        venue.accepted += 1
        instruct(book, order, terms, venue.owner(terms.user), venue.accepted)
    events: list[Event] = [Accepted(id)]
    if triggers_on_arrival(order, side.market, book.last_sale):
        events.append(Triggered(id))
        enter(book, order, events)
    elif must_park(order, side.market, False):
        events.append(park(book, order, awaits_sale(order, side.market, book.last_sale)))
    else:
        enter(book, order, events)
    return events


def instruct(book: OrderBook, order: LiveOrder, terms: Order, owner: Owner, number: int) -> None:
    style = order.style = book.venue.styles.of(terms)
    order.may_route, order.iso = style.routes, style.iso
    order.minimum = (terms.min_qty or 0) if style.has_minimum else 0
    order.show = terms.show or 0
    if terms.user is not None:
        order.mark = Mark(terms, owner)
    order.stop, order.expire = signed(order.sign, terms.stop, 0), terms.expire or 0
    order.number = number
    book.hold(order)


def cancel_order(book: OrderBook, id: str) -> list[Event]:
    order = book.free_id(id, None)
    if order is None:
        return [Rejected(id, RejectReason.UNKNOWN_ORDER)]
    lane, side = order.lane, book.bids if order.sign > 0 else book.offers
    if lane is None:
        if not book.is_routed(order):
            return [cancel(book, order, _BY_USER)]
        book.orders[id] = order
        book.cancels_pending.add(id)
        return []
    may_refresh_qdp = side.qdp_ends_ns > book.venue.now_ns and order.limit >= side.lit.best.price
    if may_refresh_qdp or not lane.plain_price or order.limit >= -side.contra.furthest:
        return [cancel(book, order, _BY_USER)]
    # As in `new_order`, no rule has anything to say.
    lane.remove(order)
    book.only_change_at = order.limit
    if order.number or order.filled or order.stopped:
        book.drop(order)
    elif book.spare_count < _MOST_SPARE_ORDERS:  # it is like new, and in no other index
        order.behind = book.spare_order
        book.spare_order = order
        book.spare_count += 1
    return [Cancelled(id, order.open, _BY_USER)]


def replace_order(book: OrderBook, replace: Replace) -> list[Event]:
    order = book.orders.get(replace.id)
    if order is None:
        return [Rejected(replace.id, RejectReason.UNKNOWN_ORDER)]
    side, rules = book.side_of(order), book.rules
    limit = signed(side.sign, replace.price, order.limit)
    fault = replace_fault(order, replace, book.is_routed(order), side.market)
    is_post_only = order.style.post_only and not order.style.pegged
    if fault is None and limit != order.limit and is_post_only and _would_lock(side, limit):
        fault = RejectReason.WOULD_LOCK
    if fault is not None:
        return [Rejected(replace.id, fault)]
    qty = open_after(rules, order, replace.qty)
    if qty <= 0:
        return [cancel(book, order, _BY_USER)]
    events: list[Event] = [Replaced(order.id, qty, unsigned(limit))]
    if replace_keeps_priority(rules, order, limit, qty):
        side.resize(order, qty)
    elif order.lane is None:
        _replace_parked(book, order, limit, qty, events)
    else:
        side.remove(order)
        order.limit, order.open = limit, qty
        order.iso = order.style.iso and rules.replaced_iso_sweeps_again
        enter(book, order, events)
    return events


def _replace_parked(
    book: OrderBook, order: LiveOrder, limit: int, qty: int, events: list[Event]
) -> None:
    awaits = order in book.parked.awaiting_sale
    book.parked.remove(order)
    order.limit, order.open = limit, qty
    if must_park(order, book.side_of(order).market, False):
        park(book, order, awaits)
    else:
        enter(book, order, events)


def take_report(book: OrderBook, report: RouteReport) -> list[Event]:
    order = book.orders.get(report.id)
    if order is None or not book.is_routed(order):
        return [Rejected(report.id, RejectReason.UNKNOWN_ORDER)]
    fault = report_fault(order, report)
    if fault is not None:
        return [Rejected(report.id, fault)]
    events: list[Event] = []
    if report.qty and report.price is not None:
        events.append(RoutedFill(order.id, report.qty, report.price))
        order.open -= report.qty
        order.filled += report.qty
    cancelled = order.id in book.cancels_pending
    book.cancels_pending.discard(order.id)
    if order.open == 0:
        book.drop(order)
    elif cancelled:
        events.append(cancel(book, order, _BY_USER))
    elif 0 < order.expire <= book.venue.now_ns:
        events.append(cancel(book, order, CancelReason.EXPIRED))
    else:
        order.may_route = False
        if must_park(order, book.side_of(order).market, True):
            events.append(park(book, order, False))
        else:
            enter(book, order, events)
    return events


def _fault_here(book: OrderBook, side: BookSide, terms: Order, limit: int) -> RejectReason | None:
    """The faults that depend on the users and the market."""
    if terms.stp is not None and identifier(book.venue.owner(terms.user), terms.stp_level) is None:
        return RejectReason.BAD_IDENTIFIER
    fault = timing_fault(terms, side.market, book.venue.now_ns, book.last_sale)
    if fault is not None:
        return fault
    if terms.peg is None:
        return RejectReason.WOULD_LOCK if terms.post_only and _would_lock(side, limit) else None
    if book.rules.midpoint_ioc_needs_market and is_immediate(terms.tif):
        bid, offer = book.bids.national_best(), -book.offers.national_best()
        if midpoint_of(book.rules, bid, offer) == NONE:
            return RejectReason.NO_MARKET
    return None


def _would_lock(side: BookSide, post_only_limit: int) -> bool:
    is_judged = side.rules.post_only_is_rejected and not side.market.call_phase
    return is_judged and post_only_limit >= -side.contra.best_rank()
