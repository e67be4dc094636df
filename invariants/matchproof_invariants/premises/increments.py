"""What is assumed of the steps between prices. No other premise speaks of them.

A draft may price orders more finely than the tick. It then fails a lemma here, and is proved
without that one.
"""

from collections.abc import Callable
from typing import TypeVar

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.words import (
    SMALLEST_TICK,
    is_peg,
    is_whole_tick,
    midpoint_of,
    moved_on,
)
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.terms.facts import Market, Top

T = TypeVar("T")


def is_quote(price: Price | None, market: Market) -> bool:
    return price is None or is_whole_tick(price, market)


def are_quotes(quotes: Quotes, market: Market) -> bool:
    return is_quote(quotes.bid, market) and is_quote(quotes.ask, market)


def is_tick_or_midpoint(price: Price | None, market: Market) -> bool:
    return is_quote(price, market) or price == midpoint_of(market.pegged_to)


def in_hundredths(market: Market) -> Market:
    return market._replace(tick=SMALLEST_TICK)


def keeps_steps(
    promises: Promises, is_whole: bool, holds: Callable[[T, Market], bool], of: T, market: Market
) -> bool:
    """It holds with the market's tick; or if that is not assumed, with a hundredth of a cent."""
    if is_whole:
        return holds(of, market)
    return not promises.assumed.hundredths_of_a_cent or holds(of, in_hundredths(market))


def order_keeps_steps(
    promises: Promises, holds: Callable[[Entry, Market], bool], order: Entry, market: Market
) -> bool:
    assumed = promises.assumed
    is_whole = assumed.hides_whole_ticks if order.hidden else assumed.shows_whole_ticks
    return keeps_steps(promises, is_whole, holds, order, market)


def has_whole_limit(order: Entry, market: Market) -> bool:
    limit, discretion = order.limit, order.terms.discretion
    if limit is None or discretion == 0:
        return is_quote(limit, market)
    return is_quote(limit, market) and is_quote(moved_on(order.side, limit, discretion), market)


def has_whole_prices(order: Entry, market: Market) -> bool:
    """Or it is a peg, whose midpoint may since have moved."""
    is_ranked_whole = is_peg(order) or is_quote(order.ranked, market)
    return (
        is_ranked_whole and is_quote(order.displayed, market) and is_quote(order.adjusts_to, market)
    )


def is_wholly_pegged(order: Entry, market: Market) -> bool:
    is_whole = is_tick_or_midpoint(order.ranked, market) and is_tick_or_midpoint(
        order.reach, market
    )
    return is_whole or not is_peg(order)


def has_whole_displays(top: Top, market: Market) -> bool:
    return is_quote(top.displayed, market) and is_quote(top.displayed_unpegged, market)


def has_whole_ranks(top: Top, market: Market) -> bool:
    return (
        is_tick_or_midpoint(top.ranked, market)
        and is_tick_or_midpoint(top.ranked_post_only, market)
        and is_tick_or_midpoint(top.ranked_without_swap, market)
    )


def ranks_keep_steps(promises: Promises, top: Top, market: Market) -> bool:
    is_whole = promises.assumed.hides_whole_ticks and promises.assumed.shows_whole_ticks
    return keeps_steps(promises, is_whole, has_whole_ranks, top, market)


def displays_keep_steps(promises: Promises, top: Top, market: Market) -> bool:
    return keeps_steps(
        promises, promises.assumed.shows_whole_ticks, has_whole_displays, top, market
    )


def quotes_keep_steps(promises: Promises, market: Market) -> bool:
    if promises.assumed.shows_whole_ticks:
        return has_whole_quotes(market)
    return not promises.assumed.hundredths_of_a_cent or has_whole_quotes(in_hundredths(market))


def has_whole_quotes(market: Market) -> bool:
    """A sweep leaves the away quote a tick from a displayed price."""
    return (
        has_whole_displays(market.bids, market)
        and has_whole_displays(market.offers, market)
        and are_quotes(Quotes(market.bids.away, market.offers.away), market)
        and are_quotes(market.nbbo, market)
        and are_quotes(market.pegged_to, market)
    )
