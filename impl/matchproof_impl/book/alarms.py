"""What is waiting for the clock: the ends of QDP periods, and the expiry of dated orders."""

from heapq import heappop, heappush
from typing import Final, final

from sortedcontainers import SortedList

from matchproof_impl.book.orders import LiveOrder

_FAR_OFF_NS: Final = (1 << 62) - 1  # the most that compiled code holds in a machine word


@final
class Alarms:
    def __init__(self) -> None:
        self.next_ns = _FAR_OFF_NS  # nothing is due before this
        self.periods: Final[list[tuple[int, str]]] = []  # a heap of ends, with their symbols
        self.next_expiry_ns = _FAR_OFF_NS  # nor does an order expire before this
        self._dated: SortedList[tuple[int, int, str, str]] | None = None  # until there is one

    def add_period(self, ends_ns: int, symbol: str) -> None:
        heappush(self.periods, (ends_ns, symbol))
        self.next_ns = min(self.next_ns, ends_ns)

    def add_order(self, order: LiveOrder, symbol: str) -> None:
        if self._dated is None:
            self._dated = SortedList()
        self._dated.add((order.expire, order.number, symbol, order.id))
        self.next_expiry_ns = min(self.next_expiry_ns, order.expire)
        self.next_ns = min(self.next_ns, order.expire)

    def remove_order(self, order: LiveOrder, symbol: str) -> None:
        if self._dated is not None:
            self._dated.discard((order.expire, order.number, symbol, order.id))

    def take_periods(self, now_ns: int) -> list[str]:
        """The symbols in which a period may have run out."""
        symbols = []
        while self.periods and self.periods[0][0] <= now_ns:
            symbols.append(heappop(self.periods)[1])
        self.next_ns = self.next_expiry_ns
        if self.periods:
            self.next_ns = min(self.next_ns, self.periods[0][0])
        return symbols

    def take_orders(self, now_ns: int) -> list[tuple[str, str]]:
        """The symbol and the id of each order whose time has come, by expiry and then by entry."""
        due: list[tuple[str, str]] = []
        while self._dated and self._dated[0][0] <= now_ns:
            _, _, symbol, id = self._dated.pop(0)
            due.append((symbol, id))
        self.next_expiry_ns = self._dated[0][0] if self._dated else _FAR_OFF_NS
        return due
