"""At what price two orders would trade, and what can stand in their way.

It is written for a resting bid and an incoming sell.
"""

from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.words import (
    DOLLAR,
    SELL,
    SMALLEST_TICK,
    distance_past,
    either_waits_for_band,
    far_quote,
    far_side,
    is_crossed,
    is_inside_bands,
    is_mdo,
    is_past,
    is_peg,
    is_restricted,
    is_suspended,
    is_sweeping,
    minimum_of,
    moved_on,
    needs_reload,
    no_further_than,
    on_offer,
    own_side,
    reaches,
    tick_behind,
)
from matchproof_messages import LockedHidden, PostOnlyAction
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Pair, Top


def is_meeting(step: Step[Pair]) -> bool:
    """They trade, or self-trade prevention acts."""
    return step.move.contra is not None


def has_range(order: Entry) -> bool:
    return order.terms.discretion > 0 or is_mdo(order)


def stood_still(order: Entry) -> bool:
    return not order.entering and not order.moved


def is_later(order: Entry, than: Entry) -> bool:
    return (order.time, order.arrival) > (than.time, than.arrival)


def seller_in(pair: Pair) -> Entry:
    return pair.incoming if pair.incoming.side is SELL else pair.resting


def may_trade_through(step: Step[Pair]) -> bool:
    return is_sweeping(step.case.incoming) or is_crossed(step.market.nbbo)


def offers_here(step: Step[Pair]) -> Top:
    """The incoming order is among them if it has rested there all along."""
    incoming = step.case.incoming
    return own_side(incoming, step.market) if stood_still(incoming) else step.case.beside


# The price.


def passes_displayed_bid(step: Step[Pair], price: Price | None) -> bool:
    bid = step.case.resting
    return is_past(bid.side, own_side(bid, step.market).displayed, price)


