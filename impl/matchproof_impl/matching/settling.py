"""After a command: re-price, then match, until no two resting orders can trade."""

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.execution import execute
from matchproof_impl.matching.repricing import reprice
from matchproof_impl.matching.search import Match, resting_match
from matchproof_messages import Event


def settle(book: OrderBook, events: list[Event]) -> None:
    bids, offers = book.bids, book.offers
    changed_at, book.only_change_at = book.only_change_at, 0
    if bids.market.paused or (changed_at and _is_out_of_sight(book, changed_at)):
        return
    if not (
        bids.special_count or offers.special_count or _is_past_band(bids) or _is_past_band(offers)
    ):
        return  # plain orders do not overlap, and only a band moves them
    reprice(book, events)
    match = _next_match(book)
    while match is not None:
        actor = match.actor
        while match is not None and match.actor is actor:
            execute(book, match, events)
            match = _next_match(book)
        reprice(book, events)
        bids.needs_search = True
        match = _next_match(book)
    if book.moves.any or bids.pegs.earlier or offers.pegs.earlier:
        book.forget_moves()
        # Having moved changes who may act, so this search does not speak for the next command.
        bids.needs_search = bids.furthest >= -offers.furthest


def _is_out_of_sight(book: OrderBook, limit: int) -> bool:
    """Whether a plain order that reaches nothing is also behind every price that others follow."""
    side = book.bids if limit > 0 else book.offers
    if side.needs_search or side.contra.needs_search:
        return False
    return limit < side.lit.best.price and limit < side.national_best()


def _is_past_band(side: BookSide) -> bool:
    return side.lit.best.price > side.market.band


def _next_match(book: OrderBook) -> Match | None:
    """Search only if something has changed where the sides overlap."""
    bids, offers = book.bids, book.offers
    crossed = book.crossed()
    if not (bids.needs_search or offers.needs_search or crossed != book.was_crossed):
        return None
    bids.needs_search = offers.needs_search = False
    book.was_crossed = crossed
    bids.measure_reach()
    offers.measure_reach()
    return resting_match(book)
