"""Orders that a feed may have lost sight of, which are no evidence until it names them again.

A file of the best levels says nothing of an order that better prices have pushed behind them.
"""

from collections import deque
from typing import NamedTuple

from matchproof_conformance.audit.feeds.book import Book, Fill, Queue, Shown
from matchproof_conformance.audit.feeds.records import Record
from matchproof_conformance.audit.feeds.reporter import Reporter

_MOST_FILLS = 1000  # remembered on each side, to be judged again if an order comes back


class Passing(NamedTuple):
    """A fill that passed an order, or an add that reached one."""

    record: Record
    order: Shown
    fill: Fill | None = None


class OutOfView:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._aside: dict[Book, dict[Shown, Passing]] = {}  # with the row that put each there
        self._open: dict[int, tuple[Passing, Shown]] = {}  # those rows, while they are not judged
        self._fills: dict[Queue, deque[Fill]] = {}

    def is_sure(self, order: Shown, row: int) -> bool:
        """Whether the order certainly rested at that row."""
        if order.seen > row:
            return True
        if order.may_have_changed:
            return False
        adds = order.queue.adds
        return adds is None or not (
            adds.have_outranked(order) or order.seen < order.queue.book.auction_row
        )

    def set_aside(self, order: Shown, passing: Passing) -> None:
        order.queue.remove(order)
        self._aside.setdefault(order.queue.book, {})[order] = passing
        order.queue.book.has_aside = True
        self._open.setdefault(passing.record[0], (passing, order))

    def judged(self, row: int) -> None:
        """The row departs whatever became of the orders that it set aside."""
        self._open.pop(row, None)

    def agreed(self, fill: Fill) -> None:
        """It was first among the orders in view."""
        if (fills := self._fills.get(queue := fill[1].queue)) is None:
            fills = self._fills[queue] = deque(maxlen=_MOST_FILLS)
        fills.append(fill)

    def named_again(self, order: Shown) -> None:
        """It rested all along, so the rows that passed it are departures."""
        (record, other, fill), queue = self.drop(order), order.queue
        queue.add(order)
        if self._open.pop(record[0], None):
            if fill is None:
                self._reporter.crossed(record, other, order)
            else:
                self._reporter.jump(fill, order)
        fills, later = self._fills.get(queue, deque()), []
        while fills and fills[-1][0][0] > record[0]:
            later.append(fills.pop())
        for each in reversed(later):
            came_first = (
                each[1].is_queued_by_id
                and each[1].price == order.price
                and int(each[1].id) < int(order.id)
            )
            if order.is_ahead_of(each[1]) and not came_first:
                self._reporter.jump(each, order)
            else:
                fills.append(each)

    def drop(self, order: Shown) -> Passing:
        """It is no longer aside. If it is gone, nothing shows that it had rested."""
        aside = self._aside[book := order.queue.book]
        book.has_aside = len(aside) > 1
        return aside.pop(order)

    def aside_in(self, book: Book) -> list[Shown]:
        return [*self._aside.get(book, ())]

    def finish(self) -> None:
        for (record, order, _), other in self._open.values():
            self._reporter.lost(record, order, other)
        self._open.clear()
