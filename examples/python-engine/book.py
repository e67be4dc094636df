"""A small price-time book. matchproof gives it commands, and it answers each with events."""

from dataclasses import dataclass

from matchproof import (
    Accepted,
    Book,
    Cancel,
    Cancelled,
    CancelReason,
    Command,
    Event,
    Order,
    Posted,
    Rejected,
    RejectReason,
    Resting,
    Side,
    Start,
    Tif,
    Trade,
)


@dataclass
class Entry:
    id: str
    side: Side
    open: int
    price: int  # in millionths of a dollar


class OrderBook:
    def __init__(self) -> None:
        self.entries: list[Entry] = []  # oldest first

    def apply(self, command: Command) -> list[Event]:
        match command:
            case Start():
                self.entries = []
                return []
            case Order():
                return self.enter(command)
            case Cancel():
                entry = next((each for each in self.entries if each.id == command.id), None)
                if entry is None:
                    return [Rejected(command.id, RejectReason.UNKNOWN_ORDER)]
                self.entries.remove(entry)
                return [Cancelled(entry.id, entry.open, CancelReason.USER)]
            case Book():
                listed = [*self.queue(Side.BUY), *self.queue(Side.SELL)]
                return [Resting(e.id, e.side, e.open, e.price, e.price) for e in listed]
        raise NotImplementedError(f"this book has no {command.TYPE} command")

    def queue(self, side: Side) -> list[Entry]:
        """The best price first, and at one price the oldest."""
        own = [each for each in self.entries if each.side is side]
        return sorted(own, key=lambda each: -each.price if side is Side.BUY else each.price)

    def enter(self, order: Order) -> list[Event]:
        is_buy, limit, left = order.side is Side.BUY, order.price, order.qty
        reached = [
            each
            for each in self.queue(Side.SELL if is_buy else Side.BUY)
            if limit is None or (each.price <= limit if is_buy else each.price >= limit)
        ]
        if order.tif is Tif.FOK and sum(each.open for each in reached) < left:
            reached = []
        events: list[Event] = [Accepted(order.id)]
        for entry in reached:
            if qty := min(left, entry.open):
                left, entry.open = left - qty, entry.open - qty
                buy, sell = (order.id, entry.id) if is_buy else (entry.id, order.id)
                events.append(Trade(buy, sell, qty, entry.price, remover=order.id))
        self.entries = [each for each in self.entries if each.open]
        if order.tif is Tif.DAY and limit is not None and left:
            self.entries.append(Entry(order.id, order.side, left, limit))
            events.append(Posted(order.id, left, limit, limit))
        elif left:
            events.append(Cancelled(order.id, left, CancelReason.UNFILLED))
        return events
