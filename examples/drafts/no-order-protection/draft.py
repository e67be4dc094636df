"""BZX, if the SEC rescinds Rules 611 and 610(e) of Regulation NMS.

Release 34-105655 (File S7-2026-20, 91 FR 36656) proposes to rescind the rule against trading
through another venue's quote, and the one against locking or crossing it. It is a proposal. How BZX
would answer it is our assumption: limit orders trade and rest without regard to other venues, while
pegs, routing, Price Adjust, the short-sale test and the venue's own book work as they do today.
"""

from matchproof.rules import (
    Draft,
    Entry,
    Market,
    Placement,
    advance,
    at_least,
    clause,
    clear_of,
    contra_side,
    is_price_adjust,
    ranked_at,
    slid_to,
    wanted_price,
    within,
)


@clause("Price sliding", assumes="All of this.")
def held_back_only_here(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A bid that was held back moves up as far as the offers displayed on this venue let it."""
    side, ranked = order.side, wanted_price(order)
    if ranked is None or is_price_adjust(order):
        return None
    if order.displayed is None:
        return None if ranked == order.ranked else ranked_at(ranked, placement)
    clear = clear_of(side, ranked, contra_side(market, side).displayed, market.tick)
    return slid_to(ranked, at_least(side, clear, order.displayed), placement)


def reaches_away(order: Entry, market: Market) -> bool:
    """It is willing to trade at another venue's quote."""
    away = contra_side(market, order.side).away
    if away is None or order.limit is None:
        return away is not None
    return within(order.side, away, advance(order.side, order.limit, order.terms.discretion))


RULEBOOK = (
    Draft("bzx@2026-01-28")
    # Rule 611, and the collar on its exception for a crossed market.
    .remove("no_trade_through")
    .remove("no_trade_through_by_resting")
    .remove("crossed_market_collar")
    .remove("collar_on_resting_remover")
    # Rule 610(e), and all that keeps an order from another venue's quote.
    .remove("cancel_back")
    .remove("display_price_sliding")
    .remove("locked_display_sets_rank")
    .remove("hidden_order_crosses_away")
    .remove("hidden_order_slides")
    .remove("day_iso_clears_away_quote")
    .replace("slid_order_moves_up", held_back_only_here)
    .waive("no-trade-through", because="Rule 611 is rescinded.")
    .waive("crossed-market-collar", because="It bounded an exception to Rule 611.")
    .waive("no-display-locks-away", because="Rule 610(e) is rescinded.")
    .examples("away.scenario")
)
# Each of these says that another venue's quote holds an order back. Where none could, they stand.
for name in (
    "trade-price",
    "trades-follow-priority",
    "marketable-order-trades",
    "only-marketable-orders-meet",
    "day-order-rests",
    "order-with-no-place-is-cancelled",
):
    RULEBOOK = RULEBOOK.waive(name, when=reaches_away, because="No other venue holds it back.")
