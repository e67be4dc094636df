"""What a command asks for, before its events are read, and what it must leave when they end."""

from collections.abc import Mapping, Sequence

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.cancels import cancel, mass_cancel
from matchproof_invariants.outside.displays import check_displays
from matchproof_invariants.outside.events import come_to_rest, done_entering, enter
from matchproof_invariants.outside.observation import Observation, ids_in
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.parking import arrive, check_none_is_due, sale
from matchproof_invariants.outside.priority import check_rejection, doubt_presumed, presume_resting
from matchproof_invariants.outside.replaces import replace
from matchproof_invariants.outside.uncrossing import check_uncrossed, uncross
from matchproof_messages import (
    Accepted,
    Auction,
    Cancel,
    Cancelled,
    Event,
    MassCancel,
    Order,
    Posted,
    Quote,
    Rejected,
    RejectReason,
    Replace,
    Routed,
    RoutedFill,
    RouteReport,
    Security,
)
from matchproof_messages.state import Owner


def begin(seen: Observation, owners: Mapping[str | None, Owner]) -> Sequence[Event]:
    """Take in the command and its first answer. Gives the events that are left."""
    book, command, events = seen.book, seen.command, seen.events
    if isinstance(command, Quote):
        for sign, price in ((1, command.bid), (-1, command.ask)):
            side = book.sides[sign]
            side.quoted = side.away = -FAR if price is None else sign * price
        doubt_presumed(book)
    elif isinstance(command, Security):
        book.relist(command)
        doubt_presumed(book)
        if command.last_sale is not None:
            sale(seen, command.last_sale)
    elif isinstance(command, MassCancel):
        mass_cancel(seen, command)
    elif isinstance(command, Auction):
        events = uncross(seen)
    elif isinstance(command, (Order, Cancel, Replace, RouteReport)):
        own = [event for event in events if command.id in ids_in(event)]
        if len(own) == 1 and isinstance(own[0], Rejected):
            _rejected(seen, command.id, own[0].reason)
            return [event for event in events if event is not own[0]]
        if seen.rules is not None and _involves_pegs(seen, command):
            seen.note_peg_quotes()
        if isinstance(command, Order):
            events = _new_order(seen, command, owners.get(command.user, Owner()))
        elif (order := _named(seen, command.id, bool(own))) is None:
            pass
        elif isinstance(command, Replace):
            events = replace(seen, order, command, own)
        elif isinstance(command, Cancel):
            cancel(seen, order, own)
        else:
            _report(seen, order, command, own)
    if seen.incoming is None:
        seen.peg_quotes = []
    if seen.rules is None:
        _allow_for_sweeps(seen)
    return events


def _involves_pegs(seen: Observation, command: Order | Cancel | Replace | RouteReport) -> bool:
    if isinstance(command, Order) and command.peg is not None:
        return True
    return seen.book.has_pegs() or isinstance(command, RouteReport)


def _rejected(seen: Observation, id: str, reason: RejectReason) -> None:
    command, order = seen.command, seen.book.orders.get(id)
    if isinstance(command, Order):
        check_rejection(seen, command, reason)
    elif order is not None and order.where is Where.RESTING and id not in seen.book.doubled:
        lost = reason is RejectReason.UNKNOWN_ORDER and not isinstance(command, RouteReport)
        refused = seen.rules is not None and isinstance(command, Cancel)
        wording = "{} rests with {} shares, but its {:s} was rejected as {:s}."
        facts = order, order.open, command.TYPE, reason
        seen.expect(g.SHARES_CONSERVED, not (lost or refused), wording, *facts)


def _named(seen: Observation, id: str, answered: bool) -> Known | None:
    book, order = seen.book, seen.book.orders.get(id)
    unfollowed = id in book.doubled or (book.has_unseen if order is None else order.is_unseen)
    if unfollowed and not isinstance(seen.command, Cancel):
        book.may_hide_anything()
        seen.iso = True
    if order is None and seen.rules is not None and not answered:
        seen.expect(g.SHARES_CONSERVED, False, "{} is not live, but nothing was rejected.", id)
    return order


def _new_order(seen: Observation, terms: Order, owner: Owner) -> Sequence[Event]:
    book, events, order = seen.book, seen.events, Known(terms, owner)
    accepted = bool(events) and events[0] == Accepted(terms.id)
    earlier = book.orders.get(terms.id)
    if seen.rules is not None:
        seen.expect(g.SHARES_CONSERVED, accepted, "{} was neither accepted nor rejected.", order)
        seen.expect(g.SHARES_CONSERVED, earlier is None, "{} took the id of a live order.", order)
    if earlier is not None:
        book.end(earlier, "lost its id to another order")
    if seen.rules is None and (earlier is not None or terms.id in book.doubled):
        book.doubled.add(terms.id)
        for each in (order, earlier or order):
            side = book.sides[each.sign]
            side.unseen = max(side.unseen, each.limit)
        seen.iso = terms.iso
        return events
    book.admit(order)
    if order.waits:
        arrive(seen, order)
    else:
        enter(seen, order, terms.iso)
    return events[1:] if accepted else events


def _report(seen: Observation, order: Known, report: RouteReport, own: list[Event]) -> None:
    fills = [event for event in own if isinstance(event, RoutedFill)]
    if seen.rules is not None:
        due = [RoutedFill(order.id, report.qty, report.price or 0)] if report.qty else []
        wording = "The events do not book the report of {} shares of {} filled elsewhere."
        holds = order.where is Where.ROUTED and fills == due
        seen.expect(g.SHARES_CONSERVED, holds, wording, report.qty, order)
    if order.where is Where.ROUTED:
        order.counted = order.counted and (bool(fills) or report.qty == 0)
        enter(seen, order, iso=False)


def _allow_for_sweeps(seen: Observation) -> None:
    """A venue may take an away quote as gone once an ISO or a route has been sent against it."""
    book, command, order = seen.book, seen.command, seen.incoming
    signs = [
        -book.orders[event.id].sign if event.id in book.orders else 0
        for event in seen.events
        if isinstance(event, (Routed, RoutedFill))
    ]
    if order is None and isinstance(command, Order):
        order = Known(command, Owner())
    if order is None and seen.iso:
        signs.append(0)
    silent = not any(isinstance(event, (Accepted, Posted)) for event in seen.events)
    sweeps = order is not None and (seen.iso or (order.routes and silent))
    if order is not None and sweeps and order.limit >= book.away_contra(order):
        signs.append(-order.sign)
    for sign, side in book.sides.items():
        if sign in signs or 0 in signs:
            side.away = -FAR


def finish(seen: Observation, told: set[type[Event]]) -> None:
    """`told` holds the kinds of event that this engine is known to send."""
    book, order = seen.book, seen.incoming
    if order is not None:
        done_entering(seen)
        leaves = order.is_immediate() and not (order.routes or order.waits)
        due = Cancelled if order.is_immediate() or order.is_market() else Posted
        owed = seen.rules is not None or (due in told and Accepted(order.id) in seen.events)
        wording = "{} has {} shares that did not trade, rest, route or get cancelled."
        seen.expect(g.SHARES_CONSERVED, not owed, wording, order, order.open)
        if leaves:
            seen.expect(g.IOC_NEVER_RESTS, True, "")
            book.end(order, g.IOC_NEVER_RESTS.name)
        else:
            book.lose_sight_of(order)
            presume_resting(seen, order)
    if book.is_suspended:
        seen.counts[g.NO_TRADE_IN_HALT.name] += 1
    come_to_rest(seen)
    check_none_is_due(seen)
    if isinstance(seen.command, Auction):
        check_uncrossed(seen)
    check_displays(seen)
