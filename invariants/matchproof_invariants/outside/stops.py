"""One symbol's last sale, and the stop orders that wait for it."""

from matchproof_invariants.outside.levels import Levels
from matchproof_invariants.outside.orders import Known


def nearness(order: Known) -> int:
    """The greatest is that of the stop which a moving price reaches first."""
    return -order.sign * (order.terms.stop or 0)


class Stops:
    def __init__(self, is_sale_known: bool) -> None:
        self.last_sale: int | None = None
        self.is_sale_known = is_sale_known  # or else there may have been one out of our sight
        self.awaiting: dict[Known, None] = {}  # due on arrival: a venue may want a later sale
        self.parked = {1: Levels(), -1: Levels()}  # by nearness
        self.unreached = {1: Levels(), -1: Levels()}  # those of them that no sale has reached
        self.released: dict[Known, None] = {}  # in turn, under a rulebook

    def is_due(self, order: Known) -> bool:
        return self.last_sale is not None and order.sign * self.last_sale + nearness(order) >= 0

    def park(self, order: Known) -> None:
        self.parked[order.sign].put(order, nearness(order))
        if not order.may_be_due:
            self.unreached[order.sign].put(order, nearness(order))

    def drop(self, order: Known) -> None:
        if order.terms.stop is not None:
            self.awaiting.pop(order, None)
            self.released.pop(order, None)
            self.parked[order.sign].drop(order)
            self.unreached[order.sign].drop(order)

    def sale(self, price: int) -> None:
        self.last_sale, self.is_sale_known = price, True
        for order in self.awaiting:
            self.park(order)
        self.awaiting.clear()

    def forget_sale(self) -> None:
        self.last_sale, self.is_sale_known = None, False

    def take_due(self, sides: dict[int, Levels]) -> list[Known]:
        """From `parked` or `unreached`: buys and then sells, the nearest first."""
        if (price := self.last_sale) is None:
            return []
        return [order for sign in (1, -1) for order in sides[sign].take_above(-sign * price - 1)]
