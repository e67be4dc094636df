"""One symbol's orders that wait off the book, for a stop price or for an auction."""

from collections import deque
from typing import Final, final

from sortedcontainers import SortedDict

from matchproof_impl.book.orders import LiveOrder, seniority
from matchproof_impl.rules.prices import ANY
from matchproof_impl.rules.waiting import is_due


@final
class _Stops:
    """The stops of one side that the last sale can release, nearest first."""

    def __init__(self, sign: int) -> None:
        self._sign: Final = sign
        self._nearest = ANY
        self._orders: Final[SortedDict[tuple[int, int, str], LiveOrder]] = SortedDict()

    def add(self, order: LiveOrder) -> None:
        self._orders[order.stop, order.time, order.id] = order
        self._nearest = min(self._nearest, order.stop)

    def remove(self, order: LiveOrder) -> None:
        del self._orders[order.stop, order.time, order.id]
        self._nearest = self._orders.peekitem(0)[1].stop if self._orders else ANY

    def first_due(self, last_sale: int) -> LiveOrder | None:
        is_any_due = is_due(self._sign, self._nearest, last_sale)
        return self._orders.peekitem(0)[1] if is_any_due else None


@final
class ParkedOrders:
    def __init__(self) -> None:
        self.stop_count = 0
        self.orders: Final[dict[LiveOrder, None]] = {}
        self.for_auction: Final[dict[LiveOrder, None]] = {}
        self.awaiting_sale: Final[dict[LiveOrder, None]] = {}  # stops that were due on arrival
        # Each enters in its turn, within the command. True marks a stop that has just triggered.
        self.released: Final[deque[tuple[LiveOrder, bool]]] = deque()
        self._stops: tuple[_Stops, ...] = ()  # buys and sells, once there has been one

    def add(self, order: LiveOrder, awaits_sale: bool) -> None:
        self.orders[order] = None
        if not order.stop:
            self.for_auction[order] = None
            return
        self.stop_count += 1
        if awaits_sale:
            self.awaiting_sale[order] = None
        else:
            self._stops_for(order).add(order)

    def remove(self, order: LiveOrder) -> None:
        del self.orders[order]
        if not order.stop:
            del self.for_auction[order]
            return
        self.stop_count -= 1
        if order in self.awaiting_sale:
            del self.awaiting_sale[order]
        else:
            self._stops_for(order).remove(order)

    def note_sale(self) -> None:
        for order in self.awaiting_sale:
            self._stops_for(order).add(order)
        self.awaiting_sale.clear()

    def release(self, last_sale: int, by_time: bool) -> None:
        """The stops that are due join the back of the queue."""
        due = []
        for stops in self._stops:
            while (order := stops.first_due(last_sale)) is not None:
                self.remove(order)
                due.append(order)
        if by_time:
            due.sort(key=seniority)
        for order in due:
            self.released.append((order, True))

    def _stops_for(self, order: LiveOrder) -> _Stops:
        if not self._stops:
            self._stops = _Stops(1), _Stops(-1)
        return self._stops[0 if order.sign > 0 else 1]
