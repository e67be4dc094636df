"""Which orders NYSE takes, and which of those are modelled."""

from matchproof_messages import Order, Peg, RejectReason, Slide, Stp, StpLevel, Tif
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import PILLAR
from matchproof_spec.terms.facts import Application
from matchproof_spec.terms.questions import asks_to_route


@clause("Order types", documented=PILLAR, at="pages 8 and 23")
def no_fok_or_smallest(order: Order, application: Application) -> RejectReason | None:
    """There is no FOK order, and no self-trade modifier that cancels only the smaller order."""
    if order.tif is Tif.FOK or order.stp is Stp.SMALLEST:
        return RejectReason.UNSUPPORTED
    return None


@clause("Order types", documented=PILLAR, at="pages 22 and 23")
def no_stop_or_gtd(order: Order, application: Application) -> RejectReason | None:
    """There is no stop order, and no good-till-date order."""
    if order.stop is not None or order.tif is Tif.GTD or order.expire is not None:
        return RejectReason.UNSUPPORTED
    return None


@clause("Order types", assumed=True)
def modelled_instructions(order: Order, application: Application) -> RejectReason | None:
    """Limit, market, hidden, reserve, IOC, ISO, ALO, Non-Display Remove and MPL are modelled.

    So are short sales, and self-trade prevention by MPID. Nothing else is.
    """
    if order.peg not in (None, Peg.MIDPOINT) or order.stp_level is not StpLevel.MPID:
        return RejectReason.UNSUPPORTED
    if order.discretion > 0 or order.offset is not None or order.qdp or order.min_qty is not None:
        return RejectReason.UNSUPPORTED
    if order.peg is None and asks_to_route(order):
        return RejectReason.UNSUPPORTED
    if order.post_away or order.bypass_book or order.tif is Tif.AUCTION:
        return RejectReason.UNSUPPORTED
    if order.slide in (Slide.LOCK_ONLY, Slide.ADJUST, Slide.ADJUST_MULTIPLE):
        return RejectReason.UNSUPPORTED
    return None


@clause("Reserve", documented=PILLAR, at="page 24")
def reserve_shows_round_lot(order: Order, application: Application) -> RejectReason | None:
    """A reserve order shows at least a round lot."""
    if order.show is not None and order.show < application.market.round_lot:
        return RejectReason.BAD_QTY
    return None
