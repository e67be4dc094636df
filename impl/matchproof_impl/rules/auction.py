"""What one order offers in an auction, and how far the auction's price may go."""

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.market import Market, is_under_price_test
from matchproof_impl.rules.prices import ANY, back_off, round_back


def price_in_auction(order: OrderFacts, market: Market) -> int:
    """ANY for a market order."""
    price = order.ranked if order.style.pegged else order.limit
    if is_under_price_test(order, market) and market.national_offer != ANY:
        return min(price, back_off(market.national_offer, market.tick))
    return price


def collar(offer: int, reference: int, tick: int) -> int:
    """The most that a bid may pay: a tenth of the reference through the offer displayed here."""
    return round_back(offer + reference // 10, tick)
