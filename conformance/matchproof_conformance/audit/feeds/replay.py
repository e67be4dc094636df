"""The commands that would cause a feed, for an engine to replay.

An order that no price of the other side has reached can meet nothing, and most never are reached.
Such an order is withheld until it is, so that the engine does not hold the whole book again.
"""

from collections.abc import Callable
from typing import TypeAlias, final

from matchproof_conformance.audit.feeds.book import Book, Queue, Shown
from matchproof_conformance.audit.feeds.records import Record
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import Cancel, Command, Event, InputError, Order, Replace, Side, Tif, Trade

Send: TypeAlias = Callable[[Command], list[Event]]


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
    """Give it only the books that are replayed."""

    def __init__(self, send: Send, replaces_total: bool) -> None:
        self.hits = 0  # the recorded orders that the engine hit too, left to its own fills
        self._send, self._replaces_total = send, replaces_total
        self._sweeps: dict[Book, _Sweep] = {}

    def added(self, order: Shown) -> None:
        self._reach(order.queue.opposite, -order.rank)
        if self._is_due(order):
            self._enter(order)

    def cancelled(self, order: Shown) -> None:
        if self._is_due(order):
            self._send(Cancel(str(order.id), symbol=order.queue.book.symbol))

    def replaced(self, order: Shown) -> None:
        if self._is_due(order):
            qty = order.open + order.filled * self._replaces_total
            price = order.price if order.row == order.seen else None
            self._send(Replace(str(order.id), qty, price, symbol=order.queue.book.symbol))

    def before_moving(self, order: Shown, moved: Shown) -> None:
        self._reach(order.queue.opposite, -moved.rank)
        if max(order.rank, moved.rank) >= order.queue.reached:
            self._reach(order.queue, min(order.rank, moved.rank))

    def before_filling(self, record: Record, order: Shown) -> None:
        self._reach(order.queue, order.rank)
        self.sweep(record, order.queue, record[7] or order.price)

    def sweep(self, record: Record, queue: Queue, price: int) -> None:
        book, id, rank = queue.book, str(record[4]), price * queue.sign
        self._reach(queue, rank)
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
        id, side, worst = inferred_id(sweep.row), sweep.queue.opposite.side, abs(sweep.worst)
        try:
            ioc = Order(id, side, sweep.shares, worst, tif=Tif.IOC, symbol=book.symbol)
        except InputError as error:
            cause = f"in the executions that begin here, the total {error}"
            raise RowError(sweep.line, cause) from None
        for event in self._send(ioc):
            if type(event) is Trade:
                self.hits += (event.sell if side is Side.BUY else event.buy) in sweep.ids

    def finish(self) -> None:
        for book in [*self._sweeps]:
            self.end_sweep(book)

    def _is_due(self, order: Shown) -> bool:
        """Whether the engine is to hear of a change to it. Either way, the change ends a sweep."""
        self.end_sweep(order.queue.book)
        return order.rank >= order.queue.reached

    def _reach(self, queue: Queue, rank: int) -> None:
        if rank < queue.reached:
            for order in queue.orders(rank, queue.reached):
                self._enter(order)
            queue.reached = rank

    def _enter(self, order: Shown) -> None:
        side, symbol = order.queue.side, order.queue.book.symbol
        self._send(Order(str(order.id), side, order.open, order.price, symbol=symbol))
