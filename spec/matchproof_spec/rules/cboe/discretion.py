"""Rule 11.6(d): the Discretionary Range.

A bid at 10.00 with five cents of discretion, and a day order to sell at 10.03:

    10.05  the end of the range
    10.03  the trade. On inverted EDGA the sell removes; otherwise it posts, and the bid removes
    10.00  ranked and displayed here
"""

from matchproof_messages import Order, RejectReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause, consequence
from matchproof_spec.rulebook.sources import BOE, EDGA_2024_042
from matchproof_spec.terms.decisions import (
    Deal,
    Placement,
    Remover,
    barred,
    incoming_accepts,
    trade_at,
    with_range_to,
)
from matchproof_spec.terms.facts import Application, Market, Pair, RangeAhead, contra_side
from matchproof_spec.terms.prices import CENT, advance, at_least, crosses, within
from matchproof_spec.terms.questions import is_day_order, is_market_order, is_mdo, uses_discretion

MOST_DISCRETION = 9_999 * CENT


def shortened(order: Entry, range_end: Price, contra: Price | None) -> Price | None:
    """A resting order's range, cut back to a contra price inside it. Its rank is never cut."""
    if order.entering or order.ranked is None or contra is None:
        return None
    if not crosses(order.side, range_end, contra):
        return None
    return at_least(order.side, contra, order.ranked)


@clause("11.6(d)", documented=BOE, at="page 79")
def discretion_in_range(order: Order, application: Application) -> RejectReason | None:
    """Discretion is at most $99.99."""
    if order.discretion > MOST_DISCRETION:
        return RejectReason.BAD_PRICE
    return None


@clause(
    "11.6(d)",
    documented=BOE,
    at="page 79",
    assumes="Discretion does not go with FOK, a peg or a market order either.",
)
def discretion_combinations(order: Order, application: Application) -> RejectReason | None:
    """Discretion does not go with IOC or Post Only."""
    is_day_limit = is_day_order(order) and order.price is not None and order.peg is None
    if order.discretion > 0 and (order.post_only or not is_day_limit):
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.6(d)", filed=EDGA_2024_042, assumes="An incoming order uses its whole range.")
def discretionary_range(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An order ranked at one price may trade up to another, which is not displayed."""
    if order.terms.discretion == 0 or order.limit is None:
        return None
    return with_range_to(advance(order.side, order.limit, order.terms.discretion), placement)


@clause(
    "11.6(d)",
    filed=EDGA_2024_042,
    assumes="The sentence on two ranges meeting survives the amendment.",
)
def least_discretion(pair: Pair, deal: Deal) -> Deal | None:
    """A resting order uses the least discretion that makes a trade.

    So where two ranges meet, the trade is at the resting order's least aggressive price.
    """
    worst = deal.incoming_worst
    if worst is None or incoming_accepts(deal.price, pair, deal):
        return None
    if not within(pair.resting.side, worst, deal.resting_worst):
        return None
    return trade_at(worst, deal)


@clause("11.6(d)", assumed=True)
def discretion_stops_at_display(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid's discretion does not reach past another offer that is displayed here."""
    passes = crosses(pair.resting.side, deal.price, pair.beside.displayed)
    if passes and uses_discretion(pair.resting, deal.price):
        return barred(deal)
    return None


# Before 2024-11-01 on EDGA.


@consequence(
    "11.6(d)",
    filed=EDGA_2024_042,
    at="Current Functionality",
    because="The incoming order removes, and this text has no clause that lets a range do so.",
)
def range_always_adds(pair: Pair, price: Price) -> bool:
    """An order that trades with a resting range removes, at the ranked price or beyond it."""
    return pair.resting.terms.discretion > 0


@clause(
    "11.6(d)",
    filed=EDGA_2024_042,
    at="Current Functionality",
    assumes="The range ends at that order's ranked price, and only while it rests.",
)
def post_only_shortens_range(order: Entry, market: Market, range_end: Price) -> Price | None:
    """A Post Only order that posts inside a range shortens the range to its own price."""
    return shortened(order, range_end, contra_side(market, order.side).ranked_post_only)


# From 2024-11-01 on EDGA, and on EDGX throughout.


@clause(
    "11.6(d)",
    filed=EDGA_2024_042,
    at="Proposed Functionality",
    assumes="It may pass orders that are ahead of it, and does the same when the book settles.",
)
def range_takes_post_only(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An order with a range removes against a Post Only order that will not remove from it."""
    if pair.incoming.terms.discretion > 0:
        return Remover.INCOMING
    if pair.resting.terms.discretion == 0 or remover is Remover.INCOMING:
        return None
    if is_mdo(pair.incoming) and pair.incoming.entering:
        return None  # 11.8(e)(5) lists all that such an order trades with on entry
    return Remover.RESTING_BY_DISCRETION


@clause(
    "11.6(d)",
    filed=EDGA_2024_042,
    at="Proposed Functionality",
    assumes=(
        "A market order removes as an IOC does. A day order that would not "
        "post, or would first trade with an order behind the range, is taken as it enters."
    ),
)
def range_takes_posted_order(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An order priced inside a range posts, and the order with the range then removes it.

    An IOC or FOK order inside the range removes, as does any order at the ranked price.
    """
    incoming = pair.incoming
    if pair.resting.terms.discretion == 0:
        return None
    if not uses_discretion(pair.resting, price):
        return remover
    if not is_day_order(incoming.terms) or is_market_order(incoming):
        return remover
    if not incoming.entering:
        return Remover.RESTING_BY_DISCRETION
    return remover if remover is Remover.NEITHER else Remover.RESTING_ONCE_POSTED


@clause("11.6(d)", assumed=True)
def posts_for_range(ahead: RangeAhead) -> bool | None:
    """An incoming order stops matching and posts, if only ranges are left and one will take it.

    Otherwise the range removes it as it enters.
    """
    if ahead.would_post and ahead.stays_in_range and ahead.only_ranges_left:
        return True
    return None
