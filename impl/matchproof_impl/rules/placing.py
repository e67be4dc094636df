"""Whether an incoming order's open shares route, and where they rest."""

from typing import Final, TypeAlias

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.market import (
    Market,
    fails_price_test,
    is_free_to_route,
    is_under_price_test,
    permitted_price,
)
from matchproof_impl.rules.pegging import peg_display
from matchproof_impl.rules.prices import ANY, NONE, above_zero, back_off, round_back
from matchproof_impl.rules.style import is_for_the_day

# The ranked price, the displayed price, and whether the order has stopped following the market.
Placing: TypeAlias = tuple[int, int, bool]
CANCEL: Final = NONE - 1  # in place of a rank: the shares are cancelled, as they would lock


def routes_on_entry(order: OrderFacts, market: Market) -> bool:
    reaches_away_offer = market.away_offer != ANY and order.limit >= market.away_offer
    return is_free_to_route(order, market) and (order.style.always_routes or reaches_away_offer)


def limit_for_market_order(order: OrderFacts, market: Market, national_offer: int) -> int:
    """Where a band or the price test keeps it from the best offer, the most that it may pay.

    Otherwise ANY: it has no price at which to post.
    """
    stays = market.rules.market_orders_post and is_for_the_day(order.tif) and order.stop == 0
    if not stays or order.style.cancels_back or national_offer == ANY:
        return ANY
    if is_under_price_test(order, market):
        return min(market.band, back_off(national_offer, market.tick))
    return market.band if market.band < national_offer else ANY


def place_limit_order(order: OrderFacts, market: Market) -> Placing:
    style, away_offer = order.style, market.away_offer
    ranked = _lawful_rank(order, market)
    stopped = not style.slides_again and fails_price_test(
        order, market, min(order.limit, market.band)
    )
    if style.cancels_back and ranked != order.limit:
        return CANCEL, NONE, False
    displayed = ranked
    if ranked > away_offer if style.hidden else ranked >= away_offer and not order.iso:
        if style.cancels_back or (style.slides_only_on_lock and order.limit > away_offer):
            return CANCEL, NONE, False
        displayed = back_off(away_offer, market.tick)
        ranked = displayed if style.adjusts else away_offer
    stepped_back = _post_only_rank(order, market, ranked) if style.post_only else ranked
    if stepped_back != ranked:
        if style.cancels_back or stepped_back == NONE:
            return CANCEL, NONE, False
        ranked, displayed = stepped_back, min(displayed, stepped_back)
        stopped = stopped or market.rules.post_only_steps_back
    if style.hidden:
        return _hidden_rank(order, market, ranked), NONE, stopped
    displayed = _clear_display(order, market, ranked, displayed)
    return CANCEL if displayed == NONE else ranked, displayed, stopped


def adjusts_to(order: OrderFacts, market: Market) -> int:
    """The away offer, for an order that posts below it and will move there once. Else NONE."""
    moves_once = order.style.adjusts and not (order.style.slides_again or order.iso)
    is_adjusted = moves_once and _lawful_rank(order, market) >= market.away_offer
    return market.away_offer if is_adjusted else NONE


def place_peg(peg: OrderFacts, market: Market, display_cap: int) -> Placing:
    """It is already ranked at its pegged price."""
    style, ranked = peg.style, peg.ranked
    if ranked == NONE:
        return NONE, NONE, False
    if style.hidden:
        return _hidden_rank(peg, market, ranked), NONE, False
    if is_under_price_test(peg, market):  # in a call phase, its rank follows an older NBBO
        display_cap = min(display_cap, back_off(market.national_offer, market.tick))
    displayed = peg_display(style, ranked, peg.sign, display_cap)
    if style.cancels_back and displayed != ranked:
        return CANCEL, NONE, False
    if displayed == NONE:
        return ranked, NONE, False
    displayed = _clear_display(peg, market, ranked, displayed)
    return CANCEL if displayed == NONE else ranked, displayed, False


def alo_would_lock(order: OrderFacts, market: Market, ranked: int) -> bool:
    is_alo = order.style.post_only and market.rules.post_only_needs_improvement
    return is_alo and order.limit == market.shown_offer and ranked == market.shown_offer


def away_bid_after_sweep(iso: OrderFacts, tick: int) -> int:
    """A displayed Day ISO to sell has swept the away bids down to its price."""
    return above_zero(-iso.sign, back_off(-iso.displayed, tick))


def _lawful_rank(order: OrderFacts, market: Market) -> int:
    """Its limit, brought inside the band and the price test."""
    ranked = min(order.limit, market.band)
    return permitted_price(order, market) if fails_price_test(order, market, ranked) else ranked


def _post_only_rank(order: OrderFacts, market: Market, ranked: int) -> int:
    """NONE if it is cancelled."""
    rules = market.rules
    if alo_would_lock(order, market, ranked):
        return above_zero(order.sign, back_off(ranked, market.tick))
    if ranked < market.offer:
        return ranked
    if rules.post_only_steps_back:
        behind = round_back(market.offer - 1, market.tick)
        amount = behind if order.sign > 0 else -behind
        return behind if rules.min_price <= amount <= rules.max_price else NONE
    return NONE if rules.post_only_is_cancelled or rules.post_only_is_rejected else ranked


def _hidden_rank(order: OrderFacts, market: Market, ranked: int) -> int:
    """A hidden order may lock an offer resting here, and only a peg may cross one."""
    style = order.style
    if ranked < market.offer or not market.rules.hidden_stops_at_contra:
        return ranked
    crosses = ranked > market.offer
    if style.cancels_back and (crosses or style.post_only or style.has_minimum or style.mdo):
        return CANCEL
    return ranked if style.pegged else round_back(market.offer, market.tick)


def _clear_display(order: OrderFacts, market: Market, ranked: int, displayed: int) -> int:
    """A display that locks no offer displayed here, or NONE if the order is cancelled."""
    style, shown = order.style, market.shown_offer
    if ranked >= shown and (style.post_only or style.mdo):
        return NONE
    if displayed >= shown:
        if style.cancels_back or (style.slides_only_on_lock and shown < order.limit < ANY):
            return NONE
        displayed = back_off(shown, market.tick)
    return above_zero(order.sign, displayed)
