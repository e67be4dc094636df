"""What is assumed of the summary of the book. It follows from what is proved of each order."""

from matchproof_invariants.premises.orders import is_tick_or_midpoint
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.words import BUY, SELL, is_past, is_whole_tick, reaches
from matchproof_messages import Side
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Top


def is_quote(price: Price | None, market: Market) -> bool:
    return price is None or is_whole_tick(price, market)


def covers(side: Side, best: Price | None, price: Price | None) -> bool:
    """If there is such a price, the best is at least as good."""
    return price is None or reaches(side, best, price)


def is_sound_top(side: Side, top: Top, market: Market) -> bool:
    return (
        is_quote(top.away, market)
        and is_quote(top.displayed, market)
        and is_quote(top.displayed_unpegged, market)
        and covers(side, top.displayed, top.displayed_unpegged)
        and covers(side, top.ranked_displayed, top.displayed)
        and covers(side, top.ranked, top.ranked_displayed)
        and covers(side, top.ranked, top.ranked_hidden)
        and covers(side, top.ranked, top.ranked_post_only)
        and covers(side, top.ranked, top.ranked_without_swap)
    )


def is_best_protected(side: Side, best: Price | None, top: Top, market: Market) -> bool:
    """It is the away quote, or a better price that an order here displays without a peg."""
    is_ours = is_quote(best, market) and covers(side, top.displayed_unpegged, best)
    return covers(side, best, top.away) and (best == top.away or is_ours)


def has_whole_quotes(market: Market) -> bool:
    return (
        is_sound_top(BUY, market.bids, market)
        and is_sound_top(SELL, market.offers, market)
        and is_best_protected(BUY, market.nbbo.bid, market.bids, market)
        and is_best_protected(SELL, market.nbbo.ask, market.offers, market)
        and is_quote(market.pegged_to.bid, market)
        and is_quote(market.pegged_to.ask, market)
        and is_quote(market.lower_band, market)
        and is_quote(market.upper_band, market)
    )


def is_sound_market(promises: Promises, market: Market) -> bool:
    has_no_away = market.bids.away is None and market.offers.away is None
    return (
        has_whole_quotes(market)
        and (has_no_away or promises.has_away_market)
        and not reaches(BUY, market.bids.displayed, market.offers.displayed)
        and not is_past(BUY, market.lower_band, market.upper_band)
        and market.round_lot > 0
        and market.min_price > 0
    )


def has_sound_ranks(top: Top, market: Market) -> bool:
    return (
        is_tick_or_midpoint(top.ranked, market)
        and is_tick_or_midpoint(top.ranked_post_only, market)
        and is_tick_or_midpoint(top.ranked_without_swap, market)
    )


def accounts_for(top: Top, order: Entry) -> bool:
    """No resting order on this side has a better price than the summary says."""
    side = order.side
    return (
        covers(side, top.ranked, order.ranked)
        and covers(side, top.displayed, order.displayed)
        and (order.terms.peg is not None or covers(side, top.displayed_unpegged, order.displayed))
    )
