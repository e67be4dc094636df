"""Rules 7.31(d)(2) and (e)(1): hidden and displayed limit orders.

A displayed bid for 20.03, with the away offer at 20.01:

    20.03  its limit, to which it returns as the away offer rises
    20.01  its working price
    20.00  displayed here
"""

from matchproof_messages import Slide
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import (
    Deal,
    Placement,
    barred,
    cancelled,
    following,
    incoming_held_to,
    ranked_at,
    slid_to,
    trade_at,
)
from matchproof_spec.terms.facts import Market, Pair, contra_side
from matchproof_spec.terms.prices import (
    at_least,
    capped,
    clear_of,
    is_crossed,
    locks_or_crosses,
    tick_behind,
)
from matchproof_spec.terms.questions import (
    is_hidden_or_slid,
    is_pegged,
    resting_offers,
    wanted_price,
)


@clause("7.31(e)(1)", assumed=True)
def every_order_follows(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A limit order that was held back returns to its limit as the market allows."""
    return following(placement)


@clause("7.31(d)(2)", assumed=True)
def hidden_working_price(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A hidden bid works at its limit, or at the away offer while that is lower."""
    wanted = placement.ranked if order.entering else wanted_price(order)
    if not order.hidden or is_pegged(order) or wanted is None:
        return None
    return ranked_at(capped(order.side, wanted, contra_side(market, order.side).away), placement)


@clause("7.31(e)(1)", assumed=True)
def displayed_working_price(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A displayed bid that would lock or cross the away offer works there, and shows a tick lower.

    A Day ISO is displayed at its limit on entry.
    """
    away = contra_side(market, order.side).away
    if away is None or not locks_or_crosses(order.side, placement.displayed, away):
        return None
    if order.iso:
        return placement
    return slid_to(away, tick_behind(order.side, away, market.tick), placement)


@clause("7.31(e)(1)", assumed=True)
def follows_away_quote(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A repriced bid follows the away offer up to its limit, displayed clear of every offer.

    If the away offer comes down to its displayed price, it works at that price.
    """
    side, offers, wanted = order.side, contra_side(market, order.side), wanted_price(order)
    if order.displayed is None or wanted is None:
        return None
    if locks_or_crosses(side, order.displayed, offers.away):
        return ranked_at(order.displayed, placement)
    clear = clear_of(side, wanted, offers.away, market.tick)
    clear = clear_of(side, clear, offers.displayed, market.tick)
    shown = at_least(side, clear, order.displayed)
    return slid_to(capped(side, wanted, offers.away), shown, placement)


@clause("7.31(e)(1)", assumed=True)
def cancel_instead_of_repricing(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """With `slide=none`, an order that cannot stand at its limit is cancelled."""
    at_limit = placement.ranked == order.limit and placement.displayed in (None, order.limit)
    if order.terms.slide is Slide.NONE and not is_pegged(order) and not at_limit:
        return cancelled(placement)
    return None


@clause("7.31(e)(1)", assumed=True)
def no_crossed_market_allowance(pair: Pair, deal: Deal) -> Deal | None:
    """Even in a crossed market, an incoming buy that is not an ISO stops at the away offer."""
    if pair.incoming.iso or not is_crossed(pair.market.nbbo):
        return None
    return incoming_held_to(contra_side(pair.market, pair.incoming.side).away, pair, deal)


@clause("7.31(d)(2)", assumed=True)
def full_tick_behind_display(pair: Pair, deal: Deal) -> Deal | None:
    """A hidden or repriced bid locked by a displayed offer trades a full tick below that offer.

    Not where either order is an MPL order, for which 7.31(d)(3)(C) gives the price.
    """
    bid, offer = pair.resting, resting_offers(pair).displayed
    is_locked = is_hidden_or_slid(bid) and locks_or_crosses(bid.side, deal.price, offer)
    if offer is None or not is_locked or is_pegged(pair.incoming) or is_pegged(bid):
        return None
    price = tick_behind(bid.side, offer, pair.market.tick)
    return trade_at(price, deal) if price > 0 else barred(deal)
