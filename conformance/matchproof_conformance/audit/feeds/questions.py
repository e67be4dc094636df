"""Rows that look wrong, judged once their timestamp has ended.

A venue may publish one event's fills out of order, or an auction's fills before its print.
"""

from dataclasses import dataclass, field

from matchproof_conformance.audit.feeds.book import Book, Fill, Queue, Shown
from matchproof_conformance.audit.feeds.records import Allocation, Record, Traits
from matchproof_conformance.audit.feeds.reporter import Reporter
from matchproof_conformance.audit.feeds.sight import Passing, Sight

_DOLLAR, _CENT, _SMALLEST_TICK = 1_000_000, 10_000, 100


@dataclass(slots=True)
class _Asked:
    fills: list[Fill] = field(default_factory=list)
    last_filled: dict[Queue, Shown] = field(default_factory=dict)  # the furthest back of those
    cancelled: dict[Queue, Shown] = field(default_factory=dict)  # after one of those passed it
    halted: list[tuple[Record, int]] = field(default_factory=list)  # and the row of the halt
    crossing: list[tuple[Record, Shown]] = field(default_factory=list)
    crossed: tuple[Record, Shown, Shown] | None = None  # since an earlier timestamp


class Questions:
    def __init__(self, traits: Traits, reporter: Reporter, sight: Sight) -> None:
        self._traits, self._reporter, self._sight = traits, reporter, sight
        self._asked: dict[Book, _Asked] = {}

    def _of(self, book: Book) -> _Asked:
        if not book.has_questions:
            book.has_questions, self._asked[book] = True, _Asked()
        return self._asked[book]

    def about_fill(self, fill: Fill) -> None:
        order = fill[1]
        asked = self._of(order.queue.book)
        asked.fills.append(fill)
        if asked.last_filled.setdefault(order.queue, order).is_ahead_of(order):
            asked.last_filled[order.queue] = order

    def about_halted_trade(self, record: Record, book: Book) -> None:
        self._of(book).halted.append((record, book.halted_at))

    def about_crossing(self, record: Record, order: Shown) -> None:
        self._of(order.queue.book).crossing.append((record, order))

    def before_leaving(self, order: Shown, is_cancelled: bool) -> None:
        """An order that was passed and then left was not merely filled out of order."""
        book = order.queue.book
        asked = self._asked[book]
        if (last := asked.last_filled.get(order.queue)) and order.is_ahead_of(last):
            if is_cancelled and self._traits.cancels_after_fills:
                asked.cancelled[order.queue] = order
            else:
                self._judge_fills(book, asked)

    def settle(self, book: Book, is_last: bool = False) -> None:
        asked = self._asked[book]
        self._judge_fills(book, asked)
        for record, halted_at in asked.halted:
            if record[2] in (book.auction_ns, book.resumed_ns):
                self._reporter.in_an_auction(record)
            else:
                self._reporter.in_a_halt(record, book, halted_at)
        for record, order in asked.crossing:
            self._judge_crossing(asked, record, order)
        # A book that stays crossed until an auction was waiting for that auction.
        if asked.crossed and book.auction_row > asked.crossed[0][0]:
            asked.crossed = None
        if asked.crossed and (is_last or not book.is_crossed()):
            self._reporter.crossed(*asked.crossed)
            asked.crossed = None
        if asked.crossed:
            self._asked[book] = _Asked(crossed=asked.crossed)
        else:
            book.has_questions = False
            del self._asked[book]

    def finish(self) -> None:
        for book in [*self._asked]:
            self.settle(book, is_last=True)
        self._sight.finish()

    def _judge_fills(self, book: Book, asked: _Asked) -> None:
        for fill in asked.fills:
            record, order, had = fill
            *_, qty, side, price, _ = record
            if record[2] == book.auction_ns and qty <= had:
                self._reporter.in_an_auction(record)
            elif self._traits.gives_fill_prices and qty <= had and _has_slid(order, price):
                self._reporter.ranked_ahead(fill)
            elif book.allocation is Allocation.UNKNOWN and (
                qty > had or price not in (None, order.price)
            ):
                self._reporter.not_modelled(record)
            elif qty > had:
                self._reporter.overfilled(fill)
            elif price not in (None, order.price) or side not in (None, order.queue.side):
                self._reporter.mispriced(fill)
            else:
                self._judge_priority(fill, asked.cancelled.get(order.queue))
        asked.fills.clear()
        asked.cancelled.clear()
        asked.last_filled.clear()

    def _judge_priority(self, fill: Fill, cancelled: Shown | None) -> None:
        (record, order, _), sight = fill, self._sight
        row, queue, lost_one = record[0], order.queue, False
        while (head := queue.first_ahead(order, row)) is not None:
            first: Shown | None = head
            if head.price == order.price and queue.book.allocation is not Allocation.TIME:
                break
            if head.price == order.price and order.is_older:
                self._reporter.older_than_the_file(record, head)
                return
            if order.is_queued_by_id and head.price == order.price:
                first = head if int(head.id) < int(order.id) else queue.ahead_with_lower_id(order)
            if first is None:
                if not lost_one:
                    self._reporter.added_late(record, head)
                return
            if sight.is_sure(first, row):
                sight.judged(row)
                if first.is_displayed:
                    self._reporter.jump(fill, first)
                else:
                    self._reporter.passed_undisplayed(record, first)
                return
            sight.set_aside(first, Passing(record, order, fill))
            lost_one = True
        if lost_one:
            return
        if queue.book.allocation is not Allocation.TIME:
            self._reporter.not_modelled(record)
        elif cancelled is not None and cancelled.is_ahead_of(order):
            self._reporter.passed_cancelled(record, cancelled)
        elif sight.aside:
            sight.agreed(fill)

    def _judge_crossing(self, asked: _Asked, record: Record, order: Shown) -> None:
        row, queue = record[0], order.queue
        if not queue.holds(order) or queue.book.halted_at:
            return
        while (other := queue.opposite.first()) and other.rank + order.rank >= 0:
            if other.row > row or not other.is_displayed:
                return
            if queue.book.allocation is Allocation.UNKNOWN:
                self._reporter.not_modelled(record)  # such a book may cross until it opens
                return
            # In a file of the best levels, the likelier cause is that the other order is long gone.
            if other.seen > row or not (self._traits.may_lose_orders or other.may_have_changed):
                self._sight.judged(row)
                asked.crossed = asked.crossed or (record, order, other)
                return
            self._sight.set_aside(other, Passing(record, order))


def _has_slid(order: Shown, traded_at: int | None) -> bool:
    tick = _CENT if order.price >= _DOLLAR else _SMALLEST_TICK
    return traded_at is not None and 0 < traded_at * order.queue.sign - order.rank <= tick
