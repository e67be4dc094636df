"""When two orders must trade, and when they must not. Doing nothing would keep every other rule."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant, with_discretion
from matchproof_invariants.terms.meeting import (
    can_take,
    has_range,
    is_meeting,
    may_remove,
    needs_collar,
    nothing_forbids_trade,
    resting_price,
    stood_still,
)
from matchproof_invariants.terms.words import (
    clear_of,
    is_crossed,
    is_fill,
    is_mdo,
    is_past,
    is_peg,
    is_restricted,
    is_super_aggressive,
    lasts_the_day,
    own_side,
    reaches,
)
from matchproof_spec.terms.facts import Entering, Pair


def must_take(step: Step[Pair]) -> bool:
    incoming = step.case.incoming
    is_post_only_peg = is_peg(incoming) and incoming.terms.post_only
    is_free = is_post_only_peg or needs_collar(step, incoming, resting_price(step))
    return can_take(step) and not is_free


def takes(step: Step[Pair]) -> bool:
    """Or self-trade prevention acts instead, which `no-self-trade` decides."""
    move = step.move
    is_taken = move.price == resting_price(step) and not move.resting_removes
    return is_meeting(step) and move.once_posted_at is None and (is_taken or not is_fill(step))


def is_invited_to_swap(step: Step[Pair]) -> bool:
    """An order that may not remove has come to the price of one that asks to."""
    pair, market = step.case, step.market
    incoming, resting, price = pair.incoming, pair.resting, pair.resting.ranked
    if price is None or resting_price(step) != price or not nothing_forbids_trade(step, price):
        return False
    is_aggressive = is_super_aggressive(resting, market)
    asks = (resting.terms.swap and pair.displayed_ahead is None) or (
        is_aggressive and pair.only_super_aggressive_ahead and not is_mdo(incoming)
    )
    return asks and not stood_still(incoming) and not may_remove(step, incoming, price)


def must_swap(step: Step[Pair]) -> bool:
    incoming, resting = step.case.incoming, step.case.resting
    is_free = needs_collar(step, incoming, resting.ranked) or (
        step.promises.has_collar and needs_collar(step, resting, resting.ranked)
    )
    return is_invited_to_swap(step) and not is_free


def is_taken_by_resting(step: Step[Pair]) -> bool:
    is_taken = step.move.price == step.case.resting.ranked and step.move.resting_removes
    return is_meeting(step) and (is_taken or not is_fill(step))


def enters_inside_range(step: Step[Pair]) -> bool:
    incoming, resting = step.case.incoming, step.case.resting
    side, price, market = resting.side, incoming.ranked, step.market
    is_inside = is_past(side, price, resting.ranked) and reaches(side, resting.reach, price)
    is_held = resting.terms.qdp and own_side(resting, market).qdp_active
    is_best = not reaches(side, price, step.case.beside.ranked)
    is_plain = incoming.entering and not has_range(incoming) and not incoming.terms.post_only
    bid = market.nbbo.bid if is_restricted(incoming, market) else None
    is_open = not is_crossed(market.nbbo) and clear_of(incoming.side, price, bid, market) == price
    is_clear = is_open and nothing_forbids_trade(step, price)
    return is_plain and is_inside and is_best and is_clear and not is_held


def trades_at_incoming_price(step: Step[Pair]) -> bool:
    incoming, resting, move = step.case.incoming, step.case.resting, step.move
    range_removes = step.promises.range_removes and resting.terms.discretion > 0
    waits = range_removes and lasts_the_day(incoming.terms)
    is_right = move.price == incoming.ranked and move.resting_removes == waits
    is_timed = move.once_posted_at == (incoming.ranked if waits else None)
    return is_meeting(step) and is_timed and (is_right or not is_fill(step))


def enters_at_its_limit(step: Step[Entering]) -> bool:
    order = step.move.change.after
    return is_peg(order) or order.ranked == order.limit


def with_swaps(promises: Promises) -> bool:
    return promises.has_swap


MARKETABLE_ORDER_TRADES = Invariant(
    "marketable-order-trades",
    "An order that reaches a resting one, and may remove, takes it at the resting order's price.",
    (
        Claim(
            "enters-at-its-limit",
            "An order that is not pegged meets the book at its limit.",
            enters_at_its_limit,
        ),
        Claim(
            "marketable-order-takes",
            "An order that reaches the price of `trade-price` takes it, unless a quote, a band, a "
            "halt, a call phase, the price test, a minimum, its own instruction or its turn "
            "forbids that.",
            takes,
            must_take,
        ),
        Claim(
            "swap-takes",
            "A resting order with a swap and no displayed order ahead, or a Super Aggressive one "
            "with only its like ahead, takes an order that comes to its price and may not remove.",
            is_taken_by_resting,
            must_swap,
            with_swaps,
        ),
        Claim(
            "range-is-used",
            "An order that may remove, has no range, and enters inside a resting order's range as "
            "the best of its side in an uncrossed market, trades there at its own price.",
            trades_at_incoming_price,
            enters_inside_range,
            with_discretion,
        ),
    ),
    "A Post Only peg need not remove, a resting order need not use its range to, and in a crossed "
    "market no order need use the collar. Self-trade prevention may act instead.",
)


def meets_without_range(step: Step[Pair]) -> bool:
    return (
        is_meeting(step) and not has_range(step.case.incoming) and not has_range(step.case.resting)
    )


def is_marketable(step: Step[Pair]) -> bool:
    return can_take(step) or is_invited_to_swap(step)


ONLY_MARKETABLE_ORDERS_MEET = Invariant(
    "only-marketable-orders-meet",
    "Two orders trade, or are cut by self-trade prevention, only if one may take the other.",
    (
        Claim(
            "meeting-needs-a-taker",
            "Two orders with no range meet only as `marketable-order-takes` or `swap-takes` says, "
            "so a resting order passes no displayed order, leaves alone a Post Only order that "
            "came up to it, and with a minimum takes only the best price.",
            is_marketable,
            meets_without_range,
        ),
    ),
    "Either order has a Discretionary Range, or is an MDO.",
)

INVARIANTS = (MARKETABLE_ORDER_TRADES, ONLY_MARKETABLE_ORDERS_MEET)
