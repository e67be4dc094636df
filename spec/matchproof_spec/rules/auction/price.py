"""An auction's one price. It always gives the most volume, and `auction_price` breaks the ties.

Both of these prices would trade 500 shares, and leave 100 that want to buy:

    buying   price  selling
       600  201.00  500      `surplus` takes this one, since buyers are left over
       600  199.00  500      `lowest` takes this one

`reference` takes the reference price, held between the two. If no clause speaks, nothing trades.
"""

from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_AUCTIONS
from matchproof_spec.terms.auction import (
    Call,
    held_within,
    ladder,
    rung_at,
    with_least_surplus,
    with_most_volume,
)


@clause("Auction price", documented=BATS_AUCTIONS, at="pages 13 and 17")
def market_orders_trade_at_reference(call: Call) -> Price | None:
    """If only market orders take part, they trade at the reference price."""
    reference = call.bounds.reference
    if reference is None or any(part.price is not None for part in call.buys + call.sells):
        return None
    return held_within(call.bounds, reference) if call.buys and call.sells else None


@clause("Auction price", assumed=True)
def surplus_sets_price(call: Call) -> Price | None:
    """Of the limit prices, those with the most volume and then the least surplus are kept.

    If buyers are left over at each of them the price is the highest, and if sellers, the lowest.
    Otherwise it is the reference, held between the highest that leaves buyers and the lowest that
    leaves sellers; or with no reference, the lowest. This is borrowed from Xetra's market model
    (release 14.0, page 43) and the London Stock Exchange's MIT201 (issue 10.0, page 55).
    """
    kept, reference = with_least_surplus(with_most_volume(ladder(call))), call.bounds.reference
    if not kept:
        return None
    lowest, highest = min(rung.price for rung in kept), max(rung.price for rung in kept)
    if all(rung.surplus > 0 for rung in kept):
        return highest
    if all(rung.surplus < 0 for rung in kept) or reference is None:
        return lowest
    floor = max([rung.price for rung in kept if rung.surplus > 0], default=lowest)
    ceiling = min([rung.price for rung in kept if rung.surplus < 0], default=highest)
    return min(max(reference, floor), ceiling)


@clause("Auction price", assumed=True)
def lowest_price_wins(call: Call) -> Price | None:
    """Of the limit prices with the most volume and then the least surplus, the lowest wins."""
    kept = with_least_surplus(with_most_volume(ladder(call)))
    if not kept:
        return None
    return min(rung.price for rung in kept)


@clause(
    "Auction price",
    documented=BATS_AUCTIONS,
    at="pages 8, 13 and 18",
    assumes="With no reference, it is the lowest limit price with the most volume.",
)
def price_nearest_reference(call: Call) -> Price | None:
    """Of the prices with the most volume, the one nearest the reference wins."""
    kept, reference = with_most_volume(ladder(call)), call.bounds.reference
    if not kept:
        return None
    lowest, highest = min(rung.price for rung in kept), max(rung.price for rung in kept)
    if reference is None:
        return lowest
    at_reference = rung_at(held_within(call.bounds, reference), call)
    if all(at_reference.volume >= rung.volume for rung in kept):
        return at_reference.price
    return min(max(reference, lowest), highest)
