"""An auction is decided on the whole book at once. Then its trades are made, one at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

from matchproof_messages.state import Entry, OrderBook
from matchproof_spec.driver.decide.auction import (
    bounds_of,
    cancel_unfilled,
    cross,
    fills_at,
    parts_of,
    price_of,
    requeue,
    turn_of,
)
from matchproof_spec.driver.moves import Change, Kind, Move
from matchproof_spec.driver.progress import Progress, make
from matchproof_spec.driver.summary import listing_of, summarize
from matchproof_spec.driver.trading import read_last_sale
from matchproof_spec.rulebook.form import Names, Rulebook
from matchproof_spec.terms.auction import Call, Crossing, LeftCrossed, Part, Uncrossing, Unfilled
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.prices import BUY, SELL


def uncross(progress: Progress) -> Progress:
    rules, book = progress.rules, progress.book
    if not (orders := orders_here(book)):
        return reopened(progress)
    auction, clauses = decide(rules, book)
    progress = make(progress, Move(Kind.CALL, auction, clauses, Change(orders[0], orders[0])))
    progress = trade_all(reopened(progress), auction, clauses)
    for order in progress.book.parked:
        if (move := cancel_unfilled(rules, Unfilled(order))).kind is not Kind.NOTHING:
            progress = make(progress, move)
    return requeue_crossed(progress)


def orders_here(book: OrderBook) -> tuple[Entry, ...]:
    return book.bids + book.offers + book.parked


def reopened(progress: Progress) -> Progress:
    listing = listing_of(progress.rules, progress.book)._replace(halted=False, call_phase=False)
    return progress.with_book(progress.book._replace(listing=listing))


def decide(rules: Rulebook, book: OrderBook) -> tuple[Uncrossing, Names]:
    """Also gives the clauses that set the range, the price and the fills."""
    market = summarize(rules, book)
    parts = [part for order in orders_here(book) for part in parts_of(rules, order, market)[0]]
    queue = sorted((part for part in parts if part.shares > 0), key=partial(turn_of, rules))
    buys, sells = (tuple(part for part in queue if part.side is side) for side in (BUY, SELL))
    bounds, bounded = bounds_of(rules, market)
    call = Call(buys, sells, bounds)

    price, priced = price_of(rules, call)
    if price is None:
        return Uncrossing(call, None, [0] * len(buys), [0] * len(sells)), bounded
    assert price > 0, f"{priced[0]} gives the price {price!r}"

    bought, sold, filled = fills_at(rules, call, price)
    check_fills(buys, bought, filled[0])
    check_fills(sells, sold, filled[-1])
    assert sum(bought) == sum(sold), (
        f"{filled[0]} has {sum(bought):,} shares bought, and {sum(sold):,} sold"
    )
    queued = tuple(each.__name__ for each in rules.auction_turn)
    return Uncrossing(call, price, bought, sold), (*priced, *bounded, *queued, *filled)


def check_fills(queue: tuple[Part, ...], fills: Sequence[int], clause: str) -> None:
    """Only a draft can fail this."""
    assert len(fills) == len(queue), (
        f"{clause} must give a list of {len(queue):,} fills, one for each part of the queue"
    )
    for part, shares in zip(queue, fills, strict=True):
        assert type(shares) is int and 0 <= shares <= part.shares, (
            f"{clause} fills {shares!r} shares of order {part.id!r}, which has {part.shares:,}"
        )


def pairs(auction: Uncrossing) -> Iterator[tuple[str, str, int]]:
    """The two sides are paired off in their order: a buy, a sell, and the shares."""
    sells = zip(auction.call.sells, auction.sold, strict=True)
    to_sell = 0
    for buy, to_buy in zip(auction.call.buys, auction.bought, strict=True):
        while to_buy > 0:
            while to_sell == 0:
                sell, to_sell = next(sells)
            shares = min(to_buy, to_sell)
            yield buy.id, sell.id, shares
            to_buy, to_sell = to_buy - shares, to_sell - shares


def trade_all(progress: Progress, auction: Uncrossing, clauses: Names) -> Progress:
    if auction.price is None:
        return progress
    orders = {order.terms.id: order for order in orders_here(progress.book)}
    for buy, sell, shares in pairs(auction):
        for id in (buy, sell):
            assert shares <= orders[id].open, f"order {id!r} takes part with more than it has"
        case = Crossing(orders[buy], orders[sell], auction.price, shares)
        move = cross(progress.rules, case, clauses)
        assert move.contra is not None
        orders[buy], orders[sell] = move.change.after, move.contra.after
        progress = read_last_sale(make(progress, move), Moment.SALE)
    return progress


def requeue_crossed(progress: Progress) -> Progress:
    """Each order is decided on the same book. They go to the front of the released queue."""
    book, market = progress.book, progress.market()
    orders = sorted(book.bids + book.offers, key=lambda o: (o.time, o.place, o.arrival))
    asked = (requeue(progress.rules, LeftCrossed(order, market)) for order in orders)
    moves = [move for move in asked if move.kind is not Kind.NOTHING]
    for move in moves:
        progress = make(progress, move, decided_on=book)
    released = (*(move.change.after for move in moves), *book.released)
    return progress.with_book(progress.book._replace(released=released))
