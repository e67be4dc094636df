"""The feed's own book. Every execution is taken as recorded, so one fault stays one."""

from array import array
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import Final, TypeAlias, final

from sortedcontainers import SortedKeyList

from matchproof_conformance.audit.feeds.records import Id, Record, Traits
from matchproof_messages import Side

NO_PRICE: Final = -(2**60)  # the best rank of an empty side
NEVER: Final = -(2**60)  # a time
_SHORT_LEVEL: Final = 32  # orders; a longer level is worth an index
_MOST_LOWER_IDS: Final = 200  # looked through for one that is ahead


@final
class Shown:
    """An order as the feed has shown it so far."""

    __slots__ = (
        *("id", "queue", "rank", "open", "row", "seen", "filled", "departed_at", "ahead", "behind"),
        *("is_queued", "is_sorted", "is_displayed", "doubted", "was_moved", "is_older"),
    )

    def __init__(self, id: Id, queue: "Queue", price: int, open: int, row: int) -> None:
        self.id = id
        self.queue = queue
        self.rank = price if queue.sign > 0 else -price
        self.open = open
        self.row = row  # where it took its place in the queue
        self.seen = row  # the last row that named it
        self.filled = 0
        self.departed_at = 0  # the first row whose departure involved it
        # Its neighbours: at its price, where the last order is `ahead` of the first, or unsorted.
        self.ahead: Shown | None = None
        self.behind: Shown | None = None
        self.is_queued = self.is_sorted = False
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
    def price(self) -> int:
        return abs(self.rank)

    def is_ahead_of(self, other: "Shown") -> bool:
        return (self.rank, other.row) > (other.rank, self.row)


Fill: TypeAlias = tuple[Record, Shown, int]  # and the order's open shares before it


@final
class Adds:
    """When each price was last added to a side."""

    def __init__(self) -> None:
        self.latest: dict[int, int] = {}  # the row, by rank, until they are asked about
        # Each earlier add that no later one has matched or bettered: its row, and its rank.
        self._rows, self._ranks = [0], [-NO_PRICE]

    def have_outranked(self, order: Shown) -> bool:
        """Whether a better price has been added since the order was last named."""
        rows, ranks = self._rows, self._ranks
        for rank in sorted(self.latest, key=self.latest.__getitem__):
            while ranks[-1] <= rank:
                del rows[-1], ranks[-1]
            rows.append(self.latest[rank])
            ranks.append(rank)
        self.latest.clear()
        at = bisect_right(rows, order.seen)
        return at < len(ranks) and ranks[at] > order.rank


