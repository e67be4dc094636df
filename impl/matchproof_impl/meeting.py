"""What happens when an acting order meets one resting order: the price, and who removes.

Prices here are on the resting order's side. Read it as a bid, met by a sell.
"""

from typing import Final

from matchproof_impl.book import OrderBook
from matchproof_impl.orders import (
    LiveOrder,
    has_priority,
    is_later,
    is_super_aggressive,
    least_fill,
)
from matchproof_impl.prices import ANY, CENT, DOLLAR, NONE, back_off, crossed_market_bound, tick
from matchproof_impl.style import DAY

# Outcomes. The three refusals tell a search how much more of the resting order's lane to try.
ACTOR_REMOVES: Final = 0
RESTING_REMOVES: Final = 1
WRONG_SIZE: Final = 2  # a minimum was not met; another size might do
TOO_LATE: Final = 3  # the resting order came later than the actor
NEVER: Final = 4  # nor would any order behind this one in its lane


def meet(book: OrderBook, actor: LiveOrder, resting: LiveOrder, worst: int) -> tuple[int, int]:
    """The outcome and the price. `worst` is `worst_price(book, actor)`."""
    price = _price(book, actor, resting, worst)
    if price < worst:
        return NEVER, NONE
    outcome = _remover(book, actor, resting, price)
    if outcome <= RESTING_REMOVES and not _sizes_fit(actor, resting):
        return WRONG_SIZE, NONE
    return outcome, price


def worst_price(book: OrderBook, actor: LiveOrder) -> int:
    """The lowest bid that this sell would hit, as a price on the bids' side."""
    reach = usable_reach(actor)
    bound = -actor.side.contra.away
    if reach > bound and not actor.iso:
        if not book.venue.nyse and book.crossed():
            bound = crossed_market_bound(bound)
        reach = min(reach, bound)
    # A market order still needs a price to trade at.
    return -reach if reach < ANY else NONE + 1


def usable_reach(order: LiveOrder) -> int:
    """How far its discretion goes, after QDP and the contra orders that shorten it."""
    style, side = order.style, order.side
    if not (style.discretion or style.mdo):
        return order.ranked
    venue = side.venue
    if style.qdp and venue.now_ns < side.qdp_ends_ns:
        return order.ranked
    reach = side.reach(order)
    if order.lane is None or reach <= -side.contra.furthest:
        return reach
    if style.adds_only:
        reach = min(reach, -side.contra.best_rank())
    elif style.mdo or not venue.discretion_removes:
        for head in side.contra.ranked_from(1 - reach):
            if head.style.post_only:
                reach = min(reach, -head.ranked)
    return max(reach, order.ranked)


def _sizes_fit(actor: LiveOrder, resting: LiveOrder) -> bool:
    if resting.minimum and actor.open < least_fill(resting):
        return False
    return actor.lane is None or resting.open >= least_fill(actor)


def _price(book: OrderBook, actor: LiveOrder, resting: LiveOrder, worst: int) -> int:
    """The trade price; there is no trade if it is below `worst`."""
    offers = actor.side
    price = resting.ranked
    if price < worst:
        if usable_reach(resting) < worst:
            return NONE
        price = worst
    if price > -offers.away and not actor.iso and not book.crossed():
        price = -offers.away
    if resting.displayed != resting.ranked:
        price = _behind_resting_offers(book, actor, resting, price)
    if price > resting.ranked and price > -offers.best_display_without(actor):
        return NONE
    if actor.minimum and actor.lane is not None and price < resting.side.best_rank():
        return NONE
    return price


def _behind_resting_offers(
    book: OrderBook, actor: LiveOrder, resting: LiveOrder, price: int
) -> int:
    """A hidden or slid bid may not trade ahead of the offers that lock or cross it."""
    offers, style = actor.side, resting.style
    if resting.ranked < -offers.furthest and price < -offers.furthest:
        return price
    in_range = style.discretion != 0 and price > resting.ranked
    actor_counts = actor.lane is not None and not actor.moved and not in_range
    if style.has_minimum:
        for offer in _offers_up_to(price, actor, actor_counts):
            price = min(price, -offer.ranked)
    if book.venue.nyse and style.midpoint and style.post_only:
        for offer in _offers_up_to(resting.ranked, actor, actor_counts):
            if _blocks_mpl_alo(book, offer, resting.ranked):
                return NONE
    locking = -(offers.best_display() if actor_counts else offers.best_display_without(actor))
    if price < locking:
        return price
    if book.venue.nyse:
        return back_off(locking)
    return locking - CENT // 2 if abs(locking) >= DOLLAR else NONE


