"""The feed's own book. Every execution is taken as recorded, so one fault stays one."""

from bisect import bisect_left, bisect_right, insort
from collections import OrderedDict
from collections.abc import Callable
from itertools import islice, takewhile
from typing import TypeAlias

import msgspec
from sortedcontainers import SortedKeyList

from matchproof_conformance.audit.feeds.records import Record, Traits
from matchproof_messages import Command, Event, Side

NO_PRICE = -(2**62)  # the best rank of an empty side
_SHORT_LEVEL = 32  # orders; a longer level is worth an index
_MOST_LOWER_IDS = 200  # looked through for one that is ahead


class Shown(msgspec.Struct, eq=False, gc=False):  # a struct is several times faster to make
    """An order as the feed has shown it so far."""

    id: str
    queue: "Queue"
    price: int
    open: int
    row: int  # where it took its place in the queue
    seen: int  # the last row that named it
    filled: int = 0
    is_displayed: bool = True
    doubted: bool = False  # a message that we could not read named it
    was_moved: bool = False  # so its id no longer tells when it took its place
    is_older: bool = False  # than the file, which showed it first in a modify, and not its place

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


class Queue:
    """One side of a book. A price's rank is higher the better it is."""

    opposite: "Queue"

    def __init__(self, book: "Book", side: Side) -> None:
        self.book, self.side = book, side
        self.sign = 1 if side is Side.BUY else -1
        self.levels: dict[int, OrderedDict[Shown, None]] = {}
        self.ranks = [NO_PRICE]  # ascending
        self._by_id: dict[int, SortedKeyList[Shown, int]] = {}  # only where it was asked for
        self.added: dict[int, int] = {}  # the last row to add at each rank, until it is asked about
        # Each earlier add that no later one has matched or bettered: its row, and its rank.
        self._add_rows, self._add_ranks = [0], [-NO_PRICE]

    def add(self, order: Shown, rank: int) -> None:
        if (level := self.levels.get(rank)) is None:
            level = self.levels[rank] = OrderedDict()
            insort(self.ranks, rank)
        level[order] = None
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
        rank = order.price * self.sign
        level = self.levels[rank]
        del level[order]
        if not level:
            del self.levels[rank], self.ranks[bisect_left(self.ranks, rank)]
            if self._by_id:
                self._by_id.pop(rank, None)
        elif self._by_id and rank in self._by_id:
            self._by_id[rank].remove(order)

    def holds(self, order: Shown) -> bool:
        return order in self.levels.get(order.rank, ())

    def restore(self, order: Shown) -> None:
        """Put an order back in the place that its row gives it."""
        self.add(order, order.rank)
        level = self.levels[order.rank]
        if order.row <= next(iter(level)).row:
            level.move_to_end(order, last=False)
            return
        behind = takewhile(lambda each: each.row > order.row, islice(reversed(level), 1, None))
        for each in reversed([*behind]):
            level.move_to_end(each)

    def first(self) -> Shown | None:
        return next(iter(self.levels[self.ranks[-1]])) if self.levels else None

    def first_ahead(self, order: Shown, row: int) -> Shown | None:
        """The first of the orders that were ahead of this one at that row, and still rest."""
        own = order.rank
        for rank in reversed(self.ranks):
            if rank < own:
                break
            if (head := next(iter(self.levels[rank]))).row < (order.row if rank == own else row):
                return head
        return None

    def ahead_with_lower_id(self, order: Shown) -> Shown | None:
        """Among the orders at its own price."""
        level, id = self.levels[order.rank], _number(order)
        if len(level) <= _SHORT_LEVEL:
            return next((o for o in level if o.row < order.row and _number(o) < id), None)
        if order.rank not in self._by_id:
            self._by_id[order.rank] = SortedKeyList(level, _number)
        lower = takewhile(lambda each: _number(each) < id, self._by_id[order.rank])
        return next((o for o in islice(lower, _MOST_LOWER_IDS) if o.row < order.row), None)

    def orders(self) -> list[Shown]:
        return [order for level in self.levels.values() for order in level]


def _number(order: Shown) -> int:
    return int(order.id)


class Book:
    def __init__(self, symbol: str, traits: Traits, send: Send) -> None:
        self.symbol, self.send = symbol, send
        self.prefix = (
            "" if traits.has_global_ids or not symbol else symbol + "\0"
        )  # makes an id global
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
        return self.bids.ranks[-1] + self.offers.ranks[-1] >= 0
