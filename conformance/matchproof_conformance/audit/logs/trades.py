"""A log that is held to its trades alone: its other events are taken from the rules."""

from matchproof_conformance.audit.logs.doubts import shares_left
from matchproof_conformance.formats.compare import Compare
from matchproof_messages import (
    Accepted,
    Cancelled,
    Command,
    Event,
    Order,
    Posted,
    Rejected,
    Routed,
    Tif,
    Trade,
    changed,
)


def filled_in(command: Command, logged: list[Event], required: list[Event]) -> list[Event]:
    """The logged trades, among the other events that are required."""
    trades = Compare.TRADES.visible(logged)
    if trades == Compare.TRADES.visible(required):
        return required
    others = [event for event in required if not isinstance(event, Trade | Rejected)]
    if not isinstance(command, Order):
        return [*others[:1], *trades, *others[1:]]
    ends = [e for e in others if isinstance(e, Posted | Cancelled | Routed) and e.id == command.id]
    rest = [event for event in others[1:] if event not in ends]
    return [Accepted(command.id), *trades, *_remainder(command, trades, ends), *rest]


def _remainder(
    order: Order, trades: list[Event], ends: list[Posted | Cancelled | Routed]
) -> list[Event]:
    """What the log's trades leave of the order ends as the rules would end it, or else rests."""
    if (left := shares_left(order, trades)) <= 0:
        return []
    if ends:
        return [changed(ends[0], qty=left)]
    if order.tif is not Tif.DAY or order.price is None:
        return []
    return [Posted(order.id, left, order.price, None if order.hidden else order.price)]
