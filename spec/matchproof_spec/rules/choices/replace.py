"""`replace_priority`, `replace_qty`, `replace_below_filled` and `replace_increase`."""

from matchproof_messages import RejectReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import Replacement


@clause("Replace", assumed=True)
def replace_loses_priority(order: Entry, total: int, limit: Price | None) -> Replacement | None:
    """After any replace an order enters afresh."""
    return Replacement.ENTERS_AFRESH


@clause("Replace", assumed=True)
def larger_short_sale_enters_afresh(
    order: Entry, total: int, limit: Price | None
) -> Replacement | None:
    """More shares of a short sale are a new display, which must meet the price test."""
    if order.terms.short and total > order.filled + order.open:
        return Replacement.ENTERS_AFRESH
    return None


@clause("Replace", assumed=True)
def same_price_keeps_priority(order: Entry, total: int, limit: Price | None) -> Replacement | None:
    """A new size at the same price keeps priority, even a larger one. Other replaces lose it."""
    if limit == order.limit and total != order.filled + order.open:
        return Replacement.KEEPS_PRIORITY
    return Replacement.ENTERS_AFRESH


@clause("Replace", assumed=True)
def replace_sets_open_shares(order: Entry, qty: int) -> int:
    """The size in a replace is the shares to be open, on top of those already filled."""
    return order.filled + qty


@clause("Replace", assumed=True)
def replace_below_filled_is_rejected(order: Entry, total: int) -> RejectReason | None:
    """A new total at or below the shares already filled is rejected, and the order stays."""
    if total <= order.filled:
        return RejectReason.BAD_QTY
    return None


@clause("Replace", assumed=True)
def larger_size_is_rejected(order: Entry, total: int) -> RejectReason | None:
    """A replace that raises the size is rejected."""
    if total > order.filled + order.open:
        return RejectReason.BAD_QTY
    return None
