"""The one price of an auction, from the shares that each side would trade at each price."""

from bisect import bisect_left
from itertools import accumulate
from typing import Final, final

from matchproof_impl.rules.prices import ANY
from matchproof_messages import AuctionPrice


@final
class Demand:
    """One side's shares, by the signed price that they would pay. A market order's is ANY."""

    def __init__(self, shares: dict[int, int]) -> None:
        self.prices: Final = sorted(shares)
        self._below: Final = [0, *accumulate([shares[price] for price in self.prices])]

    def at(self, price: int) -> int:
        return self._below[-1] - self._below[bisect_left(self.prices, price)]


def auction_price(
    rule: AuctionPrice, buys: Demand, sells: Demand, reference: int, low: int, high: int
) -> int:
    """It lies from `low` to `high`. 0 stands for no trade, and for no reference."""
    if low > high:
        return 0
    limits = [abs(price) for price in buys.prices + sells.prices if price != ANY]
    if reference and (rule is AuctionPrice.REFERENCE or not limits):
        limits.append(reference)
    candidates = sorted({_held(price, low, high) for price in limits})
    shares = [(price, buys.at(price), sells.at(-price)) for price in candidates]
    most = max([min(bought, sold) for _, bought, sold in shares], default=0)
    if most == 0:
        return 0
    surpluses = {
        price: bought - sold for price, bought, sold in shares if min(bought, sold) == most
    }
    if rule is AuctionPrice.REFERENCE:
        return _held(reference, min(surpluses), max(surpluses))
    least = min([abs(surplus) for surplus in surpluses.values()])
    with_buyers_left = [price for price, surplus in surpluses.items() if surplus == least]
    with_sellers_left = [price for price, surplus in surpluses.items() if surplus == -least]
    left = with_buyers_left + with_sellers_left  # from the lowest, as surplus falls with price
    if rule is AuctionPrice.LOWEST or not with_buyers_left:
        return left[0]
    if not with_sellers_left:
        return left[-1]
    if least == 0 or not reference:
        return _held(reference, left[0], left[-1])
    return _held(reference, with_buyers_left[-1], with_sellers_left[0])


def _held(price: int, low: int, high: int) -> int:
    return min(max(price, low), high)
