"""Prices, sizes and times, aimed where rules change their answer."""

from bisect import bisect_left, bisect_right

from matchproof_conformance.generate.drawing.view import MOST_RELOADS, View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.grid import Grid, quote_tick
from matchproof_conformance.generate.plans.large import LONG_WAITS_NS
from matchproof_messages import Resting, Side
from matchproof_messages.checks import MAX_PRICE
from matchproof_messages.state import Price, Quotes
from matchproof_spec.rules.cboe.qdp import QDP_PERIOD_NS
from matchproof_spec.terms.prices import (
    BUY,
    CENT,
    HUNDREDTH_OF_A_CENT,
    SELL,
    advance,
    midpoint,
    more_aggressive,
    opposite,
    same_side_quote,
)

SIDES = (BUY, SELL)
_WAITS_NS = (0, 1, QDP_PERIOD_NS // 4, QDP_PERIOD_NS // 2, QDP_PERIOD_NS - 1, QDP_PERIOD_NS)
_TICKS_PAST = (0, 0, 0, 0, 0, 1, 1, 1, 2, -1)
_TICKS_TO_A_STOP = (1, 1, 1, 2, 2, 3, 0, 0, -1)  # from the last sale: with none, it is due


def draw_price(choose: Choices, view: View, side: Side) -> Price:
    """A limit price for an order on this side."""
    plan = view.plan
    if plan.at_collar and choose.chance(plan.at_collar):
        return near(choose, view, choose.pick(SIDES), _collar(choose, view))
    contra = view.offers if side is BUY else view.bids
    if contra:
        if plan.locking and choose.chance(plan.locking) and (best := contra[0].ranked) is not None:
            return view.grid.reaching(side, best)
        if choose.chance(plan.aimed) and (mark := draw_mark(choose, view, contra)) is not None:
            return near(choose, view, side, mark)
    if plan.inside and choose.chance(plan.inside) and (middle := midpoint(view.nbbo())) is not None:
        return near(choose, view, side, middle)
    if choose.chance(20) and (mark := choose.pick(_landmarks(view))) is not None:
        return near(choose, view, choose.pick(SIDES), mark)
    # Orders far behind their own side's away quote would never trade.
    prices, (bid, ask) = view.prices, view.away
    if bid is not None and ask is not None and choose.chance(60):
        prices = prices[bisect_left(prices, bid) : bisect_right(prices, ask)] or prices
    rung = choose.below(len(prices))
    if choose.chance(plan.passive):
        rung = rung // 2 if side is BUY else -1 - rung // 2
    return prices[rung]


def _landmarks(view: View) -> tuple[Price | None, ...]:
    """The away quote, the NBBO and any bands."""
    bands = (view.listing.lower_band, view.listing.upper_band)
    return view.away + view.nbbo() + (bands if any(bands) else ())


def draw_mark(choose: Choices, view: View, orders: list[Resting]) -> Price | None:
    """One of a resting order's prices, most often near the top."""
    order = choose.pick(orders[:2] if choose.chance(70) else orders)
    which = choose.below(5)
    if which < 2:
        return order.ranked
    if which < 4:
        return (which == 2 and order.displayed) or view.reach(order)
    is_pegged = view.orders[order.id].peg is not None
    return order.ranked if is_pegged and choose.chance(60) else view.limits[order.id]


def _collar(choose: Choices, view: View) -> Price:
    """How far past the away quote an order may trade in a crossed market."""
    side = choose.pick(SIDES)
    away = same_side_quote(opposite(side), view.away) or choose.pick(view.prices)
    return advance(side, away, max(5 * CENT, away // 200))


def near(choose: Choices, view: View, side: Side, mark: Price) -> Price:
    """The first whole tick that reaches the mark from this side, or one close to it."""
    price, ticks = view.grid.reaching(side, mark), choose.pick(_TICKS_PAST)
    return view.grid.ahead(side, price, ticks) if ticks else price


def draw_size(choose: Choices, view: View, side: Side) -> int:
    """A size of the plan's, or about what the first contra orders hold or show together."""
    contra = view.offers if side is BUY else view.bids
    if not contra or not choose.chance(20):
        return choose.pick(view.sizes)
    first = contra[: 1 + choose.below(3)]
    as_shown = first[0].shown is not None and choose.chance(60)
    shares = sum([(as_shown and order.shown) or order.qty for order in first])
    shares += choose.pick((0, 0, 1, -1, view.sizes[0]))
    return min(max(shares, 1), view.plan.parameters.max_qty)


def shows_for(view: View, shares: int) -> tuple[int, ...]:
    """What a reserve order of this size might display."""
    lot, most = view.listing.round_lot, view.plan.parameters.max_qty
    usual = (lot, lot, lot, lot + lot // 2, 2 * lot, lot // 2, shares // 2, shares - 1, shares)
    least = 1 + max(shares, view.sizes[-1]) // MOST_RELOADS
    return tuple([min(max(each, least), most) for each in usual])


def _quote_grid(view: View) -> Grid:
    return Grid(quote_tick(view.listing.tick), HUNDREDTH_OF_A_CENT, MAX_PRICE)


def draw_quotes(choose: Choices, view: View, disorderly: int) -> Quotes:
    """One side leads, often onto a resting order's price. The other stays or makes way."""
    side, orders = choose.pick(((BUY, view.offers), (SELL, view.bids)))
    if orders and choose.chance(50) and (mark := draw_mark(choose, view, orders)) is not None:
        lead = near(choose, view, side, mark)
    elif choose.chance(view.plan.wide):
        lead = choose.pick(view.prices[:2] if side is BUY else view.prices[-2:])
    else:
        lead = choose.pick(view.prices)
    bid, ask = _pair_for(choose, view, side, _quote_grid(view).reaching(side, lead), disorderly)
    if side is SELL:
        bid, ask = ask, bid
    # With an away bid there, no offer could be shown at the lowest price of all.
    return Quotes(None if bid == HUNDREDTH_OF_A_CENT and choose.chance(60) else bid, ask)


def _pair_for(
    choose: Choices, view: View, side: Side, lead: Price, disorderly: int
) -> tuple[Price | None, Price | None]:
    """The leading side's quote, and the one that faces it."""
    plan, grid, facing = view.plan, _quote_grid(view), same_side_quote(opposite(side), view.away)
    if choose.chance(disorderly):
        crossed = (lead, grid.ahead(side, lead, -choose.pick((1, 1, 3))))
        if choose.chance(2 * plan.at_collar):
            return crossed
        missing = ((None, facing), (lead, None), (None, None))
        return choose.pick((*missing, *[(lead, lead), crossed] * 3, (lead, facing)))
    if facing is not None and more_aggressive(side, facing, lead) and choose.chance(60):
        return lead, facing
    spread = len(view.prices) - choose.below(2) if choose.chance(plan.wide) else 1 + choose.below(4)
    return lead, grid.ahead(side, lead, min(spread, 8))


def draw_time(choose: Choices, view: View) -> int:
    """A little later, much later, or within a nanosecond of an expiry or a QDP period's end."""
    now_ns = view.timeline.now_ns
    if view.timeline.expiries and choose.chance(45) and (coming := view.timeline.coming()):
        return choose.pick(coming[:3]) - choose.pick((0, 0, 1))
    if view.plan.long_waits and choose.chance(25):
        return now_ns + choose.pick(LONG_WAITS_NS)
    ends = view.qdp_ends_ns[choose.pick(SIDES)]
    if ends > now_ns and choose.chance(50):
        return ends - choose.below(2)
    return now_ns + choose.pick(_WAITS_NS)


def draw_expiry(choose: Choices, view: View, now_ns: int) -> int:
    """A later time, often the same as another order's."""
    others = [each for each in view.timeline.coming() if each > now_ns]
    if others and choose.chance(35):
        return choose.pick(others)
    waits = LONG_WAITS_NS if view.plan.long_waits and choose.chance(40) else _WAITS_NS[1:]
    return now_ns + choose.pick(waits) * choose.pick((1, 2, 4))


def draw_stop(choose: Choices, view: View, side: Side) -> Price:
    """Where a sweep of the other side will print, or at another stop, or about the last sale."""
    luck, last = choose.below(10), view.last_sale
    if luck < 2 and (stops := _stops(view)):
        return choose.pick(stops)
    if luck < 6 and (contra := view.contra(side)) and (mark := choose.pick(contra[:4]).ranked):
        return view.grid.reaching(opposite(side), mark)
    if luck < 9 and last is not None:
        return view.grid.ahead(side, view.grid.reaching(side, last), choose.pick(_TICKS_TO_A_STOP))
    return choose.pick(view.prices)


def draw_last_sale(choose: Choices, view: View) -> Price:
    """On a stop, or a tick from one, or among the orders. Other venues also print between ticks."""
    if (stops := _stops(view)) and choose.chance(60):
        price = near(choose, view, choose.pick(SIDES), choose.pick(stops))
    else:
        price = view.grid.ahead(
            choose.pick(SIDES), choose.pick(view.prices), choose.pick((0, 0, 3))
        )
    if view.plan.space.has_away_market and price > view.grid.lowest and choose.chance(10):
        return (price + view.grid.ahead(SELL, price, 1)) // 2
    return price


def _stops(view: View) -> list[Price]:
    return [stop for id in view.parked if (stop := view.orders[id].stop) is not None]


def draw_auction_limit(choose: Choices, view: View, side: Side) -> Price:
    """As any other, or about where a collar around this book's own quote would end."""
    shown = [next((each.displayed for each in view.side(s) if each.displayed), 0) for s in SIDES]
    if view.plan.parameters.auction_around_quote and all(shown) and choose.chance(50):
        # One end for each quote, so that buyers and sellers are beyond the same one.
        end = SIDES[sum(shown) // view.grid.tick % 2] if choose.chance(80) else side
        edge = advance(end, shown[end is BUY], sum(shown) // 20)
        return near(choose, view, choose.pick((end, side)), edge)
    return draw_price(choose, view, side)
