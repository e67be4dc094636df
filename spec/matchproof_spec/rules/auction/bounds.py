"""An auction's reference price, and the range that its price keeps within.

On BZX, with its own quote at 9.90 by 10.10:

    11.10  the top of the collar: the offer, plus a tenth of the reference
    10.00  the reference
     8.90  the bottom of the collar

The source is BATS's document of 2012. BZX has since changed its collars, in filings that we do not
hold.
"""

from matchproof_messages.state import Quotes
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_AUCTIONS
from matchproof_spec.terms.auction import Bounds, narrowed_to, referring_to
from matchproof_spec.terms.facts import Market
from matchproof_spec.terms.prices import BUY, SELL, midpoint, rounded_back


def guiding_quote(market: Market) -> Quotes:
    """This venue's displayed quote; or if that has no midpoint, and an order rests here, the NBBO.

    No quote guides the auction that ends a halt.
    """
    own = Quotes(market.bids.displayed, market.offers.displayed)
    if market.halted or (market.bids.ranked is None and market.offers.ranked is None):
        return Quotes()
    return market.nbbo if midpoint(own) is None else own


@clause("Auctions", documented=BATS_AUCTIONS, at="pages 5 and 13")
def last_sale_is_reference(market: Market, bounds: Bounds) -> Bounds | None:
    """An auction's reference price is the last sale."""
    if market.last_sale is None:
        return None
    return referring_to(market.last_sale, bounds)


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="pages 5 and 13",
    assumes=(
        "A crossed quote counts as none, and odd lots count. An auction that ends a call phase "
        "but no halt is an opening."
    ),
)
def midpoint_is_reference(market: Market, bounds: Bounds) -> Bounds | None:
    """But if this venue displays a quote on both sides, the reference is its midpoint.

    If not, and an order rests here, it is the NBBO's midpoint. After a halt it stays the last sale.
    """
    middle = midpoint(guiding_quote(market))
    if middle is None:
        return None
    return referring_to(middle, bounds)


@clause(
    "Auctions",
    documented=BATS_AUCTIONS,
    at="pages 5 and 8",
    assumes=(
        "Its ends are rounded inward to whole ticks. With no such quote there is no collar. If "
        "the collar and the bands share no price, nothing trades."
    ),
)
def auction_collar(market: Market, bounds: Bounds) -> Bounds | None:
    """The price keeps within the quote that gave the reference, widened by a tenth of that."""
    quote = guiding_quote(market)
    middle = midpoint(quote)
    if middle is None or quote.bid is None or quote.ask is None:
        return None
    low = rounded_back(SELL, quote.bid - middle // 10, market.tick)
    high = rounded_back(BUY, quote.ask + middle // 10, market.tick)
    return narrowed_to(low if low > 0 else None, high, bounds)


@clause("LULD Plan", assumed=True)
def auction_within_bands(market: Market, bounds: Bounds) -> Bounds | None:
    """An auction's price keeps within the price bands."""
    if market.lower_band is None and market.upper_band is None:
        return None
    return narrowed_to(market.lower_band, market.upper_band, bounds)
