"""Finding the next two orders to meet, lane by lane and never order by order."""

from typing import Final, final

from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, has_priority
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.meeting import meet, reach_of, worst_for
from matchproof_impl.rules.facts import is_later, least_fill, shares_on_offer
from matchproof_impl.rules.market import is_under_price_test
from matchproof_impl.rules.meeting import (
    ACTOR_REMOVES,
    NEVER,
    RESTING_WAITS,
    TOO_LATE,
    WRONG_SIZE,
)
from matchproof_impl.rules.prices import CENT
from matchproof_impl.rules.style import PLAIN
from matchproof_messages.compiled import mypyc_attr


@final
@mypyc_attr(free_list_len=1)
class Match:
    """Two orders that trade, unless self-trade prevention stops them."""

    __slots__ = ("actor", "actor_removes", "price", "resting", "waits")

    def __init__(self, actor: LiveOrder, resting: LiveOrder, outcome: int, price: int) -> None:
        self.actor: Final = actor
        self.resting: Final = resting
        self.actor_removes: Final = outcome == ACTOR_REMOVES
        self.waits: Final = outcome == RESTING_WAITS
        self.price: Final = price if price > 0 else -price


def match_for(book: OrderBook, incoming: LiveOrder) -> Match | None:
    """The first contra order, in priority order, that an incoming order meets."""
    bids = book.side_of(incoming).contra
    worst = worst_for(book, incoming)
    bids.measure_reach()
    if bids.furthest < worst:
        return None
    if worst > -bids.contra.away and not incoming.iso and not book.crossed():
        return None  # any trade would be above the away offer
    if not bids.special_count and incoming.style is PLAIN and bids.furthest <= -bids.contra.away:
        # Two plain orders, inside the away quotes: no rule has anything to say.
        for lane in bids.lit.best.lanes:
            if lane.first is not None:
                return Match(incoming, lane.first, ACTOR_REMOVES, bids.furthest)
    # The best price nearly always has the answer, so look deeper only by widening steps.
    qty = incoming.open
    down_to, step, floor = bids.best_rank_fitting(qty), CENT, worst
    if is_under_price_test(incoming, bids.contra.market):
        floor = max(worst, bids.national_best() + 1)
    while down_to >= floor:
        match = _first_among(book, incoming, bids.ranked_from(down_to, qty), worst)
        if match is not None:
            return match
        down_to, step = down_to - step, 8 * step
    return _first_among(book, incoming, bids.reaching(floor, qty), worst)


def only_waiting_ranges_meet(book: OrderBook, incoming: LiveOrder) -> bool:
    worst = worst_for(book, incoming)
    for head in book.side_of(incoming).contra.reaching(worst, incoming.open):
        match = _first_in_lane(book, incoming, head, worst)
        if match is not None and not match.waits:
            return False
    return True


def resting_match(book: OrderBook) -> Match | None:
    """The pair of resting orders that trades next."""
    lowest, highest = -book.offers.furthest, book.bids.furthest
    if not book.was_crossed:
        lowest, highest = max(lowest, book.bids.away), min(highest, -book.offers.away)
    if lowest > highest:
        return None
    if _asks_too_much(book.bids, lowest, -highest) or _asks_too_much(book.offers, -highest, lowest):
        return None
    if book.bids.special_count < book.offers.special_count:
        bids, offers = _of_fitting_sizes(book.bids, lowest, -highest)
    else:
        offers, bids = _of_fitting_sizes(book.offers, -highest, lowest)
    leaders = _Leaders()
    _try_lanes(book, bids, offers, leaders)
    _try_lanes(book, offers, bids, leaders)
    by_bid, by_offer = leaders.by_bid, leaders.by_offer
    if by_bid is None or by_offer is None:
        return None
    bid, offer = by_bid if _acts_first(by_bid[0], by_offer[0]) else (by_offer[1], by_offer[0])
    first, second = (bid, offer) if _acts_first(bid, offer) else (offer, bid)
    return _match(book, first, second) or _match(book, second, first)


def _asks_too_much(side: BookSide, price: int, contra_price: int) -> bool:
    """Whether all its orders that reach the price have minimums that no contra order meets."""
    if side.may_trade(price, 0):
        return False
    return not side.may_trade(price, side.contra.largest_reaching(contra_price))


def _of_fitting_sizes(
    side: BookSide, price: int, contra_price: int
) -> tuple[list[LiveOrder], list[LiveOrder]]:
    """The lanes of each side that reach these prices, but those whose minimums nobody meets."""
    heads = side.reaching(price)
    contras = side.contra.reaching(contra_price, _largest(heads))
    most = _largest(contras)
    return [head for head in heads if _lane(head).least_fill <= most], contras


def _largest(heads: list[LiveOrder]) -> int:
    largest = 0
    for head in heads:
        largest = max(largest, _lane(head).largest)
    return largest