def behind_lock(step: Step[Pair], price: Price | None) -> Price | None:
    """Where an offer displayed here locks or crosses the bid."""
    promises, pair, market = step.promises, step.case, step.market
    bid, lock = pair.resting, offers_here(step).displayed
    if not promises.has_locking_price:
        return no_further_than(bid.side, price, pair.beside.displayed)
    if lock is None or bid.displayed == bid.ranked or not reaches(bid.side, price, lock):
        return price
    if promises.trades_half_tick_behind_lock:
        half = moved_on(bid.side, lock, -(market.tick // 2))
        return None if lock < DOLLAR or passes_displayed_bid(step, half) else half
    has_peg = promises.pegs_trade_at_locking_price and (is_peg(bid) or is_peg(pair.incoming))
    if has_peg or promises.locked_hidden is LockedHidden.WORKING_PRICE:
        return price
    behind = tick_behind(bid.side, lock, market)
    return behind if behind > 0 else None


def resting_price(step: Step[Pair]) -> Price | None:
    """What the bid pays without using discretion. With None, it has no price to pay."""
    bid = step.case.resting
    price = bid.ranked
    if not may_trade_through(step):
        price = no_further_than(bid.side, price, far_side(bid, step.market).away)
    if minimum_of(bid) is not None and is_past(bid.side, price, offers_here(step).ranked):
        price = offers_here(step).ranked
        if passes_displayed_bid(step, price):
            return None
    return behind_lock(step, price)


# What the market forbids.


def needs_collar(step: Step[Pair], order: Entry, price: Price | None) -> bool:
    """`crossed-market-collar` says how far such an order may go, and nothing that it must."""
    is_through = is_past(order.side, price, far_side(order, step.market).away)
    return is_through and is_crossed(step.market.nbbo) and not is_sweeping(order)


def quotes_allow(step: Step[Pair], price: Price | None) -> bool:
    pair, market = step.case, step.market
    sell, bid = pair.incoming, pair.resting
    if is_past(sell.side, price, pair.shown_ahead):
        return False
    if is_sweeping(sell):
        return True
    away = far_side(sell, market).away
    if is_crossed(market.nbbo):
        return step.promises.has_collar or not is_past(sell.side, price, away)
    is_through_offer = is_past(bid.side, price, far_side(bid, market).away) or (
        is_past(bid.side, price, far_quote(bid, market.nbbo))
        and is_past(bid.side, price, pair.beside.displayed)
    )
    return not is_past(sell.side, price, away) and not is_through_offer


def price_test_allows(step: Step[Pair], price: Price | None) -> bool:
    seller, market = seller_in(step.case), step.market
    is_shown = reaches(SELL, seller.displayed, price) and not needs_reload(seller, market)
    return (
        not is_restricted(seller, market) or is_shown or not reaches(SELL, price, market.nbbo.bid)
    )


def minimums_allow(step: Step[Pair], price: Price | None) -> bool:
    """An entering order's own minimum is for its trial match to meet."""
    sell, bid = step.case.incoming, step.case.resting
    if (minimum_of(bid) or 0) > on_offer(sell):
        return False
    minimum = minimum_of(sell)
    if sell.entering or minimum is None:
        return True
    is_best = not is_past(sell.side, price, far_side(sell, step.market).ranked)
    return minimum <= on_offer(bid) and is_best


def is_blocked_mpl_alo(step: Step[Pair]) -> bool:
    bid, offers = step.case.resting, offers_here(step)
    if not (step.promises.has_mpl_alo and is_peg(bid) and bid.terms.post_only):
        return False
    if not step.promises.mpl_alo_needs_tick:
        return reaches(bid.side, bid.ranked, offers.displayed)
    is_crossed_by_hidden = is_past(bid.side, bid.ranked, offers.ranked_hidden)
    return is_crossed_by_hidden or reaches(bid.side, bid.ranked, offers.ranked_displayed)


def furthest_price(order: Entry, market: Market) -> Price | None:
    """Only an entering order counts its range, since a resting one's may be shortened."""
    is_held = order.terms.qdp and own_side(order, market).qdp_active
    return order.reach if order.entering and not is_held else order.ranked


def nothing_forbids_trade(step: Step[Pair], price: Price | None) -> bool:
    """At this price, which the incoming order reaches."""
    sell, market = step.case.incoming, step.market
    return (
        price is not None
        and (sell.ranked is not None or not is_peg(sell))
        and not is_past(sell.side, price, furthest_price(sell, market))
        and not either_waits_for_band(step)
        and not is_suspended(market)
        and is_inside_bands(price, market)
        and quotes_allow(step, price)
        and price_test_allows(step, price)
        and minimums_allow(step, price)
        and not is_blocked_mpl_alo(step)
    )


# Who will remove.


def may_remove(step: Step[Pair], order: Entry, price: Price) -> bool:
    promises, market = step.promises, step.market
    if is_mdo(order):
        return not order.terms.post_only and (promises.mdo_removes or order.terms.qdp)
    if not order.terms.post_only:
        return True
    own_price = order.ranked if is_peg(order) else order.limit
    assert own_price is not None
    saved = distance_past(order.side, own_price, price)
    if promises.has_mpl_alo and is_peg(order):
        tick = market.tick if own_price >= DOLLAR else SMALLEST_TICK
        return saved >= tick if promises.mpl_alo_needs_tick else saved > 0
    if promises.post_only_action is PostOnlyAction.FEE_TEST:
        return price < DOLLAR or saved >= market.remove_fee + market.add_rebate
    return promises.post_only_action is PostOnlyAction.IMPROVEMENT and saved > 0


def waits_its_turn(step: Step[Pair], price: Price) -> bool:
    """The incoming order is a resting one, and leaves the other alone."""
    promises, sell, bid = step.promises, step.case.incoming, step.case.resting
    have_both_waited = promises.later_peg_removes and sell.regained_price and bid.regained_price
    if have_both_waited and not is_later(sell, bid):
        return True
    if sell.entering:
        return False
    came_up = is_later(bid, sell) or (is_peg(bid) and not promises.has_mpl_alo)
    adds_only = is_mdo(bid) and not may_remove(step, bid, price) and not sell.terms.swap
    if stood_still(sell) and ((bid.terms.post_only and came_up) or adds_only):
        return True
    return reaches(bid.side, step.case.displayed_ahead, price)


def can_take(step: Step[Pair]) -> bool:
    """The incoming order is marketable: it may remove, at the resting order's price."""
    price = resting_price(step)
    return (
        price is not None
        and nothing_forbids_trade(step, price)
        and may_remove(step, step.case.incoming, price)
        and not waits_its_turn(step, price)
    )
