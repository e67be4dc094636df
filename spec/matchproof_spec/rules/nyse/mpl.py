"""Rule 7.31(d)(3), through (D): the Mid-Point Liquidity Order."""

from matchproof_messages import Order, Peg, RejectReason, Tif
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import NYSE_2024_41
from matchproof_spec.rules.regulation.bands import band_of
from matchproof_spec.terms.decisions import (
    NO_PRICE,
    Deal,
    Placement,
    Remover,
    barred,
    incoming_accepts,
)
from matchproof_spec.terms.facts import Application, Market, Pair
from matchproof_spec.terms.prices import capped, crosses, midpoint
from matchproof_spec.terms.questions import asks_to_route, has_later_working_time, is_pegged


def is_two_sided_and_open(pbbo: Quotes) -> bool:
    return pbbo.bid is not None and pbbo.ask is not None and pbbo.bid < pbbo.ask


def is_mpl_beyond_band(order: Entry, market: Market) -> bool:
    return is_pegged(order) and crosses(order.side, order.ranked, band_of(order, market))


@clause("7.31(d)(3)", filed=NYSE_2024_41)
def mpl_is_hidden(order: Order) -> bool | None:
    """An MPL order is not displayed, and so ranks with hidden orders."""
    if order.peg is not None:
        return True
    return None


@clause("7.31(d)(3)", filed=NYSE_2024_41, at="and (A)")
def mpl_is_unrouted_limit_order(order: Order, application: Application) -> RejectReason | None:
    """An MPL order has a limit price, and does not route."""
    if order.peg is Peg.MIDPOINT and (order.price is None or asks_to_route(order)):
        return RejectReason.UNSUPPORTED
    return None


@clause("7.31(d)(3)(A)", filed=NYSE_2024_41, at="and the opening of 7.31(d)(3)")
def mpl_working_price(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An MPL bid works, and may trade, at the midpoint of the PBBO or at a lower limit."""
    middle = midpoint(market.pegged_to)
    if middle is None:
        return None
    return Placement(ranked=capped(order.side, middle, order.limit))


@clause("7.31(d)(3)(B)", filed=NYSE_2024_41)
def mpl_waits_for_market(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """While the PBBO is one-sided, locked or crossed, an MPL order waits and does not trade."""
    if not is_two_sided_and_open(market.pegged_to):
        return NO_PRICE
    return None


@clause("LULD Plan", assumed=True)
def mpl_waits_for_band(pair: Pair, deal: Deal) -> Deal | None:
    """An MPL bid does not trade, at any price, while it works above the upper band.

    No band re-prices it, since 7.31(d)(3) gives it no working price but the midpoint or its limit.
    """
    market = pair.market
    if is_mpl_beyond_band(pair.incoming, market) or is_mpl_beyond_band(pair.resting, market):
        return barred(deal)
    return None


@clause("7.31(d)(3)(B)", filed=NYSE_2024_41)
def later_mpl_removes(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """When the PBBO clears and two waiting MPL orders trade, the later one removes."""
    incoming, resting = pair.incoming, pair.resting
    if remover is not Remover.INCOMING or not (incoming.regained_price and resting.regained_price):
        return None
    return remover if has_later_working_time(incoming, resting) else Remover.NEITHER


@clause(
    "7.31(d)(3)(C)",
    filed=NYSE_2024_41,
    assumes="Other orders match in the same way. The ALO and locked-order rules are exceptions.",
)
def trades_at_working_price(pair: Pair, deal: Deal) -> Deal | None:
    """An Aggressing Order trades at the working price of each resting order that it reaches.

    So a resting MPL order trades with every Aggressing Order priced at or through it.
    """
    if incoming_accepts(deal.price, pair, deal):
        return deal
    return barred(deal)


@clause("7.31(d)(3)(D)", filed=NYSE_2024_41)
def mpl_ioc_combinations(order: Order, application: Application) -> RejectReason | None:
    """An MPL-IOC order is not ALO, and does not carry Non-Display Remove."""
    if order.peg is not None and order.tif is Tif.IOC and (order.post_only or order.swap):
        return RejectReason.BAD_COMBINATION
    return None


@clause("7.31(d)(3)(D)", filed=NYSE_2024_41)
def mpl_ioc_needs_market(order: Order, application: Application) -> RejectReason | None:
    """An MPL-IOC order is rejected while the PBBO is missing, locked or crossed."""
    is_mpl_ioc = order.peg is not None and order.tif is Tif.IOC
    if is_mpl_ioc and not is_two_sided_and_open(application.market.pegged_to):
        return RejectReason.NO_MARKET
    return None
