"""Rule 11.10(a)(4)(C) and (D): a hidden or slid order locked by a displayed one.

    16.11   hidden bid  |  displayed Post Only offer: this is the Locking Price
    16.105              |  a sell priced below 16.11 trades with the bid here

A sell at 16.11 does not trade, for it would pass the displayed offer at the same price.
"""

from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import EDGA_2026_010
from matchproof_spec.terms.decisions import Deal, barred, incoming_accepts, trade_at
from matchproof_spec.terms.facts import Pair, own_side
from matchproof_spec.terms.prices import ONE_DOLLAR, back_off, crosses
from matchproof_spec.terms.questions import locking_price


def half_tick_behind(price: Price, pair: Pair) -> Price:
    return back_off(pair.resting.side, price, pair.market.tick // 2)


def passes_displayed_bid(price: Price, pair: Pair) -> bool:
    """Whether a bid is displayed here above the price, so that a trade there would pass it.

    That takes a Locking Price of $1.00. The half tick is then at $0.995, and bids may be displayed
    at every $0.0001 between the two.
    """
    return crosses(pair.resting.side, own_side(pair.market, pair.resting.side).displayed, price)


@clause(
    "11.10(a)(4)(D)",
    filed=EDGA_2026_010,
    assumes="The half tick must be within the incoming order's limit, and pass no displayed bid.",
)
def half_tick_price(pair: Pair, deal: Deal) -> Deal | None:
    """A locked bid trades half a tick below a Locking Price of $1.00 or more.

    The incoming sell must be a market order, or priced below the Locking Price. The two do not
    trade if a bid is displayed above the half tick.
    """
    locking = locking_price(pair, deal.price)
    if locking is None or locking < ONE_DOLLAR:
        return None
    price = half_tick_behind(locking, pair)
    if passes_displayed_bid(price, pair):
        return barred(deal)
    return trade_at(price, deal) if incoming_accepts(price, pair, deal) else None


@clause(
    "11.10(a)(4)(C)",
    filed=EDGA_2026_010,
    assumes="The Locking Price is the best displayed contra price at or through the order's price.",
)
def no_trade_at_locking_price(pair: Pair, deal: Deal) -> Deal | None:
    """A hidden or slid order does not trade at the price of an order displayed against it.

    The incoming order is then posted or cancelled, as its own instructions say.
    """
    if locking_price(pair, deal.price) is not None:
        return barred(deal)
    return None