@final
class Queue:
    """One side of a book. A price's rank is higher the better it is.

    Most orders are gone before their side next trades, so none is sorted until the queue is read.
    """

    __slots__ = (
        *("book", "sign", "bound", "reached", "adds", "side"),
        *("_newest", "_firsts", "_ranks", "_by_id"),
    )

    def __init__(self, book: "Book", side: Side, traits: Traits) -> None:
        self.book = book
        self.sign = 1 if side is Side.BUY else -1
        self.bound = NO_PRICE  # no order has a better rank
        self.reached = NO_PRICE  # worse ranks are withheld from the engine: see `Replay`
        self.adds = Adds() if traits.may_lose_orders else None
        self._newest: Shown | None = None  # of the unsorted
        self.side = side
        self._firsts: dict[int, Shown] = {}  # by rank
        self._ranks = array("q", [NO_PRICE])  # ascending
        self._by_id: dict[int, SortedKeyList[Shown, int]] | None = None  # where it was asked for

    @property
    def opposite(self) -> "Queue":
        return self.book.offers if self.sign > 0 else self.book.bids

    def add(self, order: Shown) -> None:
        if (newest := self._newest) is not None:
            order.ahead, newest.behind = newest, order
        self._newest, order.is_queued = order, True
        if order.rank > self.bound:
            self.bound = order.rank

    def remove(self, order: Shown) -> None:
        ahead, behind = order.ahead, order.behind
        if order.is_sorted:
            self._take_out(order)
        else:
            if ahead is not None:
                ahead.behind = behind
            if behind is not None:
                behind.ahead = ahead
            else:
                self._newest = ahead
        order.ahead = order.behind = None
        order.is_queued = order.is_sorted = False

    def best(self) -> int:
        """The best rank. Every order is then sorted."""
        order, self._newest = self._newest, None
        while order is not None and order.ahead is not None:
            order = order.ahead
        while order is not None:
            following, order.behind = order.behind, None
            self._put_in(order)
            order = following
        self.bound = self._ranks[-1]
        return self.bound

    def _put_in(self, order: Shown) -> None:
        """In the place that its row gives it, which is nearly always the last."""
        rank, order.is_sorted = order.rank, True
        first = self._firsts.get(rank)
        if first is None:
            self._firsts[rank] = order.ahead = order
            insort(self._ranks, rank)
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
        if self._by_id is not None and rank in self._by_id:
            self._by_id[rank].add(order)

    def _take_out(self, order: Shown) -> None:
        rank, ahead, behind = order.rank, order.ahead, order.behind
        assert ahead is not None
        if ahead is order:
            del self._firsts[rank], self._ranks[bisect_left(self._ranks, rank)]
        elif behind is None:
            ahead.behind, self._firsts[rank].ahead = None, ahead
        elif ahead.behind is None:
            behind.ahead, self._firsts[rank] = ahead, behind
        else:
            behind.ahead, ahead.behind = ahead, behind
        if self._by_id is not None and rank in self._by_id:
            self._by_id[rank].remove(order)
            if ahead is order:
                del self._by_id[rank]

    def first(self) -> Shown | None:
        return self._firsts.get(self.best())

    def _level(self, rank: int) -> Iterator[Shown]:
        order = self._firsts.get(rank)
        while order is not None:
            yield order
            order = order.behind

    def first_ahead(self, order: Shown, row: int) -> Shown | None:
        """The first of the orders that were ahead of this one at that row, and still rest."""
        own = order.rank
        self.best()
        for rank in reversed(self._ranks):
            if rank < own:
                break
            if (head := self._firsts[rank]).row < (order.row if rank == own else row):
                return head
        return None

    def ahead_with_lower_id(self, order: Shown) -> Shown | None:
        """Among the orders at its own price."""
        rank, id = order.rank, _number(order)
        self.best()
        self._by_id = self._by_id or {}
        if rank not in self._by_id:
            if len(level := [*islice(self._level(rank), _SHORT_LEVEL + 1)]) <= _SHORT_LEVEL:
                return next((o for o in level if o.row < order.row and _number(o) < id), None)
            self._by_id[rank] = SortedKeyList(self._level(rank), _number)
        lower = takewhile(lambda each: _number(each) < id, self._by_id[rank])
        return next((o for o in islice(lower, _MOST_LOWER_IDS) if o.row < order.row), None)

    def orders(self, worst: int = NO_PRICE, below: int = -NO_PRICE) -> list[Shown]:
        self.best()
        ranks = self._ranks[bisect_left(self._ranks, worst) : bisect_left(self._ranks, below)]
        return [order for rank in ranks for order in self._level(rank)]


def _number(order: Shown) -> int:
    return int(order.id)


@final
class Book:
    __slots__ = (
        *(
            "orders",
            "bids",
            "offers",
            "is_replayed",
            "time_ns",
            "scope",
            "is_audited",
            "has_deferred",
        ),
        *("has_sweep", "may_add_late", "symbol", "allocation", "halted_at", "auction_ns"),
        *("resumed_ns", "auction_row", "gap_row", "has_aside", "undisplayed"),
    )

    def __init__(self, symbol: str, traits: Traits, orders: dict[Id, Shown], scope: int) -> None:
        self.orders = orders  # by id. Books share them where ids are global
        self.bids, self.offers = Queue(self, Side.BUY, traits), Queue(self, Side.SELL, traits)
        self.is_replayed = False
        self.time_ns = NEVER  # of its last row
        self.scope = scope  # in which an id names one order
        self.is_audited = True  # by this process
        self.has_deferred = False  # rows, which wait for the end of this timestamp
        self.has_aside = False  # orders, which are open but not queued: see `OutOfView`
        self.has_sweep = False  # which its engine is yet to be sent
        self.may_add_late = traits.may_add_late(symbol)
        self.symbol = symbol
        self.allocation = traits.allocation(symbol)
        self.halted_at = 0  # the row, while trading is halted
        self.auction_ns = self.resumed_ns = NEVER
        self.auction_row = self.gap_row = 0
        self.undisplayed: dict[Id, tuple[Shown, int]] | None = None  # just cancelled, and when

    def is_crossed(self) -> bool:
        """A lock counts: a bid and an offer at one price on one venue would trade."""
        return self.bids.best() + self.offers.best() >= 0
