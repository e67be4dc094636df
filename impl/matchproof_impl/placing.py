"""Where an incoming order's open shares rest. Each step returns False to cancel them instead."""

from matchproof_impl.book import OrderBook
from matchproof_impl.orders import LiveOrder
from matchproof_impl.prices import NONE, back_off, round_back


def place(book: OrderBook, order: LiveOrder) -> bool:
    """Set the order's ranked and displayed prices."""
    style, nyse = order.style, book.venue.nyse
    if style.pegged:
        return nyse or _place_peg(order)
    order.stopped = False
    if not style.hidden:
        order.displayed = order.limit
    if order.limit >= -order.side.contra.away and not _slide(order):
        return False
    if nyse and style.post_only and not _step_back(order):
        return False
    if style.hidden:
        return nyse or _place_hidden(order)
    return _may_display(order)


def _is_above_zero(order: LiveOrder, price: int) -> bool:
    return price > 0 or order.side.sign < 0


def _slide(order: LiveOrder) -> bool:
    """The limit locks or crosses the away offer."""
    style = order.style
    away_offer = -order.side.contra.away
    crosses = order.limit > away_offer
    if (not crosses) if style.hidden else order.iso:
        return True
    order.ranked = away_offer
    if not style.hidden:
        order.displayed = back_off(away_offer)
    return not (style.cancels_back or (crosses and style.slides_only_on_lock))


def _step_back(alo: LiveOrder) -> bool:
    """An ALO does not lock an offer displayed here."""
    offer = -alo.side.contra.best_display()
    if alo.limit != offer or alo.ranked != offer:
        return True
    alo.ranked = back_off(offer)
    if not alo.style.hidden:
        alo.displayed = alo.ranked
    return not alo.style.cancels_back and _is_above_zero(alo, alo.ranked)


def _place_hidden(order: LiveOrder) -> bool:
    """On Cboe a hidden order may lock an offer resting here, and only a peg may cross one."""
    style, contra = order.style, order.side.contra
    if order.ranked < -contra.furthest:
        return True
    offer = -contra.best_rank()
    if order.ranked < offer:
        return True
    crosses = order.ranked > offer
    if style.cancels_back and (crosses or style.post_only or style.has_minimum or style.mdo):
        return False
    if crosses and not style.pegged:
        order.ranked = round_back(offer)
        order.stopped = True
    return True


def _place_peg(peg: LiveOrder) -> bool:
    side, style = peg.side, peg.style
    if peg.ranked == NONE:
        return True
    if style.hidden:
        return _place_hidden(peg)
    peg.displayed = min(peg.ranked, side.display_cap())
    if not _is_above_zero(peg, peg.displayed):
        peg.displayed = NONE
    elif not _may_display(peg):
        return False
    if style.cancels_back and peg.displayed != peg.ranked:
        return False
    if peg.displayed != side.pegs.reference.display(style, peg.ranked):
        side.pegs.newcomer = peg
    return True


def _may_display(order: LiveOrder) -> bool:
    side = order.side
    if side.sign > 0 and order.displayed <= 0:
        return False
    return order.ranked < -side.contra.furthest or order.ranked < -side.contra.best_display()
