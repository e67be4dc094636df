"""A displayed bid that reaches an offer displayed here, and cannot trade with it.

10.00  the away bid, which has crossed the odd lot below
 9.99  a plain bid is ranked here, at its limit
 9.98  a stale offer of one share, which may not trade below the away bid
 9.97  the bid is displayed here, until the offer has gone
"""

from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import EDGA_2026_010
from matchproof_spec.terms.decisions import Placement, cancelled, displayed_at
from matchproof_spec.terms.facts import Market, contra_side
from matchproof_spec.terms.prices import locks_or_crosses, tick_behind
from matchproof_spec.terms.questions import is_mdo, refuses_to_slide


@clause("Locked markets", assumed=True)
def rests_clear_of_display(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A bid that would lock or cross an offer displayed here shows a tick below it.

    It keeps its rank. This is not for a Post Only bid, or for one that refuses to slide.
    """
    offer = contra_side(market, order.side).displayed
    if offer is None or not locks_or_crosses(order.side, placement.displayed, offer):
        return None
    if order.terms.post_only or refuses_to_slide(order, offer):
        return None
    return displayed_at(tick_behind(order.side, offer, market.tick), placement)


@clause(
    "11.10(a)(4)(C)",
    filed=EDGA_2026_010,
    assumes="It is the incoming order that gives way. A bid with no price to show is cancelled.",
    nyse="Locked markets",
)
def never_display_locked(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """The venue never displays a locked market: a bid that would make one is cancelled."""
    if placement.displayed is None:
        return None
    offer = contra_side(market, order.side).displayed
    if locks_or_crosses(order.side, placement.displayed, offer) or placement.displayed <= 0:
        return cancelled(placement)
    return None


@clause("Locked markets", assumed=True)
def refusing_order_does_not_post(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A displayed Post Only bid or MDO is cancelled if its rank locks an offer displayed here.

    That is so even though its own display is clear of the offer.
    """
    if placement.displayed is None or not (order.terms.post_only or is_mdo(order)):
        return None
    offer = contra_side(market, order.side).displayed
    shows_clear = not locks_or_crosses(order.side, placement.displayed, offer)
    if shows_clear and locks_or_crosses(order.side, placement.ranked, offer):
        return cancelled(placement)
    return None
