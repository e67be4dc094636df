"""The pegs of one style, on one side."""

from heapq import heapify, heappop, heappush
from typing import Final, final

from matchproof_impl.book.ladder import Ladder
from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.rules.pegging import PegMarket, peg_rank, peg_reach
from matchproof_impl.rules.prices import ANY, NONE
from matchproof_impl.rules.style import Style

SPARE: Final = 64  # empty groups and dead heap entries that may wait to be cleared away


@final
class PegGroup:
    """Pegs whose limit has never held them back are all alike, and share the floating lane.

    Once the market meets a limit, those pegs go for good to a lane of their own.
    """

    def __init__(self, style: Style, priority_class: int) -> None:
        self.style: Final = style
        self.floating: Final = Lane(priority_class)
        self.by_limit: Final = Ladder()
        self.count = 0
        self._floating_limits: list[tuple[int, int, int, LiveOrder]] = []  # a heap
        self._pushed = 0

    def add_floating(self, peg: LiveOrder) -> None:
        self.floating.add(peg)
        if len(self._floating_limits) > 2 * self.count + SPARE:
            live = {entry[1]: entry for entry in self._floating_limits if self._still_floats(entry)}
            self._floating_limits = list(live.values())
            heapify(self._floating_limits)
        self._pushed += 1  # keeps the heap from ever comparing two orders
        heappush(self._floating_limits, (peg.limit, peg.arrival, self._pushed, peg))

    def add_by_limit(self, peg: LiveOrder) -> None:
        level = self.by_limit.at(peg.limit)
        if not level.lanes:
            lane = Lane(self.floating.priority_class)
            lane.home = self.by_limit.file(lane, peg.limit)
        level.lanes[0].add(peg)

    def meet_limits(self, highest: int) -> None:
        limits = self._floating_limits
        while limits and limits[0][0] <= highest:
            entry = heappop(limits)
            if self._still_floats(entry):
                self.floating.remove(entry[3])
                self.add_by_limit(entry[3])

    def best(self, at: PegMarket, by_reach: bool) -> int:
        best = NONE if self.floating.first is None else self._price(ANY, at, by_reach)
        if best != NONE or self.by_limit.best.price == NONE:
            return best
        return self._price(self.by_limit.best.price, at, by_reach)

    def collect(
        self, heads: list[LiveOrder], price: int, at: PegMarket, by_reach: bool, qty: int
    ) -> None:
        """Add the first order of each lane that ranks at this price or better, or reaches it."""
        first, limit = self.floating.first, self.by_limit.best.price
        if first is not None and self._price(ANY, at, by_reach) >= price:
            heads.append(first)
        if limit >= price and self._price(limit, at, by_reach) >= price:
            self.by_limit.collect(heads, price, qty)

    def shares_reaching(self, price: int, at: PegMarket, enough: int, size: int) -> int:
        may_trade = self.floating.least_fill <= size and self._price(ANY, at, True) >= price
        shares = self.floating.shares if may_trade else 0
        limit = self.by_limit.best.price
        if limit >= price and self._price(limit, at, True) >= price:
            shares += self.by_limit.shares_from(price, enough - shares, size)
        return shares

    def _price(self, limit: int, at: PegMarket, by_reach: bool) -> int:
        return peg_reach(self.style, limit, at) if by_reach else peg_rank(self.style, limit, at)

    def _still_floats(self, entry: tuple[int, int, int, LiveOrder]) -> bool:
        _, arrival, _, peg = entry
        return peg.arrival == arrival and peg.lane is self.floating
