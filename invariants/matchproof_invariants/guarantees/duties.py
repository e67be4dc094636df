"""What the venue must do with an order. A venue that did nothing would keep every other rule."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    SMALLEST_TICK,
    are_one_firm,
    band_of,
    far_side,
    is_fill,
    is_inside_bands,
    is_mdo,
    is_past,
    is_peg,
    is_restricted,
    reaches,
    rests,
)
from matchproof_messages import Slide, Tif
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Entering, Market, Pair, Remainder, Repricing


def nothing_forbids_trade(step: Step[Pair]) -> bool:
    """At the resting order's price, which the incoming order reaches."""
    incoming, resting, market = step.case.incoming, step.case.resting, step.market
    price = resting.ranked
    return (
        price is not None
        and not is_past(incoming.side, price, incoming.ranked)
        and not is_past(BUY, price, market.offers.away)
        and not is_past(SELL, price, market.bids.away)
        and not is_past(incoming.side, price, step.case.shown_ahead)
        and is_inside_bands(price, market)
        and not market.halted
        and not is_restricted(incoming, market)
        and not is_restricted(resting, market)
        and not are_one_firm(step.promises, incoming, resting)
        and resting.terms.min_qty is None
    )


def is_willing(order: Entry) -> bool:
    is_priced = not is_peg(order) or order.ranked is not None
    return is_priced and not is_mdo(order) and not order.terms.post_only


def is_plain_taker(order: Entry) -> bool:
    """Of two pegs that have just regained their prices, NYSE lets only the later one take."""
    return is_willing(order) and not (is_peg(order) and order.regained_price)


def is_unlocked(step: Step[Pair]) -> bool:
    """No order is displayed against the resting order at its price."""
    resting = step.case.resting
    return not reaches(resting.side, resting.ranked, step.case.beside.displayed)


def is_marketable_on_entry(step: Step[Pair]) -> bool:
    incoming, resting = step.case.incoming, step.case.resting
    is_mpl_alo = step.promises.has_mpl_alo and is_peg(resting) and resting.terms.post_only
    is_free = is_unlocked(step) and not is_mpl_alo
    return (
        incoming.entering and is_plain_taker(incoming) and is_free and nothing_forbids_trade(step)
    )


def has_become_marketable(step: Step[Pair]) -> bool:
    """A resting order has moved up to the first displayed order."""
    incoming, resting = step.case.incoming, step.case.resting
    has_moved = not incoming.entering and incoming.moved and incoming.terms.min_qty is None
    is_first = step.case.displayed_ahead is None and resting.displayed == resting.ranked
    return has_moved and is_plain_taker(incoming) and is_first and nothing_forbids_trade(step)


def peg_has_moved_to_earlier_order(step: Step[Pair]) -> bool:
    """As when the market clears, and gives two midpoint pegs their prices again."""
    incoming, resting = step.case.incoming, step.case.resting
    is_later = (incoming.time, incoming.arrival) > (resting.time, resting.arrival)
    has_moved = not incoming.entering and incoming.moved and incoming.terms.min_qty is None
    are_plain = is_peg(incoming) and is_willing(incoming) and is_willing(resting)
    is_free = step.case.displayed_ahead is None and is_unlocked(step)
    return has_moved and is_later and are_plain and is_free and nothing_forbids_trade(step)


def enters_inside_range(step: Step[Pair]) -> bool:
    """It is alone on its side, and meets a displayed order's Discretionary Range."""
    incoming, resting = step.case.incoming, step.case.resting
    price, is_alone = incoming.ranked, step.case.beside.ranked is None
    is_inside = is_past(resting.side, price, resting.ranked) and reaches(
        resting.side, resting.reach, price
    )
    has_range = resting.terms.discretion > 0 and resting.displayed == resting.ranked
    at_its_price = step._replace(case=step.case._replace(resting=resting._replace(ranked=price)))
    is_limit_order = not is_peg(incoming) and incoming.terms.discretion == 0
    is_plain = incoming.entering and is_limit_order and is_plain_taker(incoming)
    return is_plain and is_alone and has_range and is_inside and nothing_forbids_trade(at_its_price)


