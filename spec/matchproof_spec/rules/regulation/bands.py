"""The Limit Up-Limit Down Plan's price bands, and halts.

With the upper band at 10.50:

    10.70  the limit of a bid
    10.60  an offer, which it may not take
    10.50  the bid is ranked and displayed here
"""

from matchproof_messages import Order, RejectReason, Slide, Tif
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import LULD
from matchproof_spec.terms.decisions import (
    Deal,
    Placement,
    barred,
    cancelled,
    incoming_held_to,
    no_further_than,
)
from matchproof_spec.terms.facts import Amendment, Application, Market, Pair, contra_side
from matchproof_spec.terms.prices import BUY, SELL, crosses
from matchproof_spec.terms.questions import is_pegged


def band_of(order: Entry, market: Market) -> Price | None:
    """The upper band for a bid, and the lower for an offer."""
    return market.upper_band if order.side is BUY else market.lower_band


@clause("LULD Plan", documented=LULD)
def no_trade_outside_bands(pair: Pair, deal: Deal) -> Deal | None:
    """No trade is above the upper band or below the lower one."""
    market = pair.market
    if crosses(BUY, deal.price, market.upper_band) or crosses(SELL, deal.price, market.lower_band):
        return barred(deal)
    return None


@clause("LULD Plan", assumed=True)
def incoming_stops_at_band(pair: Pair, deal: Deal) -> Deal | None:
    """An incoming buy is taken as limited at the upper band, where a range may still reach it."""
    return incoming_held_to(band_of(pair.incoming, pair.market), pair, deal)


@clause("LULD Plan", assumed=True)
def rests_at_band(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A limit bid above the upper band is ranked and displayed at it, on entry or later.

    Under `slide=none` it is cancelled.
    """
    band = band_of(order, market)
    if band is None or is_pegged(order) or not crosses(order.side, placement.ranked, band):
        return None
    if order.terms.slide is Slide.NONE:
        return cancelled(placement)
    return no_further_than(band, order.side, placement)


@clause("LULD Plan", assumed=True)
def peg_rests_at_band(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A bid pegged above the upper band is ranked at it."""
    band = band_of(order, market)
    if band is None or not crosses(order.side, placement.ranked, band):
        return None
    return no_further_than(band, order.side, placement)


@clause("LULD Plan", assumed=True)
def no_route_beyond_band(order: Entry, market: Market) -> bool | None:
    """A buy does not route while the away offer is above the upper band."""
    if crosses(order.side, contra_side(market, order.side).away, band_of(order, market)):
        return True
    return None


@clause("Halt", assumed=True)
def book_waits_in_halt(market: Market) -> bool | None:
    """In a halt nothing trades and no resting order moves. The book settles on resuming."""
    if market.halted:
        return True
    return None


@clause("Halt", assumed=True)
def no_order_in_halt(order: Order, application: Application) -> RejectReason | None:
    """A new order is rejected in a halt, unless it is for the auction only."""
    if application.market.halted and order.tif is not Tif.AUCTION:
        return RejectReason.HALTED
    return None


@clause("Halt", assumed=True)
def no_replace_in_halt(amendment: Amendment) -> RejectReason | None:
    """A replace is rejected in a halt. A cancel is not."""
    if amendment.market.halted:
        return RejectReason.HALTED
    return None
