"""Before an auction, orders gather without trading.

In a call phase the book may cross:

    10.05  a bid rests here
    10.00  and an offer here

Market orders, and orders for the auction only, are parked off the book.
"""

from matchproof_messages import Order, RejectReason, Tif
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_AUCTIONS
from matchproof_spec.terms.auction import with_no_order_here
from matchproof_spec.terms.decisions import Parking
from matchproof_spec.terms.facts import Application, Arrival, Market
from matchproof_spec.terms.questions import asks_to_route, is_day_order, is_market_order


@clause("Auctions", assumed=True)
def no_auction_is_modelled(order: Order, application: Application) -> RejectReason | None:
    """This venue's auctions are not modelled, so an order for one is not either."""
    if order.tif is Tif.AUCTION:
        return RejectReason.UNSUPPORTED
    return None


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="page 11",
    assumes="An ISO, or an order that asks to route, is rejected too.",
)
def auction_order_combinations(order: Order, application: Application) -> RejectReason | None:
    """An order for the auction only has no minimum, discretion, reserve, peg or Post Only."""
    if order.tif is not Tif.AUCTION:
        return None
    if order.min_qty is not None or order.discretion > 0 or order.show is not None:
        return RejectReason.BAD_COMBINATION
    if order.peg is not None or order.post_only or order.iso or asks_to_route(order):
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="pages 8 to 10",
    assumes="It is for whichever auction comes next. There is no cut-off, and a halt takes it too.",
)
def auction_order_is_parked(arrival: Arrival) -> Parking | None:
    """An order for the auction only is parked until the next auction, in any phase."""
    if arrival.order.terms.tif is Tif.AUCTION:
        return Parking.PARKED
    return None


@clause(
    "Call phase",
    documented=BATS_AUCTIONS,
    at="page 13",
    assumes="A stop order that has been triggered is not.",
)
def market_order_is_parked_in_call(arrival: Arrival) -> Parking | None:
    """In a call phase a day market order is parked until the auction."""
    order = arrival.order
    may_wait = is_day_order(order.terms) and order.terms.stop is None
    if arrival.market.call_phase and is_market_order(order) and may_wait:
        return Parking.PARKED
    return None


@clause("Call phase", assumed=True)
def no_immediate_order_in_call(order: Order, application: Application) -> RejectReason | None:
    """An IOC or FOK order is rejected in a call phase, as on the London Stock Exchange.

    BATS's document of 2012 instead holds an IOC order for the auction, which is not modelled.
    """
    if application.market.call_phase and order.tif in (Tif.IOC, Tif.FOK):
        return RejectReason.HALTED
    return None


@clause("Call phase", documented=BATS_AUCTIONS, at="page 6", assumes="No resting order moves.")
def book_waits_in_call(market: Market) -> bool | None:
    """In a call phase nothing trades."""
    if market.call_phase:
        return True
    return None


@clause("Call phase", assumed=True)
def no_route_in_call(order: Entry, market: Market) -> bool | None:
    """In a call phase no order routes."""
    if market.call_phase:
        return True
    return None


@clause("Call phase", assumed=True)
def book_may_cross_in_call(market: Market) -> Market | None:
    """In a call phase an order posts as if no other order rested here.

    It still keeps within the bands, the short-sale price test and the away quote.
    """
    if market.call_phase:
        return with_no_order_here(market)
    return None
