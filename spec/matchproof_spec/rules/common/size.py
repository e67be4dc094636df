"""Orders that care how much trades: Fill-or-Kill, and minimum quantity. NYSE has neither here."""

from matchproof_messages import CancelReason, Order, RejectReason, Tif
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE, EDGA_2024_042
from matchproof_spec.terms.decisions import Deal, barred, trade_at
from matchproof_spec.terms.facts import Application, Pair, contra_side, own_side
from matchproof_spec.terms.prices import capped, crosses
from matchproof_spec.terms.questions import (
    asks_to_route,
    facing_resting,
    has_minimum,
    shares_on_offer,
)


def minimum(order: Entry) -> int:
    """The minimum falls to the open size when that is smaller."""
    return 0 if order.terms.min_qty is None else min(order.terms.min_qty, order.open)


@clause(
    "11.6(q)(3)",
    filed=EDGA_2024_042,
    at="footnote 16",
    assumes="A trial match decides, self-trade prevention included. If it fails, nothing changes.",
)
def fill_in_full(order: Entry) -> int | None:
    """A FOK order trades only if all of it can."""
    if order.terms.tif is Tif.FOK:
        return order.open
    return None


@clause("11.6(q)(3)", filed=EDGA_2024_042, at="footnote 16")
def or_kill(order: Entry) -> CancelReason | None:
    """A FOK order that cannot fill is cancelled."""
    if order.terms.tif is Tif.FOK:
        return CancelReason.UNFILLED
    return None


@clause(
    "Minimum quantity",
    documented=BOE,
    at="page 82",
    assumes="Any other order with one is rejected. A routable hidden order's is ignored too.",
)
def minimum_needs_hidden_or_ioc(order: Order, application: Application) -> RejectReason | None:
    """A minimum quantity is for a hidden or IOC order. On a routable order it is ignored."""
    may_have_one = application.hidden or order.tif is Tif.IOC or asks_to_route(order)
    if order.min_qty is not None and not may_have_one:
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "Minimum quantity", documented=BOE, at="page 83", assumes="A trial match decides, as for FOK."
)
def minimum_on_entry(order: Entry) -> int | None:
    """An incoming order with a minimum trades only if its fills add up to that many shares."""
    if has_minimum(order):
        return minimum(order)
    return None


@clause("Minimum quantity", assumed=True)
def minimum_while_resting(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid with a minimum needs one order that large, and others trade around it.

    It never trades above an offer that rests here, nor on that account below a displayed bid.
    """
    resting = pair.resting
    if not has_minimum(resting):
        return None
    if shares_on_offer(pair.incoming) < minimum(resting):
        return barred(deal)
    price = capped(resting.side, deal.price, facing_resting(pair, deal.price).ranked)
    best_displayed = own_side(pair.market, resting.side).displayed
    if price != deal.price and crosses(resting.side, best_displayed, price):
        return barred(deal)
    return trade_at(price, deal)


@clause("Minimum quantity", assumed=True)
def minimum_when_acting(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid with a minimum that acts needs one offer that large, at the best price."""
    order = pair.incoming
    if order.entering or not has_minimum(order):
        return None
    offer = contra_side(pair.market, order.side).ranked
    if shares_on_offer(pair.resting) < minimum(order) or crosses(order.side, deal.price, offer):
        return barred(deal)
    return deal
