"""The guarantee that an auction's price is the one that `auction_price` names."""

from collections.abc import Sequence

from matchproof_invariants.auction.answers import Priced, Ranged
from matchproof_invariants.auction.words import (
    Level,
    best_levels,
    brought_in_range,
    could_trade,
    has_limit,
    is_in_range,
    levels,
)
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.invariant import Claim, Invariant, without_auctions
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    is_past,
    midpoint_of,
)
from matchproof_messages import AuctionPrice
from matchproof_messages.state import Price, Quotes
from matchproof_spec.terms.auction import Call


def by_surplus(promises: Promises) -> bool:
    return promises.auction_price is AuctionPrice.SURPLUS


def guide(ranged: Ranged) -> Quotes:
    """The quote that gives the reference and the collar, if it has a midpoint."""
    promises, market, _ = ranged
    own = Quotes(market.bids.displayed, market.offers.displayed)
    is_empty = market.bids.ranked is None and market.offers.ranked is None
    if not promises.auction_around_quote or market.halted or is_empty:
        return Quotes()
    return own if midpoint_of(own) is not None else market.nbbo


def reference_is_as_stated(ranged: Ranged) -> bool:
    middle = midpoint_of(guide(ranged))
    return ranged.bounds.reference == (ranged.market.last_sale if middle is None else middle)


def by_market_orders_alone(auction: Priced) -> bool:
    return auction.price is not None and not has_limit(auction.call)


def by_limits(auction: Priced) -> bool:
    return auction.price is not None and has_limit(auction.call)


def is_the_reference(auction: Priced) -> bool:
    reference = auction.call.bounds.reference
    return reference is not None and auction.price == brought_in_range(auction.call, reference)


def is_lowest_of(price: Price | None, tied: Sequence[Level]) -> bool:
    is_one = any(level.price == price for level in tied)
    return is_one and not any(is_past(SELL, level.price, price) for level in tied)


def is_highest_of(price: Price | None, tied: Sequence[Level]) -> bool:
    is_one = any(level.price == price for level in tied)
    return is_one and not any(is_past(BUY, level.price, price) for level in tied)


def is_lowest_best(auction: Priced) -> bool:
    return is_lowest_of(auction.price, best_levels(auction.call))


def lies_between(price: Price, tied: Sequence[Level]) -> bool:
    """Among these prices, below none that leaves buyers, and above none that leaves sellers."""
    return (
        any(level.price <= price for level in tied)
        and any(level.price >= price for level in tied)
        and all(level.price <= price for level in tied if level.buyers_left > 0)
        and all(level.price >= price for level in tied if level.buyers_left < 0)
    )


def leaves_buyers(auction: Priced) -> bool:
    return by_limits(auction) and all(each.buyers_left > 0 for each in best_levels(auction.call))


def is_highest_best(auction: Priced) -> bool:
    return is_highest_of(auction.price, best_levels(auction.call))


def leaves_sellers(auction: Priced) -> bool:
    return by_limits(auction) and all(each.buyers_left < 0 for each in best_levels(auction.call))


def leaves_a_tie(auction: Priced) -> bool:
    return by_limits(auction) and not leaves_buyers(auction) and not leaves_sellers(auction)


def needs_the_reference(auction: Priced) -> bool:
    return auction.call.bounds.reference is not None and leaves_a_tie(auction)


def is_between_best(auction: Priced) -> bool:
    return auction.price is not None and lies_between(auction.price, best_levels(auction.call))


def is_nearest_between(auction: Priced) -> bool:
    call, price, others = auction
    tied, reference = best_levels(call), call.bounds.reference
    if reference is None or price is None:
        return is_lowest_of(price, tied)
    return not any(
        abs(other - reference) < abs(price - reference) and lies_between(other, tied)
        for other in others
    )


def is_nearest_the_reference(auction: Priced) -> bool:
    call, price, others = auction
    reference = call.bounds.reference
    if price is None:
        return False
    if reference is None:
        return is_lowest_of(price, with_as_much_volume(call, price))
    return not any(
        abs(other - reference) < abs(price - reference)
        and could_trade(call, other) >= could_trade(call, price)
        for other in others
        if is_in_range(call, other)
    )


def with_as_much_volume(call: Call, price: Price) -> list[Level]:
    volume = could_trade(call, price)
    return [level for level in levels(call) if level.merit[0] >= volume]


PRICE_AS_CHOSEN = Invariant(
    "auction-price-as-chosen",
    "An auction's price is the one that `auction_price` names.",
    (
        Claim(
            "auction-reference",
            "The reference is the last sale, or on BZX the midpoint of the quote that guides it.",
            reference_is_as_stated,
        ),
        Claim(
            "auction-market-orders",
            "Market orders alone trade at the price in the range that is nearest the reference.",
            is_the_reference,
            by_market_orders_alone,
        ),
        Claim(
            "auction-buyers-left",
            "If all the limits with the most volume and then the least surplus leave buyers over, "
            "it is the highest of them.",
            is_highest_best,
            leaves_buyers,
            by_surplus,
        ),
        Claim(
            "auction-sellers-left",
            "If they all leave sellers over, it is the lowest of them.",
            is_lowest_best,
            leaves_sellers,
            by_surplus,
        ),
        Claim(
            "auction-between",
            "Otherwise, given a reference, it lies among them, below none that leaves buyers, and "
            "above none that leaves sellers.",
            is_between_best,
            needs_the_reference,
            by_surplus,
        ),
        Claim(
            "auction-nearest-between",
            "No other such price is nearer the reference, and with no reference it is the lowest "
            "of those limits.",
            is_nearest_between,
            leaves_a_tie,
            by_surplus,
        ),
        Claim(
            "auction-by-lowest",
            "It is the lowest of the limits with the most volume and then the least surplus.",
            is_lowest_best,
            by_limits,
            lambda promises: promises.auction_price is AuctionPrice.LOWEST,
        ),
        Claim(
            "auction-by-reference",
            "No price in the range with as much volume is nearer the reference, and with no "
            "reference it is the lowest such limit.",
            is_nearest_the_reference,
            by_limits,
            lambda promises: promises.auction_price is AuctionPrice.REFERENCE,
        ),
    ),
    given_up=without_auctions,
)
