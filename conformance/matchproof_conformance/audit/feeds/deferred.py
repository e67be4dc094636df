"""Rows that look wrong, judged once their timestamp has ended.

A venue may publish one event's fills out of order, or an auction's fills before its print.
"""

from dataclasses import dataclass, field

from matchproof_conformance.audit.feeds.book import Book, Fill, Queue, Shown
from matchproof_conformance.audit.feeds.out_of_view import OutOfView, Passing
from matchproof_conformance.audit.feeds.records import Allocation, Record, Traits
from matchproof_conformance.audit.feeds.reporter import Reporter

_DOLLAR, _CENT, _SMALLEST_TICK = 1_000_000, 10_000, 100


@dataclass(slots=True)
class _Waiting:
    fills: list[Fill] = field(default_factory=list)
    last_filled: dict[Queue, Shown] = field(default_factory=dict)  # the furthest back of those
    cancelled: dict[Queue, Shown] = field(default_factory=dict)  # after one of those passed it
    halted: list[tuple[Record, int]] = field(default_factory=list)  # and the row of the halt
    crossing: list[tuple[Record, Shown]] = field(default_factory=list)
    crossed: tuple[Record, Shown, Shown] | None = None  # since an earlier timestamp


class Deferred:
    def __init__(self, traits: Traits, reporter: Reporter, out_of_view: OutOfView) -> None:
        self._traits, self._reporter, self._out_of_view = traits, reporter, out_of_view
        self._waiting: dict[Book, _Waiting] = {}

    def _of(self, book: Book) -> _Waiting:
        if not book.has_deferred:
            book.has_deferred, self._waiting[book] = True, _Waiting()
        return self._waiting[book]

    def about_fill(self, fill: Fill) -> None:
        order = fill[1]
        waiting = self._of(order.queue.book)
        waiting.fills.append(fill)
        if waiting.last_filled.setdefault(order.queue, order).is_ahead_of(order):
            waiting.last_filled[order.queue] = order

    def about_halted_trade(self, record: Record, book: Book) -> None:
        self._of(book).halted.append((record, book.halted_at))

    def about_crossing(self, record: Record, order: Shown) -> None:
        self._of(order.queue.book).crossing.append((record, order))

    def before_leaving(self, order: Shown, is_cancelled: bool) -> None:
        """An order that was passed and then left was not merely filled out of order."""
        book = order.queue.book
        waiting = self._waiting[book]
        if (last := waiting.last_filled.get(order.queue)) and order.is_ahead_of(last):
            if is_cancelled and self._traits.cancels_after_fills:
                waiting.cancelled[order.queue] = order
            else:
                self._judge_fills(book, waiting)

    def settle(self, book: Book, is_last: bool = False) -> None:
        waiting = self._waiting[book]
        self._judge_fills(book, waiting)
        for record, halted_at in waiting.halted:
            if record[2] in (book.auction_ns, book.resumed_ns):
                self._reporter.in_an_auction(record)
            else:
                self._reporter.in_a_halt(record, book, halted_at)
        for record, order in waiting.crossing:
            self._judge_crossing(waiting, record, order)
        # A book that stays crossed until an auction was waiting for that auction.
        if waiting.crossed and book.auction_row > waiting.crossed[0][0]:
            waiting.crossed = None
        if waiting.crossed and (is_last or not book.is_crossed()):
            self._reporter.crossed(*waiting.crossed)
            waiting.crossed = None
        waiting.halted.clear()
        waiting.crossing.clear()
        if not waiting.crossed:
            book.has_deferred = False
            del self._waiting[book]

    def finish(self) -> None:
        for book in [*self._waiting]:
            self.settle(book, is_last=True)
        self._out_of_view.finish()

    def _judge_fills(self, book: Book, waiting: _Waiting) -> None:
        for fill in waiting.fills:
            record, order, had = fill
            *_, qty, side, price, _ = record
            if record[2] == book.auction_ns and qty <= had:
                self._reporter.in_an_auction(record)
            elif self._traits.gives_fill_prices and qty <= had and _has_slid(order, price):
                self._reporter.ranked_ahead(fill)
            elif self._traits.hides_ranks and qty <= had and price not in (0, order.price):
                self._reporter.repriced(fill)
            elif book.allocation is Allocation.UNKNOWN and (
                qty > had or price not in (0, order.price)
            ):
                self._reporter.not_modelled(record)
            elif qty > had:
                self._reporter.overfilled(fill)
            elif price not in (0, order.price) or side not in (None, order.queue.side):
                self._reporter.mispriced(fill)
            else:
                self._judge_priority(fill, waiting.cancelled.get(order.queue))
        waiting.fills.clear()
        waiting.cancelled.clear()
        waiting.last_filled.clear()

    def _judge_priority(self, fill: Fill, cancelled: Shown | None) -> None:
        (record, order, _), out_of_view = fill, self._out_of_view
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
            if out_of_view.is_sure(first, row):
                out_of_view.judged(row)
                if first.is_displayed:
                    self._reporter.jump(fill, first)
                else:
                    self._reporter.passed_undisplayed(record, first)
                return
            out_of_view.set_aside(first, Passing(record, order, fill))
            lost_one = True
        if lost_one:
            return
        if queue.book.allocation is not Allocation.TIME:
            self._reporter.not_modelled(record)
        elif cancelled is not None and cancelled.is_ahead_of(order):
            self._reporter.passed_cancelled(record, cancelled)
        elif queue.book.has_aside:
            out_of_view.agreed(fill)

    def _judge_crossing(self, waiting: _Waiting, record: Record, order: Shown) -> None:
        row, queue = record[0], order.queue
        if not order.is_queued or queue.book.halted_at:
            return
        while (other := queue.opposite.first()) and other.rank + order.rank >= 0:
            if other.row > row or not other.is_displayed:
                return
            if queue.book.allocation is Allocation.UNKNOWN:
                self._reporter.not_modelled(record)  # such a book may cross until it opens
                return
            # In a file of the best levels, the likelier cause is that the other order is long gone.
            if other.seen > row or not (self._traits.may_lose_orders or other.may_have_changed):
                self._out_of_view.judged(row)
                waiting.crossed = waiting.crossed or (record, order, other)
                return
            self._out_of_view.set_aside(other, Passing(record, order))


def _has_slid(order: Shown, traded_at: int) -> bool:
    tick = _CENT if order.price >= _DOLLAR else _SMALLEST_TICK
    return traded_at > 0 and 0 < traded_at * order.queue.sign - order.rank <= tick
