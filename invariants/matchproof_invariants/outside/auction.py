"""An auction's trades, held against the orders that were there to take part.

An order is sure if the events leave no doubt of its price and shares, and no venue would leave it
out. Only sure orders are evidence against an auction.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.trades import best_bid_at_least
from matchproof_messages import Trade

_DISPLAYED, _HIDDEN, _RESERVE = range(3)


class _Part(NamedTuple):
    order: Known
    price: int  # signed, and FAR at market. If it is not sure, the most that it can be
    is_sure: bool


def _parts(seen: Observation) -> Iterator[_Part]:
    book, is_any_venue = seen.book, seen.rules is None
    for order in book.orders.values():
        how, price = order.how, order.limit
        if order.where is Where.ROUTED or (order.is_waiting_stop() and not order.may_be_due):
            continue
        is_sure = order.counted and order.where in (Where.RESTING, Where.PARKED)
        is_sure &= not (order.is_waiting_stop() or order.has_untold_limit or order.is_drafted)
        is_sure &= not (how.short and book.short_sale_test)
        if is_any_venue:
            is_sure &= order.waits or (order.is_plain() and order.displayed == price)
            is_sure &= how.stp is None and not (how.post_only or how.discretion)
            price += max(how.discretion, 0) * (price != FAR)
        elif order.pegged and order not in book.placed_pegs:
            is_sure = False
        elif order.pegged:
            if order.ranked is None:
                continue
            price = order.ranked
        yield _Part(order, price, is_sure)


class _Ladder:
    def __init__(self, parts: Sequence[_Part]) -> None:
        self._sides = {}
        for sign in (1, -1):
            side = sorted((p.price, p.order.open) for p in parts if p.order.sign == sign)
            shares = [*accumulate((open for _, open in reversed(side)), initial=0)][::-1]
            self._sides[sign] = [price for price, _ in side], shares

    def volume(self, price: int) -> int:
        sides = self._sides.items()
        return min(shares[bisect_left(prices, sign * price)] for sign, (prices, shares) in sides)


def _range(seen: Observation) -> tuple[int, int] | None:
    """The lowest price allowed and the highest, unless there may be a collar that we cannot see."""
    book, version = seen.book, seen.book.version
    low, high = max(-book.bands[-1], 1), book.bands[1]
    if version is not None and not version.auction_around_quote:
        return low, high
    if seen.rules is None:
        return None
    if book.halted:
        return low, high
    if not book.knows_every_peg():
        return None
    bid, offer = (side.displayed.best() for side in book.sides.values())
    if not _has_midpoint(bid, offer) and any(s.queue.key_of for s in book.sides.values()):
        bid, offer = (book.best_quote(sign, Known.least_shown) for sign in (1, -1))
        if [bid, offer] != [book.best_quote(sign, Known.most_shown) for sign in (1, -1)]:
            return None
    if _has_midpoint(bid, offer):
        width = (bid - offer) // 2 // 10
        floor, ceiling = bid - width, width - offer
        low = max(low, floor + -floor % book.tick_at(floor))
        high = min(high, ceiling - ceiling % book.tick_at(ceiling))
    return low, high


def _has_midpoint(bid: int, offer: int) -> bool:
    return -FAR not in (bid, offer) and bid + offer <= 0


def check_auction(seen: Observation, trades: Sequence[Trade]) -> None:
    """The book is as it stood before them."""
    book, parts = seen.book, [*_parts(seen)]
    _check_limits(seen, trades, {part.order.id: part for part in parts})
    if book.version is None or book.version.auction_price is None:
        seen.counts[g.AUCTION_UNMODELLED] += 1
        return
    allowed, price = _range(seen), trades[0].price if trades else None
    if price is not None:
        other = next((trade.price for trade in trades if trade.price != price), price)
        wording = "An auction traded at {:$}, and also at {:$}."
        if not seen.expect(g.AUCTION_PRICE, other == price, wording, price, other):
            return
        if seen.rules is not None:
            low, high = allowed or (-book.bands[-1], book.bands[1])
            wording = "An auction traded at {:$}, outside the bands or its collar."
            seen.expect(g.AUCTION_PRICE, low <= price <= high, wording, price)
        for sign in (1, -1):
            _check_priority(seen, trades, [part for part in parts if part.order.sign == sign])
    _check_volume(seen, sum(trade.qty for trade in trades), price, parts, allowed)


def _check_limits(seen: Observation, trades: Sequence[Trade], parts: dict[str, _Part]) -> None:
    book = seen.book
    is_tested = seen.rules is not None and book.short_sale_test
    bid = best_bid_at_least(seen) if is_tested else -FAR
    for trade in trades:
        for part in filter(None, (parts.get(trade.buy), parts.get(trade.sell))):
            order, wording = (
                part.order,
                "{} traded at {:$} in an auction, beyond its limit of {:$}.",
            )
            within = order.sign * trade.price <= part.price
            seen.expect(g.AUCTION_LIMITS, within, wording, order, trade.price, part.price)
            if is_tested and order.how.short and order.sign < 0:
                wording = "The short sale {} traded at {:$} in an auction, with the bid at {:$}."
                seen.expect(g.AUCTION_LIMITS, trade.price > bid, wording, order, trade.price, bid)


def _check_volume(
    seen: Observation,
    traded: int,
    price: int | None,
    parts: list[_Part],
    allowed: tuple[int, int] | None,
) -> None:
    least, most = _Ladder([part for part in parts if part.is_sure]), _Ladder(parts)
    if price is not None and (could := least.volume(price)):
        wording = "An auction traded {} shares at {:$}, where {} could have traded."
        if not seen.expect(g.AUCTION_LEAVES, could <= traded, wording, traded, price, could):
            return
    low, high = allowed or (1, FAR)
    prices = [abs(part.price) for part in parts if part.is_sure and part.price != FAR]
    prices += filter(None, [seen.book.stops.last_sale if seen.rules is not None else None])
    candidates = sorted({min(max(each, low), high) for each in prices}) if low <= high else []
    best = max(candidates, key=least.volume, default=None)
    wording = "An auction traded {} shares, and {} would have traded at {:$}."
    if allowed is not None and best is not None and (could := least.volume(best)) > traded:
        seen.expect(g.AUCTION_VOLUME, False, wording, traded, could, best)
        return
    candidates += [min(max(abs(part.price), low), high) for part in parts if not part.is_sure]
    if seen.book.has_unseen or (low <= high and any(most.volume(p) > traded for p in candidates)):
        seen.counts[g.AUCTION_UNSEEN] += 1
    elif parts:
        seen.expect(g.AUCTION_VOLUME, True, "")


def _check_priority(seen: Observation, trades: Sequence[Trade], side: list[_Part]) -> None:
    """The best of the shares that are left, against the worst that filled."""
    fills = Counter[str]()
    for trade in trades:
        fills.update({trade.buy: trade.qty, trade.sell: trade.qty})
    left, filled = [], []
    for order, price, is_sure in side:
        is_exact, fill = is_sure and seen.rules is not None, fills[order.id]
        if is_sure and fill < order.open:
            tier = _tier(order, fill >= order.least_shown()) if is_exact else _RESERVE
            left.append(((-price, tier, order.latest), order))
        if fill:
            tier = _tier(order, fill > order.most_shown()) if is_exact else -1
            filled.append(((-price, tier, order.earliest), order))
    if left and filled:
        best, worst = min(left, key=lambda it: it[0]), max(filled, key=lambda it: it[0])
        wording = "{} filled in an auction, and {} was left, which has priority."
        seen.expect(g.AUCTION_PRIORITY, best[0] >= worst[0], wording, worst[1], best[1])


def _tier(order: Known, is_past_display: bool) -> int:
    if order.where is Where.PARKED:
        return _DISPLAYED
    return _HIDDEN if order.hidden else _RESERVE if is_past_display else _DISPLAYED