def _offers_up_to(price: int, actor: LiveOrder, actor_counts: bool) -> list[LiveOrder]:
    heads = actor.side.ranked_from(-price)
    if actor_counts or actor.behind is not None:
        return heads
    return [head for head in heads if head is not actor]


def _blocks_mpl_alo(book: OrderBook, offer: LiveOrder, ranked: int) -> bool:
    if book.venue.mpl_alo_needs_tick:
        return not offer.style.hidden or -offer.ranked < ranked
    return -offer.displayed <= ranked


def _remover(book: OrderBook, actor: LiveOrder, resting: LiveOrder, price: int) -> int:
    venue = book.venue
    entering = actor.lane is None
    removes = _may_remove(book, actor, price)
    if resting.style.discretion and venue.discretion_removes:
        if price > resting.ranked and can_rest(actor):
            return NEVER if entering else _resting_removes(book, resting, price)
        if not removes and not (entering and actor.style.mdo):
            return _resting_removes(book, resting, price)
    if not removes:
        if (entering or actor.moved) and _swaps(actor, resting, price):
            return _resting_removes(book, resting, price)
        return NEVER
    if entering:
        return ACTOR_REMOVES
    if _passes_displayed(resting, price):
        return NEVER
    return TOO_LATE if _yields_to_later(book, actor, resting) else ACTOR_REMOVES


def can_rest(order: LiveOrder) -> bool:
    return order.tif is DAY and (order.limit != ANY or order.style.pegged)


def _may_remove(book: OrderBook, actor: LiveOrder, price: int) -> bool:
    style, venue = actor.style, book.venue
    if style.mdo or not style.post_only:
        return not style.adds_only
    improvement = price + (actor.ranked if style.pegged else actor.limit)
    if not venue.nyse:
        return abs(price) < DOLLAR or improvement >= venue.cost_of_removing
    if style.pegged and venue.mpl_alo_needs_tick:
        return improvement >= tick(actor.ranked)
    return improvement > 0


def _yields_to_later(book: OrderBook, actor: LiveOrder, resting: LiveOrder) -> bool:
    """A later order that asked only to add is not made to trade by one that stood still."""
    style, venue = resting.style, book.venue
    if not (style.post_only or style.adds_only):
        return False
    if not actor.moved:
        return is_later(resting, actor) and not (
            actor.style.discretion != 0 and venue.discretion_removes
        )
    if venue.nyse and style.pegged and actor.style.pegged and resting.side.pegs.woke():
        if resting.time != actor.time:
            return resting.time > actor.time
        return resting.arrival > actor.arrival
    return False


def _resting_removes(book: OrderBook, resting: LiveOrder, price: int) -> int:
    away_offer = -resting.side.contra.away
    held = price > away_offer and not book.venue.nyse and book.crossed()
    return NEVER if held and price > crossed_market_bound(away_offer) else RESTING_REMOVES


def _swaps(actor: LiveOrder, resting: LiveOrder, price: int) -> bool:
    """Whether the resting order takes the remover's role that the actor declines."""
    if price != resting.ranked:
        return False
    if resting.style.swap:
        return not _passes_displayed(resting, price)
    if not is_super_aggressive(resting):
        return False
    if actor.style.mdo and (actor.style.hidden or price < -actor.ranked):
        return False
    for head in resting.side.ranked_from(price):
        if has_priority(head, resting) and not is_super_aggressive(head):
            return False
    return True


def _passes_displayed(resting: LiveOrder, price: int) -> bool:
    for head in resting.side.ranked_from(max(price, resting.ranked)):
        if head.displayed != NONE and has_priority(head, resting):
            return True
    return False
