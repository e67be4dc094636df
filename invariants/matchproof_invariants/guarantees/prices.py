"""The prices at which two orders may trade."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import (
    Claim,
    Invariant,
    with_discretion,
    without_away_market,
)
from matchproof_invariants.terms.meeting import (
    furthest_price,
    has_range,
    may_trade_through,
    resting_price,
)
from matchproof_invariants.terms.words import (
    BUY,
    DOLLAR,
    SELL,
    band_of,
    distance_past,
    far_quote,
    far_side,
    is_crossed,
    is_fill,
    is_past,
    is_peg,
    is_restricted,
    is_sweeping,
    is_whole_tick,
    midpoint_of,
    of_each_change,
    own_side,
    price_of,
    reaches,
    remover_of,
    shows_new_price,
    stops_at_midpoint,
    tick_behind,
)
from matchproof_messages import LockedHidden
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.auction import Crossing
from matchproof_spec.terms.facts import Pair


def is_protected_trade(step: Step[Pair]) -> bool:
    return is_fill(step) and not may_trade_through(step)


def respects_away_quotes(step: Step[Pair]) -> bool:
    price, bid, offer = price_of(step), step.market.bids.away, step.market.offers.away
    return not is_past(BUY, price, offer) and not is_past(SELL, price, bid)


NO_TRADE_THROUGH = Invariant(
    "no-trade-through",
    "No trade is above the away offer or below the away bid, for either party.",
    (
        Claim(
            "inside-away-quotes",
            "A trade is inside both away quotes, unless the incoming order is an ISO or the NBBO "
            "is crossed.",
            respects_away_quotes,
            is_protected_trade,
        ),
    ),
    "The incoming order is an ISO, or the NBBO is crossed at that moment.",
    without_away_market,
)


def is_trade_in_crossed_market(step: Step[Pair]) -> bool:
    return is_fill(step) and is_crossed(step.market.nbbo)


def is_inside_collar(step: Step[Pair], order: Entry) -> bool:
    away = far_side(order, step.market).away
    if away is None or is_sweeping(order):
        return True
    through = distance_past(order.side, price_of(step), away)
    if not step.promises.has_collar:
        return through <= 0
    return through <= 50_000 or 200 * through <= away


def respects_collar(step: Step[Pair]) -> bool:
    is_held = not step.promises.has_collar or is_inside_collar(step, remover_of(step))
    return is_held and is_inside_collar(step, step.case.incoming)


CROSSED_MARKET_COLLAR = Invariant(
    "crossed-market-collar",
    "In a crossed market, an incoming order trades through the away quote by at most the greater "
    "of $0.05 and 0.5% on Cboe, as does a resting order that removes; and on NYSE not at all.",
    (
        Claim(
            "inside-collar",
            "In a crossed market an incoming order that is no ISO stays inside the collar, as on "
            "Cboe does a resting order that removes.",
            respects_collar,
            is_trade_in_crossed_market,
        ),
    ),
    "An ISO.",
    without_away_market,
)


def is_within_limit(step: Step[Case], change: Change) -> bool:
    order, price = change.before, price_of(step)
    limit, discretion = order.limit, order.terms.discretion
    if price <= 0 or (limit is not None and distance_past(order.side, price, limit) > discretion):
        return False
    if not is_peg(order) or not isinstance(step.case, Pair):
        return True
    if stops_at_midpoint(order):
        return reaches(order.side, midpoint_of(step.market.pegged_to), price)
    return not is_past(order.side, price, far_quote(order, step.market.pegged_to))


def fills_outside_auction(step: Step[Case]) -> bool:
    return is_fill(step) and not isinstance(step.case, Crossing)


def respects_limits(step: Step[Case]) -> bool:
    return of_each_change(step, is_within_limit)


WITHIN_LIMITS = Invariant(
    "within-limits",
    "No trade is beyond either order's limit and discretion. Nor is it beyond the midpoint for a "
    "midpoint peg or an MDO, or beyond the far quote for any other peg.",
    (
        Claim(
            "inside-limits",
            "A fill is above zero and inside each order's limit and discretion, and a peg's fill "
            "here is inside the midpoint or the far quote.",
            respects_limits,
            fills_outside_auction,
        ),
    ),
    "The quotes are those of the last re-pricing: they hold still while one order is matched. "
    "A routed peg's fill at another venue is held only to its limit.",
)


def takes_order_without_range(step: Step[Pair]) -> bool:
    return is_fill(step) and not has_range(step.case.resting)


def trades_at_resting_price(step: Step[Pair]) -> bool:
    return price_of(step) == resting_price(step)


def uses_discretion(step: Step[Pair]) -> bool:
    resting = step.case.resting
    return is_fill(step) and is_past(resting.side, step.move.price, resting.ranked)


def uses_the_least_discretion(step: Step[Pair]) -> bool:
    order, market = step.case.incoming, step.market
    side, needed = order.side, furthest_price(order, market)
    away = None if is_sweeping(order) else far_side(order, market).away
    bid = market.nbbo.bid if is_restricted(order, market) else None
    above_bid = None if bid is None else tick_behind(side, bid, market)
    for bound in (needed, away, band_of(order, market), above_bid):
        if reaches(side, price_of(step), bound):
            return True
    return False


TRADE_PRICE = Invariant(
    "trade-price",
    "A trade is at the resting order's ranked price.",
    (
        Claim(
            "at-resting-price",
            "A trade with a resting order that has no range is at its rank, or as near as the away "
            "quote, its minimum and a locking order allow.",
            trades_at_resting_price,
            takes_order_without_range,
        ),
        Claim(
            "least-discretion",
            "A resting order uses no more of its range than the other order's price, the away "
            "quote, a band or the price test requires.",
            uses_the_least_discretion,
            uses_discretion,
            with_discretion,
        ),
    ),
    "The resting order uses its range. Or it pays less: no more than the away quote, or with a "
    "minimum than an order that it crosses here; and against an order displayed here, that order's "
    "price on `price-time`, half a tick less on Cboe and a tick less on NYSE.",
)


def takes_hidden_or_slid(step: Step[Pair]) -> bool:
    incoming, resting = step.case.incoming, step.case.resting
    has_peg = is_peg(incoming) or is_peg(resting)
    is_excepted = has_peg and step.promises.pegs_trade_at_locking_price
    return is_fill(step) and resting.displayed != resting.ranked and not is_excepted


def avoids_locking_price(step: Step[Pair]) -> bool:
    return not reaches(step.case.resting.side, price_of(step), step.case.beside.displayed)


def without_locking_price(promises: Promises) -> str | None:
    if promises.locked_hidden is LockedHidden.WORKING_PRICE:
        return "locked_hidden=working_price gives it up"
    return None if promises.has_locking_price else "there is no such rule"


NO_TRADE_AT_LOCKING_PRICE = Invariant(
    "no-trade-at-locking-price",
    "An incoming order never trades with a resting hidden or slid order at or through the price "
    "of another order displayed on the incoming order's own side.",
    (
        Claim(
            "behind-locking-price",
            "A hidden or slid order trades only behind every other order displayed against it.",
            avoids_locking_price,
            takes_hidden_or_slid,
        ),
    ),
    "On NYSE, where either order is an MPL order.",
    without_locking_price,
)


def displays_whole_tick(step: Step[Case]) -> bool:
    displayed = step.move.change.after.displayed
    return displayed is not None and is_whole_tick(displayed, step.market)


def is_pegs_midpoint(step: Step[Pair]) -> bool:
    """One of the two is a peg, or is held back by a peg that rests there."""
    pair, price = step.case, price_of(step)
    by_a_peg = is_peg(pair.incoming) or is_peg(pair.resting)
    for top in (pair.beside, step.market.bids, step.market.offers):
        by_a_peg = by_a_peg or price in (top.ranked, top.ranked_post_only, top.ranked_without_swap)
    return by_a_peg and price == midpoint_of(step.market.pegged_to)


def is_half_tick_behind_lock(step: Step[Pair]) -> bool:
    pair, market, resting = step.case, step.market, step.case.resting
    for locking in (pair.beside.displayed, own_side(pair.incoming, market).displayed):
        if locking is not None and locking >= DOLLAR:
            is_half = 2 * distance_past(resting.side, locking, price_of(step)) == market.tick
            if is_half and resting.displayed != resting.ranked:
                return True
    return False


def trades_at_whole_tick(step: Step[Pair]) -> bool:
    return (
        is_whole_tick(price_of(step), step.market)
        or is_pegs_midpoint(step)
        or (step.promises.trades_half_tick_behind_lock and is_half_tick_behind_lock(step))
    )


WHOLE_TICKS = Invariant(
    "whole-ticks",
    "Displayed prices are whole ticks above zero, and so are trade prices.",
    (
        Claim(
            "whole-tick-display",
            "A new display is at a whole tick above zero.",
            displays_whole_tick,
            shows_new_price,
        ),
        Claim(
            "whole-tick-trade",
            "A trade is at a whole tick, at a peg's midpoint, or on Cboe half a tick behind a "
            "Locking Price.",
            trades_at_whole_tick,
            is_fill,
        ),
    ),
    "A trade at the midpoint, where one order is a peg or is held back by one. On Cboe, a trade "
    "half a tick behind a Locking Price of $1.00 or more.",
)

INVARIANTS = (
    NO_TRADE_THROUGH,
    CROSSED_MARKET_COLLAR,
    WITHIN_LIMITS,
    TRADE_PRICE,
    NO_TRADE_AT_LOCKING_PRICE,
    WHOLE_TICKS,
)
