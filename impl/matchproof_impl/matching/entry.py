"""An incoming order, whether new, replaced or back from routing: match, then route or post."""

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.reference import Reference
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.execution import cancel, execute, route
from matchproof_impl.matching.repegging import catch_up
from matchproof_impl.matching.search import Match, match_for, only_waiting_ranges_meet
from matchproof_impl.matching.trial import Trial, is_sure_to_fail
from matchproof_impl.rules.facts import can_rest, least_fill
from matchproof_impl.rules.market import is_free_to_route
from matchproof_impl.rules.pegging import peg_rank
from matchproof_impl.rules.placing import (
    CANCEL,
    Placing,
    adjusts_to,
    away_bid_after_sweep,
    limit_for_market_order,
    place_limit_order,
    place_peg,
    routes_on_entry,
)
from matchproof_impl.rules.prices import ANY, NONE, unsigned
from matchproof_impl.rules.style import FOK
from matchproof_messages import CancelReason, Event, Parked, Posted


def enter(book: OrderBook, order: LiveOrder, events: list[Event]) -> None:
    style, side = order.style, book.side_of(order)
    book.sequence = order.arrival = order.time = book.sequence + 1
    order.displayed, order.adjusts_to, order.reserve = NONE, NONE, 0
    order.ranked = reach = order.limit
    if style.pegged or style.discretion:
        if style.pegged:
            order.ranked = _pegged_price(book, side, order)
        reach = side.reach(order)
    bypasses = style.bypass_book and is_free_to_route(order, side.market)
    if reach >= -side.contra.furthest and not (bypasses or side.market.paused):
        _take_liquidity(book, order, events)
        if order.open == 0:
            return
    if order.may_route and routes_on_entry(order, side.market):
        route(book, order, events)
    elif can_rest(order) or _takes_limit(side, order):
        events.append(_post(book, side, order))
    else:
        events.append(cancel(book, order, CancelReason.UNFILLED))


def park(book: OrderBook, order: LiveOrder, awaits_sale: bool) -> Parked:
    book.sequence = order.arrival = order.time = book.sequence + 1
    order.ranked = order.displayed = NONE
    book.parked.add(order, awaits_sale)
    return Parked(order.id)


def _takes_limit(side: BookSide, order: LiveOrder) -> bool:
    """Whether it is a market order that posts, and so is now a limit order."""
    market = side.market
    if order.limit != ANY or not (market.band != ANY or market.short_sale_test):
        return False
    order.limit = order.ranked = limit_for_market_order(order, market, -side.contra.national_best())
    return order.limit != ANY


def _post(book: OrderBook, side: BookSide, order: LiveOrder) -> Event:
    ranked, displayed, stopped = _placing(side, order)
    if ranked == CANCEL:
        return cancel(book, order, CancelReason.WOULD_LOCK)
    if order.style.adjusts:
        order.adjusts_to = adjusts_to(order, side.market)
    order.ranked, order.displayed, order.stopped = ranked, displayed, stopped
    if order.iso and order.displayed >= side.market.away_offer:
        side.contra.set_away(away_bid_after_sweep(order, side.market.tick))
    order.iso = False
    if order.show:
        order.reserve = max(0, order.open - order.show)
    side.add(order)
    if order.style.pegged:
        side.pegs.set_apart_if_unlike_group(order)
    return Posted(order.id, order.open, unsigned(order.ranked), unsigned(order.displayed))


def _placing(side: BookSide, order: LiveOrder) -> Placing:
    market = side.market
    if order.ranked >= -side.contra.furthest or order.style.short or market.paused:
        side.look_at_offers()
    else:
        market.offer = market.shown_offer = ANY
    if order.style.pegged:
        return place_peg(order, market, side.display_cap())
    return place_limit_order(order, market)


def _pegged_price(book: OrderBook, side: BookSide, order: LiveOrder) -> int:
    catch_up(book)
    # After any number that catching up drew.
    book.sequence = order.arrival = order.time = order.place = book.sequence + 1
    at = side.pegs.reference
    if side.market.paused:  # the NBBO is frozen, but the band is not
        at = Reference(side.market, side.sign, at.best, at.offer, at.display_cap)
    return peg_rank(order.style, order.limit, at)


def _take_liquidity(book: OrderBook, order: LiveOrder, events: list[Event]) -> None:
    required = order.open if order.tif is FOK else least_fill(order)
    if required and is_sure_to_fail(book, order, required):
        return
    trial = Trial(book, order, len(events)) if required else None
    while order.open:
        match = match_for(book, order)
        if match is None or (match.waits and _posts_for_range(book, order, match)):
            break
        if trial is not None:
            trial.remember(match.resting)
        execute(book, match, events)
    if trial is not None and order.filled - trial.filled < required:
        trial.undo(events)


def _posts_for_range(book: OrderBook, order: LiveOrder, match: Match) -> bool:
    """Whether it stops matching, so that the range can take it as the book settles."""
    side = book.side_of(order)
    if routes_on_entry(order, side.market) or not only_waiting_ranges_meet(book, order):
        return False
    ranked = _placing(side, order)[0]
    reach = side.reach(order) if order.style.discretion or order.style.mdo else ranked
    return ranked != CANCEL and reach >= order.sign * match.price
