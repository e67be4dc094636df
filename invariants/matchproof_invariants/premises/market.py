"""What is assumed of the summary of the book. It follows from what is proved of each order."""

from matchproof_invariants.premises.increments import (
    has_whole_displays,
    quotes_keep_steps,
)
from matchproof_invariants.premises.increments import is_quote as is_quote
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.words import BUY, SELL, is_past, reaches
from matchproof_messages import Side
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Top


def is_price(price: Price | None) -> bool:
    return price is None or price > 0


def covers(side: Side, best: Price | None, price: Price | None) -> bool:
    """If there is such a price, the best is at least as good."""
    return price is None or reaches(side, best, price)


def is_ordered_top(side: Side, top: Top) -> bool:
    return (
        is_price(top.away)
        and is_price(top.displayed)
        and is_price(top.displayed_unpegged)
        and is_price(top.ranked)
        and is_price(top.ranked_post_only)
        and is_price(top.ranked_without_swap)
        and covers(side, top.displayed, top.displayed_unpegged)
        and covers(side, top.ranked_displayed, top.displayed)
        and covers(side, top.ranked, top.ranked_displayed)
        and covers(side, top.ranked, top.ranked_hidden)
        and covers(side, top.ranked, top.ranked_post_only)
        and covers(side, top.ranked, top.ranked_without_swap)
    )


def is_sound_top(side: Side, top: Top, market: Market) -> bool:
    is_whole = is_quote(top.away, market) and has_whole_displays(top, market)
    return is_ordered_top(side, top) and is_whole


def is_best_protected(side: Side, best: Price | None, top: Top, ours: Price | None) -> bool:
    """It is the away quote, or a better price that an order here displays."""
    is_ours = is_price(best) and covers(side, ours, best)
    return covers(side, best, top.away) and (best == top.away or is_ours)


def has_sound_quotes(market: Market) -> bool:
    return (
        is_ordered_top(BUY, market.bids)
        and is_ordered_top(SELL, market.offers)
        and is_best_protected(BUY, market.nbbo.bid, market.bids, market.bids.displayed)
        and is_best_protected(SELL, market.nbbo.ask, market.offers, market.offers.displayed)
        and is_price(market.pegged_to.bid)
        and is_price(market.pegged_to.ask)
        and is_quote(market.lower_band, market)
        and is_quote(market.upper_band, market)
    )


def leaves_out_pegs(market: Market) -> bool:
    bids, offers, nbbo = market.bids, market.offers, market.nbbo
    return is_best_protected(BUY, nbbo.bid, bids, bids.displayed_unpegged) and is_best_protected(
        SELL, nbbo.ask, offers, offers.displayed_unpegged
    )


def has_its_phases(promises: Promises, market: Market) -> bool:
    return promises.auction_price is not None or not market.call_phase


def is_sound_mid_auction(promises: Promises, market: Market) -> bool:
    """The displayed book may still be crossed."""
    has_no_away = market.bids.away is None and market.offers.away is None
    return (
        has_sound_quotes(market)
        and (not promises.assumed.protected_quote or leaves_out_pegs(market))
        and quotes_keep_steps(promises, market)
        and (has_no_away or promises.has_away_market)
        and has_its_phases(promises, market)
        and not is_past(BUY, market.lower_band, market.upper_band)
        and market.round_lot > 0
        and market.reload_below > 0
        and market.min_price > 0
    )


def is_sound_market(promises: Promises, market: Market) -> bool:
    may_lock = market.call_phase or not promises.assumed.no_locked_display
    is_locked = reaches(BUY, market.bids.displayed, market.offers.displayed)
    return is_sound_mid_auction(promises, market) and (may_lock or not is_locked)


def accounts_for(top: Top, order: Entry) -> bool:
    """No resting order on this side has a better price than the summary says."""
    side = order.side
    return (
        covers(side, top.ranked, order.ranked)
        and covers(side, top.displayed, order.displayed)
        and (order.terms.peg is not None or covers(side, top.displayed_unpegged, order.displayed))
    )
