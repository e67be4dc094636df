"""A summary of a long ladder. It is made when first asked for, and catches up when asked again."""

from typing import Final, final

from matchproof_impl.book.tree import Tree
from matchproof_impl.rules.prices import NONE

_ROOF: Final = 1 << 55  # past any price, so that keys count down from the best


@final
class Depth:
    def __init__(self, prices: set[int]) -> None:
        self.changed: Final = prices  # those whose levels must be counted again
        self.greatest_minimum = 0  # no lane's least minimum has been more
        self._shares: Final = Tree(sum)
        self._largest: Final = Tree(max)
        self._least_fills: Final = Tree(min)

    def set(self, price: int, shares: int, largest: int, least_fill: int | None) -> None:
        self._shares.set(_ROOF - price, shares or None)
        self._largest.set(_ROOF - price, largest or None)
        self._least_fills.set(_ROOF - price, least_fill)

    def shares_from(self, price: int) -> int:
        return self._shares.below(_ROOF - price + 1)

    def largest_from(self, price: int) -> int:
        return self._largest.below(_ROOF - price + 1)

    def first_fitting(self, price: int, qty: int) -> int:
        """The best price, from this one down, at which some minimum is within `qty`. Or NONE."""
        key = self._least_fills.first_within(_ROOF - price, qty)
        return NONE if key is None else _ROOF - key
