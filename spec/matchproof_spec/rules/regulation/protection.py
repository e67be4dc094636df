"""Regulation NMS: which quotes are protected, and what may not happen to them.

away offer  10.03
resting     10.05  an odd lot that the away offer has crossed: it trades at 10.03
resting     10.02  trades at its own price
"""

from matchproof_messages.state import Entry, Quotes
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import DAY_ISO, REG_NMS
from matchproof_spec.terms.decisions import Deal, Placement, barred, incoming_held_to, trade_at
from matchproof_spec.terms.facts import Market, Pair, contra_side
from matchproof_spec.terms.prices import (
    BUY,
    crosses,
    far_side_quote,
    is_crossed,
    locks_or_crosses,
    tick_ahead,
)


def may_trade_through(pair: Pair) -> bool:
    """The two exceptions of Rule 611 that are modelled."""
    return pair.incoming.iso or is_crossed(pair.market.nbbo)


@clause("Reg NMS 600", documented=REG_NMS, at="17 CFR 242.600(b)(26)(ii)")
def round_lot_is_protected(shares: int, round_lot: int) -> bool:
    """This venue's protected bid is the best price at or above which it displays a round lot.

    A lone odd lot is not protected, as the first example of SR-NYSE-2024-41 shows.
    """
    if shares >= round_lot:
        return True
    return False


@clause("Protected quote", assumed=True)
def displayed_shares_set_quote(order: Entry) -> int | None:
    """Every displayed share counts toward this venue's protected quote."""
    return order.open


@clause("Reg NMS 611", documented=REG_NMS, assumes="An order is an ISO only while it enters.")
def no_trade_through(pair: Pair, deal: Deal) -> Deal | None:
    """An incoming buy stops at the away offer, unless it is an ISO or the NBBO is crossed."""
    if may_trade_through(pair):
        return None
    return incoming_held_to(contra_side(pair.market, pair.incoming.side).away, pair, deal)


@clause(
    "Reg NMS 611",
    documented=REG_NMS,
    assumes="The order trades at the away quote, and is not merely passed over.",
)
def no_trade_through_by_resting(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid pays no more than the away offer, but to an ISO or in a crossed NBBO."""
    away = contra_side(pair.market, pair.resting.side).away
    if away is None or may_trade_through(pair) or not crosses(pair.resting.side, deal.price, away):
        return None
    return trade_at(away, deal)


@clause(
    "Reg NMS 611",
    documented=REG_NMS,
    assumes="An odd lot is respected too, and there is no exception.",
)
def no_trade_through_own_display(pair: Pair, deal: Deal) -> Deal | None:
    """A buy does not pass an offer that is displayed here, to trade at a higher price."""
    if crosses(pair.incoming.side, deal.price, pair.shown_ahead):
        return barred(deal)
    return None


@clause(
    "Reg NMS 611",
    documented=REG_NMS,
    assumes="The two then do not trade. A crossed NBBO or an ISO excuses it.",
)
def no_trade_through_own_quote_by_resting(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid does not pay more than a protected offer here, other than the incoming one."""
    side, offer = pair.resting.side, pair.beside.displayed
    best_offer = far_side_quote(side, pair.market.nbbo)
    is_through = crosses(side, deal.price, offer) and crosses(side, deal.price, best_offer)
    if is_through and not may_trade_through(pair):
        return barred(deal)
    return None


@clause(
    "Day ISO",
    documented=DAY_ISO,
    assumes="Until the next quote, the away offer is taken as one tick above the ISO.",
    nyse="7.37(e)(1)",
)
def day_iso_clears_away_quote(order: Entry, market: Market, placement: Placement) -> Quotes | None:
    """Displaying a Day ISO removes the away offers that it locks or crosses from the venue's view.

    Its sender has swept them. They no longer count for trading, routing or repricing.
    """
    price, away = placement.displayed, contra_side(market, order.side).away
    if not order.iso or price is None or not locks_or_crosses(order.side, price, away):
        return None
    beyond = tick_ahead(order.side, price, market.tick)
    if order.side is BUY:
        return Quotes(market.bids.away, beyond)
    return Quotes(beyond if beyond > 0 else None, market.offers.away)
