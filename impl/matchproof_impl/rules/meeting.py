"""What happens when an acting order meets one resting order: the price, and who removes.

Read it as a resting bid, met by a sell. A trade's price, and `worst`, are on the bid's side.
"""

from typing import Final, final

from matchproof_impl.rules.facts import OrderFacts, can_rest, least_fill, shares_on_offer
from matchproof_impl.rules.market import Market, fails_price_test
from matchproof_impl.rules.prices import (
    ANY,
    NONE,
    above_zero,
    back_off,
    crossed_market_bound,
    is_below_dollar,
    tick_at,
)
from matchproof_impl.rules.style import Style
from matchproof_impl.rules.switches import Switches

ACTOR_REMOVES: Final = 0
RESTING_REMOVES: Final = 1
RESTING_WAITS: Final = 2  # it would rather remove once the actor has posted
# The three refusals tell a search how much more of the resting order's lane to try.
WRONG_SIZE: Final = 3  # a minimum was not met; another size might do
TOO_LATE: Final = 4  # the resting order came later than the actor
NEVER: Final = 5  # nor would any order behind this one in its lane


@final
class Meeting:
    """What the rules may know of the rest of the book. Prices are on the bid's side."""

    def __init__(self, market: Market, actor_market: Market) -> None:
        self.rules: Final = market.rules
        self.market: Final = market  # what the resting order faces
        self.actor_market: Final = actor_market  # on the actor's side
        self.entering = False  # the actor is not on the book
        self.crossed = False  # the NBBO
        self.worst = NONE  # `worst_against` this resting order
        self.resting_reach = NONE  # its `usable_reach`
        self.best_bid = NONE  # by rank
        self.shown_bid = NONE  # the best by displayed price
        # The best of the offers resting here, the actor left out.
        self.offer = ANY  # by rank
        self.unhidden_offer = ANY  # by rank
        self.shown_offer = ANY  # by displayed price
        # Of the bids that have priority over the resting order.
        self.displayed_rank_ahead = NONE  # the best rank of those displayed
        self.shown_price_ahead = NONE  # the best price at which one shows shares
        self.only_super_aggressive_ahead = True
        self.resting_is_super_aggressive = False
        self.pegs_regained_prices = False  # in this command


def shortens_range(rules: Switches, style: Style, offer: Style) -> bool:
    """Whether the range of a resting bid ends at such an offer."""
    if style.adds_only:
        return not offer.swap
    return offer.post_only and (style.mdo or not rules.discretion_removes)


def usable_reach(order: OrderFacts, reach: int, in_qdp_period: bool, offer: int) -> int:
    """`offer` is the best that `shortens_range`, and ANY to an entering order."""
    if order.style.qdp and in_qdp_period:
        return order.ranked
    return max(order.ranked, min(reach, offer))


def worst_price(actor: OrderFacts, market: Market, reach: int, crossed: bool) -> int:
    """The lowest bid that this sell would hit. `market` is its own, `reach` its `usable_reach`."""
    bound = market.away_offer
    if reach > bound and not actor.iso:
        if crossed and market.rules.crossed_market_collar:
            bound = crossed_market_bound(bound, market.tick)
        reach = min(reach, bound)
    reach = min(reach, market.band)
    # A market order still needs a price to trade at.
    return -reach if reach < ANY else NONE + 1


def worst_against(actor: OrderFacts, market: Market, resting: OrderFacts, worst: int) -> int:
    """A short sale that may not trade at the bid's rank asks for a tick above the best bid."""
    if fails_price_test(actor, market, -resting.ranked):
        return max(worst, -back_off(market.national_offer, market.tick))
    return worst


def trade_price(actor: OrderFacts, resting: OrderFacts, at: Meeting) -> int:
    """NONE if there is no trade."""
    price = resting.ranked
    if _waits_for_band(resting, at.market) or _waits_for_band(actor, at.actor_market):
        return NONE
    if price < at.worst:
        if at.resting_reach < at.worst:
            return NONE
        price = at.worst
    if price > at.market.away_offer and not actor.iso and not at.crossed:
        price = at.market.away_offer
    if resting.displayed != resting.ranked:
        price = _behind_resting_offers(actor, resting, at, price)
    if price < at.worst or price > at.market.band:
        return NONE
    if price > resting.ranked and price > at.shown_offer:
        return NONE
    through_own_quote = price > at.shown_offer and price > at.market.national_offer
    if through_own_quote and at.rules.resting_stops_at_own_quote and not (actor.iso or at.crossed):
        return NONE
    if actor.minimum > 0 and not at.entering and price < at.best_bid:
        return NONE
    if fails_price_test(resting, at.market, price):
        return NONE
    return NONE if fails_price_test(actor, at.actor_market, -price) else price


def outcome(actor: OrderFacts, resting: OrderFacts, at: Meeting, price: int) -> int:
    """Who removes at this price, or why neither does."""
    if price < at.shown_price_ahead:
        return NEVER
    remover = _remover(actor, resting, at, price)
    if remover < WRONG_SIZE and not _sizes_fit(actor, resting, at.entering):
        return WRONG_SIZE
    return remover


