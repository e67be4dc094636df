"""Rule 11.6(l): price sliding keeps an order from locking or crossing an away quote.

A displayed bid for 20.03, with the away offer at 20.01:

    20.03  its limit
    20.01  ranked here, at the away offer
    20.00  displayed here

Sliding is the default. `slide=none` is Cancel Back, and Price Adjust is in `price_adjust.py`.
"""

from matchproof_messages import Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_SLIDING, BOE
from matchproof_spec.terms.decisions import Placement, cancelled, ranked_at, slid_to
from matchproof_spec.terms.facts import Market, contra_side
from matchproof_spec.terms.prices import (
    at_least,
    capped,
    clear_of,
    crosses,
    locks_or_crosses,
    rounded_back,
    tick_behind,
)
from matchproof_spec.terms.questions import (
    is_pegged,
    is_price_adjust,
    refuses_to_slide,
    wanted_price,
)


def highest_rank(order: Entry, away: Price | None) -> Price | None:
    wanted = wanted_price(order)
    return None if wanted is None else capped(order.side, wanted, away)


def moved_up_to(
    ranked: Price, order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A displayed bid takes this rank, and shows as near to it as it can without locking."""
    side, offers = order.side, contra_side(market, order.side)
    if order.displayed is None or locks_or_crosses(side, order.displayed, offers.away):
        return None
    clear = clear_of(side, ranked, offers.away, market.tick)
    clear = clear_of(side, clear, offers.displayed, market.tick)
    return slid_to(ranked, at_least(side, clear, order.displayed), placement)


@clause("11.6(l)(1)", documented=BOE, at="page 79", assumes="An ISO or a peg is exempt.")
def cancel_back(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A displayed bid that would lock or cross the away offer is cancelled under `slide=none`.

    Under `lock_only` it is cancelled if it would cross.
    """
    away = contra_side(market, order.side).away
    if order.iso or is_pegged(order) or not locks_or_crosses(order.side, placement.displayed, away):
        return None
    if refuses_to_slide(order, away):
        return cancelled(placement)
    return None


@clause(
    "11.6(l)(1)", documented=BATS_SLIDING, assumes="A Day ISO is displayed at its limit on entry."
)
def display_price_sliding(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A displayed bid that would lock or cross the away offer is ranked at that offer.

    It is displayed one tick lower.
    """
    away = contra_side(market, order.side).away
    if is_pegged(order) or away is None or placement.cancelled:
        return None
    if not locks_or_crosses(order.side, placement.displayed, away):
        return None
    if order.iso:
        return placement
    return slid_to(away, tick_behind(order.side, away, market.tick), placement)


@clause(
    "11.6(l)(1)",
    documented=BATS_SLIDING,
    assumes="An offer displayed here holds its display back too. Only `multiple` ranks higher.",
)
def slid_order_moves_up(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A slid bid is displayed at its ranked price once that price locks nothing.

    With `multiple` it follows the away offer up to its limit.
    """
    ranked = highest_rank(order, contra_side(market, order.side).away)
    if ranked is None or is_price_adjust(order):
        return None
    return moved_up_to(ranked, order, market, placement)


@clause("11.6(l)(1)", documented=BATS_SLIDING, assumes="With `once` it then stays there.")
def locked_display_sets_rank(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """If the away offer locks or crosses a bid's displayed price, the bid is ranked there."""
    if locks_or_crosses(order.side, order.displayed, contra_side(market, order.side).away):
        return ranked_at(order.displayed, placement)
    return None


@clause("11.6(l)(3)", assumed=True)
def hidden_order_slides(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A resting hidden bid that the away offer crosses is ranked at that offer, or cancels back.

    Only `multiple` moves it up again.
    """
    ranked = highest_rank(order, contra_side(market, order.side).away)
    if not order.hidden or ranked == order.ranked:
        return None
    if order.terms.slide is Slide.NONE:
        return cancelled(placement)
    return ranked_at(ranked, placement)


@clause("11.6(l)(3)", assumed=True)
def locked_hidden_order_waits(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A hidden bid that is at the locking price of an offer here moves up only when it has gone."""
    side, offer = order.side, contra_side(market, order.side).ranked
    if not order.hidden or offer is None or not crosses(side, placement.ranked, order.ranked):
        return None
    if locks_or_crosses(side, order.ranked, rounded_back(side, offer, market.tick)):
        return ranked_at(order.ranked, placement)
    return None


@clause("Replace", documented=BOE, at="page 36")
def replaced_iso_sweeps_again(order: Entry) -> bool | None:
    """A Day ISO that is replaced, and enters afresh, is an ISO again."""
    if order.terms.iso:
        return True
    return None
