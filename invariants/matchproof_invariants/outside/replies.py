"""A `book` reply, held against the events that led to it, and against itself."""

from collections.abc import Sequence
from itertools import pairwise

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.displays import check_standing
from matchproof_invariants.outside.events import live
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, MIDPOINT_PEGS, Known, Where, unseen_order
from matchproof_invariants.outside.parking import leave
from matchproof_invariants.outside.priority import (
    is_free,
    is_surely_ahead,
    is_willing,
    takes_what_it_reaches,
)
from matchproof_messages import Peg, Resting, Side


def check_reply(seen: Observation, listed: Sequence[Resting]) -> None:
    book = seen.book
    book.let_pegs_move()
    _check_not_locked(seen, listed)
    found: dict[Known, None] = {}
    for side in book.sides.values():
        side.unseen = -FAR
    for row in listed:
        order = _order_in(seen, row)
        if order is None or order.is_unseen:
            sign = 1 if row.side is Side.BUY else -1
            # It may be slid, and move up with no event that we could follow.
            book.sides[sign].unseen = max(book.sides[sign].unseen, _best_price(sign, row))
        if order is not None and order.waits:
            leave(seen, order, "is in the book", row)
        if order is not None and _is_as_told(seen, order, row, order in found):
            _take_in(seen, order, row)
        if order is not None:
            found[order] = None
    for order in [order for order in book.orders.values() if order not in found]:
        _not_listed(seen, order)
    if seen.rules is not None and not seen.breaches:
        _check_by_rulebook(seen, list(found))


def _best_price(sign: int, row: Resting) -> int:
    return -FAR if row.displayed is None else sign * row.displayed


def _check_not_locked(seen: Observation, listed: Sequence[Resting]) -> None:
    shown = [row for row in listed if row.displayed is not None]
    bids = [row for row in shown if row.side is Side.BUY]
    offers = [row for row in shown if row.side is Side.SELL]
    may_cross = seen.book.call_phase or (seen.rules is None and seen.book.halted)
    if bids and offers and not may_cross:
        bid = max(bids, key=lambda row: _best_price(1, row))
        offer = max(offers, key=lambda row: _best_price(-1, row))
        wording = "The book displays {} to buy at {:$}, and {} to sell at {:$}."
        apart = _best_price(1, bid) + _best_price(-1, offer) < 0
        facts = bid.id, bid.displayed, offer.id, offer.displayed
        seen.expect(g.NO_LOCKED_DISPLAY, apart, wording, *facts)


def _order_in(seen: Observation, row: Resting) -> Known | None:
    book = seen.book
    is_new = not (row.id in book.orders or row.id in book.ended or row.id in book.doubled)
    if book.has_unseen and is_new:
        book.admit(unseen_order(row.id, row.side, row.qty))
    return live(seen, row.id, "is in the book")


def _is_as_told(seen: Observation, order: Known, row: Resting, listed_before: bool) -> bool:
    is_exact = order.counted and order.where is Where.RESTING
    holds = row.qty == order.open if is_exact else 0 < row.qty <= order.open
    holds = holds and row.side is order.terms.side and order.where is not Where.ROUTED
    wording = "The book lists {} to {:s} {}, where the events leave it {} to {:s}{:s}."
    besides = " at another venue" if order.where is Where.ROUTED else ""
    facts = order, row.side, row.qty, order.open, order.terms.side, besides
    if not seen.expect(g.SHARES_CONSERVED, holds, wording, *facts):
        return False
    return not listed_before or seen.expect(g.SHARES_CONSERVED, False, "{} is listed twice.", order)


def _take_in(seen: Observation, order: Known, row: Resting) -> None:
    book, rules = seen.book, seen.rules
    ranked, displayed = order.signed(row.ranked), order.signed(row.displayed)
    moved = (ranked, displayed) != (order.ranked, order.displayed)
    order.open = row.qty
    if moved or order.pegged or order.where is not Where.RESTING:
        check_standing(seen, order, ranked, displayed)
    if rules is not None and not order.pegged:
        wording = "The book has {} ranked at {:$} and displayed at {:$}, which no event told."
        seen.expect(g.SHARES_CONSERVED, not moved, wording, order, ranked, displayed)
    has_just_moved = displayed not in (None, order.displayed) and not book.is_suspended
    if rules is not None and order.pegged and has_just_moved:
        away = book.away_contra(order)
        wording = "{} was displayed at {:$}, which locks or crosses the away quote of {:$}."
        clear = (displayed or 0) < away
        seen.expect(g.NO_DISPLAY_LOCKS_AWAY, clear, wording, order, displayed, away)
    if order.where is Where.RESTING and (moved or order.pegged):
        book.rest(order, ranked, displayed)
    _check_shown(seen, order, row)


