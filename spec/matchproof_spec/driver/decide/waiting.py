"""Orders that wait off the book, and orders whose time has come."""

from matchproof_messages import CancelReason
from matchproof_spec.driver.decide.requests import cancel
from matchproof_spec.driver.moves import Change, Kind, Move, no_change
from matchproof_spec.rulebook.form import Names, Rulebook, first
from matchproof_spec.terms.decisions import Parking
from matchproof_spec.terms.facts import Arrival, Dated, Released, Waiting


def arrive(rules: Rulebook, case: Arrival) -> Move:
    """An order is parked, or triggered at once. If no clause speaks, it goes to meet the book."""
    order, now = case.order, case.sequence
    parking, clauses = first(rules.parking, case)
    if parking is None:
        return no_change(case, order)
    if parking is Parking.TRIGGERED:
        return Move(Kind.TRIGGER, case, clauses, Change(order, order))
    after = order._replace(
        parked=True,
        entering=False,
        awaits_sale=order.awaits_sale or parking is Parking.AWAITS_A_SALE,
        arrival=now,
        time=now,
    )
    return Move(Kind.PARK, case, clauses, Change(order, after))


def fall_due(rules: Rulebook, case: Waiting) -> Move:
    """A stop that is due leaves the parked orders, to wait for its turn."""
    order = case.order
    is_due, clauses = first(rules.falling_due, order, case.market)
    if is_due is not True:
        return no_change(case, order, clauses)
    return Move(Kind.RELEASE, case, clauses, Change(order, order._replace(entering=True)))


def trigger(rules: Rulebook, case: Released) -> Move:
    clauses: Names = ()
    for clause in (*rules.falling_due, *rules.reading_last_sale, *rules.released_first):
        clauses = (*clauses, clause.__name__)
    change = Change(case.order, case.order._replace(parked=False))
    return Move(Kind.TRIGGER, case, clauses, change)


def expire(rules: Rulebook, case: Dated) -> Move:
    has_expired, clauses = first(rules.timing_out, case.order, case.now_ns)
    if has_expired is not True:
        return no_change(case, case.order, clauses)
    return cancel(case, case.order, CancelReason.EXPIRED, clauses)
