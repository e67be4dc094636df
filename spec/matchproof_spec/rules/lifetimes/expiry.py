"""Good-till-date orders. Until it expires, one is a day order in every way."""

from matchproof_messages import CancelReason, Order, RejectReason, Tif
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.terms.decisions import Return
from matchproof_spec.terms.facts import Application, Report


def has_expired(order: Order, now_ns: int) -> bool:
    return order.expire is not None and order.expire <= now_ns


@clause("Good till date", assumed=True)
def gtd_has_an_expiry(order: Order, application: Application) -> RejectReason | None:
    """A good-till-date order says when it expires, and no other order does."""
    if (order.tif is Tif.GTD) != (order.expire is not None):
        return RejectReason.BAD_COMBINATION
    return None


@clause("Good till date", assumed=True)
def expiry_is_still_to_come(order: Order, application: Application) -> RejectReason | None:
    """An order whose expiry has already come is rejected."""
    if has_expired(order, application.now_ns):
        return RejectReason.EXPIRED
    return None


@clause(
    "Good till date",
    documented=BOE,
    at="page 87",
    assumes="It is gone before any command of that time or later acts, even in a halt.",
)
def order_expires(order: Entry, now_ns: int) -> bool | None:
    """A good-till-date order is cancelled at its expiry, whether it rests or is parked."""
    if has_expired(order.terms, now_ns):
        return True
    return None


@clause("Good till date", assumed=True)
def earliest_expiry_goes_first(order: Entry, other: Entry) -> bool | None:
    """Orders expire by their expiry, and then in the order of their acceptance, across symbols."""
    expiry, other_expiry = order.terms.expire, other.terms.expire
    if expiry is None or other_expiry is None or expiry == other_expiry:
        return order.number < other.number
    return expiry < other_expiry


@clause("Good till date", assumed=True)
def expired_shares_do_not_return(report: Report) -> Return | None:
    """Shares that expired at another venue are cancelled when they come back unfilled."""
    if report.cancel_pending or not has_expired(report.order.terms, report.now_ns):
        return None
    left = report.order.open - report.filled
    return Return(report.filled, left, may_route=False, reason=CancelReason.EXPIRED)
