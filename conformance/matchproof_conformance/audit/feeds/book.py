"""The feed's own book. Every execution is taken as recorded, so one fault stays one."""

from array import array
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterator
from itertools import islice, takewhile
from typing import Final, TypeAlias, final

from sortedcontainers import SortedKeyList

from matchproof_conformance.audit.feeds.records import Id, Record, Traits
from matchproof_messages import Command, Event, Side

NO_PRICE: Final = -(2**60)  # the best rank of an empty side
_SHORT_LEVEL: Final = 32  # orders; a longer level is worth an index
_MOST_LOWER_IDS: Final = 200  # looked through for one that is ahead


@final
class Shown:
    """An order as the feed has shown it so far."""

    __slots__ = (
        *("id", "queue", "price", "open", "row", "seen", "filled", "ahead", "behind"),
        *("is_displayed", "doubted", "was_moved", "is_older"),
    )

    def __init__(self, id: Id, queue: "Queue", price: int, open: int, row: int) -> None:
        self.id = id
        self.queue = queue
        self.price = price
        self.open = open
        self.row = row  # where it took its place in the queue
        self.seen = row  # the last row that named it
        self.filled = 0
        # Its neighbours at its price, while it is queued. The last order is `ahead` of the first.
        self.ahead: Shown | None = None
        self.behind: Shown | None = None
        self.is_displayed = True
        self.doubted = False  # a message that we could not read named it
        self.was_moved = False  # so its id no longer tells when it took its place
        self.is_older = False  # than the file, which showed it first in a modify, and not its place

    @property
    def is_queued_by_id(self) -> bool:
        return self.queue.book.may_add_late and not self.was_moved

    @property
    def may_have_changed(self) -> bool:
        """In a message that we could not read, or that the feed lost."""
        return self.doubted or self.seen < self.queue.book.gap_row

    @property
    def rank(self) -> int:
        return self.price * self.queue.sign

    def is_ahead_of(self, other: "Shown") -> bool:
        return (self.rank, other.row) > (other.rank, self.row)


Send: TypeAlias = Callable[[Command], list[Event]]  # to the engine that replays one book
Fill: TypeAlias = tuple[Record, Shown, int]  # and the order's open shares before it


@final
class Queue:
    """One side of a book. A price's rank is higher the better it is."""

    opposite: "Queue"

    def __init__(self, book: "Book", side: Side) -> None:
        self.book, self.side = book, side
        self.sign = 1 if side is Side.BUY else -1
        self._firsts: dict[int, Shown] = {}  # by rank
        self.best = NO_PRICE  # rank
        self._ranks = array("q", [NO_PRICE])  # ascending
        self._by_id: dict[int, SortedKeyList[Shown, int]] | None = None  # where it was asked for
        # Where orders may be lost: the last row to add at each rank, until it is asked about.
        self.added: dict[int, int] = {}
        # Each earlier add that no later one has matched or bettered: its row, and its rank.
        self._add_rows, self._add_ranks = [0], [-NO_PRICE]

    def add(self, order: Shown) -> None:
        """Put it in the place that its row gives it, which is nearly always the last."""
        rank = order.price * self.sign
        first = self._firsts.get(rank)
        if first is None:
            self._firsts[rank] = order.ahead = order
            insort(self._ranks, rank)
            if rank > self.best:
                self.best = rank
        elif order.row <= first.row:
            order.ahead, order.behind = first.ahead, first
            self._firsts[rank] = first.ahead = order
        else:
            ahead = first.ahead
            while ahead is not None and ahead.row > order.row:
                ahead = ahead.ahead
            assert ahead is not None
            behind = order.behind = ahead.behind
            order.ahead, ahead.behind = ahead, order
            (first if behind is None else behind).ahead = order
        if self._by_id and rank in self._by_id:
            self._by_id[rank].add(order)

    def was_outranked(self, order: Shown) -> bool:
        """Whether a better price has been added since the order was last named."""
        rows, ranks = self._add_rows, self._add_ranks
        for rank in sorted(self.added, key=self.added.__getitem__):
            while ranks[-1] <= rank:
                del rows[-1], ranks[-1]
            rows.append(self.added[rank])
            ranks.append(rank)
        self.added.clear()
        at = bisect_right(self._add_rows, order.seen)
        return at < len(self._add_ranks) and self._add_ranks[at] > order.rank

    def remove(self, order: Shown) -> None:
        rank, ahead, behind = order.price * self.sign, order.ahead, order.behind
        assert ahead is not None
        order.ahead = order.behind = None
        if ahead is order:
            del self._firsts[rank], self._ranks[bisect_left(self._ranks, rank)]
            if rank == self.best:
                self.best = self._ranks[-1]
        elif behind is None:
            ahead.behind, self._firsts[rank].ahead = None, ahead
        elif ahead.behind is None:
            behind.ahead, self._firsts[rank] = ahead, behind
        else:
            behind.ahead, ahead.behind = ahead, behind
        if self._by_id and rank in self._by_id:
            self._by_id[rank].remove(order)
            if ahead is order:
                del self._by_id[rank]

    def holds(self, order: Shown) -> bool:
        return order.ahead is not None

    def first(self) -> Shown | None:
        return self._firsts.get(self.best)

    def _level(self, rank: int) -> Iterator[Shown]:
        order = self._firsts.get(rank)
        while order is not None:
            yield order
            order = order.behind

    def first_ahead(self, order: Shown, row: int) -> Shown | None:
        """The first of the orders that were ahead of this one at that row, and still rest."""
        own = order.rank
        for rank in reversed(self._ranks):
            if rank < own:
                break
            if (head := self._firsts[rank]).row < (order.row if rank == own else row):
                return head
        return None

    def ahead_with_lower_id(self, order: Shown) -> Shown | None:
        """Among the orders at its own price."""
        rank, id = order.rank, _number(order)
        self._by_id = self._by_id or {}
        if rank not in self._by_id:
            if len(level := [*islice(self._level(rank), _SHORT_LEVEL + 1)]) <= _SHORT_LEVEL:
                return next((o for o in level if o.row < order.row and _number(o) < id), None)
            self._by_id[rank] = SortedKeyList(self._level(rank), _number)
        lower = takewhile(lambda each: _number(each) < id, self._by_id[rank])
        return next((o for o in islice(lower, _MOST_LOWER_IDS) if o.row < order.row), None)

    def orders(self) -> list[Shown]:
        return [order for rank in self._firsts for order in self._level(rank)]


def _number(order: Shown) -> int:
    return int(order.id)


@final
class Book:
    def __init__(
        self, symbol: str, traits: Traits, orders: dict[Id, Shown], send: Send | None
    ) -> None:
        self.symbol, self.send = symbol, send
        self.orders = orders  # by id. Books share them where ids are global
        self.scope = "" if traits.has_global_ids else symbol  # in which an id names one order
        self.bids, self.offers = Queue(self, Side.BUY), Queue(self, Side.SELL)
        self.bids.opposite, self.offers.opposite = self.offers, self.bids
        self.time_ns = 0
        self.halted_at = 0  # the row, while trading is halted
        self.auction_ns = self.resumed_ns = -1
        self.auction_row = self.gap_row = 0
        self.may_add_late = traits.may_add_late(symbol)
        self.allocation = traits.allocation(symbol)
        self.has_deferred = False  # rows, which wait for the end of this timestamp

    def is_crossed(self) -> bool:
        """A lock counts: a bid and an offer at one price on one venue would trade."""
        return self.bids.best + self.offers.best >= 0
