"""A log that is held to its trades alone: its other events are taken from the rules."""

from itertools import takewhile

from matchproof_conformance.audit.logs.doubts import shares_left
from matchproof_conformance.audit.logs.spelling import as_required
from matchproof_conformance.core.mismatch import trades_in
from matchproof_conformance.formats.compare import Compare
from matchproof_messages import (
    Accepted,
    Auction,
    Cancelled,
    CancelReason,
    Command,
    Event,
    Order,
    Parked,
    Posted,
    Rejected,
    Routed,
    Tif,
    Trade,
    changed,
)


def filled_in(command: Command, logged: list[Event], required: list[Event]) -> list[Event]:
    """The logged trades, among the other events that are required."""
    trades, due = trades_in(logged), trades_in(required)
    if Compare.TRADES.visible(as_required(trades, due)) == Compare.TRADES.visible(due):
        return required
    others = [event for event in required if not isinstance(event, Trade | Rejected)]
    expiries = [*takewhile(_is_expiry, others)]
    del others[: len(expiries)]
    if not isinstance(command, Order):
        answer = 0 if isinstance(command, Auction) else 1
        return [*expiries, *others[:answer], *trades, *others[answer:]]
    if Parked(command.id) in others:
        return [*expiries, *others, *trades]
    ends = [e for e in others if isinstance(e, Posted | Cancelled | Routed) and e.id == command.id]
    rest = [event for event in others if event not in ends and not isinstance(event, Accepted)]
    return [*expiries, Accepted(command.id), *trades, *_remainder(command, trades, ends), *rest]


def _is_expiry(event: Event) -> bool:
    return isinstance(event, Cancelled) and event.reason is CancelReason.EXPIRED


def _remainder(
    order: Order, trades: list[Event], ends: list[Posted | Cancelled | Routed]
) -> list[Event]:
    """What the log's trades leave of the order ends as the rules would end it, or else rests."""
    if (left := shares_left(order, trades)) <= 0:
        return []
    if ends:
        return [changed(ends[0], qty=left)]
    if order.tif not in (Tif.DAY, Tif.GTD) or order.price is None:
        return []
    return [Posted(order.id, left, order.price, None if order.hidden else order.price)]
