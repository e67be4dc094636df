"""An order's open shares, and the bounds on how many of them a reserve order shows."""

from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import Known, Where
from matchproof_messages import ReserveReload


def show_on_posting(seen: Observation, order: Known) -> None:
    order.shows_most = min(order.how.show or 0, order.open)
    order.shows_least = 0 if seen.rules is None else order.shows_most


def resize(seen: Observation, order: Known, shares: int, traded: int = 0) -> None:
    """A fill takes the shown shares first, and any other cut takes the reserve first."""
    order.open = shares
    if shares <= 0:
        seen.book.end(order, "was filled" if traded else "was cancelled")
    elif order.how.show is not None and order.where is Where.RESTING:
        order.shows_least = min(max(order.shows_least - traded, 0), shares)
        order.shows_most = min(max(order.shows_most - traded, 0), shares)
        seen.book.reserves[order] = None


def _reloads_at_zero(seen: Observation) -> bool:
    return seen.rules is not None and seen.rules.reserve_reload is ReserveReload.AT_ZERO


def reload_at_once(seen: Observation, order: Known) -> None:
    """Straight after a trade, under that house rule. A short sale may have to wait."""
    book, show = seen.book, order.how.show
    if _reloads_at_zero(seen) and show and order.where is Where.RESTING and not order.shows_least:
        is_sure = not (order.shows_most or (order.how.short and book.short_sale_test))
        order.shows_most, order.latest = min(show, order.open), book.now()
        if is_sure:
            order.shows_least, order.earliest = order.shows_most, order.latest
            if not order.pegged or order in book.placed_pegs:
                book.rest(order, order.ranked, order.displayed)


def _enough(seen: Observation, order: Known) -> int:
    """It is due to reload while it shows fewer shares than this."""
    lot = 1 if _reloads_at_zero(seen) else seen.book.round_lot
    return min(lot, order.how.show or 0, order.open)


def perhaps_reload(seen: Observation) -> None:
    """While the book settles, an order that is due may reload between any two events."""
    for order in seen.book.reserves:
        if order.where is Where.RESTING and order.shows_least < _enough(seen, order):
            order.shows_most = min(order.how.show or 0, order.open)
            order.latest = seen.book.now()


def reload(seen: Observation) -> None:
    """Once the book has settled, no order is due."""
    if seen.rules is None:
        seen.book.reserves.clear()
        return
    due = [order for order in seen.book.reserves if order.where is Where.RESTING]
    surely = [order for order in due if order.shows_most < _enough(seen, order)]
    started = seen.book.now()
    perhaps_reload(seen)
    for order in due:
        order.shows_least = max(order.shows_least, _enough(seen, order))
        if order.latest > started:
            order.latest = seen.book.clock
            seen.book.rest(order, order.ranked, order.displayed)
    for order in surely:
        order.shows_least, order.earliest = order.shows_most, seen.began
    seen.book.reserves.clear()