@final
class _Leaders:
    """Of the pairs that trade: the first bid with its first offer, and the other way round."""

    def __init__(self) -> None:
        self.by_bid: tuple[LiveOrder, LiveOrder] | None = None
        self.by_offer: tuple[LiveOrder, LiveOrder] | None = None

    def consider(self, one: LiveOrder, other: LiveOrder) -> None:
        bid, offer = (one, other) if one.sign > 0 else (other, one)
        if _leads(bid, offer, self.by_bid):
            self.by_bid = bid, offer
        if _leads(offer, bid, self.by_offer):
            self.by_offer = offer, bid

    def could_gain_from(self, one: LiveOrder, other: LiveOrder) -> bool:
        bid, offer = (one, other) if one.sign > 0 else (other, one)
        return _leads(bid, offer, self.by_bid) or _leads(offer, bid, self.by_offer)


def _leads(order: LiveOrder, contra: LiveOrder, leader: tuple[LiveOrder, LiveOrder] | None) -> bool:
    if leader is None:
        return True
    return has_priority(contra, leader[1]) if order is leader[0] else has_priority(order, leader[0])


def _acts_first(order: LiveOrder, contra: LiveOrder) -> bool:
    return order.moved if order.moved != contra.moved else is_later(order, contra)


def _try_lanes(
    book: OrderBook, actors: list[LiveOrder], contras: list[LiveOrder], leaders: _Leaders
) -> None:
    takers = contras
    for actor in actors:
        if actor.style.adds_only and takers is contras:
            takers = [head for head in contras if _may_take(head)]
        candidates = takers if actor.style.adds_only else contras
        if candidates:
            worst = worst_for(book, actor)
            for resting in candidates:
                in_reach = resting.ranked >= worst or reach_of(book, resting) >= worst
                if in_reach and leaders.could_gain_from(actor, resting):
                    _try_lane(book, actor, resting, worst, leaders)


def _may_take(resting: LiveOrder) -> bool:
    """Whether it can ever remove from an actor that only adds."""
    style = resting.style
    return style.swap or style.super_aggressive or style.discretion != 0


def _try_lane(
    book: OrderBook, first_actor: LiveOrder, head: LiveOrder, worst: int, leaders: _Leaders
) -> None:
    """Offer `leaders` the best pairs in which one lane acts on another."""
    if _is_hopeless(book, _lane(first_actor), head, worst):
        return
    match = _first_in_lane(book, first_actor, head, worst)
    while match is None:
        actor = _behind(book, first_actor)
        if actor is None:
            _lane(first_actor).measure_largest()
            return
        first_actor = actor
        match = _first_in_lane(book, actor, head, worst)
    leaders.consider(match.actor, match.resting)
    # A later actor may meet an order that this one had to pass.
    actor = match.actor
    target = match.resting
    while target is not head:
        later = _behind(book, actor)
        if later is None:
            return
        actor = later
        match = _first_in_lane(book, actor, head, worst)
        if match is not None and has_priority(match.resting, target):
            target = match.resting
            leaders.consider(actor, target)


def _is_hopeless(book: OrderBook, actors: Lane, head: LiveOrder, worst: int) -> bool:
    """Time favours the last actor and the first resting order, so one trial speaks for all."""
    last = actors.last
    if actors.out_of_step or last is None or last is actors.first:
        return False
    outcome, _ = meet(book, book.side_of(last).refreshed(last), head, worst)
    lane = _lane(head)
    if outcome == WRONG_SIZE:
        return actors.largest < lane.least_fill or lane.largest < actors.least_fill
    return outcome == NEVER or (outcome == TOO_LATE and not lane.out_of_step)


def _first_among(
    book: OrderBook, actor: LiveOrder, heads: list[LiveOrder], worst: int
) -> Match | None:
    best: Match | None = None
    for head in heads:
        if best is None or has_priority(head, best.resting):
            match = _first_in_lane(book, actor, head, worst)
            if match is not None and (best is None or has_priority(match.resting, best.resting)):
                best = match
    return best


def _first_in_lane(book: OrderBook, actor: LiveOrder, head: LiveOrder, worst: int) -> Match | None:
    lane = _lane(head)
    resting: LiveOrder | None = head
    while resting is not None:
        outcome, price = meet(book, actor, resting, worst)
        if outcome < WRONG_SIZE:
            return Match(actor, resting, outcome, price)
        if outcome == NEVER or (outcome == TOO_LATE and not lane.out_of_step):
            return None
        if outcome == WRONG_SIZE and actor.lane is not None and lane.largest < least_fill(actor):
            return None
        if lane.minimums is None:
            resting = _behind(book, resting)
        else:
            resting = lane.minimums.next_within(resting, shares_on_offer(actor))
            if resting is None:
                return None
            book.side_of(resting).refreshed(resting)
    lane.measure_largest()
    return None


def _match(book: OrderBook, actor: LiveOrder, resting: LiveOrder) -> Match | None:
    outcome, price = meet(book, actor, resting, worst_for(book, actor))
    return Match(actor, resting, outcome, price) if outcome < WRONG_SIZE else None


def _behind(book: OrderBook, order: LiveOrder) -> LiveOrder | None:
    return None if order.behind is None else book.side_of(order).refreshed(order.behind)


def _lane(order: LiveOrder) -> Lane:
    assert order.lane is not None
    return order.lane
