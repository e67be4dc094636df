"""Prices, sizes and times for the generator, aimed where rules change their answer."""

from matchproof_conformance.search.choices import Choices
from matchproof_conformance.search.plan import Plan
from matchproof_spec.cboe.qdp import QDP_PERIOD_NS
from matchproof_spec.common.validation import MOST_SHARES
from matchproof_spec.messages import Side
from matchproof_spec.prices import (
    BUY,
    CENT,
    HUNDREDTH_OF_A_CENT,
    SELL,
    advance,
    rounded_back,
    tick_ahead,
    tick_behind,
)
from matchproof_spec.state import OrderBook, Price, Quotes

SIDES = (BUY, SELL)
_WAITS_NS = (0, 1, QDP_PERIOD_NS // 4, QDP_PERIOD_NS // 2, QDP_PERIOD_NS - 1, QDP_PERIOD_NS)


def draw_price(choose: Choices, plan: Plan, book: OrderBook, side: Side) -> Price:
    if choose.chance(plan.at_collar):
        return _near(choose, _collar(choose, plan, book))
    if choose.chance(plan.aimed) and (mark := _mark(choose, book, side)) is not None:
        return _near(choose, mark)
    rung = choose.below(len(plan.prices))
    if choose.chance(plan.passive):
        rung = rung // 2 if side is BUY else -1 - rung // 2
    return plan.prices[rung]


def _mark(choose: Choices, book: OrderBook, side: Side) -> Price | None:
    """A price that means something now: a quote, or one of a resting order's."""
    orders = book.offers if (side is BUY) == choose.chance(70) else book.bids
    if not orders or choose.chance(20):
        return choose.pick(book.away + book.pegged_to)
    order = choose.pick(orders[:2] if choose.chance(70) else orders)
    return choose.pick((order.ranked, order.ranked, order.displayed, order.reach, order.limit))


def _collar(choose: Choices, plan: Plan, book: OrderBook) -> Price:
    side = choose.pick(SIDES)
    away = (book.away.ask if side is BUY else book.away.bid) or choose.pick(plan.prices)
    return advance(side, away, max(5 * CENT, away // 200))


def _near(choose: Choices, mark: Price) -> Price:
    """The mark as a whole tick, or the tick on either side of it."""
    side = choose.pick(SIDES)
    price = rounded_back(side, max(mark, HUNDREDTH_OF_A_CENT))
    return max(tick_behind(side, price) if choose.chance(35) else price, HUNDREDTH_OF_A_CENT)


def ticks_ahead(side: Side, price: Price, ticks: int) -> Price:
    for _ in range(ticks):
        price = max(tick_ahead(side, price), HUNDREDTH_OF_A_CENT)
    return price


def draw_size(choose: Choices, plan: Plan, book: OrderBook, side: Side) -> int:
    """A size of the plan's, or about that of the first contra orders together."""
    contra = book.offers if side is BUY else book.bids
    if not contra or not choose.chance(20):
        return choose.pick(plan.sizes)
    shares = sum([order.open for order in contra[: 1 + choose.below(3)]])
    return min(max(shares + choose.pick((0, 0, 1, -1, plan.sizes[0])), 1), MOST_SHARES)


def draw_quotes(choose: Choices, plan: Plan, book: OrderBook) -> Quotes:
    bid, ask = draw_price(choose, plan, book, BUY), draw_price(choose, plan, book, SELL)
    if choose.chance(plan.wide):
        bid, ask = choose.pick(plan.prices[:2]), choose.pick(plan.prices[-2:])
    kept = choose.below(4)  # real quotes mostly move one side at a time
    bid, ask = (kept == 1 and book.away.bid) or bid, (kept == 2 and book.away.ask) or ask
    if choose.chance(plan.disorderly):
        low, high = min(bid, ask), max(bid, ask)
        crossed = (ticks_ahead(BUY, low, 1), low)
        if choose.chance(2 * plan.at_collar):
            return Quotes(*crossed)
        missing = ((None, ask), (bid, None), (None, None))
        locked = ((bid, bid), (ask, ask), (high, high))
        return Quotes(*choose.pick((*missing, *locked, (high, low), crossed, crossed)))
    if bid == HUNDREDTH_OF_A_CENT and choose.chance(70):
        return Quotes(None, ask)  # or no offer could be shown at the lowest price there is
    if bid < ask:
        return Quotes(bid, ask)
    spread = 1 + choose.below(4)
    if kept == 1 and ask > HUNDREDTH_OF_A_CENT:
        return Quotes(ticks_ahead(SELL, ask, spread), ask)
    low = bid if kept == 2 else ask
    return Quotes(low, max(ticks_ahead(BUY, low, spread), bid))


def draw_time(choose: Choices, book: OrderBook, now_ns: int) -> int:
    """A little later, or within a nanosecond of the end of a running QDP period."""
    ends = choose.pick((book.bid_qdp_ends_ns, book.offer_qdp_ends_ns))
    if ends is not None and choose.chance(50):
        return max(ends - choose.below(2), now_ns)
    return now_ns + choose.pick(_WAITS_NS)
