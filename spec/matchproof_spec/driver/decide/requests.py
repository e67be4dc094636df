"""What a user asks for: a new order, a cancel or a replace. And another venue's report."""

from matchproof_messages import CancelReason, Order, RejectReason
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change, Kind, Move, no_change
from matchproof_spec.rulebook.form import Names, Rulebook, first
from matchproof_spec.terms.decisions import Replacement
from matchproof_spec.terms.facts import Amendment, Application, Report, Withdrawal
from matchproof_spec.terms.questions import asks_to_route


def resized(rules: Rulebook, order: Entry, shares: int) -> Entry:
    if order.shown is None:
        return order._replace(open=shares)
    return order._replace(
        open=shares, shown=rules.shown_after_resize(order.shown, order.open, shares)
    )


def lessened(rules: Rulebook, order: Entry, traded: int = 0, cancelled: int = 0) -> Change:
    shown = None if order.shown is None else rules.shown_after_fill(order.shown, traded)
    after = order._replace(open=order.open - traded, filled=order.filled + traded, shown=shown)
    return Change(order, resized(rules, after, after.open - cancelled), traded, cancelled)


def cancel(case: Case, order: Entry, reason: CancelReason, clauses: Names) -> Move:
    after = order._replace(open=0, shown=None if order.shown is None else 0)
    return Move(Kind.CANCEL, case, clauses, Change(order, after, 0, order.open), reason=reason)


def off_the_book(order: Entry) -> Entry:
    return order._replace(
        entering=True,
        ranked=None,
        displayed=None,
        reach=None,
        shown=None,
        iso=False,
        adjusts_to=None,
    )


def is_hidden(rules: Rulebook, order: Order) -> bool:
    hidden, _ = first(rules.hiding, order)
    return hidden is True


def admit(rules: Rulebook, case: Application) -> Move:
    """An order that has passed its checks."""
    terms = case.order
    order = Entry(
        terms,
        terms.side,
        terms.price,
        terms.qty,
        hidden=case.hidden,
        owner=case.owner,
        iso=terms.iso,
        may_route=asks_to_route(terms),
        number=case.number,
        entering=True,
    )
    _, clauses = first(rules.hiding, terms)
    return Move(Kind.ADMIT, case, clauses, Change(order, order))


def withdraw(rules: Rulebook, case: Withdrawal) -> Move:
    change = lessened(rules, case.order, cancelled=rules.cancelling(case.order))
    return Move(Kind.CANCEL, case, (rules.cancelling.__name__,), change, reason=CancelReason.USER)


def refusal_of(rules: Rulebook, case: Amendment) -> tuple[RejectReason | None, Names]:
    """Why a replace is rejected, if it is."""
    if case.qty is not None:
        order = case.order
        reason, clauses = first(rules.total_checks, order, rules.new_total(order, case.qty))
        if reason is not None:
            return reason, clauses
    return first(rules.replace_checks, case)


def amend(rules: Rulebook, case: Amendment) -> Move:
    """A replace that has passed its checks."""
    order = case.order
    total = order.filled + order.open if case.qty is None else rules.new_total(order, case.qty)
    limit = order.limit if case.limit is None else case.limit
    replacement, clauses = first(rules.replacing, order, total, limit)
    assert replacement is not None
    clauses = clauses if case.qty is None else (rules.new_total.__name__, *clauses)
    if replacement is Replacement.CANCELS:
        return cancel(case, order, CancelReason.USER, clauses)
    after = resized(rules, order, total - order.filled)._replace(limit=limit)
    if replacement is Replacement.KEEPS_PRIORITY:
        return Move(Kind.RESIZE, case, clauses, Change(order, after))
    is_iso, sweeps = first(rules.sweeping_again, order)
    after = off_the_book(after)._replace(iso=is_iso is True)
    return Move(Kind.LIFT, case, (*clauses, *sweeps), Change(order, after))


def take_back(rules: Rulebook, case: Report) -> Move:
    """A route report that has passed its checks."""
    back, clauses = first(rules.returning, case)
    if back is None:  # this venue does not route
        return no_change(case, case.order)
    change = lessened(rules, case.order, back.filled, back.cancelled)
    after = off_the_book(change.after)._replace(may_route=back.may_route)
    change = change._replace(after=after)
    return Move(Kind.RETURN, case, clauses, change, price=case.price, reason=back.reason)
