"""Rule 11.11: which orders go to other venues, and what happens when they come back.

Other venues are not modelled. Routed shares wait for a `route_report`.
"""

from matchproof_messages import Order, RejectReason, Route, Tif
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import EDGA_2024_042, EDGA_2026_010
from matchproof_spec.terms.decisions import Return, Routing
from matchproof_spec.terms.facts import Application, Market, Report, contra_side
from matchproof_spec.terms.prices import locks_or_crosses, within
from matchproof_spec.terms.questions import asks_to_route, is_midpoint_peg, is_super_aggressive

LOW_COST = (Route.ROBB, Route.ROCO)
MIDPOINT_ONLY = (Route.RMPT, Route.RMPL)


def routed(order: Entry) -> Routing:
    return Routing(Route.ROUT if order.terms.route is None else order.terms.route, order.hidden)


@clause("11.6(q)(3)", filed=EDGA_2024_042, at="footnote 16")
def fok_does_not_route(order: Order, application: Application) -> RejectReason | None:
    """A FOK order does not route."""
    if order.tif is Tif.FOK and asks_to_route(order):
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.11", assumed=True)
def routing_combinations(order: Order, application: Application) -> RejectReason | None:
    """An ISO does not route, and a peg is not Super Aggressive.

    Post to Away and bypassing the book need an order that routes.
    """
    if asks_to_route(order):
        if order.iso or (order.super_aggressive is not None and order.peg is not None):
            return RejectReason.BAD_COMBINATION
        return None
    if order.post_away or order.bypass_book:
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.10(a)(4)", filed=EDGA_2026_010)
def bypasses_book(order: Entry) -> bool | None:
    """An incoming order first meets this book, unless its user says to bypass it."""
    if order.may_route and order.terms.bypass_book:
        return True
    return None


@clause("11.10(a)(4)", filed=EDGA_2026_010, assumes="It routes whatever the away quote is.")
def bypass_routes(order: Entry, market: Market) -> Routing | None:
    """An order that bypasses the book is routed."""
    if order.may_route and order.terms.bypass_book:
        return routed(order)
    return None


@clause("11.6(e)(2)", filed=EDGA_2026_010, assumes="It routes whatever the away quote is.")
def post_to_away(order: Entry, market: Market) -> Routing | None:
    """A hidden order sent away under Post to Away, 11.11(g)(15), is marked hidden there too."""
    if order.may_route and order.terms.post_away:
        return routed(order)
    return None


@clause(
    "11.6(e)(2)(A)",
    filed=EDGA_2026_010,
    assumes="It goes whole, at its limit, if that reaches the away quote. Displayed orders too.",
)
def remainder_routes(order: Entry, market: Market) -> Routing | None:
    """What a routable order cannot fill here is routed. A Book Only order's remainder posts."""
    away = contra_side(market, order.side).away
    if not order.may_route or away is None or not within(order.side, away, order.limit):
        return None
    return routed(order)


@clause(
    "11.6(n)",
    filed=EDGA_2024_042,
    at="footnote 33",
    assumes="Shares that came back wait for a later quote before they go again.",
)
def super_aggressive_reroutes(order: Entry, market: Market) -> Routing | None:
    """A resting Super Aggressive order is routed when an away quote locks or crosses its limit."""
    if not order.may_route or not is_super_aggressive(order, market.round_lot):
        return None
    if locks_or_crosses(order.side, order.limit, contra_side(market, order.side).away):
        return routed(order)
    return None


@clause("11.6(n)", assumed=True)
def quote_renews_routing(order: Entry) -> bool | None:
    """A Super Aggressive order that came back may be routed again after the next quote."""
    if order.terms.super_aggressive is not None:
        return True
    return None


@clause("11.11", assumed=True)
def valid_report(report: Report) -> RejectReason | None:
    """Another venue fills no more than was sent, at a price within the order's limit."""
    order, price = report.order, report.price
    if not 0 <= report.filled <= order.open:
        return RejectReason.BAD_QTY
    if report.filled > 0 and (
        price is None or price <= 0 or not within(order.side, price, order.limit)
    ):
        return RejectReason.BAD_PRICE
    return None


@clause("11.11", assumed=True)
def unfilled_shares_return(report: Report) -> Return:
    """Shares that come back enter afresh and do not route again, or meet a cancel that waited."""
    if report.cancel_pending:
        return Return(report.filled, report.order.open - report.filled, may_route=False)
    return Return(report.filled, 0, may_route=False)


# Before 2024-11-01 on EDGA.


@clause("11.11(g)(3), (12)", filed=EDGA_2024_042)
def inverted_routing_options(order: Order, application: Application) -> RejectReason | None:
    """ROBB and ROCO are offered, and so are RMPT and RMPL, which are for MidPoint Peg Orders."""
    if order.route in MIDPOINT_ONLY and not is_midpoint_peg(order):
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.8(d)(5)", filed=EDGA_2024_042, at="Current Functionality")
def midpoint_peg_may_route(order: Order, application: Application) -> RejectReason | None:
    """A MidPoint Peg Order routes only by RMPT, RMPL or Destination Specific."""
    if is_midpoint_peg(order) and order.route not in (None, *MIDPOINT_ONLY, Route.DIRC):
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.11(g)(12)", filed=EDGA_2024_042, assumes="Destination Specific does the same.")
def midpoint_remainder_routes(order: Entry, market: Market) -> Routing | None:
    """A routable MidPoint Peg Order checks this book, and what is left is sent away.

    What comes back posts as a MidPoint Peg Order.
    """
    if order.may_route and is_midpoint_peg(order.terms):
        return routed(order)
    return None


# From 2024-11-01 on EDGA, and on EDGX throughout.


@clause("11.11(g)(3), (12)", filed=EDGA_2024_042)
def inverted_routing_removed(order: Order, application: Application) -> RejectReason | None:
    """ROBB, ROCO, RMPT and RMPL are not offered."""
    if order.route in LOW_COST or order.route in MIDPOINT_ONLY:
        return RejectReason.UNSUPPORTED
    return None


@clause("11.8(d)(5)", filed=EDGA_2024_042, at="Proposed Functionality and footnote 26")
def midpoint_peg_does_not_route(order: Order, application: Application) -> RejectReason | None:
    """A MidPoint Peg Order does not route, even by Destination Specific."""
    if is_midpoint_peg(order) and order.route is not None:
        return RejectReason.BAD_COMBINATION
    return None
