"""Lanes: queues of orders that the rules cannot tell apart, except by time and size.

The orders in a lane have one style and one set of prices. So if a rule stops the first from
trading it stops the rest, and a search can pass a lane of any length in one step.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.tree import Tree
from matchproof_impl.rules.facts import least_fill
from matchproof_impl.rules.priority import RESERVE

if TYPE_CHECKING:
    from matchproof_impl.book.ladder import Level


@final
class Lane:
    """A linked queue, earliest first."""

    __slots__ = (
        "filed_at",
        "first",
        "home",
        "is_counted",
        "key",
        "largest",
        "last",
        "last_inserted",
        "least_fill",
        "minimums",
        "out_of_step",
        "plain_price",
        "priority_class",
        "shares",
        "shown_at",
    )

    def __init__(self, priority_class: int) -> None:
        self.priority_class: Final = priority_class
        self.first: LiveOrder | None = None
        self.last: LiveOrder | None = None
        self.last_inserted: LiveOrder | None = None
        self.shares = 0
        # What lets a search pass orders of the wrong size.
        self.largest = 0  # no order is larger
        self.least_fill = 0  # the least minimum, if its orders have them
        self.minimums: Minimums | None = None
        # Whether only some of its orders have moved in this command, or their times are unsorted.
        self.out_of_step = priority_class == RESERVE
        # Where its side has it indexed.
        self.plain_price = 0  # set while it is for plain orders that are displayed at their limit
        self.key: object = None
        self.filed_at: tuple[Level, ...] = ()
        self.shown_at: Level | None = None
        self.home: Level | None = None  # the level of the furthest price at which it may trade
        self.is_counted = True  # if not, its ladder knows that it has changed

    def add(self, order: LiveOrder) -> None:
        order.lane = self
        qty, level = order.open, self.shown_at
        self.shares += qty
        if self.is_counted:
            self._note_change()
        if level is not None:
            level.size += qty
            if level.price > level.ladder.best.price:
                level.ladder.best = level
        elif order.minimum:  # only hidden orders rest with one
            self._note_minimum(order)
        if qty > self.largest:
            self.largest = qty
        last = self.last
        if last is None:
            self.first = self.last = order
            self.largest = qty
        elif order.time > last.time and order.arrival > last.arrival:
            order.ahead = last
            last.behind = self.last = order
        else:
            self._insert(order, self._order_behind(order))

    def remove(self, order: LiveOrder) -> None:
        ahead, behind = order.ahead, order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        order.lane = order.ahead = order.behind = None
        qty, level = order.open, self.shown_at
        self.shares -= qty
        if self.is_counted:
            self._note_change()
        if level is not None:
            level.size -= qty
            if level.size == 0 and level.ladder.best is level:
                level.ladder.best = level.ladder.below(level)
        elif order.minimum:
            self._note_minimum(order)

    def reduce(self, order: LiveOrder, qty: int) -> None:
        """A negative `qty` adds shares."""
        order.open -= qty
        self.largest = max(self.largest, order.open)
        self.shares -= qty
        if self.is_counted:
            self._note_change()
        if order.minimum:
            self._note_minimum(order)
        if self.shown_at is not None:
            self.shown_at.size -= qty

    def measure_largest(self) -> None:
        self.largest = max([order.open for order in self.orders()])
        if self.is_counted:
            self._note_change()

    def orders(self) -> list[LiveOrder]:
        found = []
        order = self.first
        while order is not None:
            found.append(order)
            order = order.behind
        return found

    def _note_change(self) -> None:
        self.is_counted = False
        if self.home is not None:
            self.home.ladder.note_change(self.home)

    def _note_minimum(self, order: LiveOrder) -> None:
        if self.minimums is None:
            self.minimums = Minimums()
        self.least_fill = self.minimums.note(order)

    def _order_behind(self, order: LiveOrder) -> LiveOrder | None:
        """Find the place of an order that kept an old time, working in from both ends.

        Such orders come in runs, earliest first, so the front search resumes where the last ended.
        """
        front, back = self.last_inserted, self.last
        if front is None or front.lane is not self or _turn(front) >= _turn(order):
            front = self.first
        while front is not None and back is not None and _turn(front) < _turn(order):
            if _turn(back) < _turn(order):
                return back.behind
            front, back = front.behind, back.ahead
        return front

    def _insert(self, order: LiveOrder, behind: LiveOrder | None) -> None:
        ahead = self.last if behind is None else behind.ahead
        order.ahead, order.behind = ahead, behind
        if ahead is None:
            self.first = order
        else:
            ahead.behind = order
        if behind is None:
            self.last = order
        else:
            behind.ahead = order
        self.last_inserted = order


@final
class Minimums:
    """The orders of one lane, by their turn and the fewest shares that each will trade."""

    def __init__(self) -> None:
        self._least_fills: Final = Tree(min)
        self._orders: Final[dict[int, LiveOrder]] = {}

    def note(self, order: LiveOrder) -> int:
        """It has come, changed or gone. Return the least minimum that is left."""
        turn = _turn(order)
        if order.lane is None:
            self._least_fills.set(turn, None)
            self._orders.pop(turn, None)
        else:
            self._least_fills.set(turn, least_fill(order))
            self._orders[turn] = order
        return self._least_fills.whole() or 0

    def next_within(self, after: LiveOrder, qty: int) -> LiveOrder | None:
        turn = self._least_fills.first_within(_turn(after) + 1, qty)
        return None if turn is None else self._orders[turn]


def _turn(order: LiveOrder) -> int:
    # The pegs in a lane always move together, so they stay in order of arrival.
    return order.arrival if order.style.pegged or order.reserve == order.open else order.time
