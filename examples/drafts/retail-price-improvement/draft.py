"""EDGX's Retail Price Improvement (RPI) order, which SR-CboeEDGA-2026-010 mentions.

Cboe's page, cboe.com/us/equities/trading/offerings/retail_price_improvement, says that it improves
on the national best bid or offer in steps of $0.001, trades only with an incoming retail order, and
removes no resting one. We have not seen the filing, so the paragraph is unconfirmed, every clause
counts as assumed, and `assumes` says what is ours alone. Left out: the RPI order with a midpoint
peg, the kinds of retail order, Retail Priority, and the indicator on the feeds.
"""

from matchproof.rules import (
    ONE_DOLLAR,
    Amendment,
    Application,
    Deal,
    Draft,
    Entry,
    Fill,
    Market,
    Order,
    Pair,
    Price,
    RejectReason,
    Remover,
    Tif,
    asks_to_route,
    barred,
    clause,
    clause_named,
    guarantee,
    improvement,
    price,
    same_side_quote,
)

STEP = price("0.001")
whole_ticks, valid_replace = clause_named("whole_ticks"), clause_named("valid_replace")


def is_bad_rpi_price(limit: Price | None, market: Market) -> bool:
    if limit is None or limit < ONE_DOLLAR or limit % STEP != 0:
        return True
    return not market.min_price <= limit <= market.max_price


@clause("11.21", assumes="An RPI order needs a limit of $1.00 or more.")
def rpi_in_tenths(order: Order, application: Application) -> RejectReason | None:
    """An RPI order is priced in tenths of a cent, and any other in whole ticks."""
    if not order.rpi:
        return whole_ticks(order, application)
    return RejectReason.BAD_PRICE if is_bad_rpi_price(order.price, application.market) else None


@clause("11.21", assumes="All of this.")
def rpi_replaced_in_tenths(amendment: Amendment) -> RejectReason | None:
    """An RPI order's new limit is in tenths of a cent too."""
    if not amendment.order.terms.rpi or amendment.limit is None:
        return valid_replace(amendment)
    if is_bad_rpi_price(amendment.limit, amendment.market):
        return RejectReason.BAD_PRICE
    return valid_replace(amendment._replace(limit=None))


@clause("11.21", assumes="The list of what it may not carry.")
def rpi_is_plain_and_hidden(order: Order, application: Application) -> RejectReason | None:
    """An RPI order is a hidden day limit order, with no way to take liquidity or to route."""
    is_plain = application.hidden and order.tif is Tif.DAY and order.peg is None
    is_plain = is_plain and order.stop is None
    may_take = order.swap or order.discretion != 0 or order.iso or asks_to_route(order)
    if order.rpi and (may_take or order.retail or not is_plain):
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "11.21",
    assumes="With no quote on its side it does not trade. A hidden order that passes it by is "
    "ranked no further than its price, as behind any other resting order.",
)
def rpi_meets_only_retail(pair: Pair, deal: Deal) -> Deal | None:
    """An RPI bid trades only with an incoming retail sell, at $0.001 or more above the best bid."""
    incoming, resting = pair.incoming, pair.resting
    if incoming.terms.rpi:
        return barred(deal)
    if not resting.terms.rpi:
        return None
    best = same_side_quote(resting.side, pair.market.nbbo)
    improves = best is not None and improvement(incoming.side, deal.price, best) >= STEP
    return None if improves and incoming.terms.retail and incoming.entering else barred(deal)


@guarantee("rpi-only-with-retail")
def only_with_retail(pair: Pair, fill: Fill) -> bool:
    """An RPI order trades only with an incoming retail order, which removes."""
    is_retail = pair.incoming.terms.retail and fill.remover is Remover.INCOMING
    return not pair.incoming.terms.rpi and (is_retail or not pair.resting.terms.rpi)


@guarantee("rpi-never-displayed")
def never_displayed(order: Entry, market: Market) -> bool:
    """No RPI order is displayed, so no quote is finer than a tick."""
    return not order.terms.rpi or order.displayed is None


def is_rpi(order: Entry) -> bool:
    return order.terms.rpi


RULEBOOK = (
    Draft("edgx@2026-03-19")
    .instruction("rpi", bool, "It is a Retail Price Improvement order.")
    .instruction("retail", bool, "It is a retail order.")
    .replace("whole_ticks", rpi_in_tenths)
    .replace("valid_replace", rpi_replaced_in_tenths)
    .add(rpi_is_plain_and_hidden, before="no_order_in_halt")
    .add(rpi_meets_only_retail, to="pricing")
    .promise(only_with_retail)
    .promise(never_displayed)
    .waive("whole-ticks", because="An RPI order trades in tenths of a cent.")
    .waive("valid-commands-are-taken", when=is_rpi, because="It has terms of its own.")
    .waive("marketable-order-trades", when=is_rpi, because="It waits for a retail order.")
    .waive("filed-consequences", when=is_rpi, because="It waits for a retail order.")
    .examples("rpi.scenario")
)
