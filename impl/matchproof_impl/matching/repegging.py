"""Moving all pegs at once to the present NBBO."""

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.reference import Reference
from matchproof_impl.book.side import BookSide
from matchproof_impl.book.working_time import renew_times
from matchproof_impl.rules.prices import NONE


def repeg(book: OrderBook) -> bool:
    """Say whether anything changed."""
    bids, offers = book.bids, book.offers
    bid, offer, time = bids.national_best(), -offers.national_best(), book.sequence + 1
    bids_changed = _repeg_side(book, bids, bid, offer, time)
    offers_changed = _repeg_side(book, offers, -offer, -bid, time)
    return bids_changed or offers_changed


def catch_up(book: OrderBook) -> None:
    """A book without pegs does not keep track of the NBBO, so take it before one needs it."""
    if not (book.bids.pegs.count or book.offers.pegs.count or book.bids.market.paused):
        repeg(book)
        book.forget_moves()


def _repeg_side(book: OrderBook, side: BookSide, best: int, offer: int, time: int) -> bool:
    pegs, old = side.pegs, side.pegs.reference
    # A displayed peg never ranks above the best bid, so a looser cap would change nothing.
    cap = min(best, side.display_cap())
    changed = not old.stands(side.market, best, offer, cap)
    if changed:
        new = Reference(side.market, side.sign, best, offer, cap)
        new.all_moved_at, new.price_moved_at = old.all_moved_at, old.price_moved_at
        if new.price == NONE:
            new.last_price = old.last_price
        pegs.follow(new)
        if book.rules.new_rank_renews_time and new.price != old.price:
            book.sequence = max(book.sequence, time + pegs.count)
            renew_times(pegs, old, time)
        side.needs_search = True
    if pegs.apart and pegs.move_those_apart():
        changed = side.needs_search = True
    return changed
