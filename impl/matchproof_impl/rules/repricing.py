"""Where a resting order that is not pegged belongs, once the market has changed."""

from matchproof_impl.rules.facts import OrderFacts, follows_market, is_super_aggressive
from matchproof_impl.rules.market import (
    Market,
    fails_price_test,
    is_free_to_route,
    is_under_price_test,
    permitted_price,
)
from matchproof_impl.rules.placing import CANCEL, Placing, alo_would_lock
from matchproof_impl.rules.prices import NONE, back_off, round_back
from matchproof_impl.rules.switches import Switches


def routes_now(order: OrderFacts, market: Market) -> bool:
    if not is_free_to_route(order, market):
        return False
    return is_super_aggressive(order, market.round_lot) and order.limit >= market.away_offer


def wanted_prices(order: OrderFacts, market: Market) -> Placing:
    style, stopped = order.style, order.stopped
    free, displayed = _prices_by_quotes(order, market)
    ranked = min(free, market.band)
    if fails_price_test(order, market, ranked):
        ranked, stopped = permitted_price(order, market), stopped or not style.slides_again
    if style.cancels_back and (ranked != free or (style.hidden and free != order.ranked)):
        return CANCEL, NONE, False
    return ranked, min(displayed, ranked), stopped


def takes_new_time(rules: Switches, order: OrderFacts, ranked: int) -> bool:
    """Whether a move to this rank sends it to the back of the queue."""
    if rules.any_move_renews_time:
        return True
    return ranked != order.ranked and (rules.new_rank_renews_time or ranked != order.displayed)


def may_reload(order: OrderFacts, market: Market) -> bool:
    """A reload is a new display, so the price test applies to it."""
    return not (is_under_price_test(order, market) and order.displayed >= market.national_offer)


def _prices_by_quotes(order: OrderFacts, market: Market) -> tuple[int, int]:
    """Its ranked and displayed prices, were there no band and no price test."""
    away_offer, tick = market.away_offer, market.tick
    if order.displayed >= away_offer:
        return order.displayed, order.displayed
    wanted = order.adjusts_to if NONE < order.adjusts_to < away_offer else order.ranked
    if follows_market(market.rules, order):
        wanted = order.limit
    ranked = min(wanted, back_off(away_offer, tick) if order.style.adjusts else away_offer)
    stops = order.style.hidden and market.rules.hidden_stops_at_contra
    if stops and order.ranked >= round_back(market.offer, tick):
        ranked = min(ranked, order.ranked)
    if ranked != order.ranked and alo_would_lock(order, market, ranked):
        ranked = back_off(ranked, tick)
    if order.style.hidden:
        return ranked, NONE
    clear = back_off(min(away_offer, market.shown_offer), tick)
    return ranked, max(order.displayed, min(ranked, clear))
