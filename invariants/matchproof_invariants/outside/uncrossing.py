"""What an `auction` command does to the book: its trades, and what it leaves."""

from collections.abc import Sequence
from itertools import takewhile

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.auction import check_auction
from matchproof_invariants.outside.displays import check_not_locked
from matchproof_invariants.outside.events import about_one_order, fill, parties
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.parking import leave, sale
from matchproof_messages import Cancelled, Event, Tif, Trade


def is_auction_trade(event: Event) -> bool:
    return isinstance(event, Trade) and event.remover is None


def uncross(seen: Observation) -> Sequence[Event]:
    """Gives the events that are left, which are those of continuous trading."""
    book, could_cross = seen.book, seen.book.call_phase
    trades = [e for e in takewhile(is_auction_trade, seen.events) if isinstance(e, Trade)]
    check_auction(seen, trades)
    book.halted = book.call_phase = False
    waiting = [order for order in _sellers_and_buyers(seen, trades) if order.is_waiting_stop()]
    for order in dict.fromkeys(waiting):
        leave(seen, order, "traded", trades[0])
    for trade in trades:
        for order in filter(None, parties(seen, trade, is_remover_right=True)):
            fill(seen, order, trade.qty)
        sale(seen, trade.price)
    left = []
    for event in seen.events[len(trades) :]:
        if isinstance(event, Cancelled) and book.orders.get(event.id) in book.for_auction:
            about_one_order(seen, event)
        else:
            left.append(event)
    for order in [*book.for_auction]:
        wording = "{} was parked for the auction, and what is left of it was not cancelled."
        seen.expect(g.SHARES_CONSERVED, seen.rules is None, wording, order)
        if order.terms.tif is Tif.AUCTION:
            book.end(order, "had had its auction")
        else:
            book.unpark(order)
            book.lose_sight_of(order)
    for side in book.sides.values():
        side.presumed.take_above(-FAR)
    if could_cross and seen.rules is not None and left:
        _requeue(seen)
    return left


def _sellers_and_buyers(seen: Observation, trades: list[Trade]) -> list[Known]:
    orders = seen.book.orders
    return [orders[id] for trade in trades for id in (trade.buy, trade.sell) if id in orders]


def _requeue(seen: Observation) -> None:
    """With no event, every display that still locks or crosses another leaves to enter afresh."""
    book = seen.book
    pegs = [peg for side in book.sides.values() for peg in side.pegs]
    if any(not peg.hidden and peg not in book.placed_pegs for peg in pegs):
        seen.give_up(g.AFTER_AUCTION)
        return
    for sign, side in book.sides.items():
        contra = book.sides[-sign].displayed.best()
        shown = side.displayed.key_of.items()
        book.requeued |= {order: None for order, price in shown if price + contra >= 0}
    for order in book.requeued:
        book.lift(order, Where.ENTERING)


def check_uncrossed(seen: Observation) -> None:
    book, bids = seen.book, seen.book.sides[1].displayed
    for order in book.requeued:
        wording = "An auction left {} crossed, and it did not enter afresh."
        seen.expect(g.NO_LOCKED_DISPLAY, False, wording, order)
        book.lose_sight_of(order)
    book.requeued.clear()
    if (bid := bids.at(bids.best())) is not None:
        check_not_locked(seen, bid, bids.best())