def trades(step: Step[Pair]) -> bool:
    return is_fill(step)


def takes_at_resting_price(step: Step[Pair]) -> bool:
    move = step.move
    return (
        move.change.traded > 0
        and move.price == step.case.resting.ranked
        and not (move.resting_removes or move.once_posted_at is not None)
    )


def enters_at_its_limit(step: Step[Entering]) -> bool:
    order = step.move.change.after
    return is_peg(order) or order.ranked == order.limit


def with_pegs(promises: Promises) -> bool:
    return bool(promises.pegs)


def with_discretion(promises: Promises) -> bool:
    return promises.has_discretion


MARKETABLE_ORDER_TRADES = Invariant(
    "marketable-order-trades",
    "An incoming order that reaches a resting one takes it, at the resting order's price. So does "
    "a resting order that has moved up to the first displayed one, and a peg that has moved up to "
    "an earlier order. A plain order that enters inside a displayed order's range, alone on its "
    "side, trades with it.",
    (
        Claim(takes_at_resting_price, is_marketable_on_entry),
        Claim(takes_at_resting_price, has_become_marketable),
        Claim(takes_at_resting_price, peg_has_moved_to_earlier_order, with_pegs),
        Claim(trades, enters_inside_range, with_discretion),
        Claim(enters_at_its_limit),
    ),
    "The taker is an MDO, is Post Only, or rests with a minimum. The resting order has a minimum, "
    "is locked by a displayed order, or is an MPL-ALO. Another guarantee forbids the trade, or the "
    "price test is on for it. A peg that has moved may leave an MDO or a Post Only order alone, "
    "and passes no displayed one. One that has just regained its price may wait for a later order.",
)


def is_unobstructed(order: Entry, price: Price | None, market: Market) -> bool:
    far = far_side(order, market)
    return not (
        reaches(order.side, price, far.away)
        or reaches(order.side, price, far.ranked)
        or is_past(order.side, price, band_of(order, market))
        or (is_restricted(order, market) and reaches(SELL, price, market.nbbo.bid))
    )


def is_day_limit_order(order: Entry) -> bool:
    is_limit = order.limit is not None and not is_peg(order)
    return is_limit and order.terms.tif is Tif.DAY


def may_stand_at_its_limit(step: Step[Remainder | Repricing]) -> bool:
    order = step.case.order
    wants_to = order.entering or order.follows or order.ranked == order.limit
    is_clear = is_unobstructed(order, order.limit, step.market)
    goes_away = order.may_route and (order.terms.post_away or order.terms.bypass_book)
    return is_day_limit_order(order) and wants_to and is_clear and not goes_away


def stands_at_its_limit(step: Step[Remainder | Repricing]) -> bool:
    before, order = step.case.order, step.move.change.after
    follows = order.terms.slide is Slide.MULTIPLE or step.promises.slides_always_follow
    return (
        rests(order)
        and order.ranked == order.limit
        and order.displayed == (None if order.hidden else order.limit)
        and (order.follows == follows or not before.entering)
    )


def refused_nothing(step: Step[Remainder | Repricing]) -> bool:
    order = step.case.order
    far, slides = far_side(order, step.market), order.terms.slide in (Slide.ONCE, Slide.MULTIPLE)
    has_room = order.side is SELL or SMALLEST_TICK not in (far.away, far.displayed)
    stays = not order.may_route and not order.terms.post_only
    return is_day_limit_order(order) and slides and stays and has_room


def is_not_cancelled(step: Step[Remainder | Repricing]) -> bool:
    return rests(step.move.change.after)


DAY_ORDER_RESTS = Invariant(
    "day-order-rests",
    "What is left of a day limit order rests. With nothing in its way it stands at its limit, and "
    "one that follows goes back there.",
    (Claim(stands_at_its_limit, may_stand_at_its_limit), Claim(is_not_cancelled, refused_nothing)),
    "It asks to be posted away, or to skip the book. With something in its way, it routes, is Post "
    "Only, refuses to slide, or has no price above zero to show.",
)


INVARIANTS = (MARKETABLE_ORDER_TRADES, DAY_ORDER_RESTS)
