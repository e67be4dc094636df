"""What every auction keeps to. z3 proves these predicates, and the monitor calls them."""

from collections.abc import Sequence

from matchproof_invariants.auction.answers import Filled, Joined, Priced, Ranged, is_price
from matchproof_invariants.auction.choice import PRICE_AS_CHOSEN, guide
from matchproof_invariants.auction.words import (
    DISPLAYED,
    HIDDEN,
    RESERVE,
    accepts,
    can_be_priced,
    could_trade,
    is_better,
    is_in_range,
)
from matchproof_invariants.terms.invariant import Claim, Group, Invariant, without_auctions
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    midpoint_of,
    no_further_than,
    reaches,
    rounded_back,
    tick_behind,
)
from matchproof_spec.terms.auction import Part


def has_price(auction: Priced) -> bool:
    return auction.price is not None


def has_no_price(auction: Priced) -> bool:
    return auction.price is None


# One price.


def price_is_in_range(auction: Priced) -> bool:
    call, price, _ = auction
    return price is not None and is_in_range(call, price) and could_trade(call, price) > 0


def range_is_bands_and_collar(ranged: Ranged) -> bool:
    market, (low, high, _), (bid, ask) = ranged.market, ranged.bounds, guide(ranged)
    middle = midpoint_of(guide(ranged))
    if middle is None or bid is None or ask is None:
        return low == market.lower_band and high == market.upper_band
    floor = no_further_than(SELL, rounded_back(SELL, bid - middle // 10, market), market.lower_band)
    ceiling = no_further_than(BUY, rounded_back(BUY, ask + middle // 10, market), market.upper_band)
    return high == ceiling and low == (floor if is_price(floor) else None)


def bounds_are_prices(ranged: Ranged) -> bool:
    return all(is_price(each) for each in ranged.bounds)


# Limits.


def takes_part(joined: Joined) -> bool:
    """It is not a stop that waits, or a peg with no price."""
    order = joined.order
    is_stop = order.parked and order.terms.stop is not None
    return not is_stop and (order.terms.peg is None or order.ranked is not None)


def joins_at_its_price(joined: Joined) -> bool:
    order, market, bid = joined.order, joined.market, joined.market.nbbo.bid
    price = order.limit if order.terms.peg is None else order.ranked
    if order.terms.short and market.short_sale_test and bid is not None:
        above = tick_behind(SELL, bid, market)
        price = above if price is None else max(price, above)
    keeps_limit = order.limit is None or reaches(order.side, order.limit, price)
    parts = (joined.first, joined.reserve)
    is_its_own = all(part.price == price and part.side is order.side for part in parts)
    return is_its_own and keeps_limit and is_price(price)


def only_willing_parts_fill(auction: Filled) -> bool:
    price = auction.price
    return all(
        all(shares == 0 or accepts(part, price) for part, shares in zip(parts, fills, strict=True))
        for parts, fills in sides(auction)
    )


def sides(auction: Filled) -> tuple[tuple[Sequence[Part], Sequence[int]], ...]:
    return (auction.call.buys, auction.bought), (auction.call.sells, auction.sold)


# Volume.


def no_price_gives_more(auction: Priced) -> bool:
    call, price, others = auction
    volume = 0 if price is None else could_trade(call, price)
    return all(could_trade(call, other) <= volume for other in others if is_in_range(call, other))


def could_have_a_price(auction: Priced) -> bool:
    return can_be_priced(auction.call)


def all_the_volume_fills(auction: Filled) -> bool:
    return sum(auction.bought) == could_trade(auction.call, auction.price)


# Priority.


def none_is_passed(parts: Sequence[Part], fills: Sequence[int]) -> bool:
    filled = [part for part, shares in zip(parts, fills, strict=True) if shares > 0]
    return all(
        all(not is_better(part, other) for other in filled) for part in left_over(parts, fills)
    )


def left_over(parts: Sequence[Part], fills: Sequence[int]) -> list[Part]:
    return [part for part, shares in zip(parts, fills, strict=True) if shares < part.shares]


def better_parts_fill_first(auction: Filled) -> bool:
    return all(none_is_passed(parts, fills) for parts, fills in sides(auction))


def keeps_class_and_time(joined: Joined) -> bool:
    order, first, reserve = joined.order, joined.first, joined.reserve
    tier = HIDDEN if order.hidden and not order.parked else DISPLAYED
    has_time = first.time == reserve.time == (order.time, order.place, order.arrival)
    shows = order.open if order.shown is None else order.shown
    return has_time and first.tier == tier and reserve.tier == RESERVE and first.shares == shows


# Shares.


def shares_balance(auction: Filled) -> bool:
    return sum(auction.bought) == sum(auction.sold) and all(
        all(0 <= shares <= part.shares for part, shares in zip(parts, fills, strict=True))
        for parts, fills in sides(auction)
    )


def joins_whole_or_not_at_all(joined: Joined) -> bool:
    first, reserve = joined.first.shares, joined.reserve.shares
    return min(first, reserve) >= 0 and first + reserve == (
        joined.order.open if takes_part(joined) else 0
    )


# What is left.


def nothing_left_could_trade(auction: Filled) -> bool:
    call = auction.call
    buys, sells = left_over(call.buys, auction.bought), left_over(call.sells, auction.sold)
    return not any(
        any(accepts(buy, other) for buy in buys) and any(accepts(sell, other) for sell in sells)
        for other in auction.others
        if is_in_range(call, other)
    )


def nothing_could_have_traded(auction: Priced) -> bool:
    return not can_be_priced(auction.call) or no_price_gives_more(auction)


def leftovers_go(joined: Joined) -> bool:
    order, market = joined.order, joined.market
    if order.parked:
        return joined.is_cancelled == (order.terms.stop is None)
    facing = market.offers.displayed if order.side is BUY else market.bids.displayed
    return joined.is_requeued == reaches(order.side, order.displayed, facing)


ONE_PRICE = Invariant(
    "auction-one-price",
    "An auction has one price, within the bands and any collar.",
    (
        Claim(
            "auction-price-in-range",
            "An auction that has a price has one in its range, at which shares can trade.",
            price_is_in_range,
            has_price,
        ),
        Claim(
            "auction-range",
            "The range is the bands, narrowed on BZX to its quote widened by a tenth of the "
            "midpoint.",
            range_is_bands_and_collar,
        ),
        Claim(
            "auction-bounds-above-zero",
            "The ends of the range and the reference are above zero.",
            bounds_are_prices,
        ),
    ),
    given_up=without_auctions,
)
WITHIN_LIMITS = Invariant(
    "auction-within-limits",
    "No order trades beyond its limit in an auction, and no restricted short sale at the bid.",
    (
        Claim(
            "auction-own-price",
            "An order takes part at its limit, a peg at its rank, and a restricted short sale no "
            "lower than a tick above the bid.",
            joins_at_its_price,
            takes_part,
        ),
        Claim(
            "auction-willing-fills",
            "Only an order that accepts the auction's price fills.",
            only_willing_parts_fill,
        ),
    ),
    given_up=without_auctions,
)
NO_BETTER_PRICE = Claim(
    "auction-no-better-price",
    "No price in the range, whether or not an order names it, gives more volume.",
    no_price_gives_more,
    could_have_a_price,
)
MOST_VOLUME = Invariant(
    "auction-most-volume",
    "No price in an auction's range would trade more shares.",
    (
        NO_BETTER_PRICE,
        Claim(
            "auction-volume-fills",
            "Every share that can trade at the auction's price does.",
            all_the_volume_fills,
        ),
    ),
    "Market orders alone do not trade if there is no reference price.",
    without_auctions,
)
PRIORITY = Invariant(
    "auction-priority",
    "No better order is left in an auction while a worse one fills.",
    (
        Claim(
            "auction-better-first",
            "Shares fill by market order, then price, then displayed, hidden and reserve, then "
            "time.",
            better_parts_fill_first,
        ),
        Claim(
            "auction-own-class",
            "An order takes part with its own time, and its shares in their own classes.",
            keeps_class_and_time,
            takes_part,
        ),
    ),
    "A parked order counts as displayed.",
    without_auctions,
)
SHARES_CONSERVED = Invariant(
    "auction-shares-conserved",
    "An auction buys as many shares as it sells, and fills no order for more than it has.",
    (
        Claim(
            "auction-shares-balance",
            "The two sides fill the same number of shares, and each order at most its own.",
            shares_balance,
        ),
        Claim(
            "auction-whole-orders",
            "An order takes part with all its open shares, but for a parked stop or a peg with no "
            "price, which has none.",
            joins_whole_or_not_at_all,
        ),
    ),
    given_up=without_auctions,
)
LEAVES_NOTHING = Invariant(
    "auction-leaves-no-trade",
    "An auction leaves no buy and sell that could trade with each other.",
    (
        Claim(
            "auction-rest-cannot-trade",
            "No buy and sell that are left both accept a price in the range.",
            nothing_left_could_trade,
        ),
        Claim(
            "auction-none-could-trade",
            "An auction has no price only if no buy and sell both accept one in the range.",
            nothing_could_have_traded,
            has_no_price,
        ),
        Claim(
            "auction-leftovers",
            "Afterwards a parked order is cancelled unless it is a stop, and a resting order "
            "enters afresh exactly if its display locks or crosses another.",
            leftovers_go,
        ),
    ),
    "Two orders may be left that agree only outside the bands or the collar, and so may market "
    "orders alone if there is no reference price.",
    without_auctions,
)
AUCTIONS = Group(
    "Auctions",
    "An auction trades all that it can at one price, and fills the best orders first.",
    (
        ONE_PRICE,
        WITHIN_LIMITS,
        MOST_VOLUME,
        PRIORITY,
        SHARES_CONSERVED,
        LEAVES_NOTHING,
        PRICE_AS_CHOSEN,
    ),
)
