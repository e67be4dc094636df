"""What a row that differed leaves behind: orders in dispute, and orders in doubt."""

from collections.abc import Iterable, Sequence

from matchproof_conformance.core.mismatch import ids_in
from matchproof_messages import (
    Accepted,
    Cancel,
    Cancelled,
    Command,
    Event,
    Order,
    Posted,
    Reduced,
    Replace,
    Replaced,
    RoutedFill,
    RouteReport,
    Trade,
)


def named_in(events: Iterable[Event | None], command: Command | None = None) -> set[str]:
    ids = {id for event in events for id in ids_in(event)}
    if isinstance(command, Order | Cancel | Replace | RouteReport):
        ids.add(command.id)
    return ids


class Doubts:
    """One symbol's. An order in doubt is one that the rules cannot place, so it is not judged."""

    def __init__(self) -> None:
        self.disputed: dict[str, int] = {}  # the row of the departure that involved each
        self._doubted: dict[str, tuple[str, int]] = {}  # why, and the shares that the log leaves it

    def doubt(self, id: str, why: str, shares: int) -> None:
        if shares > 0:
            self._doubted[id] = why, shares

    def why(self, ids: Iterable[str]) -> str | None:
        return max((self._doubted[id][0] for id in ids if id in self._doubted), default=None)

    def first_dispute(self, ids: Iterable[str]) -> int | None:
        return min((self.disputed[id] for id in ids if id in self.disputed), default=None)

    def follow(self, logged: Sequence[Event]) -> None:
        """A doubt ends with its order, and a dispute once its id is used again."""
        for event in logged:
            if type(event) is Accepted:
                self.disputed.pop(event.id, None)
                self._doubted.pop(event.id, None)
            elif self._doubted:
                for id in self._doubted.keys() & ids_in(event):
                    why, shares = self._doubted.pop(id)
                    self.doubt(id, why, _left_after(event, shares))


def _left_after(event: Event, shares: int) -> int:
    """Of an order that the event names."""
    if isinstance(event, Trade | RoutedFill):
        return shares - event.qty
    if isinstance(event, Posted | Reduced | Replaced):
        return event.qty
    return 0 if isinstance(event, Cancelled) else shares


def shares_left(order: Order, events: Iterable[Event]) -> int:
    """Of a new order, after the events of its own row."""
    shares = order.qty
    for event in events:
        shares = _left_after(event, shares) if order.id in ids_in(event) else shares
    return shares
