"""Folds of the book into the few facts that clauses may know."""

from collections.abc import Sequence

from matchproof_messages import Side
from matchproof_messages.security import first_listing
from matchproof_messages.state import Entry, Listing, OrderBook, Price, Quotes
from matchproof_spec.driver.decide.queueing import quoted_shares
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Market, Pair, Top, own_side
from matchproof_spec.terms.prices import BUY, SELL, at_least
from matchproof_spec.terms.questions import is_super_aggressive


def listing_of(rules: Rulebook, book: OrderBook) -> Listing:
    return first_listing(rules.parameters) if book.listing is None else book.listing


def shown_by(order: Entry) -> int:
    """The shares that a displayed order shows."""
    return order.open if order.shown is None else order.shown


def top_of(side: Side, orders: Sequence[Entry], away: Price | None, qdp_active: bool) -> Top:
    """The orders are in priority order, so the first of each sort has the best rank."""
    shown: list[Price] = []
    shown_unpegged: list[Price] = []
    ranked_displayed = ranked_hidden = ranked_post_only = ranked_without_swap = None
    for order in reversed(orders):
        if order.ranked is None:
            continue
        if not order.terms.swap:
            ranked_without_swap = order.ranked
        if order.terms.post_only:
            ranked_post_only = order.ranked
        if order.displayed is None:
            ranked_hidden = order.ranked
        else:
            ranked_displayed = order.ranked
            shown.append(order.displayed)
            if order.terms.peg is None:
                shown_unpegged.append(order.displayed)
    best = max if side is BUY else min
    return Top(
        away,
        best(shown) if shown else None,
        best(shown_unpegged) if shown_unpegged else None,
        orders[0].ranked if orders else None,
        ranked_displayed,
        ranked_hidden,
        ranked_post_only,
        ranked_without_swap,
        qdp_active,
    )


def best_protected(
    rules: Rulebook, side: Side, orders: Sequence[Entry], away: Price | None, round_lot: int
) -> Price | None:
    """One side of the NBBO: the better of the away quote and this venue's protected one."""
    shown = [(o.displayed, quoted_shares(rules, o)) for o in orders if o.displayed is not None]
    total = 0
    for price, shares in sorted(shown, reverse=side is BUY):
        total += shares
        if rules.is_protected(total, round_lot):
            return price if away is None else at_least(side, price, away)
    return away


def summarize(rules: Rulebook, book: OrderBook) -> Market:
    (bid, ask), listing, venue = book.away, listing_of(rules, book), rules.parameters
    return Market(
        top_of(BUY, book.bids, bid, book.bid_qdp_ends_ns is not None),
        top_of(SELL, book.offers, ask, book.offer_qdp_ends_ns is not None),
        Quotes(
            best_protected(rules, BUY, book.bids, bid, listing.round_lot),
            best_protected(rules, SELL, book.offers, ask, listing.round_lot),
        ),
        book.pegged_to,
        *listing,
        venue.remove_fee,
        venue.add_rebate,
        venue.min_price,
        venue.max_price,
        venue.max_qty,
        book.last_sale,
        rules.reload_below(listing.round_lot),
    )


def pair_of(book: OrderBook, market: Market, incoming: Entry, position: int) -> Pair:
    """The incoming order with the contra order at this position."""
    side = incoming.side
    own, contra = (book.bids, book.offers) if side is BUY else (book.offers, book.bids)
    beside = own_side(market, side)
    if not incoming.entering:
        others = [order for order in own if order is not incoming]
        beside = top_of(side, others, beside.away, beside.qdp_active)
    ahead = contra[:position]
    shown = [order.displayed for order in ahead if order.displayed is not None and shown_by(order)]
    return Pair(
        incoming,
        contra[position],
        market,
        beside,
        next((order.ranked for order in ahead if order.displayed is not None), None),
        (min if side is BUY else max)(shown, default=None),
        all(is_super_aggressive(order, market.round_lot) for order in ahead),
    )
