"""A replace: the size and limit that it leaves, and whether the order keeps its place."""

from collections.abc import Sequence

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.events import enter
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.reserve import resize
from matchproof_messages import (
    Accepted,
    Cancelled,
    Event,
    Posted,
    Replace,
    ReplaceBelowFilled,
    Replaced,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    Routed,
    Tif,
    UnchangedReplace,
)
from matchproof_messages.parameters import Parameters


def replace(seen: Observation, order: Known, asked: Replace, own: list[Event]) -> Sequence[Event]:
    """`own` are the events that name the order. Gives all the events that are left to read."""
    answer, (least, most) = own[0] if own else None, _open_after(seen.rules, order, asked)
    if seen.rules is not None and _is_refused(seen.rules, order, most):
        wording = "The replace of {} to {} shares was taken, against the house rule."
        seen.expect(g.SHARES_CONSERVED, False, wording, order, asked.qty)
    if isinstance(answer, Replaced):
        wording = "{} has {} shares open after a replace to {}, with {} filled."
        facts = order, answer.qty, order.open if asked.qty is None else asked.qty, order.filled
        seen.expect(g.SHARES_CONSERVED, least <= answer.qty <= most, wording, *facts)
        _replaced(seen, order, asked, answer, own)
        return [event for event in seen.events if event is not answer]
    if seen.rules is not None:
        wording = "{} was neither replaced nor cancelled as its replace asked."
        seen.expect(g.SHARES_CONSERVED, isinstance(answer, Cancelled) and most <= 0, wording, order)
        return seen.events
    if isinstance(answer, Cancelled) and len(own) == 1:
        return seen.events
    _perhaps_replaced(seen, order, asked)
    # Some engines tell of a replace as a cancel and a new order.
    told: list[Event] = [answer] if isinstance(answer, Cancelled) else []
    told += [event for event in own if isinstance(event, (Accepted, Replaced))]
    return [event for event in seen.events if not any(event is each for each in told)]


def _is_refused(rules: Parameters, order: Known, left: int) -> bool:
    if left <= 0:
        return rules.replace_below_filled is ReplaceBelowFilled.REJECT
    return left > order.open and rules.replace_increase is ReplaceIncrease.REJECT


def _stays_parked(seen: Observation, order: Known, asked: Replace) -> bool:
    """A market order that only a call phase has parked enters the book once it has a price."""
    has_parking_terms = order.terms.stop is not None or order.terms.tif is Tif.AUCTION
    if order.waits and asked.price is not None and not has_parking_terms:
        seen.book.unpark(order)
    return order.waits


def _open_after(rules: Parameters | None, order: Known, asked: Replace) -> tuple[int, int]:
    """The least and the most, since the size may or may not count the shares filled."""
    if asked.qty is None:
        return order.open if order.counted else 0, order.open
    if rules is None:
        return asked.qty - order.filled - order.decremented if order.counted else 0, asked.qty
    left = asked.qty if rules.replace_qty is ReplaceQty.OPEN else asked.qty - order.filled
    return left, left


def _replaced(
    seen: Observation, order: Known, asked: Replace, told: Replaced, own: list[Event]
) -> None:
    if asked.price is None or len(own) == 1:  # so its limit is as it was
        order.learn_limit(told.price)
    order.has_untold_limit = False
    rules, limit = seen.rules, order.limit if asked.price is None else order.sign * asked.price
    # A Super Aggressive order may route from the book, as when the replace leaves it an odd lot.
    entries = Posted if order.how.super_aggressive is not None else Posted | Routed
    comes_again = any(isinstance(event, entries) for event in own)
    stays_parked = _stays_parked(seen, order, asked)
    if rules is None:
        keeps_place = limit == order.limit and not comes_again and order.where is Where.RESTING
    else:
        wording = "{} was replaced while its shares were at another venue."
        seen.expect(
            g.SHARES_CONSERVED, order.where in (Where.RESTING, Where.PARKED), wording, order
        )
        wording = "{} was replaced at {:$}, which is not the limit that it asked for."
        as_asked = order.signed(told.price) == (None if limit == FAR else limit)
        seen.expect(g.WITHIN_LIMITS, as_asked, wording, order, told.price)
        keeps_place = limit == order.limit and _keeps_place(rules, order, told.qty)
        wrong = comes_again if keeps_place else len(own) == 1 and told.qty > 0
        wrong &= not stays_parked
        wording = "{} {:s} its place in the queue on a replace, against the rule."
        seen.expect(g.PRIORITY_ORDER, not wrong, wording, order, "lost" if keeps_place else "kept")
        keeps_place = keeps_place != wrong
    order.limit = limit
    resize(seen, order, told.qty)
    if not keeps_place and order.open > 0:
        _enter_afresh(seen, order)


def _enter_afresh(seen: Observation, order: Known) -> None:
    if not order.waits:
        enter(seen, order, order.how.iso)
        return
    order.earliest = order.latest = seen.book.now()
    if order.where is Where.UNSURE:  # at its new limit
        seen.book.lose_sight_of(order)


def _keeps_place(rules: Parameters, order: Known, shares: int) -> bool:
    if rules.replace_priority is ReplacePriority.ALWAYS_LOST:
        return False
    if shares == order.open:
        return rules.unchanged_replace is UnchangedReplace.KEEPS_PRIORITY
    may_grow = rules.replace_priority is ReplacePriority.KEPT_AT_SAME_PRICE and not order.how.short
    return shares < order.open or may_grow


def _perhaps_replaced(seen: Observation, order: Known, asked: Replace) -> None:
    """The engine may have refused in silence, so the order is held to the looser of its terms.

    But no venue refuses to take risk off: a smaller size, or a retreat to a price that it accepts.
    """
    book, qty = seen.book, order.open if asked.qty is None else asked.qty
    limit = order.limit if asked.price is None else order.sign * asked.price
    retreats = limit == order.limit or (limit < order.limit and asked.price in book.prices_taken)
    # A size at or under the shares filled is refused by some venues, and a cancel at others.
    shrinks = asked.qty is None or order.filled < qty <= min(order.open, order.terms.qty)
    special = order.routes or order.how.post_only or order.how.discretion or book.halted
    if retreats and shrinks and order.is_plain() and not special:
        order.limit, order.open = limit, qty
    else:
        order.limit, order.open = max(limit, order.limit), max(qty, order.open)
    order.counted, order.passed_over = False, ""
    _stays_parked(seen, order, asked)
    _enter_afresh(seen, order)
