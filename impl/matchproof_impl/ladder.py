"""A ladder: lanes indexed by a price, best first."""

from __future__ import annotations

from typing import Final, final

from sortedcontainers import SortedList

from matchproof_impl.lanes import Lane
from matchproof_impl.orders import LiveOrder
from matchproof_impl.prices import ANY, NONE
from matchproof_impl.style import DISPLAYED

_LONGEST_EMPTY_RUN: Final = 32


@final
class Level:
    __slots__ = ("ladder", "lanes", "price", "size", "worse")

    def __init__(self, ladder: Ladder, price: int, worse: Level | None) -> None:
        self.ladder: Final = ladder
        self.price: Final = price
        self.worse: Level = self if worse is None else worse
        self.size = 0  # shares on the ladder of displayed prices, and lanes on any other
        self.lanes: Final[list[Lane]] = []


@final
class Ladder:
    """Levels are linked from a roof down to a floor, whose price is NONE.

    Real order flow empties and refills the same prices all day, and the sorted index is the slow
    part of making a level. So empty levels stay, until they outnumber the rest by `spare_levels`
    or a search has to pass a long run of them.
    """

    def __init__(self, spare_levels: int = 96) -> None:
        self.best = Level(self, NONE, None)
        self.best.size = 1  # the floor ends every search
        self.plain_lanes: Final[dict[int, Lane]] = {}  # each lasts as long as its level
        self._roof = Level(self, ANY + 1, self.best)
        self._levels: Final[dict[int, Level]] = {}
        self._spare_levels: Final = spare_levels
        self._most_levels = spare_levels
        self._prices: SortedList[int] | None = None  # most ladders are never used

    def at(self, price: int) -> Level:
        level = self._levels.get(price)
        return self._new_level(price) if level is None else level

    def open_plain_lane(self, price: int) -> Lane:
        level = self.at(price)
        lane = self.plain_lanes[price] = Lane(DISPLAYED)
        lane.plain, lane.shown_at = True, level
        level.lanes.append(lane)
        return lane

    def below(self, level: Level) -> Level:
        """The next level in use."""
        for _ in range(_LONGEST_EMPTY_RUN):
            level = level.worse
            if level.size:
                return level
        while level.worse.size == 0:
            self._drop_below(level)
        return level.worse

    def file(self, lane: Lane, price: int) -> None:
        level = self.at(price)
        level.lanes.append(lane)
        level.size += 1
        if price > self.best.price:
            self.best = level
        lane.filed_at.append(level)

    def collect(self, heads: list[LiveOrder], down_to: int) -> None:
        """Add the first order of each lane at this price or better."""
        level = self.best
        while level.price >= down_to and level.price != NONE:
            for lane in level.lanes:
                if lane.first is not None:
                    heads.append(lane.first)
            if level.price == down_to:
                return
            level = self.below(level)

    def lanes_between(self, low: int, high: int) -> list[Lane]:
        if self._prices is None or self.best.price < low:
            return []
        return [lane for at in self._prices.irange(low, high) for lane in self._levels[at].lanes]

    def _new_level(self, price: int) -> Level:
        if len(self._levels) > self._most_levels:
            self._drop_empty_levels()
            self._most_levels = 2 * len(self._levels) + self._spare_levels
        if self._prices is None:
            self._prices = SortedList(self._levels)
        index = self._prices.bisect_left(price)
        better = self._roof if index == len(self._levels) else self._levels[self._prices[index]]
        level = self._levels[price] = better.worse = Level(self, price, better.worse)
        self._prices.add(price)
        return level

    def _drop_empty_levels(self) -> None:
        self._prices = None  # it is quicker to sort the rest afresh than to take each one out
        level = self._roof
        while level.price != NONE:
            if level.worse.size == 0:
                self._drop_below(level)
            else:
                level = level.worse

    def _drop_below(self, level: Level) -> None:
        empty = level.worse
        level.worse = empty.worse
        del self._levels[empty.price]
        if self._prices is not None:
            self._prices.remove(empty.price)
        self.plain_lanes.pop(empty.price, None)
        empty.lanes.clear()  # frees it without the cycle collector


def unfile(lane: Lane) -> None:
    """Take an empty lane off every ladder that `Ladder.file` put it on."""
    for level in lane.filed_at:
        level.lanes.remove(lane)
        level.size -= 1
        if level.size == 0 and level.ladder.best is level:
            level.ladder.best = level.ladder.below(level)
