"""Moving resting orders after the market has changed. Only lanes that can move are looked at."""

from matchproof_impl.book.limit_orders import UNPRICED
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, seniority, sort_by_priority
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.execution import cancel, reload, route
from matchproof_impl.matching.repegging import repeg
from matchproof_impl.rules.facts import is_later
from matchproof_impl.rules.placing import CANCEL
from matchproof_impl.rules.prices import NONE, unsigned
from matchproof_impl.rules.repricing import routes_now, takes_new_time, wanted_prices
from matchproof_messages import CancelReason, Event, Repriced


def reprice(book: OrderBook, events: list[Event]) -> None:
    """Re-price in rounds, until a round changes nothing."""
    repegged = False
    changed = True
    while changed:
        changed = bool(book.bids.due_to_reload or book.offers.due_to_reload) and _reload(book)
        changed = _move_limit_orders(book, events) or changed
        # Pegs set nothing that pegs follow, so they move again only after some other order has.
        if (changed or not repegged) and (book.bids.pegs.count or book.offers.pegs.count):
            changed, repegged = repeg(book) or changed, True


def _reload(book: OrderBook) -> bool:
    changed = False
    for side in book.sides:
        side.look_at_national_offer()
        for order in sorted(side.due_to_reload, key=seniority):
            changed = reload(book, order) or changed
    return changed


def _move_limit_orders(book: OrderBook, events: list[Event]) -> bool:
    if not (_may_move(book.bids) or _may_move(book.offers)):
        return False
    bids, offers = _due_to_move(book.bids), _due_to_move(book.offers)
    changed = False
    for order in _earlier_head_first(bids, offers):
        changed = _move(book, order, events) or changed
    return changed


def _may_move(side: BookSide) -> bool:
    market = side.market
    away_offer, band = market.away_offer, market.band
    if side.dark.best.price > min(away_offer, band) or side.lit.best.price > band:
        return True
    if away_offer <= band and side.routable.best.price >= away_offer:
        return True
    if market.short_sale_test and side.shorts.best.price != NONE:
        side.look_at_national_offer()
        if side.shorts.best.price >= market.national_offer:
            return True
    return bool(side.held_back) and side.priced_against != _prices_faced(side)


def _prices_faced(side: BookSide) -> tuple[int, int, int, int, int]:
    side.look_at_offers()
    market = side.market
    return market.band, market.away_offer, market.offer, market.shown_offer, market.national_offer


def _due_to_move(side: BookSide) -> list[LiveOrder]:
    market, faced = side.market, _prices_faced(side)
    heads = [lane.first for lane in side.held_back if lane.first is not None]
    side.lit.collect(heads, market.band + 1)
    side.dark.collect(heads, min(market.away_offer, market.band) + 1)
    side.routable.collect(heads, market.away_offer)
    side.shorts.collect(heads, market.national_offer)
    due: list[LiveOrder] = []
    for head in {head.id: head for head in heads if _would_move(side, head)}.values():
        assert head.lane is not None
        due.extend(head.lane.orders())
    sort_by_priority(due)
    side.priced_against = UNPRICED if due else faced
    return due


def _earlier_head_first(bids: list[LiveOrder], offers: list[LiveOrder]) -> list[LiveOrder]:
    merged = []
    bid = offer = 0
    while bid < len(bids) and offer < len(offers):
        if is_later(bids[bid], offers[offer]):
            merged.append(offers[offer])
            offer += 1
        else:
            merged.append(bids[bid])
            bid += 1
    return merged + bids[bid:] + offers[offer:]


def _would_move(side: BookSide, order: LiveOrder) -> bool:
    ranked, displayed, _ = wanted_prices(order, side.market)
    return ranked != order.ranked or displayed != order.displayed or routes_now(order, side.market)


def _move(book: OrderBook, order: LiveOrder, events: list[Event]) -> bool:
    side = book.side_of(order)
    side.look_at_offers()
    if routes_now(order, side.market):
        route(book, order, events)
        return True
    ranked, displayed, stopped = wanted_prices(order, side.market)
    if ranked == order.ranked and displayed == order.displayed:
        return False
    if ranked == CANCEL:
        events.append(cancel(book, order, CancelReason.WOULD_LOCK))
        return True
    side.remove(order)
    book.moves.note(order, order.time)
    if takes_new_time(book.rules, order, ranked):
        book.sequence = order.time = book.sequence + 1
    order.ranked, order.displayed, order.stopped = ranked, displayed, stopped
    order.adjusts_to = NONE
    side.add(order)
    events.append(Repriced(order.id, unsigned(ranked), unsigned(displayed)))
    return True
