"""A ladder: lanes indexed by a price, best first."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import Final, final

from matchproof_impl.book.depth import Depth
from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.rules.prices import ANY, NONE
from matchproof_impl.rules.priority import DISPLAYED

_LONGEST_WALK: Final = 32  # levels passed before a search does something to shorten the next
_SHORT_WALK: Final = 8  # levels counted one by one, before `Depth` is asked
_SIGNPOST_GAP: Final = 16  # in levels
_SPARE_LEVELS: Final = 256


@final
class Level:
    __slots__ = ("is_signpost", "ladder", "lanes", "price", "reserve", "size", "worse")

    def __init__(self, ladder: Ladder, price: int, worse: Level | None) -> None:
        self.ladder: Final = ladder
        self.price: Final = price
        self.size = 0  # shares on the ladder of displayed prices, and lanes on any other
        self.reserve = 0  # of those shares
        self.lanes: Final[list[Lane]] = []
        self.is_signpost = False
        self.worse: Level = self if worse is None else worse

    def shares(self, size: int) -> int:
        """Those of the lanes whose home it is, and whose minimums do not all exceed `size`."""
        shares = 0
        for lane in self.lanes:
            if lane.home is self and lane.least_fill <= size:
                shares += lane.shares
        return shares

    def largest(self) -> int:
        """No order of those lanes is larger."""
        largest = 0
        for lane in self.lanes:
            if lane.home is self and lane.first is not None:
                largest = max(largest, lane.largest)
        return largest

    def least_fill(self) -> int:
        """No smaller order can trade here. Only a lane's home hears when its minimums change."""
        least = ANY
        for lane in self.lanes:
            least = min(least, lane.least_fill if lane.home is self else 0)
        return least


@final
class Ladder:
    """Levels are linked from a roof down to a floor, whose price is NONE.

    Real order flow empties and refills the same prices all day. So empty levels stay, until they
    are many and outnumber the rest two to one, or a search has to pass a long run of them.

    A new level finds its place by a short walk from a signpost, which an earlier walk put up.
    """

    def __init__(self) -> None:
        self.best = Level(self, NONE, None)
        self.best.size = 1  # the floor ends every search
        self._floor: Final = self.best
        self._roof = Level(self, ANY + 1, self.best)
        self._levels: Final[dict[int, Level]] = {}
        self._most_levels = _SPARE_LEVELS
        self._signposts: Final[list[int]] = []  # their prices, in order
        self._depth: Depth | None = None  # most ladders never need one

    def at(self, price: int) -> Level:
        level = self._levels.get(price)
        return self._new_level(price) if level is None else level

    def plain_lane(self, price: int) -> Lane:
        level = self.at(price)
        for lane in level.lanes:
            if lane.plain_price == price:
                return lane
        lane = Lane(DISPLAYED)
        lane.plain_price, lane.shown_at, lane.home = price, level, level
        level.lanes.append(lane)
        return lane

    def below(self, level: Level) -> Level:
        """The next level in use."""
        for _ in range(_LONGEST_WALK):
            level = level.worse
            if level.size:
                return level
        while level.worse.size == 0:
            self._drop_below(level)
        return level.worse

    def file(self, lane: Lane, price: int) -> Level:
        level = self.at(price)
        level.lanes.append(lane)
        level.size += 1
        if price > self.best.price:
            self.best = level
        lane.filed_at += (level,)
        self.note_change(level)
        return level

    def note_change(self, level: Level) -> None:
        if self._depth is not None:
            self._depth.changed.add(level.price)

    def collect(self, heads: list[LiveOrder], down_to: int, qty: int = ANY) -> None:
        """Add the first order of each lane at this price or better, but those that `qty` misses."""
        level = self.best
        while level.price >= down_to and level.price != NONE:
            found = len(heads)
            for lane in level.lanes:
                if lane.first is not None and lane.least_fill <= qty:
                    heads.append(lane.first)
            if level.price == down_to:
                return
            level = self.below(level)
            if found == len(heads):
                level = self.first_fitting(level, qty)

    def first_fitting(self, level: Level, qty: int) -> Level:
        """From this level down, the first whose minimums do not all exceed `qty`."""
        for _ in range(_SHORT_WALK):
            if level.price == NONE or level.least_fill() <= qty:
                return level
            level = self.below(level)
        return self._levels.get(self._measured().first_fitting(level.price, qty), self._floor)

    def shares_from(self, price: int, enough: int, size: int) -> int:
        """An order of this size can take no more at this price or better, or else it has enough."""
        level, shares, passed = self.best, 0, 0
        while level.price >= price and level.price != NONE and shares < enough:
            if passed == _SHORT_WALK:
                depth = self._measured()
                in_all = depth.shares_from(price)
                if in_all < enough or depth.greatest_minimum <= size:
                    return in_all
            shares += level.shares(size)
            level, passed = self.below(level), passed + 1
            if passed > _SHORT_WALK:
                level = self.first_fitting(level, size)
        return shares

    def largest_from(self, price: int) -> int:
        """No order at this price or better is larger."""
        level, largest = self.best, 0
        for _ in range(_SHORT_WALK):
            if level.price < price or level.price == NONE:
                return largest
            largest = max(largest, level.largest())
            level = self.below(level)
        return self._measured().largest_from(price)

    def lanes_between(self, low: int, high: int) -> list[Lane]:
        lanes: list[Lane] = []
        if low > min(high, self.best.price):
            return lanes
        level = self._above(high).worse
        while level.price >= low and level.price != NONE:
            lanes.extend(level.lanes)
            level = level.worse
        return lanes

    def _measured(self) -> Depth:
        if self._depth is None:
            self._depth = Depth(set(self._levels))
        for price in self._depth.changed:
            level = self._levels.get(price, self._floor)
            least_fill = level.least_fill() if level.lanes else None
            self._depth.set(price, level.shares(ANY), level.largest(), least_fill)
            for lane in level.lanes:
                lane.is_counted = lane.is_counted or lane.home is level
                self._depth.greatest_minimum = max(self._depth.greatest_minimum, lane.least_fill)
        self._depth.changed.clear()
        return self._depth

    def _new_level(self, price: int) -> Level:
        if len(self._levels) > self._most_levels:
            self._drop_empty_levels()
            self._depth = None  # or it would remember every price that was ever used
            self._most_levels = 3 * len(self._levels) + _SPARE_LEVELS
        better = self._above(price)
        level = self._levels[price] = better.worse = Level(self, price, better.worse)
        return level

    def _above(self, price: int) -> Level:
        """The last level, empty or not, that is better than this price."""
        posts = self._signposts
        index = bisect_right(posts, price) if posts else 0
        level, passed = self._levels[posts[index]] if index < len(posts) else self._roof, 0
        while level.worse.price > price:
            level, passed = level.worse, passed + 1
            if passed % _SIGNPOST_GAP == 0:
                posts.insert(index, level.price)
                level.is_signpost = True
        return level

    def _drop_empty_levels(self) -> None:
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
        if empty.is_signpost:
            del self._signposts[bisect_left(self._signposts, empty.price)]
        for lane in empty.lanes:
            lane.plain_price, lane.shown_at = 0, None
        empty.lanes.clear()  # frees it without the cycle collector


def unfile(lane: Lane) -> None:
    """Take an empty lane off every ladder that `Ladder.file` put it on."""
    for level in lane.filed_at:
        level.lanes.remove(lane)
        level.size -= 1
        level.ladder.note_change(level)
        if level.size == 0 and level.ladder.best is level:
            level.ladder.best = level.ladder.below(level)