def _waits_for_band(order: OrderFacts, market: Market) -> bool:
    return order.ranked > market.band and order.style.pegged and not market.rules.pegs_stop_at_band


def _sizes_fit(actor: OrderFacts, resting: OrderFacts, entering: bool) -> bool:
    if shares_on_offer(actor) < least_fill(resting):
        return False
    return entering or shares_on_offer(resting) >= least_fill(actor)


def _behind_resting_offers(actor: OrderFacts, resting: OrderFacts, at: Meeting, price: int) -> int:
    """A hidden or slid bid may not trade ahead of the offers that lock or cross it."""
    rules, style, tick = at.rules, resting.style, at.market.tick
    offer, unhidden, shown = at.offer, at.unhidden_offer, at.shown_offer
    in_range = style.discretion != 0 and price > resting.ranked
    if not (at.entering or actor.moved or in_range):
        offer, shown = min(offer, -actor.ranked), min(shown, -actor.displayed)
        if not actor.style.hidden:
            unhidden = min(unhidden, -actor.ranked)
    if style.has_minimum and offer < price:
        if offer < at.shown_bid:
            return NONE
        price = offer
    if rules.has_mpl_alo and style.midpoint and style.post_only:
        if rules.mpl_alo_needs_tick:
            blocked = unhidden <= resting.ranked or offer < resting.ranked
        else:
            blocked = shown <= resting.ranked
        if blocked:
            return NONE
    if price < shown:
        return price
    if rules.locked_hidden_half_tick:
        if shown - tick // 2 < at.shown_bid:
            return NONE  # half a cent under $1.00 would pass bids that are a sub-penny tick apart
        return NONE if is_below_dollar(shown) else shown - tick // 2
    if rules.locked_hidden_full_tick and not (style.midpoint or actor.style.midpoint):
        return above_zero(resting.sign, back_off(shown, tick))
    return min(price, at.shown_offer) if rules.resting_falls_to_display else price


def _remover(actor: OrderFacts, resting: OrderFacts, at: Meeting, price: int) -> int:
    removes = _may_remove(actor, at, price)
    if resting.style.discretion != 0 and at.rules.discretion_removes:
        if price > resting.ranked and can_rest(actor):
            if not at.entering:
                return _within_collar(RESTING_REMOVES, at, price)
            return NEVER if actor.style.adds_only else _within_collar(RESTING_WAITS, at, price)
        if not removes and not (at.entering and actor.style.mdo):
            return _within_collar(RESTING_REMOVES, at, price)
    if not removes:
        if (at.entering or actor.moved) and _swaps(actor, resting, at, price):
            return _within_collar(RESTING_REMOVES, at, price)
        return NEVER
    if at.entering:
        return ACTOR_REMOVES
    if at.displayed_rank_ahead >= price:
        return NEVER
    return _between_resting_orders(actor, resting, at)


def _may_remove(actor: OrderFacts, at: Meeting, price: int) -> bool:
    style, rules = actor.style, at.rules
    if style.mdo or not style.post_only:
        return not style.adds_only
    improvement = price + (actor.ranked if style.pegged else actor.limit)
    if style.midpoint and rules.has_mpl_alo:
        least = tick_at(actor.ranked, at.market.tick) if rules.mpl_alo_needs_tick else 1
        return improvement >= least
    if rules.post_only_tests_fees:
        return is_below_dollar(price) or improvement >= rules.cost_of_removing
    return rules.post_only_needs_improvement and improvement > 0


def _between_resting_orders(actor: OrderFacts, resting: OrderFacts, at: Meeting) -> int:
    """An order that asked only to add is not made to trade by one that stood still."""
    style, rules = resting.style, at.rules
    later = resting.time > actor.time or (
        resting.time == actor.time and resting.arrival > actor.arrival
    )
    if actor.moved:
        both_regained = style.pegged and actor.style.pegged and at.pegs_regained_prices
        return TOO_LATE if rules.has_mpl_alo and both_regained and later else ACTOR_REMOVES
    if actor.style.discretion != 0 and rules.discretion_removes:
        return ACTOR_REMOVES
    if style.post_only and style.pegged and not rules.has_mpl_alo:
        return NEVER
    if style.adds_only and not actor.style.swap:
        return NEVER
    return TOO_LATE if style.post_only and later else ACTOR_REMOVES


def _within_collar(role: int, at: Meeting, price: int) -> int:
    away_offer = at.market.away_offer
    held = price > away_offer and at.crossed and at.rules.crossed_market_collar
    return NEVER if held and price > crossed_market_bound(away_offer, at.market.tick) else role


def _swaps(actor: OrderFacts, resting: OrderFacts, at: Meeting, price: int) -> bool:
    """Whether the resting order takes the remover's role that the actor declines."""
    if price != resting.ranked:
        return False
    if resting.style.swap:
        return at.displayed_rank_ahead < price
    if actor.style.mdo and (actor.style.hidden or price < -actor.ranked):
        return False
    return at.resting_is_super_aggressive and at.only_super_aggressive_ahead
