"""The incoming orders that would cause a feed's executions, for an engine to replay."""

from matchproof_conformance.audit.feeds.book import Queue
from matchproof_conformance.audit.feeds.records import Record
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import InputError, Order, Tif, Trade


def inferred_id(row: int) -> str:
    """A name for the incoming order, which a feed does not show. No feed's id has a hyphen."""
    return f"ioc-{row}"


class Sweeps:
    """Executions in a row, with one time, symbol and side, are one IOC from the other side."""

    def __init__(self) -> None:
        self.hits = 0  # the recorded orders that the engine hit too, left to its own fills
        self.fills: dict[str, tuple[int, int]] = {}  # by resting id: its shares and rank

    def take(self, record: Record, queue: Queue, price: int) -> None:
        time_ns, id, qty = record[2], str(record[4]), record[5]
        if self.fills and (id in self.fills or (time_ns, queue) != (self._first[2], self._queue)):
            self.finish()
        if not self.fills:
            self._first: Record = record
            self._queue: Queue = queue
        self.fills[id] = qty, price * queue.sign

    def finish(self) -> None:
        if not self.fills:
            return
        (row, line, *_), queue = self._first, self._queue
        shares, ranks = zip(*self.fills.values(), strict=True)
        side, worst = queue.opposite.side, abs(min(ranks))
        try:
            ioc = Order(inferred_id(row), side, sum(shares), worst, tif=Tif.IOC)
        except InputError as error:
            raise RowError(line, f"in the executions that begin here, the total {error}") from None
        assert queue.book.send is not None
        trades = [event for event in queue.book.send(ioc) if type(event) is Trade]
        self.hits += len(self.fills.keys() & {id for e in trades for id in (e.buy, e.sell)})
        self.fills.clear()
