"""After every command: re-price every order, and only then match. Repeat until nothing can trade.

BATS's notice of 2013-01-09 reports trade-throughs that came of matching first.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from matchproof_messages.state import Entry, OrderBook
from matchproof_spec.driver.decide.meeting import is_suspended, meet
from matchproof_spec.driver.entry import also_citing
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress
from matchproof_spec.driver.repricing import reprice_all
from matchproof_spec.driver.summary import pair_of
from matchproof_spec.driver.trading import make_meeting
from matchproof_spec.terms.facts import Market
from matchproof_spec.terms.prices import BUY, locks_or_crosses


class Meeting(NamedTuple):
    bid: Entry
    offer: Entry
    move: Move


def settle(progress: Progress) -> Progress:
    market = progress.market()
    if is_suspended(progress.rules, market):
        return progress
    while True:
        progress, market = reprice_all(progress, market)
        move = next_meeting(progress, market)
        if move is None:
            return progress.with_book(at_rest(progress.book))
        progress, market = meet_in_a_row(progress, move)


def meet_in_a_row(progress: Progress, move: Move) -> tuple[Progress, Market]:
    """This meeting, and those after it for which re-pricing waits."""
    rules = progress.rules
    while True:
        acted = move.change.before
        progress = make_meeting(progress, also_citing(move, (rules.acts_first.__name__,)))
        market = progress.market()
        following = next_meeting(progress, market)
        if following is None or not rules.repricing_waits(
            following.change.before.arrival == acted.arrival
        ):
            return progress, market
        move = following


def next_meeting(progress: Progress, market: Market) -> Move | None:
    """The first bid that can trade and the first offer that can: whichever acts first goes."""
    book = progress.book
    bids, offers = within_reach(book)
    by_bid = first_pair(progress, market, product(bids, offers))
    if by_bid is None:
        return None
    by_offer = first_pair(progress, market, ((bid, offer) for offer, bid in product(offers, bids)))
    assert by_offer is not None
    return by_bid.move if progress.rules.acts_first(by_bid.bid, by_offer.offer) else by_offer.move


def first_pair(
    progress: Progress, market: Market, positions: Iterable[tuple[int, int]]
) -> Meeting | None:
    """If the order that acts first cannot trade, the other may."""
    rules, book = progress.rules, progress.book
    for bid_at, offer_at in positions:
        bid, offer = book.bids[bid_at], book.offers[offer_at]
        if not locks_or_crosses(BUY, bid.reach, offer.reach):
            continue
        turns = ((bid, offer_at), (offer, bid_at))
        for incoming, position in turns if rules.acts_first(bid, offer) else reversed(turns):
            move = meet(rules, pair_of(book, market, incoming, position))
            if move.kind is not Kind.NOTHING:
                return Meeting(bid, offer, move)
    return None


def within_reach(book: OrderBook) -> tuple[list[int], list[int]]:
    """The positions of the bids and offers whose prices, with discretion, meet the other side's.

    The gate's deep books would otherwise cost a try of every pair. This skips nothing, because no
    clause lets an order trade beyond its reach.
    """
    highs = [order.reach for order in book.bids if order.reach is not None]
    lows = [order.reach for order in book.offers if order.reach is not None]
    if not highs or not lows or (highest := max(highs)) < (lowest := min(lows)):
        return [], []
    return (
        [position for position, reach in enumerate(highs) if reach >= lowest],
        [position for position, reach in enumerate(lows) if reach <= highest],
    )


def at_rest(book: OrderBook) -> OrderBook:
    """Forget which orders this command moved."""
    return book._replace(bids=still(book.bids), offers=still(book.offers))


def still(orders: tuple[Entry, ...]) -> tuple[Entry, ...]:
    return tuple([o._replace(moved=False, regained_price=False) if o.moved else o for o in orders])