def _check_shown(seen: Observation, order: Known, row: Resting) -> None:
    show, shown = order.how.show, row.shown
    if show is None or shown is None:
        if seen.rules is not None and show != shown:
            wording = "{} is {:s} reserve order, but the book lists it otherwise."
            seen.expect(g.RESERVE_SHARES, False, wording, order, "no" if show is None else "a")
        return
    least, most = 0, min(show, row.qty)
    wording, bound = "{} shows {} of its {} shares, having asked to show {}.", show
    if seen.rules is not None and shown <= most:
        least, most = order.shows_least, order.shows_most
        wording, bound = "{} shows {} of its {} shares, where it must show at least {}.", least
        if shown > most:
            wording, bound = "{} shows {} of its {} shares, up from {} with no reload due.", most
    holds = least <= shown <= most
    if seen.expect(g.RESERVE_SHARES, holds, wording, order, shown, row.qty, bound) and seen.rules:
        order.shows_least = order.shows_most = shown


def _not_listed(seen: Observation, order: Known) -> None:
    may_be_left_out = seen.rules is None and (order.hidden or order.pegged or order.is_unseen)
    if order.where is Where.ROUTED or order.waits or may_be_left_out:
        return
    if order.where is Where.RESTING:
        wording = "{} has {} shares open, and is not in the book."
        seen.expect(g.SHARES_CONSERVED, False, wording, order, order.open)
    if order.where is Where.RESTING or not (order.routes or order.is_market()):
        seen.book.end(order, "had left the book")


def _check_by_rulebook(seen: Observation, orders: list[Known]) -> None:
    book = seen.book
    for ahead, behind in pairwise(orders):
        same_side = ahead.sign == behind.sign
        wrong = is_surely_ahead(book, behind, ahead) if same_side else ahead.sign < 0
        wording = "The book has {} ahead of {}, which has priority."
        seen.expect(g.PRIORITY_ORDER, not wrong, wording, ahead, behind)
    if book.is_suspended:
        return
    if book.placed_pegs:
        seen.note_peg_quotes()
    for order in orders:
        if order.ranked is None:
            continue
        if (band := book.bands[order.sign]) != FAR and not book.waits_beyond_band(order):
            wording = "{} is ranked at {:$}, through the band of {:$}."
            seen.expect(g.WITHIN_BANDS, order.ranked <= band, wording, order, order.ranked, band)
        if order.how.peg in MIDPOINT_PEGS or order.how.peg is Peg.MDO:
            wording = "The peg {} is ranked at {:$}, beyond the midpoint."
            within = order.ranked <= seen.furthest_midpoint(order.sign)
            seen.expect(g.WITHIN_LIMITS, within, wording, order, order.ranked)
    _check_settled(seen, [next((o for o in orders if o.sign == s), None) for s in (1, -1)])


def _check_settled(seen: Observation, firsts: list[Known | None]) -> None:
    """The first bid and the first offer, if both are plain, do not reach each other."""
    book, (bid, offer) = seen.book, firsts
    if bid is None or offer is None or bid.ranked is None or offer.ranked is None:
        return
    plain = all(
        takes_what_it_reaches(book, each)
        and not each.minimum
        and is_free(book, each, each.ranked or 0)
        for each in (bid, offer)
    )
    if plain and (is_willing(book, bid) or is_willing(book, offer)):
        wording = "{} at {:$} and {} at {:$} rest within reach of each other."
        facts = bid, bid.ranked, offer, offer.ranked
        seen.expect(g.MARKETABLE_TRADES, bid.ranked + offer.ranked < 0, wording, *facts)
