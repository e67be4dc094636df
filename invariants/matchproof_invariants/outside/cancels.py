"""A cancel of one order, of all a user's, or of those whose time has come."""

from collections.abc import Sequence

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import Known, Where
from matchproof_messages import Cancelled, CancelReason, Event, MassCancel


def _may_be_away(order: Known) -> bool:
    return order.where is Where.ROUTED or (order.where is Where.UNSURE and order.routes)


def cancel(seen: Observation, order: Known, own: list[Event]) -> None:
    """`own` are the events that name the order."""
    if any(isinstance(event, Cancelled) for event in own):
        return
    if _may_be_away(order):
        order.cancel_pending = True
    elif not order.is_unseen:
        seen.expect(g.SHARES_CONSERVED, seen.rules is None, "{} was not cancelled.", order)
        seen.book.end(order, "was cancelled")


def is_named(order: Known, command: MassCancel) -> bool:
    return order.how.user == command.user and command.side in (None, order.terms.side)


def mass_cancel(seen: Observation, command: MassCancel) -> None:
    """An engine that does not tell of a cancel is caught when the order next trades or shows."""
    book, told = seen.book, _cancelled(seen.events, CancelReason.USER)
    for id in told:
        if (order := book.orders.get(id)) is not None and not order.is_unseen:
            wording = "A mass cancel took {}, which it does not name."
            seen.expect(g.MASS_CANCEL, is_named(order, command), wording, order)
    for order in [*book.by_user[command.user]]:
        if not is_named(order, command) or order.id in told:
            continue
        if _may_be_away(order):
            order.cancel_pending = True
        else:
            wording = "A mass cancel names {}, and did not take it."
            seen.expect(g.MASS_CANCEL, seen.rules is None, wording, order)
            book.end(order, g.MASS_CANCEL.name)


def expire(seen: Observation, due: Sequence[Known]) -> None:
    """The events are the cancels that open the reply. Routed shares expire when they return."""
    told = _cancelled(seen.events, CancelReason.EXPIRED)
    for order in due:
        if not _may_be_away(order):
            wording = "{} has expired, and was not cancelled."
            seen.expect(g.EXPIRED, seen.rules is None or order.id in told, wording, order)
            if order.id not in told:
                seen.book.end(order, g.EXPIRED.name)


def _cancelled(events: Sequence[Event], reason: CancelReason) -> dict[str, None]:
    return {e.id: None for e in events if isinstance(e, Cancelled) and e.reason is reason}
