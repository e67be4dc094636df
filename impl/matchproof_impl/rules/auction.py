"""What one order offers in an auction, and how far the auction's price may go."""

from typing import Final, TypeAlias

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.market import Market, is_under_price_test
from matchproof_impl.rules.prices import ANY, NONE, back_off, round_back
from matchproof_impl.rules.switches import Switches

Quote: TypeAlias = tuple[int, int]  # a bid and an offer, both on the bid's side
NO_QUOTE: Final = (NONE, ANY)


def price_in_auction(order: OrderFacts, market: Market) -> int:
    """ANY for a market order."""
    price = order.ranked if order.style.pegged else order.limit
    if is_under_price_test(order, market) and market.national_offer != ANY:
        return min(price, back_off(market.national_offer, market.tick))
    return price


def guiding_quote(rules: Switches, halted: bool, shown: Quote, national: Quote) -> Quote:
    """The displays here, or if they give no midpoint `national`. Else no quote."""
    if halted or not rules.auction_around_quote:
        return NO_QUOTE
    if NONE < shown[0] <= shown[1] < ANY:
        return shown
    return national if NONE < national[0] <= national[1] < ANY else NO_QUOTE


def bounds(buying: Market, selling: Market, quote: Quote, last_sale: int) -> tuple[int, int, int]:
    """The reference, or 0, and the lowest and highest prices. The lowest may be below zero."""
    bid, offer = quote
    if bid == NONE:
        return last_sale, -selling.band, buying.band
    reference = (bid + offer) // 2
    low = -min(selling.band, round_back(reference // 10 - bid, selling.tick))
    return reference, low, min(buying.band, round_back(reference // 10 + offer, buying.tick))
