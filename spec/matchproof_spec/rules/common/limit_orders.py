"""The life of an ordinary order: it trades, rests, and is cancelled or replaced."""

from matchproof_messages import CancelReason, Order, Tif
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_SLIDING, BOE, EDGA_2024_042, EDGA_2026_010, PILLAR
from matchproof_spec.terms.decisions import (
    Deal,
    Placement,
    Remover,
    Replacement,
    barred,
    following,
    incoming_accepts,
    not_displayed,
)
from matchproof_spec.terms.facts import Market, Pair
from matchproof_spec.terms.questions import is_market_order, moves_many_times


@clause("11.6(e)(1)", filed=EDGA_2024_042, at="footnote 34", nyse="Order entry")
def displayed_by_default(order: Order) -> bool | None:
    """An order that may be displayed is, unless its user chooses to hide it."""
    return order.hidden is True


@clause(
    "11.6(e)(2)(A)",
    filed=EDGA_2026_010,
    assumes="Displayed orders do the same. It stands at its limit, unless another clause moves it.",
    nyse="7.31(e)(1)",
)
def stands_at_limit(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """What is left of a day order is posted."""
    return Placement(ranked=order.limit, displayed=order.limit)


@clause("11.6(e)(2)", filed=EDGA_2026_010, nyse="7.31(d)(2)")
def non_displayed(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A hidden order is not displayed."""
    if order.hidden:
        return not_displayed(placement)
    return None


@clause("11.6(l)(1)", documented=BATS_SLIDING, assumes="It follows a band or a best bid too.")
def multiple_follows(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An order with `slide=multiple` or `adjust_multiple` follows the market, up to its limit."""
    if moves_many_times(order.terms):
        return following(placement)
    return None


@clause(
    "11.6(e)(2)(A)",
    filed=EDGA_2026_010,
    assumes="Displayed orders match in the same way, and at the resting order's ranked price.",
)
def equal_or_better(pair: Pair, deal: Deal) -> Deal | None:
    """An incoming order trades with resting orders priced as well as its own price or better.

    It trades at no worse price. Where a Protected Quotation or a band holds it back, that is its
    own price.
    """
    if incoming_accepts(deal.price, pair, deal):
        return deal
    return barred(deal)


@clause("Execution", assumed=True)
def incoming_order_removes(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """The incoming order removes liquidity, unless another clause says otherwise."""
    return Remover.INCOMING


@clause(
    "11.6(e)(2)(A)",
    filed=EDGA_2026_010,
    assumes="Displayed orders do the same.",
    nyse="Execution",
)
def smaller_size_trades(pair: Pair, shares: int) -> int | None:
    """An incoming order takes up to the whole of a resting one."""
    return min(pair.incoming.open, pair.resting.open)


@clause("11.6(q)(1)", filed=EDGA_2024_042, at="footnote 15", nyse="IOC")
def immediate_or_cancel(order: Entry) -> CancelReason | None:
    """What an IOC order does not fill at once, here or by routing, is cancelled."""
    if order.terms.tif is Tif.IOC:
        return CancelReason.UNFILLED
    return None


@clause(
    "11.10(a)",
    filed=EDGA_2026_010,
    assumes="A market order cannot be posted, unless it is pegged or has been given a limit.",
    nyse="Market orders",
)
def market_order_never_rests(order: Entry) -> CancelReason | None:
    """An order that cannot trade, be routed or be posted is cancelled."""
    if is_market_order(order):
        return CancelReason.UNFILLED
    return None


@clause("Cancel", assumed=True)
def cancel_takes_open_shares(order: Entry) -> int:
    """A cancel takes all the open shares."""
    return order.open


@clause("Replace", documented=BOE, at="page 36")
def replace_sets_total(order: Entry, qty: int) -> int:
    """The size in a replace is the order's new total, and counts the shares already filled."""
    return qty


@clause("Replace", documented=BOE, at="page 36")
def replace_below_filled(order: Entry, total: int, limit: Price | None) -> Replacement | None:
    """A new total at or below the shares already filled cancels the order."""
    if total <= order.filled:
        return Replacement.CANCELS
    return None


@clause("Replace", assumed=True)
def unchanged_replace_keeps_priority(
    order: Entry, total: int, limit: Price | None
) -> Replacement | None:
    """A replace that changes nothing keeps priority."""
    if limit == order.limit and total == order.filled + order.open:
        return Replacement.KEEPS_PRIORITY
    return None


@clause("Replace", documented=(BOE, PILLAR), at={BOE: "page 36", PILLAR: "page 35"})
def replace_priority(order: Entry, total: int, limit: Price | None) -> Replacement | None:
    """A smaller size at the same price keeps priority. After any other replace it enters afresh."""
    if limit == order.limit and total < order.filled + order.open:
        return Replacement.KEEPS_PRIORITY
    return Replacement.ENTERS_AFRESH
