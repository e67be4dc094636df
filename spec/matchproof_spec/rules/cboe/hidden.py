"""Rule 11.6(e)(2): where a Non-Displayed order rests. How it trades is in `common/`.

The filing's example, with the NBBO at 10.00 by 10.05:

    10.025  buy 1, a midpoint peg  |  sell 2, a Post Only midpoint peg that may not take it

A later buy trades with sell 2 at 10.025, ahead of buy 1.
"""

from matchproof_messages import Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause, consequence
from matchproof_spec.rulebook.sources import EDGA_2026_010
from matchproof_spec.terms.decisions import Placement, cancelled, ranked_at
from matchproof_spec.terms.facts import Market, Pair, contra_side
from matchproof_spec.terms.prices import crosses, locks_or_crosses, rounded_back
from matchproof_spec.terms.questions import (
    has_minimum,
    is_locked_by_hidden,
    is_mdo,
    is_pegged,
    refuses_to_slide,
)


def offer_reached(order: Entry, market: Market, placement: Placement) -> Price | None:
    """The best offer here, if a hidden bid reaches it and yet has not traded."""
    offer = contra_side(market, order.side).ranked
    if order.hidden and locks_or_crosses(order.side, placement.ranked, offer):
        return offer
    return None


@clause(
    "11.6(e)(2)(B)(i)",
    filed=EDGA_2026_010,
    assumes="The add-only instruction of an MDO is one of those instructions.",
)
def held_hidden_order_cancels(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A hidden order with no slide instruction is cancelled if its own terms kept it from trading.

    Post Only and a minimum quantity are such terms.
    """
    is_held = order.terms.post_only or has_minimum(order) or is_mdo(order)
    reaches = offer_reached(order, market, placement) is not None
    if reaches and is_held and order.terms.slide is Slide.NONE:
        return cancelled(placement)
    return None


@clause("11.6(e)(2)(B)(i)", assumed=True)
def crossing_hidden_order_cancels(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A hidden bid with no slide instruction is cancelled if it would cross an offer here."""
    crossing = crosses(order.side, placement.ranked, offer_reached(order, market, placement))
    if crossing and order.terms.slide is Slide.NONE and not placement.cancelled:
        return cancelled(placement)
    return None


@clause(
    "11.6(e)(2)(B)(i)",
    filed=EDGA_2026_010,
    assumes="A peg keeps its pegged price. A limit order stays at the nearest whole tick.",
)
def hidden_order_locks_book(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A hidden bid that cannot trade with an offer it reaches is ranked at the locking price."""
    offer = offer_reached(order, market, placement)
    if offer is None or placement.cancelled:
        return None
    if is_pegged(order):
        return placement
    return ranked_at(rounded_back(order.side, offer, market.tick), placement)


@clause(
    "11.6(e)(2)(B)(ii)",
    filed=EDGA_2026_010,
    assumes="Sliding a hidden order means ranking it at the away quote and displaying nothing.",
)
def hidden_order_crosses_away(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A hidden bid that would cross the away offer slides, or is cancelled, as its user chose."""
    away = contra_side(market, order.side).away
    if not order.hidden or is_pegged(order) or not crosses(order.side, placement.ranked, away):
        return None
    if refuses_to_slide(order, away):
        return cancelled(placement)
    return ranked_at(away, placement)


@consequence(
    "11.6(e)(2)(B)(iii)",
    filed=EDGA_2026_010,
    because=(
        "An incoming order is matched with the other side alone (`equal_or_better`), and only a "
        "displayed order on its own side stands in its way (`no_trade_at_locking_price`)."
    ),
)
def later_order_trades_ahead(pair: Pair, price: Price) -> bool:
    """Where two hidden orders lock each other, a later order may trade with one at that price."""
    return is_locked_by_hidden(pair, price)
