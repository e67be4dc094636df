"""The commands that would cause a feed, for an engine to replay.

An order that no price of the other side has reached can meet nothing, and most never are reached.
Such an order is withheld until it is, so that the engine does not hold the whole book again.
"""

from typing import final

from matchproof_conformance.audit.feeds.book import Book, Queue, Shown
from matchproof_conformance.audit.feeds.records import Record
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import Cancel, Command, Event, InputError, Order, Replace, Side, Tif, Trade


def inferred_id(row: int) -> str:
    """A name for the incoming order, which a feed does not show. No feed's id has a hyphen."""
    return f"ioc-{row}"


@final
class _Sweep:
    """A book's executions in a row, with one time and side, are one IOC from the other side."""

    def __init__(self, record: Record, queue: Queue, rank: int) -> None:
        self.row, self.line, self.time_ns = record[0], record[1], record[2]
        self.queue = queue
        self.ids: set[str] = set()  # of the resting orders
        self.shares, self.worst = 0, rank


@final
class Replay:
    """Give it only the books that have a `send`."""

    def __init__(self, replaces_total: bool) -> None:
        self.hits = 0  # the recorded orders that the engine hit too, left to its own fills
        self._replaces_total = replaces_total
        self._sweeps: dict[Book, _Sweep] = {}

    def added(self, order: Shown) -> None:
        _reach(order.queue.opposite, -order.rank)
        if self._is_due(order):
            _enter(order)

    def cancelled(self, order: Shown) -> None:
        if self._is_due(order):
            _send(order.queue, Cancel(str(order.id)))

    def replaced(self, order: Shown) -> None:
        if self._is_due(order):
            qty = order.open + order.filled * self._replaces_total
            price = order.price if order.row == order.seen else None
            _send(order.queue, Replace(str(order.id), qty, price))

    def before_moving(self, order: Shown, moved: Shown) -> None:
        _reach(order.queue.opposite, -moved.rank)
        if max(order.rank, moved.rank) >= order.queue.reached:
            _reach(order.queue, min(order.rank, moved.rank))

    def before_filling(self, record: Record, order: Shown) -> None:
        _reach(order.queue, order.rank)
        self.sweep(record, order.queue, record[7] or order.price)

    def sweep(self, record: Record, queue: Queue, price: int) -> None:
        book, id, rank = queue.book, str(record[4]), price * queue.sign
        _reach(queue, rank)
        if book.has_sweep:
            sweep = self._sweeps[book]
            if id in sweep.ids or record[2] != sweep.time_ns or queue is not sweep.queue:
                self.end_sweep(book)
        if not book.has_sweep:
            book.has_sweep, self._sweeps[book] = True, _Sweep(record, queue, rank)
        sweep = self._sweeps[book]
        sweep.ids.add(id)
        sweep.shares, sweep.worst = sweep.shares + record[5], min(sweep.worst, rank)

    def end_sweep(self, book: Book) -> None:
        if not book.has_sweep:
            return
        book.has_sweep, sweep = False, self._sweeps.pop(book)
        side, worst = sweep.queue.opposite.side, abs(sweep.worst)
        try:
            ioc = Order(inferred_id(sweep.row), side, sweep.shares, worst, tif=Tif.IOC)
        except InputError as error:
            cause = f"in the executions that begin here, the total {error}"
            raise RowError(sweep.line, cause) from None
        for event in _send(sweep.queue, ioc):
            if type(event) is Trade:
                self.hits += (event.sell if side is Side.BUY else event.buy) in sweep.ids

    def finish(self) -> None:
        for book in [*self._sweeps]:
            self.end_sweep(book)

    def _is_due(self, order: Shown) -> bool:
        """Whether the engine is to hear of a change to it. Either way, the change ends a sweep."""
        self.end_sweep(order.queue.book)
        return order.rank >= order.queue.reached


def _reach(queue: Queue, rank: int) -> None:
    if rank < queue.reached:
        for order in queue.orders(rank, queue.reached):
            _enter(order)
        queue.reached = rank


def _enter(order: Shown) -> None:
    _send(order.queue, Order(str(order.id), order.queue.side, order.open, order.price))


def _send(queue: Queue, command: Command) -> list[Event]:
    assert queue.book.send is not None
    return queue.book.send(command)
