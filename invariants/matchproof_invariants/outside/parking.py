"""Orders that wait off the book: when each may leave, and when a stop must."""

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.observation import Observation, ids_in
from matchproof_invariants.outside.orders import Known, Where
from matchproof_invariants.outside.stops import nearness
from matchproof_messages import Event, Parked, StopOnEntry, StopRelease, StopTrigger, Trade


def arrive(seen: Observation, order: Known) -> None:
    """A new order whose terms park it. The engine may not say so, and may have refused it."""
    book, rules, stops = seen.book, seen.rules, seen.book.stops
    order.earliest = order.latest = book.now()
    if order.terms.stop is None:
        book.for_auction[order] = None
    elif not stops.is_due(order) and stops.is_sale_known:
        stops.park(order)
    elif rules is None or rules.stop_on_entry is StopOnEntry.PARK or not stops.is_sale_known:
        order.may_be_due = rules is None or not stops.is_sale_known
        stops.awaiting[order] = None
    else:
        wording = "The stop {} was due on arrival, and was not rejected."
        seen.expect(g.STOP_WAITS, rules.stop_on_entry is StopOnEntry.RELEASE, wording, order)
        stops.park(order)
        read_last_sale(seen)
    book.lose_sight_of(order)
    if rules is not None and order not in stops.released:
        wording = "{} was accepted, and not parked."
        is_told = Parked(order.id) in seen.events or order.may_be_due
        seen.expect(g.STOP_WAITS, is_told, wording, order)


def park(seen: Observation, order: Known) -> None:
    book = seen.book
    seen.counts[g.TOLD_PARKED] += 1
    is_market = order is seen.incoming and order.is_market() and order.terms.stop is None
    is_due = book.call_phase and is_market
    if seen.rules is not None:
        wording = "{} was parked, for which it gave no cause."
        seen.expect(g.DAY_ORDER_RESTS, order.waits or is_due, wording, order)
    if is_due:
        order.waits, book.for_auction[order] = True, None
    if order.waits:
        book.lift(order, Where.PARKED)


def sale(seen: Observation, price: int) -> None:
    seen.book.stops.sale(price)
    if seen.rules is None or seen.rules.stop_trigger is StopTrigger.ANY_TRADE:
        read_last_sale(seen)


def read_last_sale(seen: Observation) -> None:
    book, rules, stops = seen.book, seen.rules, seen.book.stops
    if rules is None:
        for order in stops.take_due(stops.unreached):
            order.may_be_due = True
            if order.where is Where.UNSURE:
                _may_have_entered(seen, order)
    elif not book.is_suspended:
        by_price = rules.stop_release is StopRelease.BY_PRICE
        for order in sorted(
            stops.take_due(stops.parked),
            key=lambda each: (
                (-each.sign, -nearness(each), each.latest) if by_price else (each.latest,)
            ),
        ):
            stops.released[order] = None


def end_turn(seen: Observation) -> None:
    """An order has finished, and the book has settled."""
    book, rules = seen.book, seen.rules
    is_batched = rules is not None and rules.stop_trigger is StopTrigger.AFTER_BATCH
    if not (is_batched and (book.stops.released or book.requeued)):
        read_last_sale(seen)


def _may_have_entered(seen: Observation, order: Known) -> None:
    seen.book.lose_sight_of(order)
    seen.best_possible[order.sign] = max(
        seen.best_possible[order.sign], seen.book.sides[order.sign].best_possible()
    )


def leave(seen: Observation, order: Known, doing: str, event: Event) -> None:
    """The event shows that the order no longer waits."""
    stops = seen.book.stops
    if order.terms.stop is None:
        wording = "{} {:s}, though it is parked for an auction."
        seen.expect(g.STOP_WAITS, False, wording, order, doing)
    else:
        is_due = order.may_be_due or order in stops.released or not stops.is_sale_known
        if not is_due and seen.rules is None and not isinstance(event, Trade):
            is_due = _is_due_by_a_later_trade(seen, order)
        wording = "The stop {} {:s} before it was due: its stop is {:$}, and the last sale {:$}."
        seen.expect(g.STOP_WAITS, is_due, wording, order, doing, order.terms.stop, stops.last_sale)
    if seen.rules is not None and order in stops.released:
        wording = "The stop {} was released ahead of {}."
        first = next(iter(stops.released))
        seen.expect(g.STOP_RELEASED, first is order, wording, order, first)
    seen.book.unpark(order)
    _may_have_entered(seen, order)


def _is_due_by_a_later_trade(seen: Observation, order: Known) -> bool:
    """An engine that we do not know may tell of its trades last."""
    others = [e for e in seen.events if isinstance(e, Trade) and order.id not in ids_in(e)]
    return any(order.sign * trade.price + nearness(order) >= 0 for trade in others)


def check_none_is_due(seen: Observation) -> None:
    """When a command has ended. Only an engine that says what it parks can be held to this."""
    book, stops = seen.book, seen.book.stops
    if book.is_suspended:
        return
    late = [*stops.released, *stops.take_due(stops.parked)]
    stops.released.clear()
    for order in late:
        order.may_be_due = True
        if order.where is Where.PARKED or seen.rules is not None:
            wording = "The stop {} was not released: its stop is {:$}, and the last sale {:$}."
            seen.expect(g.STOP_RELEASED, False, wording, order, order.terms.stop, stops.last_sale)
