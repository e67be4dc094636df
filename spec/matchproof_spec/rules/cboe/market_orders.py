"""Day market orders that post. Any other market order is cancelled, by `market_order_never_rests`.

With the upper band at 10.50:

    10.60  the national best offer, which is beyond the band: a straddle state
    10.50  a market order to buy posts here
"""

from matchproof_messages import Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.rules.regulation.bands import band_of
from matchproof_spec.rules.regulation.short_sales import is_restricted
from matchproof_spec.terms.facts import Market
from matchproof_spec.terms.prices import SELL, crosses, far_side_quote, tick_behind
from matchproof_spec.terms.questions import is_day_order


def may_post(order: Entry) -> bool:
    """Cancel Back refuses any price that its user did not give, and a stop never posts."""
    terms = order.terms
    return is_day_order(terms) and terms.slide is not Slide.NONE and terms.stop is None


@clause(
    "Market orders",
    documented=BOE,
    at="page 83",
    assumes=(
        "For a buy, a straddle state is a best offer above the upper band. The order takes that "
        "band as its limit, for good. Under `slide=none` it does not post, and nor does a "
        "stop order."
    ),
)
def market_order_posts_in_straddle(order: Entry, market: Market) -> Price | None:
    """What is left of a day market order posts in a straddle state, at the band."""
    band, offer = band_of(order, market), far_side_quote(order.side, market.nbbo)
    if may_post(order) and crosses(order.side, offer, band):
        return band
    return None


@clause(
    "Market orders",
    documented=BOE,
    at="page 83",
    assumes=(
        "It takes a tick above the best bid as its limit, for good. With no bid, or under "
        "`slide=none`, it does not post, and nor does a stop order."
    ),
)
def short_market_order_posts(order: Entry, market: Market) -> Price | None:
    """What is left of a day market order to sell short posts while the price test is on."""
    bid = market.nbbo.bid
    if may_post(order) and is_restricted(order, market) and bid is not None:
        return tick_behind(SELL, bid, market.tick)
    return None
