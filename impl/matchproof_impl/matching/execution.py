"""Carrying out what was decided: trades, reloads, self-trade prevention, cancels and routing."""

from matchproof_impl.book.order_book import QDP_PERIOD_NS, OrderBook
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.matching.search import Match
from matchproof_impl.rules.facts import shares_on_offer
from matchproof_impl.rules.prices import unsigned
from matchproof_impl.rules.repricing import may_reload
from matchproof_impl.rules.self_trade import cuts, is_self_trade
from matchproof_messages import (
    Cancelled,
    CancelReason,
    Event,
    Reduced,
    Route,
    Routed,
    Trade,
)


def execute(book: OrderBook, match: Match, events: list[Event]) -> None:
    actor, resting = match.actor, match.resting
    mark, other = actor.mark, resting.mark
    if mark is not None and other is not None and is_self_trade(book.rules, mark, other):
        from_actor, from_resting = cuts(book.rules, mark, actor.open, other, resting.open)
        withdraw(book, resting, from_resting, events)
        withdraw(book, actor, from_actor, events)
        return
    qty = min(shares_on_offer(actor), shares_on_offer(resting))
    buy, sell = (actor, resting) if actor.sign > 0 else (resting, actor)
    remover = actor if match.actor_removes else resting
    events.append(Trade(buy.id, sell.id, qty, match.price, remover.id))
    book.last_sale = match.price
    fill(book, resting, qty)
    fill(book, actor, qty)
    if book.rules.reloads_at_zero:
        _reload_at_once(book, buy)
        _reload_at_once(book, sell)


def cancel(book: OrderBook, order: LiveOrder, reason: CancelReason) -> Cancelled:
    side = book.bids if order.sign > 0 else book.offers
    cancelled = Cancelled(order.id, order.open, reason)
    if order.lane is not None:
        running = 0 < side.qdp_ends_ns - book.venue.now_ns < QDP_PERIOD_NS  # and not just begun
        if running and book.depletes_quote(order, order.open):
            book.start_qdp_period(side)
    book.take_off(order)
    order.open = 0
    book.drop(order)
    return cancelled


def route(book: OrderBook, order: LiveOrder, events: list[Event]) -> None:
    style = order.style
    if order.lane is not None:
        book.side_of(order).remove(order)
    strategy = Route.ROUT if style.route is None else style.route
    events.append(Routed(order.id, order.open, unsigned(order.limit), strategy, style.hidden))


def withdraw(book: OrderBook, order: LiveOrder, qty: int, events: list[Event]) -> None:
    """Take shares for self-trade prevention."""
    if qty == order.open:
        events.append(cancel(book, order, CancelReason.SELF_TRADE))
    elif qty:
        book.side_of(order).resize(order, order.open - qty)
        events.append(Reduced(order.id, order.open))


def fill(book: OrderBook, order: LiveOrder, qty: int) -> None:
    side, venue = book.side_of(order), book.venue
    may_start = book.rules.has_mdo and side.qdp_ends_ns - venue.now_ns < QDP_PERIOD_NS
    if may_start and order.lane is not None and book.depletes_quote(order, qty):
        book.start_qdp_period(side)
    side.reduce(order, qty, min(order.reserve, order.open - qty))
    order.filled += qty
    if order.open == 0:
        book.drop(order)


def reload(book: OrderBook, order: LiveOrder) -> bool:
    """Show more of a reserve order that is due, unless it must wait. Say whether it did."""
    side = book.side_of(order)
    if not may_reload(order, side.market):
        return False
    side.remove(order)
    order.reserve = max(0, order.open - order.show)
    book.sequence = order.time = book.sequence + 1
    side.add(order)
    return True


def _reload_at_once(book: OrderBook, order: LiveOrder) -> None:
    side = book.side_of(order)
    if order.reserve and order in side.due_to_reload:
        side.look_at_national_offer()
        reload(book, order)
