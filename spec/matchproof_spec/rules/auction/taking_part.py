"""Which orders take part in an auction, at what price, and what becomes of them afterwards."""

from matchproof_messages import CancelReason
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_AUCTIONS
from matchproof_spec.terms.auction import Part, left_out, priced_at
from matchproof_spec.terms.facts import Market, contra_side
from matchproof_spec.terms.prices import SELL, locks_or_crosses, tick_behind
from matchproof_spec.terms.questions import is_pegged


def is_waiting_stop(order: Entry) -> bool:
    return order.parked and order.terms.stop is not None


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="pages 8, 9 and 12",
    assumes="An order that has slid takes part at its limit too.",
)
def takes_part_in_full(order: Entry, market: Market, part: Part) -> Part | None:
    """A resting or parked order takes part at its limit, hidden and reserve shares included.

    Minimums, discretion, Post Only and self-trade prevention are ignored.
    """
    return priced_at(order.limit, part)


@clause("Auctions", assumed=True)
def stop_takes_no_part(order: Entry, market: Market, part: Part) -> Part | None:
    """A stop order that has not been triggered takes no part."""
    if is_waiting_stop(order):
        return left_out(part)
    return None


@clause("Auctions", assumed=True)
def peg_takes_part_at_its_rank(order: Entry, market: Market, part: Part) -> Part | None:
    """A peg takes part at its ranked price. One that has no price takes no part."""
    if not is_pegged(order):
        return None
    return left_out(part) if order.ranked is None else priced_at(order.ranked, part)


@clause(
    "Reg SHO 201(b)(1)",
    documented=BATS_AUCTIONS,
    at="page 16",
    assumes=(
        "It counts as a limit order a tick above the bid. After a halt the bid is the present "
        "one, where BATS takes the last before the halt."
    ),
)
def short_sale_asks_above_bid(order: Entry, market: Market, part: Part) -> Part | None:
    """While the price test is on, a short sale takes part only above the national best bid."""
    bid = market.nbbo.bid
    if bid is None or not (order.terms.short and market.short_sale_test):
        return None
    above = tick_behind(SELL, bid, market.tick)
    return priced_at(above, part) if part.price is None or part.price < above else None


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="pages 8 and 14",
    assumes="A day market order is cancelled too. The cancels follow the trades, by time.",
)
def unfilled_parked_order_is_cancelled(order: Entry) -> CancelReason | None:
    """What is left of an order that was parked for the auction is cancelled. A stop stays."""
    if is_waiting_stop(order):
        return None
    return CancelReason.UNFILLED


@clause("Auctions", assumed=True)
def crossed_order_enters_afresh(order: Entry, market: Market) -> bool | None:
    """A displayed order that still locks or crosses another's display leaves the book.

    Only a collar, a band or the short-sale price test leaves it so. All such orders then enter
    afresh, the earliest first, before any stop.
    """
    if locks_or_crosses(order.side, order.displayed, contra_side(market, order.side).displayed):
        return True
    return None
